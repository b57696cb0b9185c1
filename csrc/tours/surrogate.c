#include "tours/surrogate.h"

enum { MOST_SAMPLES = 8, SAMPLES_IN_ALL = 400000, TRIPS_PER_THREAD = 2000 };

/* What counts towards a neighbour's distance, beside the trip (Vidal et al., 2013). */
static const double SHARE_OF_WAITING = 0.2, SHARE_OF_LATENESS = 1;
/* Where only time or nothing is priced, shorter trips still leave more room. */
static const double LEAST_PRICE_OF_TIME = 1e-3;
static const double PRIZES_PER_TRIP = 0.3; /* where trips are free, this stands in for their cost */
/* Beside an arc's reduced cost, its own breaks the many ties; and it caps a huge one. */
static const double SHARE_OF_OWN_COST = 0.1, MOST_REDUCED_COST = 10;
static const double OUT_OF_ORDER = 1e300; /* the distance to a node that must come first */

typedef struct {
    surrogate *proxy;
    watch *timer;
    int threads, samples;
    double *spreads; /* by node: how much its cheapest way out varies, as a share of its cost */
    shared_number status;
} sampling;

typedef struct {
    spans travel, tolls, scratch;
} samplers;

/* Within a pass over all pairs of nodes, at a row. */
static tdtsp_status check_row(const surrogate *proxy, watch *timer, int row) {
    enum { ROWS_BETWEEN_CHECKS = 16 };
    return timer && row % ROWS_BETWEEN_CHECKS == 0 ? check_watch(timer, surrogate_bytes(proxy))
                                                   : TDTSP_OK;
}

/* The mean over departures spread through the time in which the arc is of use; infinity if none of
 * them finds a road. *spread receives the range of their costs. */
static bool sample_trip(const sampling *d, samplers *read, int i, int j, typical_trip *trip,
                        double *spread) {
    const surrogate *proxy = d->proxy;
    const tdtsp_problem *problem = proxy->problem;
    const tdtsp_weights *weight = &problem->weights;
    const double from = proxy->at[i].opens;
    const double to = greater(lesser(closing(problem, j), proxy->day), from);
    double time = 0, cost = 0, least = INFINITY, most = 0, found = 0;
    for (int k = 0; k < d->samples; k++) {
        double departure = from + (to - from) * (k + 0.5) / d->samples;
        departure = problem->grid ? floor(departure) : departure;
        if (!travel_spans(problem, i, j, departure, departure, &read->travel, &read->scratch) ||
            (problem->toll.values &&
             !toll_spans(problem, i, j, departure, departure, &read->tolls)))
            return false;
        if (!read->travel.count || (problem->toll.values && !read->tolls.count))
            continue;
        const double travel = read->travel.at->value;
        const double toll = problem->toll.values ? read->tolls.at->value : 0;
        const double price = (weight->travel + weight->clock) * travel + weight->toll * toll;
        const double felt = price + weight->latency * travel;
        least = lesser(least, felt);
        most = greater(most, felt);
        time += travel;
        cost += price;
        found++;
    }
    *trip = (typical_trip){INFINITY, INFINITY};
    *spread = found && most > 0 ? (most - least) / most : 0;
    if (found)
        *trip = (typical_trip){(float)(time / found), (float)lesser(cost / found, 1e30)};
    return true;
}

static void sample_rows(void *context, int index) {
    sampling *d = context;
    surrogate *proxy = d->proxy;
    samplers read = {0};
    for (int i = index; i < proxy->nodes && read_shared(&d->status) == TDTSP_OK; i += d->threads) {
        tdtsp_status status = index ? TDTSP_OK : check_watch(d->timer, surrogate_bytes(proxy));
        typical_trip *row = &proxy->trips[(size_t)i * (size_t)proxy->nodes];
        double nearest = INFINITY, spread;
        for (int j = 0; j < proxy->nodes && status == TDTSP_OK; j++) {
            row[j] = (typical_trip){INFINITY, INFINITY};
            if (i == j || i + 1 == proxy->nodes || j == 0)
                continue;
            if (!sample_trip(d, &read, i, j, &row[j], &spread))
                status = TDTSP_NO_MEMORY;
            else if (row[j].time > 0 && row[j].time < nearest) {
                nearest = row[j].time;
                d->spreads[i] = spread;
            }
        }
        if (status != TDTSP_OK)
            write_shared(&d->status, status);
    }
    FREE_ALL(read.travel.at, read.tolls.at, read.scratch.at);
}

/* The scales of the problem: those of each node's nearest trip that is not free. */
static tdtsp_status measure_trips(surrogate *proxy, const double *spreads, watch *timer) {
    double time = 0, cost = 0, spread = 0;
    for (int i = 0; i + 1 < proxy->nodes; i++) {
        TRY(check_row(proxy, timer, i));
        double shortest = INFINITY, cheapest = INFINITY;
        for (int j = 1; j < proxy->nodes; j++) {
            const typical_trip trip = trip_between(proxy, i, j);
            shortest = trip.time > 0 ? lesser(shortest, trip.time) : shortest;
            cheapest = trip.cost > 0 ? lesser(cheapest, trip.cost) : cheapest;
        }
        time += isinf(shortest) ? 0 : shortest / (proxy->nodes - 1);
        cost += isinf(cheapest) ? 0 : cheapest / (proxy->nodes - 1);
        spread += spreads[i] / (proxy->nodes - 1);
    }
    proxy->trip_time = time > 0 ? time : proxy->day / proxy->nodes;
    /* Latency prices a trip once for each stop behind it. */
    cost += proxy->problem->weights.latency * proxy->trip_time * proxy->nodes / 2;
    proxy->trip_cost = cost > 0 ? cost : proxy->prize > 0 ? PRIZES_PER_TRIP * proxy->prize : 1;
    proxy->variation = spread * proxy->trip_cost;
    return TDTSP_OK;
}

/* Add the service, and make an arc that was never seen dear instead of impossible. */
static tdtsp_status finish_trips(surrogate *proxy, watch *timer) {
    const double price_of_time = LEAST_PRICE_OF_TIME * proxy->trip_cost / proxy->trip_time;
    const tdtsp_weights *weight = &proxy->problem->weights;
    const bool priced = weight->travel + weight->clock > 0;
    proxy->detour = proxy->trip_time * sqrt(proxy->nodes);
    const typical_trip missing = {(float)proxy->detour, (float)(proxy->trip_cost * proxy->nodes)};
    for (int i = 0; i < proxy->nodes; i++) {
        TRY(check_row(proxy, timer, i));
        for (int j = 0; j < proxy->nodes; j++) {
            typical_trip *trip = &proxy->trips[(size_t)i * (size_t)proxy->nodes + (size_t)j];
            if (isinf(trip->time))
                *trip = missing;
            trip->cost += priced ? 0 : (float)(price_of_time * trip->time);
            trip->time += (float)proxy->problem->service[j];
        }
    }
    return TDTSP_OK;
}

static double remoteness(const surrogate *proxy, const double *reduced_costs, int i, int j) {
    const typical_trip trip = trip_between(proxy, i, j);
    const node_summary *tail = &proxy->at[i], *head = &proxy->at[j];
    const double rate = proxy->trip_cost / proxy->trip_time;
    const double waiting = greater(head->opens - trip.time - tail->closes, 0);
    const double lateness = greater(tail->opens + trip.time - head->closes, 0);
    const double travel = trip.time - proxy->problem->service[j];
    const double cost = trip.cost + proxy->problem->weights.latency * proxy->nodes / 2 * travel;
    const size_t cell = (size_t)i * (size_t)proxy->nodes + (size_t)j;
    const double own = reduced_costs ? SHARE_OF_OWN_COST * cost +
                                           lesser(reduced_costs[cell], MOST_REDUCED_COST * cost)
                                     : cost;
    const double crossing = is_entry(&proxy->problem->rules.rows, i, j) ? proxy->trip_cost : 0;
    const bool barred = proxy->before.count && comes_before(proxy, j, i);
    return barred ? OUT_OF_ORDER
                  : own + crossing +
                        rate * (SHARE_OF_WAITING * waiting + SHARE_OF_LATENESS * lateness);
}

/* Keep a list sorted by distance; it has `*count` entries, and room for `room`. */
static void consider(int32_t *list, double *distances, int *count, int room, int node,
                     double distance) {
    if (*count == room && distance >= distances[room - 1])
        return;
    int place = *count < room ? (*count)++ : room - 1;
    for (; place > 0 && distances[place - 1] > distance; place--) {
        list[place] = list[place - 1];
        distances[place] = distances[place - 1];
    }
    list[place] = node;
    distances[place] = distance;
}

tdtsp_status rank_neighbours(surrogate *proxy, const double *reduced_costs, watch *timer) {
    enum { BLOCK = 16 }; /* nodes at a time, so that columns are read a cache line at a time */
    const int sink = proxy->nodes - 1;
    if (proxy->neighbours <= 0)
        return TDTSP_OK;
    for (int first = 0; first <= sink; first += BLOCK) {
        TRY(check_row(proxy, timer, first));
        const int end = first + BLOCK <= sink ? first + BLOCK : sink + 1;
        double distances[BLOCK][NEIGHBOURS];
        for (int node = first; node < end; node++)
            for (int step = 1, count = 0; step <= sink; step++) { /* ties go to different nodes */
                const int other = node + step <= sink ? node + step : node + step - proxy->nodes;
                if (other != 0)
                    consider(proxy->at[node].next, distances[0], &count, proxy->neighbours, other,
                             remoteness(proxy, reduced_costs, node, other));
            }
        int counts[BLOCK] = {0};
        for (int step = 0; step < sink; step++)
            for (int node = first, other = (first + step) % sink; node < end; node++)
                if (other != node)
                    consider(proxy->at[node].previous, distances[node - first],
                             &counts[node - first], proxy->neighbours, other,
                             remoteness(proxy, reduced_costs, other, node));
    }
    return TDTSP_OK;
}

static void describe_nodes(surrogate *proxy) {
    const tdtsp_problem *problem = proxy->problem;
    for (int node = 0; node < proxy->nodes; node++) {
        const double service = problem->service[node];
        proxy->at[node] = (node_summary){
            .opens = earliest_ready(problem, node),
            .closes = node ? closing(problem, node) + service : problem->last_start,
            .due = problem->due[node] + service,
            .late_rate = problem->late_rate[node],
            .has_gaps =
                node && problem->window_offsets[node + 1] > problem->window_offsets[node] + 1,
            .companion = node,
            .choice = -1,
            .waiting_rate = problem->rates[problem->rate_offsets[node + 1] - 1],
        };
    }
}

static tdtsp_status list_precedences(surrogate *proxy, watch *timer) {
    const size_t nodes = (size_t)proxy->nodes, words = (size_t)words_for(proxy->nodes);
    for (size_t a = 1; a < nodes; a++) {
        TRY(check_row(proxy, timer, (int)a));
        for (size_t b = 1; b < nodes; b++)
            if (proxy->problem->precedes[a * nodes + b] && a != b)
                insert(proxy->predecessors + b * words, (int)a);
    }
    if (!RESERVE(proxy->before, 1))
        return TDTSP_NO_MEMORY;
    for (size_t b = 0; b < nodes; b++) {
        for (size_t w = 0; w < words; w++)
            for (word left = proxy->predecessors[b * words + w]; left; left &= left - 1)
                if (!APPEND(proxy->before, WORD_BITS * (int32_t)w + lowest_bit(left)))
                    return TDTSP_NO_MEMORY;
        proxy->before_ends[b] = proxy->before.count;
    }
    for (int via = 0; via < proxy->nodes && proxy->before.count; via++) {
        TRY(check_row(proxy, timer, via));
        close_through(proxy->predecessors, proxy->nodes, via);
    }
    return TDTSP_OK;
}

static bool cancel_out(const tdtsp_rules *rules, int a, int b) {
    for (int good = 0; good < rules->goods; good++)
        if (load_of(rules, a)[good] != -load_of(rules, b)[good])
            return false;
    return true;
}

static bool are_companions(const surrogate *proxy, int node, int other) {
    for (int next = proxy->at[node].companion; next != node; next = proxy->at[next].companion)
        if (next == other)
            return true;
    return node == other;
}

/* Find the rows on visits that insertion can keep: those that allow one node, or equate two. */
static void read_visit_rows(surrogate *proxy) {
    const tdtsp_linear_rows *rows = &proxy->problem->rules.rows;
    for (int row = rows->matrices_end; row < rows->visits_end; row++) {
        const tdtsp_term *terms = rows->by_row + rows->row_offsets[row];
        const int count = rows->row_offsets[row + 1] - rows->row_offsets[row];
        bool is_choice = rows->most[row] == 1;
        FOR_EACH_TERM_OF_ROW (term, rows, row)
            is_choice &= term->weight == 1;
        for (int k = 0; is_choice && k < count; k++)
            proxy->at[terms[k].node].choice = row;
        if (count == 2 && rows->is_equation[row] && rows->most[row] == 0 &&
            terms[0].weight == -terms[1].weight &&
            !are_companions(proxy, terms[0].node, terms[1].node)) {
            const int32_t next = proxy->at[terms[0].node].companion;
            proxy->at[terms[0].node].companion = proxy->at[terms[1].node].companion;
            proxy->at[terms[1].node].companion = next;
            proxy->has_companions = true;
        }
    }
}

static bool goes_only_with(const surrogate *proxy, int node, int other) {
    const node_summary *at = &proxy->at[node];
    return at->choice < 0 && (at->companion == node || at->companion == other);
}

/* Until they are settled, a partner of -1 stands for several. */
static void find_partners(surrogate *proxy) {
    node_summary *at = proxy->at;
    for (int node = 1; node + 1 < proxy->nodes; node++)
        for (const int32_t *other = first_before(proxy, node); other < end_before(proxy, node);
             other++) {
            at[node].partner = at[node].partner ? -1 : *other;
            at[*other].partner = at[*other].partner ? -1 : node;
        }
    for (int node = 0; node < proxy->nodes; node++) {
        const int other = at[node].partner;
        const bool is_pair = other > 0 && at[other].partner == node &&
                             cancel_out(&proxy->problem->rules, node, other) &&
                             goes_only_with(proxy, node, other) &&
                             goes_only_with(proxy, other, node);
        at[node].partner = is_pair ? other : 0;
        proxy->has_pairs |= is_pair;
    }
}

/* One of some alternatives that cannot all be left out is worth anything. */
static double own_worth(const surrogate *proxy, int node) {
    const int row = proxy->at[node].choice;
    return row >= 0 && proxy->problem->rules.rows.is_equation[row]
               ? INFINITY
               : proxy->problem->rules.skip_cost[node];
}

static tdtsp_status weigh_optional(surrogate *proxy, watch *timer) {
    const tdtsp_problem *problem = proxy->problem;
    for (int node = 0; node < proxy->nodes; node++) {
        TRY(check_row(proxy, timer, node));
        proxy->worth[node] = own_worth(proxy, node);
        if (!may_skip(problem, node))
            continue;
        for (int other = 0; other < proxy->nodes && proxy->before.count; other++)
            if (may_skip(problem, other) && comes_before(proxy, node, other))
                proxy->worth[node] += own_worth(proxy, other);
        if (!APPEND(proxy->optional, node))
            return TDTSP_NO_MEMORY;
    }
    /* The geometric mean, since "all but mandatory" is often said by a huge cost. */
    double logarithms = 0, count = 0;
    for (size_t k = 0; k < proxy->optional.count; k++)
        if (isnormal(proxy->worth[proxy->optional.at[k]])) {
            logarithms += log(proxy->worth[proxy->optional.at[k]]);
            count++;
        }
    proxy->prize = count ? exp(logarithms / count) : 0;
    return TDTSP_OK;
}

/* One stop with a typical load too much is as bad as being late by a short trip. */
static void weigh_loads(surrogate *proxy) {
    const tdtsp_rules *rules = &proxy->problem->rules;
    for (int good = 0; good < rules->goods; good++) {
        double total = 0, count = 0;
        for (int node = 1; node < proxy->nodes; node++) {
            turnover own = {0};
            add_turnover(&own, rules, node, good);
            const double amount = fabs(own.load) + own.delivery + own.pickup;
            total += amount;
            count += amount > 0;
            proxy->has_borders |= is_reload(rules, node);
        }
        proxy->load_times[good] = count ? proxy->trip_time * count / total : proxy->trip_time;
    }
}

static bool varies(const tdtsp_profile *profile) {
    return profile->values && (profile->kind == TDTSP_ARCS || profile->periods > 1);
}

static bool has_rules(const surrogate *proxy) {
    const tdtsp_problem *problem = proxy->problem;
    for (int node = 1; node < proxy->nodes; node++)
        if (opening(problem, node) > proxy->at[0].opens || closing(problem, node) < proxy->day ||
            problem->late_rate[node] > 0 || proxy->at[node].has_gaps)
            return true;
    return proxy->before.count || proxy->optional.count || problem->rules.goods ||
           problem->rules.rows.count || proxy->has_time_rules;
}

static tdtsp_status fill_surrogate(sampling *d) {
    surrogate *proxy = d->proxy;
    TRY(list_precedences(proxy, d->timer));
    describe_nodes(proxy);
    read_visit_rows(proxy);
    TRY(weigh_optional(proxy, d->timer));
    find_partners(proxy);
    run_in_parallel(sample_rows, d, d->threads);
    TRY((tdtsp_status)read_shared(&d->status));
    TRY(measure_trips(proxy, d->spreads, d->timer));
    weigh_loads(proxy);
    TRY(finish_trips(proxy, d->timer));
    proxy->has_rules = has_rules(proxy);
    proxy->is_plain =
        !proxy->has_rules && proxy->variation == 0 && proxy->problem->weights.latency == 0;
    return TDTSP_OK;
}

tdtsp_status build_surrogate(surrogate *proxy, const tdtsp_problem *problem, double day,
                             watch *timer) {
    const size_t nodes = (size_t)problem->nodes, cells = nodes * nodes;
    const tdtsp_linear_rows *rows = &problem->rules.rows;
    const bool has_zones = rows->count > rows->visits_end;
    *proxy = (surrogate){
        .problem = problem,
        .nodes = problem->nodes,
        .neighbours = (int)lesser(NEIGHBOURS, problem->nodes - 2),
        .trips = allocate(cells, sizeof(typical_trip)),
        .at = allocate(nodes, sizeof(node_summary)),
        .day = day,
        .worth = allocate(nodes, sizeof(double)),
        .load_times = allocate((size_t)problem->rules.goods, sizeof(double)),
        .arc_rows = rows->matrices_end + has_zones,
        .has_borders = has_zones,
        .has_time_rules = problem->rules.break_count || problem->rules.shift < INFINITY,
        .predecessors = allocate(nodes * (size_t)words_for(problem->nodes), sizeof(word)),
        .before_ends = allocate(nodes, sizeof(size_t)),
    };
    const bool timed = varies(&problem->travel) || varies(&problem->toll);
    sampling d = {
        .proxy = proxy,
        .timer = timer,
        .threads = (int)clamp((double)cells / TRIPS_PER_THREAD, 1, threads_of(timer->limits)),
        .samples = timed ? (int)clamp((double)SAMPLES_IN_ALL / (double)cells, 2, MOST_SAMPLES) : 1,
        .spreads = allocate(nodes, sizeof(double)),
    };
    const bool fits = proxy->trips && proxy->at && proxy->before_ends && proxy->predecessors &&
                      d.spreads && proxy->worth && proxy->load_times;
    const tdtsp_status status = fits ? fill_surrogate(&d) : TDTSP_NO_MEMORY;
    free(d.spreads);
    return status;
}

void free_surrogate(surrogate *proxy) {
    FREE_ALL(proxy->trips, proxy->at, proxy->before_ends, proxy->before.at, proxy->predecessors,
             proxy->forbidden.at, proxy->optional.at, proxy->worth, proxy->load_times);
}

size_t surrogate_bytes(const surrogate *proxy) {
    return (size_t)proxy->nodes *
           ((size_t)proxy->nodes * sizeof(typical_trip) + sizeof(node_summary));
}
