/* A relaxation's life: its memory, its rows, and what it takes over from its parent. */
#include "walks/relaxation.h"

static const double FIRST_REACH = 0.4; /* of the cost scale, or of the parent's reach if less */
static const float WORTH_REMEMBERING = 0.02f; /* the least `circling` that earns a place */
static const double WORTH_A_CORE = 0.6;   /* the most work that its sweep may take, as a share */
static const double PLANNING_WORK = 1e-5; /* of a step's walks and bundle, for each node */
enum { MOST_IDLE = 2, FIRST_TRUSTED_STEPS = 8 };

/* How much a node would gain from remembering another; nothing if that is not positive. */
static double merit(const tdtsp_network *net, const tdtsp_relaxation *parent, int node, int other) {
    if (parent)
        return node == other ? 0 : parent->circling[pair(net, node, other)] - WORTH_REMEMBERING;
    if (!has_arc(net, node, other) || !has_arc(net, other, node))
        return 0;
    const arc *there = arc_of(net, node, other), *back = arc_of(net, other, node);
    const double cost = there->least_unfolded + back->least_unfolded;
    return 1 / (cost + 1e-9 * (1 + there->least_travel + back->least_travel));
}

static void choose_memories(tdtsp_relaxation *r, const tdtsp_relaxation *parent, int size) {
    double *merits = r->link_prices;
    for (int node = 0; node < r->nodes; node++) {
        memory *at = &r->graph.places[node].remembers;
        if (parent)
            *at = parent->graph.places[node].remembers;
        for (int other = 0; other < r->nodes; other++)
            merits[other] = merit(r->graph.net, parent, node, other);
        extend_memory(at, node == 0 || node + 1 == r->nodes ? 0 : size, merits, r->nodes);
    }
}

static word *next_row_sets(tdtsp_relaxation *r) {
    const size_t size = 2 * (size_t)r->words;
    if (!RESERVE(r->row_sets, r->row_sets.count + size))
        return NULL;
    return memset(r->row_sets.at + r->row_sets.count, 0, size * sizeof(word));
}

/* Append a row whose sets lie just past the end of row_sets. */
static bool commit_row(tdtsp_relaxation *r, row added, double multiplier) {
    if (!RESERVE(r->rows, r->rows.count + 1) || !APPEND(r->multipliers, multiplier))
        return false;
    r->rows.at[r->rows.count++] = added;
    r->row_sets.count += 2 * (size_t)r->words;
    return true;
}

tdtsp_status tdtsp_relaxation_add_row(tdtsp_relaxation *r, const uint8_t *tails,
                                      const uint8_t *heads, bool leaving, int32_t *index) {
    word *sets = next_row_sets(r);
    if (!sets)
        return TDTSP_NO_MEMORY;
    int head_count = 0;
    for (int node = 0; node < r->nodes; node++) {
        if (tails[node])
            insert(sets, node);
        if (heads[node])
            insert(sets + r->words, node);
        head_count += heads[node] != 0;
    }
    size_t known = 0;
    while (memcmp(tails_of(r, known), sets, 2 * (size_t)r->words * sizeof(word)) != 0)
        known++;
    *index = r->nodes + TDTSP_PERIODS + (int32_t)known;
    const row added = {leaving, 2 * head_count > r->nodes, 0};
    return known < r->rows.count || commit_row(r, added, 0) ? TDTSP_OK : TDTSP_NO_MEMORY;
}

void tdtsp_relaxation_read(const tdtsp_relaxation *r, double *multipliers) {
    memcpy(multipliers, r->multipliers.at, r->multipliers.count * sizeof(double));
}

void tdtsp_relaxation_write(tdtsp_relaxation *r, const double *multipliers) {
    double *own = memcpy(r->multipliers.at, multipliers, r->multipliers.count * sizeof(double));
    own[0] = own[r->nodes - 1] = 0; /* every walk visits the source and the sink once */
    for (size_t k = 0; k < r->rows.count; k++)
        row_multipliers_of(r)[k] = greater(row_multipliers_of(r)[k], 0);
    bool skips = false;
    double scale = 0;
    for (int node = 0; node < r->nodes; node++) {
        own[node] = lesser(own[node], skip_cost(r->graph.net, node));
        skips |= !is_mandatory(r->graph.net, node);
        scale += fabs(own[node]) / r->nodes;
    }
    if (skips) { /* then a visit may be worth far more than its trips cost */
        r->cost_scale = greater(scale, 1e-9);
        r->reach = FIRST_REACH * r->cost_scale;
    }
    r->swept = false;
}

static bool inherit(tdtsp_relaxation *r, const tdtsp_relaxation *parent) {
    memcpy(r->multipliers.at, parent->multipliers.at, r->multipliers.count * sizeof(double));
    r->period_length = parent->period_length;
    r->cost_scale = parent->cost_scale;
    r->time_scale = parent->time_scale;
    r->reach = FIRST_REACH * lesser(parent->reach, r->cost_scale);
    for (size_t k = 0; k < parent->rows.count; k++) {
        const double multiplier = row_multipliers_of(parent)[k];
        row kept = parent->rows.at[k];
        kept.idle = multiplier > 0 ? 0 : kept.idle + 1;
        if (kept.idle >= MOST_IDLE)
            continue;
        word *sets = next_row_sets(r);
        if (!sets)
            return false;
        memcpy(sets, tails_of(parent, k), 2 * (size_t)r->words * sizeof(word));
        if (!commit_row(r, kept, multiplier))
            return false;
    }
    return true;
}

/* A visit is worth about the cheapest way in and out. */
static void guess_multipliers(tdtsp_relaxation *r) {
    const tdtsp_network *net = r->graph.net;
    double time = 0;
    for (int node = 1; node + 1 < r->nodes; node++) {
        double in = INFINITY, out = INFINITY, shortest = INFINITY;
        for (int other = 0; other < r->nodes; other++) {
            if (has_arc(net, other, node))
                in = lesser(in, arc_of(net, other, node)->least_unfolded);
            if (has_arc(net, node, other)) {
                out = lesser(out, arc_of(net, node, other)->least_unfolded);
                shortest = lesser(shortest, arc_of(net, node, other)->least_travel);
            }
        }
        r->multipliers.at[node] = lesser((in + out) / 2, skip_cost(net, node));
        time += isinf(shortest) ? 0 : shortest;
    }
    r->period_length = greater(net->latest[r->nodes - 1], r->graph.grid.width) / TDTSP_PERIODS;
    r->time_scale = greater(time / r->nodes, r->graph.grid.width);
    r->cost_scale = greater(total_multipliers(r) / r->nodes, 1e-9);
    r->reach = r->cost_scale * FIRST_REACH;
}

static size_t relaxation_bytes(const tdtsp_relaxation *r) {
    const double core_share = r->has_core ? r->core_work / r->whole_work : 0;
    return (size_t)((1 + core_share) * (double)graph_bytes(&r->graph)) +
           r->graph.value_count * sizeof(float);
}

static tdtsp_status build(tdtsp_relaxation *r, const tdtsp_relaxation *parent,
                          const tdtsp_resolution *resolution, const tdtsp_limits *limits) {
    watch timer = start_watch(limits);
    choose_memories(r, parent, resolution->memory);
    if (!parent)
        guess_multipliers(r);
    else if (!inherit(r, parent))
        return TDTSP_NO_MEMORY;
    TRY(build_graph(&r->graph, &timer));
    r->whole_work = sweep_work(&r->graph, false);
    r->core_work = sweep_work(&r->graph, true);
    r->has_core = r->core_work < WORTH_A_CORE * r->whole_work;
    /* Fixing needs the values a second time. */
    TRY(check_watch(&timer, relaxation_bytes(r) + r->graph.value_count * sizeof(float)));
    if (!init_sweeper(&r->sweeps, &r->graph, resolution->portable, threads_of(limits)))
        return TDTSP_NO_MEMORY;
    const double speed_up = sqrt(r->sweeps.threads); /* about; they wait for each other */
    r->whole_work /= speed_up;
    r->core_work /= speed_up;
    return TDTSP_OK;
}

tdtsp_status tdtsp_relaxation_new(const tdtsp_network *net, const tdtsp_relaxation *parent,
                                  const tdtsp_resolution *resolution, const tdtsp_limits *limits,
                                  tdtsp_relaxation **relaxation) {
    tdtsp_relaxation *r = allocate(1, sizeof *r);
    if (!r)
        return TDTSP_NO_MEMORY;
    const size_t nodes = (size_t)net->nodes, multipliers = nodes + TDTSP_PERIODS;
    *r = (tdtsp_relaxation){
        .nodes = net->nodes,
        .words = net->words,
        .trusted_steps = parent ? parent->trusted_steps : FIRST_TRUSTED_STEPS,
        .graph = {.net = net,
                  .grid = make_bucketing(net, resolution->bucket_width),
                  .nodes = net->nodes,
                  .places = allocate(nodes, sizeof(place))},
        .multipliers = {allocate(multipliers, sizeof(double)), multipliers, multipliers},
        .circling = allocate(nodes * nodes, sizeof(float)),
        .link_prices = allocate(nodes, sizeof(double)),
    };
    const bool fits = r->graph.places && r->multipliers.at && r->circling && r->link_prices;
    const tdtsp_status status = fits ? build(r, parent, resolution, limits) : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK)
        *relaxation = r;
    else
        tdtsp_relaxation_free(r);
    return status;
}

void tdtsp_relaxation_free(tdtsp_relaxation *r) {
    if (!r)
        return;
    for (size_t k = 0; k < r->solution.count; k++)
        free_walk(&r->solution.at[k]);
    free_sweeper(&r->sweeps);
    free_graph(&r->graph);
    FREE_ALL(r->solution.at, r->multipliers.at, r->rows.at, r->row_sets.at, r->circling,
             r->link_prices, r);
}

void tdtsp_relaxation_describe(const tdtsp_relaxation *r, tdtsp_relaxation_facts *facts) {
    *facts = (tdtsp_relaxation_facts){
        .edges = r->graph.edge_count,
        .bytes = relaxation_bytes(r),
        .multipliers = r->multipliers.count,
        .period_length = r->period_length,
        .sweep_work = (r->has_core ? r->core_work : r->whole_work) + PLANNING_WORK * r->nodes,
        .vectorised = r->sweeps.vectorised,
    };
}
