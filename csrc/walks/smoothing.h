/* The dual function on the core, smoothed by entropy (Nesterov, 2005): in place of the cheapest
 * walk it takes all, each with the weight exp(-price / temperature). A backward and a forward pass
 * give its value, and the flow of every move.
 *
 * A point says by how much each multiplier has moved since the sweep. For time, that is the price
 * of a bucket, but for the shift it is that of a unit. */
#ifndef TDTSP_SMOOTHING_H
#define TDTSP_SMOOTHING_H

#include "support/team.h"
#include "walks/relaxation.h"

/* By kind of move: the change in its price, and in that of a bucket at the head and at the tail. */
typedef struct {
    float price, arriving, leaving, unused;
} kind_price;

/* By kind of move: its flow, and the buckets that this pays and is paid for. */
typedef struct {
    float flow, arrives, leaves, unused;
} kind_flow;

/* The moves of the early or the late part of the day. Two threads can take one each. They share
 * only the states that the early moves lead to in the late part, and both price the few kinds of
 * moves that are made on either side. */
typedef struct {
    size_t first_move, end_move, first_state, end_state, first_kind, end_kind;
    /* For each row, the kinds that enter it; then those that serve its witness without. */
    LIST(uint32_t) entries;
    size_t *entry_ends;     /* two for each row */
    LIST(tdtsp_term) terms; /* of the linear rows, each with a kind in place of its node */
    double *before, *after; /* by state: the weight of the walks up to it, and from it on */
    double *by_kind;        /* working space; after an evaluation, the trips' flows */
    kind_price *prices;
    kind_flow *flows;
    double *gradient; /* what its flows add */
    double *gained;   /* by node and period: the flow that arrives, less that which leaves */
    bool has_overflowed;
} half_day;

enum { EARLY, LATE, HALVES };

typedef struct {
    const tdtsp_relaxation *r;
    const core_graph *core;
    double temperature;
    const double *point; /* in hand */
    double *standing;    /* working space, by node and period */
    float *bases;        /* by move: the exponent of its weight while no multiplier has moved */
    double *weights;     /* by move */
    double log_scale;    /* what `normalise` has taken off every walk's exponent */
    half_day halves[HALVES];
    LIST(uint32_t) border; /* those shared states */
    double total;          /* the weight of all walks */
    int threads;
    team helpers; /* the caller may lead it, with that many threads */
    double steps; /* of work so far */
} smoother;

bool init_smoother(smoother *s, const tdtsp_relaxation *relaxation, double temperature,
                   int threads);
void free_smoother(smoother *s);

/* The smoothed bound less the sweep's, and its gradient; minus infinity where weights overflow. */
double smoothed_bound(smoother *s, const double *point, double *gradient);

/* At the point last evaluated: the core's own bound less the sweep's. It spoils the shares. */
double core_bound(smoother *s, const double *point);

/* At the point last evaluated: the flow on a kind of trip. */
static inline double flow_of_kind(const smoother *s, size_t kind) {
    return s->halves[EARLY].by_kind[kind] + s->halves[LATE].by_kind[kind];
}

/* At the point last evaluated: the share of the walks that make each move. */
void find_shares(const smoother *s, float *shares);

#endif
