/* What a route carries. Whatever is out of the vehicle's range counts as warp: the overload. */
#ifndef TDTSP_CARGO_H
#define TDTSP_CARGO_H

#include "tours/route.h"

/* Bring `carried` up to date, and return the overload. */
double reckon_loads(route *r);

/* By how much a move would change it. One without runs takes its positions out. */
double overload_change(const route *r, const move *m);

/* Of one good, on the arc after a position. */
typedef struct {
    double fullest, emptiest; /* the range of the sum of the loads from there on */
    /* Of its trip: the most on board up to there and from there on, the deliveries that are still
     * on board, and the pickups. */
    double peak_before, peak_after, to_deliver, picked_up;
} load_profile;

/* `profiles` is by position and good. */
void measure_loads(const route *r, load_profile *profiles);

/* About the overload that the node adds after a position. For a reload that may be negative. */
double overload_to_insert(const route *r, const load_profile *profiles, int node, int cut);

/* The overload that its load adds on the arc after a position alone. */
double overload_to_carry(const route *r, int node, int cut);

#endif
