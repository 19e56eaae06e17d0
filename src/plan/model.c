#include "plan/model.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

wp_model wp_model_new(int parts, int groups, int periods, int links)
{
    return (wp_model){.parts = parts,
                      .groups = groups,
                      .periods = periods,
                      .cost = WP_NEW(double, (size_t)parts *(size_t)(periods + 1)),
                      .setup = WP_NEW(double, (size_t)groups),
                      .first_link = WP_NEW(int, (size_t)parts + 1),
                      .link_group = WP_NEW(int, (size_t)links),
                      .work = WP_NEW(double, (size_t)parts)};
}

void wp_model_free(wp_model *model)
{
    free(model->cost);
    free(model->setup);
    free(model->first_link);
    free(model->link_group);
    free(model->work);
    free(model->room);
    *model = (wp_model){0};
}

double wp_model_own_setups(const wp_model *model, int part)
{
    double sum = 0;
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++)
        sum += model->setup[model->link_group[link]];
    return sum;
}

int wp_model_best_alone(const wp_model *model, int part)
{
    const double *row = wp_model_row(model, part);
    int best = 0;
    for (int t = 1; t < model->periods; t++)
        if (row[t] < row[best])
            best = t;
    return row[model->periods] < row[best] + wp_model_own_setups(model, part) ? model->periods
                                                                              : best;
}

double wp_model_value(const wp_model *model, const int *slots)
{
    size_t periods = (size_t)model->periods;
    bool *opened = WP_NEW(bool, (size_t)model->groups *periods);
    double *load = WP_NEW(double, periods), value = 0;
    for (int i = 0; i < model->parts; i++) {
        int t = slots[i];
        value += wp_model_row(model, i)[t];
        if (t == model->periods)
            continue;
        load[t] += model->work[i];
        if (model->room && load[t] > model->room[t] + WP_MODEL_WORK_SLACK)
            value = INFINITY;
        for (int link = model->first_link[i]; link < model->first_link[i + 1]; link++) {
            bool *flag = &opened[(size_t)model->link_group[link] * periods + (size_t)t];
            value += *flag ? 0 : model->setup[model->link_group[link]];
            *flag = true;
        }
    }
    free(opened);
    free(load);
    return value;
}

double wp_model_tolerance(double value)
{
    return 1e-9 + 1e-11 * fabs(value);
}

static int find_root(int *parent, int part)
{
    while (parent[part] != part)
        part = parent[part] = parent[parent[part]];
    return part;
}

/* Union-find. Each part ends pointing at the lowest part of its block. */
static int *join_parts(const wp_model *model)
{
    int *parent = WP_NEW(int, (size_t)model->parts);
    int *member_after = WP_NEW(int, (size_t)model->groups); /* a member's index + 1 */
    for (int i = 0; i < model->parts; i++) {
        parent[i] = i;
        for (int link = model->first_link[i]; link < model->first_link[i + 1]; link++) {
            int *member = &member_after[model->link_group[link]];
            if (*member == 0)
                *member = i + 1;
            int a = find_root(parent, i), b = find_root(parent, *member - 1);
            parent[a > b ? a : b] = a > b ? b : a;
        }
    }
    for (int i = 0; i < model->parts; i++)
        parent[i] = parent[parent[i]];
    free(member_after);
    return parent;
}

wp_blocks wp_model_blocks(const wp_model *model)
{
    size_t parts = (size_t)model->parts;
    wp_blocks blocks = {.first = WP_NEW(int, parts + 2), .parts = WP_NEW(int, parts)};
    int *block_of = join_parts(model);
    for (int i = 0; i < model->parts; i++) {
        block_of[i] = block_of[i] == i ? blocks.count++ : block_of[block_of[i]];
        blocks.first[block_of[i] + 2]++;
    }
    for (int b = 0; b < blocks.count; b++)
        blocks.first[b + 2] += blocks.first[b + 1];
    for (int i = 0; i < model->parts; i++)
        blocks.parts[blocks.first[block_of[i] + 1]++] = i;
    free(block_of);
    return blocks;
}

void wp_blocks_free(wp_blocks *blocks)
{
    free(blocks->first);
    free(blocks->parts);
    *blocks = (wp_blocks){0};
}

wp_model wp_model_extract(const wp_model *model, const int *parts, int count)
{
    int links = 0;
    for (int i = 0; i < count; i++)
        links += model->first_link[parts[i] + 1] - model->first_link[parts[i]];
    wp_model block = wp_model_new(count, links, model->periods, links);
    int *number_after = WP_NEW(int, (size_t)model->groups); /* the index in the block + 1 */
    block.groups = links = 0;
    for (int i = 0; i < count; i++) {
        memcpy(wp_model_row(&block, i), wp_model_row(model, parts[i]),
               (size_t)(model->periods + 1) * sizeof(double));
        for (int link = model->first_link[parts[i]]; link < model->first_link[parts[i] + 1];
             link++) {
            int group = model->link_group[link];
            if (number_after[group] == 0) {
                block.setup[block.groups] = model->setup[group];
                number_after[group] = ++block.groups;
            }
            block.link_group[links++] = number_after[group] - 1;
        }
        block.first_link[i + 1] = links;
    }
    free(number_after);
    return block;
}
