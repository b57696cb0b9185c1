/* The relaxation behind the completion bounds.
 *
 * A tour is relaxed to a walk through (node, bucket of time) that may skip or repeat nodes, but not
 * return to a node that it remembers: the ng-routes of Baldacci, Mingozzi and Roberti (2011).
 * Visits and subtour rows are priced by Lagrange multipliers instead of enforced. */
#ifndef TDTSP_RELAXATION_H
#define TDTSP_RELAXATION_H

#include "network/network.h"
#include "timing/completion.h"

enum { LANES = 8, LANE_BITS = 3, MOST_MEMORY = 12 };
static const uint32_t NO_SLOT = UINT32_MAX;

/* A node's values: for each slot, one for each subset of its memory. Its first slots are its
 * buckets. The rest are further levels of buckets in which arcs take too little time to leave the
 * bucket; such an arc leads a level up, which keeps the graph acyclic. */
typedef struct {
    int first_bucket, buckets;
    uint32_t slots;
    size_t first_link, first_slot, first_value; /* among those of all nodes */
    int remembered, memory[MOST_MEMORY];
    int bits; /* of a subset's index: `remembered`, or enough to fill a vector */
} place;

typedef enum {
    FORGETS,  /* the head's subset is the same from every subset of the tail's */
    PERMUTES, /* each vector of the tail's subsets maps into one vector of the head's */
    SCATTERS
} link_kind;

/* An arc, as it maps the tail's subset s to the head's: low[s % LANES] + high[s / LANES]. Subsets
 * that hold the head are barred: by infinity in `barred`, or by a negative entry of `high`. */
typedef struct {
    const int32_t *high;
    link_kind kind;
    int32_t tail, head;
    int32_t low[LANES];
    float barred[LANES];
} link;

typedef struct {
    uint32_t link;
    uint32_t target; /* the head's slot; once laid out, the value reached from the empty subset */
    float cost;
} edge;

/* Its edges start where those of the vertex before it end. */
typedef struct {
    int32_t node, bucket;
    uint32_t slot, waits_for; /* a slot of the same node, or NO_SLOT */
    size_t forgetting_end, edges_end;
} vertex;

typedef struct {
    bool leaving;
    double multiplier;
    int idle; /* relaxations in a row that ended with a multiplier of 0 */
} row;

typedef struct {
    LIST(int) nodes;
    double cost, share;
} walk;

struct tdtsp_relaxation {
    const tdtsp_network *net;
    int nodes, words;
    double bucket_width, buckets_per_time;
    bool vectorised;
    place *places;
    LIST(link) links;
    float *prices; /* by link: minus the multipliers that it earns */
    LIST(edge) edges;
    LIST(vertex) vertices; /* every edge leads to an earlier one, or to the sink */
    uint32_t *vertex_of;   /* by slot */
    int32_t *high_maps;
    float *values; /* the least priced cost to the sink, rounded down */
    size_t value_count;

    double *prizes; /* by node: the multiplier of its visit */
    LIST(row) rows;
    LIST(word) row_sets; /* each row's tails, then its heads */
    double cost_scale;   /* of a short trip */
    double reach;        /* how far the ascent's steps may go */
    uint64_t random;
    LIST(walk) solution; /* the last ascent's walks */
    float *circling;     /* [w][v]: how often they pass w between two visits to v */
};

/* Fill places' buckets and slots, links' ends, edges and vertices. */
tdtsp_status build_walk_graph(tdtsp_relaxation *relaxation, watch *timer);

/* The departures that a bucket stands for. */
void bucket_range(const tdtsp_relaxation *relaxation, int bucket, double *from, double *to);

/* Compute all values from the links' prices. */
void sweep(tdtsp_relaxation *relaxation);
bool can_vectorise(void);

/* A walk by the last sweep's values, at most `regret` worse than the best; false if out of memory.
 */
bool trace_walk(tdtsp_relaxation *relaxation, double regret, walk *route);

/* What the multipliers add to the value of a walk that follows the visited nodes. constants
 * receives it for each node of `next`, if that comes next. */
void price_unvisited(const tdtsp_relaxation *relaxation, const word *visited, const word *next,
                     double *constants);

/* The bound on finishing from `node`, reached after the visited nodes. */
completion completion_from(const tdtsp_relaxation *relaxation, int node, const word *visited,
                           double constant);

/* The sum of all multipliers: what a whole tour earns at least. */
double total_multipliers(const tdtsp_relaxation *relaxation);

size_t relaxation_bytes(const tdtsp_relaxation *relaxation);

static inline const word *tails_of(const tdtsp_relaxation *relaxation, size_t row_index) {
    return relaxation->row_sets.at + 2 * row_index * (size_t)relaxation->words;
}

static inline const word *heads_of(const tdtsp_relaxation *relaxation, size_t row_index) {
    return tails_of(relaxation, row_index) + relaxation->words;
}

static inline size_t value_index(const place *at, uint32_t slot) {
    return at->first_value + ((size_t)slot << at->bits);
}

/* Where the values of an edge's head start. */
static inline size_t target_of(const link *over, const edge *e) {
    return e->target - (size_t)over->high[0];
}

static inline size_t first_edge(const tdtsp_relaxation *relaxation, const vertex *v) {
    return v == relaxation->vertices.at ? 0 : v[-1].edges_end;
}

/* The head's subset after a link, or -1 if the walk remembers the head. */
static inline int32_t subset_after(const link *over, int32_t subset) {
    int32_t high = over->high[subset / LANES];
    return high < 0 || over->barred[subset % LANES] > 0 ? -1 : high + over->low[subset % LANES];
}

#endif
