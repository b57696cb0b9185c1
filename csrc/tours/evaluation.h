/* Whether a move is worth making: first by the surrogate, in a few steps, and then by driving it.
 */
#ifndef TDTSP_EVALUATION_H
#define TDTSP_EVALUATION_H

#include "tours/route.h"

/* Whether the move keeps the precedences and lowers the route's value. May miss one that does. */
bool improves(route *r, const move *m);

/* What it gains to leave out the optional node at a position; not positive if that is no use. */
double gain_without(route *r, int position);

#endif
