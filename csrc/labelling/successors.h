/* Which nodes the loads and the linear rows let a partial tour go on to. */
#ifndef TDTSP_SUCCESSORS_H
#define TDTSP_SUCCESSORS_H

#include "labelling/keys.h"

/* Where the partial tours of one key stand with the linear rows. */
typedef struct {
    double *sums;          /* by row */
    double *least_weights; /* by row on a matrix, and node */
    tdtsp_term *terms;     /* room for those of an arc */
    /* Of the rows that count entries: the nodes of those that are entered, and of those that have a
     * mandatory node to come. */
    word *entered, *unfinished;
} row_state;

bool init_row_state(row_state *rows, const key_layout *keys);
void free_row_state(row_state *rows);

/* Take out of `next` the nodes whose load does not fit, now or with what must still be loaded. */
void keep_loadable(const key_layout *keys, const word *key, word *next);

/* The same for the linear rows, but for those that count entries; and bring `rows` to the key. */
void keep_within_rows(const key_layout *keys, const word *key, row_state *rows, word *next);

/* By the rows that count entries. */
static inline bool may_follow(const tdtsp_linear_rows *given, const row_state *rows, int i, int j) {
    return entry_row(given, i) == entry_row(given, j) ||
           !(contains(rows->unfinished, i) || contains(rows->entered, j));
}

#endif
