/* What users type and save. */
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "base/number_loose.h"
#include "base/zone_rules.h"
#include "decode/decode.h"
#include "fuzz.h"
#include "life/runs.h"
#include "study/plan_file.h"
#include "wearplan/quality.h"

static const wp_zone *paris(void **state)
{
    if (!*state)
        *state = wp_zone_load("Europe/Paris", NULL);
    assert(*state);
    return *state;
}

/* Times, durations and numbers. What is read must read back the same from what we write. */
void fuzz_text(fuzz_input input, void **state)
{
    const wp_time year_1900 = -25567 * WP_DAY, year_9999 = 2932532 * WP_DAY;
    wp_time time, again;
    wp_duration duration;
    double number, same;
    for (wp_date_order order = WP_ORDER_UNKNOWN; order <= WP_MONTH_FIRST; order++)
        if (wp_time_parse_loose(input.text, paris(state), order, &time, NULL))
            assert(time != WP_NO_TIME);
    if (wp_time_parse(input.text, paris(state), &time, NULL) && time > year_1900 &&
        time < year_9999)
        assert(wp_time_parse(wp_time_format(time).text, NULL, &again, NULL) && again == time);
    if (wp_duration_parse(input.text, &duration, NULL))
        assert(duration >= 0 && *wp_duration_describe(duration).text);
    if (wp_number_parse(input.text, &number))
        assert(wp_number_parse(wp_number_format(number).text, &same) && same == number);
    for (const char *mark = ".,"; *mark; mark++)
        if (wp_number_parse_loose(input.text, strlen(input.text), *mark, &number))
            assert(isfinite(number));
}

void fuzz_zone(fuzz_input input, void **state)
{
    (void)state;
    wp_zone_rules rules = {0};
    if (strncmp(input.text, "TZif", 4) == 0
            ? wp_zone_rules_from_tzif(&rules, input.text, input.size)
            : wp_zone_rules_extend(&rules, input.text))
        assert(labs(wp_zone_rules_offset(&rules, 1797235200)) <= 8 * WP_DAY / WP_SECOND);
    free(rules.changes);
}

static void check_line(const char *config, const char *parts)
{
    wp_error error;
    wp_line *line = wp_line_parse(config, parts, &error);
    wp_decoder *decoder = line ? wp_decoder_new(line, &error) : NULL;
    if (!decoder)
        fuzz_check_refusal(&error);
    for (size_t i = 0; line && i < line->part_count; i++) {
        const wp_part *part = &line->parts[i];
        assert(part->expected_life > 0 && isfinite(part->expected_life + part->price));
        assert(wp_line_find_part(line, part->machine, part->name) == i);
    }
    wp_decoder_free(decoder);
    wp_line_free(line);
}

void fuzz_config(fuzz_input input, void **state)
{
    (void)state;
    check_line(input.text, "machine,part,group,price,expected_life\nm,p,g,1,100\n");
}

void fuzz_parts(fuzz_input input, void **state)
{
    (void)state;
    check_line("[line]\nname = l\ntimezone = UTC\n", input.text);
}

static void read_cell(wp_table *table, size_t column)
{
    double number;
    wp_duration duration;
    wp_time time;
    if (wp_table_number(table, column, &number, NULL))
        assert(isfinite(number));
    if (wp_table_duration(table, column, &duration, NULL))
        assert(duration >= 0);
    if (wp_table_time(table, column, &time, NULL))
        assert(time != WP_NO_TIME);
}

/* Any table in any encoding, and the same as RUNS.csv. */
void fuzz_table(fuzz_input input, void **state)
{
    const char *path = fuzz_file(input);
    wp_error error;
    wp_table *table = wp_table_open(path, &(wp_table_options){.zone = paris(state)}, &error);
    while (table && wp_table_next(table))
        for (size_t column = 0; column < wp_table_column_count(table); column++)
            read_cell(table, column);
    if (!table || !wp_table_finished(table, &error))
        fuzz_check_refusal(&error);
    wp_table_close(table);

    wp_runs *runs = wp_runs_read(path, NULL, &error);
    if (!runs)
        fuzz_check_refusal(&error);
    wp_runs_free(runs);
}

void fuzz_plan(fuzz_input input, void **state)
{
    (void)state;
    wp_error error;
    wp_plan_problem *problem = wp_plan_file_read(fuzz_file(input), &error);
    if (problem)
        assert(wp_plan_problem_check(problem, NULL));
    else
        fuzz_check_refusal(&error);
    wp_plan_problem_free(problem);
}

void fuzz_quality(fuzz_input input, void **state)
{
    (void)state;
    wp_error error;
    wp_quality_model *model = wp_quality_model_load(fuzz_file(input), &error);
    if (!model)
        fuzz_check_refusal(&error);
    wp_quality_model_free(model);
    wp_quality_state saved;
    if (wp_quality_state_load(&saved, input.text, input.size, NULL))
        assert(saved.rejected >= 0 && saved.rejected <= saved.produced);
}
