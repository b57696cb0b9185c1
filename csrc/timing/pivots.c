#include "timing/pivots.h"

#include "network/compile.h"

/* Each way to place the breaks is a thread of its own, so they can be millions. */
enum { MOST_HASTY_THREADS = 5000 };

/* A range of starts, over which a time at some position is linear as long as nobody waits. */
typedef struct {
    double starts[2], times[2];
    int position;
    int last_break; /* the one that was passed last; each is passed once, in order */
} thread;

typedef struct {
    const journey *way;
    const tdtsp_rules *rules;
    order_labels *labels;
    bool forward; /* from the start; otherwise back from the finish */
    times *pivots;
    LIST(thread) open;
    bool fits;
} follower;

static void mark(follower *f, double start) {
    f->fits = f->fits && APPEND(*f->pivots, start);
}

/* The value at x of the line through two points. */
static double between(const double xs[2], const double ys[2], double x) {
    return x == xs[1] ? ys[1] : ys[0] + (ys[1] - ys[0]) * ((x - xs[0]) / (xs[1] - xs[0]));
}

static bool misses(const follower *f, thread t, double low, double high) {
    const double tolerance = f->way->net->tolerance;
    return lesser(t.times[0], t.times[1]) > high + tolerance ||
           greater(t.times[0], t.times[1]) < low - tolerance;
}

/* Follow a thread over a linear step in time, and mark where it begins and ends to fit. */
static void follow(follower *f, thread t, const double before[2], const double after[2]) {
    const double *near = f->forward ? before : after, *far = f->forward ? after : before;
    const double low = lesser(near[0], near[1]), high = greater(near[0], near[1]);
    if (misses(f, t, low, high))
        return;
    thread next = t;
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

static void follow_piece(follower *f, thread t, const piece *p) {
    follow(f, t, (double[]){p->from, p->to}, (double[]){p->ready, ready_at(p, p->to)});
}

static void follow_breaks(follower *f, thread t) {
    const int step = f->forward ? 1 : -1;
    for (t.last_break += step; t.last_break >= 0 && t.last_break < f->rules->break_count;
         t.last_break += step) {
        const tdtsp_break *rest = &f->rules->breaks[t.last_break];
        follow(f, t, (double[]){rest->earliest, rest->latest},
               (double[]){rest->earliest + rest->duration, rest->latest + rest->duration});
    }
}

static tdtsp_status follow_arc(follower *f, thread t) {
    const passage over = passage_at(f->way, f->forward ? t.position : t.position - 1);
    t.position += f->forward ? 1 : -1;
    bool may_idle = false;
    for (const piece *p = begin_of(over.net, over.road); p < end_of(over.net, over.road); p++) {
        follow_piece(f, t, p);
        may_idle |= p->ready_slope == 0 &&
                    !(f->forward ? misses(f, t, p->from, p->to) : misses(f, t, p->ready, p->ready));
    }
    break_room *room = &f->labels->room;
    const piece *from = begin_of(over.net, over.road);
    for (int index = 0; may_idle && index < f->rules->break_count; index++) {
        room->idlings.count = 0;
        from = add_idlings(room, over, index, from);
        for (size_t k = 0; k < room->idlings.count; k++) {
            const size_t open = f->open.count;
            follow_piece(f, t, &room->idlings.at[k].part);
            f->open.count = open; /* its whole piece is followed already */
        }
        TRY(heed_limits(f->labels, 1 + (size_t)(end_of(over.net, over.road) - from)));
    }
    return heed_limits(f->labels, over.road->count);
}

static tdtsp_status follow_all(follower *f, thread first) {
    f->fits = f->fits && APPEND(f->open, first);
    const size_t held = f->labels->held;
    for (size_t followed = 1; f->open.count && f->fits; followed++) {
        if (f->way->care == HASTY && followed > MOST_HASTY_THREADS) {
            f->labels->cut_short = true;
            break;
        }
        f->labels->held = held + LIST_BYTES(f->open) + LIST_BYTES(*f->pivots);
        TRY(heed_limits(f->labels, (size_t)f->rules->break_count));
        const thread t = f->open.at[--f->open.count];
        follow_breaks(f, t);
        if (t.position != (f->forward ? f->way->count : 0)) {
            TRY(follow_arc(f, t));
        } else if (f->forward) {
            const double lengths[] = {t.times[0] - t.starts[0], t.times[1] - t.starts[1]};
            if ((lengths[0] < f->rules->shift) != (lengths[1] < f->rules->shift))
                mark(f, between(lengths, t.starts, f->rules->shift));
        }
    }
    f->open.count = 0;
    f->labels->held = held;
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

static tdtsp_status follow_from_both_ends(follower *f, double first, double last) {
    const tdtsp_problem *problem = f->way->net->problem;
    const double shift = f->rules->shift;
    double rested = earliest_ready(problem, 0);
    for (int index = 0; index < f->rules->break_count; index++) {
        mark(f, rested = end_of_break(problem, index, rested));
        mark(f, f->rules->breaks[index].latest - shift);
    }
    TRY(follow_all(f, (thread){{first, last}, {first, last}, 0, -1}));
    f->forward = false;
    return follow_all(
        f, (thread){
               {first, last}, {first + shift, last + shift}, f->way->count, f->rules->break_count});
}

tdtsp_status find_pivots(const journey *way, order_labels *labels, double first, double last,
                         times *pivots) {
    follower f = {way, &way->net->problem->rules, labels, true, pivots, .fits = true};
    pivots->count = 0;
    mark(&f, first);
    mark(&f, last);
    const tdtsp_status status =
        way->care >= SKETCHY ? TDTSP_OK : follow_from_both_ends(&f, first, last);
    free(f.open.at);
    labels->cut_short |= way->care >= SKETCHY;
    TRY(f.fits ? status : TDTSP_NO_MEMORY);
    tidy(pivots, first, last, way->net->grid);
    return TDTSP_OK;
}
