#include <math.h>

#include "base/json.h"
#include "engine/report.h"
#include "view/query.h"

static json_t *figure(double value)
{
    return wp_json_rounded(value, 4);
}

static json_t *count(size_t value)
{
    return json_integer((json_int_t)value);
}

static json_t *fit_json(const wp_weibull_fit *fit)
{
    return json_pack("{so so so so so so so so sb}", "scale", figure(fit->life.scale), "shape",
                     figure(fit->life.shape), "scale_low", figure(fit->low.scale), "scale_high",
                     figure(fit->high.scale), "shape_low", figure(fit->low.shape), "shape_high",
                     figure(fit->high.shape), "b10", figure(fit->b10), "mean", figure(fit->mean),
                     "weak", fit->weak);
}

static json_t *spares_json(wp_spares_order order)
{
    return json_pack("{sI so so so so}", "count", (json_int_t)order.count, "expected",
                     wp_json_rounded(order.expected, 2), "until", wp_json_time(order.until),
                     "order_by", wp_json_time(order.order_by), "lead_time_hours",
                     wp_json_number(wp_hours(order.lead_time)));
}

static json_t *score_json(const wp_type_report *report)
{
    return json_pack("{so so so so so so so}", "warned", count(report->outcomes[WP_OUTCOME_WARNED]),
                     "missed", count(report->outcomes[WP_OUTCOME_MISSED]), "prevented",
                     count(report->outcomes[WP_OUTCOME_PREVENTED]), "false_alarms",
                     count(report->outcomes[WP_OUTCOME_FALSE_ALARM]), "unused_hours",
                     wp_json_rounded(report->unused_hours, 1), "hit_rate", figure(report->hit_rate),
                     "false_alarm_rate", wp_json_rounded(report->false_alarm_rate, 6));
}

static json_t *payback_json(const wp_type_report *report)
{
    const wp_payback *payback = &report->payback;
    if (!report->has_payback)
        return json_null();
    return json_pack("{so so so so so so}", "run_to_failure", figure(payback->run_to_failure),
                     "preventive", figure(payback->preventive), "best_age",
                     figure(payback->best_age), "predictive", figure(payback->predictive), "saving",
                     figure(payback->saving), "saving_share", figure(payback->saving_share));
}

static json_t *notes_json(const wp_type_report *report)
{
    json_t *notes = json_array();
    if (report->fit.weak)
        wp_query_say(notes,
                     "Too few failures (%zu) to tell: the fit rests mostly on expected_life.",
                     report->failed);
    if (isnan(report->hit_rate))
        wp_query_say(notes,
                     "Too few lives to tell the hit rate or the payback: %d must end under "
                     "a published schedule.",
                     WP_FEWEST_SCORED);
    else if (report->outcomes[WP_OUTCOME_PREVENTED] > 0)
        wp_query_say(notes, "A task done on schedule counts as a hit unless its event says that "
                            "the part was still good.");
    return notes;
}

json_t *wp_query_report(wp_engine *engine)
{
    const wp_line *line = wp_engine_line(engine);
    json_t *types = json_array();
    for (size_t i = 0; i < line->type_count; i++) {
        wp_type_report report = wp_engine_report(engine, i);
        json_array_append_new(
            types, json_pack("{ss so s{so so so} so so so so so}", "type", line->types[i].name,
                             "parts", count(line->types[i].part_count), "lives", "failed",
                             count(report.failed), "suspended", count(report.suspended), "running",
                             count(report.running), "fit", fit_json(&report.fit), "spares",
                             spares_json(wp_engine_spares(engine, i)), "score", score_json(&report),
                             "payback", payback_json(&report), "notes", notes_json(&report)));
    }
    return json_pack("{ss so so so}", "line", line->name, "time",
                     wp_json_time(wp_engine_now(engine)), "service_level",
                     wp_json_number(line->service_level), "types", types);
}
