/* Finds where the solution's walks go in circles. A cycle ends once every node on it remembers the
 * one that is visited twice (the dynamic ng-routes of Roberti and Mingozzi, 2014). */
#include "walks/relaxation.h"

enum { FURTHEST_DISORDER = 20 };            /* in stops; a longer way needs too many memories */
static const double WEIGHT_OF_DISORDER = 2; /* against a cycle, which the cuts end too */

typedef LIST(int) walk;

static bool draw_walk(const core_graph *core, uint64_t *random, walk *route) {
    route->count = 0;
    for (uint32_t state = 0; state + 1 < core->states.count;) {
        const uint32_t end = core->states.at[state + 1].first_move;
        uint32_t chosen = core->states.at[state].first_move;
        double left = 0;
        for (uint32_t k = chosen; k < end; k++)
            left += core->shares.at[k];
        left *= random_share(random);
        while (chosen + 1 < end && (left -= core->shares.at[chosen]) > 0)
            chosen++;
        const move_kind *kind = &core->kinds.at[core->moves.at[chosen].kind];
        if (is_trip(kind) && !APPEND(*route, kind->head))
            return false;
        state = core->moves.at[chosen].to;
    }
    return true;
}

static bool lacks(const layout *ways, int node, int other) {
    return position_in(&ways->places.at[ways->first_place[node]].remembers, other) < 0;
}

/* The nodes that lack the memory share the merit. */
static void blame_cycle(const layout *ways, const int *first, const int *last, double share,
                        double *merits) {
    int lacking = 0;
    for (const int *at = first + 1; at < last; at++)
        lacking += *at != *first && lacks(ways, *at, *first);
    for (const int *at = first + 1; at < last; at++)
        if (*at != *first && lacks(ways, *at, *first))
            merits[pair(ways->net, *at, *first)] += share / lacking;
}

/* The same memories keep a walk from a node after one that must follow it. */
static void blame_disorder(const layout *ways, const int *first, const int *last, double share,
                           double *merits) {
    for (const int *at = last; at-- > first && last - at < FURTHEST_DISORDER;)
        if (is_mandatory(ways->net, *at) && precedes(ways->net, *last, *at)) {
            blame_cycle(ways, at, last, share * WEIGHT_OF_DISORDER, merits);
            return;
        }
}

tdtsp_status tdtsp_relaxation_find_cycles(const tdtsp_relaxation *r, int32_t walks,
                                          double *merits) {
    const size_t nodes = (size_t)r->nodes;
    size_t *last_seen = allocate(nodes, sizeof(size_t)); /* one past the position */
    walk route = {0};
    uint64_t random = 0;
    bool fits = last_seen;
    memset(merits, 0, nodes * nodes * sizeof(double));
    for (int32_t k = 0; fits && k < walks && r->core.shares.count; k++) {
        fits = draw_walk(&r->core, &random, &route);
        memset(last_seen, 0, nodes * sizeof(size_t));
        for (size_t position = 0; position < route.count; position++) {
            size_t *seen = &last_seen[route.at[position]];
            if (*seen)
                blame_cycle(&r->graph.ways, route.at + *seen - 1, route.at + position, 1.0 / walks,
                            merits);
            blame_disorder(&r->graph.ways, route.at, route.at + position, 1.0 / walks, merits);
            *seen = position + 1;
        }
    }
    FREE_ALL(last_seen, route.at);
    return fits ? TDTSP_OK : TDTSP_NO_MEMORY;
}
