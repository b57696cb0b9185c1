#include "tours/annealer.h"

/* A run takes so many steps for each pair of nodes, up to a size from which distant parts of a tour
 * no longer bear on each other. Runs grow longer, since short ones have then been tried. */
static const double STEPS_PER_PAIR = 150, MOST_PAIRED_NODES = 1000, RUN_GROWTH = 0.3;
/* With times or rules, a kick takes more steps, and it takes a higher temperature to reorder
 * districts. */
static const double LONGER_WITH_RULES = 4, WARMER_WITH_RULES = 2;
static const double MENDING_RUN = 0.5; /* the length of a run from an order that is good already */

/* The temperature is the mean loss that is accepted, in short trips. The first run is cool, to be
 * good soon.
 */
static const double FIRST_RUN_TEMPERATURE = 0.3, FRESH_TEMPERATURE = 1.5, CROSS_TEMPERATURE = 0.5,
                    LAST_TEMPERATURE = 0.1;
static const double PRIZE_TEMPERATURE =
    0.3; /* this share of a skip cost may stand in for a short trip */
enum { FIRST_FRESH_RUNS = 2 };
static const double FRESH_SHARE =
    0.1; /* of later runs, so that the pool does not lose its diversity */

/* The penalty is in a short trip's cost for its time. It is steered by the kept routes. */
static const double FIRST_PENALTY = 10, LEAST_PENALTY = 0.2, PENALTY_RANGE = 1e4;
/* A high one freezes the search, so it falls as fast as it rises, and few routes need be on time.
 */
static const double ON_TIME_SHARE = 0.15, PENALTY_LEAP = 1.4, PENALTY_RISE = 1.2;
enum { JUDGED_PER_CHANGE = 12 };

/* The penalty tells what time is worth, and the surrogate's weight is a share of that. It is
 * capped, in short trips and in skip costs, and fades in the last part of a run. */
static const double LEAST_SURROGATE_WEIGHT = 0.02, WEIGHT_BY_PENALTY = 0.3, FADING_PART = 0.25;
static const double MOST_SURROGATE_WEIGHT = 0.4, MOST_WEIGHT_BY_PRIZE = 0.15;
enum { RUNS_PER_TRUE_GAPS = 4 }; /* one in so many waits for a later window, however long */

/* Planning holds gets between these shares of the steps. It has helped if it saves so many trips.
 */
static const double LEAST_PLANNING = 0.02, MOST_PLANNING = 0.3, WORTH_PLANNING = 0.2;
static const double MORE_PLANNING = 1.5, LESS_PLANNING = 0.9;
enum { STEPS_PER_JUDGEMENT = 20 };

static double fair_penalty(const surrogate *proxy) {
    return proxy->trip_cost / proxy->trip_time;
}

tdtsp_status init_annealer(annealer *a, const surrogate *proxy, uint64_t seed, watch *timer) {
    *a = (annealer){.random = seed,
                    .order = allocate((size_t)proxy->nodes, sizeof(int32_t)),
                    .place = allocate((size_t)proxy->nodes, sizeof(int32_t))};
    TRY(open_cache(&a->cache, proxy->problem, timer));
    const bool fits = a->order && a->place && init_route(&a->now, proxy, &a->cache) &&
                      init_route(&a->kept, proxy, &a->cache) && init_descent(&a->search, &a->now) &&
                      init_rebuilder(&a->builder, &a->search, &a->random) &&
                      init_hold_planner(&a->planner, proxy) &&
                      init_plan(&a->best, proxy->problem) &&
                      init_pool(&a->finished, proxy->problem);
    a->now.penalty = a->kept.penalty =
        greater(FIRST_PENALTY * fair_penalty(proxy), proxy->prize / proxy->trip_time);
    a->now.surrogate_weight = a->kept.surrogate_weight = LEAST_SURROGATE_WEIGHT;
    return fits ? TDTSP_OK : TDTSP_NO_MEMORY;
}

void free_annealer(annealer *a) {
    close_cache(&a->cache);
    free_route(&a->now);
    free_route(&a->kept);
    free_descent(&a->search);
    free_rebuilder(&a->builder);
    free_hold_planner(&a->planner);
    free_plan(&a->best);
    free_pool(&a->finished);
    FREE_ALL(a->order, a->place);
}

static void begin_run(annealer *a, double length, double temperature) {
    if (a->best.timing.cost < INFINITY)
        add_to_pool(&a->finished, &a->best);
    a->best.timing.cost = INFINITY;
    a->has_kept = false;
    const double nodes = a->now.proxy->nodes;
    if (a->runs && a->now.proxy->has_rules) {
        length *= LONGER_WITH_RULES;
        temperature *= WARMER_WITH_RULES;
    }
    a->run_steps = (uint64_t)(length * STEPS_PER_PAIR * nodes * lesser(nodes, MOST_PAIRED_NODES) *
                              sqrt(1 + a->runs * RUN_GROWTH));
    a->temperature = temperature;
    a->next_planning = a->builder.missing = 0;
    a->runs++;
    a->now.warps_into_gaps = a->kept.warps_into_gaps = a->runs % RUNS_PER_TRUE_GAPS != 0;
}

static void forget_arcs(annealer *a) {
    clear_cache(&a->cache);
    connect_legs(&a->now, 0, a->now.count - 2);
    connect_legs(&a->kept, 0, a->kept.count - 2);
    a->own_bytes = a->cache.net.pieces.count * sizeof(piece);
}

/* After the cache has overflowed, go on with only the arcs in use. False if it had not, or if even
 * those are too many. */
static bool make_room(annealer *a) {
    if (!forgive_overflow(&a->cache))
        return false;
    if (!a->has_kept)
        a->kept.count = a->kept.changed_from = 0;
    forget_arcs(a);
    retime(&a->now, 0);
    if (a->has_kept)
        retime(&a->kept, 0);
    return !a->cache.failed;
}

void start_from(annealer *a, const int32_t *order) {
    begin_run(a, MENDING_RUN, LAST_TEMPERATURE);
    load_route(&a->now, order, NULL);
    make_room(a);
    plan_holds(&a->planner, &a->now);
    if (is_on_time(&a->now))
        record_plan(&a->best, &a->now);
    unsettle_all(&a->search);
}

/* The first start is as early as can be. Later ones are drawn, since traffic differs, and since a
 * shift may not reach from the earliest to a late window. */
static double draw_start(annealer *a, const pool *elite) {
    const surrogate *proxy = a->now.proxy;
    const node_summary *source = &proxy->at[0];
    const double end = lesser(proxy->day, proxy->at[proxy->nodes - 1].closes);
    const double shift = proxy->problem->rules.shift;
    if (source->closes <= source->opens)
        return 0;
    if (!elite->count && a->runs && shift < end)
        return clamp(random_share(&a->random) * (end - shift), source->opens, source->closes);
    if (!elite->count)
        return 0;
    load_route(&a->now, elite->plans->order, elite->plans->holds);
    const double start = shifted_start(&a->now, 0);
    if (start <= source->opens)
        return start;
    const double latest = greater(end - (totals(&a->now)->at.time - start), start);
    const double anywhere = random_share(&a->random) * latest, part = random_share(&a->random);
    return shifted_start(&a->now, (anywhere - start) * part * part); /* mostly near the best */
}

static void start_afresh(annealer *a, const pool *elite) {
    const double start = draw_start(a, elite);
    begin_run(a, 1, a->runs ? FRESH_TEMPERATURE : FIRST_RUN_TEMPERATURE);
    remove_all(&a->builder, a->cache.net.grid ? floor(start) : start);
}

static void start_next_run(annealer *a, const pool *elite) {
    if (elite->count < 2 || a->runs < FIRST_FRESH_RUNS || random_share(&a->random) < FRESH_SHARE) {
        start_afresh(a, elite);
        return;
    }
    const int host =
        lesser_int(random_below(&a->random, elite->count), random_below(&a->random, elite->count));
    const int donor = (host + 1 + random_below(&a->random, elite->count - 1)) % elite->count;
    const plan *base = &elite->plans[host];
    const bool crossed = cross_orders(a->now.proxy, base->order, elite->plans[donor].order,
                                      &a->random, a->place, a->order);
    begin_run(a, crossed ? MENDING_RUN : 1, crossed ? CROSS_TEMPERATURE : FRESH_TEMPERATURE);
    load_route(&a->now, crossed ? a->order : base->order, base->holds);
    remove_misplaced(&a->builder);
    unsettle_all(&a->search);
}

static double share_of_run(const annealer *a) {
    return (double)(a->cache.steps - a->run_start) / (double)a->run_steps;
}

/* The mean skip cost of the nodes that are left out, unless that is untypically high; or 0. */
static double prize_at_stake(const route *r) {
    const int left_out = r->proxy->nodes - r->count;
    return left_out ? lesser(r->skipped / left_out, r->proxy->prize) : 0;
}

static void adapt_surrogate_weight(annealer *a, double worth_of_time) {
    const surrogate *proxy = a->now.proxy;
    const double most =
        MOST_SURROGATE_WEIGHT + MOST_WEIGHT_BY_PRIZE * prize_at_stake(&a->now) / proxy->trip_cost;
    const double wanted = lesser(WEIGHT_BY_PENALTY * worth_of_time / fair_penalty(proxy), most);
    const double left = a->has_kept ? clamp((1 - share_of_run(a)) / FADING_PART, 0, 1) : 1;
    a->now.surrogate_weight = a->kept.surrogate_weight = LEAST_SURROGATE_WEIGHT + left * wanted;
}

/* Keep the search at the edge of being on time. The routes that are given up say nothing of that,
 * since most are late at any penalty. */
static void adapt_penalty(annealer *a) {
    a->on_time += is_on_time(a->has_kept ? &a->kept : &a->now);
    if (++a->judged < JUDGED_PER_CHANGE)
        return;
    const double fair = fair_penalty(a->now.proxy);
    double factor = a->on_time < ON_TIME_SHARE * a->judged ? PENALTY_RISE : 1 / PENALTY_RISE;
    if (a->on_time == 0 || a->on_time == a->judged)
        factor = a->on_time ? 1 / PENALTY_LEAP : PENALTY_LEAP;
    const double least = LEAST_PENALTY * fair + a->now.proxy->problem->weights.clock;
    const double most = PENALTY_RANGE * (least + a->now.proxy->prize / a->now.proxy->trip_time);
    a->now.penalty = a->kept.penalty = clamp(factor * a->now.penalty, least, most);
    a->on_time = a->judged = 0;
    adapt_surrogate_weight(a, a->now.penalty - least);
}

static void keep_if_best(annealer *a, const route *r) {
    if (is_on_time(r) && cost_of(r) < a->best.timing.cost && !a->cache.failed)
        record_plan(&a->best, r);
}

/* Holds are planned the more often, the more that helps. */
static void replan(annealer *a) {
    const uint64_t started = a->cache.steps;
    const double before = value_of(&a->now);
    plan_holds(&a->planner, &a->now);
    keep_if_best(a, &a->now);
    const bool helped = before - value_of(&a->now) > WORTH_PLANNING * a->now.proxy->trip_cost;
    a->planning_share = clamp(a->planning_share * (helped ? MORE_PLANNING : LESS_PLANNING),
                              LEAST_PLANNING, MOST_PLANNING);
    a->next_planning = started + (uint64_t)((double)(a->cache.steps - started) / a->planning_share);
}

/* Where stops are left out, every other run is hot enough to swap one for a less worthy one. */
static double unit_of_temperature(const annealer *a) {
    const double prize = a->runs % 2 == 0 ? prize_at_stake(&a->now) : 0;
    return greater(value_of_trip(&a->now), PRIZE_TEMPERATURE * prize);
}

/* At a local optimum: keep it or go back, as in simulated annealing. */
static void judge(annealer *a) {
    route *now = &a->now;
    nudge_start(now);
    if (a->cache.steps >= a->next_planning && random_below(&a->random, 2))
        replan(a); /* it may be the better one, given its own holds */
    keep_if_best(a, now);
    adapt_penalty(a);
    if (!a->has_kept)
        a->run_start = a->kicks.started = a->cache.steps;
    const double temperature =
        a->temperature * pow(LAST_TEMPERATURE / a->temperature, share_of_run(a));
    const double leeway = -temperature * unit_of_temperature(a) * log(random_share(&a->random));
    if (a->has_kept && value_of(now) > value_of(&a->kept) + leeway)
        copy_route(now, &a->kept);
    if (a->cache.steps >= a->next_planning)
        replan(a);
    copy_route(&a->kept, now);
    a->has_kept = true;
}

static void end_run(annealer *a) {
    a->run_steps = 0;
    if (a->best.timing.cost == INFINITY)
        return;
    load_route(&a->now, a->best.order, a->best.holds);
    plan_holds(&a->planner, &a->now);
    keep_if_best(a, &a->now);
}

static void search_on(annealer *a, const pool *elite, uint64_t last_step, size_t room) {
    while (a->cache.steps < last_step && !a->cache.failed && !a->cache.halted) {
        if (a->cache.net.pieces.count * sizeof(piece) > room + a->own_bytes)
            forget_arcs(a);
        if (a->run_steps == 0)
            start_next_run(a, elite);
        if (a->builder.missing) {
            reinsert(&a->builder, last_step);
            if (a->builder.missing)
                return;
            if (a->has_kept)
                spare_descent(&a->search, &a->kept);
        }
        descend(&a->search, last_step);
        if (a->search.waiting) {
            keep_if_best(a, &a->now);
            return;
        }
        judge(a);
        a->cache.steps += STEPS_PER_JUDGEMENT;
        if (share_of_run(a) < 1 && (a->now.count > 3 || a->now.proxy->optional.count))
            kick(&a->kicks, &a->builder);
        else
            end_run(a);
    }
}

void anneal(annealer *a, const pool *elite, uint64_t last_step, size_t room) {
    do
        search_on(a, elite, last_step, room);
    while (make_room(a));
}

void recount_broken(annealer *a) {
    a->now.broken = a->now.count ? count_broken(&a->now, NULL) : 0;
    a->kept.broken = a->has_kept ? count_broken(&a->kept, NULL) : 0;
}
