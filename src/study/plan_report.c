#include "study/plan_report.h"

#include <string.h>

#include "base/json.h"
#include "base/text.h"

#define MONEY_DECIMALS 6
#define WIDEST_NAME 40

static json_t *money(double amount)
{
    return wp_json_rounded(amount, MONEY_DECIMALS);
}

static const char *status_of(const wp_plan_result *result)
{
    return result->optimal ? "optimal" : "feasible";
}

void wp_plan_report_json(const wp_plan_problem *problem, const wp_plan_result *result,
                         double seconds)
{
    json_t *tasks = json_array(), *later = json_array(), *warnings = json_array();
    for (size_t i = 0; i < result->task_count; i++) {
        const wp_plan_task *task = &result->tasks[i];
        const char *name = problem->parts[i].name;
        if (task->period == WP_PLAN_LATER)
            json_array_append_new(later, json_pack("{s:s}", "part", name));
        else
            json_array_append_new(tasks, json_pack("{s:s,s:I,s:s,s:o}", "part", name, "period",
                                                   (json_int_t)problem->first_period + task->period,
                                                   "action", wp_plan_action_name(task->action),
                                                   "cost", money(task->cost)));
    }
    for (size_t k = 0; k < result->warning_count; k++)
        json_array_append_new(warnings, wp_json_text(result->warnings[k].text));
    if (result->trouble)
        json_array_append_new(warnings, wp_json_text(result->trouble_text));
    const wp_plan_cost *cost = &result->cost;
    json_t *costs =
        json_pack("{s:o,s:o,s:o,s:o,s:o,s:o,s:o}", "renewal", money(cost->renewal), "repair",
                  money(cost->repair), "lost_life", money(cost->lost_life), "downtime",
                  money(cost->downtime), "setup", money(cost->setup), "setup_saving",
                  money(cost->setup_saving), "total", money(cost->total));
    json_t *report = json_pack("{s:i,s:s,s:o,s:o,s:o,s:o,s:o,s:o,s:o,s:o}", "schema", 1, "status",
                               status_of(result), "objective", money(result->objective), "bound",
                               money(result->bound), "gap", wp_json_rounded(result->gap, 9),
                               "solve_seconds", wp_json_rounded(seconds, 6), "cost", costs, "tasks",
                               tasks, "later", later, "warnings", warnings);
    wp_json_print(report);
    json_decref(report);
}

static int characters(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

static void print_task(const wp_plan_problem *problem, const wp_plan_part *part,
                       const wp_plan_task *task, int width)
{
    int padding = width - characters(part->name);
    if (task->period == WP_PLAN_LATER) {
        printf("%7s  %s\n", "later", part->name);
        return;
    }
    printf("%7ld  %s%*s  %-6s  %12.2f", problem->first_period + task->period, part->name,
           padding > 0 ? padding : 0, "", wp_plan_action_name(task->action), task->cost);
    for (size_t k = 0; k < part->group_count; k++)
        printf("%s%s", k ? ", " : "  ", problem->groups[part->groups[k]].name);
    putchar('\n');
}

static void print_tasks(const wp_plan_problem *problem, const wp_plan_result *result)
{
    int width = (int)strlen("Part");
    for (size_t i = 0; i < problem->part_count; i++) {
        int length = characters(problem->parts[i].name);
        width = length > width && length <= WIDEST_NAME ? length : width;
    }
    printf("%7s  %-*s  %-6s  %12s  %s\n", "Period", width, "Part", "Action", "Cost", "Groups");
    for (int t = 0; t <= problem->horizon; t++)
        for (size_t i = 0; i < problem->part_count; i++)
            if (result->tasks[i].period == (t < problem->horizon ? t : WP_PLAN_LATER))
                print_task(problem, &problem->parts[i], &result->tasks[i], width);
}

void wp_plan_report_table(const wp_plan_problem *problem, const wp_plan_result *result,
                          double seconds)
{
    const wp_plan_cost *cost = &result->cost;
    print_tasks(problem, result);
    printf("\nRenewals   %14.2f\nRepairs    %14.2f\nLost life  %14.2f\nDowntime   %14.2f\n"
           "Set-ups    %14.2f  (sharing them saves %.2f)\nTotal      %14.2f\n\n",
           cost->renewal, cost->repair, cost->lost_life, cost->downtime, cost->setup,
           cost->setup_saving, cost->total);
    printf("Objective (%s): %.2f, %s", wp_plan_objective_name(problem->objective),
           result->objective, status_of(result));
    if (!result->optimal)
        printf("; the best is at least %.2f (gap %.2f%%)", result->bound, 100 * result->gap);
    printf(". Solved in %.3f s.\n", seconds);
    for (size_t k = 0; k < result->warning_count; k++)
        printf("Warning: %s\n", result->warnings[k].text);
    if (result->trouble)
        printf("Warning: %s\n", result->trouble_text);
}
