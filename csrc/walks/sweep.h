/* The backward min-plus sweep: from every vertex and subset, the cheapest walk to the sink.
 *
 * The value m of a place's bucket b says that finishing from the time b + y, in buckets and for y
 * up to 2, costs at least m + slope y. Any slopes give true bounds, but where waiting is allowed
 * they must not be negative. The source has none. Where tours need not wait, that holds for y over
 * 1 only if they leave at once, which spares the walks a way to gain from rounding. */
#ifndef TDTSP_SWEEP_H
#define TDTSP_SWEEP_H

#include "walks/graph.h"

/* What it earns to slip from a bucket into the next; neither is positive where walks may wait. */
typedef struct {
    float waiting;  /* from the end of this bucket on */
    float spilling; /* for an arrival that is really in the next */
} slippage;

typedef struct {
    double paces[2]; /* the seconds for a unit of work of late: on one thread, and on all */
    int sweeps;
} sweep_times;

typedef struct {
    const walk_graph *graph;
    bool vectorised;
    sweep_times measured[2]; /* by `whole` */
    bool whole;              /* the sweep is over all edges, and not just the near ones */
    float nearness; /* if finite, a whole sweep takes for near what is within this of the best */
    size_t near_edges;
    float *slopes;     /* by slot of level 0: the price of a tick */
    float shift_slope; /* the same of the start and the finish */
    slippage *slips;   /* by slot of level 0; barred by infinity where they cannot be */
    float *block;  /* holds the values, from the start of a cache line, and then the running ones */
    float *values; /* the least priced cost to the sink, rounded down */
    float *least;  /* by slot: the value of the empty subset, which no other's is below */
    /* By place, its running values: for the latest bucket and each subset, that of leaving in it or
     * later; of doing so from its start; and of having spilled into it. */
    float **running_at;
} sweeper;

bool init_sweeper(sweeper *s, const walk_graph *graph, bool portable);
void free_sweeper(sweeper *s);

/* Make room for the values, once the graph's memories are set. False if memory runs out. */
bool make_room_for_values(sweeper *s);

/* Compute all values from the edges' prices and the slips; false if memory runs out. They are
 * bounds only after a whole sweep. */
bool sweep(sweeper *s, int threads);

/* The work of a sweep on one thread. */
double sweep_work(const sweeper *s, bool whole);

static inline uint32_t edges_to_sweep(const sweeper *s, fan out) {
    return s->whole ? out.count : out.near;
}

static inline void prefetch_fan(const sweeper *s, fan out) {
    prefetch_edges(out, edges_to_sweep(s, out));
}

static inline slippage slips_at(const sweeper *s, const vertex *v) {
    return s->slips[slot_at(place_at(s->graph, v), v->bucket)];
}

static inline const float *values_at(const sweeper *s, uint32_t slot) {
    return s->values + s->graph->first_value[slot];
}

static inline float least_float(float a, float b) {
    return a < b ? a : b;
}

#endif
