#include <stdio.h>
#include <string.h>

#include "base/json.h"
#include "base/memory.h"
#include "study/figures.h"
#include "wearplan/spares.h"

static bool read_times(const char *list, double *times, size_t *count, wp_error *error)
{
    char *copy = wp_strdup(list);
    bool read = true;
    for (char *rest = copy; read && rest;) {
        const char *item = strsep(&rest, ",");
        if (*count == WP_MAX_OVERHAULS)
            read = wp_fail(error, WP_BAD_INPUT, "--at takes at most %d times", WP_MAX_OVERHAULS);
        else if (!wp_number_parse(item, &times[(*count)++]))
            read = wp_fail(error, WP_BAD_INPUT,
                           "--at: \"%.80s\" is not a number; write the times like 1000,1900,2800",
                           item);
    }
    free(copy);
    return read;
}

static bool read_assembly(const wp_command *command, wp_assembly *assembly, double *times,
                          wp_error *error)
{
    if (wp_command_has(command, "assembly-cost") && !wp_command_has(command, "part-cost"))
        return wp_fail(error, WP_BAD_INPUT,
                       "--assembly-cost is weighed against --part-cost; give both");
    return wp_flag_life(command, &assembly->life, error) &&
           wp_command_require(command, "parts", error) &&
           wp_command_require(command, "at", error) &&
           wp_command_integer(command, "parts", 1, 1000000, &assembly->parts, error) &&
           read_times(wp_command_text(command, "at"), times, &assembly->overhauls, error) &&
           wp_flag_share(command, "service-level", 0.01, 0.999999, &assembly->service_level,
                         error) &&
           wp_flag_share(command, "scrap-share", 0.001, 1, &assembly->scrap_share, error) &&
           wp_flag_positive(command, "part-cost", &assembly->part_cost, error) &&
           wp_flag_positive(command, "assembly-cost", &assembly->assembly_cost, error);
}

/* Counted from 1; 0 for none. */
static size_t first_scrap(const wp_assembly *assembly, const wp_overhaul *overhauls)
{
    for (size_t i = 0; i < assembly->overhauls; i++)
        if (overhauls[i].scrap)
            return i + 1;
    return 0;
}

static void append(json_t *result, const char *key, json_t *value)
{
    if (!json_object_get(result, key))
        json_object_set_new(result, key, json_array());
    json_array_append_new(json_object_get(result, key), value);
}

static void print_json(const wp_assembly *assembly, const wp_overhaul *overhauls)
{
    json_t *result = json_object();
    for (size_t i = 0; i < assembly->overhauls; i++) {
        append(result, "at", wp_json_number(assembly->times[i]));
        append(result, "rejected", wp_json_number(overhauls[i].rejected));
        append(result, "replaced", wp_json_number(overhauls[i].rejected));
        append(result, "reused", wp_json_number(overhauls[i].reused));
        append(result, "cost", wp_json_number(overhauls[i].cost));
        append(result, "stock", json_integer(overhauls[i].stock.count));
        append(result, "total_stock", json_integer(overhauls[i].total_stock.count));
    }
    size_t scrap = first_scrap(assembly, overhauls);
    json_object_set_new(result, "service_level", wp_json_number(assembly->service_level));
    json_object_set_new(result, "scrap_overhaul",
                        scrap ? json_integer((json_int_t)scrap) : json_null());
    json_object_set_new(result, "scrap_at",
                        scrap ? wp_json_number(assembly->times[scrap - 1]) : json_null());
    wp_json_print(result);
    json_decref(result);
}

static void print_table(const wp_assembly *assembly, const wp_overhaul *overhauls)
{
    printf("Overhaul %11s %10s %10s %10s %7s %12s\n", "At", "Rejected", "Reused", "Cost", "Stock",
           "Total stock");
    for (size_t i = 0; i < assembly->overhauls; i++)
        printf("%8zu %11s %10.2f %10.2f %10.2f %7ld %12ld\n", i + 1,
               wp_figure(assembly->times[i]).text, overhauls[i].rejected, overhauls[i].reused,
               overhauls[i].cost, overhauls[i].stock.count, overhauls[i].total_stock.count);
    printf("\nRejected parts are replaced. The stock covers one overhaul with a chance of %g%%,\n"
           "and the total stock all overhauls so far.\n",
           100 * assembly->service_level);
    size_t scrap = first_scrap(assembly, overhauls);
    if (scrap)
        printf("Scrap the assembly at overhaul %zu: it costs %g%% of a new one or more.\n", scrap,
               100 * assembly->scrap_share);
    else
        printf("Keep the assembly: no overhaul costs %g%% of a new one.\n",
               100 * assembly->scrap_share);
}

static bool run(const wp_command *command, wp_error *error)
{
    double times[WP_MAX_OVERHAULS];
    wp_overhaul overhauls[WP_MAX_OVERHAULS];
    wp_assembly assembly = {.times = times, .service_level = 0.95, .scrap_share = 0.5};
    if (!read_assembly(command, &assembly, times, error))
        return false;
    if (!wp_spares_for_overhauls(&assembly, overhauls, error)) {
        wp_error_prefix(error, "--at: ");
        return false;
    }
    if (wp_command_has(command, "json"))
        print_json(&assembly, overhauls);
    else
        print_table(&assembly, overhauls);
    return true;
}

const wp_verb wp_verb_spares = {
    .name = "spares",
    .operands = "",
    .summary = "Forecast the spares that each overhaul needs",
    .details = "An assembly of like parts is new at time 0. Each overhaul replaces the parts that\n"
               "have failed, and reuses the rest. The first four flags are required.",
    .flags =
        (const wp_flag[]){
            {"scale", 0, "SCALE", "of the parts' Weibull life"},
            {"shape", 0, "SHAPE", "likewise"},
            {"parts", 0, "N", "in the assembly"},
            {"at", 0, "T1,T2,...", "times of the overhauls since new, in the scale's unit"},
            {"service-level", 0, "SHARE", "chance that the stock is enough; default 0.95"},
            {"part-cost", 0, "COST", "of replacing one part; default 1"},
            {"assembly-cost", 0, "COST", "of a new assembly; default: that of all its parts"},
            {"scrap-share", 0, "SHARE",
             "scrap once an overhaul costs this much of it; default 0.5"},
            {"json", 0, NULL, "print JSON"},
            {0},
        },
    .run = run,
};
