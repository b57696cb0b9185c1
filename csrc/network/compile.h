/* Compiles arcs one at a time, for a whole network or for a search that needs only a few. */
#ifndef TDTSP_COMPILE_H
#define TDTSP_COMPILE_H

#include "network/profile.h"

/* The trips that leave within a range, are so much longer, and then arrive no sooner than a time.
 */
typedef struct {
    double from, to, duration, first_arrival;
} trip_delay;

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
    trip_delay delay;      /* of the arc in hand */
    watch *timer;          /* or NULL */
    size_t held;           /* bytes that count against the limit, beside the pieces */
    size_t copies;         /* of the pieces, for which there must be room */
    size_t unwatched;      /* steps since the limits were last checked */
    tdtsp_status halted;
} compiler;

/* Give `net` the problem's rules of timing, and get ready to add pieces to it. Close the compiler
 * whatever the status. */
tdtsp_status open_compiler(compiler *c, const tdtsp_problem *problem, tdtsp_network *net,
                           watch *timer);
void close_compiler(compiler *c);

/* Append the pieces of the arc from i to j, and describe them in *road. */
tdtsp_status compile_arc(compiler *c, int i, int j, arc *road);

/* The same for trips that are delayed by breaks on the road. */
tdtsp_status compile_delayed_arc(compiler *c, int i, int j, trip_delay delay, arc *road);

/* That of the breaks from `first` up to `end`, on the trips that leave within a range. */
static inline trip_delay delay_by(const break_times *breaks, int first, int end, double from,
                                  double to) {
    return (trip_delay){from, lesser(to, latest_begin(breaks, first)),
                        total_duration(breaks, first, end), earliest_end(breaks, end - 1)};
}

/* Whether there is any road between the two nodes to take a break on. */
static inline bool is_driven(const tdtsp_problem *problem, int i, int j) {
    return problem->stop_of[j] >= 0 && problem->stop_of[j] != problem->stop_of[i];
}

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
