/* The labels along one order. */
#ifndef TDTSP_SCHEDULE_H
#define TDTSP_SCHEDULE_H

#include "timing/label.h"

typedef struct {
    segments store;
    size_t *ends; /* by position: where its label ends in the store */
    envelope builder;
} order_labels;

bool order_labels_init(order_labels *labels, const tdtsp_network *net);
void order_labels_free(order_labels *labels);

static inline label label_of(const order_labels *labels, int position) {
    size_t first = position ? labels->ends[position - 1] : 0;
    return (label){labels->store.at + first, labels->ends[position] - first};
}

/* Give `position` the label that `source`, at node i, has after the arc to j. Later positions lose
 * theirs. Returns TDTSP_INFEASIBLE if the label is empty. */
tdtsp_status label_position(order_labels *labels, const tdtsp_network *net, int position,
                            label source, int i, int j, double deadline);

/* Label an order from position `first` on; the labels before it are kept. */
tdtsp_status label_order(order_labels *labels, const tdtsp_network *net, const int32_t *order,
                         int first);

#endif
