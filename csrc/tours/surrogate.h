/* A surrogate for the problem, in which time stands still: what each trip typically takes and
 * costs.
 *
 * It ranks neighbours and screens moves. It decides nothing, so it need not be right. */
#ifndef TDTSP_SURROGATE_H
#define TDTSP_SURROGATE_H

#include "network/compile.h"

enum { NEIGHBOURS = 12 };

/* From leaving one node to being ready at the next. */
typedef struct {
    float time, cost;
} typical_trip;

typedef struct {
    double opens, closes; /* the first and the last time of being ready */
    double due;           /* being ready later costs `late_rate` */
    double late_rate, waiting_rate;
    bool has_gaps;     /* between several windows */
    int32_t partner;   /* the only node that it is ordered against, as by one parcel; or 0 */
    int32_t companion; /* the next in the ring of those that are visited whenever it is */
    int32_t choice;    /* a row that allows one of its nodes, this among them; or -1 */
    int32_t next[NEIGHBOURS], previous[NEIGHBOURS]; /* the likeliest first */
} node_summary;

typedef struct {
    const tdtsp_problem *problem;
    int nodes;
    int neighbours;      /* of each node, either way */
    typical_trip *trips; /* a matrix */
    node_summary *at;    /* by node */
    double day;
    double trip_time, trip_cost; /* of a short trip; both are positive */
    double detour;               /* the time that a missing arc is taken to lose */
    double variation; /* by how much the cost of a short trip may differ from the surrogate */
    bool has_rules;   /* hours, due times, or any other */
    bool is_plain;    /* it has none, and time seems to play no part either */

    LIST(int32_t) optional; /* the nodes that may be left out */
    double *worth;          /* by node: its skip cost, and those of the nodes that depend on it */
    double prize;           /* a typical worth; 0 if there is none */
    double *load_times;     /* by good: the warp that a unit too much or too little counts as */
    int arc_rows;           /* the linear rows on matrices, and one for all zones */
    bool has_pairs, has_companions;
    bool has_borders;    /* between zones or trips */
    bool has_time_rules; /* breaks or a shift */

    /* The precedences that were given: by node, where its predecessors end in `before`. */
    size_t *before_ends;
    LIST(int32_t) before;
    word *predecessors;      /* a set for each node, with those that follow from the given ones */
    LIST(int32_t) forbidden; /* paths, each after its length */
} surrogate;

tdtsp_status build_surrogate(surrogate *proxy, const tdtsp_problem *problem, double day,
                             watch *timer);
void free_surrogate(surrogate *proxy);
size_t surrogate_bytes(const surrogate *proxy);

/* Choose the neighbours by the surrogate, and by a matrix of reduced costs unless that is NULL. So
 * may the timer be. */
tdtsp_status rank_neighbours(surrogate *proxy, const double *reduced_costs, watch *timer);

static inline typical_trip trip_between(const surrogate *proxy, int i, int j) {
    return proxy->trips[(size_t)i * (size_t)proxy->nodes + (size_t)j];
}

/* Whether the node has hours or a due time within the day. */
static inline bool is_timed(const surrogate *proxy, int node) {
    const node_summary *at = &proxy->at[node];
    return lesser(at->closes, at->due) < proxy->day || opening(proxy->problem, node) > 0 ||
           at->has_gaps;
}

/* The times of being ready within one window. */
typedef struct {
    double opens, closes;
} hours;

/* The first window that has not closed by then, or else the last. */
static inline hours hours_for(const surrogate *proxy, int node, double ready) {
    if (!proxy->at[node].has_gaps)
        return (hours){proxy->at[node].opens, proxy->at[node].closes};
    const tdtsp_problem *problem = proxy->problem;
    const double service = problem->service[node];
    const size_t first = (size_t)problem->window_offsets[node];
    const size_t others = (size_t)problem->window_offsets[node + 1] - first - 1;
    const size_t k =
        first + count_up_to(problem->closes + first, others, ready - service - problem->tolerance);
    return (hours){problem->opens[k] + service, problem->closes[k] + service};
}

static inline bool comes_before(const surrogate *proxy, int a, int b) {
    return contains(proxy->predecessors + (size_t)b * (size_t)words_for(proxy->nodes), a);
}

static inline const int32_t *first_before(const surrogate *proxy, int node) {
    return proxy->before.at + (node ? proxy->before_ends[node - 1] : 0);
}

static inline const int32_t *end_before(const surrogate *proxy, int node) {
    return proxy->before.at + proxy->before_ends[node];
}

#endif
