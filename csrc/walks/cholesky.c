#include "walks/cholesky.h"

static const double LEAST_PIVOT = 1e-7; /* as a share of the diagonal */

static double *row_of(const cholesky *factor, int index) {
    return factor->rows + (size_t)index * (size_t)factor->capacity;
}

/* In four sums, so that the additions need not wait for each other. */
static double dot(const double *a, const double *b, int count) {
    double sums[4] = {0};
    int k = 0;
    for (; k + 4 <= count; k += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += a[k + lane] * b[k + lane];
    for (; k < count; k++)
        sums[0] += a[k] * b[k];
    return sums[0] + sums[1] + sums[2] + sums[3];
}

static void solve_forward(const cholesky *factor, double *vector) {
    for (int k = 0; k < factor->count; k++) {
        const double *row = row_of(factor, k);
        vector[k] = (vector[k] - dot(row, vector, k)) / row[k];
    }
}

void append_row(cholesky *factor) {
    double *row = next_row(factor);
    solve_forward(factor, row);
    const int last = factor->count++;
    row[last] = sqrt(greater(row[last] - dot(row, row, last), LEAST_PIVOT * row[last]));
}

/* Later rows move up, and Givens rotations clear what then stands above the diagonal. */
void remove_row(cholesky *factor, int index) {
    factor->count--;
    for (int k = index; k < factor->count; k++)
        memcpy(row_of(factor, k), row_of(factor, k + 1), (size_t)(k + 2) * sizeof(double));
    for (int k = index; k < factor->count; k++) {
        const double *pivot = row_of(factor, k) + k;
        const double length = sqrt(pivot[0] * pivot[0] + pivot[1] * pivot[1]);
        const double cosine = pivot[0] / length, sine = pivot[1] / length;
        for (int below = k; below < factor->count; below++) {
            double *pair = row_of(factor, below) + k;
            const double left = pair[0];
            pair[0] = cosine * left + sine * pair[1];
            pair[1] = cosine * pair[1] - sine * left;
        }
    }
}

void solve_with(const cholesky *factor, double *restrict vector) {
    solve_forward(factor, vector);
    for (int k = factor->count - 1; k >= 0; k--) {
        const double *row = row_of(factor, k), solved = vector[k] /= row[k];
        for (int earlier = 0; earlier < k; earlier++)
            vector[earlier] -= solved * row[earlier];
    }
}
