/* Iterated local search over or-opt and 2-opt moves, each judged by its exact schedule. */
#include "schedule.h"

enum { LONGEST_RUN = 3, FARTHEST_MOVE = 60, MOVES_PER_KICK = 6, KICK_SPREAD = 12 };

typedef struct {
    const tdtsp_network *net;
    watch timer;
    uint64_t random;
    double work; /* what may be spent */
    int32_t *order, *trial;
    double cost;
    order_labels labels, scratch;
    double *deadlines; /* by position: the latest departure that the rest of the order allows */
    double *rest;      /* by position: the least that the rest of the order costs */
    bool *settled;     /* by node: no move from it helped, and nothing near it has changed since */
} improver;

/* Take `order` as the current one; its labels stand before position `first`. */
static tdtsp_status adopt(improver *m, int first) {
    const tdtsp_network *net = m->net;
    const int last = net->nodes - 1;
    TRY(label_order(&m->labels, net, m->order, first));
    m->cost = least_of(label_of(&m->labels, last));
    m->deadlines[last] = INFINITY;
    for (int position = last - 1; position >= 0; position--) {
        const int i = m->order[position], j = m->order[position + 1];
        const arc *road = arc_of(net, i, j);
        const piece *usable = piece_from(net, road, label_of(&m->labels, position).at->from);
        m->deadlines[position] = last_departure(net, i, j, m->deadlines[position + 1]);
        m->rest[position] = m->rest[position + 1] + usable->cheapest;
    }
    memcpy(m->trial, m->order, (size_t)net->nodes * sizeof(int32_t));
    return TDTSP_OK;
}

/* Whether the trial, which differs at positions [first, last], can be on time and below `wanted`,
 * judged by earliest arrivals and least costs. */
static bool may_do(const improver *m, int first, int last, double wanted) {
    const tdtsp_network *net = m->net;
    const label before = label_of(&m->labels, first - 1);
    double time = before.at->from, cost = least_of(before) + m->rest[last + 1];
    for (int position = first; position <= last + 1; position++)
        cost += least_cost(arc_of(net, m->trial[position - 1], m->trial[position]));
    if (!(cost < wanted))
        return false;
    for (int position = first; position <= last + 1 && !isinf(time); position++)
        time = soonest_ready(net, m->trial[position - 1], m->trial[position], time);
    return !isinf(time) && time <= m->deadlines[last + 1] + net->tolerance;
}

static bool is_no_better(const tdtsp_network *net, label changed, label old) {
    if (!net->waiting)
        return false;
    for (const segment *s = changed.at; s < changed.at + changed.count; s++) {
        double margin = 1e-12 * fabs(s->cost);
        if (s->cost < label_at(old, s->from, true, net->tolerance) - margin ||
            segment_end(s) < label_at(old, s->to, true, net->tolerance) - margin)
            return false;
    }
    return true;
}

/* Adopt the trial if it is feasible and cheaper than `wanted`; otherwise TDTSP_INFEASIBLE. */
static tdtsp_status judge(improver *m, int first, int last, double wanted) {
    const tdtsp_network *net = m->net;
    m->scratch.builder.steps += (uint64_t)(4 + last - first);
    if (!may_do(m, first, last, wanted))
        return TDTSP_INFEASIBLE;
    label current = label_of(&m->labels, first - 1);
    for (int position = first; position < net->nodes; position++) {
        TRY(label_position(&m->scratch, net, 1, current, m->trial[position - 1], m->trial[position],
                           position > last ? m->deadlines[position] : INFINITY));
        current = label_of(&m->scratch, 1);
        if (position > last &&
            (least_of(current) + m->rest[position] >= wanted ||
             (!isinf(wanted) && is_no_better(net, current, label_of(&m->labels, position)))))
            return TDTSP_INFEASIBLE;
    }
    for (int position = first - 1; position <= last + 1; position++)
        m->settled[m->order[position]] = false;
    memcpy(m->order, m->trial, (size_t)net->nodes * sizeof(int32_t));
    return adopt(m, first);
}

/* Whether the node at position `other` is bound to its side of the run [first, end). */
static bool is_blocking(const improver *m, int first, int end, int other) {
    for (int position = first; position < end; position++)
        if (precedes(m->net, m->order[position], m->order[other]) ||
            precedes(m->net, m->order[other], m->order[position]))
            return true;
    return false;
}

/* Judge the order with the run [first, end), perhaps reversed, moved to start at `target`. */
static tdtsp_status try_move(improver *m, int first, int end, int target, bool reverse,
                             double wanted) {
    const int length = end - first;
    const int low = target < first ? target : first, high = target < first ? end : target + length;
    for (int position = low; position < high; position++) {
        int offset = position - target, source = position + (offset < 0 ? length : -length);
        if (offset >= 0 && offset < length)
            source = reverse ? end - 1 - offset : first + offset;
        m->trial[position] = m->order[source];
    }
    tdtsp_status status = judge(m, low, high - 1, wanted);
    memcpy(m->trial + low, m->order + low, (size_t)(high - low) * sizeof(int32_t));
    return status;
}

/* Slide a run one way, a position at a time, until a move helps or a precedence stops it. */
static tdtsp_status slide(improver *m, int first, int end, int way, bool reverse, double wanted) {
    const int32_t *order = m->order;
    const int front = order[reverse ? end - 1 : first], back = order[reverse ? first : end - 1];
    tdtsp_status status = TDTSP_INFEASIBLE;
    for (int distance = 1; distance <= FARTHEST_MOVE && status == TDTSP_INFEASIBLE; distance++) {
        const int passed = way > 0 ? end - 1 + distance : first - distance;
        if (is_blocking(m, first, end, passed)) /* as the source and the sink always are */
            break;
        const int32_t *gap = &order[way > 0 ? passed : passed - 1];
        if (has_arc(m->net, gap[0], front) && has_arc(m->net, back, gap[1]))
            status = try_move(m, first, end, first + way * distance, reverse, wanted);
    }
    return status;
}

/* Make the first move of a run that starts at `first` which helps. */
static tdtsp_status improve_at(improver *m, int first) {
    const double wanted = m->cost - 1e-9 * fabs(m->cost);
    tdtsp_status status = TDTSP_INFEASIBLE;
    bool reversible = true;
    for (int end = first + 1; end < m->net->nodes && status == TDTSP_INFEASIBLE; end++) {
        const int length = end - first;
        reversible =
            reversible && length <= FARTHEST_MOVE && !is_blocking(m, first, end - 1, end - 1);
        if (length > LONGEST_RUN && !reversible)
            break;
        if (length > 1 && reversible)
            status = try_move(m, first, end, first, true, wanted);
        const int variants = length > LONGEST_RUN ? 0 : length > 1 && reversible ? 4 : 2;
        for (int variant = 0; variant < variants && status == TDTSP_INFEASIBLE; variant++)
            status = slide(m, first, end, variant % 2 ? -1 : 1, variant >= 2, wanted);
    }
    return status;
}

static bool is_spent(const improver *m) {
    return WORK_PER_STEP * (double)(m->labels.builder.steps + m->scratch.builder.steps) >= m->work;
}

static tdtsp_status descend(improver *m) {
    for (bool moved = true; moved;) {
        moved = false;
        for (int position = 1; position + 1 < m->net->nodes && !is_spent(m); position++) {
            if (m->settled[m->order[position]])
                continue;
            TRY(check_watch(&m->timer, 0));
            m->settled[m->order[position]] = true;
            tdtsp_status status = improve_at(m, position);
            if (status != TDTSP_OK && status != TDTSP_INFEASIBLE)
                return status;
            moved |= status == TDTSP_OK;
        }
    }
    return TDTSP_OK;
}

static int random_below(improver *m, int limit) {
    return (int)(next_random(&m->random) % (uint64_t)limit);
}

/* Make a few random feasible moves around one place, whatever they cost. */
static tdtsp_status kick(improver *m) {
    const int last = m->net->nodes - 2, centre = 1 + random_below(m, last);
    for (int made = 0, tries = 0; made < MOVES_PER_KICK && tries < 10 * MOVES_PER_KICK; tries++) {
        int first = centre + random_below(m, 2 * KICK_SPREAD) - KICK_SPREAD;
        int target = first + random_below(m, 2 * KICK_SPREAD) - KICK_SPREAD;
        int length = 1 + random_below(m, LONGEST_RUN), end = first + length;
        bool blocked = first < 1 || target < 1 || end > last + 1 || target == first;
        for (int passed = target; !blocked && passed < first; passed++)
            blocked = is_blocking(m, first, end, passed);
        for (int passed = end; !blocked && passed < target + length; passed++)
            blocked = is_blocking(m, first, end, passed);
        tdtsp_status status =
            blocked ? TDTSP_INFEASIBLE : try_move(m, first, end, target, false, INFINITY);
        if (status == TDTSP_NO_MEMORY)
            return status;
        made += status == TDTSP_OK;
    }
    return TDTSP_OK;
}

static tdtsp_status iterate(improver *m, int32_t *best, int kicks) {
    const size_t bytes = (size_t)m->net->nodes * sizeof(int32_t);
    memcpy(m->order, best, bytes);
    TRY(adopt(m, 1));
    double least = m->cost;
    for (;; kicks--) {
        tdtsp_status status = descend(m);
        if (status != TDTSP_NO_MEMORY && m->cost <= least) {
            least = m->cost;
            memcpy(best, m->order, bytes);
        }
        if (status != TDTSP_OK || kicks <= 0 || is_spent(m) || m->net->nodes < 4)
            return status;
        int first = 1;
        while (first < m->net->nodes && m->order[first] == best[first])
            first++;
        memcpy(m->order, best, bytes);
        TRY(adopt(m, first));
        TRY(kick(m));
    }
}

tdtsp_status tdtsp_improve(const tdtsp_network *net, int32_t *order, int32_t kicks, double work,
                           uint64_t seed, const tdtsp_limits *limits) {
    const size_t nodes = (size_t)net->nodes;
    improver m = {
        .net = net,
        .timer = start_watch(limits),
        .random = seed,
        .work = work,
        .order = allocate(nodes, sizeof(int32_t)),
        .trial = allocate(nodes, sizeof(int32_t)),
        .deadlines = allocate(nodes, sizeof(double)),
        .rest = allocate(nodes, sizeof(double)),
        .settled = allocate(nodes, sizeof(bool)),
    };
    bool fits = order_labels_init(&m.labels, net) && order_labels_init(&m.scratch, net) &&
                m.order && m.trial && m.deadlines && m.rest && m.settled;
    tdtsp_status status = fits ? iterate(&m, order, kicks) : TDTSP_NO_MEMORY;
    order_labels_free(&m.labels);
    order_labels_free(&m.scratch);
    free(m.order);
    free(m.trial);
    free(m.deadlines);
    free(m.rest);
    free(m.settled);
    return status;
}
