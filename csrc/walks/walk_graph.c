/* Lays the network out over buckets of time, optimistically: an edge costs the least, and arrives
 * the soonest, of all departures in its bucket. */
#include "walks/relaxation.h"

typedef struct {
    uint32_t link;
    int head, bucket; /* of the arrival */
    float cost;
} trip;

typedef struct {
    size_t trips_end;
    /* Nodes joined by trips within the bucket form a cluster, kept as a union-find forest. */
    int parent, members, levels;
    double shortest;
    uint32_t second_level; /* the slot of level 1; higher levels follow it */
} station;

typedef struct {
    tdtsp_relaxation *relaxation;
    station *stations;
    const piece **cursors; /* by link: the last piece that starts before the bucket's end */
    LIST(trip) trips;      /* of the current bucket, by tail */
} builder;

static int bucket_at(const tdtsp_relaxation *r, double time) {
    return (int)((time + r->net->tolerance) * r->buckets_per_time); /* no time is negative */
}

void bucket_range(const tdtsp_relaxation *r, int bucket, double *from, double *to) {
    *from = bucket * r->bucket_width;
    *to = *from + r->bucket_width - greater(r->net->facts.time_quantum, r->net->tolerance);
}

static bool covers(const place *at, int bucket) {
    return bucket >= at->first_bucket && bucket < at->first_bucket + at->buckets;
}

static int arrival_bucket(const tdtsp_relaxation *r, int head, double time) {
    const place *at = &r->places[head];
    const int bucket = head == r->nodes - 1 ? 0 : bucket_at(r, time);
    const int last = at->first_bucket + at->buckets - 1;
    return bucket < at->first_bucket ? at->first_bucket : bucket > last ? last : bucket;
}

/* Where the head allows waiting, one trip stands for all; otherwise each arrival needs its own. */
static bool add_trips(builder *b, uint32_t index, int bucket, double low, double high) {
    const tdtsp_relaxation *r = b->relaxation;
    const tdtsp_network *net = r->net;
    const int head = r->links.at[index].head;
    /* Tightening may stop with trips left that set out after their head's last departure. */
    if (head != r->nodes - 1 && bucket >= r->places[head].first_bucket + r->places[head].buckets)
        return true;
    const piece *begin = begin_of(net, arc_of(net, r->links.at[index].tail, head));
    const piece *p = b->cursors[index];
    while (p > begin && p->from > high + net->tolerance * (net->facts.time_quantum > 0))
        p--;
    b->cursors[index] = p;
    if (bucket_at(r, p->from) > bucket)
        return true;
    const size_t first_trip = b->trips.count;
    for (; p->to >= low - net->tolerance; p--) {
        double from = clamp(low, p->from, p->to), to = clamp(high, p->from, p->to);
        float cost = float_below(lesser(cost_at(p, from), cost_at(p, to)));
        double ready[] = {ready_at(p, from), ready_at(p, to)};
        int first = arrival_bucket(r, head, lesser(ready[0], ready[1]));
        int last = net->waiting ? first : arrival_bucket(r, head, greater(ready[0], ready[1]));
        for (int arrival = last; arrival >= first; arrival--) {
            trip *same = b->trips.count > first_trip ? &b->trips.at[b->trips.count - 1] : NULL;
            if (same && (net->waiting || same->bucket == arrival)) {
                same->bucket = arrival < same->bucket ? arrival : same->bucket;
                same->cost = cost < same->cost ? cost : same->cost;
            } else if (!APPEND(b->trips, ((trip){index, head, arrival, cost}))) {
                return false;
            }
        }
        if (p == begin)
            break;
    }
    return true;
}

static int cluster_of(station *stations, int node) {
    while (stations[node].parent != node)
        node = stations[node].parent = stations[stations[node].parent].parent;
    return node;
}

static bool stays_in_bucket(const builder *b, int tail, const trip *t, int bucket) {
    return t->bucket <= bucket && tail != 0 && t->head != b->relaxation->nodes - 1;
}

static size_t first_trip_of(const builder *b, int node) {
    return node ? b->stations[node - 1].trips_end : 0;
}

/* Give each cluster as many levels as a tour can make stops in it within one bucket. Returns the
 * most levels of any. */
static int count_levels(builder *b, int bucket) {
    tdtsp_relaxation *r = b->relaxation;
    station *stations = b->stations;
    for (int node = 0; node + 1 < r->nodes; node++)
        for (size_t k = first_trip_of(b, node); k < stations[node].trips_end; k++) {
            const trip *t = &b->trips.at[k];
            if (!stays_in_bucket(b, node, t, bucket))
                continue;
            int root = cluster_of(stations, node), other = cluster_of(stations, t->head);
            double travel = arc_of(r->net, node, t->head)->least_travel;
            stations[root].shortest =
                lesser(lesser(stations[root].shortest, stations[other].shortest), travel);
            if (other != root) {
                stations[other].parent = root;
                stations[root].members += stations[other].members;
            }
        }
    int most = 1;
    for (int node = 0; node + 1 < r->nodes; node++) {
        const station *cluster = &stations[cluster_of(stations, node)];
        double by_time = 2 + floor(r->bucket_width / cluster->shortest + 1e-6);
        int levels = stations[node].levels = (int)lesser(cluster->members, by_time);
        stations[node].second_level = r->places[node].slots;
        r->places[node].slots += (uint32_t)(levels - 1);
        most = levels > most ? levels : most;
    }
    return most;
}

static uint32_t slot_of(const builder *b, int node, int bucket, int level) {
    if (level > 0)
        return b->stations[node].second_level + (uint32_t)(level - 1);
    return (uint32_t)(bucket - b->relaxation->places[node].first_bucket);
}

/* Trips within the bucket leave from every level but the top one; all others from the top. */
static bool add_vertex(builder *b, int node, int bucket, int level) {
    tdtsp_relaxation *r = b->relaxation;
    const bool top = level + 1 == b->stations[node].levels;
    for (size_t k = first_trip_of(b, node); k < b->stations[node].trips_end; k++) {
        const trip *t = &b->trips.at[k];
        if (stays_in_bucket(b, node, t, bucket) == top)
            continue;
        uint32_t slot =
            top ? slot_of(b, t->head, t->bucket, 0) : slot_of(b, t->head, bucket, level + 1);
        if (!APPEND(r->edges, ((edge){t->link, slot, t->cost})))
            return false;
    }
    vertex v = {node, bucket, slot_of(b, node, bucket, level), NO_SLOT, 0, r->edges.count};
    if (!top)
        v.waits_for = slot_of(b, node, bucket, level + 1);
    else if (may_wait_at(r->net, node) && covers(&r->places[node], bucket + 1))
        v.waits_for = slot_of(b, node, bucket + 1, 0);
    return APPEND(r->vertices, v);
}

static bool add_bucket(builder *b, int bucket) {
    tdtsp_relaxation *r = b->relaxation;
    double low, high;
    bucket_range(r, bucket, &low, &high);
    b->trips.count = 0;
    for (int node = 0; node + 1 < r->nodes; node++) {
        station *here = &b->stations[node];
        if (covers(&r->places[node], bucket))
            for (size_t index = r->places[node].first_link; index < r->places[node + 1].first_link;
                 index++)
                if (!add_trips(b, (uint32_t)index, bucket, low, high))
                    return false;
        *here = (station){b->trips.count, node, 1, 1, INFINITY, 0};
    }
    for (int level = count_levels(b, bucket) - 1; level >= 0; level--)
        for (int node = r->nodes - 2; node >= 0; node--)
            if (level < b->stations[node].levels && covers(&r->places[node], bucket) &&
                !add_vertex(b, node, bucket, level))
                return false;
    return true;
}

static tdtsp_status lay_out(builder *b, watch *timer) {
    tdtsp_relaxation *r = b->relaxation;
    const tdtsp_network *net = r->net;
    const int sink = r->nodes - 1;
    if (!(net->latest[sink] / r->bucket_width < 1e8))
        return TDTSP_NO_MEMORY;
    int last_bucket = 0;
    for (int i = 0; i <= sink; i++) {
        place *at = &r->places[i];
        at->first_bucket = bucket_at(r, net->earliest[i]);
        int last = i == sink ? 0 : bucket_at(r, net->latest[i]);
        at->buckets = last > at->first_bucket ? last - at->first_bucket + 1 : 1;
        at->slots = (uint32_t)at->buckets;
        if (i != sink && at->first_bucket + at->buckets > last_bucket)
            last_bucket = at->first_bucket + at->buckets;
        at->first_link = r->links.count;
        for (int j = 0; j <= sink; j++)
            if (has_arc(net, i, j)) {
                b->cursors[r->links.count] = end_of(net, arc_of(net, i, j)) - 1;
                if (!APPEND(r->links, ((link){.tail = i, .head = j})))
                    return TDTSP_NO_MEMORY;
            }
    }
    for (int bucket = last_bucket - 1; bucket >= r->places[0].first_bucket; bucket--) {
        if (!add_bucket(b, bucket))
            return TDTSP_NO_MEMORY;
        if (bucket % 8 == 0)
            TRY(check_watch(timer, relaxation_bytes(r)));
    }
    return TDTSP_OK;
}

tdtsp_status build_walk_graph(tdtsp_relaxation *r, watch *timer) {
    const size_t nodes = (size_t)r->nodes;
    builder b = {.relaxation = r,
                 .stations = allocate(nodes, sizeof(station)),
                 .cursors = allocate(nodes * nodes, sizeof(piece *))};
    tdtsp_status status = b.stations && b.cursors ? lay_out(&b, timer) : TDTSP_NO_MEMORY;
    free(b.stations);
    free(b.cursors);
    free(b.trips.at);
    return status;
}
