/* Iterated local search over or-opt and 2-opt moves, each judged by its exact schedule. */
#include "timing/schedule.h"
#include "tours/moves.h"

enum { MOVES_PER_KICK = 6, KICK_SPREAD = 12 };
static const double LEEWAY = 0.5; /* how much dearer a kept order may be, in mean arcs */

typedef struct {
    const tdtsp_network *net;
    watch timer;
    uint64_t random;
    double work; /* what may be spent */
    int32_t *order, *spare;
    int32_t *kept; /* what the next kick starts from */
    double cost, wanted;
    float *least;       /* matrix: each arc's least cost */
    double least_total; /* over the order */
    double *spent;      /* by position: the least of its label */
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
    m->least_total = 0;
    m->labels.builder.steps += 4 * (size_t)last;
    for (int position = last - 1; position >= 0; position--) {
        const int i = m->order[position], j = m->order[position + 1];
        const arc *road = arc_of(net, i, j);
        const piece *usable = piece_from(net, road, label_of(&m->labels, position).at->from);
        m->deadlines[position] = last_departure(net, i, j, m->deadlines[position + 1]);
        m->least_total += m->least[pair(net, i, j)];
        m->spent[position] = least_of(label_of(&m->labels, position));
        m->rest[position] = m->rest[position + 1] + usable->cheapest;
    }
    return TDTSP_OK;
}

/* Whether the move can be on time and below `wanted`, judged by least costs and earliest arrivals.
 */
static bool may_do(improver *m, move trial) {
    const tdtsp_network *net = m->net;
    const int first = lowest_changed(trial), last = highest_changed(trial);
    const label before = label_of(&m->labels, first - 1);
    double time = before.at->from, cost = m->spent[first - 1] + m->rest[last + 1];
    m->scratch.builder.steps += 2;
    if (!(m->least_total + change_at_joints(m->least, (size_t)net->nodes, m->order, trial) <
          m->wanted))
        return false;
    for (int position = first, i = m->order[first - 1]; position <= last + 1; position++) {
        const int j = moved_to(m->order, trial, position);
        const arc *road = arc_of(net, i, j);
        const piece *usable = piece_from(net, road, time);
        m->scratch.builder.steps += 2;
        if (usable == end_of(net, road))
            return false;
        cost += usable->cheapest;
        time = soonest_ready(net, i, j, time);
        i = j;
    }
    return cost < m->wanted && time <= m->deadlines[last + 1] + net->tolerance;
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

/* Make the move if it is feasible and cheaper than `wanted`. */
static tdtsp_status judge(void *context, move trial) {
    improver *m = context;
    const tdtsp_network *net = m->net;
    const int first = lowest_changed(trial), last = highest_changed(trial);
    if (!may_do(m, trial))
        return TDTSP_INFEASIBLE;
    label current = label_of(&m->labels, first - 1);
    for (int position = first; position < net->nodes; position++) {
        TRY(label_position(&m->scratch, net, 1, current, moved_to(m->order, trial, position - 1),
                           moved_to(m->order, trial, position),
                           position > last ? m->deadlines[position] : INFINITY));
        current = label_of(&m->scratch, 1);
        m->scratch.builder.steps += 4 + 4 * current.count;
        if (position > last &&
            (least_of(current) + m->rest[position] >= m->wanted ||
             (!isinf(m->wanted) && is_no_better(net, current, label_of(&m->labels, position)))))
            return TDTSP_INFEASIBLE;
    }
    for (int position = first - 1; position <= last + 1; position++)
        m->settled[m->order[position]] = false;
    make_move(m->order, trial, m->spare);
    return adopt(m, first);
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
            m->wanted = m->cost - 1e-9 * fabs(m->cost);
            tdtsp_status status = try_moves_from(m->net, m->order, position, judge, m);
            if (status != TDTSP_OK && status != TDTSP_INFEASIBLE)
                return status;
            moved |= status == TDTSP_OK;
        }
    }
    return TDTSP_OK;
}

/* Make a few random feasible moves around one place, whatever they cost. */
static tdtsp_status kick(improver *m) {
    const int centre = 1 + random_below(&m->random, m->net->nodes - 2);
    m->wanted = INFINITY;
    for (int made = 0, tries = 0; made < MOVES_PER_KICK && tries < 10 * MOVES_PER_KICK; tries++) {
        move drawn;
        if (!draw_move(m->net, m->order, centre, KICK_SPREAD, &m->random, &drawn))
            continue;
        tdtsp_status status = judge(m, drawn);
        if (status == TDTSP_NO_MEMORY)
            return status;
        made += status == TDTSP_OK;
    }
    return TDTSP_OK;
}

static tdtsp_status iterate(improver *m, int32_t *best, int kicks) {
    const size_t bytes = (size_t)m->net->nodes * sizeof(int32_t);
    for (size_t cell = 0; cell < pair(m->net, m->net->nodes, 0); cell++)
        m->least[cell] = (float)least_cost(&m->net->arcs[cell]);
    memcpy(m->order, best, bytes);
    TRY(adopt(m, 1));
    double least = m->cost, kept_cost = INFINITY;
    const double leeway = LEEWAY * least / m->net->nodes;
    for (;; kicks--) {
        tdtsp_status status = descend(m);
        if (status != TDTSP_NO_MEMORY && m->cost <= least) {
            least = m->cost;
            memcpy(best, m->order, bytes);
        }
        if (status != TDTSP_OK || kicks <= 0 || is_spent(m) || m->net->nodes < 4)
            return status;
        if (m->cost <= kept_cost + leeway * random_below(&m->random, 100) / 100) {
            kept_cost = m->cost;
            memcpy(m->kept, m->order, bytes);
        } else {
            int first = 1;
            while (first < m->net->nodes && m->order[first] == m->kept[first])
                first++;
            memcpy(m->order, m->kept, bytes);
            TRY(adopt(m, first));
        }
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
        .least = allocate(nodes * nodes, sizeof(float)),
        .spent = allocate(nodes, sizeof(double)),
        .kept = allocate(nodes, sizeof(int32_t)),
        .spare = allocate(nodes, sizeof(int32_t)),
        .deadlines = allocate(nodes, sizeof(double)),
        .rest = allocate(nodes, sizeof(double)),
        .settled = allocate(nodes, sizeof(bool)),
    };
    bool fits = order_labels_init(&m.labels, net) && order_labels_init(&m.scratch, net) &&
                m.order && m.least && m.spent && m.spare && m.kept && m.deadlines && m.rest &&
                m.settled;
    tdtsp_status status = fits ? iterate(&m, order, kicks) : TDTSP_NO_MEMORY;
    order_labels_free(&m.labels);
    order_labels_free(&m.scratch);
    free(m.order);
    free(m.least);
    free(m.spent);
    free(m.spare);
    free(m.kept);
    free(m.deadlines);
    free(m.rest);
    free(m.settled);
    return status;
}
