/* The backward min-plus sweep, with a vertex's subsets as the lanes of a vector.
 *
 * Sums are rounded down, so single precision loses a little of the bound and none of its truth. The
 * two paths add in the same order and give the same bits. */
#include "relaxation.h"

#include <fenv.h>

#if defined(__x86_64__) && defined(__GNUC__)
#define HAS_AVX2_PATH
#include <immintrin.h>
#endif

static inline const float *target_of(const link *over, const edge *e) {
    return over->values + ((size_t)e->slot << over->bits);
}

static void sweep_portable(tdtsp_relaxation *r) {
    const edge *e = r->edges.at;
    for (const vertex *v = r->vertices.at; v < r->vertices.at + r->vertices.count; v++) {
        const place *at = &r->places[v->node];
        const int subsets = 1 << at->bits;
        float *own = r->values + value_index(at, v->slot), common = INFINITY;
        for (int s = 0; s < subsets; s++)
            own[s] = v->waits_for == NO_SLOT ? INFINITY
                                             : r->values[value_index(at, v->waits_for) + (size_t)s];
        for (; e < r->edges.at + v->edges_end; e++) {
            const link *over = &r->links.at[e->link];
            const float *target = target_of(over, e), cost = e->cost + over->price;
            if (over->kind == FORGETS) {
                float value = cost + target[over->high[0]];
                common = value < common ? value : common;
                continue;
            }
            for (int block = 0; block < subsets / LANES; block++)
                for (int lane = 0; lane < LANES && over->high[block] >= 0; lane++) {
                    float *best = &own[block * LANES + lane];
                    float value =
                        cost + over->barred[lane] + target[over->high[block] + over->low[lane]];
                    *best = value < *best ? value : *best;
                }
        }
        for (int s = 0; s < subsets; s++)
            own[s] = common < own[s] ? common : own[s];
    }
}

#ifdef HAS_AVX2_PATH
__attribute__((target("avx2"))) static inline void
lower_vectors(float *own, int blocks, const link *over, const float *target, float cost) {
    const __m256 costs = _mm256_add_ps(_mm256_set1_ps(cost), _mm256_loadu_ps(over->barred));
    const __m256i low = _mm256_loadu_si256((const __m256i *)over->low);
    for (int block = 0; block < blocks; block++, own += LANES) {
        const int32_t high = over->high[block];
        if (high < 0)
            continue;
        __m256 next;
        if (over->kind != SCATTERS) {
            __m256i lanes = _mm256_or_si256(low, _mm256_set1_epi32(high));
            next = _mm256_permutevar8x32_ps(_mm256_loadu_ps(target + (high & -LANES)), lanes);
        } else {
            next = _mm256_i32gather_ps(target + high, low, sizeof(float));
        }
        _mm256_storeu_ps(own, _mm256_min_ps(_mm256_loadu_ps(own), _mm256_add_ps(costs, next)));
    }
}

__attribute__((target("avx2"))) static void sweep_avx2(tdtsp_relaxation *r) {
    const link *links = r->links.at;
    const edge *e = r->edges.at;
    for (const vertex *v = r->vertices.at; v < r->vertices.at + r->vertices.count; v++) {
        const place *at = &r->places[v->node];
        const int blocks = 1 << (at->bits - LANE_BITS);
        const edge *end = r->edges.at + v->edges_end;
        float *own = r->values + value_index(at, v->slot), common = INFINITY;
        for (; e < end && links[e->link].kind == FORGETS; e++) {
            const link *over = &links[e->link];
            float value = e->cost + over->price + target_of(over, e)[over->high[0]];
            common = value < common ? value : common;
        }
        const float *later =
            v->waits_for == NO_SLOT ? NULL : r->values + value_index(at, v->waits_for);
        for (int block = 0; block < blocks; block++) {
            __m256 best = _mm256_set1_ps(common);
            if (later)
                best = _mm256_min_ps(best, _mm256_loadu_ps(later + block * LANES));
            _mm256_storeu_ps(own + block * LANES, best);
        }
        for (; e < end; e++) {
            const link *over = &links[e->link];
            lower_vectors(own, blocks, over, target_of(over, e), e->cost + over->price);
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
