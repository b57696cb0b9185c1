/* The network laid out over buckets of time, as a graph without cycles.
 *
 * A vertex is a place in a bucket. Where arcs take too little time to leave the bucket, a place has
 * several levels there, and such an arc leads a level up. A slot numbers a vertex too: first come
 * each place's buckets at level 0, then the higher levels. */
#ifndef TDTSP_GRAPH_H
#define TDTSP_GRAPH_H

#include "walks/places.h"

typedef struct {
    int32_t place, bucket, level;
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
    layout ways;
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

/* Fill in a graph that is zero. Free it whatever the status. */
tdtsp_status build_graph(walk_graph *graph, const tdtsp_network *net,
                         const tdtsp_resolution *resolution, watch *timer);

/* Give the nodes these memories, and lay out the values. False if memory runs out. */
bool set_memories(walk_graph *graph, const int32_t *memories);

void free_graph(walk_graph *graph);
size_t graph_bytes(const walk_graph *graph);

static inline const place *place_at(const walk_graph *graph, const vertex *v) {
    return &graph->ways.places.at[v->place];
}

/* The first so many edges; or enough of them for the processor to go on by itself. */
static inline void prefetch_edges(fan out, uint32_t count) {
    enum { ENOUGH = 48 };
    for (uint32_t k = 0; k < count && k < ENOUGH; k += CACHE_LINE / sizeof(edge))
        prefetch(out.at + k);
}

static inline const link *link_of(const walk_graph *graph, const edge *e) {
    return &graph->ways.links.at[e->link];
}

/* The shift's multiplier prices the start and the finish from the beginning of this bucket on. */
static inline int first_start_bucket(const walk_graph *graph) {
    return graph->ways.places.at->first_bucket;
}

static inline bool is_top(const walk_graph *graph, const vertex *v) {
    return graph->vertices + v->above == v;
}

#endif
