#include "tours/rebuild.h"

enum { LONGEST_REMOVED_RUN = 10 };
enum { TRIES_PER_REMOVAL = 4 };            /* the nodes around may all be out already */
enum { ENOUGH_NEIGHBOURS = 4 };            /* places to choose from, without looking at all */
enum { MOST_OUTSIDERS = 60 };              /* optional nodes that get another chance in one go */
static const double PRIORITY_NOISE = 1.5;  /* an optional node's priority is up to this much more */
static const double BLINK = 0.02;          /* the chance that a place is overlooked */
static const double SHARE_OF_IDLING = 0.3; /* that is charged; later nodes may fill the rest */

bool init_rebuilder(rebuilder *b, descent *search, uint64_t *random) {
    const size_t nodes = (size_t)search->r->map->nodes;
    const size_t amounts = nodes * (size_t)search->r->map->problem->rules.goods;
    *b = (rebuilder){
        .search = search,
        .random = random,
        .absent = allocate(nodes, sizeof(int32_t)),
        .slack = allocate(nodes, sizeof(double)),
        .fullest = allocate(amounts, sizeof(double)),
        .emptiest = allocate(amounts, sizeof(double)),
        .priorities = allocate(nodes, sizeof(double)),
    };
    return b->absent && b->slack && b->fullest && b->emptiest && b->priorities;
}

void free_rebuilder(rebuilder *b) {
    FREE_ALL(b->absent, b->slack, b->fullest, b->emptiest, b->priorities);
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

/* Optional nodes go in last, the worthier first; one that another depends on is the worthier. */
static void rank_optional(rebuilder *b) {
    const sketch *map = b->search->r->map;
    const double noise = PRIORITY_NOISE * random_share(b->random);
    for (int k = 0; k < b->missing; k++) {
        const int node = b->absent[k];
        const bool is_needed = map->worth[node] > map->problem->rules.skip_cost[node];
        b->priorities[node] =
            map->worth[node] * (1 + noise * (is_needed ? 1 : random_share(b->random)));
        int place = k;
        for (; place > 0 && b->priorities[b->absent[place - 1]] > b->priorities[node]; place--)
            b->absent[place] = b->absent[place - 1];
        b->absent[place] = node;
        b->search->r->roads->steps += 1 + (uint64_t)(k - place) / 8;
    }
}

/* Half the time the nodes that are hardest to place go in first, which is from the list's end. */
static void order_absent(rebuilder *b) {
    const sketch *map = b->search->r->map;
    shuffle_absent(b);
    const bool hardest_first = !random_below(b->random, 2);
    for (int k = b->missing - 1, end = b->missing; k >= 0 && hardest_first; k--) {
        const int node = b->absent[k];
        if (is_timed(map, node)) {
            b->absent[k] = b->absent[--end];
            b->absent[end] = node;
        }
    }
    if (map->optional.count)
        rank_optional(b);
}

void remove_all(rebuilder *b, double start) {
    route *r = b->search->r;
    const int sink = r->map->nodes - 1;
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
    const sketch *map = r->map;
    const double share = (double)MOST_OUTSIDERS / (map->nodes - r->count);
    for (size_t k = 0; k < map->optional.count; k++)
        if (r->position[map->optional.at[k]] < 0 && random_share(b->random) <= share)
            b->absent[b->missing++] = map->optional.at[k];
}

static bool lacks_a_predecessor(const route *r, int node) {
    for (const int32_t *other = first_before(r->map, node); other < end_before(r->map, node);
         other++)
        if (r->position[*other] < 0 && depends_on(r->map->problem, node, *other))
            return true;
    return false;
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
        if (tries % r->map->neighbours == r->map->neighbours - 1 && b->missing > outsiders)
            centre = b->absent[b->missing - 1];
        node = r->map->at[centre].next[tries % r->map->neighbours];
    }
    for (int position = 1; position < r->count; position++) {
        const int own = node_at(r, position), before = node_at(r, position - 1);
        if (r->map->optional.count && r->position[own] >= 0 && lacks_a_predecessor(r, own))
            mark_run(b, own, 1);
        if (r->position[own] < 0 && r->position[before] >= 0)
            unsettle(b->search, before);
    }
    close_gaps(r);
    order_absent(b);
}

static void measure_loads(rebuilder *b) {
    const route *r = b->search->r;
    const int goods = r->map->problem->rules.goods;
    for (int k = r->count * goods - 1; k >= 0; k--) {
        const bool is_last = k + goods >= r->count * goods;
        b->fullest[k] = is_last ? r->carried[k] : greater(r->carried[k], b->fullest[k + goods]);
        b->emptiest[k] = is_last ? r->carried[k] : lesser(r->carried[k], b->emptiest[k + goods]);
    }
}

/* About the overload that the node adds after a position. */
static inline double overload_to_insert(const rebuilder *b, int node, int cut) {
    const sketch *map = b->search->r->map;
    const tdtsp_rules *rules = &map->problem->rules;
    double overload = 0;
    for (int good = 0; good < rules->goods; good++) {
        const double load = load_of(rules, node)[good];
        const double tightest = (load > 0 ? b->fullest : b->emptiest)[cut * rules->goods + good];
        const double excess =
            excess_of(rules, good, tightest + load) - excess_of(rules, good, tightest);
        overload += map->load_times[good] * greater(excess, 0);
    }
    return overload;
}

static void measure_slack(rebuilder *b) {
    const route *r = b->search->r;
    const double shift_end = start_of(r) + r->map->problem->rules.shift;
    double slack = shift_end - totals(r)->at.time;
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
    const double warp =
        ready - warped + greater(delay - b->slack[cut + 1], 0) + overload_to_insert(b, node, cut);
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
static placement choose_place(rebuilder *b, int node) {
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
    return best;
}

void reinsert(rebuilder *b, uint64_t last_step) {
    const route *r = b->search->r;
    for (bool measured = false; b->missing > 0 && r->roads->steps < last_step;) {
        const int node = b->absent[--b->missing];
        if (!measured) {
            measure_slack(b);
            measure_loads(b);
        }
        const placement best = choose_place(b, node);
        measured = may_skip(r->map->problem, node) &&
                   (best.cost >= r->map->worth[node] || lacks_a_predecessor(r, node));
        if (!measured)
            insert_after(b, node, best.cut);
    }
}
