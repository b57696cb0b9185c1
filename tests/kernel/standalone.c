/* Tests the kernel without Python, for platforms that are only emulated here; see .ci/cross.
 * It prints each optimum's bits, which must be the same on every platform. */
#include "day.h"

#include <inttypes.h>

enum { FEW_STOPS = 7, MORE_STOPS = 12, SEEDS = 2 };

static bool agree(double first, double second) {
    return fabs(first - second) <= 1e-9 * first;
}

static double cost_of(const tdtsp_network *net, const int32_t *order) {
    tdtsp_timing timing = {.departures = (double[MOST_NODES]){0}};
    const tdtsp_status status =
        tdtsp_schedule(net, order, -INFINITY, INFINITY, &ALONE, NULL, &timing);
    return status == TDTSP_OK ? timing.cost : INFINITY;
}

/* The least cost over all arrangements of the positions from `first` to before `sink`. */
static double exhaustive(const tdtsp_network *net, int32_t *order, int first, int sink) {
    double least = first == sink ? cost_of(net, order) : INFINITY;
    for (int k = first; k < sink; k++) {
        const int32_t chosen = order[k];
        order[k] = order[first];
        order[first] = chosen;
        least = lesser(least, exhaustive(net, order, first + 1, sink));
        order[first] = order[k];
        order[k] = chosen;
    }
    return least;
}

static double labelled(const tdtsp_network *net, tdtsp_relaxation *bounds, double cutoff,
                       const tdtsp_limits *limits) {
    const tdtsp_beam beam = {.width = 1 << 20, .exact = true, .cutoff = cutoff};
    int32_t order[MOST_NODES];
    tdtsp_labelling_outcome found;
    REQUIRE(tdtsp_label(net, bounds, &beam, limits, order, &found) == TDTSP_OK);
    REQUIRE(agree(found.cost, cost_of(net, order)));
    return found.cost;
}

/* The relaxation changes the rounding mode on several threads, and must lose no tour by it. */
static void test_bounds(const tdtsp_problem *problem, const tdtsp_network *net, double optimum) {
    const double cutoff = 1.001 * optimum;
    double bound;
    tdtsp_relaxation *bounds = ascended(net, problem, 3, 20, 3, &bound);
    REQUIRE(bound > 0.7 * optimum && bound <= optimum);
    REQUIRE(agree(optimum, labelled(net, bounds, cutoff, &TOGETHER)));
    tdtsp_relaxation_free(bounds);
}

static void test_tours(const tdtsp_problem *problem, const tdtsp_network *net, double optimum) {
    int32_t order[MOST_NODES];
    const double cost = search_tours(problem, order);
    REQUIRE(cost < 1.2 * optimum && cost_of(net, order) <= cost + 1e-6);
}

static void test_day(int stops, uint64_t seed) {
    static day d;
    tdtsp_network *whole, *net;
    draw_day(&d, stops, seed);
    REQUIRE(tdtsp_compile(&d.problem, NULL, &ALONE, &whole) == TDTSP_OK);
    const tdtsp_part all = {.cutoff = INFINITY, .first_start = -INFINITY, .last_start = INFINITY};
    REQUIRE(tdtsp_tighten(whole, &all, &ALONE, &net) == TDTSP_OK);
    const double optimum = labelled(net, NULL, INFINITY, &ALONE);
    REQUIRE(agree(optimum, labelled(net, NULL, INFINITY, &TOGETHER)));
    if (stops <= FEW_STOPS) {
        int32_t order[MOST_NODES];
        for (int node = 0; node <= stops; node++)
            order[node] = node;
        REQUIRE(agree(optimum, exhaustive(whole, order, 1, stops)));
    }
    test_bounds(&d.problem, net, optimum);
    test_tours(&d.problem, whole, optimum);
    uint64_t bits;
    memcpy(&bits, &optimum, sizeof bits);
    printf("%d stops, seed %" PRIu64 ": %016" PRIx64 "\n", stops, seed, bits);
    tdtsp_network_free(net);
    tdtsp_network_free(whole);
}

/* Each job waits for all the others, which only jobs that run at once can do. */
static void meet(void *context, int index) {
    shared_number *arrived = context;
    const double deadline = seconds_now() + 60;
    REQUIRE(index < THREADS && add_to_shared(arrived, 1) < THREADS);
    while (read_shared(arrived) < THREADS) {
        REQUIRE(seconds_now() < deadline);
        yield_core();
    }
}

static void test_threads_and_clock(void) {
    shared_number arrived = {0};
    const double began = seconds_now();
    run_in_parallel(meet, &arrived, THREADS);
    REQUIRE(read_shared(&arrived) == THREADS && seconds_now() > began);
}

int main(void) {
    test_threads_and_clock();
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        test_day(FEW_STOPS, seed);
        test_day(MORE_STOPS, seed);
    }
    return 0;
}
