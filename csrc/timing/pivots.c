#include "timing/pivots.h"

/* Each way to place the breaks is a chain of its own, so they can be millions. */
enum { MOST_HASTY_CHAINS = 5000 };

/* A range of starts, over which a time at some position is linear as long as nobody waits. */
typedef struct {
    double starts[2], times[2];
    int position;
    int last_break; /* the one that was passed last; each is passed once, in order */
} chain;

typedef struct {
    const journey *way;
    const break_times *breaks;
    order_labels *labels;
    bool forward; /* from the start; otherwise back from the finish */
    times *pivots;
    LIST(chain) open;
    spans travel, scratch;
    bool fits;
} follower;

static void mark(follower *f, double start) {
    f->fits = f->fits && APPEND(*f->pivots, start);
}

/* The value at x of the line through two points. */
static double between(const double xs[2], const double ys[2], double x) {
    return x == xs[1] ? ys[1] : ys[0] + (ys[1] - ys[0]) * ((x - xs[0]) / (xs[1] - xs[0]));
}

static bool misses(const follower *f, chain t, double low, double high) {
    const double tolerance = f->way->net->tolerance;
    return lesser(t.times[0], t.times[1]) > high + tolerance ||
           greater(t.times[0], t.times[1]) < low - tolerance;
}

/* Follow a chain over a linear step in time, and mark where it begins and ends to fit. */
static void follow(follower *f, chain t, const double before[2], const double after[2]) {
    const double *near = f->forward ? before : after, *far = f->forward ? after : before;
    const double low = lesser(near[0], near[1]), high = greater(near[0], near[1]);
    if (misses(f, t, low, high))
        return;
    chain next = t;
    for (int side = 0; side < 2; side++) {
        const double time = clamp(t.times[side], low, high);
        if (time != t.times[side] && t.times[0] != t.times[1]) {
            next.starts[side] = clamp(between(t.times, t.starts, time), t.starts[0], t.starts[1]);
            mark(f, next.starts[side]);
        }
        next.times[side] = between(near, far, time);
    }
    if (next.starts[0] < next.starts[1] && next.times[0] != next.times[1])
        f->fits = f->fits && APPEND(f->open, next);
}

static void follow_piece(follower *f, chain t, const piece *p) {
    follow(f, t, (double[]){p->from, p->to}, (double[]){p->ready, ready_at(p, p->to)});
}

static void follow_breaks(follower *f, chain t) {
    const int step = f->forward ? 1 : -1;
    for (t.last_break += step; t.last_break >= 0 && t.last_break < f->breaks->count;
         t.last_break += step) {
        const double duration = duration_of(f->breaks, t.last_break);
        const double begins[] = {earliest_begin(f->breaks, t.last_break),
                                 latest_begin(f->breaks, t.last_break)};
        follow(f, t, begins, (double[]){begins[0] + duration, begins[1] + duration});
    }
}

/* Mark where a chain's time is so long after its start. */
static void mark_crossing(follower *f, chain t, double length) {
    const double lengths[] = {t.times[0] - t.starts[0], t.times[1] - t.starts[1]};
    if ((lengths[0] < length) != (lengths[1] < length))
        mark(f, between(lengths, t.starts, length));
}

/* The times after the start at which a break anchors a departure, a ready time, or an arrival as it
 * would be without the breaks from `first` on that are taken on the road. */
enum { ANCHORS = 3 };
static double anchor_of(const follower *f, int first, int index, int kind) {
    const tdtsp_break *rest = &f->breaks->rules->breaks[index];
    const double times[ANCHORS] = {rest->earliest, rest->latest, rest->earliest + rest->duration};
    return times[kind] - total_duration(f->breaks, first, index);
}

static void mark_anchors(follower *f, chain t, bool is_arrival) {
    for (int index = 0; index < f->breaks->count; index++)
        for (int first = index;
             first == index || (is_arrival && first >= 0 && is_on_road(f->breaks, first));
             first--, f->labels->builder.chores++)
            for (int kind = 0; kind < ANCHORS; kind++)
                mark_crossing(f, t, anchor_of(f, first, index, kind));
}

/* Open the chains of a trip's arrivals, or backward those of its departures. */
static void follow_travel(follower *f, chain t, passage over) {
    const tdtsp_problem *problem = over.net->problem;
    const double last = greater(t.times[0], t.times[1]);
    double from = f->forward ? lesser(t.times[0], t.times[1]) : t.starts[0];
    for (; f->fits; from = f->travel.at[f->travel.count - 1].to + 1) {
        f->fits = travel_spans(problem, over.tail, over.head, from, greater(last, from), &f->travel,
                               &f->scratch);
        for (const span *s = f->travel.at; f->fits && s < f->travel.at + f->travel.count; s++)
            follow(f, t, (double[]){s->from, s->to},
                   (double[]){s->from + s->value, s->to + value_at(s, s->to)});
        if (!problem->grid || f->travel.count < MOST_ROUNDED_SPANS)
            return;
    }
}

static tdtsp_status follow_arc(follower *f, chain t) {
    const passage over = passage_at(f->way, f->forward ? t.position : t.position - 1);
    if (f->forward && f->breaks->rules->breaks_after_leaving) {
        const size_t open = f->open.count;
        follow_travel(f, t, over);
        while (f->open.count > open) {
            mark_anchors(f, f->open.at[--f->open.count], true);
            TRY(heed_limits(f->labels, 1));
        }
    }
    t.position += f->forward ? 1 : -1;
    bool may_rest = has_breaks_on_road(f->breaks->rules);
    for (const piece *p = begin_of(over.net, over.road); p < end_of(over.net, over.road); p++) {
        follow_piece(f, t, p);
        may_rest |= p->ready_slope == 0 &&
                    !(f->forward ? misses(f, t, p->from, p->to) : misses(f, t, p->ready, p->ready));
    }
    break_room *room = &f->labels->room;
    const piece *from = begin_of(over.net, over.road);
    for (int index = f->forward ? t.last_break + 1 : 0; may_rest && index < f->breaks->count;
         index++) {
        if (f->forward ? misses(f, t, -INFINITY, latest_begin(f->breaks, index))
                       : misses(f, t, earliest_end(f->breaks, index), INFINITY))
            continue;
        room->trips.count = 0;
        from = add_break_trips(room, over, index, from);
        for (const break_trip *trip = room->trips.at; trip < room->trips.at + room->trips.count;
             trip++) {
            chain past = t;
            past.last_break = f->forward ? trip->taken - 1 : index;
            if (f->forward || trip->taken <= t.last_break)
                follow_piece(f, past, &trip->part);
        }
        TRY(heed_limits(f->labels, chores_of_break_trips(over, index, from)));
    }
    return heed_limits(f->labels, over.road->count);
}

static tdtsp_status follow_all(follower *f, chain first, bool forward) {
    const size_t held = f->labels->held, others = f->open.count;
    first.last_break = forward ? -1 : f->breaks->count;
    f->forward = forward;
    f->fits = f->fits && APPEND(f->open, first);
    for (size_t followed = 1; f->open.count > others && f->fits; followed++) {
        if (f->way->care == HASTY && followed > MOST_HASTY_CHAINS) {
            f->labels->cut_short = true;
            break;
        }
        f->labels->held = held + LIST_BYTES(f->open) + LIST_BYTES(*f->pivots);
        TRY(heed_limits(f->labels, (size_t)f->breaks->count));
        const chain t = f->open.at[--f->open.count];
        follow_breaks(f, t);
        if (forward && f->breaks->rules->breaks_after_leaving)
            mark_anchors(f, t, false);
        if (t.position != (forward ? f->way->count : 0))
            TRY(follow_arc(f, t));
        else if (forward)
            mark_crossing(f, t, f->breaks->rules->shift);
    }
    f->open.count = others;
    f->labels->held = held;
    return TDTSP_OK;
}

static chain anchored(const double starts[2], double length, int position) {
    return (chain){{starts[0], starts[1]}, {starts[0] + length, starts[1] + length}, position, 0};
}

static tdtsp_status follow_both_ways(follower *f, chain t) {
    TRY(follow_all(f, t, true));
    return follow_all(f, t, false);
}

static tdtsp_status follow_from_arrival(follower *f, chain arrival) {
    f->forward = false;
    arrival.position--;
    follow_travel(f, arrival, passage_at(f->way, arrival.position));
    TRY(heed_limits(f->labels, 1 + f->travel.count));
    while (f->open.count) {
        chain departure = f->open.at[--f->open.count];
        departure.position = arrival.position;
        TRY(follow_both_ways(f, departure));
    }
    return TDTSP_OK;
}

/* Those of a break that counts from leaving, at a position that is ready no sooner than a time. */
static tdtsp_status follow_from_anchors(follower *f, const double starts[2], int index,
                                        int position, double soonest) {
    const tdtsp_problem *problem = f->way->net->problem;
    const int node = f->way->order[position];
    for (int k = problem->window_offsets[node]; k < problem->window_offsets[node + 1]; k++)
        mark(f, problem->opens[k] - anchor_of(f, index, index, ANCHORS - 1));
    for (int kind = 0; kind < ANCHORS; kind++) {
        if (starts[1] + anchor_of(f, index, index, kind) < soonest - problem->tolerance)
            continue;
        TRY(follow_both_ways(f, anchored(starts, anchor_of(f, index, index, kind), position)));
        for (int first = index; first == index || (first >= 0 && is_on_road(f->breaks, first));
             first--)
            TRY(follow_from_arrival(f,
                                    anchored(starts, anchor_of(f, first, index, kind), position)));
    }
    return TDTSP_OK;
}

static int by_time(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static void tidy(times *pivots, double first, double last, bool grid) {
    for (double *start = pivots->at; start < pivots->at + pivots->count; start++)
        *start = clamp(grid ? round(*start) : *start, first, last);
    qsort(pivots->at, pivots->count, sizeof(double), by_time);
    size_t kept = 1;
    for (size_t k = 1; k < pivots->count; k++)
        if (pivots->at[k] > pivots->at[kept - 1])
            pivots->at[kept++] = pivots->at[k];
    pivots->count = kept;
}

static tdtsp_status follow_from_everywhere(follower *f, const double starts[2]) {
    const journey *way = f->way;
    const tdtsp_rules *rules = f->breaks->rules;
    for (int index = 0; index < f->breaks->count && !rules->breaks_after_leaving; index++) {
        mark(f, rested_at_source(f->breaks, index + 1, earliest_ready(way->net->problem, 0)));
        mark(f, latest_begin(f->breaks, index) - rules->shift);
    }
    TRY(follow_all(f, anchored(starts, 0, 0), true));
    if (rules->shift < INFINITY)
        TRY(follow_all(f, anchored(starts, rules->shift, way->count), false));
    double left = starts[0]; /* the last position, at the earliest */
    for (int position = 1; position <= way->count && rules->breaks_after_leaving; position++) {
        for (int index = 0; index < f->breaks->count; index++)
            TRY(follow_from_anchors(f, starts, index, position, left));
        const piece *next = piece_from(way->net, &way->roads[position - 1], left);
        if (next < end_of(way->net, &way->roads[position - 1]))
            left = greater(left, next->soonest);
    }
    return TDTSP_OK;
}

tdtsp_status find_pivots(journey way, order_labels *labels, double first, double last,
                         times *pivots) {
    way.breaks = breaks_for(way.net->problem, first, last);
    follower f = {&way, &way.breaks, labels, true, pivots, .fits = true};
    pivots->count = 0;
    mark(&f, first);
    mark(&f, last);
    const tdtsp_status status =
        way.care >= WITHOUT_PIVOTS ? TDTSP_OK : follow_from_everywhere(&f, (double[]){first, last});
    FREE_ALL(f.open.at, f.travel.at, f.scratch.at);
    labels->cut_short |= way.care >= WITHOUT_PIVOTS;
    TRY(f.fits ? status : TDTSP_NO_MEMORY);
    tidy(pivots, first, last, way.net->grid);
    return TDTSP_OK;
}
