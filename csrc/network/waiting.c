/* Networks in which it never pays to wait, but for a break's range to begin: to leave sooner is to
 * be ready no later, for no more. */
#include "network/waiting.h"

static const double TIME_NOISE = 1e-2, COST_NOISE = 1e-13; /* of the tolerance, and of a cost */

static bool never_falls(const tdtsp_network *net, const arc *road, double opens) {
    const double gap = net->grid ? 1 : 2 * net->problem->clearance;
    double end = opens - (net->grid ? 1 : 0), ready = -INFINITY, cost = -INFINITY;
    for (const piece *p = begin_of(net, road); p < end_of(net, road); p++) {
        if (p->from > end + gap + net->tolerance) /* the road is closed for a while */
            return false;
        for (int side = 0; side < 2; side++) {
            const double time = side ? p->to : p->from;
            if (ready_at(p, time) < ready - TIME_NOISE * net->tolerance ||
                cost_at(p, time) < cost - COST_NOISE * fabs(cost))
                return false;
            ready = greater(ready, ready_at(p, time));
            cost = greater(cost, cost_at(p, time));
        }
        end = p->to;
    }
    return true;
}

bool is_waiting_needless(const compiler *c) {
    const tdtsp_network *net = c->net;
    /* It may pay to miss a window, so as to take a break before the next. */
    const bool has_gaps = c->problem->window_offsets[net->nodes] > net->nodes;
    if (!c->problem->may_forgo_waiting || (c->problem->rules.break_count && has_gaps))
        return false;
    for (int i = 1; i + 1 < net->nodes; i++)
        for (int j = 1; j < net->nodes; j++)
            if (!never_falls(net, arc_of(net, i, j),
                             greater(net->earliest[i], c->approach_from[j])))
                return false;
    return true;
}
