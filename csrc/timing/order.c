/* Holds a whole order against every rule, and prices it. */
#include "timing/shift.h"

/* Whether the order's nodes are those that it must visit, each in its turn. `later` is empty. */
static bool is_in_order(const tdtsp_network *net, const int32_t *order, int length, word *later) {
    for (int position = length - 1; position >= 0; position--) {
        if (intersects(predecessors_of(net, order[position]), later, net->words))
            return false;
        insert(later, order[position]);
    }
    for (int node = 0; node < net->nodes; node++)
        for (int position = 0; position < length && !contains(later, node); position++)
            if (depends_on(net->problem, order[position], node))
                return false;
    return is_subset(net->mandatory, later, net->words);
}

/* A break may be taken anywhere, which multiplies a label's segments by the length of the order.
 * Without breaks, only a profile of thousands of steps makes a label too long. */
static size_t most_hasty_segments(const tdtsp_network *net, int length) {
    enum { IN_ALL = 200000, FEWEST = 64, FEW_BREAKS = 4, FEWEST_WITHOUT_BREAKS = 4000 };
    const int breaks = net->problem->rules.break_count;
    if (!breaks)
        return (size_t)greater_int(2 * IN_ALL / length, FEWEST_WITHOUT_BREAKS);
    return (size_t)greater_int(IN_ALL / length / greater_int(breaks / FEW_BREAKS, 1), FEWEST);
}

tdtsp_status tdtsp_schedule(const tdtsp_network *net, const int32_t *order, double first_start,
                            double cutoff, const tdtsp_limits *limits, bool *cut_short,
                            tdtsp_timing *found) {
    const int length = length_of(order, net->nodes);
    arc *roads = allocate((size_t)length, sizeof(arc));
    word *visited = allocate((size_t)net->words, sizeof(word));
    order_labels labels = {0};
    tdtsp_status status =
        roads && visited ? check_rows(net->problem, order, length) : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK && !(is_in_order(net, order, length, visited) &&
                                can_carry(&net->problem->rules, order, length)))
        status = TDTSP_INFEASIBLE;
    if (status == TDTSP_OK) {
        for (int position = 0; position + 1 < length; position++)
            roads[position] = *arc_of(net, order[position], order[position + 1]);
        double skipped = 0;
        for (int node = 0; node < net->nodes; node++)
            skipped += contains(visited, node) ? 0 : skip_cost(net, node);
        watch timer = start_watch(limits);
        watch_labels(&labels, &timer, 0);
        journey way = {net, order, roads, length - 1, 0, first_start, INFINITY, .care = EXACT};
        if (cut_short) {
            way.most_segments = most_hasty_segments(net, length);
            way.care = net->problem->rules.break_count ? WITHOUT_PIVOTS : HASTY;
        }
        timing best = {.departures = found->departures, .on_road = found->on_road};
        status = time_within_shift(&labels, &way, cutoff - skipped, &best);
        found->cost = best.cost + skipped;
        if (status == TDTSP_OK && found->cost >= cutoff)
            status = TDTSP_INFEASIBLE;
    }
    if (cut_short)
        *cut_short = labels.cut_short;
    FREE_ALL(roads, visited);
    free_order_labels(&labels);
    return status;
}
