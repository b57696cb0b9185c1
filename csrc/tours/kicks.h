/* Ways out of a local optimum. */
#ifndef TDTSP_KICKS_H
#define TDTSP_KICKS_H

#include "tours/rebuild.h"

/* Double bridges are best where only distance counts, and rebuilding where time does, so each gets
 * its share of the steps. Zero is a fresh one. */
typedef struct {
    uint64_t started;   /* the step at which the last kick was made */
    bool bridged;       /* it was a double bridge */
    double bridge_lead; /* by how many steps those have had more than their share */
} kicker;

/* Make a double bridge, or take out some nodes for the rebuilder to put back. */
void kick(kicker *k, rebuilder *b);

/* A rebuilt order is near a local optimum already. So a descent, which takes much longer, is left
 * only the arcs that `before` lacks, and none if the order is far worse than that. */
void spare_descent(descent *search, const route *before);

/* Give the host a run of the donor's order (Davis, 1985); false if the donor has none. That
 * may break precedences. `place` is working space, by node. */
bool cross_orders(const surrogate *proxy, const int32_t *host, const int32_t *donor,
                  uint64_t *random, int32_t *place, int32_t *cross);

#endif
