/* Who goes depends only on who is there, never on the order of arrival. */
#include <math.h>
#include <string.h>

#include "life/tracker.h"

typedef struct {
    int64_t id;
    wp_life_record *record;
} entry;

struct wp_reservoir {
    size_t capacity, count;
    entry *entries; /* by id, with room for one too many */
};

/* From the least instructive to the most. */
typedef enum {
    BLANK,
    SUSPENDED,
    NEARLY_SPENT,
    FAILED,
    KINDS
} kind;

wp_reservoir *wp_reservoir_new(size_t capacity)
{
    wp_reservoir *reservoir = WP_NEW(wp_reservoir, 1);
    reservoir->capacity = capacity;
    reservoir->entries = WP_NEW(entry, capacity + 1);
    return reservoir;
}

void wp_reservoir_free(wp_reservoir *reservoir)
{
    if (!reservoir)
        return;
    for (size_t i = 0; i < reservoir->count; i++)
        wp_life_record_free(reservoir->entries[i].record);
    free(reservoir->entries);
    free(reservoir);
}

static kind kind_of(const wp_life_record *record)
{
    if (record->history.count == 0)
        return BLANK;
    if (isinf(record->span.to))
        return SUSPENDED;
    return record->span.to > record->age ? NEARLY_SPENT : FAILED;
}

/* Each kind has a claim to its share of the room, so that years of planned renewals cannot crowd
 * out the few failures that show where the end is. Lives without readings have none. */
static kind most_crowded(const wp_reservoir *reservoir, size_t *count)
{
    static const double shares[KINDS] = {1e-9, 1, 1, 2};
    size_t counts[KINDS] = {0};
    for (size_t i = 0; i < reservoir->count; i++)
        counts[kind_of(reservoir->entries[i].record)]++;
    kind most = BLANK;
    for (kind k = SUSPENDED; k < KINDS; k++)
        if ((double)counts[k] / shares[k] > (double)counts[most] / shares[most])
            most = k;
    *count = counts[most];
    return most;
}

/* One of the older half of its kind, as if by lot: so a few old lives last long. */
static int64_t choose_victim(const wp_reservoir *reservoir)
{
    size_t count;
    kind crowded = most_crowded(reservoir, &count);
    size_t candidates = (count + 1) / 2;
    int64_t victim = WP_NO_LIFE, newest = reservoir->entries[reservoir->count - 1].id;
    uint64_t lowest = UINT64_MAX;
    for (size_t i = 0; candidates > 0; i++) {
        const entry *next = &reservoir->entries[i];
        if (kind_of(next->record) != crowded)
            continue;
        candidates--;
        uint64_t lot = (next->record->hash ^ (uint64_t)newest) * UINT64_C(0x9e3779b97f4a7c15);
        if (lot < lowest || victim == WP_NO_LIFE) {
            lowest = lot;
            victim = next->id;
        }
    }
    return victim;
}

int64_t wp_reservoir_add(wp_reservoir *reservoir, int64_t id, wp_life_record *record)
{
    wp_reservoir_remove(reservoir, id);
    size_t place = reservoir->count++;
    for (; place > 0 && reservoir->entries[place - 1].id > id; place--)
        reservoir->entries[place] = reservoir->entries[place - 1];
    reservoir->entries[place] = (entry){id, record};
    if (reservoir->count <= reservoir->capacity)
        return WP_NO_LIFE;
    int64_t victim = choose_victim(reservoir);
    wp_reservoir_remove(reservoir, victim);
    return victim;
}

bool wp_reservoir_remove(wp_reservoir *reservoir, int64_t id)
{
    for (size_t i = 0; i < reservoir->count; i++) {
        entry *found = &reservoir->entries[i];
        if (found->id != id)
            continue;
        wp_life_record_free(found->record);
        memmove(found, found + 1, (--reservoir->count - i) * sizeof *found);
        return true;
    }
    return false;
}

size_t wp_reservoir_count(const wp_reservoir *reservoir)
{
    return reservoir->count;
}

const wp_life_record *wp_reservoir_record(const wp_reservoir *reservoir, size_t index)
{
    return reservoir->entries[index].record;
}
