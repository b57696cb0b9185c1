/* Chooses the nodes that leave the route, and the order in which they come back. */
#include "tours/rebuild.h"

enum { LONGEST_REMOVED_RUN = 10 };
enum { TRIES_PER_REMOVAL = 4 };            /* the nodes around may all be out already */
enum { MOST_OUTSIDERS = 17 };              /* optional nodes that get another chance in one go */
static const double PRIORITY_NOISE = 2.5;  /* an optional node's priority is up to this much more */
static const double WITH_PARTNERS = 0.85;  /* the chance that pairs leave together */
static const double WITH_COMPANIONS = 0.3; /* the same for lists, which are dearer to put back */
static const double ILL_TIMED = 2;         /* in short trips */

bool init_rebuilder(rebuilder *b, descent *search, uint64_t *random) {
    const size_t nodes = (size_t)search->r->proxy->nodes;
    const size_t amounts = nodes * (size_t)search->r->proxy->problem->rules.goods;
    *b = (rebuilder){
        .search = search,
        .random = random,
        .absent = allocate(nodes, sizeof(int32_t)),
        .slack = allocate(nodes, sizeof(double)),
        .loads = allocate(amounts, sizeof(load_profile)),
        .priorities = allocate(nodes, sizeof(double)),
    };
    return b->absent && b->slack && b->loads && b->priorities;
}

void free_rebuilder(rebuilder *b) {
    FREE_ALL(b->absent, b->slack, b->loads, b->priorities);
}

static void shuffle_absent(rebuilder *b) {
    for (int k = b->missing - 1; k > 0; k--) {
        const int other = random_below(b->random, k + 1), node = b->absent[k];
        b->absent[k] = b->absent[other];
        b->absent[other] = node;
    }
}

/* Optional nodes go in last, the worthier first; one that another depends on is the worthier. */
static void rank_optional(rebuilder *b) {
    const surrogate *proxy = b->search->r->proxy;
    const double noise = PRIORITY_NOISE * random_share(b->random);
    for (int k = 0; k < b->missing; k++) {
        const int node = b->absent[k];
        const bool is_needed = proxy->worth[node] > proxy->problem->rules.skip_cost[node];
        b->priorities[node] =
            proxy->worth[node] * (1 + noise * (is_needed ? 1 : random_share(b->random)));
        int place = k;
        for (; place > 0 && b->priorities[b->absent[place - 1]] > b->priorities[node]; place--)
            b->absent[place] = b->absent[place - 1];
        b->absent[place] = node;
        b->search->r->cache->steps += 1 + (uint64_t)(k - place) / 8;
    }
}

/* Half the time the nodes that are hardest to place go in first, which is from the list's end. */
static void order_absent(rebuilder *b) {
    const surrogate *proxy = b->search->r->proxy;
    shuffle_absent(b);
    const bool hardest_first = !random_below(b->random, 2);
    for (int k = b->missing - 1, end = b->missing; k >= 0 && hardest_first; k--) {
        const int node = b->absent[k];
        if (is_timed(proxy, node)) {
            b->absent[k] = b->absent[--end];
            b->absent[end] = node;
        }
    }
    if (proxy->optional.count)
        rank_optional(b);
}

void remove_all(rebuilder *b, double start) {
    route *r = b->search->r;
    const int sink = r->proxy->nodes - 1;
    load_route(r, (int32_t[]){0, sink}, NULL);
    r->holds[0] = start;
    retime(r, 0);
    for (b->missing = 0; b->missing + 1 < sink; b->missing++)
        b->absent[b->missing] = b->missing + 1;
    order_absent(b);
}

static void mark_run(rebuilder *b, int node, int length) {
    route *r = b->search->r;
    const int first = r->position[node] - random_below(b->random, length);
    for (int position = greater_int(first, 1); position < first + length && position + 1 < r->count;
         position++)
        if (r->position[node_at(r, position)] >= 0) {
            r->position[node_at(r, position)] = -1;
            b->absent[b->missing++] = node_at(r, position);
        }
}

/* Draw from the optional nodes that are left out. */
static void add_outsiders(rebuilder *b) {
    const route *r = b->search->r;
    const surrogate *proxy = r->proxy;
    const double share = (double)MOST_OUTSIDERS / (proxy->nodes - r->count);
    for (size_t k = 0; k < proxy->optional.count; k++)
        if (r->position[proxy->optional.at[k]] < 0 && random_share(b->random) <= share)
            b->absent[b->missing++] = proxy->optional.at[k];
}

static void take_out_marked(rebuilder *b, bool with_partners) {
    route *r = b->search->r;
    for (int k = 0, count = b->missing; k < count && with_partners; k++) {
        const node_summary *at = r->proxy->at;
        const int node = b->absent[k];
        if (at[node].partner && r->position[at[node].partner] >= 0)
            mark_run(b, at[node].partner, 1);
        for (int other = at[node].companion; other != node; other = at[other].companion)
            if (r->position[other] >= 0)
                mark_run(b, other, 1);
    }
    for (int position = 1; position < r->count; position++) {
        const int own = node_at(r, position), before = node_at(r, position - 1);
        if (r->proxy->optional.count && r->position[own] >= 0 && lacks_a_predecessor(r, own))
            mark_run(b, own, 1);
        if (r->position[own] < 0 && r->position[before] >= 0)
            unsettle(b->search, before);
    }
    close_gaps(r);
    order_absent(b);
}

void remove_near(rebuilder *b, int node, int wanted) {
    route *r = b->search->r;
    const int longest = 1 + random_below(b->random, lesser_int(wanted, LONGEST_REMOVED_RUN));
    add_outsiders(b);
    const int outsiders = b->missing;
    for (int tries = 0, centre = node;
         b->missing - outsiders < wanted && tries < TRIES_PER_REMOVAL * wanted; tries++) {
        if (r->position[node] >= 0)
            mark_run(b, node, 1 + random_below(b->random, longest));
        if (tries % r->proxy->neighbours == r->proxy->neighbours - 1 && b->missing > outsiders)
            centre = b->absent[b->missing - 1];
        node = r->proxy->at[centre].next[tries % r->proxy->neighbours];
    }
    const double together = r->proxy->has_pairs        ? WITH_PARTNERS
                            : r->proxy->has_companions ? WITH_COMPANIONS
                                                       : 0;
    take_out_marked(b, together > 0 && random_share(b->random) < together);
}

static bool comes_too_soon(const route *r, int position) {
    const int node = node_at(r, position);
    const bool has_any = first_before(r->proxy, node) < end_before(r->proxy, node);
    for (int later = position + 1; has_any && later + 1 < r->count; later++)
        if (comes_before(r->proxy, node_at(r, later), node))
            return true;
    return false;
}

/* Whether it is late, well past its due time, or long waited for. */
static bool is_ill_timed(const route *r, int position) {
    const surrogate *proxy = r->proxy;
    const int node = node_at(r, position);
    const progress *at = &r->sums[position].at, *earlier = &r->sums[position - 1].at;
    const double left = greater(earlier->time, r->holds[position - 1]);
    const double idle = at->time - left - r->legs[position - 1].there.time;
    const bool waits = at->time <= hours_for(proxy, node, at->time).opens + r->cache->net.tolerance;
    const double amiss = greater(at->time - proxy->at[node].due, waits ? idle : 0);
    return at->warp > earlier->warp || amiss > ILL_TIMED * proxy->trip_time;
}

static bool is_one_too_many(const route *r, int node) {
    return r->proxy->at[node].choice >= 0 && r->visit_sums[r->proxy->at[node].choice] > 1;
}

void remove_misplaced(rebuilder *b) {
    route *r = b->search->r;
    add_outsiders(b);
    for (int position = 1; position + 1 < r->count; position++) {
        const int node = node_at(r, position);
        if (comes_too_soon(r, position) || is_one_too_many(r, node) ||
            (is_timed(r->proxy, node) && is_ill_timed(r, position)))
            mark_run(b, node, 1);
    }
    r->cache->steps += (uint64_t)r->count;
    take_out_marked(b, r->proxy->has_pairs);
}
