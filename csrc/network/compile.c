/* Compiles profiles, windows and every term of the objective into the pieces of a network. */
#include "network/compile.h"
#include "network/quantum.h"
#include "network/timeless.h"
#include "network/waiting.h"

/* Departures over which travel time, toll and the start of service are all linear. */
typedef struct {
    double from, to;
    const span *travel, *toll;
    double opens; /* the vehicle stands until then; minus infinity if served on arrival */
} leg;

enum { STEPS_BETWEEN_CHECKS = 1 << 15, PAIRS_PER_STEP = 16 };

/* Note so many steps, each about a piece's worth. False once a limit is reached. */
static bool may_go_on(compiler *c, size_t steps) {
    c->unwatched += steps;
    if (c->unwatched < STEPS_BETWEEN_CHECKS || !c->timer)
        return true;
    c->unwatched = 0;
    const size_t read = (c->travel.count + c->tolls.count + c->scratch.count) * sizeof(span);
    c->halted =
        check_watch(c->timer, c->held + read + c->copies * c->net->pieces.count * sizeof(piece));
    return c->halted == TDTSP_OK;
}

/* Why the compiler could not go on. */
static tdtsp_status failure_of(const compiler *c) {
    return c->halted != TDTSP_OK ? c->halted : TDTSP_NO_MEMORY;
}

/* Which of the problem's waiting rates holds at a node and time. */
static size_t rate_index(const tdtsp_problem *problem, int node, double time) {
    size_t first = (size_t)problem->rate_offsets[node];
    size_t count = (size_t)problem->rate_offsets[node + 1] - first;
    return first + count_up_to(problem->rate_times + first + 1, count - 1, time);
}

/* W(time) less the clock's share. Taking that out first keeps a makespan's costs exactly 0. */
static double paid_by(const compiler *c, size_t rate, double time) {
    const tdtsp_problem *problem = c->problem;
    return c->paid[rate] + problem->rates[rate] * (time - problem->rate_times[rate]) -
           problem->weights.clock * time;
}

double waiting_paid(const compiler *c, int node, double time) {
    return paid_by(c, rate_index(c->problem, node, time), time) + c->problem->weights.clock * time;
}

static double start_at(const leg *trip, double time) {
    return greater(trip->opens, time + value_at(trip->travel, time));
}

static double start_slope(const leg *trip) {
    return isinf(trip->opens) ? 1 + trip->travel->slope : 0;
}

static bool continues(const tdtsp_network *net, const piece *p, double time, double ready,
                      double cost) {
    return fabs(ready_at(p, time) - ready) <= 1e-15 * fabs(ready) + 1e-3 * net->tolerance &&
           fabs(cost_at(p, time) - cost) <= 1e-14 * fabs(cost);
}

static bool append_piece(tdtsp_network *net, arc *road, piece next) {
    if (road->count) {
        piece *last = end_of(net, road) - 1;
        bool touches = next.from <= last->to + (net->grid ? 1 : 0);
        bool in_line = next.from == next.to || (next.ready_slope == last->ready_slope &&
                                                next.cost_slope == last->cost_slope);
        if (touches && in_line && continues(net, last, next.from, next.ready, next.cost)) {
            last->to = greater(last->to, next.to);
            return true;
        }
        if (last->from == next.from && last->to == next.from &&
            continues(net, last, next.from, next.ready, next.cost)) {
            *last = next;
            return true;
        }
    }
    road->count++;
    return APPEND(net->pieces, next);
}

/* Price a part of a leg in which no rate changes and the due time is not crossed. */
static bool add_piece(compiler *c, const leg *trip, double from, double to) {
    const tdtsp_problem *problem = c->problem;
    const tdtsp_weights *weight = &problem->weights;
    const int head = c->head;
    const double middle = (from + to) / 2, service = problem->service[head];
    const double travel = value_at(trip->travel, from), travel_slope = trip->travel->slope;
    const double start = start_at(trip, from), slope = start_slope(trip);
    piece p = {.from = from, .to = to, .ready = start + service, .ready_slope = slope};

    p.cost =
        weight->travel * (travel - c->delay.duration) + weight->toll * value_at(trip->toll, from);
    p.cost_slope = weight->travel * travel_slope + weight->toll * trip->toll->slope;
    p.cost += problem->rules.visit_cost[head];
    if (c->tail == 0)
        p.cost += weight->constant;
    if (head != problem->nodes - 1) {
        p.cost += weight->latency * start;
        p.cost_slope += weight->latency * slope;
    }
    if (!isinf(trip->opens)) {
        p.cost += problem->early_rate[head] * (start - from - travel);
        p.cost_slope -= problem->early_rate[head] * (1 + travel_slope);
    }
    if (start_at(trip, middle) > problem->due[head]) {
        p.cost += problem->late_rate[head] * (start - problem->due[head]);
        p.cost_slope += problem->late_rate[head] * slope;
    }

    arc *road = c->road;
    double first = p.cost + weight->clock * (p.ready - from);
    double last = cost_at(&p, to) + weight->clock * (ready_at(&p, to) - to);
    road->least_unfolded = lesser(road->least_unfolded, greater(lesser(first, last), 0));

    size_t leaving = rate_index(problem, c->tail, middle);
    size_t arriving = rate_index(problem, head, ready_at(&p, middle));
    p.cost += paid_by(c, leaving, from) - paid_by(c, arriving, p.ready);
    p.cost_slope += (problem->rates[leaving] - weight->clock) -
                    (problem->rates[arriving] - weight->clock) * slope;
    return may_go_on(c, 1) && append_piece(c->net, road, p);
}

/* The first departure after `time` at which the leg's cost bends. */
static double next_bend(const compiler *c, const leg *trip, double time) {
    const tdtsp_problem *problem = c->problem;
    double bend = INFINITY, slope = start_slope(trip);
    size_t leaving = rate_index(problem, c->tail, time) + 1;
    if (leaving < (size_t)problem->rate_offsets[c->tail + 1])
        bend = problem->rate_times[leaving];
    if (slope == 0)
        return bend;
    double start = start_at(trip, time), service = problem->service[c->head];
    double due = time + (problem->due[c->head] - start) / slope;
    if (due > time && problem->late_rate[c->head] > 0)
        bend = lesser(bend, due);
    size_t first = (size_t)problem->rate_offsets[c->head];
    size_t end = (size_t)problem->rate_offsets[c->head + 1];
    size_t rate = rate_index(problem, c->head, start + service);
    for (size_t k = rate > first ? rate - 1 : first; k < end && k <= rate + 2; k++) {
        double change = time + (problem->rate_times[k] - service - start) / slope;
        if (change > time && k > first)
            bend = lesser(bend, change);
    }
    return bend;
}

static bool add_leg(compiler *c, leg trip) {
    const bool grid = c->problem->grid;
    if (grid && !snap_inward(&trip.from, &trip.to, c->problem->tolerance))
        return true;
    for (double time = trip.from;;) {
        double bend = next_bend(c, &trip, time);
        double end = lesser(grid ? floor(bend) : bend, trip.to);
        if (!add_piece(c, &trip, time, end))
            return false;
        if (end >= trip.to)
            return true;
        time = grid ? end + 1 : end;
    }
}

/* Add the part of a leg that arrives within [low, high]. */
static bool add_arrivals(compiler *c, leg trip, double low, double high) {
    const double slope = 1 + trip.travel->slope, tolerance = c->problem->tolerance;
    double arrival = trip.from + value_at(trip.travel, trip.from);
    low = greater(low, c->delay.first_arrival);
    if (!narrow_below(&trip.from, &trip.to, arrival, slope, high, tolerance))
        return true;
    arrival = trip.from + value_at(trip.travel, trip.from);
    return !narrow_below(&trip.from, &trip.to, -arrival, -slope, -low, tolerance) ||
           add_leg(c, trip);
}

/* Split a leg by where its arrivals fall: before each window, or in it. */
static bool add_windows(compiler *c, leg trip) {
    const tdtsp_problem *problem = c->problem;
    int first = problem->window_offsets[c->head], end = problem->window_offsets[c->head + 1];
    const int own_first = first;
    if (end - first > 2) { /* only those that the arrivals reach, and one more on either side */
        const double *closes = problem->closes + first, margin = 2 * problem->tolerance;
        const double a = trip.from + value_at(trip.travel, trip.from);
        const double b = trip.to + value_at(trip.travel, trip.to);
        const size_t count = (size_t)(end - first);
        end = lesser_int(first + (int)count_up_to(closes, count, greater(a, b) + margin) + 2, end);
        first += greater_int((int)count_up_to(closes, count, lesser(a, b) - margin) - 1, 0);
    }
    const int stretches = 2 * (end - first);
    for (int k = 0; k < stretches; k++) {
        int stretch = trip.travel->slope < -1 ? stretches - 1 - k : k, window = first + stretch / 2;
        double low = problem->opens[window], high = problem->closes[window];
        trip.opens = -INFINITY;
        if (stretch % 2 == 0) {
            trip.opens = high = low;
            low = window > own_first ? problem->closes[window - 1] + problem->clearance : -INFINITY;
        }
        if (high >= low && high > -INFINITY && !add_arrivals(c, trip, low, high))
            return false;
    }
    return true;
}

/* The FIFO check: note the first departure that arrives before an earlier one does. */
static void check_fifo(compiler *c) {
    tdtsp_network_facts *facts = &c->net->facts;
    for (size_t k = 0; k < c->travel.count && facts->overtaking_tail < 0; k++) {
        const span *s = &c->travel.at[k];
        double first = s->from + s->value, last = s->to + value_at(s, s->to);
        bool at_once = first < c->latest_arrival - c->problem->clearance;
        if (at_once || last < first - c->problem->clearance) {
            facts->overtaking_tail = c->tail;
            facts->overtaking_head = c->head;
            facts->overtaking_time = at_once ? s->from : s->to;
        }
        c->latest_arrival = greater(c->latest_arrival, last);
    }
}

/* Add the departures for which travel times and tolls have been read. */
static bool add_spans(compiler *c) {
    const double tolerance = c->problem->tolerance;
    const span *tolls = c->tolls.at, *no_more_tolls = tolls + c->tolls.count;
    for (span *travel = c->travel.at; travel < c->travel.at + c->travel.count; travel++) {
        travel->value += c->delay.duration;
        while (tolls < no_more_tolls && tolls->to < travel->from - tolerance)
            tolls++;
        for (const span *toll = tolls; toll < no_more_tolls; toll++) {
            leg trip = {travel->from, travel->to, travel, toll, 0};
            if (!narrow(&trip.from, &trip.to, toll->from, toll->to, tolerance))
                break;
            if (!add_windows(c, trip))
                return false;
        }
    }
    return true;
}

/* About how many of a profile's values were read for an arc, though few spans may be left. */
static size_t periods_of(const tdtsp_profile *profile, const tdtsp_problem *problem) {
    const size_t cells = (size_t)problem->stops * (size_t)problem->stops;
    return profile->offsets ? (size_t)profile->offsets[cells] / cells : (size_t)profile->periods;
}

tdtsp_status compile_arc(compiler *c, int i, int j, arc *road) {
    return compile_delayed_arc(c, i, j, (trip_delay){-INFINITY, INFINITY, 0, -INFINITY}, road);
}

tdtsp_status compile_delayed_arc(compiler *c, int i, int j, trip_delay delay, arc *road) {
    const tdtsp_problem *problem = c->problem;
    *road = (arc){.first = c->net->pieces.count, .least_unfolded = INFINITY};
    double from = greater(opening(problem, i) + problem->service[i], c->approach_from[j]);
    double to = lesser(lesser(closing(problem, j), problem->horizon), c->leave_by[i]);
    from = greater(from, delay.from);
    to = lesser(to, delay.to);
    if (i == 0)
        to = lesser(to, problem->last_start);
    else if (!problem->waiting)
        to = lesser(to, closing(problem, i) + problem->service[i]);
    if (!may_go_on(c, 1 + (size_t)problem->rules.goods / 8))
        return failure_of(c);
    if (from > to + problem->tolerance || must_precede(problem, j, i) ||
        !can_carry(&problem->rules, (int32_t[]){i, j}, 2))
        return TDTSP_OK;
    to = greater(from, to);

    c->tail = i;
    c->head = j;
    c->latest_arrival = -INFINITY;
    c->road = road;
    c->delay = delay;
    const size_t periods =
        periods_of(&problem->travel, problem) + periods_of(&problem->toll, problem);
    if (!toll_spans(problem, i, j, from, to, &c->tolls))
        return TDTSP_NO_MEMORY;
    for (;; from = c->travel.at[c->travel.count - 1].to + 1) {
        if (!travel_spans(problem, i, j, from, to, &c->travel, &c->scratch) ||
            !may_go_on(c, c->travel.count + periods / 8) || !add_spans(c))
            return failure_of(c);
        check_fifo(c);
        if (!problem->grid || c->travel.count < MOST_ROUNDED_SPANS)
            break;
    }
    summarise_arc(c->net, road);
    return TDTSP_OK;
}

/* The first node from b on that `a` must precede, or else `nodes`. */
static int successor_from(const compiler *c, int a, int b) {
    const tdtsp_problem *problem = c->problem;
    const int sink = problem->nodes - 1;
    if (a > 0 && b < sink && closing(problem, a) + problem->clearance >= c->last_opening) {
        const uint8_t *row = problem->precedes + (size_t)a * (size_t)problem->nodes;
        const uint8_t *given = memchr(row + b, true, (size_t)(sink - b));
        b = given ? (int)(given - row) : sink;
    }
    while (b <= sink && !must_precede(problem, a, b))
        b++;
    return b;
}

/* The order of the windows bounds departures before any function is built. */
static tdtsp_status bound_departures(compiler *c) {
    const tdtsp_problem *problem = c->problem;
    const int nodes = problem->nodes;
    for (int a = 0; a < nodes; a++) {
        c->leave_by[a] = INFINITY;
        for (int b = successor_from(c, a, 0); b < nodes; b = successor_from(c, a, b + 1)) {
            if (!may_skip(problem, b))
                c->leave_by[a] = lesser(c->leave_by[a], closing(problem, b));
            if (!may_skip(problem, a))
                c->approach_from[b] = greater(c->approach_from[b], earliest_ready(problem, a));
        }
        if (!may_go_on(c, (size_t)nodes / PAIRS_PER_STEP))
            return failure_of(c);
    }
    return TDTSP_OK;
}

tdtsp_status open_compiler(compiler *c, const tdtsp_problem *problem, tdtsp_network *net,
                           watch *timer) {
    const size_t nodes = (size_t)problem->nodes;
    *c = (compiler){
        .problem = problem,
        .net = net,
        .paid = allocate((size_t)problem->rate_offsets[nodes], sizeof(double)),
        .leave_by = allocate(nodes, sizeof(double)),
        .approach_from = allocate(nodes, sizeof(double)),
        .last_opening = -INFINITY,
        .timer = timer,
        .held = (size_t)problem->rate_offsets[nodes] * sizeof(double),
        .copies = 1,
    };
    if (!net || !c->paid || !c->leave_by || !c->approach_from)
        return TDTSP_NO_MEMORY;
    net->problem = problem;
    net->waiting = problem->waiting;
    net->grid = problem->grid;
    net->tolerance = problem->tolerance;
    net->facts.overtaking_tail = net->facts.overtaking_head = -1;
    for (int node = 0; node < problem->nodes; node++) {
        const int first = problem->rate_offsets[node], end = problem->rate_offsets[node + 1];
        if (!may_go_on(c, (size_t)(end - first) / 8))
            return failure_of(c);
        for (int k = first + 1; k < end; k++)
            c->paid[k] = c->paid[k - 1] + problem->rates[k - 1] *
                                              (problem->rate_times[k] - problem->rate_times[k - 1]);
        c->last_opening = greater(c->last_opening, opening(problem, node));
    }
    return bound_departures(c);
}

void close_compiler(compiler *c) {
    FREE_ALL(c->travel.at, c->tolls.at, c->scratch.at, c->paid, c->leave_by, c->approach_from);
}

/* Put one piece in place of the last arc's, that is nowhere slower or dearer. */
static void keep_least(tdtsp_network *net, arc *road) {
    if (road->count == 0)
        return;
    piece *first = begin_of(net, road);
    *first = (piece){first->from, end_of(net, road)[-1].to, first->from + road->least_travel, 1,
                     .cost = road->least_cost};
    road->count = 1;
    net->pieces.count = road->first + 1;
    summarise_arc(net, road);
}

static tdtsp_status compile_network(compiler *c, const int32_t *order, bool least_costs) {
    tdtsp_network *net = c->net;
    for (int a = 0; a < net->nodes; a++) {
        net->earliest[a] = earliest_ready(c->problem, a);
        net->latest[a] = INFINITY;
        if (!may_skip(c->problem, a))
            insert(net->mandatory, a);
        for (int b = successor_from(c, a, 0); b < net->nodes; b = successor_from(c, a, b + 1))
            insert(predecessors_of(net, b), a);
        if (!may_go_on(c, (size_t)net->nodes / PAIRS_PER_STEP))
            return failure_of(c);
    }
    if (order) { /* and no quanta: one order's lattice says nothing of the others' */
        for (const int32_t *at = order; *at != net->nodes - 1; at++)
            TRY(compile_arc(c, at[0], at[1], arc_of(net, at[0], at[1])));
        return TDTSP_OK;
    }
    c->copies = least_costs ? 1 : 2; /* tightening makes one */
    c->held += c->copies * network_bytes(net);
    for (int i = 0; i + 1 < net->nodes; i++)
        for (int j = 1; j < net->nodes; j++) {
            if (i != j)
                TRY(compile_arc(c, i, j, arc_of(net, i, j)));
            if (least_costs)
                keep_least(net, arc_of(net, i, j));
        }
    if (least_costs) { /* it is never tightened, but the model needs the length of the day */
        net->latest[net->nodes - 1] = closing(c->problem, net->nodes - 1);
        return TDTSP_OK;
    }
    find_quanta(net);
    net->facts.timeless = is_timeless(c);
    net->facts.needs_no_waiting = is_waiting_needless(c);
    return TDTSP_OK;
}

static tdtsp_status compile(const tdtsp_problem *problem, const int32_t *order, bool least_costs,
                            const tdtsp_limits *limits, tdtsp_network **network) {
    compiler c;
    watch timer = start_watch(limits);
    const int nodes = problem->nodes;
    tdtsp_status status = open_compiler(
        &c, problem, order ? network_for_order(nodes) : network_new(nodes, NULL), &timer);
    if (status == TDTSP_OK)
        status = compile_network(&c, order, least_costs);
    close_compiler(&c);
    if (status == TDTSP_OK)
        *network = c.net;
    else
        tdtsp_network_free(c.net);
    return status;
}

tdtsp_status tdtsp_compile(const tdtsp_problem *problem, const int32_t *order,
                           const tdtsp_limits *limits, tdtsp_network **network) {
    return compile(problem, order, false, limits, network);
}

tdtsp_status tdtsp_compile_least_costs(const tdtsp_problem *problem, const tdtsp_limits *limits,
                                       tdtsp_network **network) {
    return compile(problem, NULL, true, limits, network);
}

static tdtsp_status sample_arcs(compiler *c, double *bytes) {
    enum { ARCS_PER_SAMPLE = 64, MOST_SAMPLES = 256 };
    const int nodes = c->problem->nodes;
    const double cells = (double)nodes * nodes;
    const int samples = (int)clamp(cells / ARCS_PER_SAMPLE, 1, MOST_SAMPLES);
    uint64_t random = 0;
    double pieces = 0;
    for (int k = 0; k < samples; k++) {
        const int i = random_below(&random, nodes - 1), j = 1 + random_below(&random, nodes - 1);
        if (i != j)
            TRY(compile_arc(c, i, j, &(arc){0}));
        pieces += (double)c->net->pieces.count;
        c->net->pieces.count = 0;
    }
    pieces /= samples;
    *bytes = cells * (sizeof(arc) + sizeof(double) + pieces * sizeof(piece));
    return TDTSP_OK;
}

tdtsp_status tdtsp_foresee_bytes(const tdtsp_problem *problem, const tdtsp_limits *limits,
                                 double *bytes) {
    compiler c;
    tdtsp_network samples = {0};
    watch timer = start_watch(limits);
    tdtsp_status status = open_compiler(&c, problem, &samples, &timer);
    if (status == TDTSP_OK)
        status = sample_arcs(&c, bytes);
    close_compiler(&c);
    free(samples.pieces.at);
    return status;
}
