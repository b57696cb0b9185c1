#include "walks/bundle.h"

enum { MOVES_PER_PLANE = 12, MOVES_BETWEEN_PUSHES = 16 };

bool bundle_init(bundle *b, int size, int unsigned_from, int capacity) {
    const size_t planes = (size_t)capacity;
    *b = (bundle){
        .size = size,
        .unsigned_from = unsigned_from,
        .capacity = capacity,
        .planes = allocate(planes, sizeof(plane)),
        .gradients = allocate(planes * (size_t)size, sizeof(int16_t)),
        .products = allocate(planes * planes, sizeof(float)),
        .direction = allocate((size_t)size, sizeof(double)),
        .pushes = allocate((size_t)size, sizeof(double)),
    };
    return b->planes && b->gradients && b->products && b->direction && b->pushes;
}

void bundle_free(bundle *b) {
    free(b->planes);
    free(b->gradients);
    free(b->products);
    free(b->direction);
    free(b->pushes);
}

static int16_t *gradient_of(const bundle *b, int index) {
    return b->gradients + (size_t)index * (size_t)b->size;
}

static float *products_of(const bundle *b, int index) {
    return b->products + (size_t)index * (size_t)b->capacity;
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
    b->planes[index] = (plane){.height = height, .weight = b->planes[index].weight};
    memcpy(gradient_of(b, index), gradient, bytes);
    for (int k = 0; k < b->count; k++) {
        const int16_t *other = gradient_of(b, k);
        uint32_t product = 0; /* wraps, so that a wild walk spoils only the step */
        for (int c = 0; c < b->size; c++)
            product += (uint32_t)(gradient[c] * other[c]);
        products_of(b, index)[k] = products_of(b, k)[index] = (float)(int32_t)product;
    }
    return index;
}

/* The point that the weights and pushes lead to, and each plane's height there. */
static void locate(bundle *b, const double *centre, double reach, double *point) {
    double total = 0;
    for (int k = 0; k < b->count; k++)
        total += b->planes[k].weight;
    if (total == 0)
        total = b->planes[0].weight = 1;
    memset(b->direction, 0, (size_t)b->size * sizeof(double));
    for (int k = 0; k < b->count; k++) {
        const double weight = b->planes[k].weight /= total;
        const int16_t *gradient = gradient_of(b, k);
        for (int c = 0; weight > 0 && c < b->size; c++)
            b->direction[c] += weight * gradient[c];
    }
    for (int c = 0; c < b->size; c++) {
        const double unpushed = centre[c] + reach * b->direction[c];
        point[c] = c < b->unsigned_from ? unpushed : greater(unpushed, 0);
        b->pushes[c] = point[c] - unpushed;
    }
    for (int k = 0; k < b->count; k++) {
        const int16_t *gradient = gradient_of(b, k);
        double height = b->planes[k].height;
        for (int c = 0; c < b->size; c++)
            height += gradient[c] * point[c];
        b->planes[k].slope = height;
    }
}

static void update_pushes(bundle *b, const double *centre, double reach) {
    for (int c = b->unsigned_from; c < b->size; c++) {
        const double push = greater(-centre[c] - reach * b->direction[c], 0);
        const double change = push - b->pushes[c];
        b->pushes[c] = push;
        for (int k = 0; change != 0 && k < b->count; k++)
            b->planes[k].slope += change * gradient_of(b, k)[c];
    }
}

/* Move weight to the lowest plane from the one that gains most (Fan, Chen and Lin, 2005). Returns
 * how far the weighted planes lay above the lowest. */
static double move_weight(bundle *b, double reach) {
    plane *planes = b->planes;
    int low = 0, high = -1;
    for (int k = 1; k < b->count; k++)
        low = planes[k].slope < planes[low].slope ? k : low;
    const float *with_low = products_of(b, low);
    double excess = 0, best_gain = 0, amount = 0;
    for (int k = 0; k < b->count; k++) {
        if (planes[k].weight == 0)
            continue;
        const double rise = planes[k].slope - planes[low].slope;
        const double curve =
            reach * greater(products_of(b, k)[k] - 2 * with_low[k] + with_low[low], 1);
        const double moved = lesser(rise / curve, planes[k].weight);
        const double gain = moved * (rise - moved * curve / 2);
        excess += planes[k].weight * rise;
        if (gain > best_gain)
            best_gain = gain, high = k, amount = moved;
    }
    if (high < 0)
        return 0;
    planes[low].weight += amount;
    planes[high].weight -= amount;
    const float *with_high = products_of(b, high);
    for (int k = 0; k < b->count; k++)
        planes[k].slope += reach * amount * (with_low[k] - with_high[k]);
    const int16_t *to = gradient_of(b, low), *from = gradient_of(b, high);
    for (int c = b->unsigned_from; c < b->size; c++)
        b->direction[c] += amount * (to[c] - from[c]);
    return excess;
}

double bundle_step(bundle *b, const double *centre, double reach, double accuracy, double *point) {
    locate(b, centre, reach, point);
    for (int moves = 1; moves <= MOVES_PER_PLANE * b->count; moves++) {
        const double excess = move_weight(b, reach);
        if (moves % MOVES_BETWEEN_PUSHES == 0) {
            update_pushes(b, centre, reach);
            if (excess <= accuracy)
                break;
        }
    }
    locate(b, centre, reach, point);
    double height = 0;
    for (plane *p = b->planes; p < b->planes + b->count; p++) {
        p->idle = p->weight > 0 ? 0 : p->idle + 1;
        height += p->weight * p->slope;
    }
    return height;
}
