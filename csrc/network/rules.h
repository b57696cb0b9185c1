/* What the rules of a problem say of its nodes and paths, whatever the timing. */
#ifndef TDTSP_RULES_H
#define TDTSP_RULES_H

#include "support/support.h"

static inline bool may_skip(const tdtsp_problem *problem, int node) {
    return problem->rules.skip_cost[node] < INFINITY;
}

/* Whether b is visited only after a, which might otherwise be left out. */
static inline bool depends_on(const tdtsp_problem *problem, int b, int a) {
    return may_skip(problem, b) && may_skip(problem, a) &&
           problem->precedes[(size_t)a * (size_t)problem->nodes + (size_t)b];
}

static inline const double *load_of(const tdtsp_rules *rules, int node) {
    return rules->loads + (size_t)node * (size_t)rules->goods;
}

/* How far an amount of a good is out of the vehicle's range. */
static inline double excess_of(const tdtsp_rules *rules, int good, double amount) {
    return greater(greater(amount - rules->capacity[good], -amount), 0);
}

static inline int length_of(const int32_t *order, int nodes) {
    int length = 1;
    while (order[length - 1] != nodes - 1)
        length++;
    return length;
}

/* Whether the vehicle can carry the loads along a path; from the source, or else with some cargo.
 */
bool can_carry(const tdtsp_rules *rules, const int32_t *path, int length);

#endif
