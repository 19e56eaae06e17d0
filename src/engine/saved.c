#include "engine/saved.h"

#include "engine/pieces.h"

/* One walk over the pieces serves both ways, so that they cannot drift apart. */
typedef struct {
    wp_engine *engine;
    const wp_shelf *shelf;
    bool saving;
    size_t size;
    char *damaged; /* the first key that could not be read */
} walk;

static void load_piece(walk *state, const wp_piece *piece, size_t index, const char *key)
{
    wp_buffer value = {0};
    if (!state->damaged && state->shelf->get(state->shelf->context, key, &value)) {
        wp_reader in = {(const unsigned char *)value.data, value.size, false};
        in.failed |= wp_get_u8(&in) != WP_PIECE_VERSION;
        if (!in.failed)
            piece->read(state->engine, index, &in);
        if (in.failed)
            state->damaged = wp_strdup(key);
    }
    wp_buffer_free(&value);
}

static void visit(walk *state, const wp_piece *piece, size_t index, bool *unsaved, const char *kind,
                  const char *name, const char *second_name)
{
    if (state->saving && !*unsaved)
        return;
    char *key = wp_format("%s%s%s%s%s", kind, name ? "/" : "", name ? name : "",
                          second_name ? "/" : "", second_name ? second_name : "");
    if (state->saving) {
        wp_buffer value = {0};
        wp_put_u8(&value, WP_PIECE_VERSION);
        piece->write(state->engine, index, &value);
        state->shelf->put(state->shelf->context, key, &value);
        state->size += value.size;
        wp_buffer_free(&value);
        *unsaved = false;
    } else {
        load_piece(state, piece, index, key);
    }
    free(key);
}

/* A machine and its parts are saved together, since its signals' newest times hold for them all. */
static void visit_machine(walk *state, size_t index, bool whole)
{
    wp_engine *engine = state->engine;
    const wp_machine *described = &engine->line->machines[index];
    wp_machine_state *machine = &engine->machines[index];
    if (machine->quality.model)
        visit(state, &wp_quality_piece, index, &machine->quality.unsaved, "quality",
              described->name, NULL);
    if (!whole && !machine->save_now)
        return;
    machine->unsaved |= machine->save_now;
    machine->save_now &= !state->saving;
    engine->clock_unsaved |= machine->unsaved;
    visit(state, &wp_machine_piece, index, &machine->unsaved, "machine", described->name, NULL);
    for (size_t i = 0; i < described->part_count; i++) {
        size_t part = described->parts[i];
        visit(state, &wp_part_piece, part, &engine->parts[part].unsaved, "part", described->name,
              engine->line->parts[part].name);
    }
}

static void visit_all(walk *state, bool whole)
{
    wp_engine *engine = state->engine;
    for (size_t i = 0; i < engine->line->machine_count; i++)
        visit_machine(state, i, whole);
    for (size_t i = 0; i < engine->line->type_count; i++)
        visit(state, &wp_model_piece, i, &engine->types[i].unsaved, "model",
              engine->line->types[i].name, NULL);
    engine->clock_unsaved |= engine->plan_unsaved;
    visit(state, &wp_clock_piece, 0, &engine->clock_unsaved, "clock", NULL, NULL);
    visit(state, &wp_plan_piece, 0, &engine->plan_unsaved, "plan", NULL, NULL);
    visit(state, &wp_cause_piece, 0, &engine->cause_unsaved, "cause", NULL, NULL);
    visit(state, &wp_alerts_piece, 0, &engine->alerts_unsaved, "alerts", NULL, NULL);
}

size_t wp_engine_save(wp_engine *engine, bool whole, const wp_shelf *shelf)
{
    walk state = {engine, shelf, .saving = true};
    visit_all(&state, whole);
    return state.size;
}

bool wp_engine_load(wp_engine *engine, const wp_shelf *shelf, wp_time wall_time, wp_error *error)
{
    walk state = {engine, shelf, .saving = false};
    visit_all(&state, true);
    if (state.damaged) {
        wp_error_set(error, WP_FAILED, "its state \"%s\" is damaged, or from a newer release",
                     state.damaged);
        free(state.damaged);
        return false;
    }
    if (engine->now != WP_NO_TIME) {
        if (!engine->follows_readings && wall_time > engine->now)
            engine->now = wall_time;
        wp_start_newcomers(engine);
    }
    if (!engine->follows_readings)
        wp_engine_set_time(engine, wall_time);
    if (engine->revision > 0 && engine->fingerprint != engine->line->fingerprint)
        wp_add_cause(engine, WP_NOT_FOUND,
                     (wp_cause){WP_CAUSE_SETTINGS, 0, wp_strdup("the configuration changed")});
    return true;
}

bool wp_engine_load_life(wp_engine *engine, const char *type, const wp_ended_life *life,
                         wp_error *error)
{
    size_t index = life->part == WP_NOT_FOUND ? wp_line_find_type(engine->line, type)
                                              : engine->line->parts[life->part].type;
    if (index == WP_NOT_FOUND)
        return true;
    wp_life_record *record = NULL;
    if (life->trace.size > 0) {
        record = wp_life_record_load(life->trace.data, life->trace.size, error);
        if (!record)
            return false;
    }
    wp_learn_from(engine, index, life, record);
    return true;
}
