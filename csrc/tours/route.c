#include "tours/route.h"

#include "tours/cargo.h"
#include "tours/row_sums.h"

static const double NEAR_MISS = 0.12; /* of the gap between two windows */

bool init_route(route *r, const surrogate *proxy, arc_cache *cache) {
    const size_t nodes = (size_t)proxy->nodes;
    *r = (route){
        .proxy = proxy,
        .cache = cache,
        .legs = allocate(nodes, sizeof(leg)),
        .sums = allocate(nodes, sizeof(tally)),
        .holds = allocate(nodes, sizeof(double)),
        .position = allocate(nodes, sizeof(int32_t)),
        .carried = allocate(nodes * (size_t)proxy->problem->rules.goods, sizeof(double)),
        .weights = allocate(nodes * (size_t)proxy->arc_rows, sizeof *r->weights),
        .visit_sums = allocate((size_t)proxy->problem->rules.rows.count, sizeof(double)),
    };
    return r->legs && r->sums && r->holds && r->position && r->carried && r->weights &&
           r->visit_sums;
}

void free_route(route *r) {
    FREE_ALL(r->legs, r->sums, r->holds, r->position, r->carried, r->weights, r->visit_sums);
}

void copy_route(route *to, route *from) {
    const int first = lesser_int(to->changed_from, from->changed_from);
    const size_t count = (size_t)greater_int(from->count - first, 0);
    memcpy(to->legs + first, from->legs + first, count * sizeof(leg));
    memcpy(to->sums + first, from->sums + first, count * sizeof(tally));
    memcpy(to->holds + first, from->holds + first, count * sizeof(double));
    memcpy(to->position, from->position, (size_t)from->proxy->nodes * sizeof(int32_t));
    to->count = to->changed_from = from->changed_from = from->count;
    const size_t goods = (size_t)from->proxy->problem->rules.goods;
    memcpy(to->carried + (size_t)first * goods, from->carried + (size_t)first * goods,
           count * goods * sizeof(double));
    to->broken = from->broken;
    to->skipped = from->skipped;
    to->excess = from->excess;
    const size_t rows = (size_t)from->proxy->arc_rows;
    memcpy(to->weights + (size_t)first * rows, from->weights + (size_t)first * rows,
           count * rows * sizeof *to->weights);
    memcpy(to->visit_sums, from->visit_sums,
           (size_t)from->proxy->problem->rules.rows.count * sizeof(double));
    to->zones = from->zones;
    to->cache->steps += count;
}

void load_route(route *r, const int32_t *order, const double *holds) {
    const int count = r->count = length_of(order, r->proxy->nodes);
    for (int node = 0; node < r->proxy->nodes; node++) {
        r->position[node] = -1;
        r->holds[node] = holds ? holds[node] : 0;
    }
    for (int position = 0; position < count; position++) {
        r->legs[position] = (leg){.node = order[position]};
        r->position[order[position]] = position;
    }
    r->sums[0] = (tally){.at.time = r->proxy->at[0].opens};
    connect_legs(r, 0, count - 2);
    retime(r, 0);
}

void connect_legs(route *r, int first, int last) {
    for (leg *l = r->legs + first; l <= r->legs + last; l++) {
        l->onward = road_between(r->cache, l->node, l[1].node);
        l->there = trip_between(r->proxy, l->node, l[1].node);
        l->back = trip_between(r->proxy, l[1].node, l->node);
        r->cache->steps += 3;
    }
}

const piece *piece_before_gap(const route *r, const road *way, const piece *p, double time) {
    const piece *first = r->cache->net.pieces.at + way->first, *earlier = p;
    while (earlier > first && earlier->ready_slope == 0 && earlier->ready == p->ready)
        earlier--;
    const double gap = p->ready - ready_at(earlier, earlier->to);
    return time - earlier->to < NEAR_MISS * gap ? earlier : p;
}

progress drive_nowhere(const route *r, progress now, int i, int j) {
    const node_summary *head = &r->proxy->at[j];
    const typical_trip trip = trip_between(r->proxy, i, j);
    const double unhindered = greater(now.time + trip.time, head->opens);
    const double ready = greater(lesser(unhindered, head->closes), 0);
    const compiler *prices = &r->cache->builder;
    now.warp += r->proxy->detour + unhindered - ready;
    now.paid += waiting_paid(prices, i, now.time) - waiting_paid(prices, j, ready) +
                r->proxy->problem->weights.latency * ready;
    now.time = ready;
    return now;
}

static void reckon_skipped(route *r) {
    const surrogate *proxy = r->proxy;
    r->skipped = 0;
    for (const int32_t *node = proxy->optional.at;
         node < proxy->optional.at + proxy->optional.count; node++)
        r->skipped += r->position[*node] < 0 ? proxy->problem->rules.skip_cost[*node] : 0;
    r->cache->steps += proxy->optional.count / 8;
}

void retime(route *r, int position) {
    const double latency = r->proxy->problem->weights.latency;
    r->changed_from = lesser_int(r->changed_from, position);
    r->cache->steps += 2 * (uint64_t)(r->count - position);
    const int unchanged = position;
    tally sum = r->sums[position];
    for (leg *l = r->legs + position; position + 1 < r->count; l++) {
        const node_summary *head = &r->proxy->at[l[1].node];
        sum.at = drive(r, sum.at, position, l->node, l[1].node, &l->onward);
        sum.time += l->there.time;
        sum.cost += l->there.cost;
        sum.time_back += l->back.time;
        sum.cost_back += l->back.cost;
        double rate = sum.at.time > head->due ? head->late_rate : 0;
        rate += ++position + 1 < r->count ? latency : 0;
        sum.rate += rate;
        sum.moment += rate * (sum.time + sum.time_back);
        r->sums[position] = sum;
    }
    r->broken = count_broken(r, NULL);
    r->excess = reckon_loads(r) + reckon_rows(r, unchanged);
    reckon_skipped(r);
}

void close_gaps(route *r) {
    int kept = 0, first_gap = r->count - 1;
    for (int position = 0; position < r->count; position++) {
        if (r->position[node_at(r, position)] < 0)
            continue;
        const bool after_gap = kept < position && r->position[node_at(r, position - 1)] != kept - 1;
        r->legs[kept] = r->legs[position];
        r->position[node_at(r, kept)] = kept;
        if (after_gap) {
            first_gap = lesser_int(first_gap, kept - 1);
            connect_legs(r, kept - 1, kept - 1);
        }
        kept++;
    }
    r->count = kept;
    retime(r, lesser_int(first_gap, kept - 1));
}

void make_move(route *r, const move *m, leg *spare) {
    leg *next = spare;
    for (const run *part = m->runs; part < m->runs + m->count; part++)
        for (int k = 0; k <= abs(part->to - part->from); k++)
            *next++ = r->legs[part->from <= part->to ? part->from + k : part->from - k];
    memcpy(r->legs + m->first, spare, (size_t)(next - spare) * sizeof(leg));
    for (int position = m->first; position <= m->last; position++)
        r->position[node_at(r, position)] = position;
    connect_legs(r, m->first - 1, m->first - 1);
    int start = m->first;
    for (const run *part = m->runs; part < m->runs + m->count; part++) {
        const int end = start + abs(part->to - part->from);
        connect_legs(r, part->from <= part->to ? end : start, end);
        start = end + 1;
    }
    retime(r, m->first - 1);
}

/* Where the move takes the node at a position. */
static int moved_position(const move *m, int position) {
    if (!m || position < m->first || position > m->last)
        return position;
    int start = m->first;
    for (const run *part = m->runs;; start += abs(part->to - part->from) + 1, part++)
        if (position >= lesser_int(part->from, part->to) &&
            position <= greater_int(part->from, part->to))
            return start + abs(position - part->from);
}

bool lacks_a_predecessor(const route *r, int node) {
    for (const int32_t *other = first_before(r->proxy, node); other < end_before(r->proxy, node);
         other++)
        if (r->position[*other] < 0 && depends_on(r->proxy->problem, node, *other))
            return true;
    return false;
}

bool keeps_precedences(const route *r, const move *m) {
    const surrogate *proxy = r->proxy;
    for (int position = m->first; position <= m->last && proxy->before.count; position++) {
        const int node = node_at(r, position), moved = moved_position(m, position);
        for (const int32_t *other = first_before(proxy, node); other < end_before(proxy, node);
             other++) {
            r->cache->steps++;
            if (moved_position(m, r->position[*other]) > moved)
                return false;
        }
    }
    return true;
}

int count_broken(const route *r, const move *m) {
    int broken = 0;
    for (size_t k = 0; k < r->proxy->forbidden.count; k += (size_t)r->proxy->forbidden.at[k] + 1) {
        const int32_t length = r->proxy->forbidden.at[k], *path = &r->proxy->forbidden.at[k + 1];
        const int start = moved_position(m, r->position[path[0]]);
        int matched = start >= 0;
        while (matched && matched < length &&
               moved_position(m, r->position[path[matched]]) == start + matched)
            matched++;
        broken += matched == length;
        r->cache->steps++;
    }
    return broken;
}
