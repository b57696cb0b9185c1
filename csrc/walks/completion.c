/* What a sweep's values say of the rest of a partial tour. */
#include "walks/relaxation.h"

static float float_above(double value) {
    return -float_below(-value);
}

/* The rest of a tour is credited with one entry too few for a region that it is in already, which
 * matters if the witness is yet to come. And where a cut has yet to begin, the rest pays for a
 * departure whose arrival it has not earned. The sink, which is always to come, stands for that. */
static bool list_discounts_at(tdtsp_relaxation *r, int node, const double *standing,
                              const uint32_t *held, size_t count, double *by_witness) {
    for (int period = 0; period < TDTSP_PERIODS; period++) {
        r->first_discount[timed(node, period)] = (uint32_t)r->discounts.count;
        if (!RESERVE(r->discounts, r->discounts.count + count + 1))
            return false;
        discount *first = r->discounts.at + r->discounts.count, *end = first;
        for (size_t k = 0; k < count; k++) {
            const tdtsp_row *row = &r->rows.list.at[held[k]];
            const bool is_served = row->witness == node;
            if (period < row->first || period > row->last ||
                (is_served && !is_precedence(&r->rows, held[k])))
                continue;
            if (by_witness[row->witness] == 0)
                end++->witness = row->witness;
            /* This visit ends the discount for its pair. */
            by_witness[row->witness] += (is_served ? -1 : 1) * row_multipliers_of(r)[held[k]];
        }
        for (discount *d = first; d < end; d++) {
            d->amount = float_above(by_witness[d->witness]);
            by_witness[d->witness] = 0;
        }
        if (standing[timed(node, period)] > 0)
            *end++ = (discount){r->nodes - 1, float_above(standing[timed(node, period)])};
        r->discounts.count += (size_t)(end - first);
    }
    return true;
}

bool list_discounts(tdtsp_relaxation *r) {
    if (r->has_discounts)
        return true;
    const row_table *rows = &r->rows;
    double *standing = allocate(timed(r->nodes, 0), sizeof(double));
    double *by_witness = allocate((size_t)r->nodes, sizeof(double));
    uint32_t *held = allocate(rows->list.count, sizeof(uint32_t));
    bool fits = standing && by_witness && held;
    if (fits)
        price_standing(rows, row_multipliers_of(r), standing);
    r->discounts.count = r->pairs.count = 0;
    for (size_t k = 0; fits && k < rows->list.count; k++)
        if (is_precedence(rows, k) && row_multipliers_of(r)[k] > 0)
            FOR_EACH_MEMBER (head, heads_of(rows, k), r->words) {
                const tdtsp_row *row = &rows->list.at[k];
                const priced_pair own = {head, row->witness, row->last, row_multipliers_of(r)[k]};
                fits = APPEND(r->pairs, own);
            }
    for (int node = 0; fits && node < r->nodes; node++) {
        size_t count = 0;
        for (uint32_t k = 0; k < rows->list.count; k++)
            if (is_timed(&rows->list.at[k]) && row_multipliers_of(r)[k] > 0 &&
                (contains(heads_of(rows, k), node) || rows->list.at[k].witness == node))
                held[count++] = k;
        fits = list_discounts_at(r, node, standing, held, count, by_witness);
    }
    FREE_ALL(standing, by_witness, held);
    return r->has_discounts = fits;
}

static bool has_tail_to_come(const tdtsp_relaxation *r, size_t row_index, const word *visited) {
    for (int w = 0; w < r->words; w++)
        if (tails_of(&r->rows, row_index)[w] & r->net->mandatory[w] & ~visited[w])
            return true;
    return false;
}

/* A last exit is still to come while a tail is; a first entry, while all heads are. */
static int crossings_to_come(const tdtsp_relaxation *r, size_t row_index, const word *visited) {
    const tdtsp_row *row = &r->rows.list.at[row_index];
    const word *heads = heads_of(&r->rows, row_index);
    if (row->least > 1)
        return least_stretches(&r->net->problem->rules, heads, visited, r->words);
    return row->leaving ? has_tail_to_come(r, row_index, visited)
                        : !intersects(heads, visited, r->words);
}

/* Between the two visits of a timed precedence, the rest pays for one and has not earned the other.
 */
static void discount_pairs(const tdtsp_relaxation *r, const word *visited, double *by_period) {
    memset(by_period, 0, TDTSP_PERIODS * sizeof(double));
    for (const priced_pair *own = r->pairs.at; own < r->pairs.at + r->pairs.count; own++)
        if (contains(visited, own->before) && !contains(visited, own->after))
            by_period[own->last] += own->multiplier;
    for (int period = TDTSP_PERIODS - 1; period > 0 && r->pairs.count; period--)
        by_period[period - 1] += by_period[period];
}

void price_unvisited(const tdtsp_relaxation *r, const word *visited, const word *next,
                     remaining_duals *duals) {
    const double *visits = r->multipliers.at;
    double total = 0, *constants = duals->constants;
    discount_pairs(r, visited, duals->for_pairs);
    duals->load = 0;
    FOR_EACH_MEMBER (node, visited, r->graph.ways.fullest ? r->words : 0)
        duals->load += r->graph.ways.load_steps[node];
    for (int node = 0; node < r->nodes; node++) {
        duals->unvisited[node] = !contains(visited, node);
        total += duals->unvisited[node] * visits[node];
    }
    FOR_EACH_MEMBER (head, next, r->words)
        constants[head] = -visits[head];
    for (size_t k = 0; k < r->rows.untimed; k++) {
        const bool leaving = r->rows.list.at[k].leaving;
        const word *heads = heads_of(&r->rows, k);
        const double earned = row_multipliers_of(r)[k];
        const int crossings = earned == 0 ? 0 : crossings_to_come(r, k, visited);
        if (!crossings)
            continue;
        total += earned * crossings;
        for (int w = 0; w < r->words && !leaving; w++) /* the very next arc may be the entry */
            for (word left = heads[w] & next[w]; left; left &= left - 1)
                constants[WORD_BITS * w + lowest_bit(left)] -= earned;
    }
    FOR_EACH_MEMBER (head, next, r->words)
        constants[head] += total;
}

double price_of_sums(const tdtsp_relaxation *r, double last_start, const double *sums) {
    const tdtsp_linear_rows *rows = &r->net->problem->rules.rows;
    const double per_time = r->multipliers.at[shift_multiplier(r)];
    const double origin = first_start_bucket(&r->graph) * r->graph.ways.grid.width;
    double price = per_time == 0 ? 0 : per_time * (origin - last_start - longest_shift(r->net));
    for (int row = 0; row < rows->count; row++)
        price += linear_multipliers_of(r)[row] * (sums[row] - rows->most[row]);
    return price;
}

void find_completion(const tdtsp_relaxation *r, int node, int taken, const word *visited,
                     remaining_duals *duals, completion *rest) {
    const place *at =
        place_of(&r->graph.ways, node, taken, duals->load + r->graph.ways.load_steps[node]);
    const bucketing *grid = &r->graph.ways.grid;
    if (!at) {
        *rest = constant_completion(INFINITY);
        return;
    }
    size_t subset = 0;
    for (int position = 0; position < at->remembers.count; position++)
        subset |= (size_t)contains(visited, at->remembers.nodes[position]) << position;
    duals->known[node].period = -1;
    *rest = (completion){
        .constant = duals->constants[node],
        .values = values_at(&r->sweeps, (uint32_t)at->first_slot) + subset,
        .slopes = r->sweeps.slopes + at->first_slot,
        .stride = (size_t)1 << at->remembers.bits,
        .buckets = at->buckets,
        .per_time = grid->per_time,
        .shift = grid->tolerance * grid->per_time - at->first_bucket,
        .periods = r->periods + at->first_bucket,
        .discounts = r->discounts.at,
        .first_discount = r->first_discount + timed(node, 0),
        .for_pairs = duals->for_pairs,
        .unvisited = duals->unvisited,
        .known = &duals->known[node],
    };
}
