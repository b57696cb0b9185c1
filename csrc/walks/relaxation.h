/* The relaxation behind the completion bounds.
 *
 * A tour is relaxed to a walk through the graph, which may skip or repeat nodes. Visits, rows and
 * the shift are priced by Lagrange multipliers instead of enforced, and so is the time that a walk
 * gains or loses by rounding, at each node in each period. An optional node's multiplier is at most
 * its skip cost, so a tour pays it either way. */
#ifndef TDTSP_RELAXATION_H
#define TDTSP_RELAXATION_H

#include "timing/completion.h"
#include "walks/core.h"

/* A timed precedence that has a multiplier. */
typedef struct {
    int32_t before, after, last;
    double multiplier;
} priced_pair;

struct tdtsp_relaxation {
    const tdtsp_network *net;
    int nodes, words;
    walk_graph graph;
    sweeper sweeps;
    uint8_t *periods; /* by bucket, and two more */
    row_table rows;
    LIST(double) multipliers; /* as in tdtsp_relaxation_sweep, and those of the last one */

    /* Of the timed cuts, by node and period. */
    bool has_discounts; /* at the multipliers in hand: only the labelling needs them */
    LIST(priced_pair) pairs;
    LIST(discount) discounts;
    uint32_t *first_discount;

    core_graph core; /* of the last ascent */
    LIST(tdtsp_trip) trips;
    LIST(tdtsp_use) support;
};

/* Set the slopes, the slips and the edges' prices from the multipliers. False if out of memory. */
bool price_graph(tdtsp_relaxation *relaxation, int threads);

/* What a tour earns at least from the multipliers. */
double total_multipliers(const tdtsp_relaxation *relaxation, const double *multipliers);

/* List the discounts of the timed cuts, unless that is done. False if memory runs out. */
bool list_discounts(tdtsp_relaxation *relaxation);

/* What the multipliers add to the value of a walk that follows some visited nodes. */
typedef struct {
    double *constants; /* by node, if that comes next */
    float *unvisited;  /* by node: 1 or 0 */
    int load;          /* the coarse one, after them */
    double for_pairs[TDTSP_PERIODS];
    struct known_discount *known; /* by node */
} remaining_duals;

/* Fill in the duals, with the constants of the nodes in `next`. */
void price_unvisited(const tdtsp_relaxation *relaxation, const word *visited, const word *next,
                     remaining_duals *duals);

/* The bound on finishing from `node`, reached after the visited nodes and so many breaks. It is
 * good until the next call with these duals and this node. */
void find_completion(const tdtsp_relaxation *relaxation, int node, int taken, const word *visited,
                     remaining_duals *duals, completion *rest);

/* What to add to that for the shift of a tour that starts by then, and for a sum on each linear
 * row. */
double price_of_sums(const tdtsp_relaxation *relaxation, double last_start, const double *sums);

/* Where the multipliers of each kind begin. */
static inline size_t shift_multiplier(const tdtsp_relaxation *relaxation) {
    return (size_t)relaxation->nodes * (1 + TDTSP_PERIODS);
}

static inline size_t first_linear_multiplier(const tdtsp_relaxation *relaxation) {
    return shift_multiplier(relaxation) + 1;
}

static inline size_t first_row_multiplier(const tdtsp_relaxation *relaxation) {
    return first_linear_multiplier(relaxation) + (size_t)relaxation->net->problem->rules.rows.count;
}

typedef struct {
    double least, most;
} multiplier_range;

multiplier_range range_of(const tdtsp_relaxation *relaxation, size_t index);

static inline double *time_prices_of(const tdtsp_relaxation *relaxation) {
    return relaxation->multipliers.at + relaxation->nodes;
}

static inline double *row_multipliers_of(const tdtsp_relaxation *relaxation) {
    return relaxation->multipliers.at + first_row_multiplier(relaxation);
}

static inline double *linear_multipliers_of(const tdtsp_relaxation *relaxation) {
    return relaxation->multipliers.at + first_linear_multiplier(relaxation);
}

#endif
