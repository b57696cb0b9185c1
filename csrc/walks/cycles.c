/* Finds where the solution's walks go in circles. A cycle ends once every node on it remembers the
 * one that is visited twice (the dynamic ng-routes of Roberti and Mingozzi, 2014). */
#include "walks/relaxation.h"

enum { FURTHEST_DISORDER = 20 };            /* in stops; a longer way needs too many memories */
static const double WEIGHT_OF_DISORDER = 2; /* against a cycle, which the cuts end too */

typedef struct {
    LIST(int) nodes;
    uint32_t state, chosen; /* the second is its next move */
} walk;

static uint32_t draw_move(const core_graph *core, uint32_t state, uint64_t *random) {
    const uint32_t end = core->states.at[state + 1].first_move;
    uint32_t chosen = core->states.at[state].first_move;
    double left = 0;
    for (uint32_t k = chosen; k < end; k++)
        left += core->shares.at[k];
    left *= random_share(random);
    while (chosen + 1 < end && (left -= core->shares.at[chosen]) > 0)
        chosen++;
    return chosen;
}

/* They take their moves in turn, so that their waits for memory overlap. */
static bool draw_walks(const core_graph *core, walk *first, walk *end) {
    uint64_t random = 0;
    const uint32_t sink = (uint32_t)core->states.count - 1;
    for (bool goes_on = true; goes_on;) {
        goes_on = false;
        for (walk *own = first; own < end; own++)
            prefetch(core->shares.at + core->states.at[own->state].first_move);
        for (walk *own = first; own < end; own++)
            if (own->state < sink)
                prefetch(core->moves.at + (own->chosen = draw_move(core, own->state, &random)));
        for (walk *own = first; own < end; own++) {
            if (own->state == sink)
                continue;
            const move *made = &core->moves.at[own->chosen];
            const move_kind *kind = &core->kinds.at[made->kind];
            if (is_trip(kind) && !APPEND(own->nodes, kind->head))
                return false;
            prefetch(core->states.at + (own->state = made->to));
            goes_on = true;
        }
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
    walk *drawn = allocate((size_t)walks, sizeof(walk));
    const bool fits =
        last_seen && drawn && (!r->core.shares.count || draw_walks(&r->core, drawn, drawn + walks));
    memset(merits, 0, nodes * nodes * sizeof(double));
    for (int32_t k = 0; fits && k < walks; k++) {
        const int *route = drawn[k].nodes.at;
        memset(last_seen, 0, nodes * sizeof(size_t));
        for (size_t position = 0; position < drawn[k].nodes.count; position++) {
            size_t *seen = &last_seen[route[position]];
            if (*seen)
                blame_cycle(&r->graph.ways, route + *seen - 1, route + position, 1.0 / walks,
                            merits);
            blame_disorder(&r->graph.ways, route, route + position, 1.0 / walks, merits);
            *seen = position + 1;
        }
    }
    for (int32_t k = 0; drawn && k < walks; k++)
        free(drawn[k].nodes.at);
    FREE_ALL(last_seen, drawn);
    return fits ? TDTSP_OK : TDTSP_NO_MEMORY;
}
