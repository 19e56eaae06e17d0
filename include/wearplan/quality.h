/* Maintenance from quality inspections, after Wang et al. (2021). A machine's yield falls as it
 * wears. Minor maintenance restores part of it and starts the next sub-cycle; a major repair
 * restores all of it and starts a new cycle. */
#ifndef WEARPLAN_QUALITY_H
#define WEARPLAN_QUALITY_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

#include "wearplan/error.h"

typedef struct wp_quality_model wp_quality_model;

/* Reads and checks a model file, which is quick. A NULL path gives the paper's parameters. */
wp_quality_model *wp_quality_model_load(const char *path, wp_error *error);
wp_quality_model *wp_quality_model_copy(const wp_quality_model *model);
void wp_quality_model_free(wp_quality_model *model);

/* Equal for equal parameters, so that a reload can keep its policy. */
uint64_t wp_quality_model_hash(const wp_quality_model *model);

/* Immutable, and so safe to share between threads. It does not refer to the model. */
typedef struct wp_quality_policy wp_quality_policy;

/* Takes a second or two and a few megabytes, however long the cycle. The same model and seed give
 * the same policy. Returns NULL only if `cancel`, which may be NULL, was set meanwhile. */
wp_quality_policy *wp_quality_learn(const wp_quality_model *model, unsigned long seed,
                                    const atomic_bool *cancel);
void wp_quality_policy_free(wp_quality_policy *policy);

enum {
    WP_QUALITY_WINDOWS = 8
};

/* What the inspections of one machine have shown. Start from {0}, and change it only through the
 * functions below. It holds under any model, so it can be moved before a policy is learned. */
typedef struct {
    uint32_t minor_count; /* since the last major repair: the sub-cycle, counted from 0 */
    int64_t produced;     /* in this sub-cycle */
    int64_t rejected;
    int64_t longest_run;               /* pieces in an earlier sub-cycle, halved for each since */
    double recent[WP_QUALITY_WINDOWS]; /* rejects, forgotten over ever more pieces */
} wp_quality_state;

/* Adds the counts since the last inspection. Negative counts, or more rejected than produced, are
 * refused and leave the state as it was. */
bool wp_quality_inspect(wp_quality_state *state, int64_t produced, int64_t rejected,
                        wp_error *error);
void wp_quality_minor_maintenance(wp_quality_state *state);
void wp_quality_major_repair(wp_quality_state *state);

/* Versioned and independent of the host. The caller frees the bytes. */
void *wp_quality_state_save(const wp_quality_state *state, size_t *size);
bool wp_quality_state_load(wp_quality_state *state, const void *bytes, size_t size,
                           wp_error *error);

/* What an answer rests on. */
typedef enum {
    WP_QUALITY_STEADY, /* nothing points to maintenance: `pieces` is only a large number */
    WP_QUALITY_POLICY, /* the counts fit the model, and this is the policy's time to maintenance */
    WP_QUALITY_TREND,  /* they do not, and the reject rate is rising toward `due_rate` or past it */
} wp_quality_basis;

typedef struct {
    wp_quality_basis basis;
    double pieces;      /* expected until maintenance is due; finite, and 0 if it is due now */
    double hours;       /* of operation that they take by the model, at most a million. Prefer the
                           machine's own pace where it is known */
    double reject_rate; /* of late, for explaining; 0 before the first piece */
    double due_rate;    /* the reject rate at which the policy maintains, on average */
    bool minor;         /* false where the policy would run this sub-cycle to its breakdown, so
                           that `pieces` counts to that */
} wp_quality_due;

/* Takes microseconds, and holds for any counts. The policy answers while the counts fit the model.
 * The trend answers for a machine that outlasts the model, or is clearly cleaner or worse than it
 * can be, and for a model loaded without a file, whose 20-hour life is no real machine's. */
wp_quality_due wp_quality_time_to_maintenance(const wp_quality_policy *policy,
                                              const wp_quality_state *state);

#endif
