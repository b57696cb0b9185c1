#include "timing/label.h"

/* A gain smaller than this share of a cost is rounding noise. */
static const double NOISE = 1e-14;
/* Of the tolerance on times. Errors add up along a tour, so each step may use only this much. */
static const double SLIVER = 1e-3;
enum { STEPS_BETWEEN_CHECKS = 1 << 16 };
enum { LONG_RESULT = 256 }; /* segments; a shorter one takes in each run at once */

static inline double just_under(double cost) {
    return cost - NOISE * fabs(cost);
}

static inline void start_at(segment *s, double time) {
    s->cost = segment_at(s, time);
    s->from = time;
}

static void free_pile(envelope *e) {
    for (segments *level = e->pile; level < e->pile + PILE_LEVELS; level++) {
        free(level->at);
        *level = (segments){0};
    }
    e->piled = 0;
}

void free_envelope(envelope *e) {
    FREE_ALL(e->result.at, e->run.at, e->spare.at);
    free_pile(e);
}

bool check_envelope(envelope *e) {
    if (e->timer && !e->failed) {
        size_t count = e->result.count + e->run.count;
        for (int level = 0; level < PILE_LEVELS; level++)
            count += e->pile[level].count;
        /* They are yet to be merged, and then stored. */
        e->halted = check_watch(e->timer, e->held + 3 * count * sizeof(segment));
        e->failed = e->halted != TDTSP_OK;
    }
    e->next_check = e->failed ? 0 : e->steps + e->chores + STEPS_BETWEEN_CHECKS;
    return !e->failed;
}

/* Append a segment that starts no earlier than the last one ends, less whatever that one beats.
 * There is room for it. */
static inline void append(const envelope *e, segments *list, segment next) {
    if (list->count) {
        segment *last = &list->at[list->count - 1];
        const double best = segment_end(last);
        if (e->waiting) {
            if (segment_end(&next) >= just_under(best))
                return;
            if (next.cost > best)
                start_at(&next, lesser(next.from + (best - next.cost) / next.slope, next.to));
        } else if (next.to <= last->to + e->tolerance && next.cost >= just_under(best)) {
            return;
        }
        if (next.from <= last->from + SLIVER * e->tolerance && next.cost <= best) {
            *last = next; /* the last was a point, and is beaten */
            return;
        }
        if (next.from == last->to && next.slope == last->slope && next.trail == last->trail &&
            fabs(next.cost - best) <= NOISE * fabs(best)) {
            last->to = next.to;
            return;
        }
    }
    list->at[list->count++] = next;
}

static inline void append_until(const envelope *e, segments *list, segment part, double time) {
    part.to = time;
    append(e, list, part);
}

static inline void swap_lists(segments *a, segments *b) {
    const segments other = *a;
    *a = *b;
    *b = other;
}

/* Lower a list by the run, and empty the run. */
static void merge_run(envelope *e, segments *list) {
    segments *out = &e->spare;
    e->chores += list->count;
    if (list->count == 0) {
        out = &e->run;
    } else if (!RESERVE(*out, 4 * (list->count + e->run.count))) {
        e->failed = true;
        e->run.count = 0;
        return;
    } else {
        /* a is whichever starts first; both lists are used up in place. */
        segment *a = list->at, *a_end = a + list->count;
        segment *b = e->run.at, *b_end = b + e->run.count;
        out->count = 0;
        while (a < a_end && b < b_end) {
            if (b->from < a->from || (b->from == a->from && b->cost < a->cost)) {
                segment *other = a, *other_end = a_end;
                a = b, a_end = b_end, b = other, b_end = other_end;
            }
            if (a->to <= b->from) {
                append(e, out, *a++);
            } else if (a->from < b->from) {
                append_until(e, out, *a, b->from);
                start_at(a, b->from);
            } else {
                double end = lesser(a->to, b->to);
                if (segment_at(b, end) < just_under(segment_at(a, end))) {
                    double crossing = a->from + (b->cost - a->cost) / (a->slope - b->slope);
                    crossing = clamp(crossing, a->from, end);
                    append_until(e, out, *a, crossing);
                    start_at(b, crossing);
                    append_until(e, out, *b, end);
                } else {
                    append_until(e, out, *a, end);
                }
                start_at(a, end);
                start_at(b, end);
                a += a->to <= end;
                b += b->to <= end;
            }
        }
        while (a < a_end)
            append(e, out, *a++);
        while (b < b_end)
            append(e, out, *b++);
    }
    swap_lists(out, list);
    e->run.count = 0;
}

/* Make the run the lower envelope of itself and a level of the pile, which is left empty. */
static void take_up(envelope *e, segments *level) {
    merge_run(e, level);
    swap_lists(level, &e->run);
}

/* Merging each of many short runs into a long result would take quadratic time. */
static void end_run(envelope *e) {
    segments *level = &e->result;
    if (level->count >= LONG_RESULT) {
        e->piled++;
        for (level = e->pile; level->count && level + 1 < e->pile + PILE_LEVELS; level++)
            take_up(e, level);
    }
    merge_run(e, level);
}

static void clear_pile(envelope *e) {
    for (segments *level = e->pile; level < e->pile + PILE_LEVELS && may_go_on(e); level++)
        if (level->count)
            take_up(e, level);
    free_pile(e);
}

/* Add the departures [from, to] of a piece, before which the label costs `cost` + `slope` t. */
static inline void add_departures(envelope *e, const piece *p, double from, double to, double cost,
                                  double slope, uint32_t trail) {
    e->steps += 4;
    segment next = {ready_at(p, from), ready_at(p, to), cost + cost_at(p, from), 0, trail, 0};
    double last_cost = next.cost + (slope + p->cost_slope) * (to - from);
    if (next.to < next.from) {
        double first_cost = next.cost;
        next = (segment){next.to, next.from, last_cost, 0, trail, 0};
        last_cost = first_cost;
    }
    if (next.to - next.from <= SLIVER * e->tolerance) {
        next.to = next.from;
        next.cost = lesser(next.cost, last_cost);
    } else if (e->waiting && last_cost >= just_under(next.cost)) {
        next.to = next.from;
    } else {
        next.slope = (slope + p->cost_slope) / p->ready_slope;
    }
    if (e->run.count && next.from < e->run.at[e->run.count - 1].to - SLIVER * e->tolerance)
        end_run(e); /* this departure overtakes an earlier one */
    if (RESERVE(e->run, e->run.count + 1))
        append(e, &e->run, next);
    else
        e->failed = true;
}

/* Whether nothing that is ready from `time` on and costs at least `cost` can improve the list. */
static inline bool is_beaten(const segments *list, double time, double cost, double tolerance) {
    for (size_t k = list->count; k-- > 0;) {
        const segment *s = &list->at[k];
        if (s->from <= time + tolerance)
            return segment_at(s, clamp(time, s->from, s->to)) <= cost;
        if (s->cost > cost)
            break;
    }
    return false;
}

static void extend_with_waiting(envelope *e, const tdtsp_network *net, label source,
                                const arc *road, const pruning *prune) {
    const double tolerance = net->tolerance;
    const segment *s = source.at, *last = s + source.count - 1;
    const segment *cheapest = s; /* of those that start before the piece ends */
    const double first = s->from, least = segment_end(last);
    for (const piece *p = piece_from(net, road, first), *end = end_of(net, road); p < end; p++) {
        double from = clamp(first, p->from, p->to), to = p->to;
        double soonest = p->ready_slope < 0 ? p->soonest : ready_at(p, from);
        if (p + 1 < end)
            soonest = lesser(soonest, p[1].soonest);
        if (soonest > prune->deadline + tolerance || !may_go_on(e))
            return;
        while (s < last && s[1].from < from)
            s++;
        if (e->waiting) {
            const double rest = completion_at(&prune->rest, soonest), floor = least + p->cheapest;
            e->steps++;
            if (floor + rest >= prune->ceiling)
                return;
            while (cheapest < last && cheapest[1].from <= to + tolerance)
                cheapest++;
            const double before = segment_at(cheapest, clamp(to, cheapest->from, cheapest->to));
            if (before + lesser(cost_at(p, from), cost_at(p, to)) + rest >= prune->ceiling)
                continue;
            if (is_beaten(&e->run, soonest, floor, 0) ||
                is_beaten(&e->result, soonest, floor, SLIVER * tolerance))
                return;
        }
        if (!narrow_below(&from, &to, ready_at(p, from), p->ready_slope, prune->deadline,
                          tolerance))
            continue;
        for (const segment *part = s; part <= last && part->from <= to + tolerance; part++) {
            double start = clamp(part->from, from, to), bend = clamp(part->to, from, to);
            double stop = part < last ? clamp(part[1].from, from, to) : to;
            if (bend > start)
                add_departures(e, p, start, bend, segment_at(part, start), part->slope,
                               part->trail);
            if (bend == start || stop > bend)
                add_departures(e, p, bend, stop,
                               segment_at(part, clamp(bend, part->from, part->to)), 0, part->trail);
        }
    }
}

static void extend_at_once(envelope *e, const tdtsp_network *net, label source, const arc *road,
                           const pruning *prune) {
    const double tolerance = net->tolerance;
    const piece *first = piece_from(net, road, source.at->from), *end = end_of(net, road);
    for (const segment *s = source.at; s < source.at + source.count; s++) {
        while (first < end && first->to < s->from - tolerance)
            first++;
        if (first == end || first->soonest > prune->deadline + tolerance || !may_go_on(e))
            return;
        for (const piece *p = first; p < end; p++) {
            double from = p->from, to = p->to;
            if (!narrow(&from, &to, s->from, s->to, tolerance))
                break;
            if (narrow_below(&from, &to, ready_at(p, from), p->ready_slope, prune->deadline,
                             tolerance))
                add_departures(e, p, from, to, segment_at(s, clamp(from, s->from, s->to)), s->slope,
                               s->trail);
        }
    }
}

void extend_label(envelope *e, const tdtsp_network *net, label source, int i, const arc *road,
                  const pruning *prune) {
    e->steps += 8;
    if (may_wait_at(net, i))
        extend_with_waiting(e, net, source, road, prune);
    else
        extend_at_once(e, net, source, road, prune);
    if (e->piled)
        clear_pile(e);
    if (e->run.count)
        merge_run(e, &e->result);
}

/* Trim a segment to the buckets from the first promising one to the last; its bound, or infinity.
 */
static inline double trim_segment(envelope *e, segment *s, const pruning *prune) {
    const completion *rest = &prune->rest;
    if (!rest->values || s->from == s->to)
        return lesser(s->cost, segment_end(s)) + completion_at(rest, s->from);
    const int first = bucket_of(rest, s->from), last = bucket_of(rest, s->to);
    double bound = INFINITY, from = INFINITY, to = s->to;
    for (int bucket = first; bucket <= last; bucket++) {
        const double start =
            bucket > first ? clamp(bucket_start(rest, bucket), s->from, s->to) : s->from;
        const double end =
            bucket < last ? clamp(bucket_start(rest, bucket + 1), start, s->to) : s->to;
        const double at_start = segment_at(s, start) + completion_in(rest, bucket, start);
        const double at_end = segment_at(s, end) + completion_in(rest, bucket, end);
        const double cost = lesser(at_start, at_end);
        e->steps++;
        if (cost < prune->ceiling) {
            bound = lesser(bound, cost);
            from = lesser(from, start);
            to = end;
        } else if (e->waiting &&
                   bucket < last) { /* the rest never falls, so the label must first */
            const double buckets = (at_end - prune->ceiling) / fabs(s->slope) * rest->per_time;
            bucket += (int)lesser(buckets, last - bucket);
        }
    }
    if (bound < INFINITY) {
        start_at(s, from);
        s->to = to;
    }
    return bound;
}

double keep_promising(envelope *e, const pruning *prune) {
    double least = INFINITY;
    size_t kept = 0;
    for (size_t k = 0; k < e->result.count; k++) {
        segment s = e->result.at[k];
        double bound = trim_segment(e, &s, prune);
        if (bound >= prune->ceiling)
            continue;
        s.bound = float_below(bound);
        e->result.at[kept++] = s;
        least = lesser(least, bound);
    }
    e->result.count = kept;
    return least;
}

double least_of(label function) {
    double least = INFINITY;
    for (size_t k = 0; k < function.count; k++)
        least = lesser(least, lesser(function.at[k].cost, segment_end(&function.at[k])));
    return least;
}

double label_at(label function, double time, bool waiting, double tolerance) {
    size_t begun = 0;
    for (size_t high = function.count; begun < high;) {
        size_t middle = (begun + high) / 2;
        if (function.at[middle].from <= time + tolerance)
            begun = middle + 1;
        else
            high = middle;
    }
    double value = INFINITY;
    while (begun-- > 0 && (waiting || function.at[begun].to >= time - tolerance)) {
        const segment *s = &function.at[begun];
        value = lesser(value, segment_at(s, clamp(time, s->from, s->to)));
        if (waiting)
            break;
    }
    return value;
}
