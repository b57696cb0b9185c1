#include "walks/trace.h"

enum { STEPS_PER_WHIM = 3 };

typedef struct {
    const sweeper *s;
    const fan *fans;
    int node, bucket, level; /* where the walk has arrived */
    int32_t subset;
} walker;

typedef struct {
    const edge *taken;
    const vertex *from;
    int32_t subset; /* after it */
    double total;   /* of the best walk on from the arrival */
    bool spilled;   /* the arrival was taken to be in the next bucket */
} turn;

/* Keep the best two ways out of a vertex and the levels above it; it costs `slip` to get there. */
static void find_turns(const walker *w, const vertex *v, turn reached, turn turns[2]) {
    const sweeper *s = w->s;
    const walk_graph *graph = s->graph;
    const float refund = -s->slopes[v->bucket];
    for (;; v = &graph->vertices[v->above]) {
        const fan out = w->fans[v - graph->vertices];
        for (const edge *e = out.at; e < out.at + out.count; e++) {
            const double cost = reached.total + priced_cost(s, e, refund);
            if (cost + s->values[e->target] >= turns[1].total)
                continue;
            const link *over = &graph->links.at[e->link];
            turn way = {e, v, subset_after(over, w->subset), INFINITY, reached.spilled};
            if (way.subset >= 0)
                way.total = cost + s->values[target_of(over, e) + (size_t)way.subset];
            if (way.total < turns[0].total)
                turns[1] = turns[0], turns[0] = way;
            else if (way.total < turns[1].total)
                turns[1] = way;
        }
        if (is_top(graph, v))
            return;
    }
}

/* The cheaper way to slip from the arrival's bucket to a later one. */
static turn slip_to(const walker *w, int bucket) {
    const slippage first = slips_at(w->s, w->node, w->bucket);
    double spilling = first.spilling;
    if (bucket > w->bucket + 1)
        spilling += slips_at(w->s, w->node, w->bucket + 1).waiting;
    return (turn){.total = lesser(first.waiting, spilling), .spilled = spilling < first.waiting};
}

/* Look at ever later buckets, until a way out accounts for the value of the arrival. */
static void choose_turns(const walker *w, turn turns[2]) {
    const walk_graph *graph = w->s->graph;
    const place *at = &graph->places[w->node];
    const vertex *v = &graph->vertices[vertex_at(graph, w->node, w->bucket)];
    while (v->level < w->level)
        v = &graph->vertices[v->above];
    const float *values = w->s->values + w->subset;
    const double value = values[v->value], enough = value + 1e-6 * fabs(value) + 1e-30;
    turns[0] = turns[1] = (turn){.total = INFINITY};
    find_turns(w, v, (turn){0}, turns);
    for (int bucket = w->bucket + 1; turns[0].total > enough && covers(at, bucket); bucket++) {
        const turn slip = slip_to(w, bucket);
        if (slip.total + values[value_index(at, bucket)] >= turns[0].total &&
            bucket > w->bucket + 1)
            return; /* leaving then or later is no better */
        const bool flat = w->node == 0 || (w->s->slopes[bucket] == 0 && graph->net->waiting);
        if (!flat || !covers(at, bucket + 1) ||
            values[value_index(at, bucket)] < values[value_index(at, bucket + 1)])
            find_turns(w, &graph->vertices[vertex_at(graph, w->node, bucket)], slip, turns);
    }
}

static bool charge(walk *route, int bucket, double buckets) {
    return buckets == 0 || APPEND(route->charges, ((time_charge){bucket, (float)buckets}));
}

/* Charge for the way from the arrival's bucket to the departure's, as the slips were priced. */
static bool charge_slip(const walker *w, const turn *chosen, walk *route) {
    const int bucket = w->bucket;
    if (chosen->from->bucket == bucket || w->node == 0)
        return true;
    if (!chosen->spilled)
        return charge(route, bucket, -1);
    const bool falling = w->s->slopes[bucket + 1] < w->s->slopes[bucket];
    return charge(route, bucket, -1 - falling) &&
           charge(route, bucket + 1, falling - (chosen->from->bucket > bucket + 1));
}

static bool take_turn(walker *w, const turn *chosen, walk *route) {
    const sweeper *s = w->s;
    const edge *e = chosen->taken;
    const float slope = s->slopes[e->bucket], refund = -s->slopes[chosen->from->bucket];
    const corner *c = e->corners;
    c += corner_cost(c + 1, slope, refund) < corner_cost(c, slope, refund);
    route->cost += c->cost;
    const bool fits = charge_slip(w, chosen, route) &&
                      charge(route, chosen->from->bucket, -(double)c->leaves / TICKS_PER_BUCKET) &&
                      charge(route, e->bucket, (double)c->arrives / TICKS_PER_BUCKET);
    w->node = s->graph->links.at[e->link].head;
    w->bucket = e->bucket;
    w->level = is_top(s->graph, chosen->from) ? 0 : chosen->from->level + 1;
    w->subset = chosen->subset;
    return fits;
}

bool trace_walk(const sweeper *s, const fan *fans, double regret, uint64_t *random, walk *route) {
    walker w = {s, fans, .bucket = s->graph->places[0].first_bucket};
    route->nodes.count = route->charges.count = 0;
    route->cost = 0;
    for (;;) {
        if (!APPEND(route->nodes, w.node))
            return false;
        if (w.node == s->graph->nodes - 1)
            return true;
        turn turns[2], *chosen = turns;
        choose_turns(&w, turns);
        if (!chosen->taken) /* only an overflow leads here, and any plane will do */
            return true;
        const double loss = turns[1].total - turns[0].total;
        if (loss < regret && next_random(random) % STEPS_PER_WHIM == 0) {
            regret -= loss;
            chosen++;
        }
        if (!take_turn(&w, chosen, route))
            return false;
    }
}
