/* The network laid out over buckets of time, as a graph without cycles.
 *
 * A vertex is a node in a bucket. Where arcs take too little time to leave the bucket, a node has
 * several levels there, and such an arc leads a level up. */
#ifndef TDTSP_GRAPH_H
#define TDTSP_GRAPH_H

#include "walks/edges.h"
#include "walks/memory.h"

/* A node's values lie together: for each bucket, one for each subset of its memory. Those of higher
 * levels lie after the values of all nodes. */
typedef struct {
    memory remembers;
    int first_bucket, buckets;
    size_t first_link, first_slot, first_value, first_subset; /* among those of all nodes */
    size_t forgetting_end;                                    /* its links that forget come first */
} place;

typedef struct {
    int32_t node, bucket, level;
    uint32_t value; /* the first of its values */
    uint32_t above; /* the vertex a level up; at the top, its own index */
    uint32_t needs; /* its edges lead only to vertices before this one, or to the sink */
} vertex;

/* The edges out of a vertex, those whose links forget first. */
typedef struct {
    const edge *at;
    uint32_t forgetting, count;
} fan;

typedef struct {
    const tdtsp_network *net;
    bucketing grid;
    int nodes, buckets;
    place *places;
    LIST(link) links;
    int32_t *high_maps;
    vertex *vertices; /* the last bucket first, and in each the top level first */
    fan *fans;        /* by vertex */
    size_t vertex_count, edge_count;
    size_t value_count, subset_count;
    uint32_t *vertex_of; /* by slot, which is a node's bucket: its vertex at level 0 */
    edge_list *stores;   /* the edges, as each thread made them */
    int store_count;
} walk_graph;

/* Fill in a graph whose network, grid and memories are set. */
tdtsp_status build_graph(walk_graph *graph, watch *timer);
void free_graph(walk_graph *graph);
size_t graph_bytes(const walk_graph *graph);

static inline bool covers(const place *at, int bucket) {
    return bucket >= at->first_bucket && bucket < at->first_bucket + at->buckets;
}

static inline size_t value_index(const place *at, int bucket) {
    return at->first_value + ((size_t)(bucket - at->first_bucket) << at->remembers.bits);
}

static inline uint32_t vertex_at(const walk_graph *graph, int node, int bucket) {
    const place *at = &graph->places[node];
    return graph->vertex_of[at->first_slot + (size_t)(bucket - at->first_bucket)];
}

static inline bool is_top(const walk_graph *graph, const vertex *v) {
    return graph->vertices + v->above == v;
}

/* Where the values of an edge's head start. */
static inline size_t target_of(const link *over, const edge *e) {
    return e->target - (size_t)over->high[0];
}

#endif
