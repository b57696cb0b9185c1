/* The starts at which the best timing of an order can lie, when later times are tied to it.
 *
 * Within given pieces, timing is a linear program. At a vertex, either the trips that follow the
 * start without a wait meet a breakpoint; or those that lead to the finish do, and the start is a
 * shift before it; or there is no wait, and the tour takes exactly the shift. A break that counts
 * from leaving is one more such anchor, from which trips may run either way, to a breakpoint or to
 * another anchor. */
#ifndef TDTSP_PIVOTS_H
#define TDTSP_PIVOTS_H

#include "timing/schedule.h"

typedef LIST(double) times;

/* Those from `first` to `last`, sorted, both ends among them; where the journey is without pivots,
 * only the ends; and where it is hasty, those that are quickly found. */
tdtsp_status find_pivots(journey way, order_labels *labels, double first, double last,
                         times *pivots);

#endif
