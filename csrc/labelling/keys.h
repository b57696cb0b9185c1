/* What two partial tours must share for their labels to be compared: the key of a state.
 *
 * It is the set of nodes that are dealt with: visited, or out of reach and paid for. Where there
 * are breaks or excluded orders, a further word holds the breaks taken and the order being
 * followed. */
#ifndef TDTSP_KEYS_H
#define TDTSP_KEYS_H

#include "network/network.h"

typedef struct {
    const tdtsp_network *net;
    const tdtsp_beam *beam;
    int words;         /* of a key */
    int depth;         /* the arcs behind the states in hand */
    word *needs;       /* for each node, the set that must be visited before it */
    word *forgettable; /* the optional nodes of which only the skip cost matters, if left out */
    bool skips, forgets;
} keyring;

bool init_keyring(keyring *keys, const tdtsp_network *net, const tdtsp_beam *beam);
void free_keyring(keyring *keys);

static inline bool is_tagged(const keyring *keys) {
    return keys->words > keys->net->words;
}

static inline int breaks_taken(const keyring *keys, const word *key) {
    return is_tagged(keys) ? (int)(key[keys->words - 1] & UINT32_MAX) : 0;
}

/* One past the first excluded order that the state follows, if `node` comes next; or 0. */
int32_t excluded_after(const keyring *keys, const word *key, int node);

/* Turn a state's key into that of its child at `node`, which is ready at `ready` at the earliest.
 */
void advance_key(const keyring *keys, word *key, int node, int taken, double ready);

/* Take out of `next` the nodes whose load does not fit, now or with what must still be loaded. */
void keep_loadable(const tdtsp_network *net, const word *key, word *next);

#endif
