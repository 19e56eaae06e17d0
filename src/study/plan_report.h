/* A solved plan on standard output, with the file's own period numbers. */
#ifndef WEARPLAN_STUDY_PLAN_REPORT_H
#define WEARPLAN_STUDY_PLAN_REPORT_H

#include "wearplan/plan.h"

void wp_plan_report_json(const wp_plan_problem *problem, const wp_plan_result *result,
                         double seconds);
void wp_plan_report_table(const wp_plan_problem *problem, const wp_plan_result *result,
                          double seconds);

#endif
