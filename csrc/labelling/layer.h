/* One layer of the labelling: the states that have visited the same number of nodes.
 *
 * States are grouped by key. A worker finishes each child of a group alone, so labels are never
 * merged across threads. Children of different groups may share a key and a node; theirs merge a
 * step later. */
#ifndef TDTSP_LAYER_H
#define TDTSP_LAYER_H

#include "labelling/keys.h"
#include "timing/label.h"

typedef struct {
    int32_t node;
    uint32_t count;
    size_t first; /* its label, in the layer's store */
    double least;
} state;

typedef struct {
    LIST(word) sets;     /* the keys */
    LIST(uint32_t) ends; /* by set: where its states end */
    LIST(state) states;
    segments store;
} layer;

/* A state of the next layer, before the beam has chosen. */
typedef struct {
    uint32_t set; /* its parent's */
    uint16_t node, taken;
    uint32_t count;
    float bound;
    double rank;
} child;

/* One worker's children; their labels lie end to end in the store. */
typedef struct {
    LIST(child) children;
    segments store;
    double dropped; /* the least bound of anything that the beam has dropped */
} child_buffer;

/* A partial tour: its last node, and the partial tour before that. */
typedef struct {
    uint32_t before;
    int32_t node;
} path_node;

typedef LIST(path_node) path_nodes;

static inline const word *set_of(const layer *from, size_t index, int words) {
    return from->sets.at + index * (size_t)words;
}

static inline uint64_t hash_of(const word *key, int words) {
    uint64_t hash = 0;
    for (int w = 0; w < words; w++) {
        hash ^= key[w];
        hash = next_random(&hash);
    }
    return hash;
}

/* Keep the best `width` children of the buffers. *threshold receives the rank from which they were
 * dropped, or infinity. False when memory runs out. */
bool keep_best(child_buffer *buffers, int count, size_t width, double *threshold);

/* Make the buffers' children the next layer, and give their segments new trails. */
bool gather(const layer *parents, child_buffer *buffers, int count, const key_layout *keys,
            path_nodes *trails, layer *next);

size_t layer_bytes(const layer *of);
size_t buffer_bytes(const child_buffer *of);
void free_layer(layer *of);

#endif
