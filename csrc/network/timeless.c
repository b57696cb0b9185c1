/* Networks in which time plays no part, as in the plain travelling salesman problem. */
#include "network/timeless.h"

/* What is left of a price on all time once it is folded in: the finish is paid for, and the start
 * refunded unless waiting for it is paid too. */
static bool pays_only_the_clock(const tdtsp_problem *problem, int i, int j, double slope) {
    const double clock = problem->weights.clock;
    if (j + 1 == problem->nodes)
        return slope == clock;
    return i == 0 ? slope >= -clock : slope == 0;
}

bool is_timeless(const compiler *c) {
    const tdtsp_network *net = c->net;
    const tdtsp_rules *rules = &c->problem->rules;
    if (!c->problem->may_be_timeless || rules->break_count || rules->shift < INFINITY)
        return false;
    double last_opening = 0, first_closing = INFINITY, longest_tour = 0;
    for (int i = 0; i + 1 < net->nodes; i++) {
        double longest = 0;
        for (int j = 1; j < net->nodes; j++) {
            const arc *road = arc_of(net, i, j);
            if (road->count == 0 || (i == 0 && j + 1 == net->nodes))
                continue;
            const piece *p = begin_of(net, road);
            const bool is_instant = p->from == p->to && p->ready == p->from; /* so any slope */
            if (road->count > 1 || (p->ready_slope != 1 && !is_instant) ||
                !pays_only_the_clock(c->problem, i, j, p->cost_slope))
                return false;
            longest = greater(longest, road->least_travel);
            if (p->from > greater(net->earliest[i], c->approach_from[j]))
                return false;
            last_opening = greater(last_opening, p->from);
            first_closing = i ? lesser(first_closing, p->to) : first_closing;
        }
        longest_tour += longest;
    }
    return net->nodes > 2 && last_opening + longest_tour <= first_closing;
}

/* A node's place in the order lies after its predecessors and before its successors. */
static void bound_places(tdtsp_network *net) {
    for (int node = 0; node < net->nodes; node++) {
        net->earliest[node] = 0;
        net->latest[node] = net->nodes - 1;
        for (int other = 0; other < net->nodes; other++) {
            net->earliest[node] += is_mandatory(net, other) && precedes(net, other, node);
            net->latest[node] -= is_mandatory(net, other) && precedes(net, node, other);
            net->reach_by[pair(net, node, other)] = INFINITY;
        }
    }
}

/* The one conversion to a clock that counts stops. It names what it keeps, so that no window,
 * profile or price of time, nor any that is added later, can be read on the wrong clock. */
static tdtsp_problem without_times(const tdtsp_problem *given) {
    const tdtsp_rules *rules = &given->rules;
    return (tdtsp_problem){
        .nodes = given->nodes,
        .precedes = given->precedes,
        .rules = {.skip_cost = rules->skip_cost,
                  .visit_cost = rules->visit_cost,
                  .rows = rules->rows,
                  .goods = rules->goods,
                  .loads = rules->loads,
                  .capacity = rules->capacity,
                  .deliveries = rules->deliveries,
                  .pickups = rules->pickups,
                  .reloads = rules->reloads,
                  .shift = INFINITY},
        .waiting = true,
        .grid = true,
        .last_start = given->nodes - 1,
        .horizon = given->nodes - 1,
        .tolerance = 1e-9,
    };
}

tdtsp_status tdtsp_count_stops(const tdtsp_network *network, tdtsp_network **counted) {
    tdtsp_network *net = network_new(network->nodes, network);
    if (!net || !RESERVE(net->pieces, network->pieces.count)) {
        tdtsp_network_free(net);
        return TDTSP_NO_MEMORY;
    }
    net->without_times = without_times(network->problem);
    net->problem = &net->without_times;
    net->waiting = net->problem->waiting;
    net->grid = net->problem->grid;
    net->tolerance = net->problem->tolerance;
    net->facts.counts_stops = true;
    net->facts.time_quantum = 1;
    bound_places(net);
    for (int i = 0; i < net->nodes; i++)
        for (int j = 0; j < net->nodes; j++) {
            const arc *given = arc_of(network, i, j);
            const double from = greater(net->earliest[i], net->earliest[j] - 1);
            const double to = lesser(net->latest[i], net->latest[j] - 1);
            if (!given->count || from > to)
                continue;
            arc *road = arc_of(net, i, j);
            *road = (arc){net->pieces.count, 1, .least_unfolded = given->least_unfolded};
            net->pieces.at[net->pieces.count++] =
                (piece){from, to, from + 1, 1, .cost = given->least_unfolded};
            summarise_arc(net, road);
        }
    *counted = net;
    return TDTSP_OK;
}
