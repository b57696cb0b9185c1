/* What loads and linear rows say of a network's arcs and visits, whatever the times. */
#ifndef TDTSP_PROPAGATION_H
#define TDTSP_PROPAGATION_H

#include "network/network.h"

/* Whether the load at the finish can be in range, and there are trips enough for the goods. */
bool can_end_in_range(const tdtsp_network *net);

/* Drop the arcs, and settle the visits, that some row leaves no choice of. False if no tour can
 * keep them all. */
bool propagate_rows(tdtsp_network *net, bool *changed);

#endif
