/* Local search: the moves that change two or three arcs, around the nodes that are unsettled. */
#ifndef TDTSP_DESCENT_H
#define TDTSP_DESCENT_H

#include "tours/route.h"

typedef struct {
    route *r;
    leg *spare;
    int32_t *unsettled; /* a stack of nodes */
    int waiting;
    bool *is_unsettled; /* by node */
} descent;

bool init_descent(descent *d, route *r);
void free_descent(descent *d);

static inline void unsettle(descent *d, int node) {
    if (!d->is_unsettled[node]) {
        d->is_unsettled[node] = true;
        d->unsettled[d->waiting++] = node;
    }
}

static inline void unsettle_all(descent *d) {
    for (int position = 0; position < d->r->count; position++)
        unsettle(d, node_at(d->r, position));
}

/* Make a move, whatever it costs, and unsettle the nodes whose arcs it changes. */
void force_move(descent *d, const move *m);

/* Make improving moves until every node is settled, or the cache has counted `last_step`. */
void descend(descent *d, uint64_t last_step);

/* The reversal of the run between two cuts; a cut lies after the position that it names. */
static inline move reversal(int i, int j) {
    return (move){i + 1, j, 1, {{j, i + 1}}};
}

#endif
