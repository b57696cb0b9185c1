/* Maximises a smooth concave function over a box, by limited-memory BFGS steps (Liu and Nocedal,
 * 1989) in the coordinates that no bound holds, projected onto the box. */
#ifndef TDTSP_LBFGS_H
#define TDTSP_LBFGS_H

#include "support/support.h"

typedef struct {
    size_t size;
    const double *floors, *ceilings;
    /* The value, or minus infinity for a point that is too far out; and the gradient. */
    double (*evaluate)(void *context, const double *point, double *gradient);
    /* Multiply by a guess at the inverse Hessian, up to a factor. */
    void (*precondition)(void *context, float *direction);
    void *context;
    double first_step; /* that factor, until it has been measured */
    double tolerance;  /* on the norm of the projected gradient */
    int most_steps;
} lbfgs_problem;

typedef struct {
    double gain;
    int evaluations;
    double steps; /* of work, beside the evaluations */
} lbfgs_outcome;

/* Improve a point of the box at which the function is finite. It is the last to be evaluated. */
tdtsp_status maximise(const lbfgs_problem *problem, watch *timer, double *point,
                      lbfgs_outcome *outcome);

static inline bool is_held(const lbfgs_problem *problem, size_t k, double at, double gradient) {
    return (at <= problem->floors[k] && gradient <= 0) ||
           (at >= problem->ceilings[k] && gradient >= 0);
}

#endif
