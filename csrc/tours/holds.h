/* Chooses when a route starts, and where it waits by choice. */
#ifndef TDTSP_HOLDS_H
#define TDTSP_HOLDS_H

#include "timing/shift.h"
#include "tours/route.h"

typedef struct {
    order_labels labels;
    int32_t *order;
    arc *arcs;          /* by position */
    double *departures; /* by position */
    int32_t *on_road;   /* by break */
    bool is_too_large;  /* for the memory, so the routes go without */
} hold_planner;

bool init_hold_planner(hold_planner *planner, const surrogate *proxy);
void free_hold_planner(hold_planner *planner);

/* Take the holds from the order's best timing, as far as short labels find it, if that helps. */
void plan_holds(hold_planner *planner, route *r);

/* Start earlier or later, if that helps. */
void nudge_start(route *r);

/* The time at which the route starts, moved by `shift` as far as the problem allows. */
double shifted_start(const route *r, double shift);

#endif
