#include "walks/lbfgs.h"

enum { HISTORY = 20, MOST_TRIALS = 7, LEAST_STEPS = 3, WIDTH = 8 };
static const double SUFFICIENT = 1e-4; /* of the gain that the gradient promises (Armijo) */

typedef struct {
    const lbfgs_problem *problem;
    size_t padded; /* the length of each array of floats */
    double *point, *gradient, *trial, *trial_gradient;
    double value;
    float *steps, *falls; /* HISTORY rows each: of the point, and of the gradient; in a ring */
    double curvatures[HISTORY];
    int newest, count;
    bool at_edge; /* a trial was too far out, and so would the next be */
    double scale; /* of the preconditioner */
    float *direction, *is_free;
    lbfgs_outcome *outcome;
} optimiser;

/* Several partial sums let the compiler use vectors without changing the result. */
static double dot(const float *a, const float *b, size_t count) {
    float sums[WIDTH] = {0};
    for (size_t k = 0; k < count; k += WIDTH)
        for (size_t lane = 0; lane < WIDTH; lane++)
            sums[lane] += a[k + lane] * b[k + lane];
    double total = 0;
    for (int lane = 0; lane < WIDTH; lane++)
        total += sums[lane];
    return total;
}

static void add_to_direction(optimiser *c, double factor, const float *restrict row) {
    float *restrict direction = c->direction;
    const float *restrict is_free = c->is_free, rounded = (float)factor;
    for (size_t k = 0; k < c->padded; k++)
        direction[k] += rounded * row[k] * is_free[k];
}

static void precondition_direction(optimiser *c, double scale) {
    c->problem->precondition(c->problem->context, c->direction);
    for (size_t k = 0; k < c->padded; k++)
        c->direction[k] *= (float)scale * c->is_free[k];
}

/* Set the direction to the projected gradient, and return its norm. */
static double project_gradient(optimiser *c) {
    for (size_t k = 0; k < c->problem->size; k++) {
        c->is_free[k] = !is_held(c->problem, k, c->point[k], c->gradient[k]);
        c->direction[k] = fabs(c->gradient[k]) > 1e-12 ? (float)c->gradient[k] * c->is_free[k] : 0;
    }
    return sqrt(dot(c->direction, c->direction, c->padded));
}

/* The two-loop recursion. */
static void bend_direction(optimiser *c) {
    double parts[HISTORY];
    for (int age = 0; age < c->count; age++) {
        const size_t row = (size_t)((c->newest + HISTORY - age) % HISTORY);
        parts[age] = dot(c->steps + row * c->padded, c->direction, c->padded) / c->curvatures[row];
        add_to_direction(c, -parts[age], c->falls + row * c->padded);
    }
    precondition_direction(c, c->scale);
    for (int age = c->count - 1; age >= 0; age--) {
        const size_t row = (size_t)((c->newest + HISTORY - age) % HISTORY);
        const double back = dot(c->falls + row * c->padded, c->direction, c->padded);
        add_to_direction(c, parts[age] - back / c->curvatures[row], c->steps + row * c->padded);
    }
    c->outcome->steps += (0.06 * c->count + 1.5) * (double)c->padded;
}

static double evaluate(optimiser *c, const double *point, double *gradient) {
    c->outcome->evaluations++;
    return c->problem->evaluate(c->problem->context, point, gradient);
}

/* Remember the step to the trial point, in the coordinates that were free. */
static void remember_step(optimiser *c) {
    const int row = (c->newest + 1) % HISTORY;
    float *step = c->steps + (size_t)row * c->padded, *fall = c->falls + (size_t)row * c->padded;
    for (size_t k = 0; k < c->problem->size; k++) {
        const double moved = c->trial[k] - c->point[k],
                     fallen = c->gradient[k] - c->trial_gradient[k];
        step[k] = fabs(moved) > 1e-12 ? (float)moved : 0; /* subnormal products are slow */
        fall[k] = fabs(fallen) > 1e-12 ? (float)fallen * c->is_free[k] : 0;
    }
    c->curvatures[row] = dot(step, fall, c->padded);
    memcpy(c->direction, fall, c->padded * sizeof(float));
    precondition_direction(c, 1);
    const double length = dot(c->direction, fall, c->padded);
    if (c->curvatures[row] > 1e-14 && length > 0) {
        c->scale = c->curvatures[row] / length;
        c->newest = row;
        c->count = lesser_int(c->count + 1, HISTORY);
    } else {
        c->count = lesser_int(c->count, HISTORY - 1);
    }
}

/* Go along the direction, and back by interpolation until that gains. False if it never does. */
static bool search_line(optimiser *c) {
    const lbfgs_problem *problem = c->problem;
    double length = 1;
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        double promised = 0;
        for (size_t k = 0; k < problem->size; k++) {
            c->trial[k] = clamp(c->point[k] + length * c->direction[k], problem->floors[k],
                                problem->ceilings[k]);
            promised += c->gradient[k] * (c->trial[k] - c->point[k]);
        }
        if (!(promised > 0 && promised < INFINITY))
            return false;
        const double gain = evaluate(c, c->trial, c->trial_gradient) - c->value;
        c->at_edge |= gain == -INFINITY;
        if (gain >= SUFFICIENT * promised) {
            remember_step(c);
            c->value += gain;
            c->outcome->gain += gain;
            memcpy(c->point, c->trial, problem->size * sizeof(double));
            memcpy(c->gradient, c->trial_gradient, problem->size * sizeof(double));
            return true;
        }
        length *= clamp(promised / (2 * (promised - gain)), 0.1, 0.5);
    }
    return false;
}

static tdtsp_status climb(optimiser *c, watch *timer) {
    c->value = evaluate(c, c->point, c->gradient);
    bool is_evaluated = true;
    for (int step = 0; step < c->problem->most_steps && c->value > -INFINITY; step++) {
        TRY(check_watch(timer, 0));
        if (project_gradient(c) < c->problem->tolerance && step >= LEAST_STEPS)
            break;
        bend_direction(c);
        is_evaluated = search_line(c);
        if ((!is_evaluated && c->count == 0) || (c->at_edge && step >= LEAST_STEPS))
            break;
        if (!is_evaluated)
            c->count = 0;
    }
    if (!is_evaluated)
        evaluate(c, c->point, c->gradient);
    return TDTSP_OK;
}

tdtsp_status maximise(const lbfgs_problem *problem, watch *timer, double *point,
                      lbfgs_outcome *outcome) {
    const size_t size = problem->size, padded = (size + WIDTH - 1) / WIDTH * WIDTH;
    *outcome = (lbfgs_outcome){0};
    optimiser c = {
        .problem = problem,
        .padded = padded,
        .point = point,
        .gradient = allocate(size, sizeof(double)),
        .trial = allocate(size, sizeof(double)),
        .trial_gradient = allocate(size, sizeof(double)),
        .steps = allocate(HISTORY * padded, sizeof(float)),
        .falls = allocate(HISTORY * padded, sizeof(float)),
        .scale = problem->first_step,
        .direction = allocate(padded, sizeof(float)),
        .is_free = allocate(padded, sizeof(float)),
        .outcome = outcome,
    };
    const bool fits =
        c.gradient && c.trial && c.trial_gradient && c.steps && c.falls && c.direction && c.is_free;
    const tdtsp_status status = fits ? climb(&c, timer) : TDTSP_NO_MEMORY;
    FREE_ALL(c.gradient, c.trial, c.trial_gradient, c.steps, c.falls, c.direction, c.is_free);
    return status;
}
