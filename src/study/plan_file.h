/* A planning problem as a JSON file. docs/planning.md has the format. */
#ifndef WEARPLAN_STUDY_PLAN_FILE_H
#define WEARPLAN_STUDY_PLAN_FILE_H

#include "wearplan/plan.h"

/* A checked problem, to free with wp_plan_problem_free. "-" is standard input. */
wp_plan_problem *wp_plan_file_read(const char *path, wp_error *error);

#endif
