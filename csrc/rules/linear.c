#include "rules/linear.h"

int list_terms(const tdtsp_problem *problem, int i, int j, tdtsp_term *terms) {
    const tdtsp_linear_rows *rows = &problem->rules.rows;
    int count = 0;
    for (int row = 0; row < rows->matrices_end; row++)
        terms[count++] = (tdtsp_term){row, j, matrix_weight(problem, row, i, j)};
    FOR_EACH_TERM_OF_NODE (term, rows, j)
        terms[count++] = *term;
    if (is_entry(rows, i, j))
        terms[count++] = (tdtsp_term){entry_row(rows, j), j, 1};
    return count;
}

tdtsp_status check_rows(const tdtsp_problem *problem, const int32_t *order, int length) {
    const tdtsp_linear_rows *rows = &problem->rules.rows;
    if (!rows->count)
        return TDTSP_OK;
    double *sums = allocate((size_t)rows->count, sizeof(double));
    tdtsp_term *terms = allocate((size_t)rows->count, sizeof(tdtsp_term));
    tdtsp_status status = sums && terms ? TDTSP_OK : TDTSP_NO_MEMORY;
    for (int position = 1; status == TDTSP_OK && position < length; position++)
        for (int k = list_terms(problem, order[position - 1], order[position], terms); k-- > 0;)
            sums[terms[k].row] += terms[k].weight;
    for (int row = 0; status == TDTSP_OK && row < rows->count; row++)
        status = miss_of(rows, row, sums[row]) > 0 ? TDTSP_INFEASIBLE : TDTSP_OK;
    FREE_ALL(sums, terms);
    return status;
}
