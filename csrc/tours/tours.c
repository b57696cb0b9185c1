/* The tour search: annealers side by side, which share their best orders between rounds. */
#include "tours/annealer.h"
#include "tours/assignment.h"

/* A step is about one arc driven. Rounds are short, so that limits are heard. */
static const double WORK_PER_TOUR_STEP = 1.1e-8, WORK_PER_ROUND = 0.005;
enum { MOST_CACHE_BYTES = 96 << 20, MOST_ASSIGNED_NODES = 1000 };

struct tdtsp_tours {
    surrogate proxy;
    pool elite;
    plan best;
    annealer *annealers;
    int threads;
    uint64_t seed;
    uint64_t last_step; /* of this round */
    size_t room;        /* for each cache */
};

/* A job for each annealer. Only the calling thread may ask whether to stop, so it tells the rest.
 */
typedef struct {
    tdtsp_tours *tours;
    tdtsp_status (*job)(tdtsp_tours *t, int index, watch *timer);
    watch *timer;
    size_t bytes; /* for each cache */
    shared_number done, stopped, failed;
} parallel_job;

static bool is_told_to_stop(void *context) {
    return read_shared(&((parallel_job *)context)->stopped);
}

static bool hears_stop(void *context) {
    parallel_job *all = context;
    if (check_watch(all->timer, 0) != TDTSP_OK)
        write_shared(&all->stopped, true);
    return is_told_to_stop(all);
}

static void do_jobs(void *context, int thread, int threads) {
    parallel_job *all = context;
    const tdtsp_limits limits = {.bytes = all->bytes,
                                 .stop_requested = thread ? is_told_to_stop : hears_stop,
                                 .context = all};
    watch timer = {.limits = &limits, .deadline = all->timer->deadline};
    for (int index = thread; index < all->tours->threads; index += threads)
        if (all->job(all->tours, index, &timer) != TDTSP_OK)
            write_shared(&all->failed, true);
    add_to_shared(&all->done, 1);
    while (thread == 0 && read_shared(&all->done) < threads && !hears_stop(all))
        yield_core();
}

/* Of a thread's memory, a third is for planning holds. */
static size_t cache_share(const tdtsp_tours *t, const tdtsp_limits *limits) {
    const size_t held = surrogate_bytes(&t->proxy);
    return limits->bytes > held ? (limits->bytes - held) / (size_t)t->threads / 3 * 2 : 0;
}

/* After a failure, whichever limit it was. */
static tdtsp_status failure_of(watch *timer) {
    return check_watch(timer, 0) == TDTSP_OK ? TDTSP_NO_MEMORY : TDTSP_STOPPED;
}

static tdtsp_status
run_on_annealers(tdtsp_tours *t, tdtsp_status (*job)(tdtsp_tours *, int, watch *), watch *timer) {
    parallel_job all = {t, job, timer, .bytes = cache_share(t, timer->limits)};
    run_together(do_jobs, &all, lesser_int(t->threads, threads_of(timer->limits)));
    return read_shared(&all.failed) ? failure_of(timer) : TDTSP_OK;
}

static tdtsp_status make_annealer(tdtsp_tours *t, int index, watch *timer) {
    uint64_t seed = t->seed + (uint64_t)index;
    return init_annealer(&t->annealers[index], &t->proxy, next_random(&seed), timer);
}

static bool is_symmetric(const surrogate *proxy) {
    for (int i = 1; i + 1 < proxy->nodes; i++)
        for (int j = 1; j < i; j++)
            if (trip_between(proxy, i, j).cost != trip_between(proxy, j, i).cost)
                return false;
    return true;
}

/* The assignment is close to a tour where trips differ by direction. Elsewhere it is all pairs. */
static tdtsp_status choose_first_neighbours(surrogate *proxy, watch *timer) {
    const bool assigns =
        proxy->is_plain && proxy->nodes <= MOST_ASSIGNED_NODES && !is_symmetric(proxy);
    double *reduced_costs = assigns ? reduce_by_assignment(proxy) : NULL;
    const tdtsp_status status = rank_neighbours(proxy, reduced_costs, timer);
    free(reduced_costs);
    return status;
}

tdtsp_status tdtsp_tours_new(const tdtsp_problem *problem, double day, uint64_t seed,
                             const tdtsp_limits *limits, tdtsp_tours **tours) {
    tdtsp_tours *t = allocate(1, sizeof *t);
    if (!t)
        return TDTSP_NO_MEMORY;
    t->seed = seed;
    t->threads = threads_of(limits);
    t->annealers = allocate((size_t)t->threads, sizeof(annealer));
    const bool fits = t->annealers && init_pool(&t->elite, problem) && init_plan(&t->best, problem);
    watch timer = start_watch(limits);
    tdtsp_status status = fits ? build_surrogate(&t->proxy, problem, day, &timer) : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK)
        status = choose_first_neighbours(&t->proxy, &timer);
    if (status == TDTSP_OK)
        status = run_on_annealers(t, make_annealer, &timer);
    if (status == TDTSP_OK)
        *tours = t;
    else
        tdtsp_tours_free(t);
    return status;
}

void tdtsp_tours_free(tdtsp_tours *t) {
    if (!t)
        return;
    for (int k = 0; t->annealers && k < t->threads; k++)
        free_annealer(&t->annealers[k]);
    free_surrogate(&t->proxy);
    free_pool(&t->elite);
    free_plan(&t->best);
    FREE_ALL(t->annealers, t);
}

static void keep_if_better(tdtsp_tours *t, const plan *found) {
    if (found->timing.cost < t->best.timing.cost)
        copy_plan(&t->best, found, t->proxy.problem);
}

static tdtsp_status collect(tdtsp_tours *t) {
    bool failed = false;
    for (annealer *a = t->annealers; a < t->annealers + t->threads; a++) {
        for (int k = 0; k < a->finished.count; k++) {
            keep_if_better(t, &a->finished.plans[k]);
            add_to_pool(&t->elite, &a->finished.plans[k]);
        }
        a->finished.count = 0;
        keep_if_better(t, &a->best);
        failed |= a->cache.failed;
    }
    for (annealer *a = t->annealers; a < t->annealers + t->threads && failed; a++)
        abandon_cache(&a->cache);
    return failed ? TDTSP_NO_MEMORY : TDTSP_OK;
}

static tdtsp_status run_round(tdtsp_tours *t, int index, watch *timer) {
    limit_cache(&t->annealers[index].cache, timer);
    anneal(&t->annealers[index], &t->elite, t->last_step, t->room);
    return TDTSP_OK;
}

tdtsp_status tdtsp_tours_run(tdtsp_tours *t, double work, const tdtsp_limits *limits) {
    watch timer = start_watch(limits);
    const size_t held = surrogate_bytes(&t->proxy);
    for (; work > 0; work -= WORK_PER_ROUND) {
        TRY(check_watch(&timer, held));
        /* A list may hold half as much again as it is asked to, and twice while it grows. */
        t->room = (size_t)lesser((double)(limits->bytes - held) / 4 / t->threads, MOST_CACHE_BYTES);
        t->last_step += 1 + (uint64_t)(lesser(work, WORK_PER_ROUND) / WORK_PER_TOUR_STEP);
        TRY(run_on_annealers(t, run_round, &timer));
        if (collect(t) != TDTSP_OK)
            return failure_of(&timer);
    }
    return TDTSP_OK;
}

void tdtsp_tours_describe(const tdtsp_tours *t, int32_t *order, tdtsp_timing *timing,
                          tdtsp_tours_facts *facts) {
    copy_timing(timing, &t->best.timing, t->proxy.problem);
    memcpy(order, t->best.order, (size_t)t->proxy.nodes * sizeof(int32_t));
    *facts =
        (tdtsp_tours_facts){WORK_PER_TOUR_STEP * (double)t->last_step, surrogate_bytes(&t->proxy)};
    for (int k = 0; k < t->threads; k++)
        facts->bytes += cache_bytes(&t->annealers[k].cache) +
                        order_labels_bytes(&t->annealers[k].planner.labels);
}

tdtsp_status tdtsp_tours_adopt(tdtsp_tours *t, const int32_t *order, const tdtsp_limits *limits) {
    tdtsp_limits own = *limits;
    own.bytes = cache_share(t, limits);
    watch timer = start_watch(&own);
    limit_cache(&t->annealers->cache, &timer);
    if (!t->annealers->cache.failed)
        start_from(t->annealers, order);
    return collect(t) == TDTSP_OK ? TDTSP_OK : failure_of(&timer);
}

static bool holds_path(const plan *p, int nodes, const int32_t *path, int length) {
    const int count = p->timing.cost < INFINITY ? length_of(p->order, nodes) : 0;
    for (int first = 0; first + length <= count; first++)
        if (memcmp(p->order + first, path, (size_t)length * sizeof(int32_t)) == 0)
            return true;
    return false;
}

tdtsp_status tdtsp_tours_forbid(tdtsp_tours *t, const int32_t *path, int32_t length) {
    const int nodes = t->proxy.nodes;
    if (!RESERVE(t->proxy.forbidden, t->proxy.forbidden.count + 1 + (size_t)length))
        return TDTSP_NO_MEMORY;
    for (int k = -1; k < length; k++)
        t->proxy.forbidden.at[t->proxy.forbidden.count++] = k < 0 ? length : path[k];
    for (int k = t->elite.count - 1; k >= 0; k--)
        if (holds_path(&t->elite.plans[k], nodes, path, length))
            remove_from_pool(&t->elite, k);
    if (holds_path(&t->best, nodes, path, length))
        t->best.timing.cost = INFINITY;
    if (t->elite.count)
        keep_if_better(t, t->elite.plans);
    for (annealer *a = t->annealers; a < t->annealers + t->threads; a++) {
        if (holds_path(&a->best, nodes, path, length))
            a->best.timing.cost = INFINITY;
        recount_broken(a);
    }
    return collect(t);
}

void tdtsp_tours_guide(tdtsp_tours *t, const double *reduced_costs) {
    rank_neighbours(&t->proxy, reduced_costs, NULL);
}
