#include "walks/rows.h"

bool set_rows(row_table *rows, size_t count, const tdtsp_row *given, const uint8_t *tails,
              const uint8_t *heads) {
    const size_t words = (size_t)rows->words, nodes = (size_t)rows->nodes;
    if (!RESERVE(rows->list, count + 1) || !RESERVE(rows->sets, 2 * count * words + 1))
        return false;
    rows->list.count = count;
    rows->untimed = 0;
    memset(rows->sets.at, 0, 2 * count * words * sizeof(word));
    for (size_t k = 0; k < count; k++) {
        tdtsp_row row = given[k];
        row.least = is_timed(&row) ? 0 : row.least;
        if (!is_timed(&row)) {
            row.first = 0, row.last = TDTSP_PERIODS - 1;
            rows->untimed++;
        }
        rows->list.at[k] = row;
        for (size_t node = 0; node < nodes; node++) {
            if (tails[k * nodes + node])
                insert(rows->sets.at + 2 * k * words, (int)node);
            if (heads[k * nodes + node])
                insert(rows->sets.at + (2 * k + 1) * words, (int)node);
        }
    }
    return true;
}

void price_standing(const row_table *rows, const double *multipliers, double *standing) {
    memset(standing, 0, timed(rows->nodes, 0) * sizeof(double));
    for (size_t k = 0; k < rows->list.count; k++) {
        const int first = rows->list.at[k].first;
        if (first > 0 && multipliers[k] != 0)
            FOR_EACH_MEMBER (node, heads_of(rows, k), rows->words)
                standing[timed(node, first - 1)] += multipliers[k];
    }
    for (int node = 0; node < rows->nodes; node++)
        for (int period = TDTSP_PERIODS - 2; period >= 0; period--)
            standing[timed(node, period)] += standing[timed(node, period + 1)];
}
