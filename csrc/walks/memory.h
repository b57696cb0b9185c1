/* What a walk remembers: the ng-routes of Baldacci, Mingozzi and Roberti (2011).
 *
 * At each node a walk remembers which of a few others it has passed, and may not go back to those.
 * A subset of them is an index into the node's values. */
#ifndef TDTSP_MEMORY_H
#define TDTSP_MEMORY_H

#include "network/network.h"

enum { LANES = 8, LANE_BITS = 3 };

typedef struct {
    int count, nodes[TDTSP_MOST_MEMORY];
    int bits; /* of a subset's index: `count`, or enough to fill a vector */
} memory;

typedef enum {
    FORGETS,  /* the head's subset is the same from every subset of the tail's */
    PERMUTES, /* each vector of the tail's subsets maps into one vector of the head's */
    SCATTERS
} link_kind;

/* An arc, as it maps the tail's subset s to the head's: low[s % LANES] + high[s / LANES]. Subsets
 * that hold the head, or a node that must follow it, are barred: by infinity in `barred`, or by a
 * negative entry of `high`. */
typedef struct {
    const int32_t *high;
    link_kind kind;
    int32_t tail, head;
    int32_t place; /* the head's */
    int32_t low[LANES];
    float barred[LANES];
} link;

/* From a row of nodes that is filled up with -1. */
memory make_memory(const int32_t *nodes);

/* Where a node stands in the memory, or -1. */
int position_in(const memory *at, int node);

/* Fill in a link whose ends are set. `high` has room for a number a vector of the tail's. */
void map_subsets(const tdtsp_network *net, link *over, const memory *tail, const memory *head,
                 int32_t *high);

static inline int vectors_of(const memory *at) {
    return 1 << (at->bits - LANE_BITS);
}

/* The head's subset after a link, or -1 if it is barred. */
static inline int32_t subset_after(const link *over, int32_t subset) {
    int32_t high = over->high[subset / LANES];
    return high < 0 || over->barred[subset % LANES] > 0 ? -1 : high + over->low[subset % LANES];
}

#endif
