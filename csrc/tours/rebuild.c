#include "tours/rebuild.h"

enum { LONGEST_REMOVED_RUN = 10 };
enum { ENOUGH_NEIGHBOURS = 4 };            /* places to choose from, without looking at all */
static const double BLINK = 0.02;          /* the chance that a place is overlooked */
static const double SHARE_OF_IDLING = 0.3; /* that is charged; later nodes may fill the rest */

bool init_rebuilder(rebuilder *b, descent *search, uint64_t *random) {
    const size_t nodes = (size_t)search->r->map->nodes;
    *b = (rebuilder){search, random, allocate(nodes, sizeof(int32_t)), 0,
                     allocate(nodes, sizeof(double))};
    return b->absent && b->slack;
}

void free_rebuilder(rebuilder *b) {
    FREE_ALL(b->absent, b->slack);
}

/* Whether the node has hours or a due time within the day. */
static bool is_timed(const sketch *map, int node) {
    const node_sketch *at = &map->at[node];
    return lesser(at->closes, at->due) < map->day || opening(map->problem, node) > 0;
}

static void shuffle_absent(rebuilder *b) {
    for (int k = b->missing - 1; k > 0; k--) {
        const int other = random_below(b->random, k + 1), node = b->absent[k];
        b->absent[k] = b->absent[other];
        b->absent[other] = node;
    }
}

/* Half the time the nodes that are hardest to place go in first, which is from the list's end. */
static void order_absent(rebuilder *b) {
    const sketch *map = b->search->r->map;
    shuffle_absent(b);
    if (random_below(b->random, 2))
        return;
    for (int k = b->missing - 1, end = b->missing; k >= 0; k--) {
        const int node = b->absent[k];
        if (is_timed(map, node)) {
            b->absent[k] = b->absent[--end];
            b->absent[end] = node;
        }
    }
}

void remove_all(rebuilder *b, double start) {
    route *r = b->search->r;
    const int sink = r->map->nodes - 1;
    load_route(r, (int32_t[]){0, sink}, 2, NULL);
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

void remove_near(rebuilder *b, int node, int wanted) {
    route *r = b->search->r;
    const int longest = 1 + random_below(b->random, lesser_int(wanted, LONGEST_REMOVED_RUN));
    for (int tries = 0, centre = node; b->missing < wanted && tries < 4 * wanted; tries++) {
        if (r->position[node] >= 0)
            mark_run(b, node, 1 + random_below(b->random, longest));
        if (tries % r->map->neighbours == r->map->neighbours - 1 && b->missing)
            centre = b->absent[b->missing - 1];
        node = r->map->at[centre].next[tries % r->map->neighbours];
    }
    int kept = 0, first_gap = r->count - 1;
    for (int position = 0; position < r->count; position++) {
        if (r->position[node_at(r, position)] < 0)
            continue;
        const bool after_gap = position > 0 && r->position[node_at(r, position - 1)] < 0;
        r->legs[kept] = r->legs[position];
        r->position[node_at(r, kept)] = kept;
        if (after_gap) {
            first_gap = lesser_int(first_gap, kept - 1);
            connect_legs(r, kept - 1, kept - 1);
            unsettle(b->search, node_at(r, kept - 1));
        }
        kept++;
    }
    r->count = kept;
    retime(r, lesser_int(first_gap, kept - 1));
    order_absent(b);
}

static void measure_slack(rebuilder *b) {
    const route *r = b->search->r;
    double slack = INFINITY;
    r->roads->steps += (uint64_t)r->count / 2;
    for (int position = r->count - 1; position > 0; position--) {
        const node_sketch *at = &r->map->at[node_at(r, position)];
        const double ready = r->sums[position].at.time;
        slack = b->slack[position] = greater(lesser(slack, at->closes - ready), 0);
        if (ready <= at->opens) /* a wait takes up some delay */
            slack += greater(
                ready - r->sums[position - 1].at.time - r->legs[position - 1].there.time, 0);
    }
}

/* By the sketch, what it costs to put the node after a position. */
static inline double cost_to_insert(const rebuilder *b, int node, int cut) {
    const route *r = b->search->r;
    const sketch *map = r->map;
    const node_sketch *at = &map->at[node];
    const tally *before = &r->sums[cut];
    const typical_trip in = trip_between(map, node_at(r, cut), node);
    const typical_trip out = trip_between(map, node, node_at(r, cut + 1));
    const double departure = greater(before->at.time, r->holds[cut]);
    const double ready = greater(departure + in.time, at->opens);
    const double idle = ready - departure - in.time;
    const double warped = lesser(ready, at->closes);
    const double detour = warped + out.time - departure - r->legs[cut].there.time;
    const double next_ready = greater(before[1].at.time, departure + r->legs[cut].there.time);
    const double delay = greater(warped + out.time - next_ready, 0);
    const double warp = ready - warped + greater(delay - b->slack[cut + 1], 0);
    const tdtsp_weights *weight = &map->problem->weights;
    const double driving = in.cost + out.cost - r->legs[cut].there.cost;
    const double own = weight->latency * ready + at->late_rate * greater(ready - at->due, 0);
    const double others = detour * (totals(r)->rate - before->rate);
    return driving + own + others + SHARE_OF_IDLING * weight->clock * idle + r->penalty * warp;
}

/* The cuts between the node's last predecessor and its first successor. Those that are left out
 * pass their own on, so that there is always room for them too. */
static run allowed_cuts(const route *r, int node) {
    const sketch *map = r->map;
    run cuts = {0, r->count - 2};
    for (int position = r->count - 2; position > cuts.from && map->before.count; position--)
        if (comes_before(map, node_at(r, position), node))
            cuts.from = position;
        else if (comes_before(map, node, node_at(r, position)))
            cuts.to = position - 1;
    r->roads->steps += map->before.count ? (uint64_t)r->count / 4 : 0;
    return cuts;
}

static void insert_after(rebuilder *b, int node, int cut) {
    route *r = b->search->r;
    memmove(r->legs + cut + 2, r->legs + cut + 1, (size_t)(r->count++ - cut - 1) * sizeof(leg));
    r->legs[cut + 1].node = node;
    for (int position = cut + 1; position < r->count; position++)
        r->position[node_at(r, position)] = position;
    connect_legs(r, cut, cut + 1);
    retime(r, cut);
    unsettle(b->search, node);
}

/* The best place so far. */
typedef struct {
    int cut;
    double cost;
} placement;

static inline void consider_cut(rebuilder *b, int node, int cut, placement *best) {
    const double cost = cost_to_insert(b, node, cut);
    b->search->r->roads->steps += 2;
    if (cost < best->cost && (isinf(best->cost) || random_share(b->random) > BLINK))
        *best = (placement){cut, cost};
}

/* A node without a time of its own goes beside a neighbour, if enough of those are there. */
static int choose_cut(rebuilder *b, int node) {
    const route *r = b->search->r;
    const node_sketch *at = &r->map->at[node];
    const run cuts = allowed_cuts(r, node);
    placement best = {cuts.from, INFINITY};
    int tried = 0;
    for (int k = 0; k < 2 * r->map->neighbours && !is_timed(r->map, node); k++) {
        const int cut = k % 2 ? r->position[at->next[k / 2]] - 1 : r->position[at->previous[k / 2]];
        if (cut >= cuts.from && cut <= cuts.to) {
            consider_cut(b, node, cut, &best);
            tried++;
        }
    }
    for (int cut = cuts.from; cut <= cuts.to && tried < ENOUGH_NEIGHBOURS; cut++)
        consider_cut(b, node, cut, &best);
    return best.cut;
}

void reinsert(rebuilder *b, uint64_t last_step) {
    while (b->missing > 0 && b->search->r->roads->steps < last_step) {
        const int node = b->absent[--b->missing];
        measure_slack(b);
        insert_after(b, node, choose_cut(b, node));
    }
}
