#include "labelling/keys.h"

bool init_key_layout(key_layout *keys, const tdtsp_network *net, const tdtsp_beam *beam,
                     bool with_matrices) {
    const tdtsp_rules *rules = &net->problem->rules;
    const size_t words = (size_t)net->words;
    const int matrices = with_matrices ? rules->rows.matrices_end : 0;
    const int resources = matrices + (has_cargo(rules) ? 2 * rules->goods : 0);
    *keys = (key_layout){
        .net = net,
        .beam = beam,
        .words = net->words + (rules->break_count || beam->excluded_count || resources) + resources,
        .matrices = matrices,
        .resources = resources,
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
        bool matters = has_goods(rules, a) || has_terms(&rules->rows, a);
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

void free_key_layout(key_layout *keys) {
    FREE_ALL(keys->needs, keys->forgettable);
}

int32_t excluded_after(const key_layout *keys, const word *key, int node) {
    const tdtsp_beam *beam = keys->beam;
    const size_t nodes = (size_t)keys->net->nodes, behind = (size_t)keys->depth + 1;
    const int32_t followed = tag_of(keys, key).followed;
    for (int32_t k = followed; k > 0 && k <= beam->excluded_count; k++) {
        const int32_t *order = beam->excluded + (size_t)(k - 1) * nodes;
        if (memcmp(order, beam->excluded + (size_t)(followed - 1) * nodes, behind * sizeof *order))
            break;
        if (order[behind] == node)
            return k;
    }
    return 0;
}

static void set_tag(const key_layout *keys, word *key, tag own) {
    if (keys->words > keys->net->words)
        memcpy(key + keys->net->words, &own, sizeof own);
}

static void set_resource(const key_layout *keys, word *key, int index, double amount) {
    memcpy(key + keys->words - keys->resources + index, &amount, sizeof amount);
}

/* The node is in the key's set already. */
static void advance_cargo(const key_layout *keys, word *key, int node) {
    const tdtsp_rules *rules = &keys->net->problem->rules;
    for (int good = 0; has_cargo(rules) && good < rules->goods; good++) {
        cargo own = cargo_of(keys, key, good);
        double loads = 0;
        FOR_EACH_MEMBER (visited, key, is_reload(rules, node) ? keys->net->words : 0)
            loads += load_of(rules, visited)[good];
        serve(rules, node, good, loads, &own);
        set_resource(keys, key, keys->matrices + 2 * good, own.kept);
        set_resource(keys, key, keys->matrices + 2 * good + 1, own.peak);
    }
}

void start_key(const key_layout *keys, word *key, int taken) {
    memset(key, 0, (size_t)keys->words * sizeof(word));
    insert(key, 0);
    set_tag(keys, key, (tag){keys->beam->excluded_count > 0, (uint16_t)taken, 0});
    advance_cargo(keys, key, 0);
}

void advance_key(const key_layout *keys, word *key, int node, int taken, double ready) {
    const tdtsp_network *net = keys->net;
    insert(key, node);
    for (int w = 0; w < net->words && keys->forgets; w++)
        for (word left = keys->forgettable[w] & ~key[w]; left; left &= left - 1)
            if (reach_by(net, node, WORD_BITS * w + lowest_bit(left)) < ready - 2 * net->tolerance)
                key[w] |= left & -left;
    if (keys->words == net->words)
        return;
    for (int row = 0; row < keys->matrices; row++)
        set_resource(keys, key, row,
                     resource_of(keys, key, row) +
                         matrix_weight(net->problem, row, tag_of(keys, key).node, node));
    advance_cargo(keys, key, node);
    set_tag(keys, key,
            (tag){excluded_after(keys, key, node), (uint16_t)taken,
                  (uint16_t)(keys->matrices ? node : 0)});
}
