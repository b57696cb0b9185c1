/* Arc and departure-time fixing: a forward sweep meets the backward one on every edge. */
#include "walks/relaxation.h"

#include <fenv.h>

/* Dead stretches shorter than this many buckets stay, lest they cut arcs into crumbs. */
enum { SHORTEST_GAP = 3 };

/* Buckets in which an arc is alive. Its runs are chained from its last to its first. */
typedef struct {
    int first, last;
    uint32_t earlier; /* one past its index; 0 ends the chain */
} run;

typedef struct {
    const sweeper *sweeps;
    float limit; /* of a useful walk's priced cost */
    /* The least priced costs from the source, by subset. A vertex has a block of them only from the
     * first arrival until its turn, so a few blocks do, and stay in a cache. */
    LIST(float) reached;
    uint32_t *block_at;                                 /* by slot: one past its start, or 0 */
    LIST(uint32_t) spare_blocks[TDTSP_MOST_MEMORY + 1]; /* by the bits of a subset */
    /* By place and subset, the same for leaving at the level in hand; for arriving in its bucket,
     * at any level; for being ready before it; and for having spilled into it. */
    float *leaving, *arrived, *waited, *spilled;
    uint32_t *last_run; /* by arc */
    LIST(run) runs;
} fixer;

static bool mark_alive(fixer *f, size_t arc_index, int bucket) {
    uint32_t last = f->last_run[arc_index];
    if (last && bucket - f->runs.at[last - 1].last <= SHORTEST_GAP) {
        f->runs.at[last - 1].last = bucket;
        return true;
    }
    f->last_run[arc_index] = (uint32_t)f->runs.count + 1;
    return APPEND(f->runs, ((run){bucket, bucket, last}));
}

/* These mirror the sweep's start and finish of a vertex, in loops that the compiler vectorises. */
static void start_bucket(float *restrict leaving, float *restrict arrived,
                         const float *restrict waited, const float *restrict spilled,
                         size_t subsets) {
    for (size_t k = 0; k < subsets; k++) {
        arrived[k] = INFINITY;
        leaving[k] = least_float(waited[k], spilled[k]);
    }
}

static void add_arrivals(float *restrict leaving, float *restrict arrived,
                         const float *restrict own, size_t subsets) {
    for (size_t k = 0; k < subsets; k++) {
        arrived[k] = least_float(arrived[k], own[k]);
        leaving[k] = least_float(leaving[k], own[k]);
    }
}

static void finish_bucket(float *restrict waited, float *restrict spilled,
                          const float *restrict arrived, size_t subsets, slippage slips,
                          bool waits) {
    const float after_spill = waits ? slips.waiting : slips.waiting < INFINITY ? 0 : INFINITY;
    for (size_t k = 0; k < subsets; k++) {
        const float later = least_float(arrived[k] + slips.waiting, spilled[k] + after_spill);
        waited[k] = least_float(waited[k], later);
        spilled[k] = arrived[k] + slips.spilling;
    }
}

/* Bring the place's running costs to this vertex. */
static bool reach_vertex(fixer *f, const vertex *v) {
    const walk_graph *graph = f->sweeps->graph;
    const place *at = place_at(graph, v);
    const size_t first = at->first_subset, subsets = (size_t)1 << at->remembers.bits;
    float *leaving = f->leaving + first, *arrived = f->arrived + first;
    if (v->level == 0)
        start_bucket(leaving, arrived, f->waited + first, f->spilled + first, subsets);
    const uint32_t block = f->block_at[v->slot];
    if (block)
        add_arrivals(leaving, arrived, f->reached.at + block - 1, subsets);
    if (is_top(graph, v))
        finish_bucket(f->waited + first, f->spilled + first, arrived, subsets,
                      slips_at(f->sweeps, v), graph->ways.grid.waits);
    return !block || APPEND(f->spare_blocks[at->remembers.bits], block);
}

/* Whether a walk gets there for no more while it remembers one less, and so can do all this can. */
static bool is_dominated(const float *leaving, int32_t subset) {
    for (int32_t left = subset; left; left &= left - 1)
        if (leaving[subset & ~(left & -left)] <= leaving[subset])
            return true;
    return false;
}

/* The subsets from which a walk can stay below the limit. Returns how many there are. */
static int32_t list_useful(const fixer *f, const vertex *v, int32_t *useful) {
    const place *at = place_at(f->sweeps->graph, v);
    const float *leaving = f->leaving + at->first_subset, *own = values_at(f->sweeps, v->slot);
    const float limit = f->limit;
    int32_t count = 0;
    for (int32_t first = 0; first < 1 << at->remembers.bits; first += LANES) {
        int some = 0;
        for (int32_t lane = 0; lane < LANES; lane++)
            some |= leaving[first + lane] + own[first + lane] < limit;
        for (int32_t subset = first; some && subset < first + LANES; subset++)
            if (leaving[subset] + own[subset] < limit && !is_dominated(leaving, subset))
                useful[count++] = subset;
    }
    return count;
}

static bool give_block(fixer *f, uint32_t slot, int bits) {
    const size_t subsets = (size_t)1 << bits;
    if (f->spare_blocks[bits].count) {
        f->block_at[slot] = f->spare_blocks[bits].at[--f->spare_blocks[bits].count];
    } else {
        if (!RESERVE(f->reached, f->reached.count + subsets))
            return false;
        f->block_at[slot] = (uint32_t)f->reached.count + 1;
        f->reached.count += subsets;
    }
    float *costs = f->reached.at + f->block_at[slot] - 1;
    for (size_t k = 0; k < subsets; k++)
        costs[k] = INFINITY;
    return true;
}

static bool lower_cost(fixer *f, uint32_t slot, int32_t place_index, int32_t subset, float cost) {
    const place *at = &f->sweeps->graph->ways.places.at[place_index];
    if (!f->block_at[slot] && !give_block(f, slot, at->remembers.bits))
        return false;
    float *own = f->reached.at + f->block_at[slot] - 1 + subset;
    *own = least_float(*own, cost);
    return true;
}

static bool push_vertex(fixer *f, const vertex *v, fan out) {
    const sweeper *s = f->sweeps;
    const float *leaving = f->leaving + place_at(s->graph, v)->first_subset;
    if (!reach_vertex(f, v))
        return false;
    int32_t useful[1 << TDTSP_MOST_MEMORY];
    const int32_t count = list_useful(f, v, useful);
    float least = INFINITY;
    for (int32_t k = 0; k < count; k++)
        least = least_float(least, leaving[useful[k]]);
    for (const edge *e = out.at; count && e < out.at + out.count; e++)
        if (least + e->price + s->least[e->target] < f->limit) {
            const int32_t next = subset_after(link_of(s->graph, e), useful[0]);
            prefetch(values_at(s, e->target) + greater_int(next, 0));
        }
    for (const edge *e = out.at; count && e < out.at + out.count; e++) {
        const float price = e->price;
        if (!(least + price + s->least[e->target] < f->limit))
            continue;
        const link *over = link_of(s->graph, e);
        const float *onward = values_at(s, e->target);
        bool alive = over->kind == FORGETS && least + price + onward[over->high[0]] < f->limit;
        if (alive && !lower_cost(f, e->target, over->place, over->high[0], least + price))
            return false;
        for (int32_t k = 0; k < count && over->kind != FORGETS; k++) {
            const int32_t next = subset_after(over, useful[k]);
            const float cost = leaving[useful[k]] + price;
            if (next >= 0 && cost + onward[next] < f->limit) {
                alive = true;
                if (!lower_cost(f, e->target, over->place, next, cost))
                    return false;
            }
        }
        if (alive && !mark_alive(f, pair(s->graph->ways.net, over->tail, over->head), v->bucket))
            return false;
    }
    return true;
}

/* Like the backward sweep, this one rounds down. */
static tdtsp_status sweep_forward(fixer *f, watch *timer) {
    const walk_graph *graph = f->sweeps->graph;
    for (size_t k = 0; k < graph->subset_count; k++)
        f->waited[k] = f->spilled[k] = INFINITY;
    if (!lower_cost(f, 0, 0, 0, 0))
        return TDTSP_NO_MEMORY;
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

static bool copy_arc(fixer *f, tdtsp_network *kept, int tail, int head) {
    const tdtsp_network *net = f->sweeps->graph->ways.net;
    const bucketing *grid = &f->sweeps->graph->ways.grid;
    const size_t index = pair(net, tail, head);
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
        const double extent = net->facts.time_quantum > 0 ? grid->extent : grid->width;
        const double from = alive.first * grid->width, to = alive.last * grid->width + extent;
        if (!copy_departures(kept, net, tail, head, from, to))
            return false;
    }
    summarise_arc(kept, arc_of(kept, tail, head));
    return true;
}

/* To leave a node out adds what its skip cost is above its multiplier. */
static void fix_visits(const tdtsp_relaxation *r, double limit, tdtsp_network *kept) {
    const double least = r->sweeps.least[0];
    for (int node = 0; node < r->nodes; node++)
        if (least + (skip_cost(kept, node) - r->multipliers.at[node]) >= limit)
            insert(kept->mandatory, node);
}

tdtsp_status tdtsp_relaxation_fix(const tdtsp_relaxation *r, double cutoff,
                                  const tdtsp_limits *limits, tdtsp_network **fixed) {
    const walk_graph *graph = &r->graph;
    fixer f = {.sweeps = &r->sweeps,
               .limit = -float_below(total_multipliers(r, r->multipliers.at) - cutoff),
               .block_at = allocate(graph->slot_count, sizeof(uint32_t)),
               .leaving = allocate(graph->subset_count, sizeof(float)),
               .arrived = allocate(graph->subset_count, sizeof(float)),
               .waited = allocate(graph->subset_count, sizeof(float)),
               .spilled = allocate(graph->subset_count, sizeof(float)),
               .last_run = allocate((size_t)r->nodes * (size_t)r->nodes, sizeof(uint32_t))};
    tdtsp_network *kept = network_new(r->nodes, r->net);
    watch timer = start_watch(limits);
    const bool fits =
        f.block_at && f.leaving && f.arrived && f.waited && f.spilled && f.last_run && kept;
    tdtsp_status status = fits ? sweep_forward(&f, &timer) : TDTSP_NO_MEMORY;
    for (int tail = 0; tail < r->nodes; tail++)
        for (int head = 0; status == TDTSP_OK && head < r->nodes; head++)
            if (has_arc(r->net, tail, head) && !copy_arc(&f, kept, tail, head))
                status = TDTSP_NO_MEMORY;
    for (int bits = 0; bits <= TDTSP_MOST_MEMORY; bits++)
        free(f.spare_blocks[bits].at);
    FREE_ALL(f.reached.at, f.block_at, f.leaving, f.arrived, f.waited, f.spilled, f.last_run,
             f.runs.at);
    if (status == TDTSP_OK) {
        fix_visits(r, f.limit, kept);
        *fixed = kept;
    } else {
        tdtsp_network_free(kept);
    }
    return status;
}
