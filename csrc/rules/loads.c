#include "rules/loads.h"

bool has_goods(const tdtsp_rules *rules, int node) {
    for (int good = 0; good < rules->goods; good++)
        if (load_of(rules, node)[good] != 0 ||
            (has_cargo(rules) && delivery_of(rules, node, good) + pickup_of(rules, node, good) > 0))
            return true;
    return is_reload(rules, node);
}

int least_stretches(const tdtsp_rules *rules, const word *set, const word *visited, int words) {
    double most = 0;
    for (int good = 0; good < rules->goods; good++) {
        turnover sum = {0};
        FOR_EACH_MEMBER (node, set, words)
            if (!contains(visited, node))
                add_turnover(&sum, rules, node, good);
        most = greater(most, stretches_for(rules, good, sum));
    }
    return (int)lesser(most, WORD_BITS * words);
}

/* `loads` is their sum before the path. */
static bool can_carry_cargo(const tdtsp_rules *rules, int good, const int32_t *path, int length,
                            double loads) {
    cargo own = {loads, loads};
    for (int position = 0; position < length; position++) {
        loads += load_of(rules, path[position])[good];
        if (serve(rules, path[position], good, loads, &own) > rules->capacity[good])
            return false;
    }
    return true;
}

bool can_carry(const tdtsp_rules *rules, const int32_t *path, int length) {
    for (int good = 0; good < rules->goods; good++) {
        double gained = 0, least = 0, most = 0;
        for (int position = 0; position < length; position++) {
            gained += load_of(rules, path[position])[good];
            least = lesser(least, gained);
            most = greater(most, gained);
        }
        if (most - least > rules->capacity[good] || (path[0] == 0 && least < 0) ||
            (has_cargo(rules) && !can_carry_cargo(rules, good, path, length, -least)))
            return false;
    }
    return true;
}
