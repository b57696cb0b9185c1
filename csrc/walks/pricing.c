/* What the multipliers make of links, of time, and of the rest of a partial tour. */
#include "walks/relaxation.h"

/* Ticks are rounded to the nearest, at both ends of an edge. */
static const double TICKS_LOST = 2;

/* Returns the most that an edge can be overpriced by the rounding of its times. */
static double price_time(tdtsp_relaxation *r) {
    sweeper *s = &r->sweeps;
    const bucketing *grid = &r->graph.grid;
    double steepest = 0;
    for (int bucket = 0; bucket <= r->graph.buckets && !grid->sharp; bucket++) {
        const double rate = time_prices_of(r)[period_of(r, bucket)];
        const double slope = (r->graph.net->waiting ? greater(rate, 0) : rate) * grid->width;
        /* Too slight a slope would be a subnormal number, whose products are slow. */
        s->slopes[bucket] = fabs(slope) < 1e-25 ? 0 : (float)(slope / TICKS_PER_BUCKET);
        steepest = greater(steepest, fabs(s->slopes[bucket]));
    }
    for (int bucket = 0; bucket < r->graph.buckets; bucket++) {
        const double own = (double)s->slopes[bucket] * TICKS_PER_BUCKET;
        const double next = (double)s->slopes[bucket + 1] * TICKS_PER_BUCKET;
        s->slips[bucket] =
            (slippage){float_below(-own), float_below(-greater(own, 2 * own - next))};
    }
    return steepest * (TICKS_LOST + 8 * grid->tolerance * grid->per_time * TICKS_PER_BUCKET);
}

static void price_links(tdtsp_relaxation *r, double allowance) {
    const walk_graph *graph = &r->graph;
    const link *links = graph->links.at;
    double *by_head = r->link_prices;
    for (int tail = 0; tail + 1 < r->nodes; tail++) {
        /* A row's heads are often most nodes, and then it is quicker to pass over the others. */
        double everywhere = allowance;
        memcpy(by_head, r->multipliers.at, (size_t)r->nodes * sizeof(double));
        for (size_t k = 0; k < r->rows.count; k++) {
            const double earned = row_multipliers_of(r)[k];
            if (earned == 0 || !contains(tails_of(r, k), tail))
                continue;
            const bool most = r->rows.at[k].most_are_heads;
            everywhere += most ? earned : 0;
            for (int w = 0; w < r->words; w++)
                for (word left = most ? ~heads_of(r, k)[w] : heads_of(r, k)[w];
                     left && WORD_BITS * w + lowest_bit(left) < r->nodes; left &= left - 1)
                    by_head[WORD_BITS * w + lowest_bit(left)] += most ? -earned : earned;
        }
        for (size_t k = graph->places[tail].first_link; k < graph->places[tail + 1].first_link; k++)
            r->sweeps.prices[k] =
                float_below(-by_head[links[k].head] - everywhere - 1e-12 * everywhere);
    }
}

bool evaluate(tdtsp_relaxation *r, sweep_kind kind, double *value) {
    price_links(r, price_time(r));
    const bool fits = sweep(&r->sweeps, kind);
    r->swept = fits && kind != CORE_EDGES;
    *value = r->sweeps.values[r->graph.places[0].first_value] + total_multipliers(r);
    return fits;
}

double total_multipliers(const tdtsp_relaxation *r) {
    double total = 0;
    for (int node = 0; node < r->nodes; node++)
        total += r->multipliers.at[node];
    for (size_t k = 0; k < r->rows.count; k++)
        total += row_multipliers_of(r)[k];
    return total;
}

static bool has_tail_to_come(const tdtsp_relaxation *r, size_t row_index, const word *visited) {
    for (int w = 0; w < r->words; w++)
        if (tails_of(r, row_index)[w] & r->graph.net->mandatory[w] & ~visited[w])
            return true;
    return false;
}

void price_unvisited(const tdtsp_relaxation *r, const word *visited, const word *next,
                     double *constants) {
    const double *prizes = r->multipliers.at;
    double total = 0;
    for (int w = 0; w < r->words; w++) {
        for (word left = ~visited[w]; left && WORD_BITS * w + lowest_bit(left) < r->nodes;
             left &= left - 1)
            total += prizes[WORD_BITS * w + lowest_bit(left)];
        for (word heads = next[w]; heads; heads &= heads - 1)
            constants[WORD_BITS * w + lowest_bit(heads)] =
                -prizes[WORD_BITS * w + lowest_bit(heads)];
    }
    /* A last exit is still to come while a tail is; a first entry, while all heads are,
     * unless the very next arc makes it. */
    for (size_t k = 0; k < r->rows.count; k++) {
        const row *cut = &r->rows.at[k];
        const double earned = row_multipliers_of(r)[k];
        if (earned == 0 || (cut->leaving ? !has_tail_to_come(r, k, visited)
                                         : intersects(heads_of(r, k), visited, r->words)))
            continue;
        total += earned;
        for (int w = 0; w < r->words && !cut->leaving; w++)
            for (word heads = heads_of(r, k)[w] & next[w]; heads; heads &= heads - 1)
                constants[WORD_BITS * w + lowest_bit(heads)] -= earned;
    }
    for (int w = 0; w < r->words; w++)
        for (word heads = next[w]; heads; heads &= heads - 1)
            constants[WORD_BITS * w + lowest_bit(heads)] += total;
}

completion completion_from(const tdtsp_relaxation *r, int node, const word *visited,
                           double constant) {
    const place *at = &r->graph.places[node];
    const bucketing *grid = &r->graph.grid;
    if (node + 1 == r->nodes)
        return constant_completion(constant);
    size_t subset = 0;
    for (int position = 0; position < at->remembers.count; position++)
        subset |= (size_t)contains(visited, at->remembers.nodes[position]) << position;
    return (completion){
        .constant = constant,
        .values = r->sweeps.values + at->first_value + subset,
        .slopes = r->sweeps.slopes + at->first_bucket,
        .stride = (size_t)1 << at->remembers.bits,
        .buckets = at->buckets,
        .per_time = grid->per_time,
        .shift = grid->tolerance * grid->per_time - at->first_bucket,
    };
}
