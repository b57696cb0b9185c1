/* Runs every threaded job of the kernel on several threads, for ThreadSanitizer; see races.sh.
 *
 * Small problems are not worth a second thread, so the linker leads the calls that start threads
 * through this file. The argument is the number of jobs that must have had more than one. */
#include "day.h"
#include "support/team.h"

enum { MOST_JOBS = 64, MANY_STOPS = MOST_NODES - 1, SOME_STOPS = 30 };

typedef void any_job(void);
typedef void parallel_job(void *context, int index);
typedef void team_job(void *context, int index, int count);

static any_job *shared_jobs[MOST_JOBS];
static int shared_job_count;

static void note_job(any_job *job, int threads) {
    if (threads < 2)
        return;
    for (int k = 0; k < shared_job_count; k++)
        if (shared_jobs[k] == job)
            return;
    REQUIRE(shared_job_count < MOST_JOBS);
    shared_jobs[shared_job_count++] = job;
}

void __real_run_in_parallel(parallel_job *job, void *context, int count);
void __real_run_together(team_job *job, void *context, int wanted);
void __real_share_job(team *own, parallel_job *job, void *context, int count);

void __wrap_run_in_parallel(parallel_job *job, void *context, int count) {
    note_job((any_job *)job, count);
    __real_run_in_parallel(job, context, count);
}

void __wrap_run_together(team_job *job, void *context, int wanted) {
    note_job((any_job *)job, wanted);
    __real_run_together(job, context, wanted);
}

void __wrap_share_job(team *own, parallel_job *job, void *context, int count) {
    note_job((any_job *)job, own->helpers + 1);
    __real_share_job(own, job, context, count);
}

/* Optional stops, a load, a break and a shift, each of which takes its own paths. */
static void add_rules(day *d) {
    static double skip_cost[MOST_NODES], loads[MOST_NODES], capacity = 4;
    static tdtsp_break lunch;
    const double length = d->problem.horizon;
    for (int node = 0; node < d->problem.nodes; node++) {
        const bool is_depot = node % d->problem.stops == 0;
        skip_cost[node] = is_depot || node % 3 ? INFINITY : 12;
        loads[node] = is_depot ? 2 * (node == 0) : node % 6 == 1 ? 1 : node % 6 == 2 ? -1 : 0;
    }
    lunch = (tdtsp_break){0.2 * length, 0.3 * length, .duration = 10};
    d->problem.rules =
        (tdtsp_rules){skip_cost, d->zeros,         .goods = 1, loads,
                      &capacity, .break_count = 1, &lunch,     .shift = 0.6 * length};
}

static bool after_some_polls(void *polls_left) {
    return --*(int *)polls_left < 0;
}

/* A thread that meets a limit must tell the others. */
static void meet_limits(const tdtsp_network *net, tdtsp_relaxation *bounds) {
    const tdtsp_beam endless = {.width = 1 << 30, .cutoff = INFINITY};
    int32_t order[MOST_NODES];
    tdtsp_labelling_outcome found;
    int polls_left = 3;
    tdtsp_limits stopped = TOGETHER, cramped = TOGETHER;
    stopped.stop_requested = after_some_polls;
    stopped.context = &polls_left;
    cramped.bytes = 1 << 21;
    REQUIRE(tdtsp_label(net, bounds, &endless, &stopped, order, &found) == TDTSP_STOPPED);
    REQUIRE(tdtsp_label(net, bounds, &endless, &cramped, order, &found) == TDTSP_NO_MEMORY);
}

/* Each stop circles with the next, out of the depot's reach. */
static void separate_circles(void) {
    enum { NODES = 50, STOPS = NODES - 2 };
    static int32_t nearest[NODES * NODES];
    static uint8_t heads[NODES * NODES];
    tdtsp_trip trips[STOPS];
    tdtsp_row rows[NODES];
    int32_t count;
    for (int k = 0; k < NODES * NODES; k++)
        nearest[k] = k % NODES;
    for (int k = 0; k < STOPS; k++)
        trips[k] = (tdtsp_trip){k + 1, (k ^ 1) + 1, 0, 0, 1};
    REQUIRE(tdtsp_separate_timed(NODES, nearest, trips, STOPS, 0.5, 1, &TOGETHER, rows, heads,
                                 &count) == TDTSP_OK);
    REQUIRE(count == STOPS);
    for (int k = 0; k < STOPS; k++)
        REQUIRE(rows[k].witness == k + 1 && heads[k * NODES + (k ^ 1) + 1]);
}

static void bound_and_label(const tdtsp_problem *problem, double tour) {
    const tdtsp_part all = {.cutoff = INFINITY, .first_start = -INFINITY, .last_start = INFINITY};
    const tdtsp_beam beam = {.width = 500, .cutoff = 1.2 * tour};
    tdtsp_network *whole, *net, *fixed;
    double bound;
    tdtsp_labelling_outcome found;
    int32_t order[MOST_NODES];
    REQUIRE(tdtsp_compile(problem, NULL, &TOGETHER, &whole) == TDTSP_OK);
    REQUIRE(tdtsp_tighten(whole, &all, &TOGETHER, &net) == TDTSP_OK);
    /* So wide a margin makes the core large enough for two threads. */
    tdtsp_relaxation *bounds = ascended(net, problem, 4, 4, 40, &bound);
    REQUIRE(bound > 0 && bound <= tour);
    REQUIRE(tdtsp_label(net, bounds, &beam, &TOGETHER, order, &found) == TDTSP_OK);
    REQUIRE(tdtsp_label(net, NULL, &beam, &TOGETHER, order, &found) == TDTSP_OK);
    meet_limits(net, bounds);
    REQUIRE(tdtsp_relaxation_fix(bounds, beam.cutoff, &TOGETHER, &fixed) == TDTSP_OK);
    tdtsp_relaxation_free(bounds);
    tdtsp_network_free(fixed);
    tdtsp_network_free(net);
    tdtsp_network_free(whole);
}

int main(int count, char **arguments) {
    static day d;
    int32_t order[MOST_NODES];
    REQUIRE(count == 2);
    separate_circles();
    draw_day(&d, MANY_STOPS, 1);
    search_tours(&d.problem, order);
    draw_day(&d, SOME_STOPS, 2);
    bound_and_label(&d.problem, search_tours(&d.problem, order));
    add_rules(&d);
    bound_and_label(&d.problem, search_tours(&d.problem, order));
    printf("%d of the kernel's %s jobs ran on several threads.\n", shared_job_count, arguments[1]);
    return shared_job_count != atoi(arguments[1]);
}
