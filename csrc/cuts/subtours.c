/* Subtour rows lifted with precedences (Balas, Fischetti and Pulleyblank, 1995).
 *
 * When a tour leaves a set U for the last time, it has been to all of U's predecessors. So that arc
 * neither starts nor ends at one: the pi inequality. The sigma inequality is the same for the tour
 * run backwards, and is found by the same code on the mirrored graph. */
#include "support/support.h"

enum { LARGEST_GROWN_SET = 40 };
static const double NO_FLOW = 1e-7;

/* Each arc of the support is listed at both of its ends. */
typedef struct {
    int32_t other, twin;
    double out, in; /* the flow to the other end, or from it */
    double room;    /* left for a maximum flow towards the other end */
} edge;

/* PASSED: before some member of U. */
enum { AHEAD, MEMBER, PASSED };

typedef struct {
    int32_t nodes, goal;
    bool mirrored;
    bool unordered; /* no precedence binds two inner nodes */
    uint8_t *after; /* matrix: the row's node comes after the column's */
    int32_t *first_edge;
    edge *edges;
    uint8_t *side; /* by node */
    int32_t *queue, *reached_by;
    double *attachment;

    const double *flow;
    double violation;
    int32_t capacity, count;
    uint8_t *tails, *heads, *leaving;
} separator;

static size_t cell(const separator *s, int32_t row, int32_t column) {
    return (size_t)row * (size_t)s->nodes + (size_t)column;
}

/* A row of a set with this node is violated if it has less flow. */
static double enough_for(const separator *s, int32_t node) {
    return 1 - s->flow[cell(s, node, node)] - s->violation;
}

static void list_edges(separator *s, const double *flow) {
    int32_t *next = s->queue;
    memcpy(next, s->first_edge, (size_t)s->nodes * sizeof *next);
    for (int32_t i = 0; i < s->nodes; i++)
        for (int32_t j = 0; j < i; j++) {
            double there = flow[cell(s, i, j)], back = flow[cell(s, j, i)];
            if (there > NO_FLOW || back > NO_FLOW) {
                int32_t at_i = next[i]++, at_j = next[j]++;
                s->edges[at_i] = (edge){j, at_j, there, back, 0};
                s->edges[at_j] = (edge){i, at_i, back, there, 0};
            }
        }
}

static void count_edges(separator *s, const double *flow) {
    for (int32_t i = 0; i < s->nodes; i++) {
        s->first_edge[i + 1] = s->first_edge[i];
        for (int32_t j = 0; j < s->nodes; j++) {
            bool used = flow[cell(s, i, j)] > NO_FLOW || flow[cell(s, j, i)] > NO_FLOW;
            s->first_edge[i + 1] += used && i != j;
        }
    }
}

static double outward(const separator *s, const edge *link) {
    return s->mirrored ? link->in : link->out;
}

static double inward(const separator *s, const edge *link) {
    return s->mirrored ? link->out : link->in;
}

/* Move a node to another side, and return the change in the flow from MEMBER to AHEAD. */
static double change_side(separator *s, int32_t node, uint8_t side) {
    double to_ahead = 0, from_members = 0;
    for (int32_t e = s->first_edge[node]; e < s->first_edge[node + 1]; e++) {
        const edge *link = &s->edges[e];
        to_ahead += s->side[link->other] == AHEAD ? outward(s, link) : 0;
        from_members += s->side[link->other] == MEMBER ? inward(s, link) : 0;
    }
    double before = s->side[node] == MEMBER ? to_ahead : s->side[node] == AHEAD ? from_members : 0;
    s->side[node] = side;
    return (side == MEMBER ? to_ahead : 0) - before;
}

/* Put a node into U, and return the change in the row's flow. */
static double join(separator *s, int32_t node) {
    double change = s->side[node] == AHEAD ? change_side(s, node, MEMBER) : 0;
    const uint8_t *after = &s->after[cell(s, node, 0)];
    for (int32_t other = 0; other < s->nodes; other++)
        if (after[other] && s->side[other] != PASSED)
            change += change_side(s, other, PASSED);
    return change;
}

/* Make U the first `size` nodes of the queue, and return the row's flow. */
static double gather(separator *s, int32_t size) {
    memset(s->side, AHEAD, (size_t)s->nodes);
    double flow = 0;
    for (int32_t k = 0; k < size; k++)
        flow += join(s, s->queue[k]);
    return flow;
}

/* Keep the current row, unless it is known or only says that one node is left. */
static void record(separator *s) {
    if (s->count == s->capacity)
        return;
    uint8_t *tails = &s->tails[cell(s, s->count, 0)], *heads = &s->heads[cell(s, s->count, 0)];
    int32_t members = 0;
    for (int32_t node = 0; node < s->nodes; node++) {
        members += s->side[node] == MEMBER;
        tails[node] = s->side[node] == (s->mirrored ? AHEAD : MEMBER);
        heads[node] = s->side[node] == (s->mirrored ? MEMBER : AHEAD);
    }
    for (int32_t known = 0; known < s->count; known++)
        if (memcmp(tails, &s->tails[cell(s, known, 0)], (size_t)s->nodes) == 0 &&
            memcmp(heads, &s->heads[cell(s, known, 0)], (size_t)s->nodes) == 0)
            return;
    if (members > 1)
        s->leaving[s->count++] = !s->mirrored;
}

/* Search breadth first from the queue's first node, around its predecessors, along edges with room.
 * Returns 0 on reaching a successor, which goes to *end; otherwise the number of nodes reached, now
 * in the queue. Every set has a member with no successor in it, so no cut is missed.
 * Without precedences, earlier nodes that need as much flow are as good as the goal: their sets
 * have been dealt with. */
static int32_t search(separator *s, int32_t *end) {
    int32_t start = s->queue[0], size = 1;
    uint8_t *closed = s->side;
    memcpy(closed, &s->after[cell(s, start, 0)], (size_t)s->nodes);
    closed[start] = true;
    for (int32_t k = 0; k < size; k++) {
        int32_t node = s->queue[k];
        for (int32_t e = s->first_edge[node]; e < s->first_edge[node + 1]; e++) {
            int32_t other = s->edges[e].other;
            if (!closed[other] && s->edges[e].room > NO_FLOW) {
                closed[other] = true;
                s->reached_by[other] = e;
                s->queue[size++] = other;
                const bool dealt_with =
                    s->unordered && other < start && enough_for(s, other) >= enough_for(s, start);
                if (other == s->goal || dealt_with || s->after[cell(s, other, start)]) {
                    *end = other;
                    return 0;
                }
            }
        }
    }
    return size;
}

static int32_t came_from(const separator *s, int32_t node) {
    return s->edges[s->edges[s->reached_by[node]].twin].other;
}

/* A minimum cut between a node and its successors, without its predecessors (Edmonds and Karp). */
static void cut_from(separator *s, int32_t start) {
    for (int32_t e = 0; e < s->first_edge[s->nodes]; e++)
        s->edges[e].room = outward(s, &s->edges[e]);
    s->queue[0] = start;
    for (double sent = 0; sent < enough_for(s, start);) {
        int32_t end = start, reached = search(s, &end);
        if (reached > 0) {
            gather(s, reached);
            record(s);
            return;
        }
        double step = 1;
        for (int32_t node = end; node != start; node = came_from(s, node))
            step = lesser(s->edges[s->reached_by[node]].room, step);
        for (int32_t node = end; node != start; node = came_from(s, node)) {
            edge *link = &s->edges[s->reached_by[node]];
            link->room -= step;
            s->edges[link->twin].room += step;
        }
        sent += step;
    }
}

/* A minimum cut sees one node's predecessors only. To find rows that owe their violation to those
 * of several, grow U by the node that takes most of its flow, and keep the best set on the way. */
static void grow_from(separator *s, int32_t start) {
    memset(s->attachment, 0, (size_t)s->nodes * sizeof *s->attachment);
    s->queue[0] = start;
    double flow = gather(s, 1), least = enough_for(s, start);
    int32_t best_size = 0;
    for (int32_t size = 1; size < LARGEST_GROWN_SET; size++) {
        int32_t last = s->queue[size - 1], chosen = -1;
        for (int32_t e = s->first_edge[last]; e < s->first_edge[last + 1]; e++)
            s->attachment[s->edges[e].other] += s->edges[e].out + s->edges[e].in;
        double most = NO_FLOW;
        for (int32_t node = 0; node < s->nodes; node++)
            if (s->attachment[node] > most && s->side[node] == AHEAD && node != s->goal) {
                chosen = node;
                most = s->attachment[node];
            }
        if (chosen < 0)
            break;
        s->queue[size] = chosen;
        flow += join(s, chosen);
        if (flow < least - NO_FLOW) {
            least = flow;
            best_size = size + 1;
        }
    }
    if (best_size > 0) {
        gather(s, best_size);
        record(s);
    }
}

static void separate(separator *s, const uint8_t *precedes, bool mirrored) {
    s->mirrored = mirrored;
    s->goal = mirrored ? 0 : s->nodes - 1;
    for (int32_t i = 0; i < s->nodes; i++)
        for (int32_t j = 0; j < s->nodes; j++)
            s->after[cell(s, i, j)] = precedes[mirrored ? cell(s, i, j) : cell(s, j, i)];
    for (int32_t node = 1; node < s->nodes - 1; node++) {
        cut_from(s, node);
        if (!s->unordered)
            grow_from(s, node);
    }
}

static bool is_unordered(int32_t nodes, const uint8_t *precedes) {
    for (int32_t i = 1; i + 1 < nodes; i++)
        if (memchr(precedes + (size_t)i * (size_t)nodes + 1, true, (size_t)nodes - 2))
            return false;
    return true;
}

tdtsp_status tdtsp_separate_subtours(int32_t nodes, const uint8_t *precedes, const double *flow,
                                     double violation, int32_t capacity, uint8_t *tails,
                                     uint8_t *heads, uint8_t *leaving, int32_t *count) {
    size_t n = (size_t)nodes;
    separator s = {
        .nodes = nodes,
        .after = allocate(n * n, sizeof *s.after),
        .first_edge = allocate(n + 1, sizeof *s.first_edge),
        .side = allocate(n, sizeof *s.side),
        .queue = allocate(n, sizeof *s.queue),
        .reached_by = allocate(n, sizeof *s.reached_by),
        .attachment = allocate(n, sizeof *s.attachment),
        .flow = flow,
        .violation = violation,
        .unordered = is_unordered(nodes, precedes),
        .capacity = capacity,
        .tails = tails,
        .heads = heads,
        .leaving = leaving,
    };
    if (s.after && s.first_edge && s.side && s.queue && s.reached_by && s.attachment) {
        count_edges(&s, flow);
        s.edges = allocate((size_t)s.first_edge[nodes] + 1, sizeof *s.edges);
    }
    tdtsp_status status = s.edges ? TDTSP_OK : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK) {
        list_edges(&s, flow);
        separate(&s, precedes, false);
        if (!s.unordered)
            separate(&s, precedes, true);
        *count = s.count;
    }
    FREE_ALL(s.after, s.first_edge, s.edges, s.side, s.queue, s.reached_by, s.attachment);
    return status;
}
