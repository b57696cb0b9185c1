/* The backward min-plus sweep, with a vertex's subsets as the lanes of a vector.
 *
 * Sums are rounded down, so single precision loses a little of the bound and none of its truth. The
 * two paths add in the same order and give the same bits. */
#include "walks/relaxation.h"

#include <fenv.h>

#if defined(__x86_64__) && defined(__GNUC__)
#define HAS_AVX2_PATH
#include <immintrin.h>
#endif

static inline float least_float(float a, float b) {
    return a < b ? a : b;
}

/* The best of the edges that do not depend on the subset; two at a time, to hide the latency. */
static inline float best_forgetting(const tdtsp_relaxation *r, const edge *e, const edge *end) {
    const float *prices = r->prices, *values = r->values;
    float even = INFINITY, odd = INFINITY;
    for (const edge *last = end; e < last--; e++) {
        even = least_float(even, e->cost + prices[e->link] + values[e->target]);
        odd = least_float(odd, last->cost + prices[last->link] + values[last->target]);
    }
    return least_float(even, odd);
}

/* To remember more never helps. So an edge is useless if, from the empty subset, it is no better
 * than what the full subset already has. */
static inline bool is_useless(const tdtsp_relaxation *r, const edge *e, float dearest) {
    return e->cost + r->prices[e->link] + r->values[e->target] >= dearest;
}

static void sweep_portable(tdtsp_relaxation *r) {
    for (const vertex *v = r->vertices.at; v < r->vertices.at + r->vertices.count; v++) {
        const place *at = &r->places[v->node];
        const int subsets = 1 << at->bits;
        const edge *e = r->edges.at + v->forgetting_end;
        const float common = best_forgetting(r, r->edges.at + first_edge(r, v), e);
        float *own = r->values + value_index(at, v->slot);
        for (int s = 0; s < subsets; s++)
            own[s] =
                v->waits_for == NO_SLOT
                    ? common
                    : least_float(common, r->values[value_index(at, v->waits_for) + (size_t)s]);
        for (; e < r->edges.at + v->edges_end; e++) {
            if (is_useless(r, e, own[subsets - 1]))
                continue;
            const link *over = &r->links.at[e->link];
            const float *target = r->values + target_of(over, e),
                        cost = e->cost + r->prices[e->link];
            for (int block = 0; block < subsets / LANES; block++)
                for (int lane = 0; lane < LANES && over->high[block] >= 0; lane++) {
                    const float next = target[over->high[block] + over->low[lane]];
                    float *best = &own[block * LANES + lane];
                    *best = least_float(*best, cost + over->barred[lane] + next);
                }
        }
    }
}

#ifdef HAS_AVX2_PATH
#define AVX2 __attribute__((target("avx2")))

/* The values that a vector of the tail's subsets leads to. */
AVX2 static inline __m256 values_after(const float *target, bool scatters, __m256i low,
                                       int32_t high) {
    if (scatters)
        return _mm256_i32gather_ps(target + high, low, sizeof(float));
    const __m256i lanes = _mm256_or_si256(low, _mm256_set1_epi32(high));
    return _mm256_permutevar8x32_ps(_mm256_loadu_ps(target + (high & -LANES)), lanes);
}

AVX2 static void sweep_avx2(tdtsp_relaxation *r) {
    const link *links = r->links.at;
    const float *prices = r->prices;
    float *values = r->values;
    const edge *e = r->edges.at;
    for (const vertex *v = r->vertices.at, *stop = v + r->vertices.count; v < stop; v++) {
        const place *at = &r->places[v->node];
        const int blocks = 1 << (at->bits - LANE_BITS);
        const edge *middle = r->edges.at + v->forgetting_end, *end = r->edges.at + v->edges_end;
        const __m256 common = _mm256_set1_ps(best_forgetting(r, e, middle));
        const float *later =
            v->waits_for == NO_SLOT ? NULL : values + value_index(at, v->waits_for);
        float *own = values + value_index(at, v->slot);
        for (int block = 0; block < blocks; block++)
            _mm256_storeu_ps(own + block * LANES,
                             later ? _mm256_min_ps(common, _mm256_loadu_ps(later + block * LANES))
                                   : common);
        for (e = middle; e < end; e++) {
            if (is_useless(r, e, own[blocks * LANES - 1]))
                continue;
            const link *over = &links[e->link];
            const __m256 costs = _mm256_add_ps(_mm256_set1_ps(e->cost + prices[e->link]),
                                               _mm256_loadu_ps(over->barred));
            const __m256i low = _mm256_loadu_si256((const __m256i *)over->low);
            const float *target = values + target_of(over, e);
            const int32_t *high = over->high;
            const bool scatters = over->kind == SCATTERS;
            __m256 total = costs;
            for (int block = 0, fetched = -1; block < blocks; block++) {
                if (high[block] < 0)
                    continue;
                if (high[block] != fetched)
                    total = _mm256_add_ps(
                        costs, values_after(target, scatters, low, fetched = high[block]));
                float *best = own + block * LANES;
                _mm256_storeu_ps(best, _mm256_min_ps(_mm256_loadu_ps(best), total));
            }
        }
    }
}
#endif

bool can_vectorise(void) {
#ifdef HAS_AVX2_PATH
    return __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}

void sweep(tdtsp_relaxation *r) {
    void (*volatile path)(tdtsp_relaxation *) = sweep_portable; /* not inlined across fesetround */
#ifdef HAS_AVX2_PATH
    if (r->vectorised)
        path = sweep_avx2;
#endif
    const int rounding = fegetround();
    fesetround(FE_DOWNWARD);
    path(r);
    fesetround(rounding);
}
