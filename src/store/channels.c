/* The channels' names and numbers, kept in memory because each reading needs them. */
#include <string.h>

#include "base/bytes.h"
#include "store/readings.h"
#include "store/sql.h"

typedef struct {
    char *name;
    size_t signal_count;
} machine_entry;

typedef struct {
    const char *machine; /* NULL for a number that is not in use */
    char *signal;
} channel_entry;

struct wp_channels {
    machine_entry *machines;
    size_t machine_count, machine_capacity;
    channel_entry *channels; /* by number */
    size_t last, channel_capacity;
    uint32_t *slots; /* numbers by hash, at most half full */
    size_t slot_count;
};

void wp_channels_free(struct wp_channels *all)
{
    if (!all)
        return;
    for (size_t i = 0; i < all->machine_count; i++)
        free(all->machines[i].name);
    for (size_t i = 1; i <= all->last; i++)
        free(all->channels[i].signal);
    free(all->machines);
    free(all->channels);
    free(all->slots);
    free(all);
}

static uint32_t *slot_of(const struct wp_channels *all, const char *machine, const char *signal)
{
    uint64_t hash = wp_hash(WP_HASH_START, machine, strlen(machine) + 1);
    hash = wp_hash(hash, signal, strlen(signal));
    for (size_t i = (size_t)(hash ^ hash >> 32);; i++) {
        uint32_t *slot = &all->slots[i & (all->slot_count - 1)];
        if (*slot == 0 || (strcmp(all->channels[*slot].signal, signal) == 0 &&
                           strcmp(all->channels[*slot].machine, machine) == 0))
            return slot;
    }
}

static void grow_slots(struct wp_channels *all)
{
    free(all->slots);
    while (all->slot_count <= 4 * all->last)
        all->slot_count = all->slot_count ? 2 * all->slot_count : 64;
    all->slots = WP_NEW(uint32_t, all->slot_count);
    for (size_t i = 1; i <= all->last; i++)
        if (all->channels[i].machine)
            *slot_of(all, all->channels[i].machine, all->channels[i].signal) = (uint32_t)i;
}

static machine_entry *find_machine(const struct wp_channels *all, const char *name)
{
    for (size_t i = all->machine_count; i > 0; i--)
        if (strcmp(all->machines[i - 1].name, name) == 0)
            return &all->machines[i - 1];
    return NULL;
}

/* Numbers come in rising order. */
static void remember(struct wp_channels *all, size_t number, const char *name, const char *signal)
{
    machine_entry *machine = find_machine(all, name);
    if (!machine) {
        WP_RESERVE(all->machines, all->machine_capacity, all->machine_count + 1);
        machine = &all->machines[all->machine_count++];
        machine->name = wp_strdup(name);
    }
    machine->signal_count++;
    WP_RESERVE(all->channels, all->channel_capacity, number + 1);
    all->channels[number] = (channel_entry){machine->name, wp_strdup(signal)};
    all->last = number;
    if (2 * all->last > all->slot_count)
        grow_slots(all);
    *slot_of(all, name, signal) = (uint32_t)number;
}

static struct wp_channels *channels_of(wp_store *store)
{
    if (store->channels)
        return store->channels;
    struct wp_channels *all = store->channels = WP_NEW(struct wp_channels, 1);
    grow_slots(all);
    sqlite3_stmt *row = wp_sql_read(
        store, "SELECT id, machine, signal FROM channels WHERE id BETWEEN 1 AND 1e7 ORDER BY id",
        "");
    while (wp_sql_next(store, row))
        remember(all, (size_t)sqlite3_column_int64(row, 0), wp_sql_text(row, 1),
                 wp_sql_text(row, 2));
    return all;
}

int64_t wp_store_find_channel(wp_store *store, const char *machine, const char *signal)
{
    return *slot_of(channels_of(store), machine, signal);
}

int64_t wp_store_add_channel(wp_store *store, const char *machine, const char *signal)
{
    int64_t number = wp_store_find_channel(store, machine, signal);
    if (number)
        return number;
    number = wp_store_channel_count(store) + 1;
    wp_sql_write(store, "INSERT INTO channels VALUES (?, ?, ?)", "iss", number, machine, signal);
    remember(channels_of(store), (size_t)number, machine, signal);
    return number;
}

bool wp_store_channel_names(wp_store *store, int64_t channel, const char **machine,
                            const char **signal)
{
    const struct wp_channels *all = channels_of(store);
    if (channel < 1 || (size_t)channel > all->last)
        return false;
    *machine = all->channels[channel].machine;
    *signal = all->channels[channel].signal;
    return *machine != NULL;
}

int64_t wp_store_channel_count(wp_store *store)
{
    return (int64_t)channels_of(store)->last;
}

size_t wp_store_signal_count(wp_store *store, const char *machine)
{
    const machine_entry *found = find_machine(channels_of(store), machine);
    return found ? found->signal_count : 0;
}

const char *wp_store_machine(wp_store *store, size_t index)
{
    const struct wp_channels *all = channels_of(store);
    return index < all->machine_count ? all->machines[index].name : NULL;
}
