/* A proximal bundle (Kiwiel, 1990): the planes known to lie above a concave function, and the step
 * from the centre that they make most promising. */
#ifndef TDTSP_BUNDLE_H
#define TDTSP_BUNDLE_H

#include "walks/cholesky.h"

/* A plane; or a wall, which keeps one coordinate from going below its floor. */
typedef struct {
    double height; /* at the origin */
    double weight; /* in the last step's direction; those of the planes sum to 1 */
    double length; /* of its gradient; of a wall, the most that a plane falls for a unit past it */
    double at_centre, at_point;
    int idle; /* steps since it had weight */
    bool active;
} plane;

typedef struct {
    int size;             /* of a point */
    const double *floors; /* by coordinate; minus infinity before `first_wall` */
    int first_wall;
    int count, capacity;
    plane *planes;      /* and after `capacity` of them, a wall for each coordinate */
    int16_t *gradients; /* a row for each plane */
    float *products;    /* of the gradients, capacity x capacity */
    int *active;        /* the planes and walls that may have weight, as in the factor */
    cholesky factor;    /* of their products */
    double *unit_part, *height_part; /* working space, by active plane */
    float *sums;                     /* working space, by plane and wall */
    double steps;                    /* of work so far */
} bundle;

bool bundle_init(bundle *b, int size, const double *floors, int capacity);
void bundle_free(bundle *b);

/* Add a plane, in place of the most useless one if the bundle is full. Returns its index, or -1 if
 * it adds nothing. */
int bundle_add(bundle *b, double height, const int16_t *gradient);

/* Maximise the lowest plane less |point - centre|^2 / (2 reach), to within `accuracy`. Returns the
 * lowest plane's height at the point. */
double bundle_step(bundle *b, const double *centre, double reach, double accuracy, double *point);

#endif
