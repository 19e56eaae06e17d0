/* Model files, and saved trackers and lives. They are large and end in a checksum, so the input is
 * not the file but a list of edits to a good one, which is then sealed again. */
#include <math.h>

#include "base/bytes.h"
#include "fuzz.h"
#include "life/settings.h"

enum {
    MODEL,
    TRACKER,
    RECORD,
    KINDS,
    LIVES = 5,
    EXPECTED_LIFE = 50,
};

static const wp_life_signal signals[] = {{.name = "wear", .limit = 9}};
static const wp_life_settings settings = {signals, WP_COUNT(signals), 0};

typedef struct {
    wp_life_bytes saved[KINDS];
    wp_tracker *tracker;
    wp_life_model *model;
} originals;

static wp_tracker *worn_tracker(int life, int age)
{
    wp_tracker *tracker = wp_tracker_new(&settings, EXPECTED_LIFE, 0);
    for (int hour = 1; hour <= age; hour++)
        wp_tracker_observe(tracker, hour, &(double){exp(2.0 * hour / life) + 0.05 * sin(hour)});
    return tracker;
}

static originals *make_originals(void)
{
    originals *good = WP_NEW(originals, 1);
    wp_reservoir *reservoir = wp_reservoir_new(LIVES);
    for (int i = 0; i < LIVES; i++) {
        int life = 30 + 8 * i;
        wp_tracker *tracker = worn_tracker(life, life);
        wp_life_record *record = wp_tracker_finish(tracker, life, WP_LIFE_FAILED);
        if (i == 0)
            good->saved[RECORD] = wp_life_record_save(record);
        wp_reservoir_add(reservoir, i, record);
        wp_tracker_free(tracker);
    }
    wp_training *training = wp_training_new(&settings, reservoir, NULL, NULL);
    wp_training_run(training);
    wp_training_summary summary;
    good->model = wp_training_result(training, &summary);
    assert(good->model && summary.steps > 0);
    wp_training_free(training);
    wp_reservoir_free(reservoir);
    good->tracker = worn_tracker(EXPECTED_LIFE, 30);
    good->saved[MODEL] = wp_life_model_save(good->model);
    good->saved[TRACKER] = wp_tracker_save(good->tracker);
    return good;
}

/* An edit is a place, counted from the start or, if odd, from the end, and a byte. */
static wp_life_bytes edited(wp_life_bytes good, wp_reader *edits)
{
    wp_buffer bytes = {0};
    wp_buffer_append(&bytes, good.data, good.size - sizeof(int64_t));
    while (edits->left >= 3) {
        size_t place = wp_get_u8(edits);
        place |= (size_t)wp_get_u8(edits) << 8;
        size_t offset = place / 2 % bytes.size;
        bytes.data[place % 2 ? bytes.size - 1 - offset : offset] = (char)wp_get_u8(edits);
    }
    if (edits->left == 2)
        bytes.size = bytes.size * wp_get_u8(edits) / 256;
    return wp_envelope_seal(&bytes);
}

static void check_estimate(const wp_tracker *tracker, const wp_life_model *model)
{
    wp_life_estimate estimate = wp_tracker_estimate(tracker, model, NULL, 31);
    assert(estimate.low >= 0 && estimate.low <= estimate.hours && estimate.hours <= estimate.high);
    wp_rul_free(estimate.rul);
}

void fuzz_model(fuzz_input input, void **state)
{
    if (!*state)
        *state = make_originals();
    const originals *good = *state;
    wp_reader edits = {(const unsigned char *)input.text, input.size, false};
    size_t kind = wp_get_u8(&edits) % KINDS;
    wp_life_bytes bytes = edited(good->saved[kind], &edits);
    if (kind == MODEL) {
        wp_life_model *model = wp_life_model_load(bytes.data, bytes.size, NULL);
        if (model && wp_life_model_check(model, &settings, NULL))
            check_estimate(good->tracker, model);
        wp_life_model_free(model);
    } else if (kind == TRACKER) {
        wp_tracker *tracker =
            wp_tracker_load(&settings, EXPECTED_LIFE, bytes.data, bytes.size, NULL);
        if (tracker) {
            wp_tracker_observe(tracker, 31, &(double){3.5});
            check_estimate(tracker, good->model);
        }
        wp_tracker_free(tracker);
    } else {
        wp_life_record_free(wp_life_record_load(bytes.data, bytes.size, NULL));
    }
    free(bytes.data);
}
