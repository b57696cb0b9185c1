/* What the kernel's tests in C share: a random day, and a way to fail. */
#ifndef TDTSP_TESTS_DAY_H
#define TDTSP_TESTS_DAY_H

#include "support/support.h"

#include <stdio.h>

enum { MOST_NODES = 81, PERIODS = 4, THREADS = 3 };

#define REQUIRE(claim)                                                                             \
    ((claim) ? (void)0 : (printf("line %d fails: %s\n", __LINE__, #claim), exit(1)))

static const tdtsp_limits ALONE = {.seconds = INFINITY, .bytes = SIZE_MAX, .threads = 1};
static const tdtsp_limits TOGETHER = {.seconds = INFINITY, .bytes = SIZE_MAX, .threads = THREADS};

/* A closed tour with wide windows, whose travel times change through the day. */
typedef struct {
    tdtsp_problem problem;
    int32_t stop_of[MOST_NODES], offsets[MOST_NODES + 1];
    double times[PERIODS], travel[PERIODS * MOST_NODES * MOST_NODES];
    double opens[MOST_NODES], closes[MOST_NODES], zeros[MOST_NODES], endless[MOST_NODES];
    uint8_t precedes[MOST_NODES * MOST_NODES];
} day;

static inline void draw_day(day *d, int stops, uint64_t seed) {
    const double length = 40.0 * stops;
    memset(d, 0, sizeof *d);
    for (int k = 0; k < PERIODS; k++)
        d->times[k] = k * length / PERIODS;
    for (int k = 0; k < PERIODS * stops * stops; k++)
        d->travel[k] = 5 + 15 * random_share(&seed);
    for (int node = 0; node <= stops; node++) {
        const bool is_depot = node % stops == 0;
        d->stop_of[node] = node % stops;
        d->endless[node] = INFINITY;
        d->offsets[node + 1] = node + 1;
        d->opens[node] = is_depot ? 0 : length / 3 * random_share(&seed);
        d->closes[node] = is_depot ? node * length / stops : d->opens[node] + length / 3;
    }
    d->problem = (tdtsp_problem){
        .nodes = stops + 1,
        .stops = stops,
        .stop_of = d->stop_of,
        .travel = {TDTSP_SLICES, true, PERIODS, d->times, d->travel, .scale = 1},
        .weights = {.travel = 1},
        .window_offsets = d->offsets,
        .opens = d->opens,
        .closes = d->closes,
        .service = d->zeros,
        .due = d->zeros,
        .early_rate = d->zeros,
        .late_rate = d->zeros,
        .rate_offsets = d->offsets,
        .rate_times = d->zeros,
        .rates = d->zeros,
        .precedes = d->precedes,
        .rules = {.skip_cost = d->endless, .visit_cost = d->zeros, .shift = INFINITY},
        .waiting = true,
        .last_start = length,
        .horizon = length,
        .tolerance = 1e-9,
        .clearance = 2e-9,
    };
}

/* Returns the cost of the best order. */
static inline double search_tours(const tdtsp_problem *problem, int32_t *order) {
    tdtsp_tours *tours;
    tdtsp_timing timing = {.departures = (double[MOST_NODES]){0}, .on_road = (int32_t[1]){0}};
    REQUIRE(tdtsp_tours_new(problem, problem->horizon, 0, &TOGETHER, &tours) == TDTSP_OK);
    REQUIRE(tdtsp_tours_run(tours, 0.02, &TOGETHER) == TDTSP_OK);
    tdtsp_tours_describe(tours, order, &timing, &(tdtsp_tours_facts){0});
    REQUIRE(timing.cost < INFINITY && tdtsp_tours_adopt(tours, order, &TOGETHER) == TDTSP_OK);
    REQUIRE(tdtsp_tours_run(tours, 0.01, &TOGETHER) == TDTSP_OK);
    tdtsp_tours_free(tours);
    return timing.cost;
}

/* Ascend with timed cuts, each node remembering the next few. Returns a swept relaxation. */
static inline tdtsp_relaxation *ascended(const tdtsp_network *net, const tdtsp_problem *problem,
                                         int memory, int steps, double margin, double *bound) {
    enum { CUTS_EACH = 2, MOST_ROWS = CUTS_EACH * MOST_NODES };
    static double multipliers[MOST_NODES * (1 + TDTSP_PERIODS) + 1 + MOST_ROWS];
    static double merits[MOST_NODES * MOST_NODES];
    static int32_t memories[MOST_NODES * TDTSP_MOST_MEMORY], nearest[MOST_NODES * MOST_NODES];
    static uint8_t tails[MOST_ROWS * MOST_NODES], heads[MOST_ROWS * MOST_NODES];
    const int nodes = problem->nodes;
    static double centre[sizeof multipliers / sizeof *multipliers];
    int32_t sizes[MOST_NODES] = {0};
    memset(multipliers, 0, sizeof multipliers);
    for (int node = 0; node < nodes; node++) {
        multipliers[node] = 7;
        sizes[node] = node % (nodes - 1) ? memory : 0;
        for (int k = 0; k < TDTSP_MOST_MEMORY; k++)
            memories[node * TDTSP_MOST_MEMORY + k] =
                k < sizes[node] ? 1 + (node + k) % (nodes - 2) : -1;
        for (int k = 0; k < nodes; k++)
            nearest[node * nodes + k] = (node + k) % nodes;
    }
    const tdtsp_resolution resolution = {.bucket_width = 4,
                                         .period_length = problem->horizon / TDTSP_PERIODS};
    const tdtsp_ascent ascent = {.temperature = 0.3,
                                 .margin = margin,
                                 .step_size = 0.5,
                                 .tolerance = 0.1,
                                 .most_steps = 10,
                                 .samples = 2000,
                                 .centre = centre,
                                 .support_width = resolution.bucket_width,
                                 .support_memories = sizes};
    tdtsp_relaxation *r;
    REQUIRE(tdtsp_relaxation_new(net, &resolution, &TOGETHER, &r) == TDTSP_OK);
    REQUIRE(tdtsp_relaxation_remember(r, memories, &TOGETHER) == TDTSP_OK);
    for (int step = 0; step < steps; step++) {
        tdtsp_ascent_outcome outcome;
        REQUIRE(tdtsp_relaxation_sweep(r, step % 2 == 0, 10, multipliers, &TOGETHER, bound) ==
                TDTSP_OK);
        memcpy(centre, multipliers, sizeof centre);
        REQUIRE(tdtsp_relaxation_ascend(r, &ascent, &TOGETHER, multipliers, &outcome) == TDTSP_OK);
        REQUIRE(tdtsp_relaxation_find_cycles(r, 10, merits) == TDTSP_OK);
        if (step != steps / 2)
            continue;
        tdtsp_relaxation_facts facts;
        tdtsp_row rows[MOST_ROWS];
        int32_t count;
        tdtsp_relaxation_describe(r, &facts);
        REQUIRE(tdtsp_separate_timed(nodes, nearest, facts.trips, facts.trip_count, 0.01, CUTS_EACH,
                                     &TOGETHER, rows, heads, &count) == TDTSP_OK);
        for (int k = 0; k < count * nodes; k++)
            tails[k] = !heads[k];
        REQUIRE(tdtsp_relaxation_set_rows(r, count, rows, tails, heads) == TDTSP_OK);
    }
    REQUIRE(tdtsp_relaxation_sweep(r, true, INFINITY, multipliers, &TOGETHER, bound) == TDTSP_OK);
    return r;
}

#endif
