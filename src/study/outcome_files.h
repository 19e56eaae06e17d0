/* The tables of outcomes that the studies read: lives, and scorings. Errors name the row. */
#ifndef WEARPLAN_STUDY_OUTCOME_FILES_H
#define WEARPLAN_STUDY_OUTCOME_FILES_H

#include "base/command.h"
#include "wearplan/payback.h"

typedef struct {
    wp_weibull_life *lives; /* the caller frees it, after a failure too */
    size_t count;
    char *time_heading; /* likewise; as the file has it */
} wp_lives_file;

/* `time[,state][,count]` or `time_from,time_to[,count]`, either with `entry`. Takes --decimal from
 * the command, and with --type only the rows of that `type`. Start from {0}. */
bool wp_lives_file_read(const wp_command *command, const char *path, wp_lives_file *file,
                        wp_error *error);

typedef struct {
    wp_scoring *scorings; /* the caller frees it, after a failure too */
    size_t count;
    bool from_rul; /* the file held RULs, and the scores are their negatives */
} wp_scorings_file;

/* `score,failed` or `rul,failed`. Start from {0}. */
bool wp_scorings_file_read(const wp_command *command, const char *path, wp_scorings_file *file,
                           wp_error *error);

#endif
