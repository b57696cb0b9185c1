/* Looks for better multipliers: a proximal step on the smoothed bound of the core.
 *
 * The function that it maximises counts in temperatures, so it is the same in any unit of cost. */
#include "walks/lbfgs.h"
#include "walks/smoothing.h"

/* How boldly a price of time moves, against a visit's: at one node, and at all of them together. */
static const float OWN_TIME_STEP = 3, COMMON_TIME_STEP = 0.5f;
/* The same for the shift's price, whose coordinate is that of so many buckets. */
static const float OWN_SHIFT_STEP = 0.1f, COMMON_SHIFT_STEP = 0.3f, BUCKETS_OF_SHIFT = 2;
/* In one step it falls no lower: a core that has only short walks would take it to 0. */
static const double LEAST_SHARE_OF_SHIFT = 0.8;
static const double FIRST_STEP = 0.3; /* a visit's multiplier moves so far for each visit missed */
/* A move stays in the support while its flow, which fades with each step, is enough. */
static const float FADING = 0.5f, IN_USE = 1e-3f;
static const double FAINTEST_TRIP = 1e-6;

typedef struct {
    smoother smooth;
    int nodes;
    size_t size, shift; /* the second is that multiplier's index */
    double shift_unit;  /* what its coordinate counts, against the others' */
    double stiffness;   /* of the proximal term */
    double *centre;     /* in costs, from the sweep's multipliers; the point is 0 there */
    double *moved;      /* the point, in the same way */
    double *missed;     /* the gradient without the proximal term */
    double *floors, *ceilings;
    double value;
} stepper;

/* The nodes' common price of time in a period counts as one multiplier, and so does what each adds.
 */
static double penalised_bound(void *context, const double *point, double *gradient) {
    stepper *s = context;
    for (size_t k = 0; k < s->size; k++)
        s->moved[k] = s->centre[k] + point[k] * s->smooth.temperature;
    s->moved[s->shift] =
        s->centre[s->shift] + point[s->shift] * s->smooth.temperature * s->shift_unit;
    s->value = smoothed_bound(&s->smooth, s->moved, s->missed);
    s->missed[s->shift] *= s->shift_unit;
    double common[TDTSP_PERIODS] = {0}, penalty = 0;
    const double inner = greater(s->nodes - 2, 1);
    for (int node = 1; node + 1 < s->nodes; node++)
        for (int period = 0; period < TDTSP_PERIODS; period++)
            common[period] += point[(size_t)s->nodes + timed(node, period)];
    memcpy(gradient, point, s->size * sizeof(double));
    for (int node = 1; node + 1 < s->nodes; node++)
        for (int period = 0; period < TDTSP_PERIODS; period++)
            gradient[(size_t)s->nodes + timed(node, period)] -=
                common[period] * ((inner - 1) / (inner * inner));
    for (size_t k = 0; k < s->size; k++) {
        penalty += point[k] * gradient[k];
        gradient[k] = s->missed[k] - s->stiffness * gradient[k];
    }
    return s->value / s->smooth.temperature - s->stiffness * penalty / 2;
}

static void precondition(void *context, float *direction) {
    const stepper *s = context;
    float *times = direction + s->nodes, common[TDTSP_PERIODS] = {0};
    for (int node = 0; node < s->nodes; node++)
        for (int period = 0; period < TDTSP_PERIODS; period++)
            common[period] += times[timed(node, period)];
    /* What the shift makes a bucket worth, it is worth at every node. */
    float together = 0;
    if (direction[s->shift] != 0) {
        together = direction[s->shift];
        for (int period = 0; period < TDTSP_PERIODS; period++)
            together += common[period] / BUCKETS_OF_SHIFT;
        together *= COMMON_SHIFT_STEP;
        direction[s->shift] = OWN_SHIFT_STEP * direction[s->shift] + together;
    }
    for (int node = 0; node < s->nodes; node++)
        for (int period = 0; period < TDTSP_PERIODS; period++)
            times[timed(node, period)] = OWN_TIME_STEP * times[timed(node, period)] +
                                         COMMON_TIME_STEP * common[period] +
                                         together / BUCKETS_OF_SHIFT;
}

/* What a coordinate of the point adds to its multiplier. */
static double unit_of(const tdtsp_relaxation *r, size_t k, double temperature) {
    const double per_bucket = temperature * r->graph.ways.grid.per_time;
    return k == shift_multiplier(r)                           ? per_bucket / BUCKETS_OF_SHIFT
           : k >= (size_t)r->nodes && k < shift_multiplier(r) ? per_bucket
                                                              : temperature;
}

static void set_box(stepper *s, const tdtsp_relaxation *r, const double *centre) {
    for (size_t k = 0; k < s->size; k++) {
        multiplier_range range = range_of(r, k);
        if (k == s->shift)
            range.least = LEAST_SHARE_OF_SHIFT * centre[k];
        const double unit = unit_of(r, k, s->smooth.temperature);
        s->floors[k] = (range.least - centre[k]) / unit;
        s->ceilings[k] = (range.most - centre[k]) / unit;
        s->centre[k] = (centre[k] - r->multipliers.at[k]) / (k == s->shift ? 1 : unit_of(r, k, 1));
    }
}

static int32_t head_of(const core_graph *core, const move *made) {
    return head_in_support(core->kinds.at[made->kind].head, core->kinds.at[made->kind].is_break);
}

static bool keep_solution(tdtsp_relaxation *r, const smoother *smooth) {
    core_graph *core = &r->core;
    if (!RESERVE(core->shares, core->moves.count))
        return false;
    find_shares(smooth, core->shares.at);
    core->shares.count = core->moves.count;
    float flow = 0;
    for (size_t k = 0; k < core->moves.count; k++) {
        const move *made = &core->moves.at[k];
        const int head = head_of(core, made);
        flow += core->shares.at[k];
        if (k + 1 < core->moves.count && made[1].from == made->from &&
            head_of(core, made + 1) == head)
            continue;
        flow = (float)greater(flow, FADING * core->uses.at[k]);
        const tdtsp_use use = {core->states.at[made->from].key, head, flow};
        if (flow >= IN_USE && !APPEND(r->support, use))
            return false;
        flow = 0;
    }
    for (size_t k = 0; k < core->kinds.count; k++) {
        const move_kind *kind = &core->kinds.at[k];
        const tdtsp_trip trip = {kind->tail, kind->head, kind->leaves, kind->arrives,
                                 flow_of_kind(smooth, k)};
        if (trip.flow > FAINTEST_TRIP && !APPEND(r->trips, trip))
            return false;
    }
    return true;
}

typedef struct {
    const lbfgs_problem *problem;
    watch *timer;
    double *point;
    lbfgs_outcome found;
    tdtsp_status status;
} maximisation;

static void lead_maximisation(void *context) {
    maximisation *m = context;
    m->status = maximise(m->problem, m->timer, m->point, &m->found);
}

static tdtsp_status step(stepper *s, tdtsp_relaxation *r, const tdtsp_ascent *ascent, watch *timer,
                         double *point, double *multipliers, tdtsp_ascent_outcome *outcome) {
    set_box(s, r, ascent->centre);
    const lbfgs_problem problem = {s->size,         s->floors,         s->ceilings,
                                   penalised_bound, precondition,      s,
                                   FIRST_STEP,      ascent->tolerance, ascent->most_steps};
    maximisation run = {.problem = &problem, .timer = timer, .point = point};
    lead_team(&s->smooth.helpers, s->smooth.threads, lead_maximisation, &run);
    TRY(run.status);
    const lbfgs_outcome found = run.found;
    outcome->work += WORK_PER_STEP * (found.steps + s->smooth.steps);
    if (s->value == -INFINITY)
        return TDTSP_OK;
    if (!keep_solution(r, &s->smooth))
        return TDTSP_NO_MEMORY;
    double residual = 0;
    for (size_t k = 0; k < s->size; k++) {
        residual += is_held(&problem, k, point[k], s->missed[k]) ? 0 : s->missed[k] * s->missed[k];
        const bool is_zero = point[k] <= s->floors[k] && k != s->shift; /* and not just nearly */
        multipliers[k] =
            is_zero ? 0 : multipliers[k] + point[k] * unit_of(r, k, ascent->temperature);
    }
    outcome->residual = sqrt(residual);
    outcome->gain = found.gain * ascent->temperature;
    outcome->evaluations = found.evaluations;
    outcome->forecast += core_bound(&s->smooth, s->moved);
    return TDTSP_OK;
}

tdtsp_status tdtsp_relaxation_ascend(tdtsp_relaxation *r, const tdtsp_ascent *ascent,
                                     const tdtsp_limits *limits, double *multipliers,
                                     tdtsp_ascent_outcome *outcome) {
    const size_t size = r->multipliers.count;
    watch timer = start_watch(limits);
    memcpy(multipliers, ascent->centre, size * sizeof(double));
    r->trips.count = r->support.count = 0;
    TRY(find_core(&r->core, &r->graph, &r->sweeps, r->periods, ascent, &timer));
    *outcome = (tdtsp_ascent_outcome){
        .forecast = r->sweeps.least[0] + total_multipliers(r, r->multipliers.at),
        .residual = INFINITY,
        .moves = r->core.moves.count,
        .work = WORK_PER_STEP * r->core.steps,
    };
    if (r->core.states.count == 0)
        return TDTSP_OK;
    stepper s = {
        .nodes = r->nodes,
        .size = size,
        .shift = shift_multiplier(r),
        .shift_unit = unit_of(r, shift_multiplier(r), 1),
        .stiffness = ascent->temperature / ascent->step_size,
        .centre = allocate(size, sizeof(double)),
        .moved = allocate(size, sizeof(double)),
        .missed = allocate(size, sizeof(double)),
        .floors = allocate(size, sizeof(double)),
        .ceilings = allocate(size, sizeof(double)),
    };
    double *point = allocate(size, sizeof(double));
    const bool fits = init_smoother(&s.smooth, r, ascent->temperature, threads_of(limits)) &&
                      s.centre && s.moved && s.missed && s.floors && s.ceilings && point;
    const tdtsp_status status =
        fits ? step(&s, r, ascent, &timer, point, multipliers, outcome) : TDTSP_NO_MEMORY;
    free_smoother(&s.smooth);
    FREE_ALL(s.centre, s.moved, s.missed, s.floors, s.ceilings, point);
    return status;
}
