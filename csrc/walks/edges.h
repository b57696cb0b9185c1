/* The departures of one arc within one bucket of time, as edges that are true to a line.
 *
 * Within a bucket, the cost of finishing is bounded by a value plus a slope times the time. So an
 * edge keeps two corners, the first departure and the last, and is priced at the cheaper. What a
 * walk gains by rounding its time is then paid back at that slope. */
#ifndef TDTSP_EDGES_H
#define TDTSP_EDGES_H

#include "network/network.h"
#include "timing/completion.h"

typedef struct {
    double width, per_time;
    double tolerance;
    double extent; /* from a bucket's first departure to its last */
    bool waits;    /* the tours that matter may stand for longer than an edge's two buckets */
    bool sharp;    /* a bucket holds only one time that matters, so nothing is rounded */
} bucketing;

typedef struct {
    float cost;
    uint16_t leaves;  /* ticks into the departure's bucket */
    uint16_t arrives; /* ticks from the start of the arrival's bucket; up to two buckets */
} corner;

typedef struct {
    uint32_t link;
    uint32_t target; /* the slot of the vertex that it leads to */
    int32_t bucket;  /* of the arrival */
    float price;     /* of the cheaper corner, less what the multipliers pay; rounded down */
    corner corners[2];
} edge;

typedef LIST(edge) edge_list;

/* An arc whose buckets are read from the last to the first. */
typedef struct {
    const piece *begin, *cursor; /* the cursor is the last piece that may still be of use */
    uint32_t link;
    uint32_t first_target;           /* in the head's first bucket */
    int first_arrival, last_arrival; /* the head's buckets */
    bool to_sink;                    /* which has one slot for them all */
} arc_reader;

bucketing make_bucketing(const tdtsp_network *net, double width);

/* Append the arc's edges for the buckets from `last` down to `first`, each to its own list from
 * `out` on. False if memory runs out. */
bool read_edges(arc_reader *in_hand, const bucketing *grid, int last, int first, edge_list *out);

static inline int bucket_at(const bucketing *grid, double time) {
    return (int)((time + grid->tolerance) * grid->per_time); /* no time is negative */
}

#endif
