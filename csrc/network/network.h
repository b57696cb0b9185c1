/* The canonical network's layout, and look-ups on one arc. */
#ifndef TDTSP_NETWORK_H
#define TDTSP_NETWORK_H

#include "rules/clock.h"
#include "rules/linear.h"
#include "rules/loads.h"
#include "rules/visits.h"
#include "support/bitset.h"

/* A closed range of departures over which ready time and cost are linear. An arc's pieces are in
 * order and overlap only at their ends; on a grid the ends are integers. */
typedef struct {
    double from, to;
    double ready, ready_slope; /* values are those at `from` */
    double cost, cost_slope;
    double soonest, cheapest; /* the least ready time and cost of this piece and all later ones */
} piece;

typedef struct {
    size_t first, count; /* its pieces */
    double least_travel; /* the least ready time minus departure */
    double least_cost, least_unfolded;
} arc;

struct tdtsp_network {
    const tdtsp_problem *problem; /* on this network's clock */
    tdtsp_problem without_times;  /* what `problem` points to if the clock counts stops */
    int nodes, words;
    bool waiting, grid;
    double tolerance;
    tdtsp_network_facts facts;
    arc *arcs;
    size_t arcs_per_tail; /* `nodes`; or 0 for one order's arcs, which their heads tell apart */
    LIST(piece) pieces;
    word *mandatory;    /* the nodes that no tour of this network leaves out */
    word *predecessors; /* a set for each node: those that come before it, if at all */
    double *earliest;   /* by node: the earliest ready time */
    double *latest;     /* by node: the latest departure */
    /* [i][k]: the latest departure from i that still reaches k, by any path. NULL until tightened.
     */
    double *reach_by;
};

/* A network with no arcs yet and the settings, precedences and times of `like` (NULL: none). */
tdtsp_network *network_new(int nodes, const tdtsp_network *like);

/* As network_new, with room only for the arcs of one order. */
tdtsp_network *network_for_order(int nodes);

/* Append to `net` the arc's pieces in `source` between two departures, keeping them in order. */
bool copy_departures(tdtsp_network *net, const tdtsp_network *source, int i, int j, double from,
                     double to);

/* Bring an arc's `soonest`, `cheapest` and least values up to date with its pieces. */
void summarise_arc(tdtsp_network *net, arc *road);

size_t network_bytes(const tdtsp_network *net);

/* Those of the network's tours. */
break_times breaks_of(const tdtsp_network *net);

/* The least that a tour adds to a row on a matrix when it leaves the node, or leaves it out. */
double least_weight(const tdtsp_network *net, int row, int node);

static inline size_t pair(const tdtsp_network *net, int i, int j) {
    return (size_t)i * (size_t)net->nodes + (size_t)j;
}

static inline arc *arc_of(const tdtsp_network *net, int i, int j) {
    return &net->arcs[(size_t)i * net->arcs_per_tail + (size_t)j];
}

static inline bool has_arc(const tdtsp_network *net, int i, int j) {
    return arc_of(net, i, j)->count > 0;
}

static inline word *predecessors_of(const tdtsp_network *net, int node) {
    return &net->predecessors[(size_t)node * (size_t)net->words];
}

static inline bool precedes(const tdtsp_network *net, int a, int b) {
    return contains(predecessors_of(net, b), a);
}

static inline bool is_mandatory(const tdtsp_network *net, int node) {
    return contains(net->mandatory, node);
}

static inline double skip_cost(const tdtsp_network *net, int node) {
    return is_mandatory(net, node) ? INFINITY : net->problem->rules.skip_cost[node];
}

static inline double reach_by(const tdtsp_network *net, int i, int k) {
    return net->reach_by ? net->reach_by[pair(net, i, k)] : INFINITY;
}

/* With what the tolerance on times may add. */
static inline double longest_shift(const tdtsp_network *net) {
    return net->problem->rules.shift + 4 * net->tolerance;
}

static inline bool may_wait_at(const tdtsp_network *net, int node) {
    return net->waiting || node == 0;
}

static inline piece *begin_of(const tdtsp_network *net, const arc *road) {
    return net->pieces.at + road->first;
}

static inline piece *end_of(const tdtsp_network *net, const arc *road) {
    return begin_of(net, road) + road->count;
}

static inline double ready_at(const piece *p, double time) {
    return p->ready + p->ready_slope * (time - p->from);
}

static inline double cost_at(const piece *p, double time) {
    return p->cost + p->cost_slope * (time - p->from);
}

/* The least cost of a trip, whatever breaks it holds; or infinity. */
static inline double least_cost(const tdtsp_network *net, int i, int j) {
    const arc *road = arc_of(net, i, j);
    return road->count ? road->least_cost - rebate_at(&net->problem->rules, j) : INFINITY;
}

/* The first piece that has not ended by `time`, or the end. */
static inline const piece *piece_from(const tdtsp_network *net, const arc *road, double time) {
    const piece *low = begin_of(net, road);
    time -= net->tolerance;
    for (size_t count = road->count; count > 0;) {
        size_t half = count / 2;
        bool ended = low[half].to < time;
        low += ended ? half + 1 : 0;
        count = ended ? count - half - 1 : half;
    }
    return low;
}

/* Narrow the range [*from, *to] to [low, high]; false if nothing is left. A miss within the
 * tolerance leaves the nearest point of the range. */
static inline bool narrow(double *from, double *to, double low, double high, double tolerance) {
    if (low > *to + tolerance || high < *from - tolerance || low > high + tolerance)
        return false;
    *from = clamp(low, *from, *to);
    *to = clamp(high, *from, *to);
    return true;
}

/* Narrow the range to where the line through (*from, value) is at most `limit`. */
static inline bool narrow_below(double *from, double *to, double value, double slope, double limit,
                                double tolerance) {
    double last = value + slope * (*to - *from);
    if (greater(value, last) <= limit + tolerance)
        return true;
    if (lesser(value, last) > limit + tolerance)
        return false;
    double crossing = clamp(*from + (limit - value) / slope, *from, *to);
    *(slope > 0 ? to : from) = crossing;
    return true;
}

/* Round a range inward to the grid; false if it holds no grid time. */
static inline bool snap_inward(double *from, double *to, double tolerance) {
    *from = ceil(*from - tolerance);
    *to = floor(*to + tolerance);
    return *from <= *to;
}

/* Cut a piece down to a range inside it; false if nothing is left. */
static inline bool cut_piece(const tdtsp_network *net, piece *p, double from, double to) {
    if (net->grid && !snap_inward(&from, &to, net->tolerance))
        return false;
    p->ready = ready_at(p, from);
    p->cost = cost_at(p, from);
    p->from = from;
    p->to = to;
    return true;
}

/* The FIFO envelope: the earliest ready time at j over departures from `time` on, or infinity. */
static inline double soonest_ready(const tdtsp_network *net, int i, int j, double time) {
    const arc *road = arc_of(net, i, j);
    const piece *p = piece_from(net, road, time), *end = end_of(net, road);
    if (p == end)
        return INFINITY;
    double own = ready_at(p, p->ready_slope < 0 ? p->to : clamp(time, p->from, p->to));
    return p + 1 < end ? lesser(own, p[1].soonest) : own;
}

/* The last departure from i that is ready at j by `deadline`, or minus infinity. */
double last_departure(const tdtsp_network *net, int i, int j, double deadline);

#endif
