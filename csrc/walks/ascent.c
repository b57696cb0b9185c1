/* Raises the Lagrangian bound. Each sweep yields its best walk and some nearly as good, and each
 * walk is a plane above the dual function. */
#include "walks/bundle.h"
#include "walks/relaxation.h"

enum { WALKS_PER_SWEEP = 8, MOST_PLANES = 400 };

/* Shares of the gain that a step promises: of the regret allowed in a walk, of the error allowed in
 * the next step, and of the gain that earns a longer step. */
static const double REGRET = 0.3, ACCURACY = 0.05, GOOD_GAIN = 0.4;
static const double LONGER = 1.5, SHORTER = 0.8;
static const double LEAST_PROMISE = 0.01; /* as a share of the gap */

typedef struct {
    tdtsp_relaxation *relaxation;
    bundle planes;
    walk *walks, traced; /* walks go by plane */
    double *centre;      /* the best multipliers so far: one for each node, then for each row */
    double *point;       /* the multipliers in hand */
    int16_t *gradient;
    double *prices; /* by link */
    int *last_seen; /* by node: its latest position in a walk, or 0 */
} climber;

static double *multiplier(tdtsp_relaxation *r, int k) {
    return k < r->nodes ? &r->prizes[k] : &r->rows.at[k - r->nodes].multiplier;
}

static bool crosses(const tdtsp_relaxation *r, size_t row_index, int i, int j) {
    return contains(tails_of(r, row_index), i) && contains(heads_of(r, row_index), j);
}

static void price_links(climber *c) {
    tdtsp_relaxation *r = c->relaxation;
    for (size_t k = 0; k < r->links.count; k++)
        c->prices[k] = -r->prizes[r->links.at[k].head];
    for (size_t index = 0; index < r->rows.count; index++) {
        const double earned = r->rows.at[index].multiplier;
        const word *heads = heads_of(r, index);
        for (int tail = 0; earned > 0 && tail + 1 < r->nodes; tail++)
            if (contains(tails_of(r, index), tail))
                for (size_t k = r->places[tail].first_link; k < r->places[tail + 1].first_link; k++)
                    c->prices[k] -= earned * contains(heads, r->links.at[k].head);
    }
    for (size_t k = 0; k < r->links.count; k++)
        r->prices[k] = float_below(c->prices[k]);
}

static double evaluate(climber *c, const double *multipliers) {
    tdtsp_relaxation *r = c->relaxation;
    for (int k = 0; k < c->planes.size; k++)
        *multiplier(r, k) = multipliers[k];
    price_links(c);
    sweep(r);
    return r->values[r->places[0].first_value] + total_multipliers(r);
}

/* Make the walk a plane of the bundle, and leave a spare walk in its place. */
static void add_plane(climber *c, walk *route, double weight) {
    const tdtsp_relaxation *r = c->relaxation;
    for (int k = 0; k < c->planes.size; k++)
        c->gradient[k] = 1;
    for (size_t position = 0; position < route->nodes.count; position++) {
        const int *at = &route->nodes.at[position];
        c->gradient[*at]--;
        for (size_t index = 0; position > 0 && index < r->rows.count; index++)
            c->gradient[(size_t)r->nodes + index] -= crosses(r, index, at[-1], *at);
    }
    const int index = bundle_add(&c->planes, route->cost, c->gradient);
    if (index >= 0) {
        const walk spare = c->walks[index];
        c->walks[index] = *route;
        *route = spare;
        c->planes.planes[index].weight += weight;
    }
}

/* Add a walk's share to the flow, and its circles to the memory's wish list. */
static void record_walk(climber *c, const walk *route, double *flow) {
    tdtsp_relaxation *r = c->relaxation;
    const int *nodes = route->nodes.at;
    memset(c->last_seen, 0, (size_t)r->nodes * sizeof(int));
    for (int position = 1; position < (int)route->nodes.count; position++) {
        const int node = nodes[position], seen = c->last_seen[node];
        flow[pair(r->net, nodes[position - 1], node)] += route->share;
        for (int between = seen + 1; seen && between < position; between++)
            r->circling[pair(r->net, nodes[between], node)] +=
                (float)(route->share / (position - seen - 1));
        c->last_seen[node] = position;
    }
}

/* The weighted walks are the relaxation's solution, and the start of its next ascent. */
static bool keep_solution(climber *c, double *flow) {
    tdtsp_relaxation *r = c->relaxation;
    if (!RESERVE(r->solution, (size_t)c->planes.count))
        return false;
    memset(r->circling, 0, pair(r->net, r->nodes, 0) * sizeof(float));
    for (int k = 0; k < c->planes.count; k++) {
        c->walks[k].share = c->planes.planes[k].weight;
        if (c->walks[k].share > 0)
            record_walk(c, &c->walks[k], flow);
        r->solution.at[r->solution.count++] = c->walks[k];
        c->walks[k] = (walk){0};
    }
    return true;
}

/* Choose the next point, and return its promised gain. If that is slight, the reach may be to
 * blame, so try longer ones. */
static double plan_step(climber *c, double bound, double accuracy, double slight) {
    tdtsp_relaxation *r = c->relaxation;
    double promise = bundle_step(&c->planes, c->centre, r->reach, accuracy, c->point) - bound;
    for (double reach = 4 * r->reach; promise <= 2 * slight && reach <= 16 * r->reach; reach *= 4) {
        promise = bundle_step(&c->planes, c->centre, reach, ACCURACY * slight, c->point) - bound;
        if (promise > 2 * slight)
            r->reach = reach;
    }
    return promise;
}

static tdtsp_status climb(climber *c, int sweeps, double cutoff, watch *timer, double *bound) {
    tdtsp_relaxation *r = c->relaxation;
    const size_t bytes = (size_t)c->planes.size * sizeof(double);
    for (int k = 0; k < c->planes.size; k++)
        c->point[k] = *multiplier(r, k);
    for (; r->solution.count > 0; r->solution.count--) {
        walk *route = &r->solution.at[r->solution.count - 1];
        add_plane(c, route, route->share);
        free(route->nodes.at);
    }
    double promise = 0;
    bool at_centre = false;
    for (int done = 0; done < sweeps; done++) {
        TRY(check_watch(timer, 0));
        const double value = evaluate(c, c->point), gain = value - *bound;
        if ((at_centre = gain > 0)) {
            *bound = value;
            memcpy(c->centre, c->point, bytes);
        }
        if (*bound >= cutoff)
            return TDTSP_INFEASIBLE;
        const double gap = lesser(cutoff - *bound, 0.1 * fabs(*bound) + r->cost_scale);
        if (done == 0)
            promise = gap / 4;
        else
            r->reach *= gain > GOOD_GAIN * promise ? LONGER : gain < -promise ? SHORTER : 1;
        for (int k = 0; k < WALKS_PER_SWEEP; k++) {
            if (!trace_walk(r, k ? REGRET * promise : 0, &c->traced))
                return TDTSP_NO_MEMORY;
            add_plane(c, &c->traced, 0);
        }
        promise = plan_step(c, *bound, ACCURACY * promise, LEAST_PROMISE * gap);
        if (!(promise > LEAST_PROMISE * gap))
            break;
    }
    if (!at_centre)
        evaluate(c, c->centre);
    return TDTSP_OK;
}

tdtsp_status tdtsp_relaxation_ascend(tdtsp_relaxation *r, int32_t sweeps, double cutoff,
                                     const tdtsp_limits *limits, double *flow, double *bound) {
    const size_t nodes = (size_t)r->nodes, size = nodes + r->rows.count;
    const int capacity = (int)lesser(3 * r->nodes + 20, MOST_PLANES);
    climber c = {
        .relaxation = r,
        .walks = allocate((size_t)capacity, sizeof(walk)),
        .centre = allocate(size, sizeof(double)),
        .point = allocate(size, sizeof(double)),
        .gradient = allocate(size, sizeof(int16_t)),
        .prices = allocate(r->links.count, sizeof(double)),
        .last_seen = allocate(nodes, sizeof(int)),
    };
    watch timer = start_watch(limits);
    *bound = -INFINITY;
    memset(flow, 0, nodes * nodes * sizeof(double));
    const bool fits = bundle_init(&c.planes, (int)size, r->nodes, capacity) && c.walks &&
                      c.centre && c.point && c.gradient && c.prices && c.last_seen;
    tdtsp_status status =
        fits ? climb(&c, sweeps < 1 ? 1 : sweeps, cutoff, &timer, bound) : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK && !keep_solution(&c, flow))
        status = TDTSP_NO_MEMORY;
    for (int k = 0; c.walks && k < capacity; k++)
        free(c.walks[k].nodes.at);
    bundle_free(&c.planes);
    FREE_ALL(c.walks, c.traced.nodes.at, c.centre, c.point, c.gradient, c.prices, c.last_seen);
    return status;
}
