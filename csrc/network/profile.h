/* Reads one arc of a profile as linear spans. */
#ifndef TDTSP_PROFILE_H
#define TDTSP_PROFILE_H

#include "network/network.h"

/* A closed range of departures with a road; the value is that at `from`. */
typedef struct {
    double from, to, value, slope;
} span;

typedef LIST(span) spans;

static inline double value_at(const span *s, double time) {
    return s->value + s->slope * (time - s->from);
}

/* A fine grid can cut one slope into a billion steps, so they are read in portions. */
enum { MOST_ROUNDED_SPANS = 1 << 14 };

/* The travel times, or the tolls, from node i to node j over the departures [from, to]. On a grid
 * travel times are rounded up, and only the first MOST_ROUNDED_SPANS are read. scratch is working
 * space. False when memory runs out. */
bool travel_spans(const tdtsp_problem *problem, int i, int j, double from, double to, spans *out,
                  spans *scratch);
bool toll_spans(const tdtsp_problem *problem, int i, int j, double from, double to, spans *out);

#endif
