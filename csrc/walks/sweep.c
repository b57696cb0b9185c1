/* A vertex's subsets are the lanes of a vector. Each thread has its own places, and waits for the
 * others only when it needs their values.
 *
 * Sums are rounded down, so single precision loses a little of the bound and none of its truth. The
 * portable path and the vector path add in the same order, and give the same bits. */
#include "walks/sweep.h"

#include "support/team.h"
#include "support/vectors.h"

#include <fenv.h>

enum { RUNNING_KINDS = 3 };
enum { VALUES_TO_PREFETCH = 512, SWEEPS_BETWEEN_TRIALS = 32, LEAST_NODES_PER_THREAD = 6 };
static const double LEAST_WORK_PER_THREAD = 5e-4;
static const double MOST_SLOWING = 1.3; /* that one sweep is believed to show; it may be a hiccup */

typedef struct {
    shared_number next_vertex; /* those of its vertices that come before it are done */

    char own_cache_line[CACHE_LINE];
} thread_progress;

typedef struct {
    sweeper *s;
    thread_progress *progresses; /* by thread */
    const edge **shortlists;     /* for each thread, room for a fan and a cache line */
} parallel_sweep;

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

/* The loops over subsets are plain, so that the compiler vectorises them for each path. */
IN_EACH_PATH void start_vertex(float *leaving, const float *before, size_t subsets, float common) {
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

/* After level 0, the place's running values are this bucket's. */
IN_EACH_PATH void finish_bucket(float *restrict own, const float *restrict leaving,
                                float *restrict later, float *restrict within, size_t subsets,
                                slippage slips, bool waits) {
    /* Where nobody waits, a later departure is of no use. */
    const float floor_of_later = slips.waiting < INFINITY ? -INFINITY : INFINITY;
    for (size_t k = 0; k < subsets; k++) {
        const float inside = least_float(leaving[k], later[k] + slips.waiting);
        own[k] = least_float(inside, within[k] + slips.spilling);
        within[k] = waits ? inside : leaving[k];
        later[k] = leaving[k] > floor_of_later ? leaving[k] : floor_of_later;
    }
}

static inline void choose_near_edges(const sweeper *s, fan *out, float limit) {
    uint32_t near = 0;
    for (edge *e = out->at; e < out->at + out->count; e++)
        if (e->price + s->least[e->target] < limit) {
            const edge chosen = *e;
            *e = out->at[near];
            out->at[near++] = chosen;
        }
    out->near = near;
}

/* To remember more never helps. So an edge is useless if, from the empty subset, it is no better
 * than what the full subset already has. */
IN_EACH_PATH void sweep_vertex(sweeper *s, const vertex *v, fan *out, const edge **shortlist,
                               edge_relaxer relax) {
    const walk_graph *graph = s->graph;
    const place *at = place_at(graph, v);
    const int vectors = vectors_of(&at->remembers);
    const size_t subsets = (size_t)vectors * LANES;
    float *leaving = s->running_at[v->place], *later = leaving + subsets, *within = later + subsets;
    const float *before = is_top(graph, v) ? later : leaving;

    float *own = s->values + graph->first_value[v->slot];
    for (size_t k = 0; k < subsets && k < VALUES_TO_PREFETCH; k += CACHE_LINE / sizeof(float))
        prefetch(own + k);

    float common = before[subsets - 1]; /* what every subset can have */
    size_t listed = 0;
    for (const edge *e = out->at, *end = e + edges_to_sweep(s, *out); e < end; e++) {
        if (e->price + s->least[e->target] >= common)
            continue;
        const link *over = link_of(graph, e);
        if (over->kind == FORGETS && over->high[0] == 0)
            common = e->price + s->least[e->target];
        else
            shortlist[listed++] = e;
    }
    for (size_t k = 0; k < listed; k++)
        if (shortlist[k]->price + s->least[shortlist[k]->target] < common)
            prefetch(values_at(s, shortlist[k]->target));
    start_vertex(leaving, before, subsets, common);
    for (size_t k = 0; k < listed; k++) {
        const edge *e = shortlist[k];
        if (e->price + s->least[e->target] < leaving[subsets - 1])
            relax(leaving, vectors, link_of(graph, e), values_at(s, e->target), e->price);
    }
    if (s->whole && s->nearness < INFINITY)
        choose_near_edges(s, out, leaving[subsets - 1] + s->nearness);
    const slippage slips = slips_at(s, v);
    if (v->level == 0)
        finish_bucket(own, leaving, later, within, subsets, slips, graph->ways.grid.waits);
    else
        finish_upper_vertex(own, leaving, later, within, subsets, slips);
    s->least[v->slot] = own[0];
}

static void sweep_portably(sweeper *s, const vertex *v, fan *out, const edge **shortlist) {
    sweep_vertex(s, v, out, shortlist, relax_portably);
}

#ifdef HAS_AVX2_PATH
AVX2 static void sweep_by_vectors(sweeper *s, const vertex *v, fan *out, const edge **shortlist) {
    sweep_vertex(s, v, out, shortlist, relax_by_vectors);
}
#endif

/* Returns a vertex before which all are done; it is no earlier than `needed`. */
static uint32_t await_vertices(const parallel_sweep *c, int own, int count, uint32_t needed) {
    uint32_t done = INT32_MAX;
    for (int other = 0; other < count; other++)
        if (other != own) {
            const uint32_t reached =
                (uint32_t)await_shared(&c->progresses[other].next_vertex, (int32_t)needed);
            done = reached < done ? reached : done;
        }
    return done;
}

static inline bool is_own(const vertex *v, int index, int count) {
    return count == 1 || (uint32_t)v->place % (uint32_t)count == (uint32_t)index;
}

static void sweep_own_places(parallel_sweep *c, int index, int count) {
    sweeper *s = c->s;
    const walk_graph *graph = s->graph;
    const edge **shortlist = c->shortlists + (size_t)index * (graph->widest_fan + CACHE_LINE);
    shared_number *progress = &c->progresses[index].next_vertex;
    void (*path)(sweeper *, const vertex *, fan *, const edge **) = sweep_portably;
#ifdef HAS_AVX2_PATH
    path = s->vectorised ? sweep_by_vectors : path;
#endif
    uint32_t done = 0, needed = 0;
    for (uint32_t k = 0; k < graph->vertex_count; k++) {
        const vertex *v = &graph->vertices[k];
        if (!is_own(v, index, count))
            continue;
        if (v->needs != needed)
            write_shared(progress, (int32_t)k);
        needed = v->needs;
        if (needed > done)
            done = await_vertices(c, index, count, needed);
        const uint32_t later = k + 2 * (uint32_t)count; /* most likely its next but one */
        if (later < graph->vertex_count && is_own(&graph->vertices[later], index, count))
            prefetch_fan(s, graph->fans[later]);
        path(s, v, &graph->fans[k], shortlist);
    }
}

/* A thread's running values lie together. Side by side with another's, each core would keep
 * fetching those ahead, and so take them from the core that writes them. */
static void start_own_places(sweeper *s, int index, int count) {
    const layout *ways = &s->graph->ways;
    float *next = s->values + s->graph->value_count;
    for (int thread = 0; thread <= index; thread++)
        for (size_t k = (size_t)thread; k < ways->places.count; k += (size_t)count) {
            const size_t size = (size_t)RUNNING_KINDS << ways->places.at[k].remembers.bits;
            if (thread == index) {
                s->running_at[k] = next;
                for (size_t subset = 0; subset < size; subset++)
                    next[subset] = INFINITY;
            }
            next += size;
        }
}

static void sweep_share(void *context, int index, int count) {
    parallel_sweep *c = context;
    start_own_places(c->s, index, count);
    void (*volatile own_places)(parallel_sweep *, int, int) =
        sweep_own_places; /* not moved past fesetround */
    const int rounding = fegetround();
    fesetround(FE_DOWNWARD);
    own_places(c, index, count);
    fesetround(rounding);
    write_shared(&c->progresses[index].next_vertex, INT32_MAX);
}

/* Threads lose where vertices are too small to be worth passing between cores, or where other
 * programs use those. They change no value, so the clock may decide; the loser gets new trials. */
static bool is_quicker_together(const sweep_times *measured) {
    const bool trial = measured->sweeps % SWEEPS_BETWEEN_TRIALS == 2;
    return (measured->paces[true] <= measured->paces[false] || measured->sweeps < 2) != trial;
}

bool sweep(sweeper *s, int threads) {
    const walk_graph *graph = s->graph;
    /* Threads meet at every bucket, so each needs several nodes to make that worth while. */
    const double work = sweep_work(s, s->whole);
    const double useful =
        lesser(work / LEAST_WORK_PER_THREAD, graph->ways.net->nodes / LEAST_NODES_PER_THREAD);
    threads = (int)clamp(useful, 1, threads);
    thread_progress progresses[MOST_THREADS];
    memset(progresses, 0, (size_t)threads * sizeof(thread_progress));
    parallel_sweep c = {
        s, progresses,
        allocate((size_t)threads * (graph->widest_fan + CACHE_LINE), sizeof(edge *))};
    if (!c.shortlists)
        return false;
    sweep_times *measured = &s->measured[s->whole];
    const bool together = threads > 1 && is_quicker_together(measured);
    const double started = seconds_now();
    run_together(sweep_share, &c, together ? threads : 1);
    const double pace = (seconds_now() - started) / work, last = measured->paces[together];
    measured->paces[together] = together && last > 0 ? lesser(pace, MOST_SLOWING * last) : pace;
    measured->sweeps += threads > 1;
    s->near_edges = 0;
    for (size_t k = 0; k < graph->vertex_count; k++)
        s->near_edges += graph->fans[k].near;
    free(c.shortlists);
    return true;
}

double sweep_work(const sweeper *s, bool whole) {
    const walk_graph *graph = s->graph;
    const double PER_VERTEX = 25, PER_VALUE = 0.35, PER_EDGE = 1; /* in steps, with the pricing */
    return WORK_PER_STEP *
           (PER_VERTEX * (double)graph->vertex_count + PER_VALUE * (double)graph->value_count +
            PER_EDGE * (double)(whole ? graph->edge_count : s->near_edges));
}

static bool can_vectorise(void) {
#ifdef HAS_AVX2_PATH
    return __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}

bool init_sweeper(sweeper *s, const walk_graph *graph, bool portable) {
    const size_t slots = sink_of(&graph->ways)->first_slot;
    *s = (sweeper){
        .graph = graph,
        .near_edges = graph->edge_count,
        .vectorised = !portable && can_vectorise(),
        .slopes = allocate(slots, sizeof(float)),
        .slips = allocate(slots, sizeof(slippage)),
        .least = allocate(graph->slot_count, sizeof(float)), /* the sink's stays 0 */
        .running_at = allocate(graph->ways.places.count, sizeof(float *)),
    };
    return s->slopes && s->slips && s->least && s->running_at;
}

bool make_room_for_values(sweeper *s) {
    const walk_graph *graph = s->graph;
    const size_t count = graph->value_count + RUNNING_KINDS * graph->subset_count;
    free(s->block);
    s->values = NULL;
    s->block = allocate(count + CACHE_LINE, sizeof(float)); /* the sink's values stay 0 */
    if (!s->block)
        return false;
    prefer_large_pages(s->block, count * sizeof(float));
    s->values = s->block + (CACHE_LINE - (uintptr_t)s->block % CACHE_LINE) / sizeof(float);
    s->measured[0] = s->measured[1] = (sweep_times){0};
    return true;
}

void free_sweeper(sweeper *s) {
    FREE_ALL(s->slopes, s->slips, s->block, s->least, s->running_at);
}
