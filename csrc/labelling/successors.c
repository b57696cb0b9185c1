#include "labelling/successors.h"

static const double ROUNDING = 1e-14; /* of a sum, as a share of the sizes of its terms */

bool init_row_state(row_state *rows, const key_layout *keys) {
    const tdtsp_network *net = keys->net;
    const size_t count = (size_t)net->problem->rules.rows.count + CACHE_LINE;
    *rows = (row_state){
        .sums = allocate(count, sizeof(double)),
        .least_weights = allocate((size_t)keys->matrices * (size_t)net->nodes, sizeof(double)),
        .terms = allocate(count, sizeof(tdtsp_term)),
        .entered = allocate((size_t)net->words + CACHE_LINE, sizeof(word)),
        .unfinished = allocate((size_t)net->words + CACHE_LINE, sizeof(word)),
    };
    for (int row = 0; rows->least_weights && row < keys->matrices; row++)
        for (int node = 0; node < net->nodes; node++)
            rows->least_weights[pair(net, row, node)] = least_weight(net, row, node);
    return rows->sums && rows->least_weights && rows->terms && rows->entered && rows->unfinished;
}

void free_row_state(row_state *rows) {
    FREE_ALL(rows->sums, rows->least_weights, rows->terms, rows->entered, rows->unfinished);
}

/* Of one good: the sum of the loads so far; the range of those to come; and the mandatory cargo. */
typedef struct {
    double carried, least, most;
    turnover to_come;
    int reloads;
} load_balance;

static load_balance balance_of(const tdtsp_network *net, const word *key, int good) {
    const tdtsp_rules *rules = &net->problem->rules;
    load_balance own = {0};
    for (int node = 0; node < net->nodes; node++) {
        const double load = load_of(rules, node)[good];
        if (contains(key, node)) {
            own.carried += load;
            continue;
        }
        own.least += is_mandatory(net, node) ? load : lesser(load, 0);
        own.most += is_mandatory(net, node) ? load : greater(load, 0);
        own.reloads += is_reload(rules, node);
        if (is_mandatory(net, node))
            add_turnover(&own.to_come, rules, node, good);
    }
    return own;
}

/* Every reload that is left makes room for one more capacity, each way. */
static bool fits_cargo(const tdtsp_network *net, int good, load_balance left, cargo own, int node) {
    const tdtsp_rules *rules = &net->problem->rules;
    const double capacity = rules->capacity[good],
                 loads = left.carried + load_of(rules, node)[good];
    if (serve(rules, node, good, loads, &own) > capacity)
        return false;
    const double served = is_mandatory(net, node);
    const double room =
        capacity * (1 + left.reloads - is_reload(rules, node)) * (1 + net->nodes * ROUNDING);
    return own.peak + left.to_come.delivery - served * delivery_of(rules, node, good) <= room &&
           own.kept - loads + left.to_come.pickup - served * pickup_of(rules, node, good) <= room;
}

void keep_loadable(const key_layout *keys, const word *key, word *next) {
    const tdtsp_network *net = keys->net;
    const tdtsp_rules *rules = &net->problem->rules;
    for (int good = 0; good < rules->goods; good++) {
        const load_balance own = balance_of(net, key, good);
        FOR_EACH_MEMBER (node, next, net->words) {
            const double load = load_of(rules, node)[good];
            const double chosen = is_mandatory(net, node) ? 0 : load;
            if (excess_of(rules, good, own.carried + load) > 0 ||
                own.carried + own.least + greater(chosen, 0) > rules->capacity[good] ||
                own.carried + own.most + lesser(chosen, 0) < 0 ||
                (has_cargo(rules) && !fits_cargo(net, good, own, cargo_of(keys, key, good), node)))
                erase(next, node);
        }
    }
}

/* Even if every node to come is left by its lightest arc. */
static void keep_within_matrix(const key_layout *keys, const word *key, row_state *rows, int row,
                               word *next) {
    const tdtsp_network *net = keys->net;
    const double *least = rows->least_weights + pair(net, row, 0);
    const double sum = rows->sums[row] = resource_of(keys, key, row);
    double room = net->problem->rules.rows.most[row] - sum, size = fabs(room) + fabs(sum);
    for (int node = 0; node < net->nodes; node++)
        if (!contains(key, node)) {
            room -= least[node];
            size += fabs(least[node]);
        }
    FOR_EACH_MEMBER (node, next, net->words) {
        const double weight = matrix_weight(net->problem, row, tag_of(keys, key).node, node);
        if (node + 1 == net->nodes ? sum + weight > net->problem->rules.rows.most[row]
                                   : weight > room + ROUNDING * size)
            erase(next, node);
    }
}

static void keep_within_visits(const tdtsp_network *net, const word *key, row_state *rows, int row,
                               word *next) {
    const tdtsp_linear_rows *given = &net->problem->rules.rows;
    double sum = 0, least = 0; /* the second, of what is to come */
    FOR_EACH_TERM_OF_ROW (term, given, row)
        if (contains(key, term->node))
            sum += term->weight;
        else
            least += is_mandatory(net, term->node) ? term->weight : lesser(term->weight, 0);
    FOR_EACH_TERM_OF_ROW (term, given, row)
        if (!is_mandatory(net, term->node) &&
            sum + least + greater(term->weight, 0) > given->most[row])
            erase(next, term->node);
    if (miss_of(given, row, sum) > 0)
        erase(next, net->nodes - 1);
    rows->sums[row] = sum;
}

static void note_entries(const tdtsp_network *net, const word *key, row_state *rows, int row) {
    const tdtsp_linear_rows *given = &net->problem->rules.rows;
    bool is_entered = false, is_unfinished = false;
    FOR_EACH_TERM_OF_ROW (term, given, row) {
        is_entered |= contains(key, term->node);
        is_unfinished |= !contains(key, term->node) && is_mandatory(net, term->node);
    }
    FOR_EACH_TERM_OF_ROW (term, given, row) {
        (is_entered ? insert : erase)(rows->entered, term->node);
        (is_unfinished ? insert : erase)(rows->unfinished, term->node);
    }
    rows->sums[row] = is_entered;
}

void keep_within_rows(const key_layout *keys, const word *key, row_state *rows, word *next) {
    const tdtsp_linear_rows *given = &keys->net->problem->rules.rows;
    for (int row = 0; row < keys->matrices; row++)
        keep_within_matrix(keys, key, rows, row, next);
    for (int row = given->matrices_end; row < given->visits_end; row++)
        keep_within_visits(keys->net, key, rows, row, next);
    for (int row = given->visits_end; row < given->count; row++)
        note_entries(keys->net, key, rows, row);
}
