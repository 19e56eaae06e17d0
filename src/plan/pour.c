#include "plan/pour.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

#define UNREACHED (-1)

wp_pour wp_pour_new(const wp_model *model)
{
    size_t parts = (size_t)model->parts, groups = (size_t)model->groups;
    size_t links = (size_t)model->first_link[model->parts];
    wp_pour pour = {.model = model,
                    .parts = WP_NEW(int, parts),
                    .space = wp_copy(model->setup, groups, sizeof(double)),
                    .left = WP_NEW(double, parts),
                    .flow = WP_NEW(double, links),
                    .gains = WP_NEW(bool, parts),
                    .link_part = WP_NEW(int, links),
                    .part_reached_by = WP_NEW(int, parts),
                    .group_reached_by = WP_NEW(int, groups)};
    for (int i = 0; i < model->parts; i++)
        for (int link = model->first_link[i]; link < model->first_link[i + 1]; link++)
            pour.link_part[link] = i;
    return pour;
}

void wp_pour_free(wp_pour *pour)
{
    free(pour->parts);
    free(pour->space);
    free(pour->left);
    free(pour->flow);
    free(pour->gains);
    free(pour->link_part);
    free(pour->part_reached_by);
    free(pour->group_reached_by);
}

void wp_pour_begin(wp_pour *pour)
{
    if (pour->count > 0)
        memcpy(pour->space, pour->model->setup, (size_t)pour->model->groups * sizeof(double));
    pour->count = 0;
    pour->overflows = false;
}

/* Marks a part and its set-ups as reached. Returns one of them that has space, or UNREACHED. */
static int reach(wp_pour *pour, int part, int by_link)
{
    const wp_model *model = pour->model;
    pour->gains[part] = true;
    pour->part_reached_by[part] = by_link;
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++) {
        int group = model->link_group[link];
        if (pour->group_reached_by[group] != UNREACHED)
            continue;
        pour->group_reached_by[group] = link;
        if (pour->space[group] > 0)
            return group;
    }
    return UNREACHED;
}

/* The link by which the part has poured into a reached set-up, or UNREACHED. */
static int link_to_reached(const wp_pour *pour, int part)
{
    const wp_model *model = pour->model;
    for (int link = model->first_link[part]; link < model->first_link[part + 1]; link++)
        if (pour->flow[link] > 0 && pour->group_reached_by[model->link_group[link]] != UNREACHED)
            return link;
    return UNREACHED;
}

/* Spreads from the parts that overflow, to a set-up with space if there is one. */
static int find_space(wp_pour *pour)
{
    for (int g = 0; g < pour->model->groups; g++)
        pour->group_reached_by[g] = UNREACHED;
    for (int k = 0; k < pour->count; k++)
        pour->gains[pour->parts[k]] = false;
    for (bool spread = true; spread;) {
        spread = false;
        for (int k = pour->count - 1; k >= 0; k--) {
            int part = pour->parts[k], link = UNREACHED;
            if (pour->gains[part] ||
                (pour->left[part] <= 0 && (link = link_to_reached(pour, part)) == UNREACHED))
                continue;
            int group = reach(pour, part, link);
            if (group != UNREACHED)
                return group;
            spread = true;
        }
    }
    return UNREACHED;
}

/* Moves as much as it can along the way that led to `target`. */
static void reroute(wp_pour *pour, int target)
{
    const int *link_group = pour->model->link_group;
    double amount = pour->space[target];
    int part = pour->link_part[pour->group_reached_by[target]];
    for (int back; (back = pour->part_reached_by[part]) != UNREACHED;) {
        amount = fmin(amount, pour->flow[back]);
        part = pour->link_part[pour->group_reached_by[link_group[back]]];
    }
    amount = fmin(amount, pour->left[part]);
    pour->left[part] -= amount;
    pour->space[target] -= amount;
    for (int group = target;;) {
        int forth = pour->group_reached_by[group];
        int back = pour->part_reached_by[pour->link_part[forth]];
        pour->flow[forth] += amount;
        if (back == UNREACHED)
            return;
        pour->flow[back] -= amount;
        group = link_group[back];
    }
}

double wp_pour_finish(wp_pour *pour)
{
    if (!pour->overflows)
        return 0;
    /* Where groups nest, pouring into the smallest first leaves nothing to reroute. Any flow gives
     * a valid bound, so the number of tries can be limited. */
    int group, tries = 4 * pour->count;
    while ((group = find_space(pour)) != UNREACHED && tries-- > 0)
        reroute(pour, group);
    double gain = 0;
    for (int k = 0; k < pour->count; k++)
        gain += pour->left[pour->parts[k]];
    return gain;
}
