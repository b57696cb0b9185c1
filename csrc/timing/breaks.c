#include "timing/breaks.h"

void free_break_room(break_room *room) {
    FREE_ALL(room->rested.at, room->idlings.at, room->travel.at, room->scratch.at);
}

int taken_by(const tdtsp_problem *problem, int taken, double from, double to) {
    while (taken < problem->rules.break_count &&
           end_of_break(problem, taken, from) <= to + problem->tolerance)
        taken++;
    return taken;
}

label after_break(break_room *room, const tdtsp_problem *problem, label before, int index) {
    const tdtsp_break *rest = &problem->rules.breaks[index];
    if (!RESERVE(room->rested, before.count)) { /* its own label needs no more room */
        room->failed = true;
        return (label){0};
    }
    size_t count = 0;
    for (size_t k = 0; k < before.count; k++) {
        segment s = before.at[k];
        if (s.from > rest->latest + problem->tolerance)
            break;
        if (s.from <= rest->earliest)
            count = 0; /* all who are early begin together, and the last is the cheapest */
        s.cost = segment_at(&s, clamp(rest->earliest, s.from, s.to));
        s.from = greater(s.from, rest->earliest);
        s.to = greater(lesser(s.to, rest->latest), s.from) + rest->duration;
        s.from += rest->duration;
        room->rested.at[count++] = s;
    }
    return (label){room->rested.at, count};
}

/* Narrow a piece to the departures of a span of travel times that leave room for the break. */
static bool narrow_to_idling(const passage *over, const tdtsp_break *rest, const span *travel,
                             piece *p) {
    const double tolerance = over->net->tolerance,
                 service = over->net->problem->service[over->head];
    const double slope = 1 + travel->slope, rested = rest->duration + service;
    double from = p->from, to = p->to;
    return narrow(&from, &to, travel->from, travel->to, tolerance) &&
           narrow_below(&from, &to, from + value_at(travel, from), slope, rest->latest,
                        tolerance) &&
           narrow_below(&from, &to, from + value_at(travel, from) - ready_at(p, from),
                        slope - p->ready_slope, -rested, tolerance) &&
           narrow_below(&from, &to, -ready_at(p, from), -p->ready_slope, -rest->earliest - rested,
                        tolerance) &&
           cut_piece(over->net, p, from, to);
}

static bool add_idlings(break_room *room, const passage *over, const piece *whole, int index) {
    const tdtsp_problem *problem = over->net->problem;
    const tdtsp_break *rest = &problem->rules.breaks[index];
    const double to = clamp(rest->latest, whole->from, whole->to);
    for (double from = whole->from;; from = room->travel.at[room->travel.count - 1].to + 1) {
        if (!travel_spans(problem, over->tail, over->head, from, to, &room->travel, &room->scratch))
            return false;
        for (size_t k = 0; k < room->travel.count; k++) {
            piece p = *whole;
            if (!narrow_to_idling(over, rest, &room->travel.at[k], &p))
                continue;
            p.soonest = lesser(p.ready, ready_at(&p, p.to));
            p.cheapest = lesser(p.cost, cost_at(&p, p.to));
            const double start = p.soonest - problem->service[over->head];
            const idling found = {p, taken_by(problem, index + 1, rest->earliest, start)};
            if (!APPEND(room->idlings, found))
                return false;
        }
        if (!problem->grid || room->travel.count < MOST_ROUNDED_SPANS)
            return true;
    }
}

void find_idlings(break_room *room, passage over, int index) {
    const tdtsp_network *net = over.net;
    const tdtsp_break *rest = &net->problem->rules.breaks[index];
    const double least_ready =
        rest->earliest + rest->duration + net->problem->service[over.head] - net->tolerance;
    room->idlings.count = 0;
    for (const piece *p = begin_of(net, over.road);
         p < end_of(net, over.road) && p->from <= rest->latest + net->tolerance; p++) {
        const bool may_idle = p->ready_slope == 0 && p->ready >= least_ready;
        if (may_idle && !add_idlings(room, &over, p, index))
            room->failed = true;
    }
}

void extend_with_breaks(envelope *e, break_room *room, label source, passage over, int taken,
                        int wanted, prospects hope) {
    const tdtsp_problem *problem = over.net->problem;
    hope.deadline = lesser(hope.deadline, break_deadline(&problem->rules, wanted));
    for (; taken < wanted && source.count; source = after_break(room, problem, source, taken++)) {
        find_idlings(room, over, taken);
        for (idling *idle = room->idlings.at; idle < room->idlings.at + room->idlings.count; idle++)
            if (idle->taken == wanted) {
                const tdtsp_network alone = network_of(over.net, &idle->part);
                extend_label(e, &alone, source, over.tail, &SOLE_ARC, &hope);
            }
    }
    if (source.count)
        extend_label(e, over.net, source, over.tail, over.road, &hope);
    e->failed |= room->failed;
}
