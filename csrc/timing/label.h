/* Labels: the least cost of a partial tour as a function of the time at which it is ready. */
#ifndef TDTSP_LABEL_H
#define TDTSP_LABEL_H

#include "network/network.h"
#include "timing/completion.h"

/* A closed range of ready times, often a single one, over which a label is linear.
 *
 * Where waiting is allowed a label keeps only what improves on all earlier times, and the flat
 * stretches between its segments are implied. Otherwise it has no value between them. */
typedef struct {
    double from, to, cost, slope;
    uint32_t trail; /* the partial tour behind it; handed on unchanged by extension */
    float bound;    /* no tour through it is cheaper; set by keep_promising */
} segment;

typedef struct {
    const segment *at;
    size_t count;
} label;

typedef LIST(segment) segments;

enum { PILE_LEVELS = 24 };

/* Builds one label as the lower envelope of extensions; zero is a fresh one. */
typedef struct {
    segments result, run, spare;
    bool waiting; /* at the node being reached */
    bool failed;  /* memory ran out at some point, or a limit was reached */
    double tolerance;
    uint64_t steps;

    /* With a timer, an extension gives up at a limit. What it leaves is then of no use. */
    watch *timer;
    size_t held;         /* bytes that count against the limit, beside its own */
    uint64_t chores;     /* steps that take time, but do not count as work */
    uint64_t next_check; /* of steps and chores */
    tdtsp_status halted; /* by which limit */

    size_t piled;               /* runs that wait to be merged into a long result */
    segments pile[PILE_LEVELS]; /* each level is empty, or merged from twice the runs of the last */
} envelope;

/* What makes an extension useless: being ready after `deadline`, or reaching `ceiling` once the
 * completion bound is added. */
typedef struct {
    double deadline, ceiling;
    completion rest;
} pruning;

static inline double segment_at(const segment *s, double time) {
    return s->cost + s->slope * (time - s->from);
}

static inline double segment_end(const segment *s) {
    return segment_at(s, s->to);
}

static inline pruning only_deadline(double deadline) {
    return (pruning){deadline, INFINITY, constant_completion(0)};
}

static inline void start_envelope(envelope *e, const tdtsp_network *net) {
    e->result.count = 0;
    e->waiting = net->waiting;
    e->tolerance = net->tolerance;
}

void free_envelope(envelope *e);

bool check_envelope(envelope *e);

/* False once the envelope is found to have failed. Cheap enough to ask at every step. */
static inline bool may_go_on(envelope *e) {
    return e->steps + e->chores < e->next_check || check_envelope(e);
}

static inline tdtsp_status status_of(const envelope *e) {
    return !e->failed ? TDTSP_OK : e->halted != TDTSP_OK ? e->halted : TDTSP_NO_MEMORY;
}

/* Lower the envelope by the label at i, extended over an arc from there. */
void extend_label(envelope *e, const tdtsp_network *net, label source, int i, const arc *road,
                  const pruning *prune);

/* Trim the envelope to what stays under the ceiling, and return its least bound, or infinity. */
double keep_promising(envelope *e, const pruning *prune);

double least_of(label function);

/* The label's value for a departure at `time`, or infinity. */
double label_at(label function, double time, bool waiting, double tolerance);

#endif
