/* The Cholesky factor of a positive definite matrix that gains and loses a row at a time. */
#ifndef TDTSP_CHOLESKY_H
#define TDTSP_CHOLESKY_H

#include "support/support.h"

typedef struct {
    int count, capacity;
    double *rows; /* the lower triangle, `capacity` numbers a row */
} cholesky;

/* Where to write the matrix's next row, diagonal included, before it is appended. */
static inline double *next_row(const cholesky *factor) {
    return factor->rows + (size_t)factor->count * (size_t)factor->capacity;
}

/* Append the next row. One that depends on the others gets a slightly larger diagonal. */
void append_row(cholesky *factor);

void remove_row(cholesky *factor, int index);

/* Replace a vector by the matrix's inverse times it. */
void solve_with(const cholesky *factor, double *vector);

#endif
