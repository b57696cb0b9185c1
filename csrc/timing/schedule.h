/* The best timing of one order. */
#ifndef TDTSP_SCHEDULE_H
#define TDTSP_SCHEDULE_H

#include "timing/label.h"

/* The labels along an order, as working space that can be used again; zero is a fresh one. */
typedef struct {
    segments store;
    LIST(size_t) ends; /* by position: where its label ends in the store */
    envelope builder;
} order_labels;

void free_order_labels(order_labels *labels);

/* Arcs to be driven in turn from the source, which is ready at `start`. */
typedef struct {
    const tdtsp_network *net; /* holds their pieces */
    const arc *roads;
    int count;
    double start;
    size_t most_segments; /* a longer label is thinned out, which may miss the best; 0: never */
} journey;

/* departures receives the time at which each arc is taken, and last the finish. */
tdtsp_status time_journey(order_labels *labels, const journey *way, double *departures,
                          double *cost);

#endif
