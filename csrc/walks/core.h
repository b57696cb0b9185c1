/* The core: the few states and moves that good walks use, as a graph of their own.
 *
 * A state is a vertex and a subset, either on arrival or on leaving. However much the nodes
 * remember, the good walks keep to a small core, so the ascent takes its many steps there. */
#ifndef TDTSP_CORE_H
#define TDTSP_CORE_H

#include "walks/rows.h"
#include "walks/sweep.h"

/* The moves that the multipliers treat alike. If the tail is the head they stay at that node. */
typedef struct {
    int32_t tail, head, leaves, arrives; /* the last two are periods */
    bool is_break;
    uint32_t earlier; /* one past the index of the link's last kind before it */
} move_kind;

typedef struct {
    uint32_t from, to, kind;
    float regret; /* its price, less what it takes off the value */
    /* The buckets that it pays for at the head, and is paid for at the tail. At the source and the
     * sink they count from the first start. */
    float arrives, leaves;
} move;

typedef struct {
    uint32_t key; /* a hash that is the same in any graph, and never 0 */
    uint32_t first_move;
} core_state;

/* The first state leads only to the source, and the last is the sink's. Moves lead to later states,
 * and are in the order of those that they leave. */
typedef struct {
    LIST(core_state) states;
    LIST(move) moves;
    LIST(move_kind) kinds;
    LIST(float) uses;   /* by move: its flow in the support */
    LIST(float) shares; /* by move, once there is a solution: of the walks, how many make it */
    double steps;       /* of work to find it */
} core_graph;

/* Fill the core from the last sweep. It has no states if rounding lets no walk through. */
tdtsp_status find_core(core_graph *core, walk_graph *graph, const sweeper *s,
                       const uint8_t *periods, const tdtsp_ascent *ascent, watch *timer);

void free_core(core_graph *core);
size_t core_bytes(const core_graph *core);

static inline bool is_trip(const move_kind *kind) {
    return kind->tail != kind->head;
}

/* The head under which the support notes a move. No trip leads to the source, so a break has that.
 */
static inline int32_t head_in_support(int32_t head, bool is_break) {
    return is_break ? 0 : head;
}

#endif
