/* Making, freeing and querying networks. */
#include "network/network.h"

static tdtsp_network *make_network(int nodes, size_t arcs_per_tail, const tdtsp_network *like) {
    tdtsp_network *net = allocate(1, sizeof *net);
    if (!net)
        return NULL;
    size_t row = (size_t)nodes, square = row * row;
    net->nodes = nodes;
    net->words = words_for(nodes);
    net->arcs_per_tail = arcs_per_tail;
    net->arcs = allocate(arcs_per_tail ? square : row, sizeof *net->arcs);
    net->mandatory = allocate((size_t)net->words, sizeof(word));
    net->predecessors = allocate(row * (size_t)net->words, sizeof(word));
    net->earliest = allocate(row, sizeof(double));
    net->latest = allocate(row, sizeof(double));
    net->reach_by = like ? allocate(square, sizeof(double)) : NULL;
    if (!net->arcs || !net->mandatory || !net->predecessors || !net->earliest || !net->latest ||
        (like && !net->reach_by) || !RESERVE(net->pieces, 1)) {
        tdtsp_network_free(net);
        return NULL;
    }
    if (like) {
        net->without_times = like->without_times;
        net->problem = like->facts.counts_stops ? &net->without_times : like->problem;
        net->waiting = like->waiting;
        net->grid = like->grid;
        net->tolerance = like->tolerance;
        net->facts = like->facts;
        memcpy(net->mandatory, like->mandatory, (size_t)net->words * sizeof(word));
        memcpy(net->predecessors, like->predecessors, row * (size_t)net->words * sizeof(word));
        memcpy(net->earliest, like->earliest, row * sizeof(double));
        memcpy(net->latest, like->latest, row * sizeof(double));
        for (size_t cell = 0; cell < square; cell++)
            net->reach_by[cell] = like->reach_by ? like->reach_by[cell] : INFINITY;
    }
    return net;
}

tdtsp_network *network_new(int nodes, const tdtsp_network *like) {
    return make_network(nodes, (size_t)nodes, like);
}

tdtsp_network *network_for_order(int nodes) {
    return make_network(nodes, 0, NULL);
}

void tdtsp_network_free(tdtsp_network *net) {
    if (!net)
        return;
    FREE_ALL(net->arcs, net->pieces.at, net->mandatory, net->predecessors, net->earliest,
             net->latest, net->reach_by, net);
}

bool copy_departures(tdtsp_network *net, const tdtsp_network *source, int i, int j, double from,
                     double to) {
    const arc *original = arc_of(source, i, j);
    arc *road = arc_of(net, i, j);
    if (road->count == 0)
        *road = (arc){.first = net->pieces.count, .least_unfolded = original->least_unfolded};
    const piece *end = end_of(source, original);
    for (const piece *p = piece_from(source, original, from); p < end; p++) {
        piece part = *p;
        double first = p->from, last = p->to;
        if (!narrow(&first, &last, from, to, net->tolerance))
            break;
        if (!cut_piece(net, &part, first, last))
            continue;
        if (!APPEND(net->pieces, part))
            return false;
        road->count++;
    }
    return true;
}

void summarise_arc(tdtsp_network *net, arc *road) {
    double soonest = INFINITY, cheapest = INFINITY, travel = INFINITY;
    for (size_t k = road->count; k-- > 0;) {
        piece *p = begin_of(net, road) + k;
        double last_ready = ready_at(p, p->to);
        p->soonest = soonest = lesser(soonest, lesser(p->ready, last_ready));
        p->cheapest = cheapest = lesser(cheapest, lesser(p->cost, cost_at(p, p->to)));
        travel = lesser(travel, lesser(p->ready - p->from, last_ready - p->to));
    }
    road->least_travel = greater(travel, 0);
    road->least_cost = cheapest;
}

size_t network_bytes(const tdtsp_network *net) {
    size_t square = (size_t)net->nodes * net->arcs_per_tail;
    return square * (sizeof(arc) + sizeof(double)) + net->pieces.count * sizeof(piece);
}

break_times breaks_of(const tdtsp_network *net) {
    double first_start = net->latest[0];
    for (int j = 1; j < net->nodes && net->problem->rules.breaks_after_leaving; j++)
        if (has_arc(net, 0, j))
            first_start = lesser(first_start, begin_of(net, arc_of(net, 0, j))->from);
    return breaks_for(net->problem, first_start, net->latest[0]);
}

double least_weight(const tdtsp_network *net, int row, int node) {
    double least = is_mandatory(net, node) && node + 1 < net->nodes ? INFINITY : 0;
    for (int j = 1; j < net->nodes; j++)
        if (has_arc(net, node, j))
            least = lesser(least, matrix_weight(net->problem, row, node, j));
    return least;
}

double last_departure(const tdtsp_network *net, int i, int j, double deadline) {
    const arc *road = arc_of(net, i, j);
    const piece *pieces = begin_of(net, road);
    size_t in_time = 0;
    for (size_t high = road->count; in_time < high;) {
        size_t middle = (in_time + high) / 2;
        if (pieces[middle].soonest <= deadline + net->tolerance)
            in_time = middle + 1;
        else
            high = middle;
    }
    if (in_time == 0)
        return -INFINITY;
    const piece *p = &pieces[in_time - 1];
    double from = p->from, to = p->to;
    narrow_below(&from, &to, p->ready, p->ready_slope, deadline, net->tolerance);
    return net->grid ? floor(to + net->tolerance) : to;
}

void tdtsp_network_describe(const tdtsp_network *net, tdtsp_network_facts *facts) {
    *facts = net->facts;
    facts->pieces = net->pieces.count;
    facts->bytes = network_bytes(net);
    facts->waiting = net->waiting;
    facts->grid = net->grid;
    facts->tolerance = net->tolerance;
    facts->shift = net->problem->rules.shift;
    facts->clock_weight = net->problem->weights.clock;
    facts->latency_weight = net->problem->weights.latency;
}

void tdtsp_network_tables(const tdtsp_network *net, double *cost, double *unfolded, double *time,
                          uint8_t *precedence, double *earliest, double *latest) {
    for (int i = 0; i < net->nodes; i++) {
        earliest[i] = net->earliest[i];
        latest[i] = net->latest[i];
        for (int j = 0; j < net->nodes; j++) {
            const arc *road = arc_of(net, i, j);
            const double rebate = rebate_at(&net->problem->rules, j);
            cost[pair(net, i, j)] = least_cost(net, i, j);
            unfolded[pair(net, i, j)] =
                road->count ? greater(road->least_unfolded - rebate, 0) : INFINITY;
            time[pair(net, i, j)] = road->count ? road->least_travel : INFINITY;
            precedence[pair(net, i, j)] = precedes(net, i, j);
        }
        cost[pair(net, i, i)] = unfolded[pair(net, i, i)] = skip_cost(net, i);
    }
}

static tdtsp_estimate estimate_arc(const tdtsp_network *net, const arc *road, double low,
                                   double high) {
    tdtsp_estimate found = {.cost = INFINITY,
                            .departure = INFINITY,
                            .ready = INFINITY,
                            .first = INFINITY,
                            .last = -INFINITY,
                            .soonest = INFINITY,
                            .latest_ready = -INFINITY};
    for (const piece *p = piece_from(net, road, low); p < end_of(net, road); p++) {
        double ends[2] = {p->from, p->to};
        if (!narrow(&ends[0], &ends[1], low, high, net->tolerance))
            break;
        if (net->grid && !snap_inward(&ends[0], &ends[1], net->tolerance))
            continue;
        for (int side = 0; side < 2; side++) {
            double cost = cost_at(p, ends[side]), ready = ready_at(p, ends[side]);
            if (cost < found.cost) {
                found.cost = cost;
                found.departure = ends[side];
                found.ready = ready;
            }
            found.soonest = lesser(found.soonest, ready);
            found.latest_ready = greater(found.latest_ready, ready);
        }
        found.first = lesser(found.first, ends[0]);
        found.last = ends[1];
    }
    return found;
}

void tdtsp_underestimate(const tdtsp_network *net, size_t count, const int32_t *tails,
                         const int32_t *heads, const double *from, const double *to,
                         tdtsp_estimate *estimates) {
    for (size_t k = 0; k < count; k++) {
        estimates[k] = estimate_arc(net, arc_of(net, tails[k], heads[k]), from[k], to[k]);
        estimates[k].cost -= rebate_at(&net->problem->rules, heads[k]);
    }
}

void tdtsp_last_departures(const tdtsp_network *net, size_t count, const int32_t *tails,
                           const int32_t *heads, const double *ready_by, double *departures) {
    for (size_t k = 0; k < count; k++)
        departures[k] = last_departure(net, tails[k], heads[k], ready_by[k]);
}
