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

#endif
