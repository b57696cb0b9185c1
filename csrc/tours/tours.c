/* The tour search: annealers side by side, which share their best orders between rounds. */
#include "tours/annealer.h"
#include "tours/assignment.h"

/* A step is about one arc driven. Rounds are short, so that limits are heard. */
static const double WORK_PER_TOUR_STEP = 2.4e-8, WORK_PER_ROUND = 0.01;
enum { MOST_ATLAS_BYTES = 96 << 20, MOST_ASSIGNED_NODES = 1000 };

struct tdtsp_tours {
    sketch map;
    pool elite;
    plan best;
    annealer *annealers;
    int threads;
    uint64_t seed;
    uint64_t last_step; /* of this round */
    size_t room;        /* for each atlas */
    shared_number failures;
};

static void make_annealer(void *context, int index) {
    tdtsp_tours *t = context;
    uint64_t seed = t->seed + (uint64_t)index;
    if (!init_annealer(&t->annealers[index], &t->map, next_random(&seed)))
        add_to_shared(&t->failures, 1);
}

static bool is_symmetric(const sketch *map) {
    for (int i = 1; i + 1 < map->nodes; i++)
        for (int j = 1; j < i; j++)
            if (trip_between(map, i, j).cost != trip_between(map, j, i).cost)
                return false;
    return true;
}

/* The assignment is close to a tour where trips differ by direction. Elsewhere it is all pairs. */
static void choose_first_neighbours(sketch *map) {
    const bool assigns = map->is_plain && map->nodes <= MOST_ASSIGNED_NODES && !is_symmetric(map);
    double *reduced_costs = assigns ? reduce_by_assignment(map) : NULL;
    rank_neighbours(map, reduced_costs);
    free(reduced_costs);
}

tdtsp_status tdtsp_tours_new(const tdtsp_problem *problem, double day, uint64_t seed,
                             const tdtsp_limits *limits, tdtsp_tours **tours) {
    tdtsp_tours *t = allocate(1, sizeof *t);
    if (!t)
        return TDTSP_NO_MEMORY;
    t->seed = seed;
    t->threads = threads_of(limits);
    t->annealers = allocate((size_t)t->threads, sizeof(annealer));
    const bool fits =
        t->annealers && init_pool(&t->elite, problem->nodes) && init_plan(&t->best, problem->nodes);
    tdtsp_status status = fits ? draw_sketch(&t->map, problem, day, limits) : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK) {
        choose_first_neighbours(&t->map);
        run_in_parallel(make_annealer, t, t->threads);
        status = read_shared(&t->failures) ? TDTSP_NO_MEMORY : TDTSP_OK;
    }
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
    free_sketch(&t->map);
    free_pool(&t->elite);
    free_plan(&t->best);
    FREE_ALL(t->annealers, t);
}

static void keep_if_better(tdtsp_tours *t, const plan *found) {
    if (found->cost < t->best.cost)
        copy_plan(&t->best, found, t->map.nodes);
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
        failed |= a->roads.failed;
    }
    return failed ? TDTSP_NO_MEMORY : TDTSP_OK;
}

static void run_round(void *context, int index) {
    tdtsp_tours *t = context;
    anneal(&t->annealers[index], &t->elite, t->last_step, t->room);
}

tdtsp_status tdtsp_tours_run(tdtsp_tours *t, double work, const tdtsp_limits *limits) {
    watch timer = start_watch(limits);
    const size_t held = sketch_bytes(&t->map);
    for (; work > 0; work -= WORK_PER_ROUND) {
        TRY(check_watch(&timer, held));
        /* A list may hold half as much again as it is asked to, and twice while it grows. */
        t->room = (size_t)lesser((double)(limits->bytes - held) / 4 / t->threads, MOST_ATLAS_BYTES);
        t->last_step += 1 + (uint64_t)(lesser(work, WORK_PER_ROUND) / WORK_PER_TOUR_STEP);
        for (int k = 0; k < t->threads; k++)
            limit_atlas(&t->annealers[k].roads, timer.deadline,
                        (limits->bytes - held) / (size_t)t->threads);
        run_in_parallel(run_round, t, t->threads);
        if (collect(t) != TDTSP_OK)
            return check_watch(&timer, SIZE_MAX); /* whichever limit it was */
    }
    return TDTSP_OK;
}

void tdtsp_tours_describe(const tdtsp_tours *t, int32_t *order, tdtsp_tours_facts *facts) {
    memcpy(order, t->best.order, (size_t)t->map.nodes * sizeof(int32_t));
    *facts = (tdtsp_tours_facts){t->best.cost, WORK_PER_TOUR_STEP * (double)t->last_step,
                                 sketch_bytes(&t->map)};
    for (int k = 0; k < t->threads; k++)
        facts->bytes += atlas_bytes(&t->annealers[k].roads);
}

tdtsp_status tdtsp_tours_adopt(tdtsp_tours *t, const int32_t *order) {
    start_from(t->annealers, order);
    return collect(t);
}

static bool holds_path(const plan *p, int nodes, const int32_t *path, int length) {
    const int count = p->cost < INFINITY ? length_of(p->order, nodes) : 0;
    for (int first = 0; first + length <= count; first++)
        if (memcmp(p->order + first, path, (size_t)length * sizeof(int32_t)) == 0)
            return true;
    return false;
}

tdtsp_status tdtsp_tours_forbid(tdtsp_tours *t, const int32_t *path, int32_t length) {
    const int nodes = t->map.nodes;
    if (!RESERVE(t->map.forbidden, t->map.forbidden.count + 1 + (size_t)length))
        return TDTSP_NO_MEMORY;
    for (int k = -1; k < length; k++)
        t->map.forbidden.at[t->map.forbidden.count++] = k < 0 ? length : path[k];
    for (int k = t->elite.count - 1; k >= 0; k--)
        if (holds_path(&t->elite.plans[k], nodes, path, length))
            remove_from_pool(&t->elite, k);
    if (holds_path(&t->best, nodes, path, length))
        t->best.cost = INFINITY;
    if (t->elite.count)
        keep_if_better(t, t->elite.plans);
    for (annealer *a = t->annealers; a < t->annealers + t->threads; a++) {
        if (holds_path(&a->best, nodes, path, length))
            a->best.cost = INFINITY;
        recount_broken(a);
    }
    return collect(t);
}

void tdtsp_tours_guide(tdtsp_tours *t, const double *reduced_costs) {
    rank_neighbours(&t->map, reduced_costs);
}
