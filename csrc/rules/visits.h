/* The first primitive: which nodes a tour must visit, and which only after others. */
#ifndef TDTSP_VISITS_H
#define TDTSP_VISITS_H

#include "support/support.h"

static inline bool may_skip(const tdtsp_problem *problem, int node) {
    return problem->rules.skip_cost[node] < INFINITY;
}

/* Whether b is visited only after a, which might otherwise be left out. */
static inline bool depends_on(const tdtsp_problem *problem, int b, int a) {
    return may_skip(problem, b) && may_skip(problem, a) &&
           problem->precedes[(size_t)a * (size_t)problem->nodes + (size_t)b];
}

static inline int length_of(const int32_t *order, int nodes) {
    int length = 1;
    while (order[length - 1] != nodes - 1)
        length++;
    return length;
}

#endif
