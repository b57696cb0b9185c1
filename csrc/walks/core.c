/* Finds the core by a forward search, which the sweep's values keep to the walks within a margin.
 *
 * The solution also gives weight to walks that are worse but come in many variants. So a state that
 * it used starts afresh with the whole margin, and a move that it used is always made. */
#include "walks/core.h"

static const float NOISE = 2.5e-7f;      /* of a value: what single precision may add to a regret */
static const float SUPPORT_MARGINS = 15; /* no move in use has a larger regret */
enum { VERTICES_BETWEEN_CHECKS = 1024 };
enum { ARRIVED, LEAVING, STAGES };

/* A move whose head has no state yet. */
typedef struct {
    uint32_t next; /* one past the next to the same vertex and stage; 0 ends the chain */
    int32_t subset;
    float regret; /* of the best walk that makes it */
} pending;

/* A state of the vertex in hand. */
typedef struct {
    int32_t subset;
    float regret, value;
    bool in_use;
} open_state;

/* An edge that is good enough for some state of the vertex in hand. */
typedef struct {
    const edge *e;
    float least;
    uint32_t kind;  /* one past it, once it is known */
    float extra[2]; /* of each corner, over the cheaper */
} candidate;

typedef struct {
    core_graph *core;
    const sweeper *s;
    const walk_graph *graph;
    const uint8_t *periods;
    const tdtsp_ascent *ascent;
    float margin;
    bool full; /* from here on, each state gets only its best move */

    uint32_t *support, support_mask; /* a hash table */
    LIST(pending) waiting;           /* by move */
    uint32_t *chains;                /* by slot and stage */
    uint32_t *last_kind;             /* by link, and then by node */
    uint32_t *state_of;              /* by subset: one past its place in `open` */
    open_state *open;
    size_t open_count;
    candidate *candidates;
} explorer;

static uint32_t state_key(int node, int bucket, int stage, int32_t subset) {
    uint64_t mixed =
        (uint64_t)bucket << 32 | (uint64_t)node << 13 | (uint64_t)subset << 1 | (uint64_t)stage;
    return (uint32_t)next_random(&mixed) | 1;
}

static uint32_t *place_in_support(const explorer *x, uint32_t key) {
    uint32_t at = key >> 4 & x->support_mask;
    while (x->support[at] && x->support[at] != key)
        at = (at + 1) & x->support_mask;
    return &x->support[at];
}

/* The key that the state would have had in the earlier solution's graph. */
static uint32_t earlier_key(const explorer *x, const vertex *v, int stage, int32_t subset) {
    const tdtsp_ascent *ascent = x->ascent;
    const int bucket = (int)((v->bucket + 0.5) * x->graph->grid.width / ascent->support_width);
    return state_key(v->node, bucket, stage,
                     subset & ((1 << ascent->support_memories[v->node]) - 1));
}

/* What it earns to slip from an arrival's bucket to leaving one or two later. */
static float slip_from(const sweeper *s, uint32_t slot, int buckets) {
    const slippage first = s->slips[slot];
    return buckets == 1 ? least_float(first.waiting, first.spilling)
                        : first.spilling + s->slips[slot + 1].waiting;
}

/* The sweep keeps only the values of arrivals. That of leaving is no less than any of those that
 * can slip to it make it, and is just that if one of them does best to. */
static float value_of(const explorer *x, const place *at, uint32_t slot, int stage,
                      int32_t subset) {
    float value = values_at(x->s, slot)[subset];
    if (stage == ARRIVED || slot - at->first_slot >= (size_t)at->buckets)
        return value;
    for (uint32_t back = 1; back <= 1u + x->graph->grid.waits && slot >= at->first_slot + back;
         back++) {
        const float implied =
            values_at(x->s, slot - back)[subset] - slip_from(x->s, slot - back, (int)back);
        value = implied > value ? implied : value;
    }
    return value;
}

/* Give the moves that wait for a vertex their states. */
static bool open_states(explorer *x, const vertex *v, int stage) {
    core_graph *core = x->core;
    const uint32_t first = (uint32_t)core->states.count;
    x->open_count = 0;
    for (uint32_t next = x->chains[v->slot * STAGES + (uint32_t)stage]; next;) {
        const pending *in = &x->waiting.at[next - 1];
        if (!x->state_of[in->subset]) {
            x->open[x->open_count++] = (open_state){.subset = in->subset, .regret = in->regret};
            x->state_of[in->subset] = (uint32_t)x->open_count;
        }
        open_state *reached = &x->open[x->state_of[in->subset] - 1];
        reached->regret = least_float(reached->regret, in->regret);
        core->moves.at[next - 1].to = first + x->state_of[in->subset] - 1;
        next = in->next;
    }
    for (open_state *own = x->open; own < x->open + x->open_count; own++) {
        x->state_of[own->subset] = 0;
        own->value = value_of(x, &x->graph->places[v->node], v->slot, stage, own->subset);
        own->in_use = *place_in_support(x, earlier_key(x, v, stage, own->subset));
        if (own->in_use && own->regret < INFINITY)
            own->regret = least_float(own->regret, 0);
        if (!APPEND(core->states,
                    ((core_state){state_key(v->node, v->bucket, stage, own->subset), 0})))
            return false;
    }
    return true;
}

/* One past the index of a kind of move, or 0 if memory runs out. */
static uint32_t kind_of(explorer *x, size_t chain, move_kind wanted) {
    core_graph *core = x->core;
    for (uint32_t next = x->last_kind[chain]; next; next = core->kinds.at[next - 1].earlier) {
        const move_kind *known = &core->kinds.at[next - 1];
        if (known->leaves != wanted.leaves)
            break;
        if (known->arrives == wanted.arrives)
            return next;
    }
    wanted.earlier = x->last_kind[chain];
    return APPEND(core->kinds, wanted) ? (x->last_kind[chain] = (uint32_t)core->kinds.count) : 0;
}

/* The regret of the best walk that makes a move from the state, or infinity if it is left out. */
static float admit(const explorer *x, const vertex *v, int stage, const open_state *own, int head,
                   float regret) {
    const float total = own->regret + regret - NOISE * fabsf(own->value);
    if (total <= x->margin)
        return total;
    const bool in_use = own->in_use && regret <= SUPPORT_MARGINS * x->margin &&
                        *place_in_support(x, move_key(earlier_key(x, v, stage, own->subset), head));
    return in_use ? x->margin : INFINITY;
}

static bool add_move(explorer *x, move made, uint32_t slot, int stage, int32_t subset,
                     float regret) {
    core_graph *core = x->core;
    uint32_t *chain = &x->chains[slot * STAGES + (uint32_t)stage];
    if (!APPEND(core->moves, made) || !APPEND(x->waiting, ((pending){*chain, subset, regret})))
        return false;
    *chain = (uint32_t)core->moves.count;
    return true;
}

/* A way to stay at a node: the slot that it leaves from, and what it is paid on the way. */
typedef struct {
    uint32_t slot;
    float arrives, leaves;
} stay;

static int list_stays(const explorer *x, const vertex *v, int stage, stay *stays) {
    const place *at = &x->graph->places[v->node];
    const uint32_t slot = slot_at(at, v->bucket);
    const slippage slips = x->s->slips[slot];
    const bool may_wait = slips.waiting < INFINITY, may_spill = slips.spilling < INFINITY;
    int count = 0;
    if (stage == LEAVING) {
        if (!is_top(x->graph, v))
            stays[count++] = (stay){x->graph->vertices[v->above].slot, 0, 0};
        else if (may_wait && covers(at, v->bucket + 1))
            stays[count++] = (stay){slot + 1, 0, 0};
        return count;
    }
    stays[count++] = (stay){v->slot, 0, 0};
    /* Where the slope may change, a spill earns the greater of two amounts; see price_time. */
    const int ways = 1 + (may_spill && x->periods[v->bucket] != x->periods[v->bucket + 1]);
    for (int way = 0; way < ways; way++) {
        if ((may_wait || may_spill) && covers(at, v->bucket + 1))
            stays[count++] = (stay){slot + 1, (float)way, (float)(1 + way)};
        if (x->graph->grid.waits && may_spill && covers(at, v->bucket + 2))
            stays[count++] = (stay){slot + 2, (float)(way - 1), (float)(1 + way)};
    }
    return count;
}

static size_t list_candidates(explorer *x, const vertex *v) {
    const fan out = x->graph->fans[v - x->graph->vertices];
    float limit = -INFINITY;
    for (const open_state *own = x->open; own < x->open + x->open_count; own++) {
        const float room = own->in_use ? SUPPORT_MARGINS * x->margin : x->margin - own->regret;
        limit = (float)greater(limit, own->value + room + 2 * NOISE * fabsf(own->value));
    }
    size_t count = 0;
    for (const edge *e = out.at; e < out.at + out.near; e++) {
        const float least = e->price + x->s->least[e->target];
        if (least <= limit)
            x->candidates[count++] = (candidate){.e = e, .least = least};
    }
    x->core->steps += 0.15 * out.near;
    return count;
}

static bool describe_candidate(explorer *x, const vertex *v, candidate *way) {
    const walk_graph *graph = x->graph;
    const edge *e = way->e;
    const int head = graph->links.at[e->link].head;
    const float refund = x->s->slopes[slot_at(&graph->places[v->node], v->bucket)];
    const float slope =
        head + 1 < graph->nodes ? x->s->slopes[slot_at(&graph->places[head], e->bucket)] : 0;
    const corner *c = e->corners;
    const float second = c[1].cost - c[0].cost + slope * (float)(c[1].arrives - c[0].arrives) -
                         refund * (float)(c[1].leaves - c[0].leaves);
    way->extra[0] = second < 0 ? -second : 0;
    way->extra[1] = second < 0 ? 0 : second;
    if (c[0].arrives == c[1].arrives &&
        c[0].leaves == c[1].leaves) /* no slope changes the choice */
        way->extra[second >= 0] = INFINITY;
    way->kind = kind_of(
        x, e->link, (move_kind){v->node, head, x->periods[v->bucket], x->periods[e->bucket], 0});
    return way->kind;
}

static bool add_trips(explorer *x, const vertex *v, const open_state *own, uint32_t state,
                      size_t count) {
    const float room = own->in_use ? SUPPORT_MARGINS * x->margin : x->margin - own->regret;
    const float limit = own->value + room + 2 * NOISE * fabsf(own->value);
    for (candidate *way = x->candidates; way < x->candidates + count; way++) {
        if (way->least > limit)
            continue;
        const edge *e = way->e;
        const link *over = &x->graph->links.at[e->link];
        const int32_t next = subset_after(over, own->subset);
        if (next < 0)
            continue;
        const float regret =
            (float)((double)e->price + values_at(x->s, e->target)[next] - own->value);
        if (admit(x, v, LEAVING, own, over->head, regret) == INFINITY)
            continue;
        if (!way->kind && !describe_candidate(x, v, way))
            return false;
        for (int side = 0; side < 2; side++) {
            const move made = {state,
                               0,
                               way->kind - 1,
                               regret + way->extra[side],
                               (float)e->corners[side].arrives / TICKS_PER_BUCKET,
                               (float)e->corners[side].leaves / TICKS_PER_BUCKET};
            const float total = admit(x, v, LEAVING, own, over->head, made.regret);
            if (total < INFINITY && !add_move(x, made, e->target, ARRIVED, next, total))
                return false;
        }
    }
    return true;
}

/* Let the search go on only from the best of the moves from `first` on. */
static void keep_best_move(explorer *x, size_t first) {
    core_graph *core = x->core;
    size_t best = first;
    for (size_t k = first; k < core->moves.count; k++)
        best = core->moves.at[k].regret < core->moves.at[best].regret ? k : best;
    for (size_t k = first; k < core->moves.count; k++)
        if (k != best)
            x->waiting.at[k].regret = INFINITY;
}

static bool expand(explorer *x, const vertex *v, int stage) {
    core_graph *core = x->core;
    const uint32_t first = (uint32_t)core->states.count;
    if (!open_states(x, v, stage))
        return false;
    const place *at = &x->graph->places[v->node];
    const float *slopes = x->s->slopes + slot_at(at, v->bucket);
    stay stays[5];
    const int stay_count = list_stays(x, v, stage, stays);
    const move_kind staying = {v->node, v->node, x->periods[v->bucket], x->periods[v->bucket + 1],
                               0};
    const uint32_t kind = kind_of(x, x->graph->links.count + (size_t)v->node, staying);
    const size_t count = stage == LEAVING ? list_candidates(x, v) : 0;
    for (uint32_t k = 0; kind && k < x->open_count; k++) {
        const open_state *own = &x->open[k];
        const size_t first_move = core->moves.count;
        if (own->regret == INFINITY)
            continue;
        for (const stay *way = stays; way < stays + stay_count; way++) {
            const float next = way->arrives != 0 ? slopes[1] : 0;
            const double price = TICKS_PER_BUCKET * (next * way->arrives - slopes[0] * way->leaves);
            const float regret =
                (float)(price + value_of(x, at, way->slot, LEAVING, own->subset) - own->value);
            const float total = admit(x, v, stage, own, v->node, regret);
            const move made = {first + k, 0, kind - 1, regret, way->arrives, way->leaves};
            if (total < INFINITY && !add_move(x, made, way->slot, LEAVING, own->subset, total))
                return false;
        }
        if (!add_trips(x, v, own, first + k, count))
            return false;
        if (x->full)
            keep_best_move(x, first_move);
    }
    return kind;
}

/* Drop the states from which the sink cannot be reached, and number the others anew. */
static bool drop_dead_ends(core_graph *core) {
    uint32_t *numbers = allocate(core->states.count, sizeof(uint32_t));
    if (!numbers)
        return false;
    numbers[core->states.count - 1] = 1;
    for (size_t k = core->moves.count; k-- > 0;)
        numbers[core->moves.at[k].from] |= numbers[core->moves.at[k].to];
    uint32_t alive = 0;
    for (size_t k = 0; k < core->states.count && numbers[0]; k++)
        if (numbers[k]) {
            core->states.at[alive] = core->states.at[k];
            numbers[k] = ++alive;
        }
    size_t kept = 0;
    for (size_t k = 0; k < core->moves.count && alive; k++) {
        move made = core->moves.at[k];
        if (!numbers[made.to])
            continue;
        made.from = numbers[made.from] - 1;
        made.to = numbers[made.to] - 1;
        if (kept == 0 || core->moves.at[kept - 1].from != made.from)
            core->states.at[made.from].first_move = (uint32_t)kept;
        core->moves.at[kept++] = made;
    }
    if (alive)
        core->states.at[alive - 1].first_move = (uint32_t)kept;
    core->states.count = alive;
    core->moves.count = kept;
    free(numbers);
    return true;
}

static tdtsp_status explore(explorer *x, watch *timer) {
    core_graph *core = x->core;
    const walk_graph *graph = x->graph;
    for (size_t k = 0; k < x->ascent->support_count; k++)
        *place_in_support(x, x->ascent->support[k]) = x->ascent->support[k];
    /* A first move leads to the source, from a state of its own. */
    const uint32_t kind = kind_of(x, graph->links.count, (move_kind){0});
    if (!kind || !APPEND(core->states, ((core_state){1, 0})) ||
        !add_move(x, (move){.kind = kind - 1}, 0, LEAVING, 0, 0))
        return TDTSP_NO_MEMORY;
    for (size_t k = graph->vertex_count; k-- > 0;) {
        const vertex *v = &graph->vertices[k];
        x->full = core->moves.count > x->ascent->most_moves;
        for (int stage = ARRIVED; stage <= LEAVING; stage++)
            if (x->chains[v->slot * STAGES + (uint32_t)stage] && !expand(x, v, stage))
                return TDTSP_NO_MEMORY;
        if (k % VERTICES_BETWEEN_CHECKS == 0)
            TRY(check_watch(timer, core_bytes(core) + LIST_BYTES(x->waiting)));
    }
    const size_t sink_slot = graph->places[graph->nodes - 1].first_slot;
    for (uint32_t next = x->chains[sink_slot * STAGES]; next; next = x->waiting.at[next - 1].next)
        core->moves.at[next - 1].to = (uint32_t)core->states.count;
    core->steps += 8 * (double)core->moves.count + (double)graph->vertex_count;
    return APPEND(core->states, ((core_state){1, 0})) && drop_dead_ends(core) ? TDTSP_OK
                                                                              : TDTSP_NO_MEMORY;
}

tdtsp_status find_core(core_graph *core, const sweeper *s, const uint8_t *periods,
                       const tdtsp_ascent *ascent, watch *timer) {
    const walk_graph *graph = s->graph;
    uint32_t table_size = 2;
    while (table_size < 3 * ascent->support_count)
        table_size *= 2;
    core->states.count = core->moves.count = core->kinds.count = core->shares.count = 0;
    core->steps = 0;
    explorer x = {
        .core = core,
        .s = s,
        .graph = graph,
        .periods = periods,
        .ascent = ascent,
        .margin = (float)ascent->margin,
        .support = allocate(table_size, sizeof(uint32_t)),
        .support_mask = table_size - 1,
        .chains = allocate(graph->slot_count * STAGES, sizeof(uint32_t)),
        .last_kind = allocate(graph->links.count + (size_t)graph->nodes, sizeof(uint32_t)),
        .state_of = allocate(1 << TDTSP_MOST_MEMORY, sizeof(uint32_t)),
        .open = allocate(1 << TDTSP_MOST_MEMORY, sizeof(open_state)),
        .candidates = allocate(graph->widest_fan, sizeof(candidate)),
    };
    const bool fits = x.support && x.chains && x.last_kind && x.state_of && x.open && x.candidates;
    const tdtsp_status status = fits ? explore(&x, timer) : TDTSP_NO_MEMORY;
    FREE_ALL(x.support, x.waiting.at, x.chains, x.last_kind, x.state_of, x.open, x.candidates);
    return status;
}

void free_core(core_graph *core) {
    FREE_ALL(core->states.at, core->moves.at, core->kinds.at, core->shares.at);
}

size_t core_bytes(const core_graph *core) {
    return LIST_BYTES(core->states) + LIST_BYTES(core->moves) + LIST_BYTES(core->kinds) +
           LIST_BYTES(core->shares);
}
