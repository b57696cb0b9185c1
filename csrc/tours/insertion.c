/* Puts absent nodes back where the surrogate says that they fit best, a pair at a time if it is
 * one.
 */
#include "tours/rebuild.h"
#include "tours/row_sums.h"

#include <float.h>

enum { ENOUGH_NEIGHBOURS = 4 };            /* places to choose from, without looking at all */
static const double BLINK = 0.02;          /* the chance that a place is overlooked */
static const double SHARE_OF_IDLING = 0.2; /* that is charged; later nodes may fill the rest */
static const double LONGEST_IDLING = 16;   /* in short trips: sooner places are not tried */

static void measure_slack(rebuilder *b) {
    const route *r = b->search->r;
    const double shift_end = start_of(r) + r->proxy->problem->rules.shift;
    double slack = shift_end - totals(r)->at.time;
    r->cache->steps += (uint64_t)r->count / 2;
    for (int position = r->count - 1; position > 0; position--) {
        const double ready = r->sums[position].at.time;
        const hours open = hours_for(r->proxy, node_at(r, position), ready);
        slack = b->slack[position] = greater(lesser(slack, open.closes - ready), 0);
        if (ready <= open.opens) /* a wait takes up some delay */
            slack += greater(
                ready - r->sums[position - 1].at.time - r->legs[position - 1].there.time, 0);
    }
}

/* By the surrogate, what it costs to put the node after a position, but for its load. */
static inline double cost_to_insert(const rebuilder *b, int node, int cut) {
    const route *r = b->search->r;
    const surrogate *proxy = r->proxy;
    const node_summary *at = &proxy->at[node];
    const tally *before = &r->sums[cut];
    const typical_trip in = trip_between(proxy, node_at(r, cut), node);
    const typical_trip out = trip_between(proxy, node, node_at(r, cut + 1));
    const double departure = greater(before->at.time, r->holds[cut]);
    const hours open = hours_for(proxy, node, departure + in.time);
    const double ready = greater(departure + in.time, open.opens);
    const double idle = ready - departure - in.time;
    const double warped = lesser(ready, open.closes);
    const double detour = warped + out.time - departure - r->legs[cut].there.time;
    const double next_ready = greater(before[1].at.time, departure + r->legs[cut].there.time);
    const double delay = greater(warped + out.time - next_ready, 0);
    const double warp = ready - warped + greater(delay - b->slack[cut + 1], 0) +
                        (proxy->arc_rows ? miss_to_insert(r, node, cut) : 0);
    const tdtsp_weights *weight = &proxy->problem->weights;
    const double driving =
        (1 + r->surrogate_weight) * (in.cost + out.cost - r->legs[cut].there.cost);
    const double own = weight->latency * ready + at->late_rate * greater(ready - at->due, 0);
    const double others = detour * (totals(r)->rate - before->rate);
    return driving + own + others + SHARE_OF_IDLING * weight->clock * idle + r->penalty * warp;
}

/* The cuts between the node's last predecessor and its first successor. Those that are left out
 * pass their own on, so that there is always room for them too. */
static run allowed_cuts(const route *r, int node) {
    const surrogate *proxy = r->proxy;
    run cuts = {0, r->count - 2};
    for (int position = r->count - 2; position > cuts.from && proxy->before.count; position--)
        if (comes_before(proxy, node_at(r, position), node))
            cuts.from = position;
        else if (comes_before(proxy, node, node_at(r, position)))
            cuts.to = position - 1;
    r->cache->steps += proxy->before.count ? (uint64_t)r->count / 4 : 0;
    return cuts;
}

static void insert_after(rebuilder *b, int node, int cut) {
    route *r = b->search->r;
    memmove(r->legs + cut + 2, r->legs + cut + 1, (size_t)(r->count++ - cut - 1) * sizeof(leg));
    r->legs[cut + 1].node = node;
    for (int position = cut + 1; position < r->count; position++)
        r->position[node_at(r, position)] = position;
    connect_legs(r, cut, cut + 1);
    unsettle(b->search, node);
}

/* The best place so far. */
typedef struct {
    int cut;
    double cost;
} placement;

static inline void consider_cut(rebuilder *b, int node, int cut, placement *best) {
    const route *r = b->search->r;
    const double overload =
        r->proxy->problem->rules.goods ? overload_to_insert(r, b->loads, node, cut) : 0;
    const double cost = cost_to_insert(b, node, cut) + r->penalty * overload;
    r->cache->steps += 2;
    if (cost < best->cost && (isinf(best->cost) || random_share(b->random) > BLINK))
        *best = (placement){cut, cost};
}

/* A node without a time of its own goes beside a neighbour, if enough of those are there. Zones and
 * trips have borders, though, which may lie anywhere. */
static placement choose_place(rebuilder *b, int node) {
    const route *r = b->search->r;
    const node_summary *at = &r->proxy->at[node];
    const run cuts = allowed_cuts(r, node);
    placement best = {cuts.from, INFINITY};
    int tried = 0;
    for (int k = 0;
         k < 2 * r->proxy->neighbours && !is_timed(r->proxy, node) && !r->proxy->has_borders; k++) {
        const int cut = k % 2 ? r->position[at->next[k / 2]] - 1 : r->position[at->previous[k / 2]];
        if (cut >= cuts.from && cut <= cuts.to) {
            consider_cut(b, node, cut, &best);
            tried++;
        }
    }
    const bool is_idling_free = r->cache->net.waiting && r->proxy->problem->weights.clock == 0;
    const double soonest =
        is_idling_free ? -INFINITY : at->opens - LONGEST_IDLING * r->proxy->trip_time;
    for (int cut = cuts.from; cut <= cuts.to && tried < ENOUGH_NEIGHBOURS; cut++) {
        if (r->sums[cut + 1].at.time < soonest && cut < cuts.to)
            continue;
        consider_cut(b, node, cut, &best);
        if (r->sums[cut].at.time > at->closes)
            break;
    }
    return best;
}

/* Each is priced as if the other were not there, so one pass finds the best two places. Returns the
 * second's, with the cost of both. */
static placement choose_places(rebuilder *b, int first, int second, int *first_cut) {
    const route *r = b->search->r;
    const surrogate *proxy = r->proxy;
    placement best = {0, INFINITY}, open = {0, INFINITY};
    for (int cut = *first_cut = 0; cut + 1 < r->count; cut++) {
        const int tail = node_at(r, cut), head = node_at(r, cut + 1);
        const double carrying = r->penalty * overload_to_carry(r, first, cut);
        const double own = cost_to_insert(b, first, cut), other = cost_to_insert(b, second, cut);
        const double shortcut = trip_between(proxy, first, second).cost + r->legs[cut].there.cost -
                                trip_between(proxy, first, head).cost -
                                trip_between(proxy, tail, second).cost;
        const double together = own + (1 + r->surrogate_weight) * shortcut;
        const double cost = lesser(together, open.cost) + carrying + other;
        if (cost < best.cost && (isinf(best.cost) || random_share(b->random) > BLINK)) {
            *first_cut = together < open.cost ? cut : open.cut;
            best = (placement){cut, cost};
        }
        if (own < open.cost)
            open = (placement){cut, own};
        open.cost += carrying;
    }
    r->cache->steps += 2 * (uint64_t)r->count;
    return best;
}

static bool insert_pair(rebuilder *b, int node, int partner) {
    route *r = b->search->r;
    const int first = comes_before(r->proxy, node, partner) ? node : partner;
    int cut;
    const placement best = choose_places(b, first, node + partner - first, &cut);
    if (best.cost >= r->proxy->worth[first] && may_skip(r->proxy->problem, node) &&
        may_skip(r->proxy->problem, partner))
        return false;
    insert_after(b, node + partner - first, best.cut);
    insert_after(b, first, cut);
    retime(r, cut);
    return true;
}

/* Make an absent node the next to be put back. */
static void put_next(rebuilder *b, int node) {
    int place = 0;
    while (place < b->missing && b->absent[place] != node)
        place++;
    b->missing += place == b->missing;
    memmove(b->absent + place, b->absent + place + 1,
            (size_t)(b->missing - 1 - place) * sizeof(int32_t));
    b->absent[b->missing - 1] = node;
}

static bool has_room(const route *r, int node) {
    const int row = r->proxy->at[node].choice;
    return row < 0 || r->visit_sums[row] == 0;
}

/* The node or an alternative to it, whichever fits best; 0 if none may come. */
static int choose_alternative(rebuilder *b, int node, placement *best) {
    const route *r = b->search->r;
    const tdtsp_linear_rows *rows = &r->proxy->problem->rules.rows;
    int chosen = 0;
    FOR_EACH_TERM_OF_ROW (term, rows, r->proxy->at[node].choice) {
        if (lacks_a_predecessor(r, term->node))
            continue;
        placement own = choose_place(b, term->node);
        own.cost +=
            value_of_trip(r) * random_share(b->random); /* or the old one would always return */
        if (!chosen || own.cost < best->cost) {
            chosen = term->node;
            *best = own;
        }
    }
    return chosen;
}

/* What the companions of a node that is to come add, less what they are worth. Minus infinity if
 * one is there already. */
static double loss_on_companions(rebuilder *b, int node) {
    const route *r = b->search->r;
    const node_summary *at = r->proxy->at;
    double loss = 0;
    for (int other = at[node].companion; other != node; other = at[other].companion)
        if (r->position[other] >= 0)
            return -INFINITY;
    for (int other = at[node].companion; other != node; other = at[other].companion)
        loss += has_room(r, other)
                    ? choose_place(b, other).cost - lesser(r->proxy->worth[other], FLT_MAX)
                    : INFINITY;
    return loss;
}

static bool insert_alone(rebuilder *b, int node) {
    route *r = b->search->r;
    const node_summary *at = r->proxy->at;
    placement best;
    if (at[node].choice < 0)
        best = choose_place(b, node);
    else if (!has_room(r, node) || !(node = choose_alternative(b, node, &best)))
        return false;
    if (may_skip(r->proxy->problem, node) &&
        (best.cost + loss_on_companions(b, node) >= r->proxy->worth[node] ||
         lacks_a_predecessor(r, node)))
        return false;
    insert_after(b, node, best.cut);
    retime(r, best.cut);
    for (int other = at[node].companion; other != node; other = at[other].companion)
        if (r->position[other] < 0)
            put_next(b, other);
    return true;
}

void reinsert(rebuilder *b, uint64_t last_step) {
    const route *r = b->search->r;
    for (bool has_changed = true; b->missing > 0 && r->cache->steps < last_step;) {
        const int node = b->absent[--b->missing], partner = r->proxy->at[node].partner;
        if (r->position[node] >= 0) /* it came with its partner */
            continue;
        if (has_changed) {
            measure_slack(b);
            measure_loads(r, b->loads);
        }
        has_changed = (partner && r->position[partner] < 0 && insert_pair(b, node, partner)) ||
                      insert_alone(b, node);
    }
}
