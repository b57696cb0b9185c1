#include "tours/descent.h"
#include "tours/evaluation.h"

enum { LONGEST_RUN = 3 }; /* that is tried beside a neighbour even if no arc gets shorter */

static const double LEEWAY = 0.5; /* the share of the surrogate's variation that a chain may lose */

bool init_descent(descent *d, route *r) {
    const size_t nodes = (size_t)r->proxy->nodes;
    *d = (descent){
        .r = r,
        .spare = allocate(nodes, sizeof(leg)),
        .unsettled = allocate(nodes, sizeof(int32_t)),
        .is_unsettled = allocate(nodes, sizeof(bool)),
    };
    return d->spare && d->unsettled && d->is_unsettled;
}

void free_descent(descent *d) {
    FREE_ALL(d->spare, d->unsettled, d->is_unsettled);
}

void force_move(descent *d, const move *m) {
    unsettle(d, node_at(d->r, m->first - 1));
    unsettle(d, node_at(d->r, m->last + 1));
    for (const run *part = m->runs; part < m->runs + m->count; part++) {
        unsettle(d, node_at(d->r, part->from));
        unsettle(d, node_at(d->r, part->to));
    }
    make_move(d->r, m, d->spare);
}

static bool attempt(descent *d, move m) {
    if (m.first < 1 || m.last > d->r->count - 2 || is_halted(d->r->cache) || !improves(d->r, &m))
        return false;
    force_move(d, &m);
    return true;
}

/* One end of an arc that is cut: the position before the cut, or the one after it. */
typedef struct {
    int cut, after;
} loose_end;

static inline int node_of(const route *r, loose_end end) {
    return node_at(r, end.cut + end.after);
}

static inline loose_end other_end(loose_end end) {
    return (loose_end){end.cut, !end.after};
}

static inline const int32_t *neighbours_of(const route *r, loose_end end) {
    const node_summary *at = &r->proxy->at[node_of(r, end)];
    return end.after ? at->previous : at->next;
}

static inline double cost_to_join(const route *r, loose_end end, int node) {
    const int own = node_of(r, end);
    return trip_between(r->proxy, end.after ? node : own, end.after ? own : node).cost;
}

/* Three cuts leave six loose ends, numbered along the order. These are the four ways to join them
 * that keep none of the arcs: by way, the partner of each end. */
enum { EXCHANGED, SECOND_REVERSED, FIRST_REVERSED, BOTH_REVERSED, WAYS };
static const int8_t PARTNERS[WAYS][6] = {
    {3, 4, 5, 0, 1, 2}, {4, 3, 5, 1, 0, 2}, {3, 5, 4, 0, 2, 1}, {2, 4, 0, 5, 1, 3}};

/* Try the move that joins a to b, and the other end of b to c, if those leave one tour. */
static bool attempt_three(descent *d, loose_end a, loose_end b, loose_end c) {
    const int end_a = 2 * ((a.cut > b.cut) + (a.cut > c.cut)) + a.after;
    const int end_b = 2 * ((b.cut > a.cut) + (b.cut > c.cut)) + b.after;
    const int end_c = 2 * ((c.cut > a.cut) + (c.cut > b.cut)) + c.after;
    int way = 0;
    while (way < WAYS && (PARTNERS[way][end_a] != end_b || PARTNERS[way][end_b ^ 1] != end_c))
        way++;
    if (way == WAYS)
        return false;
    const int i = lesser_int(a.cut, lesser_int(b.cut, c.cut));
    const int k = greater_int(a.cut, greater_int(b.cut, c.cut));
    const int j = a.cut + b.cut + c.cut - i - k;
    const run first = {i + 1, j}, second = {j + 1, k};
    const run first_back = {j, i + 1}, second_back = {k, j + 1};
    const run runs[WAYS][2] = {
        {second, first}, {second_back, first}, {second, first_back}, {first_back, second_back}};
    return attempt(d, (move){i + 1, k, 2, {runs[way][0], runs[way][1]}});
}

/* Lin and Kernighan's (1973) chain, three arcs deep: each new arc joins a loose end to one of its
 * neighbours, as long as the arcs that were cut so far cost more than the new ones. */
static bool try_chains(descent *d, loose_end a, double leeway) {
    const route *r = d->r;
    const int neighbours = r->proxy->neighbours, last_cut = r->count - 2;
    const int32_t *near_a = neighbours_of(r, a);
    const loose_end free_end = other_end(a);
    for (int k = 0; k < neighbours; k++) {
        const double gain = r->legs[a.cut].there.cost - cost_to_join(r, a, near_a[k]) + leeway;
        r->cache->steps++;
        for (int after = 0; after < 2 && gain > 0; after++) {
            const loose_end b = {r->position[near_a[k]] - after, after}, loose = other_end(b);
            if (b.cut < 0 || b.cut > last_cut || b.cut == a.cut ||
                near_a[k] == node_of(r, free_end))
                continue;
            if (b.after == a.after && abs(a.cut - b.cut) > 1 &&
                attempt(d, reversal(lesser_int(a.cut, b.cut), greater_int(a.cut, b.cut))))
                return true;
            const int32_t *near_b = neighbours_of(r, loose);
            const double so_far = gain + r->legs[b.cut].there.cost;
            for (int l = 0; l < neighbours; l++) {
                const double left = so_far - cost_to_join(r, loose, near_b[l]);
                r->cache->steps++;
                for (int side = 0; side < 2 && left > 0; side++) {
                    const loose_end c = {r->position[near_b[l]] - side, side};
                    if (c.cut < 0 || c.cut > last_cut || c.cut == a.cut || c.cut == b.cut)
                        continue;
                    const double closing_cost = cost_to_join(r, free_end, node_of(r, other_end(c)));
                    r->cache->steps++;
                    if (left + r->legs[c.cut].there.cost > closing_cost &&
                        attempt_three(d, a, b, c))
                        return true;
                }
            }
        }
    }
    return false;
}

/* The move that puts a run of positions, in the given direction, after the position `cut`. */
static bool attempt_shift(descent *d, run moved, int cut) {
    const int low = lesser_int(moved.from, moved.to), high = greater_int(moved.from, moved.to);
    if (cut < low - 1)
        return attempt(d, (move){cut + 1, high, 2, {moved, {cut + 1, low - 1}}});
    return cut > high && attempt(d, (move){low, cut, 2, {{high + 1, cut}, moved}});
}

static bool attempt_swap(descent *d, int p, int q) {
    const int low = lesser_int(p, q), high = greater_int(p, q);
    return high > low + 1 &&
           attempt(d, (move){low, high, 3, {{high, high}, {low + 1, high - 1}, {low, low}}});
}

/* Where being late has a price, a longer way may pay: put short runs beside any neighbour. */
static bool try_detours(descent *d, int node) {
    const route *r = d->r;
    const node_summary *at = &r->proxy->at[node];
    const int p = r->position[node];
    for (int k = 0; k < r->proxy->neighbours; k++) {
        const int before = r->position[at->previous[k]], after = r->position[at->next[k]];
        if (before < 0 && after < 0)
            continue;
        for (int more = 0; more < LONGEST_RUN; more++)
            if (attempt_shift(d, (run){p, p + more}, before) ||
                attempt_shift(d, (run){p - more, p}, after - 1) ||
                (more && (attempt_shift(d, (run){p, p - more}, before) ||
                          attempt_shift(d, (run){p + more, p}, after - 1))))
                return true;
        if (attempt_swap(d, p, before + 1) || (after > p + 1 && attempt(d, reversal(p, after))) ||
            (before < p - 1 && attempt(d, reversal(before - 1, p - 1))))
            return true;
    }
    return false;
}

/* A node that is late may fit wherever it is on time, however far from its neighbours. */
static bool try_earlier(descent *d, int node) {
    const route *r = d->r;
    const int p = r->position[node];
    if (p == 0 || r->sums[p].at.warp == r->sums[p - 1].at.warp)
        return false;
    for (int cut = p - 2; cut >= 0 && r->sums[cut + 1].at.time >= r->proxy->at[node].opens; cut--)
        if (attempt_shift(d, (run){p, p}, cut) || attempt_shift(d, (run){cut + 1, cut + 1}, p))
            return true;
    return false;
}

static void improve_around(descent *d, int node) {
    const route *r = d->r;
    const int p = r->position[node];
    if (p < 0)
        return;
    const bool timed = totals(r)->rate > 0 || !is_on_time(r);
    const double leeway = LEEWAY * r->proxy->variation;
    if ((p + 1 < r->count && try_chains(d, (loose_end){p, 0}, leeway)) ||
        (p > 0 && try_chains(d, (loose_end){p - 1, 1}, leeway)) ||
        (timed && (try_detours(d, node) || try_earlier(d, node))))
        unsettle(d, node);
}

/* Leave out the node that gains most by that, if any does. */
static void try_leaving_out(descent *d) {
    route *r = d->r;
    int best = 0;
    double most = 0;
    for (int position = 1; position + 1 < r->count && !is_halted(r->cache); position++) {
        const double gain =
            may_skip(r->proxy->problem, node_at(r, position)) ? gain_without(r, position) : 0;
        if (gain > most) {
            most = gain;
            best = position;
        }
    }
    if (!best)
        return;
    unsettle(d, node_at(r, best - 1));
    unsettle(d, node_at(r, best + 1));
    r->position[node_at(r, best)] = -1;
    close_gaps(r);
}

void descend(descent *d, uint64_t last_step) {
    while (d->waiting > 0 && d->r->cache->steps < last_step && !d->r->cache->halted) {
        const int node = d->unsettled[--d->waiting];
        d->is_unsettled[node] = false;
        improve_around(d, node);
        if (d->waiting == 0 && d->r->proxy->optional.count)
            try_leaving_out(d);
    }
}
