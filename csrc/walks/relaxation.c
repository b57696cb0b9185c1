/* A relaxation's life: its graph, its memories, its rows, and the sweep that gives its bound. */
#include "walks/relaxation.h"

/* Of a linear row. Its weights are about 1e15 at most, so no price overflows single precision. */
static const double LARGEST_MULTIPLIER = 1e17;

static size_t relaxation_bytes(const tdtsp_relaxation *r) {
    return graph_bytes(&r->graph) + r->graph.value_count * sizeof(float) + core_bytes(&r->core);
}

static tdtsp_status build(tdtsp_relaxation *r, const tdtsp_resolution *resolution,
                          const tdtsp_limits *limits) {
    watch timer = start_watch(limits);
    TRY(build_graph(&r->graph, r->net, resolution, &timer));
    r->periods = allocate((size_t)r->graph.ways.buckets + 2, sizeof *r->periods);
    if (!r->periods || !init_sweeper(&r->sweeps, &r->graph, resolution->portable))
        return TDTSP_NO_MEMORY;
    for (int bucket = 0; bucket < r->graph.ways.buckets + 2; bucket++) {
        const double middle = (bucket + 0.5) * resolution->bucket_width - resolution->first_period;
        r->periods[bucket] =
            (uint8_t)clamp(middle / resolution->period_length, 0, TDTSP_PERIODS - 1);
    }
    return tdtsp_relaxation_set_rows(r, 0, NULL, NULL, NULL);
}

tdtsp_status tdtsp_relaxation_new(const tdtsp_network *net, const tdtsp_resolution *resolution,
                                  const tdtsp_limits *limits, tdtsp_relaxation **relaxation) {
    tdtsp_relaxation *r = allocate(1, sizeof *r);
    if (!r)
        return TDTSP_NO_MEMORY;
    *r = (tdtsp_relaxation){
        .net = net,
        .nodes = net->nodes,
        .words = net->words,
        .rows = {.nodes = net->nodes, .words = net->words},
        .first_discount = allocate(timed(net->nodes, 1), sizeof(uint32_t)),
    };
    const tdtsp_status status = r->first_discount ? build(r, resolution, limits) : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK)
        *relaxation = r;
    else
        tdtsp_relaxation_free(r);
    return status;
}

void tdtsp_relaxation_free(tdtsp_relaxation *r) {
    if (!r)
        return;
    free_core(&r->core);
    free_sweeper(&r->sweeps);
    free_graph(&r->graph);
    FREE_ALL(r->periods, r->rows.list.at, r->rows.sets.at, r->multipliers.at, r->pairs.at,
             r->discounts.at, r->first_discount, r->trips.at, r->support.at, r);
}

void tdtsp_relaxation_describe(const tdtsp_relaxation *r, tdtsp_relaxation_facts *facts) {
    const double rows =
        WORK_PER_STEP * r->nodes * (double)(r->rows.list.count * (size_t)r->nodes) / 200;
    *facts = (tdtsp_relaxation_facts){
        .edges = r->graph.edge_count,
        .values = r->graph.value_count,
        .bytes = relaxation_bytes(r),
        .near_edges = r->sweeps.near_edges,
        .whole_work = sweep_work(&r->sweeps, true) + rows,
        .near_work = sweep_work(&r->sweeps, false) + rows,
        .vectorised = r->sweeps.vectorised,
        .trips = r->trips.at,
        .trip_count = r->trips.count,
        .support = r->support.at,
        .support_count = r->support.count,
    };
}

tdtsp_status tdtsp_relaxation_remember(tdtsp_relaxation *r, const int32_t *memories,
                                       const tdtsp_limits *limits) {
    watch timer = start_watch(limits);
    if (!set_memories(&r->graph, memories))
        return TDTSP_NO_MEMORY;
    /* As much again is left for the fixing and the beams. */
    TRY(check_watch(&timer, relaxation_bytes(r) + r->graph.value_count * sizeof(float)));
    return make_room_for_values(&r->sweeps) ? TDTSP_OK : TDTSP_NO_MEMORY;
}

tdtsp_status tdtsp_relaxation_set_rows(tdtsp_relaxation *r, int32_t count, const tdtsp_row *rows,
                                       const uint8_t *tails, const uint8_t *heads) {
    const size_t size = first_row_multiplier(r) + (size_t)count;
    if (!RESERVE(r->multipliers, size) || !set_rows(&r->rows, (size_t)count, rows, tails, heads))
        return TDTSP_NO_MEMORY;
    r->multipliers.count = size;
    return TDTSP_OK;
}

double total_multipliers(const tdtsp_relaxation *r, const double *multipliers) {
    const tdtsp_rules *rules = &r->net->problem->rules;
    double total = 0;
    for (int node = 0; node < r->nodes; node++)
        total += multipliers[node];
    if (multipliers[shift_multiplier(r)] != 0)
        total -= multipliers[shift_multiplier(r)] * longest_shift(r->net);
    for (int row = 0; row < rules->rows.count; row++)
        total -= multipliers[first_linear_multiplier(r) + (size_t)row] * rules->rows.most[row];
    for (size_t k = 0; k < r->rows.untimed; k++)
        total += multipliers[first_row_multiplier(r) + k] * r->rows.list.at[k].least;
    return total;
}

multiplier_range range_of(const tdtsp_relaxation *r, size_t index) {
    const tdtsp_rules *rules = &r->net->problem->rules;
    const multiplier_range none = {0, 0}, positive = {0, INFINITY}, any = {-INFINITY, INFINITY};
    if (index >= first_row_multiplier(r))
        return positive;
    if (index >= first_linear_multiplier(r)) {
        const bool is_equation = rules->rows.is_equation[index - first_linear_multiplier(r)];
        return (multiplier_range){is_equation ? -LARGEST_MULTIPLIER : 0, LARGEST_MULTIPLIER};
    }
    if (index == shift_multiplier(r))
        return r->net->earliest[0] + rules->shift < r->net->latest[r->nodes - 1] ? positive : none;
    const bool is_visit = index < (size_t)r->nodes;
    const int node = (int)(is_visit ? index : (index - (size_t)r->nodes) / TDTSP_PERIODS);
    /* Every walk visits the source and the sink once, and no time is rounded there. */
    if (node == 0 || node + 1 == r->nodes)
        return none;
    if (is_visit)
        return (multiplier_range){-INFINITY, skip_cost(r->net, node)};
    /* Where walks may wait, time has no negative price. Nor has it any where nothing is rounded. */
    return r->graph.ways.grid.sharp ? none : r->net->waiting ? positive : any;
}

static void bring_into_range(const tdtsp_relaxation *r, double *multipliers) {
    for (size_t k = 0; k < r->multipliers.count; k++) {
        const multiplier_range range = range_of(r, k);
        multipliers[k] = clamp(multipliers[k], range.least, range.most);
    }
}

tdtsp_status tdtsp_relaxation_sweep(tdtsp_relaxation *r, bool whole, double nearness,
                                    double *multipliers, const tdtsp_limits *limits,
                                    double *bound) {
    watch timer = start_watch(limits);
    r->sweeps.whole = whole;
    r->sweeps.nearness = (float)nearness;
    bring_into_range(r, multipliers);
    memcpy(r->multipliers.at, multipliers, r->multipliers.count * sizeof(double));
    r->has_discounts = false;
    TRY(check_watch(&timer, 0));
    if (!price_graph(r, threads_of(limits)))
        return TDTSP_NO_MEMORY;
    TRY(check_watch(&timer, 0));
    if (!sweep(&r->sweeps, threads_of(limits)))
        return TDTSP_NO_MEMORY;
    *bound = r->sweeps.least[0] + total_multipliers(r, multipliers);
    return TDTSP_OK;
}
