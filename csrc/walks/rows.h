/* The rows that a relaxation has dualised; tdtsp_row says what they mean.
 *
 * A timed cut holds for every path through the nodes and periods that visits its witness once at
 * the most, so also for a tour whose times are rounded, with or without FIFO. Those who are in its
 * region when the first period begins are counted by the trips before: each arrival at a head is
 * one more, and each departure one less. */
#ifndef TDTSP_ROWS_H
#define TDTSP_ROWS_H

#include "support/bitset.h"
#include "support/support.h"

typedef struct {
    int nodes, words;
    LIST(tdtsp_row) list;
    size_t untimed;  /* so many come first */
    LIST(word) sets; /* each row's tails, then its heads */
} row_table;

bool set_rows(row_table *rows, size_t count, const tdtsp_row *given, const uint8_t *tails,
              const uint8_t *heads);

/* By node and period: the multipliers of the timed cuts that hold the node, and have yet to begin.
 * An arrival earns that much, and a departure pays it back. */
void price_standing(const row_table *rows, const double *multipliers, double *standing);

static inline bool is_timed(const tdtsp_row *row) {
    return row->witness >= 0;
}

static inline const word *tails_of(const row_table *rows, size_t index) {
    return rows->sets.at + 2 * index * (size_t)rows->words;
}

static inline const word *heads_of(const row_table *rows, size_t index) {
    return tails_of(rows, index) + rows->words;
}

static inline bool is_precedence(const row_table *rows, size_t index) {
    const tdtsp_row *row = &rows->list.at[index];
    return is_timed(row) && !contains(heads_of(rows, index), row->witness);
}

/* Where a node's period lies in a table by node and period. */
static inline size_t timed(int node, int period) {
    return (size_t)node * TDTSP_PERIODS + (size_t)period;
}

#endif
