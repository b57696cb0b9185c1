/* Arc and departure-time fixing: a forward sweep meets the backward one on every edge. */
#include "walks/relaxation.h"

#include <fenv.h>

/* Dead stretches shorter than this many buckets stay, lest they cut arcs into crumbs. */
enum { SHORTEST_GAP = 3 };

/* Buckets in which a link is alive. A link's runs are chained from its last to its first. */
typedef struct {
    int first, last;
    uint32_t earlier; /* one past its index; 0 ends the chain */
} run;

typedef struct {
    const tdtsp_relaxation *relaxation;
    float limit;    /* of a useful walk's priced cost */
    float *reached; /* like the values: the least priced cost from the source */
    uint32_t *last_run;
    LIST(run) runs;
} fixer;

static bool mark_alive(fixer *f, uint32_t link_index, int bucket) {
    uint32_t last = f->last_run[link_index];
    if (last && bucket - f->runs.at[last - 1].last <= SHORTEST_GAP) {
        f->runs.at[last - 1].last = bucket;
        return true;
    }
    f->last_run[link_index] = (uint32_t)f->runs.count + 1;
    return APPEND(f->runs, ((run){bucket, bucket, last}));
}

static bool push_vertex(fixer *f, const vertex *v) {
    const tdtsp_relaxation *r = f->relaxation;
    const place *at = &r->places[v->node];
    const size_t own = value_index(at, v->slot);
    int32_t useful[1 << MOST_MEMORY], count = 0;
    for (int32_t s = 0; s < 1 << at->remembered; s++)
        if (f->reached[own + (size_t)s] + r->values[own + (size_t)s] < f->limit)
            useful[count++] = s;
    for (int32_t k = 0; k < count && v->waits_for != NO_SLOT; k++) {
        float *later = &f->reached[value_index(at, v->waits_for) + (size_t)useful[k]];
        *later = (float)lesser(*later, f->reached[own + (size_t)useful[k]]);
    }
    for (size_t index = first_edge(r, v); count && index < v->edges_end; index++) {
        const edge *e = &r->edges.at[index];
        const link *over = &r->links.at[e->link];
        const size_t target = target_of(over, e);
        bool alive = false;
        for (int32_t k = 0; k < count; k++) {
            int32_t next = subset_after(over, useful[k]);
            float cost = f->reached[own + (size_t)useful[k]] + (e->cost + r->prices[e->link]);
            if (next < 0 || !(cost + r->values[target + (size_t)next] < f->limit))
                continue;
            alive = true;
            if (cost < f->reached[target + (size_t)next])
                f->reached[target + (size_t)next] = cost;
        }
        if (alive && !mark_alive(f, e->link, v->bucket))
            return false;
    }
    return true;
}

/* Like the backward sweep, this one rounds down. */
static tdtsp_status sweep_forward(fixer *f, watch *timer) {
    const tdtsp_relaxation *r = f->relaxation;
    for (size_t k = 0; k < r->value_count; k++)
        f->reached[k] = INFINITY;
    f->reached[r->places[0].first_value] = 0;
    const int rounding = fegetround();
    for (size_t left = r->vertices.count; left > 0;) {
        TRY(check_watch(timer, 0));
        bool fits = true;
        fesetround(FE_DOWNWARD);
        for (int batch = 0; batch < 1024 && left > 0 && fits; batch++)
            fits = push_vertex(f, &r->vertices.at[--left]);
        fesetround(rounding);
        if (!fits)
            return TDTSP_NO_MEMORY;
    }
    return TDTSP_OK;
}

static bool copy_link(fixer *f, tdtsp_network *kept, size_t index) {
    const tdtsp_relaxation *r = f->relaxation;
    const link *over = &r->links.at[index];
    uint32_t first = 0;
    for (uint32_t next = f->last_run[index]; next;) { /* reverse the chain */
        uint32_t earlier = f->runs.at[next - 1].earlier;
        f->runs.at[next - 1].earlier = first;
        first = next;
        next = earlier;
    }
    for (; first; first = f->runs.at[first - 1].earlier) {
        double from, to, unused;
        bucket_range(r, f->runs.at[first - 1].first, &from, &unused);
        bucket_range(r, f->runs.at[first - 1].last, &unused, &to);
        /* An arc that ended a tolerance short of a round time would let those who are ready at that
         * time leave early, and two such gains get past a jump. */
        if (r->net->facts.time_quantum == 0)
            bucket_range(r, f->runs.at[first - 1].last + 1, &to, &unused);
        if (!copy_departures(kept, r->net, over->tail, over->head, from, to))
            return false;
    }
    summarise_arc(kept, arc_of(kept, over->tail, over->head));
    return true;
}

tdtsp_status tdtsp_relaxation_fix(tdtsp_relaxation *r, double cutoff, const tdtsp_limits *limits,
                                  tdtsp_network **fixed) {
    fixer f = {.relaxation = r,
               .limit = -float_below(total_multipliers(r) - cutoff),
               .reached = allocate(r->value_count, sizeof(float)),
               .last_run = allocate(r->links.count, sizeof(uint32_t))};
    tdtsp_network *kept = network_new(r->nodes, r->net);
    watch timer = start_watch(limits);
    tdtsp_status status =
        f.reached && f.last_run && kept ? sweep_forward(&f, &timer) : TDTSP_NO_MEMORY;
    for (size_t index = 0; status == TDTSP_OK && index < r->links.count; index++)
        if (!copy_link(&f, kept, index))
            status = TDTSP_NO_MEMORY;
    free(f.reached);
    free(f.last_run);
    free(f.runs.at);
    if (status == TDTSP_OK)
        *fixed = kept;
    else
        tdtsp_network_free(kept);
    return status;
}
