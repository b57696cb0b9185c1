/* Finds the lattices that round data lie on, so that a bound can be rounded up to the next cost.
 *
 * Where every ready time is a constant or the departure plus a constant, timing an order within
 * given pieces is a linear program of differences, and its vertices lie on the data's lattice. */
#include "network/quantum.h"

static const double PARTS = 1000;  /* quanta are whole thousandths */
static const double NOISE = 1e-10; /* a value this close to the lattice is on it */

typedef struct {
    uint64_t parts;      /* the greatest common divisor so far */
    double noise, share; /* how far off the lattice a value may be: at all, and for its size */
    bool broken;
} lattice;

static void include(lattice *grid, double value) {
    if (grid->broken || value == 0)
        return;
    double scaled = fabs(value) * PARTS, whole = floor(scaled + 0.5);
    double forgiven = lesser(grid->noise, grid->share * fabs(value));
    grid->broken = !(whole < 1e15) || fabs(scaled - whole) > forgiven * PARTS;
    for (uint64_t other = grid->broken ? 0 : (uint64_t)whole; grid->parts != other && other;) {
        uint64_t rest = grid->parts % other;
        grid->parts = other;
        other = rest;
    }
}

static double quantum_of(lattice grid) {
    return grid.broken ? 0 : (double)grid.parts / PARTS;
}

void find_quanta(tdtsp_network *net) {
    if (!net->problem->may_have_quanta) {
        net->facts.time_quantum = net->grid; /* a grid is given, not found */
        return;
    }
    const piece *end = net->pieces.at + net->pieces.count;
    /* "Just before" a jump is two tolerances from it, and must not pass for the jump's own time. */
    lattice times = {.noise = lesser(NOISE, net->tolerance / 10), .share = INFINITY};
    lattice costs = {.noise = NOISE, .share = NOISE}; /* a tiny cost must not pass for 0 */
    const tdtsp_rules *rules = &net->problem->rules;
    times.broken =
        rules->break_count > 0; /* a break may hinge on an arrival, which no piece shows */
    if (rules->shift < INFINITY)
        include(&times, rules->shift);
    for (int node = 0; node < net->nodes; node++)
        if (!is_mandatory(net, node))
            include(&costs, skip_cost(net, node));
    for (const piece *p = net->pieces.at; p < end && !times.broken && !net->grid; p++) {
        times.broken = p->ready_slope != 0 && p->ready_slope != 1;
        include(&times, p->from);
        include(&times, p->to);
        include(&times, p->ready);
    }
    double step = net->facts.time_quantum = net->grid ? 1 : quantum_of(times);
    for (const piece *p = net->pieces.at; p < end && !costs.broken; p++) {
        /* A slope too slight to show in one step may still add up over the piece. */
        double rise = p->cost_slope * step;
        costs.broken = p->cost_slope != 0 && fabs(rise) * PARTS < 0.5;
        include(&costs, p->cost);
        include(&costs, rise);
        if (rise != 0)
            include(&costs, cost_at(p, p->to));
    }
    net->facts.cost_quantum = quantum_of(costs);
}
