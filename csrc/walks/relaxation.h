/* The relaxation behind the completion bounds.
 *
 * A tour is relaxed to a walk through the graph, which may skip or repeat nodes. Visits and subtour
 * rows are priced by Lagrange multipliers instead of enforced, and so is the time that a walk gains
 * or loses by rounding in each period of the day. An optional node's multiplier is at most its
 * skip cost, so a tour pays it either way. */
#ifndef TDTSP_RELAXATION_H
#define TDTSP_RELAXATION_H

#include "timing/completion.h"
#include "walks/trace.h"

typedef struct {
    bool leaving, most_are_heads;
    int idle; /* relaxations in a row that ended with a multiplier of 0 */
} row;

struct tdtsp_relaxation {
    int nodes, words;
    walk_graph graph;
    sweeper sweeps;
    double whole_work, core_work; /* of a sweep */
    bool has_core;                /* the ascent steps on the core */
    int trusted_steps;            /* between two sweeps of all edges */
    bool swept;                   /* the values and the core are those of the multipliers */

    LIST(double) multipliers; /* as in tdtsp_relaxation_read */
    double period_length;
    LIST(row) rows;
    LIST(word) row_sets; /* each row's tails, then its heads */
    double cost_scale;   /* of a short trip */
    double time_scale;   /* of a short trip */
    double reach;        /* how far the ascent's steps may go */
    uint64_t random;
    LIST(walk) solution; /* the last ascent's walks */
    float *circling;     /* [w][v]: how often they pass w between two visits to v */
    double *link_prices; /* working space */
};

/* Sweep with the multipliers as they are; *value receives the best walk's. False if out of memory.
 */
bool evaluate(tdtsp_relaxation *relaxation, sweep_kind kind, double *value);

/* What the multipliers add to the value of a walk that follows the visited nodes. constants
 * receives it for each node of `next`, if that comes next. */
void price_unvisited(const tdtsp_relaxation *relaxation, const word *visited, const word *next,
                     double *constants);

/* The bound on finishing from `node`, reached after the visited nodes. */
completion completion_from(const tdtsp_relaxation *relaxation, int node, const word *visited,
                           double constant);

/* The sum of the multipliers of visits and rows: what a whole tour earns at least. */
double total_multipliers(const tdtsp_relaxation *relaxation);

static inline double *time_prices_of(const tdtsp_relaxation *relaxation) {
    return relaxation->multipliers.at + relaxation->nodes;
}

static inline double *row_multipliers_of(const tdtsp_relaxation *relaxation) {
    return time_prices_of(relaxation) + TDTSP_PERIODS;
}

static inline int period_of(const tdtsp_relaxation *relaxation, int bucket) {
    const double middle = (bucket + 0.5) * relaxation->graph.grid.width;
    return (int)lesser(middle / relaxation->period_length, TDTSP_PERIODS - 1);
}

static inline const word *tails_of(const tdtsp_relaxation *relaxation, size_t row_index) {
    return relaxation->row_sets.at + 2 * row_index * (size_t)relaxation->words;
}

static inline const word *heads_of(const tdtsp_relaxation *relaxation, size_t row_index) {
    return tails_of(relaxation, row_index) + relaxation->words;
}

#endif
