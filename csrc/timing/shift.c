/* The shift ties the finish to the start, and so may the breaks, so this branches on the start. A
 * range of starts is bounded by the timing that leaves from its first, ends a shift after its last,
 * and takes each break when any of them could. Narrow ranges are split only at pivots, of which
 * there are finitely many. */
#include "timing/shift.h"

#include "timing/pivots.h"

enum { HALVINGS = 7, ROUGH_HALVINGS = 2 };
/* Of labelling, after which a search that is not exact keeps the timing that it has. */
static const double MOST_HASTY_STEPS = 1.5e7, MOST_HASTY_CHORES = 2e8;

/* A range of starts, and a bound on its timings; the cost is infinity if it is dealt with.
 */
typedef struct {
    double first, last;
    double cost, start, finish;
    const double *pivots; /* NULL, or the only starts in it that need be tried */
    size_t count;
} starts;

typedef struct {
    order_labels *labels;
    journey way;
    double shift, cutoff;
    timing trial, *best;
    times pivots;
} brancher;

static double finish_of(const brancher *b, const timing *of) {
    return of->departures[b->way.count];
}

static bool is_promising(const brancher *b, const starts *range) {
    const timing *best = b->best;
    if (range->cost > b->cutoff)
        return false;
    if (isinf(range->cost) || isinf(best->cost))
        return range->cost < best->cost;
    return range->cost < best->cost - best->tie ||
           (range->cost <= best->cost + best->tie &&
            range->finish < finish_of(b, best) - b->way.net->tolerance);
}

/* Bound a range, and keep the bounding timing if it keeps the rules and is the best so far. */
static tdtsp_status probe(brancher *b, starts *range) {
    if (b->way.care == EXACT)
        TRY(check_watch(b->labels->builder.timer, 0));
    b->way.first_start = range->first;
    b->way.deadline = range->last + b->shift;
    b->way.breaks = breaks_for(b->way.net->problem, range->first, range->last);
    range->cost = INFINITY;
    const tdtsp_status status = time_journey(b->labels, b->way, &b->trial);
    if (status != TDTSP_OK)
        return status == TDTSP_INFEASIBLE ? TDTSP_OK : status;
    range->cost = b->trial.cost;
    range->finish = finish_of(b, &b->trial);
    const double start = range->start = b->trial.departures[0];
    if (range->first < range->last && b->way.breaks.rules->breaks_after_leaving)
        return is_promising(b, range) ? probe(b, &(starts){.first = start, .last = start})
                                      : TDTSP_OK;
    if (range->first < range->last && range->finish - start - b->shift > b->way.net->tolerance)
        return TDTSP_OK;
    if (is_promising(b, range)) {
        memcpy(b->best->departures, b->trial.departures,
               (size_t)(b->way.count + 1) * sizeof(double));
        for (int index = 0; index < b->way.breaks.count; index++)
            b->best->on_road[index] = b->trial.on_road[index];
        b->best->cost = b->trial.cost;
        b->best->tie = b->trial.tie;
    }
    range->cost = INFINITY;
    return TDTSP_OK;
}

static starts starts_at(const double *pivots, size_t count) {
    return (starts){pivots[0], pivots[count - 1], .pivots = pivots, .count = count};
}

static tdtsp_status explore(brancher *b, starts range, int halvings) {
    const envelope *done = &b->labels->builder;
    if (!is_promising(b, &range))
        return TDTSP_OK;
    if (b->way.care != EXACT && isfinite(b->best->cost) &&
        (done->steps > MOST_HASTY_STEPS || done->chores > MOST_HASTY_CHORES)) {
        b->labels->cut_short = true;
        return TDTSP_OK;
    }
    const bool grid = b->way.net->grid;
    if (!range.pivots && halvings == 0) {
        TRY(find_pivots(b->way, b->labels, range.first, range.last, &b->pivots));
        range = starts_at(b->pivots.at, b->pivots.count);
    }
    starts halves[2];
    if (range.pivots) {
        halves[0] = starts_at(range.pivots, (range.count + 1) / 2);
        halves[1] = starts_at(range.pivots + range.count / 2, (range.count + 1) / 2);
    } else {
        const double middle = (range.first + range.last) / 2;
        halves[0] = (starts){.first = range.first, .last = grid ? floor(middle) : middle};
        halves[1] = (starts){.first = halves[0].last + grid, .last = range.last};
    }
    TRY(probe(b, &halves[0]));
    TRY(probe(b, &halves[1]));
    const bool second_first = halves[1].cost < halves[0].cost;
    TRY(explore(b, halves[second_first], halvings - 1));
    return explore(b, halves[!second_first], halvings - 1);
}

static tdtsp_status branch(brancher *b) {
    const journey *way = &b->way;
    starts all = {.first = greater(earliest_ready(way->net->problem, 0), way->first_start),
                  .last = INFINITY};
    TRY(probe(b, &all));
    if (isinf(all.cost))
        return TDTSP_OK;
    all.last = end_of(way->net, way->roads)[-1].to;
    /* Often a later start costs no more; and if it does, one of these is a good first guess. */
    const double guesses[] = {greater(all.finish - b->shift, all.start), all.start};
    for (int k = 0; k < 2 && guesses[0] > guesses[1] && is_promising(b, &all); k++)
        TRY(probe(b, &(starts){.first = guesses[k], .last = guesses[k]}));
    if (way->care != ROUGH)
        return explore(b, all, HALVINGS);
    if (guesses[0] > guesses[1]) {
        all.first = guesses[1];
        all.last = guesses[0];
    }
    return explore(b, all, ROUGH_HALVINGS);
}

tdtsp_status time_within_shift(order_labels *labels, const journey *way, double cutoff,
                               timing *best) {
    const tdtsp_problem *problem = way->net->problem;
    brancher b = {labels, *way, problem->rules.shift, cutoff, .best = best};
    b.way.breaks = breaks_for(problem, 0, 0);
    if (!is_tied_to_start(&problem->rules))
        return time_journey(labels, b.way, best);
    best->cost = INFINITY;
    b.trial.departures = allocate((size_t)way->count + 1, sizeof(double));
    b.trial.on_road = allocate((size_t)problem->rules.break_count, sizeof(int32_t));
    const tdtsp_status status =
        b.trial.departures && b.trial.on_road ? branch(&b) : TDTSP_NO_MEMORY;
    FREE_ALL(b.trial.departures, b.trial.on_road, b.pivots.at);
    return status == TDTSP_OK && isinf(best->cost) ? TDTSP_INFEASIBLE : status;
}
