/* A route's sums on the linear rows. What they miss counts as warp. */
#ifndef TDTSP_ROW_SUMS_H
#define TDTSP_ROW_SUMS_H

#include "tours/route.h"

/* Bring them up to date from a position on, and return what they miss. */
double reckon_rows(route *r, int position);

/* By how much that would change: by a move; by a node after a position; and without a position. */
double miss_change(const route *r, const move *m);
double miss_to_insert(const route *r, int node, int cut);
double miss_to_remove(const route *r, int position);

#endif
