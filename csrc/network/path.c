/* The FIFO feasibility check of a path. */
#include "network/compile.h"

/* Whether node k, which is not on the path, fits neither before it nor after it. */
static bool is_shut_out(const tdtsp_network *net, const int32_t *path, int length, int k,
                        double last_start, double ready) {
    bool before = reach_by(net, k, path[0]) >= net->earliest[k] - net->tolerance &&
                  net->earliest[k] <= last_start + net->tolerance;
    bool after = ready <= reach_by(net, path[length - 1], k) + net->tolerance;
    for (int position = 0; position < length; position++) {
        if (path[position] == k)
            return false;
        before &= !precedes(net, path[position], k);
        after &= !precedes(net, k, path[position]);
    }
    return !before && !after;
}

/* The earliest ready time at j after a break that ends at `rested`, if it is the wait for j. */
static double ready_after_idling(const tdtsp_problem *problem, int j, double rested) {
    for (int k = problem->window_offsets[j]; k < problem->window_offsets[j + 1]; k++)
        if (problem->opens[k] >= rested - problem->tolerance)
            return problem->opens[k] + problem->service[j];
    return INFINITY;
}

/* Whether a break that cannot be over before the path fits neither on it nor after it. */
static bool lacks_room(const tdtsp_network *net, const int32_t *path, int length,
                       const break_times *breaks, int index) {
    double before = net->earliest[path[0]], after = INFINITY; /* ready times, by the break */
    for (int position = 1; position < length; position++) {
        const int i = path[position - 1], j = path[position];
        const double rested = end_of_breaks(breaks, index, index + 1, before);
        after = soonest_ready(net, i, j, lesser(after, rested));
        before = isinf(rested) ? INFINITY : soonest_ready(net, i, j, before);
        if (!isinf(rested))
            after = lesser(after, greater(before, ready_after_idling(net->problem, j, rested)));
    }
    return (isinf(before) || before > latest_begin(breaks, index) + net->tolerance) &&
           (isinf(after) || after > net->latest[path[length - 1]] + net->tolerance);
}

static bool breaks_a_rule(const tdtsp_network *net, const int32_t *path, int length,
                          double last_start, double ready) {
    const tdtsp_rules *rules = &net->problem->rules;
    const break_times breaks = breaks_of(net);
    for (int index = 0; index < breaks.count; index++)
        if (!is_on_road(&breaks, index) &&
            earliest_end(&breaks, index) > last_start + net->tolerance &&
            lacks_room(net, path, length, &breaks, index))
            return true;
    return ready - last_start > rules->shift + length * net->tolerance ||
           !can_carry(rules, path, length);
}

static bool is_infeasible(const tdtsp_network *net, const int32_t *path, int length) {
    double ready = net->earliest[path[0]], last_start = net->latest[path[length - 1]];
    for (int position = 1; position < length; position++) {
        ready = soonest_ready(net, path[position - 1], path[position], ready);
        if (ready > net->latest[path[position]] + net->tolerance || isinf(ready))
            return true;
        for (int earlier = 0; earlier < position; earlier++)
            if (precedes(net, path[position], path[earlier]))
                return true;
    }
    for (int position = length - 1; position > 0; position--)
        last_start = last_departure(net, path[position - 1], path[position], last_start);
    last_start = greater(last_start, net->earliest[path[0]]);
    for (int k = 0; k < net->nodes; k++)
        if (is_mandatory(net, k) && is_shut_out(net, path, length, k, last_start, ready))
            return true;
    return breaks_a_rule(net, path, length, last_start, ready);
}

bool tdtsp_path_is_infeasible(const tdtsp_network *net, const int32_t *path, int32_t length,
                              int32_t part[2]) {
    if (length < 2 || !is_infeasible(net, path, length))
        return false;
    /* Each end of a part slides forward only, so the search tries a linear number of them. */
    part[0] = 0;
    part[1] = length;
    for (int32_t first = 0, end = 2; end <= length;) {
        bool infeasible = is_infeasible(net, path + first, end - first);
        if (infeasible) {
            part[0] = first;
            part[1] = end;
            if (end - first == 2)
                break;
            first++;
        } else {
            end++;
            first += end - first >= part[1] - part[0];
        }
    }
    return true;
}
