/* Builds the children of one group of states. */
#ifndef TDTSP_EXPANSION_H
#define TDTSP_EXPANSION_H

#include "labelling/layer.h"
#include "labelling/successors.h"
#include "timing/breaks.h"
#include "walks/relaxation.h"

/* A node that is still to be visited, and the latest time to set out for it. */
typedef struct {
    double deadline;
    int node;
} pending_node;

/* What all workers read. */
typedef struct {
    const tdtsp_network *net;
    const tdtsp_relaxation *relaxation;
    tdtsp_beam beam;
    key_layout keys;
    break_times breaks;
    pending_node *pending; /* a row for each node, most urgent first, ended by the node itself */
    word *heads;           /* for each node, the set that its arcs lead to */
    double *least_exit;    /* by node; to leave it out is an exit too */
    layer current;
} expander;

/* A whole tour. */
typedef struct {
    double cost;
    uint32_t trail; /* to its last node before the sink */
} whole_tour;

typedef struct {
    envelope builder;
    break_room room;
    child_buffer buffer;
    whole_tour best;
    double threshold; /* children of this rank or worse would be dropped */
    remaining_duals duals;
    pruning *prunings; /* by node, for the children of the group in hand */
    row_state rows;
    word *next; /* the nodes that may follow the set in hand; then room for a key */
    char own_cache_lines[CACHE_LINE];
} worker;

/* Fill in an expander whose network, relaxation and beam are set. It must not move from then on. */
bool init_expander(expander *x);
void free_expander(expander *x);

bool init_worker(worker *own, const expander *x);
void free_worker(worker *own);

/* Add the promising children of a group to the worker's buffer; false if memory runs out. */
bool expand_set(const expander *x, worker *own, uint32_t set);

static inline bool ranks_by_bound(const tdtsp_beam *beam) {
    return beam->time_weight == 0 && beam->deadline_weight == 0;
}

#endif
