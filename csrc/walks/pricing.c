/* What the multipliers make of time and of the graph's edges.
 *
 * A trip earns the multiplier of every row that holds its head when it arrives, but for those whose
 * tails it does not leave and that have begun. Few trips have many of the latter, so a table of the
 * former is corrected for each tail in turn. */
#include "walks/relaxation.h"

/* Ticks are rounded to the nearest, at both ends of an edge. */
static const double TICKS_LOST = 2;
static const double ROUNDING = 1e-12; /* of the sum of all multipliers */
static const double LEAST_WORK_PER_THREAD = 1e-3;

typedef struct {
    tdtsp_relaxation *r;
    double *slopes;     /* by period and node: the price of a tick */
    double *standing;   /* by node and period */
    double *earned;     /* by period and head, if every row counted */
    int32_t *heads;     /* by link */
    uint32_t *by_first; /* the rows that have a multiplier, in the order of their first periods */
    size_t row_count;
    double allowance;  /* for rounding, on each edge */
    double per_bucket; /* what the shift's multiplier makes of a bucket */
    double *tables;    /* TABLE_ROWS x nodes for each thread */
    tdtsp_term *terms; /* for each thread, room for those of an arc */
    int threads;
} pricer;

enum { TABLE_ROWS = 2 * TDTSP_PERIODS + 2, BUCKETS_AHEAD = 2 };

/* What one tail's trips earn, when they leave in the period in hand. */
typedef struct {
    int period, known_until; /* `earned` is filled in from the one to the other */
    size_t next_row;
    double *lost, *lost_later; /* by head: for arriving in the period, and in `known_until` */
    double *ending;            /* by period and head: the part of that whose rows end then */
    double *earned;            /* by period and head */
} tail_prices;

/* Returns the most that an edge can be overpriced by the rounding of its times. */
static double price_time(pricer *p) {
    tdtsp_relaxation *r = p->r;
    const layout *ways = &r->graph.ways;
    const bucketing *grid = &ways->grid;
    double steepest = 0;
    for (int node = 0; node + 1 < r->nodes; node++)
        for (int period = 0; period < TDTSP_PERIODS; period++) {
            const double slope = time_prices_of(r)[timed(node, period)] * grid->width;
            /* Too slight a slope would be a subnormal number, whose products are slow. */
            const float of_tick = fabs(slope) < 1e-25 ? 0 : (float)(slope / TICKS_PER_BUCKET);
            p->slopes[period * r->nodes + node] = of_tick;
            steepest = greater(steepest, fabs(of_tick));
        }
    for (const place *at = ways->places.at; at < sink_of(ways); at++)
        for (int bucket = at->first_bucket; covers(at, bucket); bucket++) {
            const double of_tick = p->slopes[r->periods[bucket] * r->nodes + at->node];
            const double own = of_tick * TICKS_PER_BUCKET;
            const double next =
                p->slopes[r->periods[bucket + 1] * r->nodes + at->node] * TICKS_PER_BUCKET;
            r->sweeps.slopes[slot_at(at, bucket)] = (float)of_tick;
            r->sweeps.slips[slot_at(at, bucket)] =
                (slippage){may_wait_at(r->net, at->node) ? float_below(-own) : INFINITY,
                           grid->sharp ? INFINITY : float_below(-greater(own, 2 * own - next))};
        }
    /* The shift prices the time at both ends, but there no walk can slip. */
    p->per_bucket = r->multipliers.at[shift_multiplier(r)] * grid->width;
    r->sweeps.shift_slope = (float)(p->per_bucket / TICKS_PER_BUCKET);
    for (int period = 0; period < TDTSP_PERIODS; period++)
        p->slopes[period * r->nodes] = p->slopes[(period + 1) * r->nodes - 1] =
            p->per_bucket / TICKS_PER_BUCKET;
    steepest = greater(steepest, r->sweeps.shift_slope);
    return steepest * (TICKS_LOST + 8 * grid->tolerance * grid->per_time * TICKS_PER_BUCKET);
}

static void price_arrivals(pricer *p) {
    const tdtsp_relaxation *r = p->r;
    const size_t nodes = (size_t)r->nodes;
    const double *multipliers = row_multipliers_of(r);
    double *change = p->earned, size = 0; /* from the period before, until they are summed */
    for (size_t k = 0; k < p->row_count; k++) {
        const tdtsp_row *row = &r->rows.list.at[p->by_first[k]];
        const double multiplier = multipliers[p->by_first[k]];
        double *begins = change + (size_t)row->first * nodes;
        double *ends = change + (size_t)(row->last + 1) * nodes;
        FOR_EACH_MEMBER (node, heads_of(&r->rows, p->by_first[k]), r->words)
            if (node != row->witness)
                begins[node] += multiplier, ends[node] -= multiplier;
        if (is_precedence(&r->rows, p->by_first[k]))
            begins[row->witness] -= multiplier, ends[row->witness] += multiplier;
        size += multiplier;
    }
    for (int row = 0; row < r->net->problem->rules.rows.count; row++)
        size += fabs(linear_multipliers_of(r)[row]);
    for (size_t k = nodes; k < TDTSP_PERIODS * nodes; k++)
        p->earned[k] += p->earned[k - nodes];
    price_standing(&r->rows, multipliers, p->standing);
    for (int period = 0; period < TDTSP_PERIODS; period++)
        for (int node = 0; node < r->nodes; node++)
            p->earned[period * r->nodes + node] +=
                r->multipliers.at[node] + p->allowance + p->standing[timed(node, period)] +
                ROUNDING * size +
                (r->graph.ways.breaks.count ? 0 : rebate_at(&r->net->problem->rules, node));
}

static void advance_to(const pricer *p, tail_prices *t, int tail, int period) {
    const tdtsp_relaxation *r = p->r;
    const size_t nodes = (size_t)r->nodes;
    for (; t->next_row < p->row_count; t->next_row++) {
        const uint32_t index = p->by_first[t->next_row];
        const tdtsp_row *row = &r->rows.list.at[index];
        if (row->first > period)
            break;
        if (row->last < period || contains(tails_of(&r->rows, index), tail))
            continue;
        const double multiplier = row_multipliers_of(r)[index];
        double *ending = t->ending + (size_t)row->last * nodes;
        FOR_EACH_MEMBER (head, heads_of(&r->rows, index), r->words) {
            t->lost[head] += multiplier;
            ending[head] += multiplier;
        }
    }
    for (; t->period < period; t->period++)
        for (size_t head = 0; head < nodes; head++)
            t->lost[head] -= t->ending[(size_t)t->period * nodes + head];
    memcpy(t->lost_later, t->lost, nodes * sizeof(double));
    t->known_until = period - 1;
}

static void look_ahead(const pricer *p, tail_prices *t, int tail, int period) {
    const size_t nodes = (size_t)p->r->nodes;
    const double paid_back = p->standing[timed(tail, t->period)];
    while (t->known_until < period) {
        const size_t first = (size_t)++t->known_until * nodes;
        for (size_t head = 0; head < nodes; head++) {
            t->earned[first + head] = p->earned[first + head] - t->lost_later[head] - paid_back;
            t->lost_later[head] -= t->ending[first + head];
        }
        t->earned[first + (size_t)tail] = p->allowance; /* by a break */
    }
}

static void price_fan(const pricer *p, tail_prices *t, int tail, int bucket, fan out) {
    const int nodes = p->r->nodes, origin = first_start_bucket(&p->r->graph);
    const double started = tail ? 0 : p->per_bucket * (bucket - origin);
    const uint8_t *periods = p->r->periods;
    const double refund = p->slopes[t->period * nodes + tail];
    for (edge *e = out.at, *end = e + edges_to_sweep(&p->r->sweeps, out); e < end; e++) {
        const int head = p->heads[e->link], arrives = periods[e->bucket],
                  cell = arrives * nodes + head;
        if (arrives > t->known_until)
            look_ahead(p, t, tail, arrives);
        const corner *c = e->corners;
        const double slope = p->slopes[cell];
        const double finished = head + 1 < nodes ? 0 : p->per_bucket * (e->bucket - origin);
        const double price = lesser(c[0].cost + (slope * c[0].arrives - refund * c[0].leaves),
                                    c[1].cost + (slope * c[1].arrives - refund * c[1].leaves)) -
                             t->earned[cell] + (finished - started);
        e->price = (float)(price - (6e-8 * fabs(price) + 1e-37)); /* as float_below, but quicker */
    }
}

/* By head: what the linear rows charge for the arc. */
static void price_terms(const tdtsp_relaxation *r, int tail, tdtsp_term *terms, double *charges) {
    for (int head = 1; head < r->nodes && r->net->problem->rules.rows.count; head++)
        for (int k = has_arc(r->net, tail, head) ? list_terms(r->net->problem, tail, head, terms)
                                                 : 0;
             k-- > 0;)
            charges[head] += linear_multipliers_of(r)[terms[k].row] * terms[k].weight;
}

/* A place's vertices lie far apart. Each is asked for first, and its edges once it has come. */
static void prefetch_later(const sweeper *s, const place *at, int bucket) {
    const walk_graph *graph = s->graph;
    if (covers(at, bucket + 2 * BUCKETS_AHEAD)) {
        const uint32_t k = graph->vertex_of[slot_at(at, bucket + 2 * BUCKETS_AHEAD)];
        prefetch(&graph->vertices[k]);
        prefetch(&graph->fans[k]);
    }
    if (covers(at, bucket + BUCKETS_AHEAD))
        prefetch_fan(s, graph->fans[graph->vertex_of[slot_at(at, bucket + BUCKETS_AHEAD)]]);
}

/* A node's places are priced side by side, since its tables only go forward in time. */
static void price_tail(const pricer *p, tail_prices *t, int tail) {
    const walk_graph *graph = &p->r->graph;
    const place *first = graph->ways.places.at + graph->ways.first_place[tail];
    const place *end = graph->ways.places.at + graph->ways.first_place[tail + 1];
    if (first == end)
        return;
    for (int bucket = first->first_bucket; bucket < end[-1].first_bucket + end[-1].buckets;
         bucket++) {
        if (bucket == first->first_bucket || p->r->periods[bucket] != t->period)
            advance_to(p, t, tail, p->r->periods[bucket]);
        for (const place *at = first; at < end; at++) {
            if (!covers(at, bucket))
                continue;
            prefetch_later(&p->r->sweeps, at, bucket);
            for (uint32_t k = graph->vertex_of[slot_at(at, bucket)];;
                 k = graph->vertices[k].above) {
                price_fan(p, t, tail, bucket, graph->fans[k]);
                if (graph->vertices[k].above == k)
                    break;
            }
        }
    }
}

static void price_share(void *context, int index) {
    const pricer *p = context;
    const size_t nodes = (size_t)p->r->nodes;
    double *own = p->tables + (size_t)index * TABLE_ROWS * nodes;
    tdtsp_term *terms = p->terms + (size_t)index * (size_t)p->r->net->problem->rules.rows.count;
    for (int tail = index; tail + 1 < p->r->nodes; tail += p->threads) {
        memset(own, 0, (TDTSP_PERIODS + 2) * nodes * sizeof(double));
        tail_prices t = {.lost = own,
                         .lost_later = own + nodes,
                         .ending = own + 2 * nodes,
                         .earned = own + (TDTSP_PERIODS + 2) * nodes};
        price_terms(p->r, tail, terms, t.lost);
        price_tail(p, &t, tail);
    }
}

bool price_graph(tdtsp_relaxation *r, int threads) {
    const size_t cells = timed(r->nodes, 0), nodes = (size_t)r->nodes;
    threads =
        (int)clamp(sweep_work(&r->sweeps, r->sweeps.whole) / LEAST_WORK_PER_THREAD, 1, threads);
    pricer p = {
        .r = r,
        .slopes = allocate(cells, sizeof(double)),
        .standing = allocate(cells, sizeof(double)),
        .earned = allocate(cells + nodes, sizeof(double)),
        .heads = allocate(r->graph.ways.links.count, sizeof(int32_t)),
        .by_first = allocate(r->rows.list.count, sizeof(uint32_t)),
        .tables = allocate((size_t)threads * TABLE_ROWS * nodes, sizeof(double)),
        .terms = allocate((size_t)threads * (size_t)r->net->problem->rules.rows.count,
                          sizeof(tdtsp_term)),
        .threads = threads,
    };
    const bool fits =
        p.slopes && p.standing && p.earned && p.heads && p.by_first && p.tables && p.terms;
    if (fits) {
        for (size_t k = 0; k < r->graph.ways.links.count; k++)
            p.heads[k] = r->graph.ways.links.at[k].head;
        for (int period = 0; period < TDTSP_PERIODS; period++)
            for (uint32_t k = 0; k < r->rows.list.count; k++)
                if (r->rows.list.at[k].first == period && row_multipliers_of(r)[k] > 0)
                    p.by_first[p.row_count++] = k;
        p.allowance = price_time(&p);
        price_arrivals(&p);
        run_in_parallel(price_share, &p, threads);
    }
    FREE_ALL(p.slopes, p.standing, p.earned, p.heads, p.by_first, p.tables, p.terms);
    return fits;
}
