/* Builds the graph, each thread for its own slice of the buckets. */
#include "walks/graph.h"

enum { EDGES_PER_THREAD = 20000 };
static const double SHARE_TO_RESERVE = 1.25; /* of one edge for each arc and bucket */
enum { BATCH = 16 }; /* buckets that are read at a time, while an arc's pieces are in the cache */

/* A place in the bucket in hand. */
typedef struct {
    size_t trips_end[BATCH];
    /* Places joined by edges within the bucket form a cluster, kept as a union-find forest. */
    int parent, members, levels;
    double shortest;
    size_t second_slot; /* of level 1, within the slice; higher levels follow it */
    uint32_t last_vertex;
} place_state;

/* Until the slices are joined, vertices and the slots of higher levels count from 0 in each. */
typedef struct {
    walk_graph *graph;
    int sink; /* its place */
    int first_bucket, end_bucket;
    place_state *states;
    arc_reader *readers;    /* by link */
    edge_list trips[BATCH]; /* of the buckets in hand, by tail; aimed at level 0 */
    int in_hand;            /* which of those is being added */
    edge_list *edges;
    LIST(vertex) vertices;
    LIST(fan) fans;
    size_t slot_count, likely_edges;
    size_t first_vertex, first_slot; /* in the whole graph */
    char own_cache_lines[CACHE_LINE];
} slice;

typedef struct {
    walk_graph *graph;
    slice *slices;
    watch *timer;
    shared_number status;
} builder;

static int cluster_of(place_state *states, int at) {
    while (states[at].parent != at)
        at = states[at].parent = states[states[at].parent].parent;
    return at;
}

static bool stays_in_bucket(const slice *s, int from, const edge *trip, int bucket) {
    return trip->bucket == bucket && from != 0 && link_of(s->graph, trip)->place != s->sink;
}

static const edge *first_trip_of(const slice *s, int at) {
    return s->trips[s->in_hand].at + (at ? s->states[at - 1].trips_end[s->in_hand] : 0);
}

static void join_clusters(slice *s, int from, const link *over) {
    place_state *states = s->states;
    const int root = cluster_of(states, from), other = cluster_of(states, over->place);
    const double travel = arc_of(s->graph->ways.net, over->tail, over->head)->least_travel;
    states[root].shortest = lesser(lesser(states[root].shortest, states[other].shortest), travel);
    if (other != root) {
        states[other].parent = root;
        states[root].members += states[other].members;
    }
}

/* Give each cluster as many levels as a tour can make stops in it within one bucket. Returns the
 * most levels of any. */
static int count_levels(slice *s, int bucket) {
    const walk_graph *graph = s->graph;
    for (int at = 0; at < s->sink; at++)
        for (const edge *trip = first_trip_of(s, at); trip < first_trip_of(s, at + 1); trip++)
            if (stays_in_bucket(s, at, trip, bucket))
                join_clusters(s, at, link_of(graph, trip));
    int most = 1;
    for (int at = 0; at < s->sink; at++) {
        const place_state *cluster = &s->states[cluster_of(s->states, at)];
        const double by_time = 2 + floor(graph->ways.grid.width / cluster->shortest + 1e-6);
        const int levels = s->states[at].levels = (int)lesser(cluster->members, by_time);
        s->states[at].second_slot = s->slot_count;
        s->slot_count += (size_t)(levels - 1);
        most = levels > most ? levels : most;
    }
    return most;
}

static uint32_t slot_at_level(const slice *s, int at, int bucket, int level) {
    if (level > 0)
        return (uint32_t)(s->states[at].second_slot + (size_t)(level - 1));
    return slot_at(&s->graph->ways.places.at[at], bucket);
}

/* Trips within the bucket leave from every level but the top one; all others from the top. */
static bool add_vertex(slice *s, int at, int bucket, int level) {
    place_state *here = &s->states[at];
    const bool top = level + 1 == here->levels;
    const edge *first = first_trip_of(s, at), *end = first_trip_of(s, at + 1);
    if (!RESERVE(*s->edges, s->edges->count + (size_t)(end - first) + 1))
        return false;
    edge *added = s->edges->at + s->edges->count;
    fan out = {0};
    for (const edge *trip = first; trip < end; trip++) {
        if (stays_in_bucket(s, at, trip, bucket) == top)
            continue;
        edge *aimed = &added[out.count++];
        *aimed = *trip;
        if (!top)
            aimed->target = slot_at_level(s, link_of(s->graph, trip)->place, bucket, level + 1);
    }
    s->edges->count += out.count;
    const uint32_t index = (uint32_t)s->vertices.count;
    const vertex v = {
        at, bucket, level, slot_at_level(s, at, bucket, level), top ? index : here->last_vertex, 0};
    here->last_vertex = index;
    return APPEND(s->vertices, v) && APPEND(s->fans, out);
}

/* Read the trips of the buckets from `last` down to `first`. */
static bool read_trips(slice *s, int last, int first) {
    const layout *ways = &s->graph->ways;
    for (int k = 0; k < BATCH; k++)
        s->trips[k].count = 0;
    for (int at = 0; at < s->sink; at++) {
        const place *from = &ways->places.at[at];
        const int low = greater_int(first, from->first_bucket);
        const int high = lesser_int(last, from->first_bucket + from->buckets - 1);
        for (size_t k = from->first_link; k < from[1].first_link && low <= high; k++)
            if (!read_edges(&s->readers[k], &ways->grid, high, low, s->trips + (last - high)))
                return false;
        for (int k = 0; k < BATCH; k++)
            s->states[at].trips_end[k] = s->trips[k].count;
    }
    return true;
}

static bool add_bucket(slice *s, int bucket) {
    for (int at = 0; at < s->sink; at++) {
        place_state *here = &s->states[at];
        here->parent = at;
        here->members = 1;
        here->shortest = INFINITY;
    }
    for (int level = count_levels(s, bucket) - 1; level >= 0; level--)
        for (int at = s->sink - 1; at >= 0; at--)
            if (level < s->states[at].levels && covers(&s->graph->ways.places.at[at], bucket) &&
                !add_vertex(s, at, bucket, level))
                return false;
    return true;
}

static bool open_slice(slice *s) {
    const layout *ways = &s->graph->ways;
    s->sink = (int)ways->places.count - 1;
    s->states = allocate(ways->places.count, sizeof(place_state));
    s->readers = allocate(ways->links.count, sizeof(arc_reader));
    bool fits = s->states && s->readers && RESERVE(*s->edges, s->likely_edges + 1);
    prefer_large_pages(s->edges->at, s->likely_edges * sizeof(edge));
    for (int k = 0; k < BATCH; k++)
        fits = fits && RESERVE(s->trips[k], 1);
    for (uint32_t k = 0; fits && k < ways->links.count; k++)
        s->readers[k] = reader_of(ways, k);
    return fits;
}

static void build_slice(void *context, int index) {
    builder *b = context;
    slice *s = &b->slices[index];
    const size_t room = b->timer->limits->bytes / (size_t)b->graph->store_count;
    tdtsp_status status = open_slice(s) ? TDTSP_OK : TDTSP_NO_MEMORY;
    for (int last = s->end_bucket - 1; last >= s->first_bucket && status == TDTSP_OK;
         last -= BATCH) {
        const int first = greater_int(last - BATCH + 1, s->first_bucket);
        bool fits = read_trips(s, last, first);
        for (s->in_hand = 0; fits && last - s->in_hand >= first; s->in_hand++)
            fits = add_bucket(s, last - s->in_hand);
        const size_t bytes =
            s->edges->count * sizeof(edge) + 2 * (LIST_BYTES(s->vertices) + LIST_BYTES(s->fans));
        status = !fits || bytes > room ? TDTSP_NO_MEMORY
                 : index               ? TDTSP_OK
                                       : check_watch(b->timer, 0);
        if (read_shared(&b->status) != TDTSP_OK)
            return;
    }
    if (status != TDTSP_OK)
        write_shared(&b->status, status);
}

/* Move a slice's vertices into the graph. */
static void settle_slice(void *context, int index) {
    const slice *s = &((builder *)context)->slices[index];
    walk_graph *graph = s->graph;
    edge *edges = s->edges->at;
    for (size_t k = 0; k < s->vertices.count; k++) {
        vertex v = s->vertices.at[k];
        fan out = s->fans.at[k];
        for (uint32_t e = 0; e < out.count && v.above != k; e++)
            edges[e].target += (uint32_t)s->first_slot;
        out.at = edges;
        out.near = out.count;
        edges += out.count;
        v.above += (uint32_t)s->first_vertex;
        if (v.level > 0)
            v.slot += (uint32_t)s->first_slot;
        graph->vertex_of[v.slot] = (uint32_t)(s->first_vertex + k);
        graph->vertices[s->first_vertex + k] = v;
        graph->fans[s->first_vertex + k] = out;
    }
}

/* A vertex needs the levels above it, and the later buckets. */
static void mark_needs(walk_graph *graph) {
    uint32_t bucket_start = 0, level_start = 0;
    for (uint32_t k = 0; k < graph->vertex_count; k++) {
        vertex *v = &graph->vertices[k];
        if (k && v->bucket != v[-1].bucket)
            bucket_start = level_start = k;
        else if (k && v->level != v[-1].level)
            level_start = k;
        /* The source comes last in its bucket, and may lead to any other vertex there. */
        v->needs = v->place == 0 ? k : is_top(graph, v) ? bucket_start : level_start;
    }
}

static tdtsp_status join_slices(builder *b) {
    walk_graph *graph = b->graph;
    for (slice *s = b->slices; s < b->slices + graph->store_count; s++) {
        s->first_vertex = graph->vertex_count;
        s->first_slot = graph->slot_count;
        graph->vertex_count += s->vertices.count;
        graph->slot_count += s->slot_count;
        graph->edge_count += s->edges->count;
    }
    if (graph->slot_count > INT32_MAX / 2)
        return TDTSP_NO_MEMORY;
    graph->vertices = allocate(graph->vertex_count, sizeof(vertex));
    graph->fans = allocate(graph->vertex_count, sizeof(fan));
    graph->vertex_of = allocate(graph->slot_count, sizeof(uint32_t));
    graph->first_value = allocate(graph->slot_count, sizeof(uint32_t));
    if (!graph->vertices || !graph->fans || !graph->vertex_of || !graph->first_value)
        return TDTSP_NO_MEMORY;
    run_in_parallel(settle_slice, b, graph->store_count);
    mark_needs(graph);
    for (size_t k = 0; k < graph->vertex_count; k++)
        if (graph->fans[k].count > graph->widest_fan)
            graph->widest_fan = graph->fans[k].count;
    return TDTSP_OK;
}

static bool lay_out_values(walk_graph *graph) {
    const place *sink = sink_of(&graph->ways);
    graph->value_count = 0;
    for (size_t slot = 0; slot < graph->slot_count; slot++) {
        const place *at = slot == sink->first_slot
                              ? sink
                              : place_at(graph, &graph->vertices[graph->vertex_of[slot]]);
        graph->first_value[slot] = (uint32_t)graph->value_count;
        graph->value_count += (size_t)1 << at->remembers.bits;
    }
    return graph->value_count <= UINT32_MAX;
}

bool set_memories(walk_graph *graph, const int32_t *memories) {
    layout *ways = &graph->ways;
    size_t maps = 0;
    graph->subset_count = 0;
    for (place *at = ways->places.at; at <= sink_of(ways); at++) {
        at->remembers = make_memory(memories + (size_t)at->node * TDTSP_MOST_MEMORY);
        at->first_subset = graph->subset_count;
        graph->subset_count += (size_t)1 << at->remembers.bits;
        if (at < sink_of(ways))
            maps += (at[1].first_link - at->first_link) * (size_t)vectors_of(&at->remembers);
    }
    free(graph->high_maps);
    int32_t *high = graph->high_maps = allocate(maps, sizeof(int32_t));
    for (const place *at = ways->places.at; high && at < sink_of(ways); at++)
        for (size_t k = at->first_link; k < at[1].first_link; k++) {
            link *over = &ways->links.at[k];
            map_subsets(ways->net, over, &at->remembers, &ways->places.at[over->place].remembers,
                        high);
            high += vectors_of(&at->remembers);
        }
    return high && lay_out_values(graph);
}

/* About how many edges leave the buckets before this one. */
static double edges_before(const layout *ways, int bucket) {
    double edges = 0;
    for (const place *at = ways->places.at; at < sink_of(ways); at++)
        edges += clamp(bucket - at->first_bucket, 0, at->buckets) *
                 (double)(at[1].first_link - at->first_link);
    return edges;
}

static void share_out_buckets(builder *b) {
    walk_graph *graph = b->graph;
    const int count = graph->store_count;
    const double edges = edges_before(&graph->ways, graph->ways.buckets);
    for (int k = 0, end = graph->ways.buckets; k < count; k++) {
        int low = graph->ways.places.at->first_bucket, high = k + 1 < count ? end : low;
        while (low < high) {
            const int middle = (low + high) / 2;
            if (edges_before(&graph->ways, middle) < edges * (count - 1 - k) / count)
                low = middle + 1;
            else
                high = middle;
        }
        b->slices[k] = (slice){
            .graph = graph, .first_bucket = low, .end_bucket = end, .edges = &graph->stores[k]};
        const double room = (double)b->timer->limits->bytes / (double)sizeof(edge);
        b->slices[k].likely_edges = (size_t)(lesser(SHARE_TO_RESERVE * edges, room) / count);
        end = low;
    }
}

tdtsp_status build_graph(walk_graph *graph, const tdtsp_network *net,
                         const tdtsp_resolution *resolution, watch *timer) {
    TRY(lay_out(&graph->ways, net, resolution, timer));
    graph->slot_count = graph->ways.slot_count;
    TRY(check_watch(timer, graph->slot_count * (sizeof(vertex) + sizeof(fan))));
    const double wanted = edges_before(&graph->ways, graph->ways.buckets) / EDGES_PER_THREAD;
    const int count = (int)clamp(wanted, 1, threads_of(timer->limits));
    builder b = {graph, allocate((size_t)count, sizeof(slice)), timer, {TDTSP_OK}};
    graph->stores = allocate((size_t)count, sizeof(edge_list));
    tdtsp_status status = TDTSP_NO_MEMORY;
    if (b.slices && graph->stores) {
        graph->store_count = count;
        share_out_buckets(&b);
        run_in_parallel(build_slice, &b, count);
        status = (tdtsp_status)read_shared(&b.status);
    }
    if (status == TDTSP_OK)
        status = join_slices(&b);
    for (slice *s = b.slices; s && s < b.slices + count; s++) {
        FREE_ALL(s->states, s->readers, s->vertices.at, s->fans.at);
        for (int k = 0; k < BATCH; k++)
            free(s->trips[k].at);
    }
    free(b.slices);
    return status;
}

void free_graph(walk_graph *graph) {
    for (int k = 0; k < graph->store_count; k++)
        free(graph->stores[k].at);
    free_layout(&graph->ways);
    FREE_ALL(graph->stores, graph->high_maps, graph->vertices, graph->fans, graph->vertex_of,
             graph->first_value);
}

size_t graph_bytes(const walk_graph *graph) {
    return layout_bytes(&graph->ways) + graph->edge_count * sizeof(edge) +
           graph->vertex_count * (sizeof(vertex) + sizeof(fan));
}
