/* Orders that were found, and a pool of the best that differ from each other. */
#ifndef TDTSP_POOL_H
#define TDTSP_POOL_H

#include "tours/route.h"

enum { POOL_SIZE = 8 };

typedef struct {
    int32_t *order;
    double *holds;
    double *departures; /* by position, and last the finish */
    double cost;        /* infinity if there is no order */
} plan;

typedef struct {
    plan plans[POOL_SIZE]; /* the cheapest first */
    int count, nodes;
    int32_t *next; /* by node; working space */
} pool;

bool init_plan(plan *p, int nodes);
void free_plan(plan *p);
void copy_plan(plan *to, const plan *from, int nodes);
void record_plan(plan *p, const route *r);

bool init_pool(pool *elite, int nodes);
void free_pool(pool *elite);

/* Add a plan, in the place of one that is much like it and dearer, or else of the dearest. */
void add_to_pool(pool *elite, const plan *found);

void remove_from_pool(pool *elite, int index);

#endif
