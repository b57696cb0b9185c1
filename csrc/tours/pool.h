/* Orders that were found, and a pool of the best that differ from each other. */
#ifndef TDTSP_POOL_H
#define TDTSP_POOL_H

#include "tours/route.h"

enum { POOL_SIZE = 8 };

typedef struct {
    int32_t *order;
    double *holds;
    tdtsp_timing timing; /* its cost is infinity if there is no order */
} plan;

typedef struct {
    plan plans[POOL_SIZE]; /* the cheapest first */
    int count;
    const tdtsp_problem *problem;
    int32_t *next; /* by node; working space */
} pool;

bool init_plan(plan *p, const tdtsp_problem *problem);
void free_plan(plan *p);
void copy_plan(plan *to, const plan *from, const tdtsp_problem *problem);
void copy_timing(tdtsp_timing *to, const tdtsp_timing *from, const tdtsp_problem *problem);
void record_plan(plan *p, const route *r);

bool init_pool(pool *elite, const tdtsp_problem *problem);
void free_pool(pool *elite);

/* Add a plan, in the place of one that is much like it and dearer, or else of the dearest. */
void add_to_pool(pool *elite, const plan *found);

void remove_from_pool(pool *elite, int index);

#endif
