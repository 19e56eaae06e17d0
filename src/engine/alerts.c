/* Alerts. One sensor can serve many parts, so a signal's alert is raised once for its machine, and
 * names the first part that it bears on. */
#include <stdio.h>
#include <string.h>

#include "engine/state.h"

static char *copy_of(const char *text)
{
    return text ? wp_strdup(text) : NULL;
}

static bool same(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

void wp_alert_free(wp_alert *alert)
{
    free(alert->machine);
    free(alert->part);
    free(alert->signal);
    free(alert->text);
}

static wp_alert *find_alert(wp_engine *engine, const char *kind, const char *machine,
                            const char *part, const char *signal)
{
    for (size_t i = 0; i < engine->alert_count; i++) {
        wp_alert *alert = &engine->alerts[i];
        if (same(alert->kind, kind) && same(alert->machine, machine) &&
            same(alert->signal, signal) && (signal || same(alert->part, part)))
            return alert;
    }
    return NULL;
}

static void keep_alert(wp_engine *engine, wp_alert alert)
{
    WP_RESERVE(engine->alerts, engine->alert_capacity, engine->alert_count + 1);
    engine->alerts[engine->alert_count++] = alert;
}

static void tell_cleared(wp_engine *engine, wp_alert alert)
{
    char *text = wp_format("cleared: %s", alert.text);
    free(alert.text);
    alert.text = text;
    alert.raised = false;
    alert.time = engine->now;
    wp_tell(engine, WP_NEWS_ALERT)->alert = alert;
    engine->alerts_unsaved = true;
}

void wp_set_alert(wp_engine *engine, const char *kind, size_t part, const char *signal, char *text)
{
    const wp_part *described = part == WP_NOT_FOUND ? NULL : &engine->line->parts[part];
    const char *machine = described ? engine->line->machines[described->machine].name : NULL;
    const char *name = described ? described->name : NULL;
    wp_alert *found = find_alert(engine, kind, machine, name, signal);
    if (found && !text) {
        tell_cleared(engine, *found);
        size_t after = (size_t)(&engine->alerts[--engine->alert_count] - found);
        memmove(found, found + 1, after * sizeof *found);
    }
    for (int copy = 0; copy < 2 && text && !found; copy++) {
        wp_alert alert = {"",
                          true,
                          engine->now,
                          copy_of(machine),
                          copy_of(name),
                          copy_of(signal),
                          wp_strdup(text)};
        snprintf(alert.kind, sizeof alert.kind, "%s", kind);
        if (copy == 0)
            keep_alert(engine, alert);
        else
            wp_tell(engine, WP_NEWS_ALERT)->alert = alert;
        engine->alerts_unsaved = true;
    }
    free(text);
}

void wp_alert_failure(wp_engine *engine, size_t part)
{
    const wp_part *described = &engine->line->parts[part];
    wp_set_alert(engine, "failed", part, NULL,
                 wp_format("%s/%s has failed, and is due at once",
                           engine->line->machines[described->machine].name, described->name));
}

void wp_restore_alert(wp_engine *engine, wp_alert alert)
{
    const wp_line *line = engine->line;
    size_t machine = alert.machine ? wp_line_find_machine(line, alert.machine) : WP_NOT_FOUND;
    bool still_listed = !alert.machine;
    if (machine != WP_NOT_FOUND && alert.part)
        still_listed = wp_line_find_part(line, machine, alert.part) != WP_NOT_FOUND;
    if (still_listed && alert.machine && alert.signal) {
        wp_machine_state *state = &engine->machines[machine];
        size_t signal = wp_find_signal(state, alert.signal);
        still_listed = signal != WP_NOT_FOUND;
        for (unsigned kind = WP_SIGNAL_SILENT; still_listed && kind <= WP_SIGNAL_LIMIT; kind++)
            if (same(alert.kind, wp_signal_state_name((wp_signal_state)kind)))
                state->signals[signal].alerts |= 1U << kind;
    }
    if (still_listed)
        keep_alert(engine, alert);
    else
        tell_cleared(engine, alert);
}

static char *describe(const wp_engine *engine, size_t part, size_t signal, wp_signal_health health)
{
    const wp_line *line = engine->line;
    const wp_part *described = &line->parts[part];
    const char *machine = line->machines[described->machine].name;
    const wp_life_signal *about = &engine->types[described->type].settings.signals[signal];
    switch (health.state) {
    case WP_SIGNAL_SILENT:
        return wp_format("%s: %s has gone silent, so RUL goes by age; check the sensor and its "
                         "gateway",
                         machine, about->name);
    case WP_SIGNAL_STUCK:
        return wp_format("%s: %s is stuck at %.4g, so RUL goes by age; check the sensor", machine,
                         about->name, health.value);
    case WP_SIGNAL_JUMP:
        return wp_format("%s: %s has jumped from its usual %.4g to %.4g; look at %s", machine,
                         about->name, health.baseline, health.value, described->name);
    default:
        return wp_format("%s: %s is at %.4g, and %s is spent at %.4g", machine, about->name,
                         health.value, described->name, about->limit);
    }
}

/* While a backlog is coming in, a signal is not silent just because its newer readings wait. */
static bool is_catching_up(const wp_engine *engine, size_t part, size_t signal)
{
    const wp_machine_state *machine = &engine->machines[engine->line->parts[part].machine];
    if (engine->follows_readings || machine->heard_at < engine->now - 3 * WP_SECOND)
        return false;
    double age = wp_age_at(engine, part, machine->last_reading);
    return wp_tracker_health(engine->parts[part].life.tracker, signal, age).state !=
           WP_SIGNAL_SILENT;
}

/* Raises what the part's signals show, and adds it to `seen`, a set of states for each signal. */
static void check_part(wp_engine *engine, size_t part, unsigned *seen)
{
    const wp_part *described = &engine->line->parts[part];
    wp_machine_state *machine = &engine->machines[described->machine];
    wp_part_state *state = &engine->parts[part];
    double age = wp_age_at(engine, part, engine->now);
    bool is_stale = false;
    for (size_t i = 0; i < engine->types[described->type].settings.signal_count; i++) {
        wp_signal_health health = wp_tracker_health(state->life.tracker, i, age);
        if (health.state == WP_SIGNAL_OK || health.state == WP_SIGNAL_UNSEEN)
            continue;
        is_stale |= health.state == WP_SIGNAL_SILENT || health.state == WP_SIGNAL_STUCK;
        wp_signal_slot *slot = &machine->signals[state->signals[i]];
        unsigned bit = 1U << health.state;
        if (health.state == WP_SIGNAL_SILENT && !(slot->alerts & bit) &&
            is_catching_up(engine, part, i))
            continue;
        seen[state->signals[i]] |= bit;
        if (!(slot->alerts & bit))
            wp_set_alert(engine, wp_signal_state_name(health.state), part, slot->name,
                         describe(engine, part, i, health));
        slot->alerts |= bit;
    }
    state->worth_estimating |= is_stale != state->is_stale;
    state->is_stale = is_stale;
}

void wp_check_signals(wp_engine *engine, size_t machine)
{
    const wp_machine *described = &engine->line->machines[machine];
    wp_machine_state *state = &engine->machines[machine];
    state->checked_at = engine->now;
    state->has_new_readings = false;
    if (engine->now == WP_NO_TIME || wp_usage_is_idle(&state->usage, engine->now))
        return;
    unsigned *seen = WP_NEW(unsigned, state->signal_count);
    for (size_t i = 0; i < described->part_count; i++)
        if (engine->parts[described->parts[i]].life.failed_at == WP_NO_TIME)
            check_part(engine, described->parts[i], seen);
    for (size_t i = 0; i < state->signal_count; i++) {
        wp_signal_slot *slot = &state->signals[i];
        for (unsigned kind = WP_SIGNAL_SILENT; kind <= WP_SIGNAL_LIMIT; kind++)
            if ((slot->alerts & ~seen[i]) >> kind & 1)
                wp_set_alert(engine, wp_signal_state_name((wp_signal_state)kind),
                             described->parts[0], slot->name, NULL);
        slot->alerts = seen[i];
    }
    free(seen);
}
