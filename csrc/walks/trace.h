/* Follows a sweep's values from the source to the sink. */
#ifndef TDTSP_TRACE_H
#define TDTSP_TRACE_H

#include "walks/sweep.h"

/* So many buckets of time are paid for at the slope of one bucket; fewer than none are refunded. */
typedef struct {
    int bucket;
    float buckets;
} time_charge;

typedef struct {
    LIST(int) nodes;
    LIST(time_charge) charges;
    double cost; /* without prices and slopes */
    double share;
} walk;

/* A walk over the given fans, at most `regret` worse than the best; false if memory runs out. */
bool trace_walk(const sweeper *s, const fan *fans, double regret, uint64_t *random, walk *route);

static inline void free_walk(walk *route) {
    FREE_ALL(route->nodes.at, route->charges.at);
}

#endif
