#include "tours/holds.h"

enum { MOST_SEGMENTS = 48 };

bool init_hold_planner(hold_planner *planner, const surrogate *proxy) {
    *planner = (hold_planner){
        .order = allocate((size_t)proxy->nodes, sizeof(int32_t)),
        .arcs = allocate((size_t)proxy->nodes, sizeof(arc)),
        .departures = allocate((size_t)proxy->nodes, sizeof(double)),
        .on_road = allocate((size_t)proxy->problem->rules.break_count, sizeof(int32_t))};
    return planner->order && planner->arcs && planner->departures && planner->on_road;
}

void free_hold_planner(hold_planner *planner) {
    free_order_labels(&planner->labels);
    FREE_ALL(planner->order, planner->arcs, planner->departures, planner->on_road);
}

static void swap_holds(route *r, double *other) {
    for (int position = 0; position < r->count; position++) {
        const double hold = r->holds[position];
        r->holds[position] = other[position];
        other[position] = hold;
    }
    retime(r, 0);
}

/* Keep only the holds that hold the route up. One that is just a break is put at its earliest end,
 * so that it asks for the break and for no more. */
static void relax_holds(route *r) {
    const tdtsp_problem *problem = r->proxy->problem;
    const break_times breaks = breaks_on(r);
    for (int position = 1; position < r->count; position++) {
        const progress at = r->sums[position].at;
        double *hold = &r->holds[position];
        if (!problem->waiting || *hold <= at.time + problem->tolerance)
            *hold = 0;
        else if (at.taken < problem->rules.break_count &&
                 fabs(*hold - end_of_breaks(&breaks, at.taken, at.taken + 1, at.time)) <=
                     problem->tolerance)
            *hold = earliest_end(&breaks, at.taken);
    }
    retime(r, 0);
}

/* The labels may take half as much as the cache. */
static tdtsp_status time_roughly(hold_planner *planner, route *r, timing *best) {
    const journey way = {&r->cache->net, planner->order,       planner->arcs, r->count - 1,
                         MOST_SEGMENTS,  .deadline = INFINITY, .care = ROUGH};
    order_labels *labels = &planner->labels;
    watch_labels(labels, r->cache->timer, r->cache->timer->limits->bytes / 2);
    const tdtsp_status status = time_within_shift(labels, &way, INFINITY, best);
    r->cache->steps += 3 * labels->builder.steps;
    if (labels->builder.halted == TDTSP_NO_MEMORY) {
        planner->is_too_large = true;
        free_order_labels(labels);
        *labels = (order_labels){0};
    } else {
        r->cache->failed |= status == TDTSP_NO_MEMORY;
        r->cache->halted |= status == TDTSP_STOPPED;
    }
    return status;
}

void plan_holds(hold_planner *planner, route *r) {
    if (planner->is_too_large || r->cache->halted)
        return;
    for (int position = 0; position < r->count; position++) {
        const road *way = &r->legs[position].onward;
        planner->order[position] = node_at(r, position);
        planner->arcs[position] = (arc){.first = way->first, .count = way->count};
    }
    timing best = {.departures = planner->departures, .on_road = planner->on_road};
    if (time_roughly(planner, r, &best) != TDTSP_OK)
        return;
    const double before = value_of(r);
    swap_holds(r, best.departures);
    relax_holds(r);
    if (value_of(r) > before)
        swap_holds(r, best.departures);
}

double shifted_start(const route *r, double shift) {
    const node_summary *source = &r->proxy->at[0];
    const double start = start_of(r) + shift;
    const double allowed = clamp(start, source->opens, greater(source->closes, source->opens));
    return r->cache->net.grid ? floor(allowed) : allowed;
}

/* How much later the route could start, with less idling and no more warp. */
static double spare_time(const route *r) {
    double idle = 0, slack = INFINITY;
    for (int position = 1; position < r->count; position++) {
        const node_summary *at = &r->proxy->at[node_at(r, position)];
        const double ready = r->sums[position].at.time;
        if (ready <= at->opens + r->cache->net.tolerance) {
            const double left = greater(r->sums[position - 1].at.time, r->holds[position - 1]);
            idle += greater(ready - left - r->legs[position - 1].there.time, 0);
        }
        slack = lesser(slack, idle + at->closes - ready);
    }
    return lesser(idle, slack);
}

static void try_start(route *r, double shift) {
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

void nudge_start(route *r) {
    if (r->proxy->at[0].closes <= r->proxy->at[0].opens)
        return;
    try_start(r, totals(r)->at.warp > 0 ? -totals(r)->at.warp : spare_time(r));
    const double overtime = totals(r)->at.time - start_of(r) - r->proxy->problem->rules.shift;
    if (overtime > 0)
        try_start(r, greater(spare_time(r), overtime));
}
