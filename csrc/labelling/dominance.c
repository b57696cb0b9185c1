#include "labelling/dominance.h"

enum { MOST_RIVALS = 48 }; /* that a state is compared with, or that would take quadratic time */

/* A state in a chain of those that have one node, and one key but for the resources. */
typedef struct {
    const word *key;
    uint32_t next; /* one past its index; 0 ends the chain */
} rival;

static bool is_as_cheap(label better, const segment *s) {
    if (!better.count || better.at->from > s->from)
        return false;
    for (const segment *own = better.at, *end = own + better.count; own < end && own->from <= s->to;
         own++) {
        const double until = own + 1 < end ? own[1].from : INFINITY;
        const double from = greater(own->from, s->from), to = lesser(until, s->to);
        const double times[] = {from, clamp(own->to, from, to), to};
        for (int k = 0; k < 3 && until > s->from; k++)
            if (segment_at(own, lesser(times[k], own->to)) > segment_at(s, times[k]))
                return false;
    }
    return true;
}

static void drop_beaten(segments *store, const state *better, state *worse) {
    segment *own = store->at + worse->first;
    uint32_t kept = 0;
    for (uint32_t k = 0; k < worse->count; k++)
        if (!is_as_cheap((label){store->at + better->first, better->count}, own + k))
            own[kept++] = own[k];
    worse->count = kept;
}

static bool uses_no_more(const key_layout *keys, const word *key, const word *other) {
    for (int k = 0; k < keys->resources; k++)
        if (resource_of(keys, key, k) > resource_of(keys, other, k))
            return false;
    return true;
}

static void compare_with_chain(layer *of, const key_layout *keys, rival *rivals, uint32_t index,
                               uint64_t *steps) {
    state *own = &of->states.at[index];
    uint32_t *next = &rivals[index].next;
    for (int tried = 0; *next && own->count && tried < MOST_RIVALS; tried++, ++*steps) {
        rival *other = &rivals[*next - 1];
        state *theirs = &of->states.at[*next - 1];
        if (uses_no_more(keys, other->key, rivals[index].key))
            drop_beaten(&of->store, theirs, own);
        if (uses_no_more(keys, rivals[index].key, other->key))
            drop_beaten(&of->store, own, theirs);
        if (theirs->count)
            next = &other->next;
        else
            *next = other->next;
    }
}

static void drop_empty_states(layer *of) {
    uint32_t kept = 0;
    for (size_t set = 0, k = 0; set < of->ends.count; of->ends.at[set++] = kept)
        for (; k < of->ends.at[set]; k++)
            if (of->states.at[k].count)
                of->states.at[kept++] = of->states.at[k];
    of->states.count = kept;
}

bool drop_dominated(layer *of, const key_layout *keys, uint64_t *steps) {
    const int shared = keys->words - keys->resources;
    const size_t size = hash_table_size(of->states.count);
    uint32_t *table = allocate(size, sizeof(uint32_t)); /* one past the last state of a chain */
    rival *rivals = allocate(of->states.count, sizeof(rival));
    const bool fits = table && rivals;
    for (uint32_t set = 0, k = 0; fits && set < of->ends.count; set++) {
        const word *key = set_of(of, set, keys->words);
        for (const uint64_t hash = hash_of(key, shared); k < of->ends.at[set]; k++) {
            const int node = of->states.at[k].node;
            size_t slot = (hash + (uint64_t)node * 0x9e3779b9u) & (size - 1);
            while (table[slot] && !(of->states.at[table[slot] - 1].node == node &&
                                    is_same_set(key, rivals[table[slot] - 1].key, shared)))
                slot = (slot + 1) & (size - 1);
            rivals[k] = (rival){key, table[slot]};
            compare_with_chain(of, keys, rivals, k, steps);
            table[slot] = k + 1;
        }
    }
    if (fits)
        drop_empty_states(of);
    FREE_ALL(table, rivals);
    return fits;
}
