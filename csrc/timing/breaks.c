#include "timing/breaks.h"

void free_break_room(break_room *room) {
    FREE_ALL(room->rested.at, room->idlings.at, room->travel.at, room->scratch.at, room->stays.at,
             room->stay_ends.at, room->stayed.at);
}

size_t break_room_bytes(const break_room *room) {
    return LIST_BYTES(room->rested) + LIST_BYTES(room->idlings) + LIST_BYTES(room->travel) +
           LIST_BYTES(room->scratch) + LIST_BYTES(room->stayed);
}

int taken_by(const tdtsp_problem *problem, int taken, double from, double to) {
    /* If the first can still begin, so can the later ones, and they end in their order. */
    for (int most = problem->rules.break_count, tried = taken; taken < most;
         tried = (taken + most) / 2)
        if (end_of_break(problem, tried, from) <= to + problem->tolerance)
            taken = tried + 1;
        else
            most = tried;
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

static bool is_point(label function) {
    return function.count == 1 && function.at->from == function.at->to;
}

/* Those who have waited through a whole range all end its break at one time. */
static bool add_stay(break_room *room, bool has_rival, label next, int origin, double tie) {
    if (!next.count)
        return true;
    if (has_rival && is_point(next)) {
        stay *last = &room->stays.at[room->stays.count - 1];
        segment *rival = &room->stayed.at[last->first];
        if (is_point(label_of_stay(room, last)) && rival->from == next.at->from) {
            if (next.at->cost < rival->cost - tie) {
                *rival = *next.at;
                last->origin = origin;
            }
            return true;
        }
    }
    const stay added = {origin, room->stayed.count, next.count};
    if (!RESERVE(room->stayed, added.first + next.count))
        return false;
    memcpy(room->stayed.at + added.first, next.at, next.count * sizeof(segment));
    room->stayed.count += next.count;
    return APPEND(room->stays, added);
}

bool add_stays(break_room *room, const tdtsp_problem *problem, label ready, int taken, double tie) {
    if (taken == 0)
        room->stays.count = room->stay_ends.count = room->stayed.count = 0;
    if (!RESERVE(room->stays, 1))
        return false;
    const size_t end = room->stays.count;
    for (size_t k = taken > 1 ? room->stay_ends.at[taken - 2] : 0; k < end; k++) {
        const stay before = room->stays.at[k];
        const label rested = after_break(room, problem, label_of_stay(room, &before), taken - 1);
        if (!add_stay(room, room->stays.count > end, rested, before.origin, tie))
            return false;
    }
    return add_stay(room, false, ready, taken, tie) && APPEND(room->stay_ends, room->stays.count);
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

static bool add_parts(break_room *room, const passage *over, const piece *whole, int index) {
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
            const idling found = {p, index, taken_by(problem, index + 1, rest->earliest, start)};
            if (!APPEND(room->idlings, found))
                return false;
        }
        if (!problem->grid || room->travel.count < MOST_ROUNDED_SPANS)
            return true;
    }
}

/* Whether a piece waits for an opening that is late enough for the break to be over. */
static bool may_idle(const passage *over, const piece *p, int index) {
    const tdtsp_problem *problem = over->net->problem;
    const tdtsp_break *rest = &problem->rules.breaks[index];
    return p->ready_slope == 0 && p->ready >= rest->earliest + rest->duration +
                                                  problem->service[over->head] -
                                                  over->net->tolerance;
}

const piece *add_idlings(break_room *room, passage over, int index, const piece *from) {
    const tdtsp_network *net = over.net;
    const double latest = net->problem->rules.breaks[index].latest + net->tolerance;
    for (const piece *p = from; p < end_of(net, over.road) && p->from <= latest; p++)
        if (may_idle(&over, p, index))
            room->failed |= !add_parts(room, &over, p, index);
        else if (p == from)
            from++;
    return from;
}

/* Whether some idle time may end with just so many breaks taken. */
static bool may_idle_until(const passage *over, int wanted) {
    const tdtsp_problem *problem = over->net->problem;
    const double too_late = wanted < problem->rules.break_count
                                ? end_of_break(problem, wanted, -INFINITY) +
                                      problem->service[over->head] + over->net->tolerance
                                : INFINITY;
    for (const piece *p = begin_of(over->net, over->road);
         p < end_of(over->net, over->road) && p->soonest <= too_late; p++)
        if (p->ready <= too_late && may_idle(over, p, wanted - 1))
            return true;
    return false;
}

void extend_with_breaks(envelope *e, break_room *room, label source, passage over, int taken,
                        int wanted, prospects hope) {
    const tdtsp_problem *problem = over.net->problem;
    hope.deadline = lesser(hope.deadline, break_deadline(&problem->rules, wanted));
    if (wanted - taken > 2 && !may_idle_until(&over, wanted)) {
        /* Breaks lie apart, so whoever has taken the first is early for the last. */
        source = after_break(room, problem, source, taken);
        taken = wanted - 1;
    }
    const piece *from = begin_of(over.net, over.road);
    for (; taken < wanted && source.count; source = after_break(room, problem, source, taken++)) {
        room->idlings.count = 0;
        from = add_idlings(room, over, taken, from);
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
