/* The best timing of one order: labels forward, then departures backward. */
#include "timing/schedule.h"

/* Costs within this share of the largest one on the way are equally good. */
static const double TIE = 1e-13;

/* With a free start, a label gathers the breakpoints of every arc behind it. So a long order is
 * labelled twice: first keeping only a label a stage, and then through the best segment of each. */
enum { LONG_ORDER = 256, STAGE = 32 };
enum { UNWATCHED_STEPS = 1 << 19 };

void free_order_labels(order_labels *labels) {
    FREE_ALL(labels->store.at, labels->ends.at, labels->first_arc.at);
    free_envelope(&labels->builder);
    free_break_room(&labels->room);
}

size_t order_labels_bytes(const order_labels *labels) {
    return LIST_BYTES(labels->store) + LIST_BYTES(labels->ends) + break_room_bytes(&labels->room);
}

void watch_labels(order_labels *labels, watch *timer, size_t held) {
    envelope *builder = &labels->builder;
    builder->timer = timer;
    builder->held = labels->held = held;
    builder->steps = builder->chores = 0;
    builder->next_check = UNWATCHED_STEPS;
    builder->halted = TDTSP_OK;
    builder->failed = labels->cut_short = false;
}

tdtsp_status heed_limits(order_labels *labels, size_t chores) {
    envelope *builder = &labels->builder;
    builder->chores += chores;
    builder->held = labels->held + order_labels_bytes(labels);
    builder->failed |= labels->room.failed;
    may_go_on(builder);
    return status_of(builder);
}

/* Labels lie in slots, one of them for each number of breaks taken. */
static size_t offset_of(const order_labels *labels, size_t slot, size_t taken) {
    const size_t index = slot * labels->layers + taken;
    return index ? labels->ends.at[index - 1] : 0;
}

static label label_of(const order_labels *labels, size_t slot, size_t taken) {
    const size_t first = offset_of(labels, slot, taken);
    return (label){labels->store.at + first, offset_of(labels, slot, taken + 1) - first};
}

/* The segments of all the labels in a slot. */
static label segments_in(const order_labels *labels, size_t slot) {
    const size_t first = offset_of(labels, slot, 0);
    return (label){labels->store.at + first, offset_of(labels, slot + 1, 0) - first};
}

static size_t last_slot(const order_labels *labels) {
    return labels->ends.count / labels->layers - 1;
}

/* A label from the store itself needs its room reserved beforehand. */
static tdtsp_status push_label(order_labels *labels, label next) {
    TRY(heed_limits(labels, 1));
    if (!RESERVE(labels->store, labels->store.count + next.count + 1))
        return TDTSP_NO_MEMORY;
    if (next.count)
        memcpy(labels->store.at + labels->store.count, next.at, next.count * sizeof(segment));
    labels->store.count += next.count;
    return APPEND(labels->ends, labels->store.count) ? TDTSP_OK : TDTSP_NO_MEMORY;
}

/* Move the last slot's labels into the place of those before them. */
static void drop_slot_before_last(order_labels *labels) {
    const size_t slot = last_slot(labels) - 1, dropped = segments_in(labels, slot).count;
    const label kept = segments_in(labels, slot + 1);
    memmove(labels->store.at + offset_of(labels, slot, 0), kept.at, kept.count * sizeof(segment));
    for (size_t index = slot * labels->layers; index < (slot + 1) * labels->layers; index++)
        labels->ends.at[index] = labels->ends.at[index + labels->layers] - dropped;
    labels->store.count -= dropped;
    labels->ends.count -= labels->layers;
}

/* Breaks may be taken at the source, once it is served. Without any, its arcs say when that is. */
static tdtsp_status start_labels(order_labels *labels, const journey *way) {
    const tdtsp_problem *problem = way->net->problem;
    labels->layers = (size_t)problem->rules.break_count + 1;
    labels->store.count = labels->ends.count = 0;
    labels->thinned = false;
    const double ready = problem->rules.break_count ? earliest_ready(problem, 0) : 0;
    for (int taken = 0; taken <= way->breaks.count; taken++) {
        const double start =
            greater(rested_at_source(&way->breaks, taken, ready), way->first_start);
        TRY(push_label(labels, (label){&(segment){.from = start, .to = start}, start < INFINITY}));
    }
    return TDTSP_OK;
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

/* Fill the room with the stays at a slot that end with up to `most` breaks, and with the trips
 * that can follow them, in the order of the breaks then taken. */
static tdtsp_status plan_breaks(order_labels *labels, size_t slot, passage over, int most,
                                double tie) {
    break_room *room = &labels->room;
    const piece *from = begin_of(over.net, over.road);
    room->trips.count = 0;
    for (int taken = 0; taken <= most; taken++) {
        if (!add_stays(room, over, label_of(labels, slot, (size_t)taken), taken, tie))
            return TDTSP_NO_MEMORY;
        if (taken < most && first_stay(room, taken) < first_stay(room, taken + 1))
            from = add_break_trips(room, over, taken, from);
        TRY(heed_limits(labels, chores_of_break_trips(over, taken, from)));
    }
    sort_break_trips(room);
    return TDTSP_OK;
}

/* Lower the envelope by each of the stays that end with so many breaks. */
static void extend_stays(order_labels *labels, passage over, int taken, const pruning *prune) {
    const break_room *room = &labels->room;
    for (const stay *s = first_stay(room, taken); s < first_stay(room, taken + 1); s++) {
        labels->builder.chores += s->count;
        extend_label(&labels->builder, over.net, label_of_stay(room, s), over.tail, over.road,
                     prune);
    }
}

static tdtsp_status push_result(order_labels *labels, const journey *way) {
    segments *result = &labels->builder.result;
    if (way->most_segments && result->count > way->most_segments) {
        thin_out(result, way->most_segments / 2);
        labels->thinned = labels->cut_short = true;
    }
    return push_label(labels, (label){result->at, result->count});
}

static tdtsp_status extend_layers(order_labels *labels, const journey *way, passage over) {
    const break_times *breaks = &way->breaks;
    break_room *room = &labels->room;
    TRY(plan_breaks(labels, last_slot(labels), over, breaks->count, 0));
    size_t next = 0;
    for (int wanted = 0; wanted <= breaks->count; wanted++) {
        const pruning prune = only_deadline(lesser(way->deadline, latest_begin(breaks, wanted)));
        start_envelope(&labels->builder, way->net);
        for (; next < room->trips.count && room->trips.at[next].taken == wanted; next++) {
            break_trip *trip = &room->trips.at[next];
            lone_arc alone;
            extend_stays(labels, passage_over(over, &trip->part, 1, &alone), trip->index, &prune);
            TRY(heed_limits(labels, 1));
        }
        extend_stays(labels, over, wanted, &prune);
        TRY(push_result(labels, way));
    }
    return TDTSP_OK;
}

/* Add a slot: the last one's labels after the arc that leaves a position. */
static tdtsp_status extend_slot(order_labels *labels, const journey *way, int position) {
    const passage over = passage_at(way, position);
    const size_t slot = last_slot(labels);
    if (labels->layers > 1) {
        TRY(extend_layers(labels, way, over));
    } else {
        const pruning prune = only_deadline(way->deadline);
        const label source = label_of(labels, slot, 0);
        start_envelope(&labels->builder, way->net);
        if (source.count)
            extend_label(&labels->builder, way->net, source, over.tail, over.road, &prune);
        TRY(push_result(labels, way));
    }
    return segments_in(labels, slot + 1).count ? TDTSP_OK : TDTSP_INFEASIBLE;
}

/* The best departure seen so far, and the breaks that were taken on being ready for it, on leaving
 * and on arriving. The earliest wins a tie. */
typedef struct {
    double time, cost, miss, tie;
    int taken, taken_on_leaving, taken_on_arriving;
    double arc_cost;
} choice;

static bool consider(choice *best, double time, double cost, double miss) {
    const double margin = time < best->time ? -best->tie : best->tie;
    const bool better = miss < best->miss || (miss == best->miss && cost < best->cost - margin);
    if (!better || isinf(cost))
        return false;
    *best = (choice){time, cost, miss, best->tie, 0, 0, 0, 0};
    return true;
}

/* Consider the departures over an arc that are ready in time for `next`; true if one is the best.
 * Rounding may leave no exact match; then the nearest miss wins. */
static bool consider_departures(choice *best, passage over, label before, double next) {
    const tdtsp_network *net = over.net;
    const bool waited = may_wait_at(net, over.tail);
    const double tolerance = net->tolerance;
    const arc *road = over.road;
    bool found = false;
    const segment *s = before.at, *end = s + before.count;
    for (const piece *p = begin_of(net, road); p < end_of(net, road); p++) {
        if (best->miss == 0 && p->soonest > next + 2 * tolerance)
            break;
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
                double arc_cost = cost_at(p, time);
                double cost = segment_at(part, clamp(time, part->from, part->to)) + arc_cost;
                if (consider(best, net->grid ? round(time) : time, cost, miss)) {
                    best->arc_cost = arc_cost;
                    found = true;
                }
            }
        }
    }
    return found;
}

/* As consider_departures, from each of the stays that end with so many breaks. */
static tdtsp_status consider_stays(choice *best, order_labels *labels, passage over, int taken,
                                   int arrived, double next) {
    const break_room *room = &labels->room;
    for (const stay *s = first_stay(room, taken); s < first_stay(room, taken + 1); s++) {
        if (consider_departures(best, over, label_of_stay(room, s), next)) {
            best->taken = s->origin;
            best->taken_on_leaving = taken;
            best->taken_on_arriving = arrived;
        }
        TRY(heed_limits(labels, s->count + over.road->count));
    }
    return TDTSP_OK;
}

/* Replace a choice by the departure from a position that leads to it. It retraces extend_slot. */
static tdtsp_status choose_departure(order_labels *labels, const journey *way, int position,
                                     choice *chosen) {
    const passage over = passage_at(way, position);
    const choice next = *chosen;
    double ready_by = next.time;
    for (int index = next.taken_on_leaving - 1; index >= next.taken; index--)
        ready_by =
            lesser(ready_by - duration_of(&way->breaks, index), latest_begin(&way->breaks, index));
    *chosen = (choice){.cost = INFINITY, .miss = INFINITY, .tie = next.tie};
    if (next.taken == 0) {
        const label before = label_of(labels, (size_t)position, 0);
        if (before.count)
            consider_departures(chosen, over, before, ready_by);
        return heed_limits(labels, before.count + over.road->count);
    }
    TRY(plan_breaks(labels, (size_t)position, over, next.taken, next.tie));
    TRY(consider_stays(chosen, labels, over, next.taken, next.taken, ready_by));
    for (size_t k = 0; k < labels->room.trips.count; k++) {
        break_trip *trip = &labels->room.trips.at[k];
        lone_arc alone;
        if (trip->taken == next.taken)
            TRY(consider_stays(chosen, labels, passage_over(over, &trip->part, 1, &alone),
                               trip->index, trip->arrived, ready_by));
    }
    return TDTSP_OK;
}

/* The cheapest finish, and of those the first. */
static choice choose_finish(const order_labels *labels, const tdtsp_network *net, double tie) {
    choice finish = {.cost = INFINITY, .tie = tie};
    for (size_t taken = 0; taken < labels->layers; taken++) {
        const label done = label_of(labels, last_slot(labels), taken);
        for (size_t end = 0; end < 2 * done.count; end++) {
            double time = end % 2 ? done.at[end / 2].to : done.at[end / 2].from;
            if (net->grid)
                time = end % 2 ? floor(time + 1e-6) : ceil(time - 1e-6);
            if (consider(&finish, time, label_at(done, time, net->waiting, net->tolerance), 0))
                finish.taken = finish.taken_on_leaving = (int)taken;
        }
    }
    return finish;
}

/* By the size of the costs on the way. */
static double tie_of(const order_labels *labels) {
    double magnitude = 0;
    for (size_t slot = 1; slot <= last_slot(labels); slot++)
        magnitude = greater(magnitude, fabs(least_of(segments_in(labels, slot))));
    return TIE * magnitude;
}

static const segment *first_cheapest(label segments, double tie) {
    const double least = least_of(segments);
    const segment *first = NULL;
    for (const segment *s = segments.at; s < segments.at + segments.count; s++)
        if (least_of((label){s, 1}) <= least + tie && (!first || s->from < first->from))
            first = s;
    return first;
}

/* What the best timing passes at the start of a stage. */
typedef struct {
    segment passed;
    size_t taken;
} waypoint;

/* Add a copy of the last slot, in which each segment's trail is the place of its original. */
static tdtsp_status begin_stage(order_labels *labels) {
    const size_t slot = last_slot(labels), count = segments_in(labels, slot).count;
    const size_t end = labels->store.count;
    if (end > UINT32_MAX || !RESERVE(labels->store, end + count + 1))
        return TDTSP_NO_MEMORY;
    for (size_t taken = 0; taken < labels->layers; taken++)
        TRY(push_label(labels, label_of(labels, slot, taken)));
    for (size_t k = end; k < end + count; k++)
        labels->store.at[k].trail = (uint32_t)(k - count);
    return TDTSP_OK;
}

static tdtsp_status find_waypoints(order_labels *labels, const journey *way, waypoint *waypoints) {
    TRY(start_labels(labels, way));
    for (int position = 0; position < way->count; position++) {
        if (position % STAGE == 0)
            TRY(begin_stage(labels));
        TRY(extend_slot(labels, way, position));
        drop_slot_before_last(labels);
    }
    const segment *passed = first_cheapest(segments_in(labels, last_slot(labels)), tie_of(labels));
    for (size_t stage = last_slot(labels); stage-- > 0;) {
        size_t taken = 0;
        while (offset_of(labels, stage, taken + 1) <= passed->trail)
            taken++;
        passed = &labels->store.at[passed->trail];
        waypoints[stage] = (waypoint){*passed, taken};
    }
    return TDTSP_OK;
}

/* Label every position; if there are waypoints, only through them. */
static tdtsp_status label_journey(order_labels *labels, const journey *way,
                                  const waypoint *waypoints) {
    TRY(start_labels(labels, way));
    for (int position = 0; position < way->count; position++) {
        if (waypoints && position % STAGE == 0) {
            const waypoint *through = &waypoints[position / STAGE];
            for (size_t taken = 0; taken < labels->layers; taken++)
                TRY(push_label(labels, (label){&through->passed, taken == through->taken}));
            drop_slot_before_last(labels);
        }
        TRY(extend_slot(labels, way, position));
    }
    return TDTSP_OK;
}

static tdtsp_status label_and_retrace(order_labels *labels, const journey *way, timing *best) {
    waypoint *waypoints = NULL;
    tdtsp_status status = TDTSP_OK;
    if (way->count >= LONG_ORDER && way->care < WITHOUT_PIVOTS) {
        waypoints = allocate((size_t)way->count / STAGE + 1, sizeof(waypoint));
        status = waypoints ? find_waypoints(labels, way, waypoints) : TDTSP_NO_MEMORY;
    }
    if (status == TDTSP_OK)
        status = label_journey(labels, way, waypoints);
    free(waypoints);
    TRY(status);

    best->cost = least_of(segments_in(labels, last_slot(labels)));
    best->tie = tie_of(labels);
    choice next = choose_finish(labels, way->net, best->tie);
    best->departures[way->count] = next.time;
    double retraced_cost = 0;
    for (int index = 0; index < way->breaks.count; index++)
        best->on_road[index] = -1;
    for (int position = way->count - 1; position >= 0; position--) {
        TRY(choose_departure(labels, way, position, &next));
        best->departures[position] = next.time;
        for (int index = next.taken_on_leaving; index < next.taken_on_arriving; index++)
            best->on_road[index] = position;
        retraced_cost += next.arc_cost;
    }
    if (labels->thinned) /* the way back may have found a cheaper segment that was dropped */
        best->cost = retraced_cost;
    return TDTSP_OK;
}

tdtsp_status time_journey(order_labels *labels, journey way, timing *best) {
    if (!way.breaks.rules->breaks_after_leaving)
        return label_and_retrace(labels, &way, best);
    const passage whole = passage_at(&way, 0);
    if (!RESERVE(labels->first_arc, whole.road->count + 1))
        return TDTSP_NO_MEMORY;
    size_t count = 0;
    for (const piece *p = begin_of(way.net, whole.road); p < end_of(way.net, whole.road); p++) {
        piece *part = memcpy(labels->first_arc.at + count, p, sizeof *p);
        double from = p->from, to = p->to;
        count += narrow(&from, &to, way.first_start, way.breaks.last_start, way.net->tolerance) &&
                 cut_piece(way.net, part, from, to);
    }
    lone_arc alone;
    const passage first_arc = passage_over(whole, labels->first_arc.at, count, &alone);
    way.first_arc = &first_arc;
    return label_and_retrace(labels, &way, best);
}
