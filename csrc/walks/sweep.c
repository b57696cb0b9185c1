/* A vertex's subsets are the lanes of a vector. Each thread has its own nodes, and waits for the
 * others only when it needs their values.
 *
 * Sums are rounded down, so single precision loses a little of the bound and none of its truth. The
 * portable path and the vector path add in the same order, and give the same bits. */
#include "walks/sweep.h"

#include <fenv.h>

#if defined(__x86_64__) && defined(__GNUC__)
#define HAS_AVX2_PATH
#define AVX2 __attribute__((target("avx2")))
#define IN_EACH_PATH __attribute__((always_inline)) static inline
#include <immintrin.h>
#else
#define IN_EACH_PATH static inline
#endif

/* The core has so many edges that forget, the others that are as good, and the best ways in. */
enum { CORE_SIZE = 8, WAYS_IN = 3 };
enum { SPINS_BEFORE_YIELDING = 20000, SWEEPS_BETWEEN_TRIALS = 32, LEAST_NODES_PER_THREAD = 6 };
static const double LEAST_WORK_PER_THREAD = 5e-4;

typedef struct {
    shared_number next_vertex; /* those of its vertices that come before it are done */

    char own_cache_line[CACHE_LINE];
} milestone;

typedef struct {
    sweeper *s;
    sweep_kind kind;
    shared_number failures;
    milestone *milestones; /* by thread */
} crew;

/* Lower `best`, by subset, to `cost` plus the head's value after the link. */
typedef void (*edge_relaxer)(float *best, int vectors, const link *over, const float *target,
                             float cost);

IN_EACH_PATH void relax_portably(float *best, int vectors, const link *over, const float *target,
                                 float cost) {
    for (int block = 0; block < vectors; block++, best += LANES)
        for (int lane = 0; lane < LANES && over->high[block] >= 0; lane++) {
            const float next = target[over->high[block] + over->low[lane]];
            best[lane] = least_float(best[lane], cost + over->barred[lane] + next);
        }
}

#ifdef HAS_AVX2_PATH
/* The values that a vector of the tail's subsets leads to. Gathers are slower than single loads. */
AVX2 IN_EACH_PATH __m256 values_after(const float *target, const link *over, __m256i low,
                                      int32_t high) {
    if (over->kind == SCATTERS) {
        const float *at = target + high;
        const int32_t *k = over->low;
        return _mm256_setr_ps(at[k[0]], at[k[1]], at[k[2]], at[k[3]], at[k[4]], at[k[5]], at[k[6]],
                              at[k[7]]);
    }
    const __m256i lanes = _mm256_or_si256(low, _mm256_set1_epi32(high));
    return _mm256_permutevar8x32_ps(_mm256_loadu_ps(target + (high & -LANES)), lanes);
}

AVX2 IN_EACH_PATH void relax_by_vectors(float *best, int vectors, const link *over,
                                        const float *target, float cost) {
    const __m256 costs = _mm256_add_ps(_mm256_set1_ps(cost), _mm256_loadu_ps(over->barred));
    const __m256i low = _mm256_loadu_si256((const __m256i *)over->low);
    const int32_t *high = over->high;
    __m256 total = costs;
    for (int block = 0, fetched = -1; block < vectors; block++, best += LANES) {
        if (high[block] < 0)
            continue;
        if (high[block] != fetched)
            total = _mm256_add_ps(costs, values_after(target, over, low, fetched = high[block]));
        _mm256_storeu_ps(best, _mm256_min_ps(_mm256_loadu_ps(best), total));
    }
}
#endif

/* The cost of the best walk over an edge, from the empty subset. */
IN_EACH_PATH float through(const sweeper *s, const edge *e, float refund) {
    return priced_cost(s, e, refund) + s->values[e->target];
}

/* The loops over subsets are plain, so that the compiler vectorises them for each path. */
IN_EACH_PATH void start_vertex(float *restrict leaving, const float *restrict before,
                               size_t subsets, float common) {
    for (size_t k = 0; k < subsets; k++)
        leaving[k] = least_float(common, before[k]);
}

IN_EACH_PATH void finish_upper_vertex(float *restrict own, const float *restrict leaving,
                                      const float *restrict later, const float *restrict within,
                                      size_t subsets, slippage slips) {
    for (size_t k = 0; k < subsets; k++) {
        const float inside = least_float(leaving[k], later[k] + slips.waiting);
        own[k] = least_float(inside, within[k] + slips.spilling);
    }
}

/* After level 0, the node's running values are this bucket's. */
IN_EACH_PATH void finish_bucket(float *restrict own, const float *restrict leaving,
                                float *restrict later, float *restrict within, size_t subsets,
                                slippage slips) {
    /* Where nobody waits, a later departure is of no use. */
    const float floor_of_later = slips.waiting < INFINITY ? -INFINITY : INFINITY;
    for (size_t k = 0; k < subsets; k++) {
        const float inside = least_float(leaving[k], later[k] + slips.waiting);
        own[k] = least_float(inside, within[k] + slips.spilling);
        within[k] = inside;
        later[k] = leaving[k] > floor_of_later ? leaving[k] : floor_of_later;
    }
}

IN_EACH_PATH void sweep_vertex(sweeper *s, const vertex *v, fan out, edge_relaxer relax) {
    const walk_graph *graph = s->graph;
    const place *at = &graph->places[v->node];
    const int vectors = vectors_of(&at->remembers);
    const size_t subsets = (size_t)vectors * LANES;
    const float refund = -s->slopes[v->bucket];
    float *leaving = s->leaving + at->first_subset, *later = s->later + at->first_subset;

    float common = INFINITY;
    const edge *e = out.at;
    for (; e < out.at + out.forgetting; e++)
        common = least_float(common, through(s, e, refund));
    if (is_top(graph, v))
        start_vertex(leaving, later, subsets, common);
    else
        for (size_t subset = 0; subset < subsets; subset++)
            leaving[subset] = least_float(common, leaving[subset]);

    /* To remember more never helps. So an edge is useless if, from the empty subset, it is no
     * better than what the full subset already has. */
    for (; e < out.at + out.count; e++) {
        const float cost = priced_cost(s, e, refund);
        const link *over = &graph->links.at[e->link];
        if (cost + s->values[e->target] < leaving[subsets - 1])
            relax(leaving, vectors, over, s->values + target_of(over, e), cost);
    }
    float *own = s->values + v->value, *within = s->within + at->first_subset;
    const slippage slips = slips_at(s, v->node, v->bucket);
    if (v->level == 0)
        finish_bucket(own, leaving, later, within, subsets, slips);
    else
        finish_upper_vertex(own, leaving, later, within, subsets, slips);
}

static void sweep_portably(sweeper *s, const vertex *v, fan out) {
    sweep_vertex(s, v, out, relax_portably);
}

#ifdef HAS_AVX2_PATH
AVX2 static void sweep_by_vectors(sweeper *s, const vertex *v, fan out) {
    sweep_vertex(s, v, out, relax_by_vectors);
}
#endif

/* Append the vertex's best edges to the store. Its fan gets its address once the store is whole. */
static bool choose_core(sweeper *s, const vertex *v, fan all, fan *core, edge_list *store) {
    if (!RESERVE(*store, store->count + all.count + 1))
        return false;
    const float refund = -s->slopes[v->bucket];
    float least[CORE_SIZE];
    const edge *best[CORE_SIZE] = {0}, *e = all.at;
    const int last = CORE_SIZE - 1;
    for (int k = 0; k <= last; k++)
        least[k] = INFINITY;
    edge *first = store->at + store->count, *next = first;
    for (; e < all.at + all.forgetting; e++) {
        const float cost = through(s, e, refund);
        if (s->always_in_core[e->link])
            *next++ = *e;
        if (cost >= least[last])
            continue;
        int k = last;
        for (; k > 0 && least[k - 1] > cost; k--) {
            least[k] = least[k - 1];
            best[k] = best[k - 1];
        }
        least[k] = cost;
        best[k] = e;
    }
    for (int k = 0; k <= last && best[k]; k++)
        if (!s->always_in_core[best[k]->link])
            *next++ = *best[k];
    *core = (fan){.forgetting = (uint32_t)(next - first)};
    for (; e < all.at + all.count; e++)
        if (s->always_in_core[e->link] || through(s, e, refund) < least[last])
            *next++ = *e;
    store->count += core->count = (uint32_t)(next - first);
    return true;
}

/* Wait until a thread has passed a vertex, and return how far it is. */
static uint32_t await_thread(const milestone *other, uint32_t needed) {
    for (int spins = 0;; spins += spins < SPINS_BEFORE_YIELDING) {
        const uint32_t reached = (uint32_t)read_shared(&other->next_vertex);
        if (reached >= needed)
            return reached;
        if (spins == SPINS_BEFORE_YIELDING)
            yield_core();
    }
}

/* Returns a vertex before which all are done; it is no earlier than `needed`. */
static uint32_t await_vertices(const crew *c, int own, int count, uint32_t needed) {
    uint32_t done = INT32_MAX;
    for (int other = 0; other < count; other++)
        if (other != own) {
            const uint32_t reached = await_thread(&c->milestones[other], needed);
            done = reached < done ? reached : done;
        }
    return done;
}

static void sweep_own_nodes(crew *c, int index, int count) {
    sweeper *s = c->s;
    const walk_graph *graph = s->graph;
    const fan *fans = c->kind == CORE_EDGES ? s->core : graph->fans;
    shared_number *progress = &c->milestones[index].next_vertex;
    void (*path)(sweeper *, const vertex *, fan) = sweep_portably;
#ifdef HAS_AVX2_PATH
    path = s->vectorised ? sweep_by_vectors : path;
#endif
    uint32_t done = 0, needed = 0;
    for (uint32_t k = 0; k < graph->vertex_count; k++) {
        const vertex *v = &graph->vertices[k];
        if (count > 1 && (uint32_t)v->node % (uint32_t)count != (uint32_t)index)
            continue;
        if (v->needs != needed)
            write_shared(progress, (int32_t)k);
        needed = v->needs;
        if (needed > done)
            done = await_vertices(c, index, count, needed);
        if (c->kind != ALL_EDGES_AND_CHOOSE_CORE) {
            path(s, v, fans[k]);
        } else if (choose_core(s, v, fans[k], &s->core[k], &s->core_stores[index])) {
            /* The edges that were left out are no better than one that is barred to no subset. */
            const edge_list *store = &s->core_stores[index];
            s->core[k].at = store->at + store->count - s->core[k].count;
            path(s, v, s->core[k]);
        } else {
            add_to_shared(&c->failures, 1);
        }
    }
}

static void sweep_share(void *context, int index, int count) {
    crew *c = context;
    sweeper *s = c->s;
    const walk_graph *graph = s->graph;
    const bool choosing = c->kind == ALL_EDGES_AND_CHOOSE_CORE;
    for (int node = index; node < graph->nodes; node += count) {
        const place *at = &graph->places[node];
        for (size_t subset = 0; subset < (size_t)1 << at->remembers.bits; subset++)
            s->later[at->first_subset + subset] = s->within[at->first_subset + subset] = INFINITY;
    }
    if (choosing)
        s->core_stores[index].count = 0;

    void (*volatile own_nodes)(crew *, int, int) = sweep_own_nodes; /* not moved past fesetround */
    const int rounding = fegetround();
    fesetround(FE_DOWNWARD);
    own_nodes(c, index, count);
    fesetround(rounding);
    write_shared(&c->milestones[index].next_vertex, INT32_MAX);

    const edge *next = s->core_stores[index].at;
    for (size_t k = 0; choosing && k < graph->vertex_count && !read_shared(&c->failures); k++)
        if (graph->vertices[k].node % count == index) {
            s->core[k].at = next;
            next += s->core[k].count;
        }
}

/* Threads lose where vertices are too small to be worth passing between cores, or where other
 * programs use those. They change no value, so the clock may decide; the loser gets new trials. */
static bool is_quicker_together(const pace *measured) {
    const bool trial = measured->sweeps % SWEEPS_BETWEEN_TRIALS == 2;
    return (measured->seconds[true] <= measured->seconds[false] || measured->sweeps < 2) != trial;
}

bool sweep(sweeper *s, sweep_kind kind) {
    milestone milestones[MOST_THREADS];
    memset(milestones, 0, (size_t)s->threads * sizeof(milestone));
    crew c = {s, kind, {0}, milestones};
    pace *measured = &s->paces[kind];
    const bool together = s->threads > 1 && is_quicker_together(measured);
    const double started = seconds_now();
    run_together(sweep_share, &c, together ? s->threads : 1);
    measured->seconds[together] = seconds_now() - started;
    measured->sweeps++;
    return read_shared(&c.failures) == 0;
}

double sweep_work(const walk_graph *graph, bool core) {
    /* In steps: of a vertex and of each of its vectors, of an edge and of each vector it lowers. */
    const double PER_VERTEX = 8, PER_OWN_VECTOR = 1.2, PER_EDGE = 1.6, PER_VECTOR = 0.5;
    double steps = 0;
    for (size_t k = 0; k < graph->vertex_count; k++) {
        const fan out = graph->fans[k];
        const double vectors = vectors_of(&graph->places[graph->vertices[k].node].remembers);
        const double forgetting = core ? lesser(out.forgetting, CORE_SIZE) : out.forgetting;
        const double others = lesser(out.count - out.forgetting, 2 * CORE_SIZE);
        steps += PER_VERTEX + PER_OWN_VECTOR * vectors + PER_VECTOR * others * (vectors + 2) +
                 PER_EDGE * (forgetting + (core ? others : out.count - out.forgetting));
    }
    return WORK_PER_STEP * steps;
}

static bool can_vectorise(void) {
#ifdef HAS_AVX2_PATH
    return __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}

static bool choose_ways_in(sweeper *s) {
    const walk_graph *graph = s->graph;
    const link *links = graph->links.at;
    size_t *best = allocate((size_t)graph->nodes, sizeof(size_t)); /* by head: one past a link */
    for (int round = 0; best && round < WAYS_IN; round++) {
        memset(best, 0, (size_t)graph->nodes * sizeof(size_t));
        for (size_t k = 0; k < graph->links.count; k++) {
            size_t *rival = &best[links[k].head];
            if (!s->always_in_core[k] && links[k].tail != 0 &&
                (!*rival ||
                 arc_of(graph->net, links[k].tail, links[k].head)->least_unfolded <
                     arc_of(graph->net, links[*rival - 1].tail, links[k].head)->least_unfolded))
                *rival = k + 1;
        }
        for (int head = 0; head < graph->nodes; head++)
            if (best[head])
                s->always_in_core[best[head] - 1] = true;
    }
    const bool fits = best;
    free(best);
    return fits;
}

bool init_sweeper(sweeper *s, const walk_graph *graph, bool portable, int threads) {
    /* Threads meet at every bucket, so each needs several nodes to make that worth while. */
    const double useful = lesser(sweep_work(graph, true) / LEAST_WORK_PER_THREAD,
                                 graph->nodes / LEAST_NODES_PER_THREAD);
    *s = (sweeper){
        .graph = graph,
        .vectorised = !portable && can_vectorise(),
        .threads = (int)clamp(useful, 1, threads),
        .prices = allocate(graph->links.count, sizeof(float)),
        .slopes = allocate((size_t)graph->buckets + 1, sizeof(float)),
        .slips = allocate((size_t)graph->buckets, sizeof(slippage)),
        .values = allocate(graph->value_count, sizeof(float)), /* the sink's stay 0 */
        .leaving = allocate(graph->subset_count, sizeof(float)),
        .later = allocate(graph->subset_count, sizeof(float)),
        .within = allocate(graph->subset_count, sizeof(float)),
        .always_in_core = allocate(graph->links.count, sizeof(bool)),
        .core = allocate(graph->vertex_count, sizeof(fan)),
        .core_stores = allocate((size_t)threads, sizeof(edge_list)),
    };
    return s->prices && s->slopes && s->slips && s->values && s->leaving && s->later && s->within &&
           s->always_in_core && s->core && s->core_stores && choose_ways_in(s);
}

void free_sweeper(sweeper *s) {
    for (int k = 0; s->core_stores && k < s->threads; k++)
        free(s->core_stores[k].at);
    FREE_ALL(s->prices, s->slopes, s->slips, s->values, s->leaving, s->later, s->within,
             s->always_in_core, s->core, s->core_stores);
}
