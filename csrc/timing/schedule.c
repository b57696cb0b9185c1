/* The best timing of one order: labels forward, then departures backward. */
#include "timing/schedule.h"

/* Costs within this share of the largest one on the way are equally good. */
static const double TIE = 1e-13;

bool order_labels_init(order_labels *labels, const tdtsp_network *net) {
    *labels = (order_labels){.ends = allocate((size_t)net->nodes, sizeof(size_t))};
    segment at_source = {.from = net->earliest[0], .to = net->earliest[0]};
    if (!labels->ends || !APPEND(labels->store, at_source))
        return false;
    labels->ends[0] = 1;
    return true;
}

void order_labels_free(order_labels *labels) {
    free(labels->store.at);
    free(labels->ends);
    free_envelope(&labels->builder);
}

tdtsp_status label_position(order_labels *labels, const tdtsp_network *net, int position,
                            label source, int i, int j, double deadline) {
    envelope *builder = &labels->builder;
    prospects hope = any_prospects(deadline);
    start_envelope(builder, net);
    extend_label(builder, net, source, i, j, &hope);
    size_t first = labels->ends[position - 1], count = builder->result.count;
    if (builder->failed || !RESERVE(labels->store, first + count))
        return TDTSP_NO_MEMORY;
    if (count == 0)
        return TDTSP_INFEASIBLE;
    memcpy(labels->store.at + first, builder->result.at, count * sizeof(segment));
    labels->ends[position] = first + count;
    return TDTSP_OK;
}

tdtsp_status label_order(order_labels *labels, const tdtsp_network *net, const int32_t *order,
                         int first) {
    for (int position = first; position < net->nodes; position++)
        TRY(label_position(labels, net, position, label_of(labels, position - 1),
                           order[position - 1], order[position], INFINITY));
    return TDTSP_OK;
}

/* The best departure seen so far. Offers come in order of time, so the earliest wins a tie. */
typedef struct {
    double time, cost, miss, tie;
} choice;

static void consider(choice *best, double time, double cost, double miss) {
    if (!isinf(cost) &&
        (miss < best->miss || (miss == best->miss && cost < best->cost - best->tie)))
        *best = (choice){time, cost, miss, best->tie};
}

/* The cheapest departure over an arc that makes the next departure, at `next`, possible. Rounding
 * may leave no exact match; then the nearest miss wins. */
static double choose_departure(const tdtsp_network *net, label before, int i, int j, double next,
                               double tie) {
    const bool waited = may_wait_at(net, i);
    const double tolerance = net->tolerance;
    const arc *road = arc_of(net, i, j);
    choice best = {.cost = INFINITY, .miss = INFINITY, .tie = tie};
    const segment *s = before.at, *end = s + before.count;
    for (const piece *p = begin_of(net, road); p < end_of(net, road); p++) {
        double match = p->ready_slope ? p->from + (next - p->ready) / p->ready_slope : p->from;
        while (s + 1 < end && s[1].from < p->from - tolerance)
            s++;
        for (const segment *part = s; part < end && part->from <= p->to + tolerance; part++) {
            double from = p->from, to = p->to;
            double until = !waited ? part->to : part + 1 < end ? part[1].from : INFINITY;
            if (!narrow(&from, &to, part->from, until, tolerance))
                continue;
            double bend = clamp(part->to, from, to), meet = clamp(match, from, to);
            double times[] = {from, lesser(bend, meet), greater(bend, meet), to};
            for (int k = 0; k < 4; k++) {
                double time = times[k];
                if (net->grid && fabs(time - round(time)) > 1e-6)
                    continue;
                double late = ready_at(p, time) - next;
                double miss = greater((net->waiting ? late : fabs(late)) - tolerance, 0);
                double cost = segment_at(part, clamp(time, part->from, part->to));
                consider(&best, net->grid ? round(time) : time, cost + cost_at(p, time), miss);
            }
        }
    }
    return best.time;
}

static void trace_back(const tdtsp_network *net, const order_labels *labels, const int32_t *order,
                       double *departures, double *cost) {
    const int last = net->nodes - 1;
    double magnitude = 0;
    for (int position = 1; position <= last; position++)
        magnitude = greater(magnitude, fabs(least_of(label_of(labels, position))));
    label finished = label_of(labels, last);
    choice finish = {.cost = INFINITY, .tie = TIE * magnitude};
    for (const segment *s = finished.at; s < finished.at + finished.count; s++)
        for (int side = 0; side < 2; side++) {
            double time = side ? s->to : s->from;
            if (net->grid)
                time = side ? floor(time + 1e-6) : ceil(time - 1e-6);
            consider(&finish, time, label_at(finished, time, net->waiting, net->tolerance), 0);
        }
    *cost = least_of(finished);
    departures[last] = finish.time;
    for (int position = last - 1; position >= 0; position--)
        departures[position] =
            choose_departure(net, label_of(labels, position), order[position], order[position + 1],
                             departures[position + 1], finish.tie);
}

static bool keeps_precedences(const tdtsp_network *net, const int32_t *order) {
    for (int later = 1; later < net->nodes; later++)
        for (int earlier = 0; earlier < later; earlier++)
            if (precedes(net, order[later], order[earlier]))
                return false;
    return true;
}

tdtsp_status tdtsp_schedule(const tdtsp_network *net, const int32_t *order, double *departures,
                            double *cost) {
    if (!keeps_precedences(net, order))
        return TDTSP_INFEASIBLE;
    order_labels labels;
    tdtsp_status status =
        order_labels_init(&labels, net) ? label_order(&labels, net, order, 1) : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK)
        trace_back(net, &labels, order, departures, cost);
    order_labels_free(&labels);
    return status;
}
