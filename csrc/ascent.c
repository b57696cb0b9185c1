/* Raises the Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000). */
#include "relaxation.h"

static const double MOST_SHARE = 0.1; /* of a new gradient in the direction */
static const double LEAST_FIRST_STEP = 0.05, STEP_GROWTH = 1.1, STEP_DECAY = 0.66;
enum { PATIENCE = 10 }; /* sweeps without a better bound before the step decays */

typedef struct {
    tdtsp_relaxation *relaxation;
    size_t size;       /* multipliers: one for each node, then one for each row */
    double *centre;    /* the best multipliers so far */
    double *gradient;  /* at the last walk */
    double *direction; /* the average gradient */
    double *prices;    /* matrix */
    int *last_seen;    /* by node: its latest position in the walk, or 0 */
    LIST(int) walk;
} climber;

static double *multiplier(const climber *c, size_t k) {
    tdtsp_relaxation *r = c->relaxation;
    return k < (size_t)r->nodes ? &r->prizes[k] : &r->rows.at[k - (size_t)r->nodes].multiplier;
}

static bool crosses(const tdtsp_relaxation *r, size_t row_index, int i, int j) {
    return contains(tails_of(r, row_index), i) && contains(heads_of(r, row_index), j);
}

static void price_links(climber *c) {
    tdtsp_relaxation *r = c->relaxation;
    for (size_t k = 0; k < r->links.count; k++)
        c->prices[k] = -r->prizes[r->links.at[k].head];
    for (size_t index = 0; index < r->rows.count; index++) {
        const double earned = r->rows.at[index].multiplier;
        for (size_t k = 0; k < r->links.count && earned > 0; k++)
            if (crosses(r, index, r->links.at[k].tail, r->links.at[k].head))
                c->prices[k] -= earned;
    }
    for (size_t k = 0; k < r->links.count; k++)
        r->links.at[k].price = float_below(c->prices[k]);
}

static double evaluate(climber *c) {
    tdtsp_relaxation *r = c->relaxation;
    price_links(c);
    sweep(r);
    return r->values[r->places[0].first_value] + total_multipliers(r);
}

/* Follow the values from the source to the sink. */
static bool trace_walk(climber *c) {
    const tdtsp_relaxation *r = c->relaxation;
    uint32_t slot = 0;
    int32_t subset = 0;
    c->walk.count = 0;
    for (int node = 0;;) {
        if (!APPEND(c->walk, node))
            return false;
        if (node == r->nodes - 1)
            return true;
        const place *at = &r->places[node];
        const float *values = r->values + subset, value = values[value_index(at, slot)];
        const vertex *v = &r->vertices.at[r->vertex_of[at->first_slot + slot]];
        while (v->waits_for != NO_SLOT && values[value_index(at, v->waits_for)] <= value)
            v = &r->vertices.at[r->vertex_of[at->first_slot + v->waits_for]];
        double least = INFINITY;
        const int32_t leaving_with = subset;
        for (const edge *e = r->edges.at + first_edge(r, v); e < r->edges.at + v->edges_end; e++) {
            const link *over = &r->links.at[e->link];
            int32_t next = subset_after(over, leaving_with);
            if (next < 0)
                continue;
            double total = (double)e->cost + over->price +
                           over->values[((size_t)e->slot << over->bits) + (size_t)next];
            if (total < least)
                least = total, node = over->head, slot = e->slot, subset = next;
        }
    }
}

static void find_gradient(climber *c) {
    const tdtsp_relaxation *r = c->relaxation;
    const size_t nodes = (size_t)r->nodes;
    for (size_t k = 0; k < c->size; k++)
        c->gradient[k] = 1;
    for (size_t position = 0; position < c->walk.count; position++) {
        const int *at = &c->walk.at[position];
        c->gradient[*at] -= 1;
        for (size_t index = 0; position > 0 && index < r->rows.count; index++)
            c->gradient[nodes + index] -= crosses(r, index, at[-1], *at);
    }
}

/* Blend the walk into the average flow, and its circles into the memory's wish list. */
static void record_walk(climber *c, double share, double *flow) {
    tdtsp_relaxation *r = c->relaxation;
    const tdtsp_network *net = r->net;
    for (size_t cell = 0; cell < pair(net, r->nodes, 0); cell++) {
        flow[cell] *= 1 - share;
        r->circling[cell] *= (float)(1 - share);
    }
    memset(c->last_seen, 0, (size_t)r->nodes * sizeof(int));
    for (int position = 1; position < (int)c->walk.count; position++) {
        const int node = c->walk.at[position], seen = c->last_seen[node];
        flow[pair(net, c->walk.at[position - 1], node)] += share;
        for (int between = seen + 1; seen && between < position; between++)
            r->circling[pair(net, c->walk.at[between], node)] +=
                (float)(share / (position - seen - 1));
        c->last_seen[node] = position;
    }
}

static bool is_stuck_at_zero(const climber *c, size_t k) {
    return k >= (size_t)c->relaxation->nodes && c->centre[k] == 0 && c->direction[k] < 0;
}

/* The gradient's share that makes the new direction shortest, within limits. */
static double best_share(const climber *c, double most) {
    double along = 0, apart = 0;
    for (size_t k = 0; k < c->size; k++)
        if (!is_stuck_at_zero(c, k)) {
            double difference = c->direction[k] - c->gradient[k];
            along += c->direction[k] * difference;
            apart += difference * difference;
        }
    return apart > 0 ? clamp(along / apart, most / 10, most) : most;
}

/* Step from the centre along the direction; false if that is zero. */
static bool take_step(climber *c, double gap) {
    double length = 0;
    for (size_t k = 0; k < c->size; k++)
        length += is_stuck_at_zero(c, k) ? 0 : c->direction[k] * c->direction[k];
    for (size_t k = 0; k < c->size && length > 1e-12; k++) {
        double moved = c->centre[k] + c->relaxation->step * gap / length * c->direction[k];
        *multiplier(c, k) = k < (size_t)c->relaxation->nodes ? moved : greater(moved, 0);
    }
    return length > 1e-12;
}

static tdtsp_status climb(climber *c, int sweeps, double cutoff, watch *timer, double *flow,
                          double *bound) {
    tdtsp_relaxation *r = c->relaxation;
    bool at_centre = false;
    int failures = 0;
    r->step = greater(r->step, LEAST_FIRST_STEP);
    for (int done = 0; done < sweeps; done++) {
        TRY(check_watch(timer, 0));
        const double value = evaluate(c);
        at_centre = value > *bound;
        if (at_centre) {
            *bound = value;
            for (size_t k = 0; k < c->size; k++)
                c->centre[k] = *multiplier(c, k);
        }
        if (*bound >= cutoff)
            return TDTSP_INFEASIBLE;
        if (!trace_walk(c))
            return TDTSP_NO_MEMORY;
        find_gradient(c);
        const double share = done == 0 ? 1 : best_share(c, greater(MOST_SHARE, 1.0 / (done + 1)));
        record_walk(c, share, flow);
        double agreement = 0;
        for (size_t k = 0; k < c->size; k++) {
            agreement += is_stuck_at_zero(c, k) ? 0 : c->direction[k] * c->gradient[k];
            c->direction[k] += share * (c->gradient[k] - c->direction[k]);
        }
        if (at_centre) {
            failures = 0;
            r->step = lesser(r->step * (agreement >= 0 ? STEP_GROWTH : 1), 2);
        } else if (++failures >= PATIENCE) {
            failures = 0;
            r->step *= STEP_DECAY;
        }
        double gap = isinf(cutoff) ? 0.1 * fabs(*bound) : cutoff - *bound;
        if (!take_step(c, greater(gap, 0.002 * fabs(*bound))))
            break;
    }
    for (size_t k = 0; k < c->size; k++)
        *multiplier(c, k) = c->centre[k];
    if (!at_centre)
        evaluate(c);
    return TDTSP_OK;
}

tdtsp_status tdtsp_relaxation_ascend(tdtsp_relaxation *r, int32_t sweeps, double cutoff,
                                     const tdtsp_limits *limits, double *flow, double *bound) {
    const size_t nodes = (size_t)r->nodes, size = nodes + r->rows.count;
    climber c = {
        .relaxation = r,
        .size = size,
        .centre = allocate(size, sizeof(double)),
        .gradient = allocate(size, sizeof(double)),
        .direction = allocate(size, sizeof(double)),
        .prices = allocate(r->links.count, sizeof(double)),
        .last_seen = allocate(nodes, sizeof(int)),
    };
    watch timer = start_watch(limits);
    *bound = -INFINITY;
    memset(flow, 0, nodes * nodes * sizeof(double));
    tdtsp_status status = c.centre && c.gradient && c.direction && c.prices && c.last_seen
                              ? climb(&c, sweeps < 1 ? 1 : sweeps, cutoff, &timer, flow, bound)
                              : TDTSP_NO_MEMORY;
    free(c.centre);
    free(c.gradient);
    free(c.direction);
    free(c.prices);
    free(c.last_seen);
    free(c.walk.at);
    return status;
}
