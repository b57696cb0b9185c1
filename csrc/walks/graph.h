/* The network laid out over buckets of time, as a graph without cycles.
 *
 * A vertex is a node in a bucket. Where arcs take too little time to leave the bucket, a node has
 * several levels there, and such an arc leads a level up. A slot numbers a vertex too: first come
 * each node's buckets at level 0, then the higher levels. */
#ifndef TDTSP_GRAPH_H
#define TDTSP_GRAPH_H

#include "walks/edges.h"
#include "walks/memory.h"

typedef struct {
    memory remembers;
    int first_bucket, buckets;
    size_t first_link, first_slot, first_subset; /* among those of all nodes */
} place;

typedef struct {
    int32_t node, bucket, level;
    uint32_t slot;
    uint32_t above; /* the vertex a level up; at the top, its own index */
    uint32_t needs; /* its edges lead only to vertices before this one, or to the sink */
} vertex;

/* The edges out of a vertex. The near ones, which come first, are those that are nearly the best.
 */
typedef struct {
    edge *at;
    uint32_t near, count;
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
    size_t vertex_count, edge_count, slot_count;
    size_t widest_fan;
    uint32_t *vertex_of; /* by slot */
    /* A vertex has a value for each subset of its node's memory. They lie in the slots' order. */
    uint32_t *first_value; /* by slot */
    size_t value_count, subset_count;
    edge_list *stores; /* the edges, as each thread made them */
    int store_count;
} walk_graph;

/* Fill in a graph whose network and grid are set. */
tdtsp_status build_graph(walk_graph *graph, watch *timer);

/* Give the nodes these memories, and lay out the values. False if memory runs out. */
bool set_memories(walk_graph *graph, const int32_t *memories);

void free_graph(walk_graph *graph);
size_t graph_bytes(const walk_graph *graph);

static inline bool covers(const place *at, int bucket) {
    return bucket >= at->first_bucket && bucket < at->first_bucket + at->buckets;
}

static inline uint32_t slot_at(const place *at, int bucket) {
    return (uint32_t)(at->first_slot + (size_t)(bucket - at->first_bucket));
}

static inline bool is_top(const walk_graph *graph, const vertex *v) {
    return graph->vertices + v->above == v;
}

#endif
