/* Drives a route that has breaks or a shift.
 *
 * A break is taken where standing anyway holds it, where a hold reaches to its earliest end, or
 * else on or before the trip that would leave it too late. */
#include "tours/route.h"

/* A trip as it is driven. */
typedef struct {
    progress ready;
    double departure;
    int left, arrived; /* the breaks taken by then */
} ruled_trip;

static progress take_break(const break_times *breaks, progress now) {
    const double latest = latest_begin(breaks, now.taken), late = now.time - latest;
    now.warp += late > breaks->tolerance ? late : 0;
    now.time =
        clamp(now.time, earliest_begin(breaks, now.taken), latest) + duration_of(breaks, now.taken);
    now.taken++;
    return now;
}

static bool is_over_by(const break_times *breaks, int index, double time) {
    return index < breaks->count && earliest_end(breaks, index) <= time + breaks->tolerance;
}

/* Take the breaks that fit in the idle time after a trip. */
static void rest_while_idle(const route *r, const break_times *breaks, int i, int j,
                            ruled_trip *trip) {
    const tdtsp_problem *problem = r->proxy->problem;
    const double start = trip->ready.time - problem->service[j];
    if (!is_over_by(breaks, trip->arrived, start) ||
        start > problem->opens[problem->window_offsets[j + 1] - 1] + problem->tolerance)
        return;
    compiler *reader = &r->cache->builder;
    r->cache->steps += 4;
    if (travel_spans(problem, i, j, trip->departure, trip->departure, &reader->travel,
                     &reader->scratch) &&
        reader->travel.count) {
        const double delay = total_duration(breaks, trip->left, trip->arrived);
        trip->ready.taken = taken_by(breaks, trip->arrived,
                                     trip->departure + reader->travel.at->value + delay, start);
    }
}

static bool leaves_room(const break_times *breaks, const ruled_trip *trip) {
    return trip->ready.time <= latest_begin(breaks, trip->ready.taken) + breaks->tolerance;
}

/* The same departure, with as few breaks on the road as leave room for the next. False if there is
 * no such trip in time. */
static bool rest_on_road(const route *r, const break_times *breaks, progress now, int i, int j,
                         ruled_trip *trip) {
    for (int arrived = now.taken + 1;
         is_on_road(breaks, arrived - 1) && is_driven(r->proxy->problem, i, j); arrived++) {
        piece delayed;
        if (trip->departure > latest_begin(breaks, now.taken) + breaks->tolerance ||
            !find_delayed_trip(
                r->cache, i, j,
                delay_by(breaks, now.taken, arrived, trip->departure, trip->departure), &delayed))
            return false;
        trip->ready = arrive_over(r, now, &delayed, trip->departure, j);
        trip->ready.taken = trip->arrived = arrived;
        rest_while_idle(r, breaks, i, j, trip);
        if (leaves_room(breaks, trip))
            return true;
    }
    return false;
}

static inline ruled_trip rest_and_drive(const route *r, progress now, int position, int i, int j,
                                        road *way) {
    const tdtsp_problem *problem = r->proxy->problem;
    const break_times breaks = breaks_on(r);
    double hold = r->holds[position];
    if (position == 0) { /* the shift counts from this hold, so it does not give way */
        if (may_rest_at(&breaks, 0))
            now.taken = taken_by(&breaks, problem->rules.breaks_before, now.time, hold);
        now.time = greater(now.time, hold);
        hold = 0;
    }
    const int taken = now.taken;
    while (is_over_by(&breaks, now.taken, hold))
        now = take_break(&breaks, now);
    r->cache->steps += (uint64_t)(now.taken - taken) / 4;
    for (;; now = take_break(&breaks, now)) {
        ruled_trip trip = {drive_from(r, now, hold, i, j, way),
                           departure_over(r, way, greater(now.time, hold), j), now.taken,
                           now.taken};
        rest_while_idle(r, &breaks, i, j, &trip);
        r->cache->steps++;
        if (!leaves_room(&breaks, &trip) &&
            !(trip.ready.warp == now.warp && rest_on_road(r, &breaks, now, i, j, &trip))) {
            now.warp += may_rest_at(&breaks, i) ? 0 : r->proxy->detour;
            continue;
        }
        if (position == 0 && problem->rules.breaks_after_leaving &&
            trip.departure > now.time + problem->tolerance)
            trip.ready.warp += trip.departure - now.time;
        const double overtime = trip.ready.time - start_of(r) - problem->rules.shift;
        trip.ready.warp += j + 1 == problem->nodes && overtime > problem->tolerance ? overtime : 0;
        return trip;
    }
}

progress drive_by_rules(const route *r, progress now, int position, int i, int j, road *way) {
    return rest_and_drive(r, now, position, i, j, way).ready;
}

void record_timing(const route *r, tdtsp_timing *timing) {
    for (int index = 0; index < r->proxy->problem->rules.break_count; index++)
        timing->on_road[index] = -1;
    for (int position = 0; position + 1 < r->count; position++) {
        road way = r->legs[position].onward;
        const ruled_trip trip =
            rest_and_drive(r, r->sums[position].at, position, node_at(r, position),
                           node_at(r, position + 1), &way);
        timing->departures[position] = trip.departure;
        for (int index = trip.left; index < trip.arrived; index++)
            timing->on_road[index] = position;
    }
    timing->departures[r->count - 1] = totals(r)->at.time;
    timing->cost = cost_of(r);
}
