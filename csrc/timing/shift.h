/* The best timing of one order within the longest shift. */
#ifndef TDTSP_SHIFT_H
#define TDTSP_SHIFT_H

#include "timing/schedule.h"

/* As time_journey, for a journey with no deadline of its own. Timings that cost more than
 * `cutoff` need not be found. */
tdtsp_status time_within_shift(order_labels *labels, const journey *way, double cutoff,
                               timing *best);

#endif
