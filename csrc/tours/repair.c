/* Finds a first tour where beams fail, by local search on time warp (Nagata, Braysy and Dullaert,
 * 2010): a vehicle that is late goes back in time, and pays for how far. */
#include "tours/moves.h"

enum { MOVES_PER_KICK = 4, KICK_SPREAD = 10, UNSETTLED_BEFORE_WARP = 20 };

typedef struct {
    double time, warp;
} arrival;

typedef struct {
    const tdtsp_network *net;
    watch timer;
    uint64_t random;
    double work;    /* what is left to spend */
    double missing; /* the warp of an arc that does not exist */
    float *travel;  /* matrix: each arc's least travel time, or `missing` */
    int32_t *order, *best, *spare;
    arrival *arrivals; /* by position */
    bool *settled;     /* by node */
} repairer;

static arrival drive(repairer *r, int i, int j, arrival at) {
    const tdtsp_network *net = r->net;
    const arc *road = arc_of(net, i, j);
    r->work -= 3 * WORK_PER_STEP;
    if (!road->count)
        return (arrival){clamp(at.time, net->earliest[j], net->latest[j]),
                         at.warp + r->missing + greater(at.time - net->latest[j], 0)};
    const double last = end_of(net, road)[-1].to;
    if (last < at.time - net->tolerance) /* rounds as piece_from does, so that a piece is found */
        at = (arrival){last, at.warp + at.time - last};
    return (arrival){soonest_ready(net, i, j, at.time), at.warp};
}

static void retime(repairer *r, int first) {
    for (int position = first; position < r->net->nodes; position++)
        r->arrivals[position] =
            drive(r, r->order[position - 1], r->order[position], r->arrivals[position - 1]);
}

static double total_warp(const repairer *r) {
    return r->arrivals[r->net->nodes - 1].warp;
}

static bool warps_between(const repairer *r, int from, int to) {
    return r->arrivals[to].warp > r->arrivals[from].warp;
}

static void apply(repairer *r, move m) {
    const int joints[] = {m.first, m.end, lowest_changed(m), highest_changed(m) + 1};
    for (int k = 0; k < 4; k++)
        r->settled[r->order[joints[k] - 1]] = r->settled[r->order[joints[k]]] = false;
    make_move(r->order, m, r->spare);
    retime(r, lowest_changed(m));
}

/* Make a move that saves warp, or time at no cost in warp. A detour helps only a late run. */
static tdtsp_status judge(void *context, move m) {
    repairer *r = context;
    const tdtsp_network *net = r->net;
    const int first = lowest_changed(m), last = highest_changed(m);
    r->work -= WORK_PER_STEP;
    if (change_at_joints(r->travel, (size_t)net->nodes, r->order, m) >= 0 &&
        !(m.end == m.first + 1 && warps_between(r, m.first - 1, m.end)))
        return TDTSP_INFEASIBLE;
    arrival at = r->arrivals[first - 1];
    for (int position = first; position < net->nodes; position++) {
        at = drive(r, moved_to(r->order, m, position - 1), moved_to(r->order, m, position), at);
        const arrival was = r->arrivals[position];
        if (position <= last) {
            if (at.warp > total_warp(r))
                break;
            continue;
        }
        /* From here on, time gained can save no more warp than its own length. */
        const double warp = at.warp - was.warp, delay = at.time - was.time;
        if (warp + lesser(delay, 0) >= -net->tolerance)
            break;
        if (warp <= 0 && (delay <= 0 || warp + delay < 0 || position + 1 == net->nodes)) {
            apply(r, m);
            return TDTSP_OK;
        }
    }
    return TDTSP_INFEASIBLE;
}

static tdtsp_status descend(repairer *r) {
    for (bool moved = true; moved;) {
        moved = false;
        for (int position = 1; position + 1 < r->net->nodes; position++) {
            if (r->work <= 0 || total_warp(r) == 0)
                return TDTSP_OK;
            if (r->settled[r->order[position]])
                continue;
            TRY(check_watch(&r->timer, 0));
            r->settled[r->order[position]] = true;
            moved |= try_moves_from(r->net, r->order, position, judge, r) == TDTSP_OK;
        }
    }
    return TDTSP_OK;
}

/* Shake the order before some place where it warps. */
static void kick(repairer *r) {
    const int nodes = r->net->nodes;
    int late = 1 + random_below(&r->random, nodes - 1);
    while (!warps_between(r, late - 1, late))
        late = late % (nodes - 1) + 1;
    const int centre = late - random_below(&r->random, UNSETTLED_BEFORE_WARP);
    for (int position = late; position > 0 && position > late - UNSETTLED_BEFORE_WARP; position--)
        r->settled[r->order[position]] = false;
    for (int made = 0, tries = 0; made < MOVES_PER_KICK && tries < 10 * MOVES_PER_KICK; tries++) {
        move drawn;
        if (draw_move(r->net, r->order, centre, KICK_SPREAD, &r->random, &drawn)) {
            apply(r, drawn);
            made++;
        }
    }
}

/* Of the nodes whose predecessors are placed, take the one whose window's middle comes first. */
static void order_by_middles(repairer *r) {
    const tdtsp_network *net = r->net;
    int32_t *unplaced = r->spare; /* by node: its predecessors still to place; -1 once placed */
    for (int node = 0; node < net->nodes; node++)
        for (int other = 0; other < net->nodes; other++)
            unplaced[node] += precedes(net, other, node);
    for (int position = 0; position < net->nodes; position++) {
        int next = -1;
        for (int node = 0; node < net->nodes; node++)
            if (unplaced[node] == 0 && (next < 0 || net->earliest[node] + net->latest[node] <
                                                        net->earliest[next] + net->latest[next]))
                next = node;
        r->order[position] = next;
        for (int node = 0; node < net->nodes; node++)
            unplaced[node] -= node == next || precedes(net, next, node);
    }
}

/* A missing arc counts as longer than any that exists, and as some warp even if those take none. */
static void tabulate_travel(repairer *r) {
    const tdtsp_network *net = r->net;
    for (size_t cell = 0; cell < pair(net, net->nodes, 0); cell++)
        r->missing = greater(r->missing, net->arcs[cell].count ? net->arcs[cell].least_travel : 0);
    r->missing = 1.5 * r->missing + 1e3 * net->tolerance;
    for (size_t cell = 0; cell < pair(net, net->nodes, 0); cell++)
        r->travel[cell] =
            (float)(net->arcs[cell].count ? net->arcs[cell].least_travel : r->missing);
}

static tdtsp_status iterate(repairer *r) {
    const size_t bytes = (size_t)r->net->nodes * sizeof(int32_t);
    tabulate_travel(r);
    order_by_middles(r);
    r->arrivals[0] = (arrival){r->net->earliest[0], 0};
    retime(r, 1);
    for (double least = INFINITY;; kick(r)) {
        TRY(descend(r));
        if (r->work <= 0 || total_warp(r) == 0)
            return TDTSP_OK;
        if (total_warp(r) <= least) {
            least = total_warp(r);
            memcpy(r->best, r->order, bytes);
        }
        memcpy(r->order, r->best, bytes);
        retime(r, 1);
        TRY(check_watch(&r->timer, 0));
    }
}

tdtsp_status tdtsp_repair(const tdtsp_network *net, double work, uint64_t seed,
                          const tdtsp_limits *limits, int32_t *order, bool *found) {
    const size_t nodes = (size_t)net->nodes;
    repairer r = {
        .net = net,
        .timer = start_watch(limits),
        .random = seed,
        .work = work,
        .travel = allocate(nodes * nodes, sizeof(float)),
        .order = order,
        .best = allocate(nodes, sizeof(int32_t)),
        .spare = allocate(nodes, sizeof(int32_t)),
        .arrivals = allocate(nodes, sizeof(arrival)),
        .settled = allocate(nodes, sizeof(bool)),
    };
    const bool fits = r.travel && r.best && r.spare && r.arrivals && r.settled;
    const tdtsp_status status = fits ? iterate(&r) : TDTSP_NO_MEMORY;
    *found = status == TDTSP_OK && total_warp(&r) == 0;
    FREE_ALL(r.travel, r.best, r.spare, r.arrivals, r.settled);
    return status;
}
