/* An order under change, driven with plain numbers.
 *
 * The vehicle leaves each position as soon as it is ready, but not before that position's hold.
 * Where it is too late for an arc it goes back in time, and pays a penalty for how far: the time
 * warp of Nagata, Braysy and Dullaert (2010). An order without warp can be driven as it stands. */
#ifndef TDTSP_ROUTE_H
#define TDTSP_ROUTE_H

#include "tours/arc_cache.h"
#include "tours/surrogate.h"

/* The vehicle on being ready at a position. */
typedef struct {
    double time, paid, warp;
    double overdue; /* the part of `paid` that is for being late */
    int taken;      /* breaks */
} progress;

/* A position: its node, and the arc to the next. */
typedef struct {
    int32_t node;
    road onward;
    typical_trip there, back;
} leg;

/* Sums over the positions up to one, from which any part of the order is priced in a few steps. */
typedef struct {
    progress at;
    double time, cost;           /* by the surrogate */
    double time_back, cost_back; /* of the same trips, made in reverse */
    double rate;                 /* what it costs for the nodes to be a unit of time later */
    double moment;               /* each node's rate times its time and time_back */
} tally;

typedef struct {
    const surrogate *proxy;
    arc_cache *cache;
    int count;         /* of positions; nodes may be left out for a while */
    leg *legs;         /* by position */
    tally *sums;       /* by position */
    double *holds;     /* by position */
    int32_t *position; /* by node; -1 if it is left out */
    int changed_from;  /* positions before it are as at the last copy */
    int broken;        /* the forbidden paths that it holds */
    double skipped;    /* the cost of the optional nodes that are left out */
    double excess;     /* over the capacity and the linear rows, as warp */
    double *carried;   /* by position and good: the sum of the loads */
    /* By position, then by row on a matrix and last for the entries of all zones: the sum of the
     * arcs up to it, and of their reverses. */
    struct two_ways {
        double there, back;
    } *weights;
    double *visit_sums; /* by row on visits; and by zone, how many of its nodes are visited */
    int zones;          /* that are visited */
    double penalty;     /* for a unit of warp */
    /* So much of the surrogate's cost is added to the true one. It shortens the parts of an order
     * where a detour is free for now, such as before a wait, and so makes room for more. */
    double surrogate_weight;
    bool warps_into_gaps; /* to be just too late for a window counts as warp, if another follows */
} route;

/* Positions from one to another; in reverse if `from` is the greater. */
typedef struct {
    int from, to;
} run;

/* The positions from `first` to `last` are replaced by these runs of them. */
typedef struct {
    int first, last, count;
    run runs[3];
} move;

bool init_route(route *r, const surrogate *proxy, arc_cache *cache);
void free_route(route *r);

/* Make `to` the same as `from`; they differ only from the earlier of their `changed_from` on. */
void copy_route(route *to, route *from);

/* Take an order, and the holds if they are not NULL. */
void load_route(route *r, const int32_t *order, const double *holds);

/* Bring the arcs that leave the positions from `first` to `last` up to date with their nodes. */
void connect_legs(route *r, int first, int last);

/* Drive on from a position that is up to date. */
void retime(route *r, int position);

/* Take out the nodes whose position has been set to -1. */
void close_gaps(route *r);

/* `spare` has room for a leg a position. */
void make_move(route *r, const move *m, leg *spare);

/* Whether a node that it depends on is left out. */
bool lacks_a_predecessor(const route *r, int node);

bool keeps_precedences(const route *r, const move *m);

/* How many forbidden paths the order holds after the move, which may be NULL. */
int count_broken(const route *r, const move *m);

progress drive_nowhere(const route *r, progress now, int i, int j);

/* The last piece that is in time for an earlier window, if `p` waits long for the next and the
 * vehicle is only a little too late; or else `p`. */
const piece *piece_before_gap(const route *r, const road *way, const piece *p, double time);

static inline const piece *piece_to(const route *r, road *way, double time, int j) {
    const piece *p = piece_for(r->cache, way, time);
    return r->proxy->at[j].has_gaps && r->warps_into_gaps && p->ready_slope == 0
               ? piece_before_gap(r, way, p, time)
               : p;
}

/* When a vehicle that would leave for j at this time does. */
static inline double departure_over(const route *r, road *way, double time, int j) {
    const piece *p = way->count ? piece_to(r, way, time, j) : NULL;
    return p ? clamp(time, p->from, p->to) : time;
}

static inline progress arrive_over(const route *r, progress now, const piece *p, double time,
                                   int j) {
    const node_summary *head = &r->proxy->at[j];
    now.paid += cost_at(p, time);
    now.time = ready_at(p, time);
    if (now.time > head->due)
        now.overdue += head->late_rate * (now.time - head->due);
    return now;
}

/* Drive from i to j over `way`, and leave no earlier than `hold` unless that is too late. */
static inline progress drive_from(const route *r, progress now, double hold, int i, int j,
                                  road *way) {
    const double tolerance = r->cache->net.tolerance;
    if (!way->count)
        return drive_nowhere(r, now, i, j);
    double time = greater(now.time, hold);
    const piece *p = piece_to(r, way, time, j);
    if (time > p->to) {
        const double late = now.time - p->to; /* a hold gives way */
        now.warp += late > tolerance ? late : 0;
        time = p->to;
    } else if (time < p->from) {
        const double early = p->from - time;
        now.warp += early > tolerance && !may_wait_at(&r->cache->net, i) ? early : 0;
        time = p->from;
    }
    return arrive_over(r, now, p, time, j);
}

static inline double start_of(const route *r) {
    return greater(r->holds[0], r->proxy->at[0].opens);
}

static inline break_times breaks_on(const route *r) {
    return breaks_for(r->proxy->problem, start_of(r), start_of(r));
}

/* As drive, where there are breaks or a shift. */
progress drive_by_rules(const route *r, progress now, int position, int i, int j, road *way);

/* Of a route that is on time. */
void record_timing(const route *r, tdtsp_timing *timing);

/* Drive from the node at a position, which is i, to j. */
static inline progress drive(const route *r, progress now, int position, int i, int j, road *way) {
    const progress ready = drive_from(r, now, r->holds[position], i, j, way);
    if (!r->proxy->has_time_rules)
        return ready;
    const break_times breaks = breaks_on(r);
    const bool is_inner = position > 0 && j + 1 < r->proxy->nodes;
    const bool is_break_near =
        now.taken < breaks.count && greater(ready.time, r->holds[position]) >=
                                        earliest_begin(&breaks, now.taken) - breaks.tolerance;
    return is_inner && !is_break_near ? ready : drive_by_rules(r, now, position, i, j, way);
}

static inline const tally *totals(const route *r) {
    return &r->sums[r->count - 1];
}

static inline double warp_of(const route *r) {
    return totals(r)->at.warp + r->broken * r->proxy->detour + r->excess;
}

static inline bool is_on_time(const route *r) {
    return warp_of(r) == 0;
}

static inline double cost_of(const route *r) {
    return totals(r)->at.paid + r->skipped;
}

/* What the search minimises. */
static inline double value_of(const route *r) {
    return cost_of(r) + r->surrogate_weight * totals(r)->cost + r->penalty * warp_of(r);
}

/* What a short trip adds to that. */
static inline double value_of_trip(const route *r) {
    return (1 + r->surrogate_weight) * r->proxy->trip_cost;
}

static inline int node_at(const route *r, int position) {
    return r->legs[position].node;
}

#endif
