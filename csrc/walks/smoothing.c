#include "walks/smoothing.h"

#include "support/vectors.h"

static const float LARGEST_EXPONENT = 400; /* of a move's weight */
/* Of all walks. The second leaves room for the passes. */
static const double WEIGHT_TO_NORMALISE = 1e80, LARGEST_WEIGHT = 1e280;
static const double STEPS_PER_MOVE = 0.65, STEPS_PER_ENTRY = 0.2, STEPS_PER_KIND = 1.2;

enum { MOVES_PER_THREAD = 4000, BLOCK = 512 };

/* For a node or a period, a set of rows. */
typedef struct {
    size_t words;
    word *tails, *heads, *witnessed; /* by node */
    word *holding, *to_begin;        /* by period */
} row_index;

static bool index_rows(row_index *index, const row_table *rows) {
    const size_t words = (size_t)words_for((int)rows->list.count), nodes = (size_t)rows->nodes;
    word *all = allocate((3 * nodes + 2 * TDTSP_PERIODS) * words, sizeof(word));
    if (!all)
        return false;
    *index = (row_index){words,
                         all,
                         all + nodes * words,
                         all + 2 * nodes * words,
                         all + 3 * nodes * words,
                         all + (3 * nodes + TDTSP_PERIODS) * words};
    for (int k = 0; k < (int)rows->list.count; k++) {
        const tdtsp_row *row = &rows->list.at[k];
        FOR_EACH_MEMBER (node, tails_of(rows, (size_t)k), rows->words)
            insert(index->tails + (size_t)node * words, k);
        FOR_EACH_MEMBER (node, heads_of(rows, (size_t)k), rows->words)
            insert(index->heads + (size_t)node * words, k);
        if (is_timed(row))
            insert(index->witnessed + (size_t)row->witness * words, k);
        for (int period = 0; period <= row->last; period++)
            insert((period < row->first ? index->to_begin : index->holding) +
                       (size_t)period * words,
                   k);
    }
    return true;
}

/* Count each row's entries in `ends`; or, if `entries` is not NULL, put them where `ends` says. */
static void list_entries(const core_graph *core, const half_day *own, const row_index *index,
                         uint32_t *entries) {
    const size_t words = index->words;
    size_t *ends = own->entry_ends;
    for (uint32_t k = (uint32_t)own->first_kind; k < own->end_kind; k++) {
        const move_kind *kind = &core->kinds.at[k];
        const size_t tail = (size_t)kind->tail * words, head = (size_t)kind->head * words;
        for (size_t w = 0; w < words && is_trip(kind); w++) {
            const word holding = index->holding[(size_t)kind->arrives * words + w];
            const word inside = holding & index->heads[head + w];
            const word enters = inside & (index->tails[tail + w] |
                                          index->to_begin[(size_t)kind->leaves * words + w]);
            const word serves = holding & index->witnessed[head + w];
            for (word left = enters ^ serves; left; left &= left - 1) {
                const int bit = lowest_bit(left);
                size_t *end = &ends[2 * (w * WORD_BITS + (size_t)bit) + (serves >> bit & 1)];
                if (entries)
                    entries[*end] = k;
                ++*end;
            }
        }
    }
}

static bool find_entries(smoother *s, half_day *own, const row_index *index) {
    list_entries(s->core, own, index, NULL);
    for (size_t k = 0; k < 2 * s->r->rows.list.count; k++) {
        const size_t count = own->entry_ends[k];
        own->entry_ends[k] = own->entries.count;
        own->entries.count += count;
    }
    if (!RESERVE(own->entries, own->entries.count + 1))
        return false;
    list_entries(s->core, own, index, own->entries.at);
    s->steps += (double)(own->entries.count + (own->end_kind - own->first_kind) * index->words);
    return true;
}

static bool find_terms(const smoother *s, half_day *own) {
    const tdtsp_problem *problem = s->r->net->problem;
    for (size_t k = own->first_kind; k < own->end_kind && problem->rules.rows.count; k++) {
        const move_kind *kind = &s->core->kinds.at[k];
        if (!RESERVE(own->terms, own->terms.count + (size_t)problem->rules.rows.count))
            return false;
        tdtsp_term *first = own->terms.at + own->terms.count;
        const int count = is_trip(kind) ? list_terms(problem, kind->tail, kind->head, first) : 0;
        for (const tdtsp_term *term = first; term < first + count; term++)
            if (term->weight != 0)
                own->terms.at[own->terms.count++] =
                    (tdtsp_term){term->row, (int32_t)k, term->weight};
    }
    return true;
}

/* Kinds are numbered as the day goes on, so those of a half lie close together. */
static bool init_half(smoother *s, half_day *own, const row_index *index) {
    const core_graph *core = s->core;
    own->first_kind = core->kinds.count;
    for (size_t k = own->first_move; k < own->end_move; k++) {
        const move *made = &core->moves.at[k];
        own->first_kind = made->kind < own->first_kind ? made->kind : own->first_kind;
        own->end_kind = made->kind < own->end_kind ? own->end_kind : made->kind + 1;
        s->bases[k] = (float)(-made->regret / s->temperature);
    }
    own->first_kind = own->end_kind ? own->first_kind : 0;
    own->entry_ends = allocate(2 * s->r->rows.list.count, sizeof(size_t));
    own->before = allocate(core->states.count, sizeof(double));
    own->after = allocate(core->states.count, sizeof(double));
    own->by_kind = allocate(core->kinds.count, sizeof(double));
    own->prices = allocate(own->end_kind, sizeof(kind_price));
    own->flows = allocate(own->end_kind, sizeof(kind_flow));
    own->gradient = allocate(s->r->multipliers.count, sizeof(double));
    own->gained = allocate(timed(s->r->nodes, 0), sizeof(double));
    return own->entry_ends && own->before && own->after && own->by_kind && own->prices &&
           own->flows && own->gradient && own->gained && find_entries(s, own, index) &&
           find_terms(s, own);
}

static bool split_day(smoother *s) {
    const core_graph *core = s->core;
    const size_t states = core->states.count, middle = core->moves.at[core->moves.count / 2].from;
    const size_t late = core->states.at[middle].first_move;
    s->halves[EARLY] = (half_day){.end_move = late, .end_state = middle};
    s->halves[LATE] = (half_day){.first_move = late,
                                 .end_move = core->moves.count,
                                 .first_state = middle,
                                 .end_state = states};
    row_index index;
    if (!index_rows(&index, &s->r->rows))
        return false;
    const bool fits =
        init_half(s, &s->halves[EARLY], &index) && init_half(s, &s->halves[LATE], &index);
    free(index.tails);
    double *is_listed = s->halves[EARLY].before;
    for (size_t k = 0; fits && k <= late; k++) {
        const uint32_t to = k < late ? core->moves.at[k].to : (uint32_t)middle;
        if (to >= middle && !is_listed[to]++ && !APPEND(s->border, to))
            return false;
    }
    return fits;
}

bool init_smoother(smoother *s, const tdtsp_relaxation *r, double temperature, int threads) {
    const core_graph *core = &r->core;
    threads =
        (int)clamp((double)(core->moves.count / MOVES_PER_THREAD), 1, lesser_int(threads, HALVES));
    *s = (smoother){
        .r = r,
        .core = core,
        .temperature = temperature,
        .standing = allocate(timed(r->nodes, 0), sizeof(double)),
        .threads = threads,
        .bases = allocate(core->moves.count, sizeof(float)),
        .weights = allocate(core->moves.count, sizeof(double)),
    };
    return s->standing && s->bases && s->weights && split_day(s);
}

void free_smoother(smoother *s) {
    FREE_ALL(s->standing, s->bases, s->weights, s->border.at);
    for (half_day *own = s->halves; own < s->halves + HALVES; own++)
        FREE_ALL(own->entries.at, own->entry_ends, own->terms.at, own->before, own->after,
                 own->by_kind, own->prices, own->flows, own->gradient, own->gained);
}

/* In exponents: a price is divided by minus the temperature. */
static void price_kinds(const smoother *s, const half_day *own) {
    const tdtsp_relaxation *r = s->r;
    const double *point = s->point, *times = point + r->nodes,
                 *rows = point + first_row_multiplier(r);
    memset(own->by_kind + own->first_kind, 0, (own->end_kind - own->first_kind) * sizeof(double));
    for (size_t part = 0, k = 0; part < 2 * r->rows.list.count; k = own->entry_ends[part++]) {
        const double change = part % 2 ? -rows[part / 2] : rows[part / 2];
        for (const size_t end = change != 0 ? own->entry_ends[part] : 0; k < end; k++)
            own->by_kind[own->entries.at[k]] += change;
    }
    for (const tdtsp_term *term = own->terms.at; term < own->terms.at + own->terms.count; term++)
        own->by_kind[term->node] -=
            term->weight * point[first_linear_multiplier(r) + (size_t)term->row];
    const double scale = 1 / s->temperature;
    const double shift = point[shift_multiplier(r)] * r->graph.ways.grid.width;
    for (size_t k = own->first_kind; k < own->end_kind; k++) {
        const move_kind *kind = &s->core->kinds.at[k];
        const size_t from = timed(kind->tail, kind->leaves), to = timed(kind->head, kind->arrives);
        const double earned =
            own->by_kind[k] + point[kind->head] + s->standing[to] - s->standing[from];
        const double arriving = kind->head + 1 < r->nodes ? times[to] : shift;
        const double leaving = kind->tail ? times[from] : shift;
        own->prices[k] = (kind_price){is_trip(kind) ? (float)(scale * earned) : 0,
                                      (float)(-scale * arriving), (float)(scale * leaving), 0};
    }
}

static inline float exponent_in(const smoother *s, const half_day *own, size_t k) {
    const move *made = &s->core->moves.at[k];
    const kind_price *p = &own->prices[made->kind];
    return (p->price + s->bases[k]) + (p->arriving * made->arrives + p->leaving * made->leaves);
}

static inline float exponent_of(const smoother *s, size_t k) {
    return exponent_in(s, &s->halves[k < s->halves[EARLY].end_move ? EARLY : LATE], k);
}

/* To about seven digits, the same on every machine, and in a loop that the compiler vectorises:
 * a power of two, times the Taylor series of the rest. */
IN_EACH_PATH void exponentiate(float *restrict exponents, double *restrict powers, size_t count) {
    for (size_t k = 0; k < count; k++) {
        const float above = exponents[k] > -LARGEST_EXPONENT ? exponents[k] : -LARGEST_EXPONENT;
        exponents[k] = least_float(above, LARGEST_EXPONENT);
    }
    for (size_t k = 0; k < count; k++) {
        const int32_t biased = (int32_t)(exponents[k] * 1.44269504f + 1023.5f);
        const float x = exponents[k] - (float)(biased - 1023) * 0.69314718f;
        const union {
            int64_t bits;
            double value;
        } power = {(int64_t)biased << 52};
        const float high = 0.041666667f + x * (0.008333333f + x * 0.001388889f);
        powers[k] = power.value * (1 + x * (1 + x * (0.5f + x * (0.16666667f + x * high))));
    }
}

#ifdef HAS_AVX2_PATH
AVX2 static void exponentiate_by_vectors(float *exponents, double *powers, size_t count) {
    exponentiate(exponents, powers, count);
}
#endif

static void weigh_moves(smoother *s, const half_day *own) {
    void (*path)(float *, double *, size_t) = exponentiate;
#ifdef HAS_AVX2_PATH
    path = s->r->sweeps.vectorised ? exponentiate_by_vectors : path;
#endif
    float exponents[BLOCK];
    for (size_t first = own->first_move; first < own->end_move; first += BLOCK) {
        const size_t count = own->end_move - first < BLOCK ? own->end_move - first : BLOCK;
        for (size_t k = 0; k < count; k++)
            exponents[k] = exponent_in(s, own, first + k);
        path(exponents, s->weights + first, count);
    }
}

/* By state: the largest exponent of a walk from it on. */
static double *find_heaviest(smoother *s) {
    const core_graph *core = s->core;
    double *best = s->halves[LATE].after;
    for (size_t k = 0; k < core->states.count; k++)
        best[k] = k + 1 < core->states.count ? -INFINITY : 0;
    for (size_t k = core->moves.count; k-- > 0;) {
        const move *made = &core->moves.at[k];
        best[made->from] = greater(best[made->from], exponent_of(s, k) + best[made->to]);
    }
    return best;
}

/* Shift exponents between the moves, until those out of each state have weights that add up to
 * about 1. Every walk's changes by the same amount. */
static void normalise(smoother *s) {
    const core_graph *core = s->core;
    double *logs = s->halves[LATE].after; /* of the weight from each state on */
    logs[core->states.count - 1] = 0;
    for (size_t state = core->states.count - 1; state-- > 0;) {
        const size_t first = core->states.at[state].first_move;
        const size_t end = core->states.at[state + 1].first_move;
        double most = -INFINITY, sum = 0;
        for (size_t k = first; k < end; k++) {
            s->weights[k] = exponent_of(s, k) + logs[core->moves.at[k].to];
            most = greater(most, s->weights[k]);
        }
        /* Any shift is as true as another, so a rough weight will do. */
        for (size_t k = first; k < end; k++) {
            const double root = greater(1 + (s->weights[k] - most) / 4, 0);
            sum += (root * root) * (root * root);
        }
        logs[state] = sum > 1 ? most + log(sum) : most;
        for (size_t k = first; k < end; k++)
            s->bases[k] += (float)(logs[core->moves.at[k].to] - logs[state]);
    }
    s->log_scale += logs[0];
    s->steps += 2 * STEPS_PER_MOVE * (double)core->moves.count;
}

static void clear_states(const half_day *own, double *sums) {
    memset(sums + own->first_state, 0, (own->end_state - own->first_state) * sizeof(double));
}

/* From the source and from the sink, as far as the border. */
static void pass_inward(void *context, int half) {
    smoother *s = context;
    const half_day own = s->halves[half];
    const move *moves = s->core->moves.at;
    const double *weights = s->weights;
    price_kinds(s, &own);
    weigh_moves(s, &own);
    clear_states(&own, own.before);
    clear_states(&own, own.after);
    if (half == EARLY) {
        for (size_t k = 0; k < s->border.count; k++)
            own.before[s->border.at[k]] = 0;
        own.before[0] = 1;
        for (size_t k = 0; k < own.end_move; k++)
            own.before[moves[k].to] += weights[k] * own.before[moves[k].from];
    } else {
        own.after[own.end_state - 1] = 1;
        for (size_t k = own.end_move; k-- > own.first_move;)
            own.after[moves[k].from] += weights[k] * own.after[moves[k].to];
    }
}

static inline void add_flow(kind_flow *sum, const move *made, double flow) {
    const float share = (float)(flow + 1e-25); /* subnormal numbers are slow */
    *sum = (kind_flow){sum->flow + share, sum->arrives + share * made->arrives,
                       sum->leaves + share * made->leaves, 0};
}

/* Several partial sums, lest each addition wait for the last. */
static double sum_entries(const half_day *own, size_t part) {
    const uint32_t *at = own->entries.at + (part ? own->entry_ends[part - 1] : 0);
    const uint32_t *end = own->entries.at + own->entry_ends[part];
    const double *flows = own->by_kind;
    double even = 0, odd = 0;
    for (; end - at >= 4; at += 4) {
        even += flows[at[0]] + flows[at[2]];
        odd += flows[at[1]] + flows[at[3]];
    }
    for (; at < end; at++)
        even += flows[*at];
    return even + odd;
}

static void find_own_gradient(const smoother *s, half_day *own) {
    const tdtsp_relaxation *r = s->r;
    double *times = own->gradient + r->nodes, *linear = own->gradient + first_linear_multiplier(r);
    memset(own->gradient, 0, first_row_multiplier(r) * sizeof(double));
    memset(own->gained, 0, timed(r->nodes, 0) * sizeof(double));
    double total = 0;
    for (size_t k = own->first_kind; k < own->end_kind; k++) {
        const move_kind *kind = &s->core->kinds.at[k];
        const size_t from = timed(kind->tail, kind->leaves), to = timed(kind->head, kind->arrives);
        const kind_flow sum = own->flows[k];
        const double flow = own->by_kind[k] = is_trip(kind) ? sum.flow : 0;
        own->gradient[kind->head] -= flow;
        times[to] += sum.arrives;
        times[from] -= sum.leaves;
        own->gained[to] += flow;
        own->gained[from] -= flow;
        total += sum.flow;
    }
    own->has_overflowed = !(total < INFINITY);
    for (size_t row = 0; row < r->rows.list.count; row++)
        own->gradient[first_row_multiplier(r) + row] =
            sum_entries(own, 2 * row + 1) - sum_entries(own, 2 * row);
    for (const tdtsp_term *term = own->terms.at; term < own->terms.at + own->terms.count; term++)
        linear[term->row] += term->weight * own->by_kind[term->node];
}

/* From the border on. The weights that it passes on are divided by the total. */
static void pass_outward(void *context, int half) {
    smoother *s = context;
    const half_day own = s->halves[half];
    const move *moves = s->core->moves.at;
    const double *weights = s->weights;
    memset(own.flows + own.first_kind, 0, (own.end_kind - own.first_kind) * sizeof(kind_flow));
    if (half == EARLY) {
        for (size_t k = 0; k < s->border.count; k++)
            own.after[s->border.at[k]] = s->halves[LATE].after[s->border.at[k]] / s->total;
        for (size_t k = own.end_move; k-- > 0;) {
            const double onward = weights[k] * own.after[moves[k].to];
            own.after[moves[k].from] += onward;
            add_flow(&own.flows[moves[k].kind], &moves[k], onward * own.before[moves[k].from]);
        }
    } else {
        for (size_t k = 0; k < s->border.count; k++)
            own.before[s->border.at[k]] = s->halves[EARLY].before[s->border.at[k]] / s->total;
        for (size_t k = own.first_move; k < own.end_move; k++) {
            const double reached = weights[k] * own.before[moves[k].from];
            own.before[moves[k].to] += reached;
            add_flow(&own.flows[moves[k].kind], &moves[k], reached * own.after[moves[k].to]);
        }
    }
    find_own_gradient(s, &s->halves[half]);
}

/* The times at the source and the sink have no price of their own, but count for the shift. */
static void add_rules_to_gradient(const smoother *s, double *gradient) {
    const tdtsp_relaxation *r = s->r;
    const tdtsp_linear_rows *rows = &r->net->problem->rules.rows;
    double *times = gradient + r->nodes, *linear = gradient + first_linear_multiplier(r),
           buckets = 0;
    for (int period = 0; period < TDTSP_PERIODS; period++) {
        buckets += times[timed(0, period)] + times[timed(r->nodes - 1, period)];
        times[timed(0, period)] = times[timed(r->nodes - 1, period)] = 0;
    }
    const bool binds = range_of(r, shift_multiplier(r)).most > 0;
    gradient[shift_multiplier(r)] =
        binds ? buckets * r->graph.ways.grid.width - longest_shift(r->net) : 0;
    for (int row = 0; row < rows->count; row++)
        linear[row] -= rows->most[row];
}

/* False if a flow has overflowed. */
static bool find_gradient(smoother *s, double *gradient) {
    const tdtsp_relaxation *r = s->r;
    const row_table *rows = &r->rows;
    const half_day *early = &s->halves[EARLY], *late = &s->halves[LATE];
    for (size_t k = 0; k < r->multipliers.count; k++)
        gradient[k] = early->gradient[k] + late->gradient[k];
    for (int node = 0; node < r->nodes; node++) {
        gradient[node] += 1;
        double there = 0;
        for (size_t k = timed(node, 0); k < timed(node + 1, 0); k++)
            s->standing[k] = there += early->gained[k] + late->gained[k];
    }
    for (size_t row = 0; row < rows->list.count; row++) {
        double missed = rows->list.at[row].least;
        if (rows->list.at[row].first > 0)
            FOR_EACH_MEMBER (node, heads_of(rows, row), rows->words)
                missed -= s->standing[timed(node, rows->list.at[row].first - 1)];
        gradient[first_row_multiplier(r) + row] += missed;
    }
    add_rules_to_gradient(s, gradient);
    return !early->has_overflowed && !late->has_overflowed;
}

/* False if the weights leave the range of numbers. */
static bool pass_both_ways(smoother *s, double largest, double *gradient) {
    price_standing(&s->r->rows, s->point + first_row_multiplier(s->r), s->standing);
    share_job(&s->helpers, pass_inward, s, HALVES);
    s->total = 0;
    for (const uint32_t *at = s->border.at; at < s->border.at + s->border.count; at++)
        s->total += s->halves[EARLY].before[*at] * s->halves[LATE].after[*at];
    if (!(s->total < largest && s->total > 1 / largest))
        return false;
    share_job(&s->helpers, pass_outward, s, HALVES);
    return find_gradient(s, gradient);
}

double smoothed_bound(smoother *s, const double *point, double *gradient) {
    const core_graph *core = s->core;
    s->steps += STEPS_PER_MOVE * (double)core->moves.count +
                STEPS_PER_KIND * (double)(core->kinds.count + timed(s->r->nodes, 0));
    for (const half_day *own = s->halves; own < s->halves + HALVES; own++)
        s->steps += STEPS_PER_ENTRY * (double)(own->entries.count + own->terms.count);
    s->point = point;
    if (!pass_both_ways(s, WEIGHT_TO_NORMALISE, gradient)) {
        normalise(s);
        if (!pass_both_ways(s, LARGEST_WEIGHT, gradient))
            return -INFINITY;
    }
    return total_multipliers(s->r, point) - s->temperature * (s->log_scale + log(s->total));
}

double core_bound(smoother *s, const double *point) {
    return total_multipliers(s->r, point) - s->temperature * (s->log_scale + find_heaviest(s)[0]);
}

void find_shares(const smoother *s, float *shares) {
    for (const half_day *own = s->halves; own < s->halves + HALVES; own++)
        for (size_t k = own->first_move; k < own->end_move; k++) {
            const move *made = &s->core->moves.at[k];
            const double share = own->before[made->from] * s->weights[k] * own->after[made->to];
            shares[k] = share > 1e-30 ? (float)share : 0;
        }
}
