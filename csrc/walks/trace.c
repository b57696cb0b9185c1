/* Follows a sweep's values from the source to the sink. */
#include "walks/relaxation.h"

enum { STEPS_PER_WHIM = 3 };

typedef struct {
    const edge *taken;
    int32_t subset; /* after it */
    double total;   /* of the best walk on from there */
} turn;

/* The vertex from which it is best to leave. */
static const vertex *after_waiting(const tdtsp_relaxation *r, int node, uint32_t slot,
                                   int32_t subset) {
    const place *at = &r->places[node];
    const float *values = r->values + subset, value = values[value_index(at, slot)];
    const vertex *v = &r->vertices.at[r->vertex_of[at->first_slot + slot]];
    while (v->waits_for != NO_SLOT && values[value_index(at, v->waits_for)] <= value)
        v = &r->vertices.at[r->vertex_of[at->first_slot + v->waits_for]];
    return v;
}

/* The best and the second best way out of a vertex. */
static void find_turns(const tdtsp_relaxation *r, const vertex *v, int32_t subset, turn turns[2]) {
    turns[0] = turns[1] = (turn){NULL, 0, INFINITY};
    for (const edge *e = r->edges.at + first_edge(r, v); e < r->edges.at + v->edges_end; e++) {
        const link *over = &r->links.at[e->link];
        turn way = {e, subset_after(over, subset), INFINITY};
        if (way.subset >= 0)
            way.total = (double)e->cost + r->prices[e->link] +
                        r->values[target_of(over, e) + (size_t)way.subset];
        if (way.total < turns[0].total)
            turns[1] = turns[0], turns[0] = way;
        else if (way.total < turns[1].total)
            turns[1] = way;
    }
}

bool trace_walk(tdtsp_relaxation *r, double regret, walk *route) {
    uint32_t slot = 0;
    int32_t subset = 0;
    route->nodes.count = 0;
    route->cost = 0;
    for (int node = 0;;) {
        if (!APPEND(route->nodes, node))
            return false;
        if (node == r->nodes - 1)
            return true;
        turn turns[2], *chosen = turns;
        find_turns(r, after_waiting(r, node, slot, subset), subset, turns);
        if (!chosen->taken) /* only an overflow leads here, and any plane will do */
            return true;
        const double loss = turns[1].total - turns[0].total;
        if (loss < regret && next_random(&r->random) % STEPS_PER_WHIM == 0) {
            regret -= loss;
            chosen++;
        }
        route->cost += chosen->taken->cost;
        node = r->links.at[chosen->taken->link].head;
        slot = (uint32_t)((chosen->taken->target - r->places[node].first_value) >>
                          r->places[node].bits);
        subset = chosen->subset;
    }
}
