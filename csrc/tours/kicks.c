#include "tours/kicks.h"

static const double BRIDGE_SHARE = 0.2, PLAIN_BRIDGE_SHARE = 0.85;
static const double IN_SPACE_SHARE = 0.75; /* of bridges; only these can reorder districts */
enum {
    BRIDGE_TRIES = 4,
    BRIDGE_SPAN = 30,
    BRIDGE_HOPS = 2,
    MOST_REMOVED = 22,
    MOST_REMOVED_PAIRS = 14
};
static const double FAR_WORSE = 1; /* in short trips */
/* Parts of the donor: a shorter graft is undone at once, and a longer one is the donor again. */
enum { SHORTEST_GRAFT = 8, RANGE_OF_GRAFTS = 2 };

/* A cut near the given one: in the order, or in space. */
static int cut_near(rebuilder *b, int cut, bool in_space) {
    const route *r = b->search->r;
    if (!in_space)
        return cut + 1 + random_below(b->random, BRIDGE_SPAN);
    int node = node_at(r, cut);
    for (int hops = 0; hops < BRIDGE_HOPS; hops++)
        node = r->proxy->at[node].next[random_below(b->random, r->proxy->neighbours)];
    return r->position[node] - random_below(b->random, 2);
}

/* The cut, or the first after it that splits no zone. */
static int cut_between_zones(const route *r, int cut) {
    const tdtsp_linear_rows *rows = &r->proxy->problem->rules.rows;
    while (cut >= 0 && cut + 2 < r->count && entry_row(rows, node_at(r, cut + 1)) >= 0 &&
           !is_entry(rows, node_at(r, cut), node_at(r, cut + 1)))
        cut++;
    return cut;
}

static void sort_cuts(int *cuts, int count) {
    for (int k = 1; k < count; k++)
        for (int place = k; place > 0 && cuts[place - 1] > cuts[place]; place--) {
            const int later = cuts[place - 1];
            cuts[place - 1] = cuts[place];
            cuts[place] = later;
        }
}

/* The double bridge of Martin, Otto and Felten (1991), which no chain of three arcs undoes. */
static bool try_bridge(rebuilder *b, int node) {
    const route *r = b->search->r;
    const bool in_space = random_share(b->random) < IN_SPACE_SHARE;
    int cuts[4] = {lesser_int(r->position[node], r->count - 2)};
    for (int k = 1; k < 4; k++)
        cuts[k] = cut_near(b, cuts[0], in_space);
    for (int k = 0; k < 4; k++)
        cuts[k] = cut_between_zones(r, cuts[k]);
    sort_cuts(cuts, 4);
    if (cuts[0] < 0 || cuts[3] > r->count - 2 || cuts[0] == cuts[1] || cuts[1] == cuts[2] ||
        cuts[2] == cuts[3])
        return false;
    const move bridge = {cuts[0] + 1,
                         cuts[3],
                         3,
                         {{cuts[2] + 1, cuts[3]}, {cuts[1] + 1, cuts[2]}, {cuts[0] + 1, cuts[1]}}};
    if (!keeps_precedences(r, &bridge))
        return false;
    force_move(b->search, &bridge);
    return true;
}

/* A node to kick around: any, or one where the route is late. */
static int choose_centre(rebuilder *b) {
    const route *r = b->search->r;
    int position = random_below(b->random, r->count - 1);
    if (totals(r)->at.warp > 0 && random_below(b->random, 2)) {
        const double warp = random_share(b->random) * totals(r)->at.warp;
        for (position = 0; r->sums[position + 1].at.warp < warp;)
            position++;
    }
    return node_at(r, position);
}

void kick(kicker *k, rebuilder *b) {
    const uint64_t steps = b->search->r->cache->steps;
    const int node = choose_centre(b);
    const double spent = (double)(steps - k->started);
    const double share = b->search->r->proxy->is_plain ? PLAIN_BRIDGE_SHARE : BRIDGE_SHARE;
    k->bridge_lead += (k->bridged - share) * spent;
    k->started = steps;
    k->bridged = k->bridge_lead < 0;
    for (int tries = 0; tries < BRIDGE_TRIES && k->bridged; tries++)
        if (try_bridge(b, node))
            return;
    const int most = b->search->r->proxy->has_pairs ? MOST_REMOVED_PAIRS : MOST_REMOVED;
    remove_near(b, node, 2 + random_below(b->random, most - 1));
}

void spare_descent(descent *search, const route *before) {
    const route *now = search->r;
    const bool may_gain = value_of(now) < value_of(before) + FAR_WORSE * value_of_trip(now);
    int waiting = 0;
    for (int k = 0; k < search->waiting; k++) {
        const int node = search->unsettled[k], own = now->position[node],
                  old = before->position[node];
        const bool same = own >= 0 && old >= 0 && own + 1 < now->count &&
                          node_at(now, own + 1) == node_at(before, old + 1) &&
                          (own == 0 || node_at(now, own - 1) == node_at(before, old - 1));
        search->is_unsettled[node] = may_gain && !same;
        if (search->is_unsettled[node])
            search->unsettled[waiting++] = node;
    }
    search->waiting = waiting;
}

static void find_places(const surrogate *proxy, const int32_t *order, int32_t *place) {
    for (int node = 0; node < proxy->nodes; node++)
        place[node] = -1;
    for (int position = length_of(order, proxy->nodes) - 1; position >= 0; position--)
        place[order[position]] = position;
}

bool cross_orders(const surrogate *proxy, const int32_t *host, const int32_t *donor,
                  uint64_t *random, int32_t *place, int32_t *cross) {
    const int inner = length_of(donor, proxy->nodes) - 2,
              host_length = length_of(host, proxy->nodes);
    if (inner == 0)
        return false;
    const int length =
        1 + inner / SHORTEST_GRAFT + random_below(random, 1 + inner / RANGE_OF_GRAFTS);
    const int first = 1 + random_below(random, greater_int(inner - length + 1, 1));
    const int end = lesser_int(first + length, inner + 1), middle = (first + end) / 2;
    find_places(proxy, host, place);
    int graft = place[donor[middle]];
    if (graft < 0)
        graft = 1 + (middle - 1) * (host_length - 1) / (inner + 1);
    find_places(proxy, donor, place);
    for (int position = 0, count = 0; position < host_length; position++) {
        for (int k = first; k < end && position == graft; k++)
            cross[count++] = donor[k];
        if (place[host[position]] < first || place[host[position]] >= end)
            cross[count++] = host[position];
    }
    return true;
}
