/* Drives a route that has breaks or a shift.
 *
 * A break is taken where standing anyway holds it, where a hold reaches to its earliest end, or
 * else before the trip that would leave it too late. */
#include "timing/breaks.h"
#include "tours/route.h"

static progress take_break(const route *r, progress now) {
    const tdtsp_break *rest = &r->map->problem->rules.breaks[now.taken++];
    const double late = now.time - rest->latest;
    now.warp += late > r->roads->net.tolerance ? late : 0;
    now.time = clamp(now.time, rest->earliest, rest->latest) + rest->duration;
    return now;
}

static bool is_asked_for(const tdtsp_problem *problem, int index, double hold) {
    return index < problem->rules.break_count &&
           end_of_break(problem, index, -INFINITY) <= hold + problem->tolerance;
}

/* The breaks that have been taken once the idle time after a trip is over. */
static int taken_after_idling(const route *r, progress ready, int i, int j, double departure) {
    const tdtsp_problem *problem = r->map->problem;
    const double start = ready.time - problem->service[j];
    if (!is_asked_for(problem, ready.taken, start) ||
        start > problem->opens[problem->window_offsets[j + 1] - 1] + problem->tolerance)
        return ready.taken;
    compiler *reader = &r->roads->builder;
    r->roads->steps += 4;
    if (!travel_spans(problem, i, j, departure, departure, &reader->travel, &reader->scratch) ||
        !reader->travel.count)
        return ready.taken;
    return taken_by(problem, ready.taken, departure + reader->travel.at->value, start);
}

/* *rested receives the time from which the vehicle would leave. */
static inline progress rest_and_drive(const route *r, progress now, int position, int i, int j,
                                      road *way, double *rested) {
    const tdtsp_problem *problem = r->map->problem;
    const double tolerance = problem->tolerance;
    double hold = r->holds[position];
    if (position == 0) { /* the shift counts from this hold, so it does not give way */
        now.taken = taken_by(problem, 0, now.time, hold);
        now.time = greater(now.time, hold);
        hold = 0;
    }
    const int taken = now.taken;
    while (is_asked_for(problem, now.taken, hold))
        now = take_break(r, now);
    r->roads->steps += (uint64_t)(now.taken - taken) / 4;
    for (;; now = take_break(r, now)) {
        progress ready = drive_from(r, now, hold, i, j, way);
        *rested = greater(now.time, hold);
        ready.taken = taken_after_idling(r, ready, i, j, *rested);
        r->roads->steps++;
        if (ready.time > break_deadline(&problem->rules, ready.taken) + tolerance)
            continue;
        const double overtime = ready.time - start_of(r) - problem->rules.shift;
        ready.warp += j + 1 == problem->nodes && overtime > tolerance ? overtime : 0;
        return ready;
    }
}

progress drive_by_rules(const route *r, progress now, int position, int i, int j, road *way) {
    return rest_and_drive(r, now, position, i, j, way, &(double){0});
}

double departure_from(const route *r, int position) {
    const progress now = r->sums[position].at;
    if (position + 1 == r->count)
        return now.time;
    road way = r->legs[position].onward;
    double time = greater(now.time, r->holds[position]);
    if (r->map->has_time_rules)
        rest_and_drive(r, now, position, node_at(r, position), node_at(r, position + 1), &way,
                       &time);
    const piece *p = piece_for(r->roads, &way, time);
    if (r->map->at[node_at(r, position + 1)].has_gaps && r->warps_into_gaps && p->ready_slope == 0)
        p = piece_before_gap(r, &way, p, time);
    return clamp(time, p->from, p->to);
}
