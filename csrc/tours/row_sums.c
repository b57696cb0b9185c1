#include "tours/row_sums.h"

static const double TRIPS_PER_ENTRY = 4; /* as warp; more than a shortcut through a zone saves */

/* The rows on arcs are those on matrices, and then one for the entries of all zones. */
static inline double weight_of(const route *r, int row, int i, int j) {
    const tdtsp_linear_rows *rows = &r->proxy->problem->rules.rows;
    return row < rows->matrices_end ? matrix_weight(r->proxy->problem, row, i, j)
                                    : is_entry(rows, i, j);
}

static inline const struct two_ways *sum_at(const route *r, int row, int position) {
    return &r->weights[position * r->proxy->arc_rows + row];
}

/* If its sum were so much more, and so many more zones were visited. Matrices are scaled so that a
 * short trip weighs about 1. */
static inline double miss_on_arcs(const route *r, int row, double more, int more_zones) {
    const tdtsp_linear_rows *rows = &r->proxy->problem->rules.rows;
    const double sum = sum_at(r, row, r->count - 1)->there + more;
    return row < rows->matrices_end
               ? r->proxy->trip_time * miss_of(rows, row, sum)
               : r->proxy->trip_time * TRIPS_PER_ENTRY * (sum - r->zones - more_zones);
}

double reckon_rows(route *r, int position) {
    const tdtsp_linear_rows *rows = &r->proxy->problem->rules.rows;
    const int arc_rows = r->proxy->arc_rows;
    if (!rows->count)
        return 0;
    r->cache->steps +=
        (uint64_t)(arc_rows * (r->count - position) + rows->row_offsets[rows->count] / 2) / 2;
    for (; arc_rows && position + 1 < r->count; position++)
        for (int row = 0, i = node_at(r, position), j = node_at(r, position + 1); row < arc_rows;
             row++) {
            struct two_ways *sum = &r->weights[(position + 1) * arc_rows + row];
            *sum = (struct two_ways){sum[-arc_rows].there + weight_of(r, row, i, j),
                                     sum[-arc_rows].back + weight_of(r, row, j, i)};
        }
    double miss = r->zones = 0;
    for (int row = rows->matrices_end; row < rows->count; row++) {
        double sum = 0;
        FOR_EACH_TERM_OF_ROW (term, rows, row)
            sum += r->position[term->node] >= 0 ? term->weight : 0;
        r->visit_sums[row] = sum;
        r->zones += row >= rows->visits_end && sum > 0;
        miss += row < rows->visits_end ? r->proxy->detour * miss_of(rows, row, sum) : 0;
    }
    for (int row = 0; row < arc_rows; row++)
        miss += miss_on_arcs(r, row, 0, 0);
    return miss;
}

double miss_change(const route *r, const move *m) {
    double change = 0;
    for (int row = 0; row < r->proxy->arc_rows; row++) {
        double more = sum_at(r, row, m->first - 1)->there - sum_at(r, row, m->last + 1)->there;
        int tail = node_at(r, m->first - 1);
        for (const run *part = m->runs; part < m->runs + m->count; part++) {
            const struct two_ways *from = sum_at(r, row, part->from),
                                  *to = sum_at(r, row, part->to);
            more += weight_of(r, row, tail, node_at(r, part->from)) +
                    (part->from <= part->to ? to->there - from->there : from->back - to->back);
            tail = node_at(r, part->to);
        }
        more += weight_of(r, row, tail, node_at(r, m->last + 1));
        change += miss_on_arcs(r, row, more, 0) - miss_on_arcs(r, row, 0, 0);
        r->cache->steps++;
    }
    return change;
}

/* For a visit to the node between two others, or with a sign of -1 for leaving it out. */
static double miss_of_visit(const route *r, int tail, int node, int head, int sign) {
    const tdtsp_linear_rows *rows = &r->proxy->problem->rules.rows;
    if (!rows->count)
        return 0;
    const int zone = entry_row(rows, node);
    const int more_zones = zone >= 0 && r->visit_sums[zone] == (sign < 0) ? sign : 0;
    double change = 0;
    for (int row = 0; row < r->proxy->arc_rows; row++) {
        const double detour = weight_of(r, row, tail, node) + weight_of(r, row, node, head) -
                              weight_of(r, row, tail, head);
        change += miss_on_arcs(r, row, sign * detour, more_zones) - miss_on_arcs(r, row, 0, 0);
    }
    FOR_EACH_TERM_OF_NODE (term, rows, node) { /* insertion keeps these by its choice of nodes */
        const double sum = r->visit_sums[term->row];
        change += sign > 0 ? 0
                           : r->proxy->detour * (miss_of(rows, term->row, sum - term->weight) -
                                                 miss_of(rows, term->row, sum));
    }
    return change;
}

double miss_to_insert(const route *r, int node, int cut) {
    return miss_of_visit(r, node_at(r, cut), node, node_at(r, cut + 1), 1);
}

double miss_to_remove(const route *r, int position) {
    return miss_of_visit(r, node_at(r, position - 1), node_at(r, position),
                         node_at(r, position + 1), -1);
}
