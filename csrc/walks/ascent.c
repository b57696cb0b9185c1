/* Raises the Lagrangian bound. Each sweep yields its best walk and some nearly as good, and each
 * walk is a plane above the dual function. */
#include "walks/bundle.h"
#include "walks/relaxation.h"

enum { WALKS_PER_SWEEP = 8 };
/* A step may rest on a plane for each multiplier, and the idle ones spare later sweeps. */
enum { PLANES_PER_NODE = 3, SPARE_PLANES = 20, MOST_PLANES = 400 };

/* Shares of the gain that a step promises: of the regret allowed in a walk, of the error allowed in
 * the next step, and of the gain that earns a longer step. */
static const double REGRET = 0.1, ACCURACY = 0.05, GOOD_GAIN = 0.4;
static const double LONGER = 1.5, SHORTER = 0.8;
/* Shares of the gap: a promise not worth a step, and what is expected of a first one. */
static const double LEAST_PROMISE = 0.01, FIRST_PROMISE = 0.25;
static const double WIDEST_GAP = 0.1; /* of the bound; a poor tour says nothing of its scale */
static const double REACH_LEAP = 4;   /* tried where the promise is slight */

/* The core is trusted for more steps if this share of their gain was true. */
static const double TRUSTED_GAIN = 0.5;
enum { LEAST_TRUSTED_STEPS = 4, MOST_TRUSTED_STEPS = 1000 };
/* Scales the prices of time, so that a step moves them about as boldly as those of visits. */
static const double TIME_UNIT = 0.5;
/* Work, in steps: of a traced node, of a node against a row, and of a product of two gradients. */
static const double PER_TRACED_NODE = 120, PER_CROSSING = 0.3, PER_PRODUCT = 0.024;
static const double CHOOSING_WORK = 1.5; /* of a sweep that chooses the core, against a plain one */

/* The bundle keeps gradients as whole numbers of this part of a visit. */
enum { GRAINS = 16 };

typedef struct {
    tdtsp_relaxation *relaxation;
    bundle planes;
    walk *walks, traced; /* walks go by plane */
    double *centre;      /* the best point so far */
    double *point;       /* the point in hand; each coordinate is a multiplier over its unit */
    double *proved;      /* the best point of a sweep of all edges */
    double *floors;      /* of each coordinate */
    bool at_centre;      /* the last sweep was */
    double promise;      /* of the last step */
    watch timer;
    double time_unit;
    int16_t *gradient;
    int *last_seen; /* by node: its latest position in a walk, or 0 */
    double work;
} climber;

static bool is_time_price(const tdtsp_relaxation *r, int k) {
    return k >= r->nodes && k < r->nodes + TDTSP_PERIODS;
}

/* Visits count backwards, so that what caps their multipliers is a floor too. */
static double unit_of(const climber *c, int k) {
    const tdtsp_relaxation *r = c->relaxation;
    return GRAINS * (k < r->nodes ? -1 : is_time_price(r, k) ? c->time_unit : 1);
}

/* A visit is worth no more than it costs to leave the node out. */
static void set_floors(climber *c) {
    const tdtsp_relaxation *r = c->relaxation;
    for (int k = 0; k < (int)r->multipliers.count; k++)
        if (k < r->nodes)
            c->floors[k] = skip_cost(r->graph.net, k) / unit_of(c, k);
        else if (is_time_price(r, k) && !r->graph.net->waiting)
            c->floors[k] = -INFINITY;
}

static tdtsp_status evaluate_at(climber *c, const double *point, sweep_kind kind, double *value) {
    tdtsp_relaxation *r = c->relaxation;
    TRY(check_watch(&c->timer, 0));
    for (int k = 0; k < c->planes.size; k++)
        r->multipliers.at[k] = point[k] * unit_of(c, k);
    c->work += (kind == CORE_EDGES ? r->core_work : r->whole_work) *
               (kind == ALL_EDGES_AND_CHOOSE_CORE ? CHOOSING_WORK : 1);
    return evaluate(r, kind, value) ? TDTSP_OK : TDTSP_NO_MEMORY;
}

/* How often a walk crosses a row, less the once that a tour must. */
static int surplus_crossings(const tdtsp_relaxation *r, size_t row_index, const walk *route) {
    const word *tails = tails_of(r, row_index), *heads = heads_of(r, row_index);
    int crossings = -1;
    for (const int *at = route->nodes.at + 1; at < route->nodes.at + route->nodes.count; at++)
        crossings += contains(tails, at[-1]) & contains(heads, *at);
    return crossings;
}

static int16_t in_grains(double amount) {
    return (int16_t)clamp(floor(GRAINS * amount + 0.5), -INT16_MAX, INT16_MAX);
}

/* Make the walk a plane of the bundle, and leave a spare walk in its place. The gradient of the
 * prices of time is rounded, so the plane is made to be right at the point in hand. */
static void add_plane(climber *c, walk *route, double weight) {
    const tdtsp_relaxation *r = c->relaxation;
    for (int node = 0; node < r->nodes; node++)
        c->gradient[node] = -GRAINS;
    for (size_t position = 0; position < route->nodes.count; position++) {
        int16_t *visits = &c->gradient[route->nodes.at[position]];
        *visits = in_grains((double)*visits / GRAINS + 1);
    }
    double times[TDTSP_PERIODS] = {0}, height = route->cost;
    for (const time_charge *paid = route->charges.at;
         paid < route->charges.at + route->charges.count; paid++)
        times[period_of(r, paid->bucket)] += paid->buckets * r->graph.grid.width * c->time_unit;
    for (int period = 0, k = r->nodes; period < TDTSP_PERIODS; period++, k++) {
        c->gradient[k] = in_grains(times[period]);
        height += (GRAINS * times[period] - c->gradient[k]) * c->point[k];
    }
    for (size_t k = 0; k < r->rows.count; k++)
        c->gradient[(size_t)r->nodes + TDTSP_PERIODS + k] =
            in_grains(-surplus_crossings(r, k, route));
    c->work += WORK_PER_STEP * (PER_CROSSING * (double)(r->rows.count * route->nodes.count) +
                                PER_PRODUCT * c->planes.count * c->planes.size);
    const int index = bundle_add(&c->planes, height, c->gradient);
    if (index >= 0) {
        const walk spare = c->walks[index];
        c->walks[index] = *route;
        *route = spare;
        c->planes.planes[index].weight += weight;
    }
}

static tdtsp_status add_planes(climber *c, double regret) {
    tdtsp_relaxation *r = c->relaxation;
    const fan *fans = r->has_core ? r->sweeps.core : r->graph.fans;
    for (int k = 0; k < WALKS_PER_SWEEP; k++) {
        if (!trace_walk(&r->sweeps, fans, k ? regret : 0, &r->random, &c->traced))
            return TDTSP_NO_MEMORY;
        c->work += PER_TRACED_NODE * WORK_PER_STEP * (double)c->traced.nodes.count;
        add_plane(c, &c->traced, 0);
    }
    return TDTSP_OK;
}

/* Add a walk's share to the flow, and its circles to the memory's wish list. */
static void record_walk(climber *c, const walk *route, double *flow) {
    tdtsp_relaxation *r = c->relaxation;
    const int *nodes = route->nodes.at;
    memset(c->last_seen, 0, (size_t)r->nodes * sizeof(int));
    for (int position = 1; position < (int)route->nodes.count; position++) {
        const int node = nodes[position], seen = c->last_seen[node];
        flow[pair(r->graph.net, nodes[position - 1], node)] += route->share;
        for (int between = seen + 1; seen && between < position; between++)
            r->circling[pair(r->graph.net, nodes[between], node)] +=
                (float)(route->share / (position - seen - 1));
        c->last_seen[node] = position;
    }
}

/* The weighted walks are the relaxation's solution, and the start of its next ascent. */
static bool keep_solution(climber *c, double *flow) {
    tdtsp_relaxation *r = c->relaxation;
    if (!RESERVE(r->solution, (size_t)c->planes.count))
        return false;
    memset(r->circling, 0, pair(r->graph.net, r->nodes, 0) * sizeof(float));
    for (int k = 0; k < c->planes.count; k++) {
        c->walks[k].share = c->planes.planes[k].weight;
        if (c->walks[k].share > 0)
            record_walk(c, &c->walks[k], flow);
        r->solution.at[r->solution.count++] = c->walks[k];
        c->walks[k] = (walk){0};
    }
    return true;
}

static double step_with(climber *c, double reach, double accuracy) {
    return bundle_step(&c->planes, c->centre, reach / (GRAINS * GRAINS), accuracy, c->point);
}

/* Choose the next point, and return its promised gain. If that is slight, the reach may be to
 * blame, so try longer ones. */
static double plan_step(climber *c, double value, double accuracy, double slight) {
    tdtsp_relaxation *r = c->relaxation;
    double promise = step_with(c, r->reach, accuracy) - value;
    for (double reach = REACH_LEAP * r->reach;
         promise <= 2 * slight && reach <= REACH_LEAP * REACH_LEAP * r->reach;
         reach *= REACH_LEAP) {
        promise = step_with(c, reach, ACCURACY * slight) - value;
        if (promise > 2 * slight)
            r->reach = reach;
    }
    return promise;
}

/* Take up to so many steps from the centre, whose value is *best, and from the last sweep's walks.
 * *stalled says whether no step promises enough. */
static tdtsp_status take_steps(climber *c, int steps, double cutoff, double *best, bool *stalled) {
    tdtsp_relaxation *r = c->relaxation;
    for (; steps > 0 && *best < cutoff; steps--) {
        const double gap = lesser(cutoff - *best, WIDEST_GAP * fabs(*best) + r->cost_scale);
        const double last_promise = c->promise > 0 ? c->promise : FIRST_PROMISE * gap;
        c->promise = plan_step(c, *best, ACCURACY * last_promise, LEAST_PROMISE * gap);
        *stalled = !(c->promise > LEAST_PROMISE * gap);
        if (*stalled)
            break;
        double value;
        TRY(evaluate_at(c, c->point, r->has_core ? CORE_EDGES : ALL_EDGES, &value));
        const double gain = value - *best;
        if (gain > GOOD_GAIN * c->promise)
            r->reach *= LONGER;
        else if (gain < -c->promise)
            r->reach *= SHORTER;
        c->at_centre = gain > 0;
        if (c->at_centre) {
            *best = value;
            memcpy(c->centre, c->point, (size_t)c->planes.size * sizeof(double));
        }
        TRY(add_planes(c, REGRET * c->promise));
    }
    return TDTSP_OK;
}

/* Sweep all edges at the centre, unless that is what the last sweep did. */
static tdtsp_status prove_centre(climber *c, double *value) {
    tdtsp_relaxation *r = c->relaxation;
    *value = r->sweeps.values[r->graph.places[0].first_value] + total_multipliers(r);
    if (c->at_centre && r->swept)
        return TDTSP_OK;
    c->at_centre = true;
    memcpy(c->point, c->centre, (size_t)c->planes.size * sizeof(double));
    return evaluate_at(c, c->centre, r->has_core ? ALL_EDGES_AND_CHOOSE_CORE : ALL_EDGES, value);
}

/* Steps on the core may gain only because edges are missing. So they are proved now and then, the
 * more often the less of their gain has been true, and undone if they have lost. */
static tdtsp_status climb(climber *c, int sweeps, double cutoff, double *bound) {
    tdtsp_relaxation *r = c->relaxation;
    const size_t bytes = (size_t)c->planes.size * sizeof(double);
    for (int k = 0; k < c->planes.size; k++)
        c->centre[k] = c->point[k] = r->multipliers.at[k] / unit_of(c, k);
    for (; r->solution.count > 0; r->solution.count--) {
        walk *route = &r->solution.at[r->solution.count - 1];
        add_plane(c, route, route->share);
        free_walk(route);
    }
    c->at_centre = true;
    double value;
    TRY(prove_centre(c, &value));
    *bound = value;
    if (value < cutoff)
        TRY(add_planes(c,
                       REGRET * FIRST_PROMISE * lesser(cutoff - value, WIDEST_GAP * fabs(value))));
    bool stalled = false;
    for (int left = sweeps - 1; left > 0 && *bound < cutoff && !stalled;) {
        const bool is_worth_splitting = r->has_core && 3 * r->trusted_steps < 2 * left;
        const int steps = is_worth_splitting ? r->trusted_steps : left;
        double hoped = *bound;
        left -= steps;
        memcpy(c->proved, c->centre, bytes);
        TRY(take_steps(c, steps, cutoff, &hoped, &stalled));
        if (hoped == *bound)
            continue;
        TRY(prove_centre(c, &value));
        if (r->has_core && value < cutoff) {
            const bool held = value - *bound > TRUSTED_GAIN * (hoped - *bound);
            r->trusted_steps = held ? lesser_int(2 * r->trusted_steps, MOST_TRUSTED_STEPS)
                                    : greater_int(steps / 2, LEAST_TRUSTED_STEPS);
            TRY(add_planes(c, REGRET * c->promise));
        }
        if (value > *bound) {
            *bound = value;
        } else {
            memcpy(c->centre, c->proved, bytes);
            c->at_centre = false;
            r->reach *= SHORTER * SHORTER;
        }
    }
    if (*bound >= cutoff)
        return TDTSP_INFEASIBLE;
    return prove_centre(c, &value);
}

tdtsp_status tdtsp_relaxation_ascend(tdtsp_relaxation *r, int32_t sweeps, double cutoff,
                                     const tdtsp_limits *limits, double *flow,
                                     tdtsp_ascent_outcome *outcome) {
    const size_t nodes = (size_t)r->nodes, size = r->multipliers.count;
    const int capacity = (int)lesser(PLANES_PER_NODE * r->nodes + SPARE_PLANES, MOST_PLANES);
    climber c = {
        .relaxation = r,
        .walks = allocate((size_t)capacity, sizeof(walk)),
        .centre = allocate(size, sizeof(double)),
        .point = allocate(size, sizeof(double)),
        .proved = allocate(size, sizeof(double)),
        .floors = allocate(size, sizeof(double)),
        .timer = start_watch(limits),
        .time_unit = TIME_UNIT / sqrt(r->time_scale * r->graph.grid.width),
        .gradient = allocate(size, sizeof(int16_t)),
        .last_seen = allocate(nodes, sizeof(int)),
    };
    outcome->bound = -INFINITY;
    memset(flow, 0, nodes * nodes * sizeof(double));
    bool fits = c.walks && c.centre && c.proved && c.point && c.floors && c.gradient && c.last_seen;
    if (fits) {
        set_floors(&c);
        fits = bundle_init(&c.planes, (int)size, c.floors, capacity);
    }
    tdtsp_status status = fits ? climb(&c, sweeps, cutoff, &outcome->bound) : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK && !keep_solution(&c, flow))
        status = TDTSP_NO_MEMORY;
    outcome->work = c.work + 2 * WORK_PER_STEP * c.planes.steps;
    for (int k = 0; c.walks && k < capacity; k++)
        free_walk(&c.walks[k]);
    free_walk(&c.traced);
    bundle_free(&c.planes);
    FREE_ALL(c.walks, c.centre, c.proved, c.point, c.floors, c.gradient, c.last_seen);
    return status;
}
