/* The best timing of one order, between a first start and a deadline. */
#ifndef TDTSP_SCHEDULE_H
#define TDTSP_SCHEDULE_H

#include "timing/breaks.h"

/* The labels along an order, as working space that can be used again; zero is a fresh one. */
typedef struct {
    segments store;
    LIST(size_t) ends; /* by position and breaks taken: where its label ends in the store */
    size_t layers;     /* labels at each position */
    bool thinned;      /* some label has lost segments */
    bool cut_short;    /* some timing since watch_labels may have missed the best */
    size_t held;       /* bytes that count against the limit, beside these */
    envelope builder;
    break_room room;
    LIST(piece) first_arc; /* the part of it that leaves by the last start */
} order_labels;

void free_order_labels(order_labels *labels);

size_t order_labels_bytes(const order_labels *labels);

/* Count the steps anew, and give up at the timer's limits. A short timing is not worth stopping. */
void watch_labels(order_labels *labels, watch *timer, size_t held);

/* Note so many steps that are not counted as work, and return TDTSP_OK if the timing may go on. */
tdtsp_status heed_limits(order_labels *labels, size_t chores);

/* How far the search for the best start within a shift goes. */
typedef enum {
    EXACT,
    HASTY,          /* it is cut short where it would be long */
    WITHOUT_PIVOTS, /* and it tries no pivots */
    ROUGH           /* it tries only a few starts */
} effort;

/* Arcs to be driven in turn from the source. */
typedef struct {
    const tdtsp_network *net; /* holds their pieces */
    const int32_t *order;
    const arc *roads;
    int count;
    size_t most_segments; /* a longer label is thinned out, which may miss the best; 0: never */
    double first_start, deadline;
    effort care;
    break_times breaks;       /* if they count from leaving, it leaves by their last start */
    const passage *first_arc; /* in place of the first road, unless it is NULL */
} journey;

typedef struct {
    double cost;
    double tie;         /* costs this close are equally good */
    double *departures; /* as in tdtsp_timing */
    int32_t *on_road;
} timing;

static inline passage passage_at(const journey *way, int position) {
    if (position == 0 && way->first_arc)
        return *way->first_arc;
    return (passage){way->net, way->order[position], way->order[position + 1],
                     &way->roads[position], &way->breaks};
}

/* The cheapest timing that leaves room for the breaks, whatever the shift. */
tdtsp_status time_journey(order_labels *labels, journey way, timing *best);

#endif
