#include "walks/edges.h"

static const double LONGEST_PART = 0.75; /* in buckets: leaves room for the gap at a jump */

/* Two departures, and the ready time and cost of each. */
typedef struct {
    double time[2], ready[2], cost[2];
} stretch;

bucketing make_bucketing(const tdtsp_network *net, double width) {
    const double quantum = net->facts.time_quantum;
    return (bucketing){width,
                       1 / width,
                       net->tolerance,
                       width - greater(quantum, net->tolerance),
                       net->waiting && !net->facts.needs_no_waiting,
                       width == quantum};
}

static inline stretch stretch_of(const piece *p, double low, double high) {
    const double from = clamp(low, p->from, p->to), to = clamp(high, p->from, p->to);
    return (stretch){
        {from, to}, {ready_at(p, from), ready_at(p, to)}, {cost_at(p, from), cost_at(p, to)}};
}

static inline uint16_t ticks(const bucketing *grid, double time, int bucket) {
    const double count = (time * grid->per_time - bucket) * TICKS_PER_BUCKET + 0.5;
    return grid->sharp ? 0 : (uint16_t)clamp(count, 0, UINT16_MAX);
}

static inline bool add_edge(const arc_reader *in_hand, const bucketing *grid, int bucket, stretch s,
                            edge_list *out) {
    const double soonest = lesser(s.ready[0], s.ready[1]);
    int arrival = bucket_at(grid, lesser(soonest, (in_hand->last_arrival + 2.5) * grid->width));
    if (in_hand->to_sink) {
        arrival = lesser_int(arrival, in_hand->last_arrival);
    } else if (arrival < in_hand->first_arrival || arrival > in_hand->last_arrival) {
        if (arrival > in_hand->last_arrival + 1) /* tightening may leave trips that are too late */
            return true;
        /* Those that are too early wait; those on the brink may be in time by the tolerance. */
        if (arrival < in_hand->first_arrival)
            s.ready[0] = s.ready[1] = 0;
        else if (soonest > arrival * grid->width + grid->tolerance)
            return true;
        arrival = arrival < in_hand->first_arrival ? in_hand->first_arrival : in_hand->last_arrival;
    }
    edge made = {.link = in_hand->link, .bucket = arrival > bucket ? arrival : bucket};
    made.target = in_hand->first_target;
    if (!in_hand->to_sink)
        made.target += (uint32_t)(made.bucket - in_hand->first_arrival);
    for (int side = 0; side < 2; side++)
        made.corners[side] = (corner){
            .cost = float_below(s.cost[side]),
            .leaves = ticks(grid, s.time[side], bucket),
            .arrives = ticks(grid, s.ready[side], made.bucket),
        };
    return APPEND(*out, made);
}

/* Lower one end of a line until the line passes under a point. The other end is no higher than it.
 */
static inline void pass_under(double line[2], int pivot, const double ends[2], double time,
                              double value) {
    const double part = fabs(time - ends[pivot]), whole = ends[1] - ends[0];
    if (part > 0)
        line[!pivot] = lesser(line[!pivot], line[pivot] + (value - line[pivot]) * (whole / part));
}

/* Lines under the ready times and the costs of several pieces. Each starts at the least value, from
 * the end that is nearer to it. */
static stretch stretch_under(const piece *first, const piece *last, double low, double high) {
    const stretch front = stretch_of(first, low, high), back = stretch_of(last, low, high);
    stretch under = {{front.time[0], back.time[1]},
                     {front.ready[0], back.ready[1]},
                     {front.cost[0], back.cost[1]}};
    const int soonest = under.ready[1] < under.ready[0], cheapest = under.cost[1] < under.cost[0];
    for (const piece *p = first; p <= last; p++) {
        const stretch s = stretch_of(p, low, high);
        under.ready[soonest] = lesser(under.ready[soonest], lesser(s.ready[0], s.ready[1]));
        under.cost[cheapest] = lesser(under.cost[cheapest], lesser(s.cost[0], s.cost[1]));
    }
    for (const piece *p = first; p <= last; p++) {
        const stretch s = stretch_of(p, low, high);
        for (int side = 0; side < 2; side++) {
            pass_under(under.ready, soonest, under.time, s.time[side], s.ready[side]);
            pass_under(under.cost, cheapest, under.time, s.time[side], s.cost[side]);
        }
    }
    return under;
}

/* Where tours do not wait, each arrival counts, so a piece is cut into parts whose
 * arrivals fit in two buckets, or in one if they are sharp. */
static bool add_exact_edges(const arc_reader *in_hand, const bucketing *grid, int bucket,
                            const piece *p, double low, double high, edge_list *out) {
    double from = clamp(low, p->from, p->to), to = clamp(high, p->from, p->to);
    const double opens = in_hand->first_arrival * grid->width - grid->tolerance;
    const double closes = (in_hand->last_arrival + 1) * grid->width;
    if (!in_hand->to_sink &&
        (!narrow_below(&from, &to, -ready_at(p, from), -p->ready_slope, -opens, grid->tolerance) ||
         !narrow_below(&from, &to, ready_at(p, from), p->ready_slope, closes, grid->tolerance)))
        return true;
    const double buckets = fabs(p->ready_slope) * (to - from) * grid->per_time;
    const double soonest = lesser(ready_at(p, from), ready_at(p, to));
    const double latest = greater(ready_at(p, from), ready_at(p, to)) + 8 * grid->tolerance;
    const bool fits = bucket_at(grid, latest) <= bucket_at(grid, soonest) + !grid->sharp;
    const int parts = in_hand->to_sink || fits ? 1 : (int)greater(ceil(buckets / LONGEST_PART), 1);
    for (int part = 0; part < parts; part++) {
        const double length = (to - from) / parts, start = from + part * length;
        if (!add_edge(in_hand, grid, bucket, stretch_of(p, start, start + length), out))
            return false;
    }
    return true;
}

static inline bool read_bucket(arc_reader *in_hand, const bucketing *grid, int bucket,
                               edge_list *out) {
    const double low = bucket * grid->width, high = low + grid->extent;
    const piece *last = in_hand->cursor;
    while (last > in_hand->begin && bucket_at(grid, last->from) > bucket)
        last--;
    in_hand->cursor = last;
    if (bucket_at(grid, last->from) > bucket || last->to < low - grid->tolerance)
        return true;
    const piece *first = last;
    while (first > in_hand->begin && first[-1].to >= low - grid->tolerance)
        first--;
    if (grid->waits) {
        const stretch s =
            first == last ? stretch_of(last, low, high) : stretch_under(first, last, low, high);
        return add_edge(in_hand, grid, bucket, s, out);
    }
    for (; first <= last; first++)
        if (!add_exact_edges(in_hand, grid, bucket, first, low, high, out))
            return false;
    return true;
}

bool read_edges(arc_reader *in_hand, const bucketing *grid, int last, int first, edge_list *out) {
    /* Tightening may stop with trips left that set out after their head's last departure. */
    const int latest = in_hand->to_sink ? last : lesser_int(last, in_hand->last_arrival);
    for (int bucket = latest; bucket >= first; bucket--)
        if (!read_bucket(in_hand, grid, bucket, &out[last - bucket]))
            return false;
    return true;
}
