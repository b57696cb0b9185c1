/* What two partial tours must share for their labels to be merged: the key of a state.
 *
 * It is the set of nodes that are dealt with: visited, or out of reach and paid for. Where the
 * rules ask for more, a tag follows, and then the resources, of which less is always better. */
#ifndef TDTSP_KEYS_H
#define TDTSP_KEYS_H

#include "network/network.h"

typedef struct {
    int32_t followed; /* one past the first excluded order that it is a part of; or 0 */
    uint16_t taken;   /* breaks */
    uint16_t node;    /* the last, if the resources depend on arcs */
} tag;

typedef struct {
    const tdtsp_network *net;
    const tdtsp_beam *beam;
    int words;         /* of a key */
    int matrices;      /* the first resources are the sums of so many rows on matrices */
    int resources;     /* the others are the cargo of each good */
    int depth;         /* the arcs behind the states in hand */
    word *needs;       /* for each node, the set that must be visited before it */
    word *forgettable; /* the optional nodes of which only the skip cost matters, if left out */
    bool skips, forgets;
} key_layout;

bool init_key_layout(key_layout *keys, const tdtsp_network *net, const tdtsp_beam *beam,
                     bool with_matrices);
void free_key_layout(key_layout *keys);

static inline tag tag_of(const key_layout *keys, const word *key) {
    tag own = {0};
    if (keys->words > keys->net->words)
        memcpy(&own, key + keys->net->words, sizeof own);
    return own;
}

static inline double resource_of(const key_layout *keys, const word *key, int index) {
    double amount;
    memcpy(&amount, key + keys->words - keys->resources + index, sizeof amount);
    return amount;
}

static inline cargo cargo_of(const key_layout *keys, const word *key, int good) {
    const int first = keys->matrices + 2 * good;
    return (cargo){resource_of(keys, key, first), resource_of(keys, key, first + 1)};
}

/* The `followed` of a state's child at `node`. */
int32_t excluded_after(const key_layout *keys, const word *key, int node);

/* Make the key of a state at the source. */
void start_key(const key_layout *keys, word *key, int taken);

/* Turn a state's key into that of its child at `node`, which is ready at `ready` at the earliest.
 */
void advance_key(const key_layout *keys, word *key, int node, int taken, double ready);

#endif
