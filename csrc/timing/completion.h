/* A lower bound on the cost of finishing a tour, as a function of the ready time. */
#ifndef TDTSP_COMPLETION_H
#define TDTSP_COMPLETION_H

#include "support/support.h"

enum { TICKS_PER_BUCKET = 1 << 15 };

/* What timed cuts take off a node's bound in one period, if their witness is yet to be visited. */
typedef struct {
    int32_t witness;
    float amount;
} discount;

/* A constant, plus a line for each bucket of time unless `values` is NULL. Where waiting is allowed
 * the true cost never falls, so the bound at one time holds for all later ones. */
typedef struct {
    double constant;
    const float *values, *slopes; /* at each bucket's start, and for each tick from there */
    size_t stride;
    int buckets;
    double per_time, shift; /* a time's bucket is time * per_time + shift, rounded down */

    const uint8_t *periods; /* by bucket */
    const discount *discounts;
    const uint32_t *first_discount; /* by period, and one more */
    const double *for_pairs;        /* by period: a discount for all that has been visited */
    const float *unvisited;         /* by node: 1 or 0 */
    /* The last period's sum, since most look-ups are in the same one. */
    struct known_discount {
        int period;
        double amount;
    } *known;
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

static inline double discount_in(const completion *rest, int period) {
    if (rest->known->period != period) {
        double amount = rest->for_pairs[period];
        for (uint32_t k = rest->first_discount[period]; k < rest->first_discount[period + 1]; k++)
            amount += rest->discounts[k].amount * rest->unvisited[rest->discounts[k].witness];
        *rest->known = (struct known_discount){period, amount};
    }
    return rest->known->amount;
}

/* By the line of a bucket, which the time is in or at the end of. */
static inline double completion_in(const completion *rest, int bucket, double time) {
    const double ticks =
        clamp(time * rest->per_time + rest->shift - bucket, 0, 1) * TICKS_PER_BUCKET;
    return rest->constant + rest->values[(size_t)bucket * rest->stride] +
           rest->slopes[bucket] * ticks - discount_in(rest, rest->periods[bucket]);
}

static inline double completion_at(const completion *rest, double time) {
    return rest->values ? completion_in(rest, bucket_of(rest, time), time) : rest->constant;
}

static inline void prefetch_completion(const completion *rest, double time) {
    if (rest->values)
        prefetch(rest->values + (size_t)bucket_of(rest, time) * rest->stride);
}

/* The nearest float that is not above the value. */
static inline float float_below(double value) {
    if (fabs(value) < 1e-37) /* below this a float has too few digits for the margin */
        return value < 0 ? -2e-37f : 0;
    return isinf(value) ? (float)value : (float)lesser(value - 6e-8 * fabs(value), 3e38);
}

#endif
