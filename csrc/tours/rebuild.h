/* Ruin and recreate: nodes leave the route, and come back one by one where they fit best. */
#ifndef TDTSP_REBUILD_H
#define TDTSP_REBUILD_H

#include "tours/cargo.h"
#include "tours/descent.h"

typedef struct {
    descent *search; /* is told of every node whose arcs change */
    uint64_t *random;
    int32_t *absent; /* the nodes that wait to be put back */
    int missing;
    double *slack;       /* by position: how much later it could be ready, with no more warp */
    load_profile *loads; /* by position and good */
    double *priorities;  /* by node; working space */
} rebuilder;

bool init_rebuilder(rebuilder *b, descent *search, uint64_t *random);
void free_rebuilder(rebuilder *b);

/* Leave only the source and the sink, with the start held until the given time. */
void remove_all(rebuilder *b, double start);

/* Take out about `wanted` nodes, in runs near one node (Christiaens and Vanden Berghe, 2020).
 * Some of the optional nodes that were left out before get another chance. */
void remove_near(rebuilder *b, int node, int wanted);

/* Take out the nodes that a cross of two orders has put out of their times, or before one that must
 * come first. */
void remove_misplaced(rebuilder *b);

/* Put the nodes back, or leave them out if that is cheaper, until all are dealt with or the cache
 * has counted `last_step`. */
void reinsert(rebuilder *b, uint64_t last_step);

#endif
