#include "labelling/keys.h"

static bool has_load(const tdtsp_rules *rules, int node) {
    for (int good = 0; good < rules->goods; good++)
        if (load_of(rules, node)[good] != 0)
            return true;
    return false;
}

bool init_keyring(keyring *keys, const tdtsp_network *net, const tdtsp_beam *beam) {
    const tdtsp_rules *rules = &net->problem->rules;
    const size_t words = (size_t)net->words;
    *keys = (keyring){
        .net = net,
        .beam = beam,
        .words = net->words + (rules->break_count || beam->excluded_count),
        .needs = allocate((size_t)net->nodes * words, sizeof(word)),
        .forgettable = allocate(words, sizeof(word)),
    };
    if (!keys->needs || !keys->forgettable)
        return false;
    for (size_t k = 0; k < (size_t)net->nodes * words; k++)
        keys->needs[k] = net->predecessors[k] & net->mandatory[k % words];
    for (int a = 0; a < net->nodes; a++) {
        if (is_mandatory(net, a))
            continue;
        bool matters = has_load(rules, a);
        for (int b = 0; b < net->nodes; b++)
            if (depends_on(net->problem, b, a)) {
                insert(keys->needs + (size_t)b * words, a);
                matters = true;
            }
        if (!matters)
            insert(keys->forgettable, a);
        keys->skips = true;
        keys->forgets |= !matters;
    }
    return true;
}

void free_keyring(keyring *keys) {
    FREE_ALL(keys->needs, keys->forgettable);
}

int32_t excluded_after(const keyring *keys, const word *key, int node) {
    const tdtsp_beam *beam = keys->beam;
    const size_t nodes = (size_t)keys->net->nodes, behind = (size_t)keys->depth + 1;
    const int32_t followed = is_tagged(keys) ? (int32_t)(key[keys->words - 1] >> 32) : 0;
    for (int32_t k = followed; k > 0 && k <= beam->excluded_count; k++) {
        const int32_t *order = beam->excluded + (size_t)(k - 1) * nodes;
        if (memcmp(order, beam->excluded + (size_t)(followed - 1) * nodes, behind * sizeof *order))
            break;
        if (order[behind] == node)
            return k;
    }
    return 0;
}

void advance_key(const keyring *keys, word *key, int node, int taken, double ready) {
    const tdtsp_network *net = keys->net;
    insert(key, node);
    for (int w = 0; w < net->words && keys->forgets; w++)
        for (word left = keys->forgettable[w] & ~key[w]; left; left &= left - 1)
            if (reach_by(net, node, WORD_BITS * w + lowest_bit(left)) < ready - 2 * net->tolerance)
                key[w] |= left & -left;
    if (is_tagged(keys))
        key[keys->words - 1] = (word)excluded_after(keys, key, node) << 32 | (word)taken;
}

void keep_loadable(const tdtsp_network *net, const word *key, word *next) {
    const tdtsp_rules *rules = &net->problem->rules;
    for (int good = 0; good < rules->goods; good++) {
        double carried = 0, least = 0, most = 0; /* those two, of what is still to be gained */
        for (int node = 0; node < net->nodes; node++) {
            const double load = load_of(rules, node)[good];
            if (contains(key, node)) {
                carried += load;
            } else {
                least += is_mandatory(net, node) ? load : lesser(load, 0);
                most += is_mandatory(net, node) ? load : greater(load, 0);
            }
        }
        for (int w = 0; w < net->words; w++)
            for (word left = next[w]; left; left &= left - 1) {
                const int node = WORD_BITS * w + lowest_bit(left);
                const double load = load_of(rules, node)[good];
                const double chosen = is_mandatory(net, node) ? 0 : load;
                if (excess_of(rules, good, carried + load) > 0 ||
                    carried + least + greater(chosen, 0) > rules->capacity[good] ||
                    carried + most + lesser(chosen, 0) < 0)
                    next[w] &= ~(left & -left);
            }
    }
}
