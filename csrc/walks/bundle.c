/* The step is found in the dual, by an active-set method (Wolfe, 1976; Kiwiel, 1994). */
#include "walks/bundle.h"

#include <float.h>

enum { MOST_PIVOTS = 100, ENTERING_AT_ONCE = 4 };

/* Added to the product of any two planes. As their weights sum to 1 it changes no solution, but the
 * products of planes with different slopes become positive definite. */
static const double LIFT = 1000;

/* Work, in steps, for each number that a loop touches; as measured. */
static const double TO_APPEND = 0.04, TO_REMOVE = 0.1, TO_CENTRE = 0.12, TO_SOLVE = 0.13,
                    TO_MEASURE = 0.04;

bool bundle_init(bundle *b, int size, const double *floors, int capacity) {
    int first_wall = 0;
    while (first_wall < size && isinf(floors[first_wall]))
        first_wall++;
    const size_t planes = (size_t)capacity, all = planes + (size_t)size;
    const size_t most_active =
        (size_t)lesser_int(capacity + size - first_wall, size + 2 * ENTERING_AT_ONCE);
    *b = (bundle){
        .size = size,
        .floors = floors,
        .first_wall = first_wall,
        .capacity = capacity,
        .planes = allocate(all, sizeof(plane)),
        .gradients = allocate(planes * (size_t)size, sizeof(int16_t)),
        .products = allocate(planes * planes, sizeof(float)),
        .active = allocate(most_active, sizeof(int)),
        .factor = {0, (int)most_active, allocate(most_active * most_active, sizeof(double))},
        .unit_part = allocate(most_active, sizeof(double)),
        .height_part = allocate(most_active, sizeof(double)),
        .sums = allocate(all, sizeof(float)),
    };
    return b->planes && b->gradients && b->products && b->active && b->factor.rows &&
           b->unit_part && b->height_part && b->sums;
}

void bundle_free(bundle *b) {
    FREE_ALL(b->planes, b->gradients, b->products, b->active, b->factor.rows, b->unit_part,
             b->height_part, b->sums);
}

static int16_t *gradient_of(const bundle *b, int index) {
    return b->gradients + (size_t)index * (size_t)b->size;
}

static float *products_of(const bundle *b, int index) {
    return b->products + (size_t)index * (size_t)b->capacity;
}

static bool is_wall(const bundle *b, int index) {
    return index >= b->capacity;
}

static double wide_product(const int16_t *first, const int16_t *second, int size) {
    int64_t product = 0;
    for (int c = 0; c < size; c++)
        product += first[c] * second[c];
    return (double)product;
}

/* Several times quicker, but it overflows on walks that go round in circles all day. */
static double narrow_product(const int16_t *first, const int16_t *second, int size) {
    int32_t product = 0;
    for (int c = 0; c < size; c++)
        product += first[c] * second[c];
    return product;
}

static double product_of(const bundle *b, int first, int second) {
    const int low = lesser_int(first, second), high = greater_int(first, second);
    if (is_wall(b, low))
        return low == high;
    if (is_wall(b, high))
        return gradient_of(b, low)[high - b->capacity];
    const float stored = products_of(b, low)[high];
    const bool is_exact = fabsf(stored) < 1 / FLT_EPSILON;
    return LIFT +
           (is_exact ? stored : wide_product(gradient_of(b, low), gradient_of(b, high), b->size));
}

static void activate(bundle *b, int index) {
    if (b->factor.count == b->factor.capacity) {
        b->planes[index].weight = 0;
        return;
    }
    b->active[b->factor.count] = index;
    for (int k = 0; k <= b->factor.count; k++)
        next_row(&b->factor)[k] = product_of(b, index, b->active[k]);
    append_row(&b->factor);
    b->planes[index].active = true;
    b->steps += TO_APPEND * b->factor.count * b->factor.count;
}

static void deactivate(bundle *b, int place) {
    plane *p = &b->planes[b->active[place]];
    p->active = false;
    p->weight = 0;
    remove_row(&b->factor, place);
    memmove(b->active + place, b->active + place + 1,
            (size_t)(b->factor.count - place) * sizeof(int));
    b->steps += TO_REMOVE * b->factor.count * (b->factor.count - place);
}

static int most_useless(const bundle *b) {
    const plane *worst = b->planes;
    for (const plane *p = b->planes; p < b->planes + b->count; p++)
        if (p->weight < worst->weight || (p->weight == worst->weight && p->idle > worst->idle))
            worst = p;
    return (int)(worst - b->planes);
}

int bundle_add(bundle *b, double height, const int16_t *gradient) {
    const size_t bytes = (size_t)b->size * sizeof(int16_t);
    for (int k = 0; k < b->count; k++)
        if (memcmp(gradient_of(b, k), gradient, bytes) == 0) {
            b->planes[k].idle = 0;
            if (b->planes[k].height <= height)
                return -1;
            b->planes[k].height = height;
            return k;
        }
    const int index = b->count < b->capacity ? b->count++ : most_useless(b);
    for (int place = 0; b->planes[index].active; place++)
        if (b->active[place] == index)
            deactivate(b, place);
    const double length = sqrt(wide_product(gradient, gradient, b->size));
    b->planes[index] = (plane){.height = height, .length = length};
    memcpy(gradient_of(b, index), gradient, bytes);
    for (int c = b->first_wall; c < b->size; c++) {
        plane *wall = &b->planes[b->capacity + c];
        wall->length = greater(wall->length, greater(sqrt(LIFT), -gradient[c]));
    }
    for (int k = 0; k < b->count; k++) {
        const int16_t *other = gradient_of(b, k);
        const double product = length * b->planes[k].length < INT32_MAX / 2
                                   ? narrow_product(gradient, other, b->size)
                                   : wide_product(gradient, other, b->size);
        products_of(b, index)[k] = products_of(b, k)[index] = (float)product;
    }
    return index;
}

/* Heights count from the lowest plane at the centre, which is returned. */
static double measure_at_centre(bundle *b, const double *centre) {
    double lowest = INFINITY;
    for (int k = 0; k < b->count; k++) {
        const int16_t *gradient = gradient_of(b, k);
        double sums[2] = {b->planes[k].height, 0};
        for (int c = 0; c < b->size; c++)
            sums[c & 1] += gradient[c] * centre[c];
        lowest = lesser(lowest, b->planes[k].at_centre = sums[0] + sums[1]);
    }
    for (int k = 0; k < b->count; k++)
        b->planes[k].at_centre -= lowest;
    for (int c = b->first_wall; c < b->size; c++)
        b->planes[b->capacity + c].at_centre = centre[c] - b->floors[c];
    b->steps += TO_CENTRE * b->count * b->size;
    return lowest;
}

/* Planes may have been given weight from outside, or have lost it by being replaced. */
static void restore_weights(bundle *b) {
    for (int k = 0; k < b->count; k++)
        if (b->planes[k].weight > 0 && !b->planes[k].active)
            activate(b, k);
    double total = 0;
    for (int k = 0; k < b->count; k++)
        total += b->planes[k].weight;
    if (!(total > 0 && total < INFINITY)) {
        while (b->factor.count)
            deactivate(b, b->factor.count - 1);
        activate(b, b->count - 1);
        total = b->planes[b->count - 1].weight = 1;
    }
    for (int k = 0; k < b->count; k++)
        b->planes[k].weight /= total;
}

/* Move the weights towards the best for the active set. False if one reaches 0 on the way. */
static bool reach_best_weights(bundle *b, double reach) {
    const int count = b->factor.count;
    double *units = b->unit_part, *wanted = b->height_part, unit_sum = 0, height_sum = 0;
    for (int k = 0; k < count; k++) {
        units[k] = !is_wall(b, b->active[k]);
        wanted[k] = b->planes[b->active[k]].at_centre / reach;
    }
    solve_with(&b->factor, units);
    solve_with(&b->factor, wanted);
    b->steps += TO_SOLVE * count * count + 2 * count;
    for (int k = 0; k < count; k++)
        if (!is_wall(b, b->active[k]))
            unit_sum += units[k], height_sum += wanted[k];
    double share = 1;
    int leaving = -1;
    for (int k = 0; k < count; k++) {
        const double weight = b->planes[b->active[k]].weight;
        wanted[k] = (1 + height_sum) / unit_sum * units[k] - wanted[k];
        if (wanted[k] < 0 && weight <= share * (weight - wanted[k]))
            share = weight / (weight - wanted[leaving = k]);
    }
    for (int k = 0; k < count; k++) {
        double *weight = &b->planes[b->active[k]].weight;
        *weight = greater(*weight + share * (wanted[k] - *weight), 0);
    }
    if (leaving >= 0)
        deactivate(b, leaving);
    return leaving < 0;
}

/* Find each plane's and wall's height at the point that the weights lead to; returns their mean. */
static double measure_at_point(bundle *b, double reach) {
    float *restrict rises = b->sums, *restrict direction = b->sums + b->capacity;
    memset(b->sums, 0, (size_t)(b->capacity + b->size) * sizeof(float));
    for (int k = 0; k < b->factor.count; k++) {
        const int index = b->active[k];
        const float weight = (float)b->planes[index].weight;
        if (is_wall(b, index)) {
            direction[index - b->capacity] += weight;
            for (int other = 0; other < b->count; other++)
                rises[other] += weight * gradient_of(b, other)[index - b->capacity];
            continue;
        }
        const float *products = products_of(b, index);
        const int16_t *gradient = gradient_of(b, index);
        for (int other = 0; other < b->count; other++)
            rises[other] += weight * products[other];
        for (int c = b->first_wall; c < b->size; c++)
            direction[c] += weight * gradient[c];
    }
    b->steps += TO_MEASURE * b->factor.count * (b->count + b->size - b->first_wall);
    double mean = 0;
    for (int k = 0; k < b->capacity + b->size; k++) {
        plane *p = &b->planes[k];
        p->at_point = p->at_centre + reach * b->sums[k];
        mean += is_wall(b, k) ? 0 : p->weight * p->at_point;
    }
    return mean;
}

/* Activate what the point breaks most. False if nothing is broken by more than `accuracy`. */
static bool activate_broken(bundle *b, double mean, double accuracy) {
    int entered = 0;
    for (; entered < ENTERING_AT_ONCE; entered++) {
        int worst = -1;
        double most = accuracy;
        for (int k = 0; k < b->capacity + b->size;
             k = k + 1 == b->count ? b->capacity + b->first_wall : k + 1) {
            const plane *p = &b->planes[k];
            const double excess = is_wall(b, k) ? -p->length * p->at_point : mean - p->at_point;
            if (excess > most && !p->active) {
                most = excess;
                worst = k;
            }
        }
        if (worst < 0 || b->factor.count == b->factor.capacity)
            break;
        activate(b, worst);
    }
    return entered > 0;
}

double bundle_step(bundle *b, const double *centre, double reach, double accuracy, double *point) {
    const double lowest = measure_at_centre(b, centre);
    double mean;
    restore_weights(b);
    for (int pivots = 0;; pivots++) {
        while (!reach_best_weights(b, reach))
            pivots++;
        mean = measure_at_point(b, reach);
        if (pivots >= MOST_PIVOTS || !activate_broken(b, mean, accuracy))
            break;
    }
    memcpy(point, centre, (size_t)b->size * sizeof(double));
    for (int k = 0; k < b->count; k++) {
        plane *p = &b->planes[k];
        p->idle = p->weight > 0 ? 0 : p->idle + 1;
        for (int c = 0; c < b->size && p->weight > 0; c++)
            point[c] += reach * p->weight * gradient_of(b, k)[c];
    }
    for (int c = 0; c < b->size; c++)
        if (!isfinite(point[c])) /* rounding has gone wild, and any finite point will do */
            point[c] = centre[c];
        else
            point[c] = greater(point[c], b->floors[c]);
    return lowest + mean;
}
