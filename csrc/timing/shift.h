/* The best timing of one order within the longest shift. */
#ifndef TDTSP_SHIFT_H
#define TDTSP_SHIFT_H

#include "timing/schedule.h"

/* As time_journey, for a journey with no first start and no deadline of its own. Where its labels
 * are thinned out, only a few starts are tried. */
tdtsp_status time_within_shift(order_labels *labels, const journey *way, timing *best);

#endif
