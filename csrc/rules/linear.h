/* The second primitive: linear rows on a tour's arcs and visits, as in tdtsp_linear_rows. */
#ifndef TDTSP_LINEAR_H
#define TDTSP_LINEAR_H

#include "support/support.h"

static inline double matrix_weight(const tdtsp_problem *problem, int row, int i, int j) {
    const size_t nodes = (size_t)problem->nodes;
    return problem->rules.rows.matrices[((size_t)row * nodes + (size_t)i) * nodes + (size_t)j];
}

#define FOR_EACH_TERM_OF_ROW(term, rows, row)                                                      \
    for (const tdtsp_term *term = (rows)->by_row + (rows)->row_offsets[row];                       \
         term < (rows)->by_row + (rows)->row_offsets[(row) + 1]; term++)

/* Those in rows on visits. There must be some row. */
#define FOR_EACH_TERM_OF_NODE(term, rows, node)                                                    \
    for (const tdtsp_term *term = (rows)->by_node + (rows)->node_offsets[node];                    \
         term < (rows)->by_node + (rows)->node_offsets[(node) + 1]; term++)

static inline int entry_row(const tdtsp_linear_rows *rows, int node) {
    return rows->count > rows->visits_end ? rows->entry_rows[node] : -1;
}

/* Whether the arc counts in its head's row of entries. */
static inline bool is_entry(const tdtsp_linear_rows *rows, int i, int j) {
    return entry_row(rows, j) >= 0 && entry_row(rows, j) != entry_row(rows, i);
}

/* Whether it matters to some row that the node was visited. */
static inline bool has_terms(const tdtsp_linear_rows *rows, int node) {
    return rows->count &&
           (rows->node_offsets[node + 1] > rows->node_offsets[node] || entry_row(rows, node) >= 0);
}

/* By how much a sum misses its row. */
static inline double miss_of(const tdtsp_linear_rows *rows, int row, double sum) {
    const double excess = sum - rows->most[row];
    return rows->is_equation[row] ? fabs(excess) : greater(excess, 0);
}

/* What an arc adds to the rows, whatever their form. There is room for a term a row. Returns how
 * many there are. */
int list_terms(const tdtsp_problem *problem, int i, int j, tdtsp_term *terms);

/* TDTSP_INFEASIBLE if the order misses a row. */
tdtsp_status check_rows(const tdtsp_problem *problem, const int32_t *order, int length);

#endif
