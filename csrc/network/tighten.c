/* Tightens windows, precedences and arcs to a fixed point.
 *
 * Only what is infeasible, or dearer than the cutoff, is removed. All reasoning is over whole paths
 * and FIFO envelopes, so it needs neither the triangle inequality nor FIFO. It leans only on
 * nodes that must be visited, and an optional one that cannot be loses its arcs. */
#include "network/propagation.h"

static const double MOST_WORK = 0.1; /* later rounds find little */

typedef struct {
    int node;
    double least_travel;
} neighbour;

typedef struct {
    tdtsp_network *net;
    watch timer;
    double *ready_after;   /* [i][k]: the earliest ready time at i once k has been visited */
    neighbour *neighbours; /* a row for each node, ended by node -1 */
    double *times;         /* by node */
    int *open;
    word *successors; /* a set for each node */
    bool changed;
} tightener;

static word *successors_of(const tightener *t, int node) {
    return &t->successors[(size_t)node * (size_t)t->net->words];
}

/* Make precedences transitive; false if they form a cycle that no tour can avoid. */
static bool close_precedences(tightener *t) {
    tdtsp_network *net = t->net;
    close_transitively(net->predecessors, net->nodes, net->mandatory);
    for (int a = 0; a < net->nodes; a++) {
        if (precedes(net, a, a) && is_mandatory(net, a))
            return false;
        for (int b = 0; b < net->nodes; b++)
            if (precedes(net, a, b))
                insert(successors_of(t, a), b);
    }
    return true;
}

/* Narrow a range of a piece's departures to those that are ready by the deadline, and a margin.
 *
 * Whoever is ready within the tolerance after the cut may still leave at it. On a steep piece that
 * gains enough to get past a jump, so the cut lies where leaving is too late anyway. */
static bool narrow_to_deadline(const tdtsp_network *net, const piece *p, double *from, double *to,
                               double deadline) {
    const double ready = ready_at(p, *from);
    const double margin = net->facts.time_quantum > 0 ? 0 : 2 * net->tolerance;
    return lesser(ready, ready_at(p, *to)) <= deadline + net->tolerance &&
           narrow_below(from, to, ready, p->ready_slope, deadline + margin, net->tolerance);
}

/* Keep the departures from `from` on that are ready by `deadline` and cost at most `dearest`. */
static void trim_arc(tightener *t, arc *road, double from, double deadline, double dearest) {
    tdtsp_network *net = t->net;
    piece *kept = begin_of(net, road);
    for (piece *p = kept, *end = end_of(net, road); p < end; p++) {
        double first = p->from, last = p->to;
        if (narrow(&first, &last, from, INFINITY, net->tolerance) &&
            narrow_to_deadline(net, p, &first, &last, deadline) &&
            narrow_below(&first, &last, cost_at(p, first), p->cost_slope, dearest, 0) &&
            cut_piece(net, p, first, last))
            *kept++ = *p;
    }
    road->count = (size_t)(kept - begin_of(net, road));
    t->changed |= road->count == 0;
    summarise_arc(net, road);
}

/* Keep the departures that are ready no sooner than a time. The others do not wait for it. */
static void trim_early_arrivals(tdtsp_network *net, arc *road, double ready_from) {
    const double margin = net->facts.time_quantum > 0 ? 0 : 2 * net->tolerance;
    piece *kept = begin_of(net, road);
    for (piece *p = kept, *end = end_of(net, road); p < end; p++) {
        double first = p->from, last = p->to;
        if (narrow_below(&first, &last, -p->ready, -p->ready_slope, margin - ready_from,
                         net->tolerance) &&
            cut_piece(net, p, first, last))
            *kept++ = *p;
    }
    road->count = (size_t)(kept - begin_of(net, road));
}

static void trim_late_departures(tdtsp_network *net, arc *road, double last) {
    for (; road->count; road->count--) {
        piece *p = end_of(net, road) - 1;
        double from = p->from, to = p->to;
        if (narrow(&from, &to, -INFINITY, last, net->tolerance) && cut_piece(net, p, from, to))
            break;
    }
    summarise_arc(net, road);
}

static void drop_arc(tightener *t, arc *road) {
    t->changed |= road->count > 0;
    road->count = 0;
}

/* Drop arcs that go against a precedence or jump over a node, and departures that cost too much
 * even if every other node is left at its least cost. */
static tdtsp_status trim_by_order_and_cost(tightener *t, double cutoff) {
    tdtsp_network *net = t->net;
    double *least = t->times, total = 0, magnitude = 0;
    for (int i = 0; i + 1 < net->nodes; i++) {
        TRY(check_watch(&t->timer, 0));
        least[i] = skip_cost(net, i);
        for (int j = 0; j < net->nodes; j++) {
            if (precedes(net, j, i) || precedes(net, i, i) || precedes(net, j, j) ||
                meet_among(successors_of(t, i), predecessors_of(net, j), net->mandatory,
                           net->words))
                drop_arc(t, arc_of(net, i, j));
            least[i] = lesser(least[i], least_cost(net, i, j));
        }
        total += least[i];
        magnitude += fabs(least[i]);
    }
    if (total >= cutoff)
        return TDTSP_INFEASIBLE;
    for (int i = 0; i + 1 < net->nodes && !isinf(cutoff); i++) {
        TRY(check_watch(&t->timer, 0));
        const double dearest = least[i] + (cutoff - total) + 1e-15 * magnitude;
        if (skip_cost(net, i) > dearest)
            insert(net->mandatory, i);
        for (int j = 0; j < net->nodes; j++)
            if (has_arc(net, i, j))
                trim_arc(t, arc_of(net, i, j), -INFINITY, INFINITY,
                         dearest + rebate_at(&net->problem->rules, j));
    }
    return TDTSP_OK;
}

/* No tour takes less than the quickest ways out of the nodes that it must visit. */
static double shortest_day(const tdtsp_network *net) {
    double total = 0;
    for (int i = 0; i + 1 < net->nodes; i++) {
        double quickest = is_mandatory(net, i) ? INFINITY : 0;
        for (int j = 0; j < net->nodes; j++)
            if (has_arc(net, i, j))
                quickest = lesser(quickest, arc_of(net, i, j)->least_travel);
        total += quickest;
    }
    return total - net->nodes * net->tolerance;
}

/* The last start bounds the finish, and the first finish bounds the start. */
static void trim_by_shift(tightener *t) {
    tdtsp_network *net = t->net;
    const int sink = net->nodes - 1;
    const double shift = net->problem->rules.shift;
    for (int node = 0; node <= sink; node++) {
        if (has_arc(net, 0, node))
            trim_arc(t, arc_of(net, 0, node), net->earliest[sink] - shift, INFINITY, INFINITY);
        if (has_arc(net, node, sink))
            trim_arc(t, arc_of(net, node, sink), -INFINITY, net->latest[0] + shift, INFINITY);
    }
    if (has_breaks_on_road(&net->problem->rules)) /* the arcs do not show how late those make it */
        net->latest[sink] = lesser(net->latest[sink], net->latest[0] + shift + 2 * net->tolerance);
}

static void shut_out(tightener *t, int node) {
    tdtsp_network *net = t->net;
    for (int other = 0; other < net->nodes; other++) {
        drop_arc(t, arc_of(net, node, other));
        drop_arc(t, arc_of(net, other, node));
    }
    insert(predecessors_of(net, node), node);
    net->earliest[node] = net->latest[node] = 0;
}

/* A node is ready no earlier than its first arc in, and left no later than its last arc out. */
static bool tighten_windows(tightener *t) {
    tdtsp_network *net = t->net;
    const int sink = net->nodes - 1;
    const break_times breaks = breaks_of(net);
    const double delay =
        has_breaks_on_road(breaks.rules) ? total_duration(&breaks, 0, breaks.count) : 0;
    for (int node = 0; node <= sink; node++) {
        double soonest = INFINITY, last = -INFINITY;
        for (int other = 0; other <= sink; other++) {
            const arc *in = arc_of(net, other, node), *out = arc_of(net, node, other);
            if (in->count)
                soonest = lesser(soonest, begin_of(net, in)->soonest);
            if (out->count)
                last = greater(last, end_of(net, out)[-1].to);
            for (const piece *p = begin_of(net, in); node == sink && p < end_of(net, in); p++)
                last = greater(last, greater(p->ready, ready_at(p, p->to)) + delay);
        }
        if (node != 0)
            net->earliest[node] = greater(net->earliest[node], soonest);
        net->latest[node] = lesser(net->latest[node], last);
        if (net->earliest[node] <= net->latest[node] + net->tolerance)
            continue;
        if (is_mandatory(net, node))
            return false;
        shut_out(t, node);
    }
    return true;
}

static bool tighten_by_rules(tightener *t) {
    if (t->net->problem->rules.shift < INFINITY) {
        trim_by_shift(t);
        if (!tighten_windows(t) || shortest_day(t->net) > t->net->problem->rules.shift)
            return false;
    }
    return can_end_in_range(t->net) && propagate_rows(t->net, &t->changed) &&
           (!t->net->problem->rules.rows.count || tighten_windows(t));
}

static void list_neighbours(tightener *t, bool forward) {
    const tdtsp_network *net = t->net;
    for (int node = 0; node < net->nodes; node++) {
        neighbour *next = &t->neighbours[pair(net, node, 0)];
        for (int other = 0; other < net->nodes; other++) {
            const arc *road = forward ? arc_of(net, node, other) : arc_of(net, other, node);
            if (road->count)
                *next++ = (neighbour){other, road->least_travel};
        }
        next->node = -1;
    }
}

/* The time, as spread_from counts it, past which only nodes bound to come after k are left. */
static double last_free_time(const tdtsp_network *net, int k, bool forward) {
    double last = -INFINITY;
    for (int node = 0; node < net->nodes; node++)
        if (!precedes(net, node, k) && !precedes(net, k, node))
            last = greater(last, forward ? net->latest[node] : -net->earliest[node]);
    return last + 2 * net->tolerance;
}

/* Dijkstra's algorithm over the FIFO envelopes: forward, the earliest ready times after k;
 * backward, the latest departures before k, negated so that less is better both ways. */
static void spread_from(tightener *t, int k, bool forward) {
    const tdtsp_network *net = t->net;
    double *times = t->times;
    for (int node = 0; node < net->nodes; node++)
        times[node] = INFINITY;
    times[k] = forward ? net->earliest[k] : -net->latest[k];
    t->open[0] = k;
    const double enough = last_free_time(net, k, forward);
    for (int waiting = 1; waiting > 0;) {
        int best = 0;
        for (int slot = 1; slot < waiting; slot++)
            if (times[t->open[slot]] < times[t->open[best]])
                best = slot;
        const int node = t->open[best];
        const double time = times[node];
        t->open[best] = t->open[--waiting];
        if (time > enough) { /* a bound will do for the rest */
            for (int other = 0; other < net->nodes; other++)
                if (forward ? precedes(net, k, other) : precedes(net, other, k))
                    times[other] = lesser(times[other], time);
            return;
        }
        for (const neighbour *next = &t->neighbours[pair(net, node, 0)]; next->node >= 0; next++) {
            const int other = next->node;
            if (time + next->least_travel >= times[other] ||
                (forward ? precedes(net, other, k) : precedes(net, k, other)))
                continue;
            double reached = forward ? soonest_ready(net, node, other, time)
                                     : -last_departure(net, other, node, -time);
            if (reached >= times[other])
                continue;
            if (isinf(times[other]))
                t->open[waiting++] = other;
            times[other] = reached;
        }
    }
}

static tdtsp_status reach_by_functions(tightener *t) {
    tdtsp_network *net = t->net;
    for (int forward = 0; forward < 2; forward++) {
        list_neighbours(t, forward);
        for (int k = 0; k < net->nodes; k++) {
            TRY(check_watch(&t->timer, 0));
            spread_from(t, k, forward);
            for (int i = 0; i < net->nodes; i++)
                if (forward)
                    t->ready_after[pair(net, i, k)] = t->times[i];
                else
                    net->reach_by[pair(net, i, k)] = -t->times[i];
        }
    }
    return TDTSP_OK;
}

static void shorten_row(double *restrict row, const double *restrict onward, double to_via,
                        int nodes) {
    for (int k = 0; k < nodes; k++)
        row[k] = lesser(row[k], to_via + onward[k]);
}

/* For a large, dense network: shortest paths over the least travel times (Floyd and Warshall). */
static tdtsp_status reach_by_least_travel(tightener *t) {
    tdtsp_network *net = t->net;
    double *shortest = net->reach_by;
    for (size_t cell = 0; cell < pair(net, net->nodes, 0); cell++)
        shortest[cell] = net->arcs[cell].count ? net->arcs[cell].least_travel : INFINITY;
    for (int via = 0; via < net->nodes; via++) {
        TRY(check_watch(&t->timer, 0));
        shortest[pair(net, via, via)] = 0;
        for (int i = 0; i < net->nodes; i++)
            if (i != via && shortest[pair(net, i, via)] < INFINITY)
                shorten_row(&shortest[pair(net, i, 0)], &shortest[pair(net, via, 0)],
                            shortest[pair(net, i, via)], net->nodes);
    }
    for (int i = 0; i < net->nodes; i++)
        for (int k = 0; k < net->nodes; k++) {
            const double travel = precedes(net, k, i) ? INFINITY : shortest[pair(net, i, k)];
            t->ready_after[pair(net, k, i)] = net->earliest[i] + travel;
            net->reach_by[pair(net, i, k)] = isinf(travel) ? -INFINITY : net->latest[k] - travel;
        }
    return TDTSP_OK;
}

/* Whether some node opens so late, or closes so early, that time may settle an order of two. */
static bool can_time_bind(const tdtsp_network *net) {
    double last_opening = 0, first_closing = INFINITY, longest = 0;
    for (int j = 1; j + 1 < net->nodes; j++) {
        if (precedes(net, j, j))
            continue;
        double last_approach = -INFINITY;
        for (int i = 0; i < net->nodes; i++) {
            const arc *road = arc_of(net, i, j);
            if (road->count) {
                last_approach = greater(last_approach, end_of(net, road)[-1].to);
                longest = greater(longest, road->least_travel);
            }
        }
        last_opening = greater(last_opening, net->earliest[j]);
        first_closing = lesser(first_closing, last_approach);
    }
    return last_opening + longest > first_closing;
}

/* Every trip lies between the first start and the last finish, and a start leaves room for a day.
 */
static void trim_to_day(tightener *t) {
    tdtsp_network *net = t->net;
    const double last_finish = net->latest[net->nodes - 1];
    const double quantum = net->facts.time_quantum;
    double first_ready = INFINITY, last_start = last_finish - shortest_day(net);
    if (quantum > 0)
        last_start = quantum * floor(last_start / quantum + 0.5);
    for (int j = 1; j < net->nodes; j++) {
        arc *road = arc_of(net, 0, j);
        trim_late_departures(net, road, last_start);
        if (road->count)
            first_ready = lesser(first_ready, begin_of(net, road)->soonest);
    }
    for (int i = 1; i < net->nodes; i++)
        for (int j = 0; j < net->nodes; j++) {
            arc *road = arc_of(net, i, j);
            if (road->count &&
                (begin_of(net, road)->from < first_ready || end_of(net, road)[-1].to > last_finish))
                trim_arc(t, road, first_ready, last_finish, INFINITY);
        }
}

/* Where time cannot bind, paths say little more than the nodes' own deadlines. */
static void reach_by_deadlines(tdtsp_network *net) {
    for (int i = 0; i < net->nodes; i++)
        for (int k = 0; k < net->nodes; k++) {
            double *reach = &net->reach_by[pair(net, i, k)];
            *reach = precedes(net, k, i) ? -INFINITY : lesser(*reach, net->latest[k]);
        }
}

/* What is out of reach from a node must come before it. */
static void add_precedences(tightener *t) {
    tdtsp_network *net = t->net;
    for (int i = 0; i < net->nodes; i++)
        for (int k = 0; k < net->nodes; k++)
            if (reach_by(net, i, k) < net->earliest[i] - net->tolerance && !precedes(net, k, i)) {
                insert(predecessors_of(net, i), k);
                t->changed = true;
            }
}

/* Every other node of a tour comes before the arc or after it. Where one is impossible, the other
 * binds. */
static void trim_by_reach(tightener *t, int i, int j) {
    tdtsp_network *net = t->net;
    arc *road = arc_of(net, i, j);
    const double *ready_after = &t->ready_after[pair(net, i, 0)];
    const double *reach = &net->reach_by[pair(net, j, 0)];
    const double too_late = end_of(net, road)[-1].to + net->tolerance;
    const double too_soon = begin_of(net, road)->soonest - net->tolerance;
    double from = net->earliest[i], deadline = net->latest[j];
    for (int k = 0; k < net->nodes; k++) {
        if (k == i || k == j || !is_mandatory(net, k))
            continue;
        if (ready_after[k] > too_late)
            deadline = lesser(deadline, reach[k]);
        if (reach[k] < too_soon)
            from = greater(from, ready_after[k]);
    }
    trim_arc(t, road, from, deadline, INFINITY);
}

static tdtsp_status tighten_in_place(tightener *t, double cutoff) {
    tdtsp_network *net = t->net;
    double work_left = MOST_WORK;
    for (bool settled = false;;) {
        if (!close_precedences(t))
            return TDTSP_INFEASIBLE;
        TRY(trim_by_order_and_cost(t, cutoff));
        if (!tighten_windows(t) || !tighten_by_rules(t))
            return TDTSP_INFEASIBLE;
        TRY(check_watch(&t->timer, 0));
        if (settled || work_left <= 0)
            return TDTSP_OK;
        if (work_left == MOST_WORK) {
            trim_to_day(t);
            if (!tighten_windows(t))
                return TDTSP_INFEASIBLE;
            TRY(check_watch(&t->timer, 0));
        }
        if (!can_time_bind(net)) {
            reach_by_deadlines(net);
            return TDTSP_OK;
        }
        double work = 0;
        for (size_t cell = 0; cell < pair(net, net->nodes, 0); cell++)
            work += WORK_PER_STEP * net->nodes * ((net->arcs[cell].count > 0) + 0.02);
        const bool rough = work > MOST_WORK;
        work_left -= work;
        t->changed = false;
        TRY(rough ? reach_by_least_travel(t) : reach_by_functions(t));
        add_precedences(t);
        for (int i = 0; i < net->nodes; i++) {
            TRY(check_watch(&t->timer, 0));
            for (int j = 0; j < net->nodes; j++)
                if (has_arc(net, i, j))
                    trim_by_reach(t, i, j);
        }
        settled = !t->changed;
    }
}

/* Close the gaps that trimming left between arcs, and give the rest back. */
static void compact(tdtsp_network *net) {
    net->pieces.count = 0;
    for (arc *road = net->arcs; road < net->arcs + pair(net, net->nodes, 0); road++) {
        memmove(net->pieces.at + net->pieces.count, begin_of(net, road),
                road->count * sizeof(piece));
        road->first = net->pieces.count;
        net->pieces.count += road->count;
    }
    piece *smaller = realloc(net->pieces.at, (net->pieces.count + 1) * sizeof(piece));
    if (smaller) {
        net->pieces.at = smaller;
        net->pieces.capacity = net->pieces.count + 1;
    }
}

static tdtsp_status copy_arcs(tightener *t, const tdtsp_network *source, const tdtsp_part *part) {
    const uint8_t *allowed = part->allowed;
    tdtsp_network *net = t->net;
    TRY(check_watch(&t->timer, network_bytes(source)));
    if (!RESERVE(net->pieces, source->pieces.count))
        return TDTSP_NO_MEMORY;
    for (int j = 0; j < net->nodes; j++) {
        if (allowed && !allowed[pair(net, j, j)])
            insert(net->mandatory, j);
        if (allowed && !allowed[j])
            continue;
        if (!copy_departures(net, source, 0, j, part->first_start, part->last_start))
            return TDTSP_NO_MEMORY;
        summarise_arc(net, arc_of(net, 0, j));
    }
    for (size_t cell = pair(net, 1, 0); cell < pair(net, net->nodes, 0); cell++) {
        const arc *road = &source->arcs[cell];
        if (cell % (size_t)net->nodes == 0)
            TRY(check_watch(&t->timer, 0));
        if (allowed && !allowed[cell])
            continue;
        net->arcs[cell] = *road;
        net->arcs[cell].first = net->pieces.count;
        memcpy(net->pieces.at + net->pieces.count, begin_of(source, road),
               road->count * sizeof(piece));
        net->pieces.count += road->count;
    }
    return TDTSP_OK;
}

static void trim_to_ready_times(tightener *t, const tdtsp_part *part) {
    tdtsp_network *net = t->net;
    for (int j = 1; j < net->nodes; j++)
        for (int i = 0; i < net->nodes && !(isinf(part->ready_from[j]) && isinf(part->ready_by[j]));
             i++) {
            trim_early_arrivals(net, arc_of(net, i, j), part->ready_from[j]);
            trim_arc(t, arc_of(net, i, j), -INFINITY, part->ready_by[j], INFINITY);
        }
}

tdtsp_status tdtsp_tighten(const tdtsp_network *network, const tdtsp_part *part,
                           const tdtsp_limits *limits, tdtsp_network **tightened) {
    const size_t nodes = (size_t)network->nodes;
    tightener t = {
        .net = network_new(network->nodes, network),
        .timer = start_watch(limits),
        .ready_after = allocate(nodes * nodes, sizeof(double)),
        .neighbours = allocate(nodes * nodes, sizeof(neighbour)),
        .times = allocate(nodes, sizeof(double)),
        .open = allocate(nodes, sizeof(int)),
        .successors = allocate(nodes * (size_t)network->words, sizeof(word)),
    };
    tdtsp_status status = TDTSP_NO_MEMORY;
    if (t.net && t.ready_after && t.neighbours && t.times && t.open && t.successors)
        status = copy_arcs(&t, network, part);
    if (status == TDTSP_OK && part->ready_from)
        trim_to_ready_times(&t, part);
    if (status == TDTSP_OK)
        status = tighten_in_place(&t, part->cutoff);
    FREE_ALL(t.ready_after, t.neighbours, t.times, t.open, t.successors);
    if (status == TDTSP_OK) {
        compact(t.net);
        *tightened = t.net;
    } else {
        tdtsp_network_free(t.net);
    }
    return status;
}
