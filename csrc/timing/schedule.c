/* The best timing of one order: labels forward, then departures backward. */
#include "timing/schedule.h"

/* Costs within this share of the largest one on the way are equally good. */
static const double TIE = 1e-13;

/* With a free start, a label gathers the breakpoints of every arc behind it. So a long order is
 * labelled twice: first keeping only a label a stage, and then through the best segment of each. */
enum { LONG_ORDER = 256, STAGE = 32 };

void free_order_labels(order_labels *labels) {
    FREE_ALL(labels->store.at, labels->ends.at);
    free_envelope(&labels->builder);
}

static label label_of(const order_labels *labels, size_t index) {
    const size_t first = index ? labels->ends.at[index - 1] : 0;
    return (label){labels->store.at + first, labels->ends.at[index] - first};
}

static label last_label(const order_labels *labels) {
    return label_of(labels, labels->ends.count - 1);
}

static tdtsp_status push_label(order_labels *labels, label next) {
    if (labels->builder.failed || !RESERVE(labels->store, labels->store.count + next.count))
        return TDTSP_NO_MEMORY;
    if (next.count == 0)
        return TDTSP_INFEASIBLE;
    memcpy(labels->store.at + labels->store.count, next.at, next.count * sizeof(segment));
    labels->store.count += next.count;
    return APPEND(labels->ends, labels->store.count) ? TDTSP_OK : TDTSP_NO_MEMORY;
}

static void pop_label(order_labels *labels) {
    labels->store.count -= last_label(labels).count;
    labels->ends.count--;
}

static tdtsp_status start_labels(order_labels *labels, const journey *way) {
    labels->store.count = labels->ends.count = 0;
    return push_label(labels, (label){&(segment){.from = way->start, .to = way->start}, 1});
}

/* Keep segments that lie evenly apart in time, the first and the last among them. */
static void thin_out(segments *list, size_t wanted) {
    const segment last = list->at[list->count - 1];
    const double spacing = (last.from - list->at->from) / (double)wanted;
    size_t kept = 1;
    for (size_t k = 1; k + 1 < list->count; k++)
        if (list->at[k].from > list->at[kept - 1].from + spacing)
            list->at[kept++] = list->at[k];
    list->at[kept] = last;
    list->count = kept + 1;
}

/* The last label, after the arc that leaves a position. It lasts until the next call. */
static label extended(order_labels *labels, const journey *way, int position) {
    envelope *builder = &labels->builder;
    const prospects hope = any_prospects(INFINITY);
    start_envelope(builder, way->net);
    /* Position 0 is the source, and no other node's number matters. */
    extend_label(builder, way->net, last_label(labels), position, &way->roads[position], &hope);
    if (way->most_segments && builder->result.count > way->most_segments)
        thin_out(&builder->result, way->most_segments / 2);
    return (label){builder->result.at, builder->result.count};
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
static double choose_departure(const journey *way, label before, int position, double next,
                               double tie) {
    const tdtsp_network *net = way->net;
    const bool waited = may_wait_at(net, position);
    const double tolerance = net->tolerance;
    const arc *road = &way->roads[position];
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

/* The cheapest finish, and of those the first. `magnitude` is that of the costs on the way. */
static choice choose_finish(const tdtsp_network *net, label finished, double magnitude) {
    choice finish = {.cost = INFINITY, .tie = TIE * magnitude};
    for (const segment *s = finished.at; s < finished.at + finished.count; s++)
        for (int side = 0; side < 2; side++) {
            double time = side ? s->to : s->from;
            if (net->grid)
                time = side ? floor(time + 1e-6) : ceil(time - 1e-6);
            consider(&finish, time, label_at(finished, time, net->waiting, net->tolerance), 0);
        }
    return finish;
}

static const segment *first_cheapest(label function, double tie) {
    const double least = least_of(function);
    const segment *s = function.at;
    while (least_of((label){s, 1}) > least + tie)
        s++;
    return s;
}

/* Find the segment that the best timing passes at the start of each stage. A segment's trail is the
 * place in the store of the one that it came from, at the start of the stage before. */
static tdtsp_status find_waypoints(order_labels *labels, const journey *way, segment *waypoints) {
    double magnitude = 0;
    TRY(start_labels(labels, way));
    for (int position = 0; position < way->count; position++) {
        if (position % STAGE == 0) {
            const size_t count = last_label(labels).count, first = labels->store.count - count;
            if (labels->store.count > UINT32_MAX || !RESERVE(labels->store, first + 2 * count))
                return TDTSP_NO_MEMORY;
            TRY(push_label(labels, last_label(labels)));
            for (size_t k = first; k < first + count; k++)
                labels->store.at[k + count].trail = (uint32_t)k;
            magnitude = greater(magnitude, fabs(least_of(last_label(labels))));
        }
        const label next = extended(labels, way, position);
        pop_label(labels);
        TRY(push_label(labels, next));
    }
    magnitude = greater(magnitude, fabs(least_of(last_label(labels))));
    const segment *passed = first_cheapest(last_label(labels), TIE * magnitude);
    for (int stage = (way->count - 1) / STAGE; stage >= 0; stage--) {
        passed = &labels->store.at[passed->trail];
        waypoints[stage] = *passed;
    }
    return TDTSP_OK;
}

/* Label every position; if there are waypoints, only through them. */
static tdtsp_status label_journey(order_labels *labels, const journey *way,
                                  const segment *waypoints) {
    TRY(start_labels(labels, way));
    for (int position = 0; position < way->count; position++) {
        if (waypoints && position % STAGE == 0) {
            pop_label(labels);
            TRY(push_label(labels, (label){&waypoints[position / STAGE], 1}));
        }
        TRY(push_label(labels, extended(labels, way, position)));
    }
    return TDTSP_OK;
}

tdtsp_status time_journey(order_labels *labels, const journey *way, double *departures,
                          double *cost) {
    segment *waypoints = NULL;
    tdtsp_status status = TDTSP_OK;
    if (way->count >= LONG_ORDER && !way->most_segments) {
        waypoints = allocate((size_t)way->count / STAGE + 1, sizeof(segment));
        status = waypoints ? find_waypoints(labels, way, waypoints) : TDTSP_NO_MEMORY;
    }
    if (status == TDTSP_OK)
        status = label_journey(labels, way, waypoints);
    free(waypoints);
    TRY(status);

    double magnitude = 0;
    for (size_t position = 1; position < labels->ends.count; position++)
        magnitude = greater(magnitude, fabs(least_of(label_of(labels, position))));
    const choice finish = choose_finish(way->net, last_label(labels), magnitude);
    *cost = least_of(last_label(labels));
    departures[way->count] = finish.time;
    for (int position = way->count - 1; position >= 0; position--)
        departures[position] = choose_departure(way, label_of(labels, (size_t)position), position,
                                                departures[position + 1], finish.tie);
    return TDTSP_OK;
}

static bool is_in_order(const tdtsp_network *net, const int32_t *order, word *later) {
    for (int position = net->nodes - 1; position >= 0; position--) {
        if (intersects(predecessors_of(net, order[position]), later, net->words))
            return false;
        insert(later, order[position]);
    }
    return true;
}

tdtsp_status tdtsp_schedule(const tdtsp_network *net, const int32_t *order, double *departures,
                            double *cost) {
    const int count = net->nodes - 1;
    arc *roads = allocate((size_t)count, sizeof(arc));
    word *later = allocate((size_t)net->words, sizeof(word));
    order_labels labels = {0};
    tdtsp_status status = roads && later ? TDTSP_INFEASIBLE : TDTSP_NO_MEMORY;
    if (roads && later && is_in_order(net, order, later)) {
        for (int position = 0; position < count; position++)
            roads[position] = *arc_of(net, order[position], order[position + 1]);
        const journey way = {net, roads, count, net->earliest[0], 0};
        status = time_journey(&labels, &way, departures, cost);
    }
    FREE_ALL(roads, later);
    free_order_labels(&labels);
    return status;
}
