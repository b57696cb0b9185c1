#include "network/propagation.h"

static const double ROUNDING = 1e-14; /* of a sum, as a share of the sizes of its terms */

static bool is_shut_out(const tdtsp_network *net, int node) {
    return precedes(net, node, node);
}

static bool has_trips_enough(const tdtsp_network *net, int good) {
    const tdtsp_rules *rules = &net->problem->rules;
    double deliveries = 0, pickups = 0, trips = 1;
    for (int node = 0; node < net->nodes; node++) {
        trips += is_reload(rules, node) && !is_shut_out(net, node);
        deliveries += is_mandatory(net, node) ? delivery_of(rules, node, good) : 0;
        pickups += is_mandatory(net, node) ? pickup_of(rules, node, good) : 0;
    }
    return greater(deliveries, pickups) <= trips * rules->capacity[good];
}

bool can_end_in_range(const tdtsp_network *net) {
    const tdtsp_rules *rules = &net->problem->rules;
    for (int good = 0; good < rules->goods; good++) {
        double least = 0, most = 0;
        for (int node = 0; node < net->nodes; node++) {
            const double load = load_of(rules, node)[good];
            least += is_mandatory(net, node) ? load : lesser(load, 0);
            most += is_mandatory(net, node) ? load : greater(load, 0);
        }
        if (least > rules->capacity[good] || most < 0 ||
            (has_cargo(rules) && !has_trips_enough(net, good)))
            return false;
    }
    return true;
}

static void drop_arc(tdtsp_network *net, int i, int j, bool *changed) {
    *changed |= has_arc(net, i, j);
    arc_of(net, i, j)->count = 0;
}

static void require_visit(tdtsp_network *net, int node, bool *changed) {
    *changed |= !is_mandatory(net, node);
    insert(net->mandatory, node);
}

/* Even if every other node is left by its lightest arc. */
static bool propagate_matrix(tdtsp_network *net, int row, bool *changed) {
    double room = net->problem->rules.rows.most[row], size = fabs(room);
    for (int node = 0; node < net->nodes; node++) {
        const double least = least_weight(net, row, node);
        room -= least;
        size += fabs(least);
    }
    if (isinf(size) || (room += ROUNDING * size) < 0)
        return false;
    for (int i = 0; i + 1 < net->nodes; i++) {
        const double heaviest = least_weight(net, row, i) + room;
        if (heaviest < 0)
            require_visit(net, i, changed);
        for (int j = 1; j < net->nodes; j++)
            if (matrix_weight(net->problem, row, i, j) > heaviest)
                drop_arc(net, i, j, changed);
    }
    return true;
}

/* The row times `sign` is at most its limit times that. */
static bool propagate_visits(tdtsp_network *net, int row, double sign, bool *changed) {
    const tdtsp_linear_rows *rows = &net->problem->rules.rows;
    double room = sign * rows->most[row];
    FOR_EACH_TERM_OF_ROW (term, rows, row)
        if (is_mandatory(net, term->node))
            room -= sign * term->weight;
        else if (!is_shut_out(net, term->node))
            room -= lesser(sign * term->weight, 0);
    FOR_EACH_TERM_OF_ROW (term, rows, row) {
        const int node = term->node;
        if (is_mandatory(net, node) || is_shut_out(net, node) || fabs(term->weight) <= room)
            continue;
        if (sign * term->weight < 0)
            require_visit(net, node, changed);
        for (int other = 0; other < net->nodes && sign * term->weight > 0; other++)
            drop_arc(net, node, other, changed);
    }
    return room >= 0;
}

bool propagate_rows(tdtsp_network *net, bool *changed) {
    const tdtsp_linear_rows *rows = &net->problem->rules.rows;
    for (int row = 0; row < rows->matrices_end; row++)
        if (!propagate_matrix(net, row, changed))
            return false;
    for (int row = rows->matrices_end; row < rows->visits_end; row++)
        if (!propagate_visits(net, row, 1, changed) ||
            (rows->is_equation[row] && !propagate_visits(net, row, -1, changed)))
            return false;
    return true;
}
