#include "timing/breaks.h"

void free_break_room(break_room *room) {
    close_compiler(&room->delays);
    FREE_ALL(room->rested.at, room->trips.at, room->travel.at, room->scratch.at, room->stays.at,
             room->stay_ends.at, room->stayed.at, room->delayed.pieces.at);
}

size_t break_room_bytes(const break_room *room) {
    return LIST_BYTES(room->rested) + LIST_BYTES(room->trips) + LIST_BYTES(room->travel) +
           LIST_BYTES(room->scratch) + LIST_BYTES(room->stayed) + LIST_BYTES(room->delayed.pieces);
}

label after_break(break_room *room, const break_times *breaks, label before, int index) {
    const double earliest = earliest_begin(breaks, index), latest = latest_begin(breaks, index);
    if (!RESERVE(room->rested, before.count)) { /* its own label needs no more room */
        room->failed = true;
        return (label){0};
    }
    size_t count = 0;
    for (size_t k = 0; k < before.count; k++) {
        segment s = before.at[k];
        if (s.from > latest + breaks->tolerance)
            break;
        if (s.from <= earliest)
            count = 0; /* all who are early begin together, and the last is the cheapest */
        s.cost = segment_at(&s, clamp(earliest, s.from, s.to));
        s.from = greater(s.from, earliest);
        s.to = greater(lesser(s.to, latest), s.from) + duration_of(breaks, index);
        s.from += duration_of(breaks, index);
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

bool add_stays(break_room *room, passage over, label ready, int taken, double tie) {
    if (taken == 0)
        room->stays.count = room->stay_ends.count = room->stayed.count = 0;
    if (!RESERVE(room->stays, 1))
        return false;
    const size_t end = room->stays.count;
    const size_t first = taken > 1 ? room->stay_ends.at[taken - 2] : 0;
    for (size_t k = first; k < end && may_rest_at(over.breaks, over.tail); k++) {
        const stay before = room->stays.at[k];
        const label rested =
            after_break(room, over.breaks, label_of_stay(room, &before), taken - 1);
        if (!add_stay(room, room->stays.count > end, rested, before.origin, tie))
            return false;
    }
    return add_stay(room, false, ready, taken, tie) && APPEND(room->stay_ends, room->stays.count);
}

static bool add_trip(break_room *room, break_trip trip) {
    piece *p = &trip.part;
    p->soonest = lesser(p->ready, ready_at(p, p->to));
    p->cheapest = lesser(p->cost, cost_at(p, p->to));
    return APPEND(room->trips, trip);
}

/* Add the part of a trip, within a span of travel times, that leaves room for more breaks while it
 * idles. To have taken more is better, unless one on the road could have spared a priced wait. */
static bool add_idle_parts(break_room *room, const passage *over, const break_trip *whole,
                           const span *travel) {
    const break_times *breaks = over->breaks;
    const int first = whole->arrived;
    const double tolerance = over->net->tolerance, slope = 1 + travel->slope;
    const double start = whole->part.ready - over->net->problem->service[over->head];
    const double delay = total_duration(breaks, whole->index, first);
    for (int taken = taken_by(breaks, first, -INFINITY, start); taken > first; taken--) {
        const double in_time = start - total_duration(breaks, first, taken);
        break_trip trip = {whole->part, whole->index, first, taken};
        double from = trip.part.from, to = trip.part.to;
        if (narrow(&from, &to, travel->from, travel->to, tolerance) &&
            narrow_below(&from, &to, from + value_at(travel, from) + delay, slope,
                         lesser(in_time, latest_begin(breaks, first)), tolerance) &&
            cut_piece(over->net, &trip.part, from, to) && !add_trip(room, trip))
            return false;
        if (in_time >= latest_begin(breaks, first) && !has_breaks_on_road(breaks->rules))
            break;
    }
    return true;
}

/* Whether a piece waits for an opening that is late enough for the break to be over. */
static bool may_idle(const passage *over, const piece *p, int index) {
    const double start = p->ready - over->net->problem->service[over->head];
    return p->ready_slope == 0 && index < over->breaks->count &&
           start >= earliest_end(over->breaks, index) - over->net->tolerance;
}

static bool add_idle_trips(break_room *room, const passage *over, break_trip whole) {
    const tdtsp_problem *problem = over->net->problem;
    const double to =
        clamp(latest_begin(over->breaks, whole.arrived), whole.part.from, whole.part.to);
    for (double from = whole.part.from;; from = room->travel.at[room->travel.count - 1].to + 1) {
        if (!travel_spans(problem, over->tail, over->head, from, to, &room->travel, &room->scratch))
            return false;
        for (size_t k = 0; k < room->travel.count; k++)
            if (!add_idle_parts(room, over, &whole, &room->travel.at[k]))
                return false;
        if (!problem->grid || room->travel.count < MOST_ROUNDED_SPANS)
            return true;
    }
}

/* Those that leave within a range, and take the breaks from `index` up to `arrived` on the road. */
static bool add_road_trips(break_room *room, const passage *over, int index, int arrived,
                           double from, double to) {
    if (!room->delays.problem &&
        open_compiler(&room->delays, over->net->problem, &room->delayed, NULL) != TDTSP_OK)
        return false;
    arc road;
    room->delayed.pieces.count = 0;
    const trip_delay delay = delay_by(over->breaks, index, arrived, from, to);
    if (compile_delayed_arc(&room->delays, over->tail, over->head, delay, &road) != TDTSP_OK)
        return false;
    for (size_t k = 0; k < road.count; k++) {
        const break_trip trip = {room->delayed.pieces.at[k], index, arrived, arrived};
        if (!add_trip(room, trip) ||
            (may_idle(over, &trip.part, arrived) && !add_idle_trips(room, over, trip)))
            return false;
    }
    return true;
}

/* A network's arc has only the departures that are of use, with breaks or without. */
static bool add_delayed_trips(break_room *room, const passage *over, int index, int arrived) {
    const tdtsp_network *net = over->net;
    const double latest = latest_begin(over->breaks, index) + net->tolerance;
    const double touching = net->grid ? 1 : net->tolerance;
    const piece *end = end_of(net, over->road);
    for (const piece *p = begin_of(net, over->road); p < end && p->from <= latest; p++) {
        /* Whoever is ready before a break can begin has arrived before that, too. */
        const double first_ready = earliest_end(over->breaks, arrived - 1) -
                                   total_duration(over->breaks, index, arrived) - net->tolerance;
        if (greater(p->ready, ready_at(p, p->to)) < first_ready)
            continue;
        const double from = p->from;
        while (p + 1 < end && p[1].from <= lesser(p->to + touching, latest))
            p++;
        if (!add_road_trips(room, over, index, arrived, from, p->to))
            return false;
    }
    return true;
}

const piece *add_break_trips(break_room *room, passage over, int index, const piece *from) {
    const tdtsp_network *net = over.net;
    const double latest = latest_begin(over.breaks, index) + net->tolerance;
    for (const piece *p = from; p < end_of(net, over.road) && p->from <= latest; p++)
        if (may_idle(&over, p, index))
            room->failed |= !add_idle_trips(room, &over, (break_trip){*p, index, index, index});
        else if (p == from)
            from++;
    for (int last = index; is_on_road(over.breaks, last) && !room->failed &&
                           is_driven(net->problem, over.tail, over.head);
         last++)
        room->failed = !add_delayed_trips(room, &over, index, last + 1);
    return from;
}

static int by_breaks_taken(const void *a, const void *b) {
    const break_trip *first = a, *second = b;
    if (first->taken != second->taken)
        return first->taken - second->taken;
    if (first->index != second->index)
        return first->index - second->index;
    if (first->arrived != second->arrived)
        return first->arrived - second->arrived;
    return (first->part.from > second->part.from) - (first->part.from < second->part.from);
}

void sort_break_trips(break_room *room) {
    if (room->trips.count > 1)
        qsort(room->trips.at, room->trips.count, sizeof(break_trip), by_breaks_taken);
}

/* Whether some idle time may end with just so many breaks taken. */
static bool may_idle_until(const passage *over, int wanted) {
    const double too_late = wanted < over->breaks->count
                                ? earliest_end(over->breaks, wanted) +
                                      over->net->problem->service[over->head] + over->net->tolerance
                                : INFINITY;
    for (const piece *p = begin_of(over->net, over->road);
         p < end_of(over->net, over->road) && p->soonest <= too_late; p++)
        if (p->ready <= too_late && may_idle(over, p, wanted - 1))
            return true;
    return false;
}

void extend_with_breaks(envelope *e, break_room *room, label source, passage over, int taken,
                        int wanted, pruning prune) {
    const break_times *breaks = over.breaks;
    const bool lie_apart =
        !has_breaks_on_road(breaks->rules) && !breaks->rules->breaks_after_leaving;
    prune.deadline = lesser(prune.deadline, latest_begin(breaks, wanted));
    if (wanted - taken > 2 && lie_apart && !may_idle_until(&over, wanted)) {
        /* Whoever has taken the first is early for the last. */
        source = after_break(room, breaks, source, taken);
        taken = wanted - 1;
    }
    const piece *from = begin_of(over.net, over.road);
    for (; taken < wanted && source.count && may_go_on(e); taken++) {
        room->trips.count = 0;
        from = add_break_trips(room, over, taken, from);
        e->steps += 6 * room->trips.count;
        e->chores += chores_of_break_trips(over, taken, from);
        for (break_trip *trip = room->trips.at; trip < room->trips.at + room->trips.count; trip++)
            if (trip->taken == wanted) {
                lone_arc alone;
                const passage part = passage_over(over, &trip->part, 1, &alone);
                extend_label(e, part.net, source, part.tail, part.road, &prune);
            }
        source =
            may_rest_at(breaks, over.tail) ? after_break(room, breaks, source, taken) : (label){0};
    }
    if (source.count)
        extend_label(e, over.net, source, over.tail, over.road, &prune);
    e->failed |= room->failed;
}
