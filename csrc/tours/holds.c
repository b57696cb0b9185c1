#include "tours/holds.h"

enum { MOST_SEGMENTS = 48 };

bool init_hold_planner(hold_planner *planner, const sketch *map) {
    *planner = (hold_planner){.roads = allocate((size_t)map->nodes, sizeof(arc)),
                              .departures = allocate((size_t)map->nodes, sizeof(double))};
    return planner->roads && planner->departures;
}

void free_hold_planner(hold_planner *planner) {
    free_order_labels(&planner->labels);
    FREE_ALL(planner->roads, planner->departures);
}

static void swap_holds(route *r, double *other) {
    for (int position = 0; position < r->count; position++) {
        const double hold = r->holds[position];
        r->holds[position] = other[position];
        other[position] = hold;
    }
    retime(r, 0);
}

void plan_holds(hold_planner *planner, route *r) {
    const tdtsp_network *net = &r->roads->net;
    for (int position = 0; position + 1 < r->count; position++) {
        const road *way = &r->legs[position].onward;
        planner->roads[position] = (arc){.first = way->first, .count = way->count};
    }
    const journey way = {net, planner->roads, r->count - 1, r->map->at[0].opens, MOST_SEGMENTS};
    double cost, *holds = planner->departures;
    planner->labels.builder.steps = 0;
    const tdtsp_status status = time_journey(&planner->labels, &way, holds, &cost);
    r->roads->steps += 3 * planner->labels.builder.steps;
    r->roads->failed |= status == TDTSP_NO_MEMORY;
    if (status != TDTSP_OK)
        return;
    const double before = value_of(r);
    swap_holds(r, holds);
    for (int position = 1; position < r->count; position++) /* keep only those that hold it up */
        if (!net->waiting || r->holds[position] <= r->sums[position].at.time + net->tolerance)
            r->holds[position] = 0;
    retime(r, 0);
    if (value_of(r) > before)
        swap_holds(r, holds);
}

double shifted_start(const route *r, double shift) {
    const node_sketch *source = &r->map->at[0];
    const double start = greater(r->holds[0], source->opens) + shift;
    const double allowed = clamp(start, source->opens, greater(source->closes, source->opens));
    return r->roads->net.grid ? floor(allowed) : allowed;
}

/* How much later the route could start, with less idling and no more warp. */
static double spare_time(const route *r) {
    double idle = 0, slack = INFINITY;
    for (int position = 1; position < r->count; position++) {
        const node_sketch *at = &r->map->at[node_at(r, position)];
        const double ready = r->sums[position].at.time;
        if (ready <= at->opens + r->roads->net.tolerance) {
            const double left = greater(r->sums[position - 1].at.time, r->holds[position - 1]);
            idle += greater(ready - left - r->legs[position - 1].there.time, 0);
        }
        slack = lesser(slack, idle + at->closes - ready);
    }
    return lesser(idle, slack);
}

void nudge_start(route *r) {
    if (r->map->at[0].closes <= r->map->at[0].opens)
        return;
    double shift = totals(r)->at.warp > 0 ? -totals(r)->at.warp : spare_time(r);
    if (shift == 0)
        return;
    const double before = value_of(r), start = r->holds[0];
    r->holds[0] = shifted_start(r, shift);
    retime(r, 0);
    if (value_of(r) >= before) {
        r->holds[0] = start;
        retime(r, 0);
    }
}
