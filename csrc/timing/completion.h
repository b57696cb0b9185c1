/* A lower bound on the cost of finishing a tour, as a function of the ready time. */
#ifndef TDTSP_COMPLETION_H
#define TDTSP_COMPLETION_H

#include "support/support.h"

/* A constant, plus a value for each bucket of time unless `values` is NULL. Where waiting is
 * allowed it never falls. */
typedef struct {
    double constant;
    const float *values;
    size_t stride;
    int buckets;
    double per_time, shift; /* a time's bucket is time * per_time + shift, rounded down */
} completion;

static inline completion constant_completion(double constant) {
    return (completion){.constant = constant};
}

static inline int bucket_of(const completion *rest, double time) {
    return (int)clamp(time * rest->per_time + rest->shift, 0, rest->buckets - 1);
}

static inline double bucket_start(const completion *rest, int bucket) {
    return (bucket - rest->shift) / rest->per_time;
}

static inline double completion_in(const completion *rest, int bucket) {
    return rest->constant + rest->values[(size_t)bucket * rest->stride];
}

static inline double completion_at(const completion *rest, double time) {
    return rest->values ? completion_in(rest, bucket_of(rest, time)) : rest->constant;
}

/* The nearest float that is not above the value. */
static inline float float_below(double value) {
    if (fabs(value) < 1e-37) /* below this a float has too few digits for the margin */
        return value < 0 ? -2e-37f : 0;
    return isinf(value) ? (float)value : (float)lesser(value - 6e-8 * fabs(value), 3e38);
}

#endif
