/* Compiles arcs one at a time, for a whole network or for a search that needs only a few. */
#ifndef TDTSP_COMPILE_H
#define TDTSP_COMPILE_H

#include "network/profile.h"

typedef struct {
    const tdtsp_problem *problem;
    tdtsp_network *net; /* receives the pieces */
    spans travel, tolls, scratch;
    double *paid; /* the waiting cost accrued by each of the problem's rate_times */
    /* By node, from the windows alone: when it may be left, and left for. */
    double *leave_by, *approach_from;
    int tail, head;
    arc *road;             /* from the tail to the head */
    double latest_arrival; /* of the arc's departures so far */
    double last_opening;   /* of any node */
    watch *timer;
    size_t held;      /* bytes that count against the limit, beside the pieces */
    size_t copies;    /* of the pieces, for which there must be room */
    size_t unwatched; /* steps since the limits were last checked */
    tdtsp_status halted;
} compiler;

/* Give `net` the problem's rules of timing, and get ready to add pieces to it. Close the compiler
 * whatever the status. */
tdtsp_status open_compiler(compiler *c, const tdtsp_problem *problem, tdtsp_network *net,
                           watch *timer);
void close_compiler(compiler *c);

/* Append the pieces of the arc from i to j, and describe them in *road. */
tdtsp_status compile_arc(compiler *c, int i, int j, arc *road);

/* W(time): what waiting at the node has cost by then. */
double waiting_paid(const compiler *c, int node, double time);

static inline double opening(const tdtsp_problem *problem, int node) {
    return problem->opens[problem->window_offsets[node]];
}

static inline double closing(const tdtsp_problem *problem, int node) {
    return problem->closes[problem->window_offsets[node + 1] - 1];
}

static inline double earliest_ready(const tdtsp_problem *problem, int node) {
    return greater(opening(problem, node) + problem->service[node], 0);
}

/* A node that closes before another opens comes first, whatever the roads, if at all. */
static inline bool must_precede(const tdtsp_problem *problem, int a, int b) {
    const int sink = problem->nodes - 1;
    return a != b &&
           (a == 0 || b == sink ||
            problem->precedes[(size_t)a * (size_t)problem->nodes + (size_t)b] ||
            (a != sink && closing(problem, a) + problem->clearance < opening(problem, b)));
}

#endif
