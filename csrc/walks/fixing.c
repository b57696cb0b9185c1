/* Arc and departure-time fixing: a forward sweep meets the backward one on every edge. */
#include "walks/relaxation.h"

#include <fenv.h>

/* Dead stretches shorter than this many buckets stay, lest they cut arcs into crumbs. */
enum { SHORTEST_GAP = 3 };

/* Buckets in which a link is alive. A link's runs are chained from its last to its first. */
typedef struct {
    int first, last;
    uint32_t earlier; /* one past its index; 0 ends the chain */
} run;

typedef struct {
    const sweeper *sweeps;
    float limit;    /* of a useful walk's priced cost */
    float *reached; /* like the values: the least priced cost from the source */
    /* By node and subset, the same for leaving at the level in hand; for arriving in its bucket, at
     * any level; for being ready before it; and for having spilled into it. */
    float *leaving, *arrived, *waited, *spilled;
    uint32_t *last_run;
    LIST(run) runs;
} fixer;

static bool mark_alive(fixer *f, uint32_t link_index, int bucket) {
    uint32_t last = f->last_run[link_index];
    if (last && bucket - f->runs.at[last - 1].last <= SHORTEST_GAP) {
        f->runs.at[last - 1].last = bucket;
        return true;
    }
    f->last_run[link_index] = (uint32_t)f->runs.count + 1;
    return APPEND(f->runs, ((run){bucket, bucket, last}));
}

/* Bring the node's running costs to this vertex. It mirrors the sweep's start and finish of one. */
static void reach_vertex(fixer *f, const vertex *v) {
    const place *at = &f->sweeps->graph->places[v->node];
    const slippage slips = slips_at(f->sweeps, v->node, v->bucket);
    const bool top = is_top(f->sweeps->graph, v);
    const float *own = f->reached + v->value;
    for (size_t subset = 0; subset < (size_t)1 << at->remembers.count; subset++) {
        const size_t k = at->first_subset + subset;
        if (v->level == 0) {
            f->arrived[k] = INFINITY;
            f->leaving[k] = least_float(f->waited[k], f->spilled[k]);
        }
        f->arrived[k] = least_float(f->arrived[k], own[subset]);
        f->leaving[k] = least_float(f->leaving[k], own[subset]);
        if (top) {
            const float within = least_float(f->arrived[k], f->spilled[k]);
            f->waited[k] = least_float(f->waited[k], within + slips.waiting);
            f->spilled[k] = f->arrived[k] + slips.spilling;
        }
    }
}

static bool push_vertex(fixer *f, const vertex *v, fan out) {
    const sweeper *s = f->sweeps;
    const place *at = &s->graph->places[v->node];
    const float *leaving = f->leaving + at->first_subset, refund = -s->slopes[v->bucket];
    reach_vertex(f, v);
    int32_t useful[1 << MOST_MEMORY], count = 0;
    float least = INFINITY;
    for (int32_t subset = 0; subset < 1 << at->remembers.count; subset++)
        if (leaving[subset] + s->values[v->value + (size_t)subset] < f->limit) {
            useful[count++] = subset;
            least = least_float(least, leaving[subset]);
        }
    for (const edge *e = out.at; count && e < out.at + out.count; e++) {
        const float price = priced_cost(s, e, refund);
        if (!(least + price + s->values[e->target] < f->limit))
            continue;
        const link *over = &s->graph->links.at[e->link];
        const size_t target = target_of(over, e);
        bool alive = over->kind == FORGETS;
        if (alive)
            f->reached[e->target] = least_float(f->reached[e->target], least + price);
        for (int32_t k = 0; k < count && over->kind != FORGETS; k++) {
            const int32_t next = subset_after(over, useful[k]);
            const float cost = leaving[useful[k]] + price;
            if (next < 0 || !(cost + s->values[target + (size_t)next] < f->limit))
                continue;
            alive = true;
            f->reached[target + (size_t)next] =
                least_float(f->reached[target + (size_t)next], cost);
        }
        if (alive && !mark_alive(f, e->link, v->bucket))
            return false;
    }
    return true;
}

/* Like the backward sweep, this one rounds down. */
static tdtsp_status sweep_forward(fixer *f, watch *timer) {
    const walk_graph *graph = f->sweeps->graph;
    for (size_t k = 0; k < graph->value_count; k++)
        f->reached[k] = INFINITY;
    for (size_t k = 0; k < graph->subset_count; k++)
        f->waited[k] = f->spilled[k] = INFINITY;
    f->reached[graph->places[0].first_value] = 0;
    enum { VERTICES_BETWEEN_CHECKS = 1024 };
    const int rounding = fegetround();
    for (size_t left = graph->vertex_count; left > 0;) {
        TRY(check_watch(timer, 0));
        bool fits = true;
        fesetround(FE_DOWNWARD);
        for (int batch = 0; batch < VERTICES_BETWEEN_CHECKS && left > 0 && fits; batch++, left--)
            fits = push_vertex(f, &graph->vertices[left - 1], graph->fans[left - 1]);
        fesetround(rounding);
        if (!fits)
            return TDTSP_NO_MEMORY;
    }
    return TDTSP_OK;
}

static bool copy_link(fixer *f, tdtsp_network *kept, size_t index) {
    const walk_graph *graph = f->sweeps->graph;
    const bucketing *grid = &graph->grid;
    const link *over = &graph->links.at[index];
    uint32_t first = 0;
    for (uint32_t next = f->last_run[index]; next;) { /* reverse the chain */
        uint32_t earlier = f->runs.at[next - 1].earlier;
        f->runs.at[next - 1].earlier = first;
        first = next;
        next = earlier;
    }
    for (; first; first = f->runs.at[first - 1].earlier) {
        const run alive = f->runs.at[first - 1];
        /* An arc that ended a tolerance short of a round time would let those who are ready at that
         * time leave early, and two such gains get past a jump. */
        const double reach = graph->net->facts.time_quantum > 0 ? grid->reach : grid->width;
        const double from = alive.first * grid->width, to = alive.last * grid->width + reach;
        if (!copy_departures(kept, graph->net, over->tail, over->head, from, to))
            return false;
    }
    summarise_arc(kept, arc_of(kept, over->tail, over->head));
    return true;
}

/* To leave a node out adds what its skip cost is above its multiplier. */
static void fix_visits(const tdtsp_relaxation *r, double limit, tdtsp_network *kept) {
    const double least = r->sweeps.values[r->graph.places[0].first_value];
    for (int node = 0; node < r->nodes; node++)
        if (least + (skip_cost(kept, node) - r->multipliers.at[node]) >= limit)
            insert(kept->mandatory, node);
}

tdtsp_status tdtsp_relaxation_fix(tdtsp_relaxation *r, double cutoff, const tdtsp_limits *limits,
                                  tdtsp_network **fixed) {
    const walk_graph *graph = &r->graph;
    fixer f = {.sweeps = &r->sweeps,
               .limit = -float_below(total_multipliers(r) - cutoff),
               .reached = allocate(graph->value_count, sizeof(float)),
               .leaving = allocate(graph->subset_count, sizeof(float)),
               .arrived = allocate(graph->subset_count, sizeof(float)),
               .waited = allocate(graph->subset_count, sizeof(float)),
               .spilled = allocate(graph->subset_count, sizeof(float)),
               .last_run = allocate(graph->links.count, sizeof(uint32_t))};
    tdtsp_network *kept = network_new(r->nodes, graph->net);
    watch timer = start_watch(limits);
    const bool fits =
        f.reached && f.leaving && f.arrived && f.waited && f.spilled && f.last_run && kept;
    tdtsp_status status = fits ? sweep_forward(&f, &timer) : TDTSP_NO_MEMORY;
    for (size_t index = 0; status == TDTSP_OK && index < graph->links.count; index++)
        if (!copy_link(&f, kept, index))
            status = TDTSP_NO_MEMORY;
    FREE_ALL(f.reached, f.leaving, f.arrived, f.waited, f.spilled, f.last_run, f.runs.at);
    if (status == TDTSP_OK) {
        fix_visits(r, f.limit, kept);
        *fixed = kept;
    } else {
        tdtsp_network_free(kept);
    }
    return status;
}
