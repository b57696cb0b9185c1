/* Finds the core in one forward pass. It has three kinds of moves:
 *
 * - those of sampled walks, which the sweep's values steer away from a large regret;
 * - those of the support, which earlier solutions have used, however poor they are now; and
 * - the best move out of each state that any of these reach.
 *
 * So it is a bundle of cutting planes in the form of a graph, in which walks recombine. */
#include "walks/core.h"

static const float ANY_REGRET = 1e30f;
static const float NOISE = 5e-7f; /* of a value: what single precision may add to a regret */
enum { VERTICES_BETWEEN_CHECKS = 1024, MOST_STAYS = 5, VERTICES_AHEAD = 8 };
enum { ARRIVED, LEAVING, STAGES };

/* A move whose head has no state yet. */
typedef struct {
    uint32_t next; /* one past the next to the same vertex and stage; 0 ends the chain */
    int32_t subset;
    uint32_t samples; /* so many of the sampled walks make it */
} pending;

/* A state of the vertex in hand. */
typedef struct {
    int32_t subset;
    uint32_t samples;
} open_state;

/* An edge of the vertex in hand. */
typedef struct {
    const edge *e;
    const link *over;
    int32_t head;   /* in the support */
    float least;    /* of any walk that takes it */
    uint32_t kind;  /* one past it, once it is known */
    float extra[2]; /* of each corner, over the cheaper */
} candidate;

/* A way to stay at a node: the slot that it leaves from, and what it is paid on the way. */
typedef struct {
    uint32_t slot;
    float arrives, leaves;
} stay;

/* A trip or a stay that the state in hand can make. */
typedef struct {
    candidate *trip;
    const stay *staying;
    int32_t head, subset;
    float regret, weight;
    uint32_t samples;
} option;

typedef struct {
    core_graph *core;
    const sweeper *s;
    walk_graph *graph;
    const uint8_t *periods;
    const tdtsp_ascent *ascent;
    uint64_t random;
    float size; /* of the prices that a value sums, however little it comes to */

    tdtsp_use *support; /* a hash table by state */
    uint32_t support_mask;
    float *uses;           /* by head, of the state in hand */
    LIST(pending) waiting; /* by move */
    uint32_t *chains;      /* by slot and stage */
    uint32_t *last_kind;   /* by link, and then by node */
    uint32_t *state_of;    /* by subset: one past its place in `open` */

    /* Of the vertex in hand. */
    const vertex *v;
    const place *at;
    int stage;
    open_state *open;
    stay stays[MOST_STAYS];
    candidate *candidates;
    option *options;
    size_t open_count, stay_count, candidate_count, option_count;
    uint32_t staying_kind;
} core_builder;

static uint32_t state_key(const place *at, int bucket, int stage, int32_t subset) {
    uint64_t mixed = (uint64_t)at->taken << 59 ^ (uint64_t)at->load << 52 ^ (uint64_t)bucket << 32 ^
                     (uint64_t)at->node << 13 ^ (uint64_t)subset << 1 ^ (uint64_t)stage;
    return (uint32_t)next_random(&mixed) | 1;
}

/* Where the support's moves start for the state in hand, as its own graph would have had it. */
static uint32_t earlier_key(const core_builder *x, int32_t subset) {
    const tdtsp_ascent *ascent = x->ascent;
    const int bucket =
        (int)((x->v->bucket + 0.5) * x->graph->ways.grid.width / ascent->support_width);
    return state_key(x->at, bucket, x->stage,
                     subset & ((1 << ascent->support_memories[x->at->node]) - 1));
}

static void index_support(core_builder *x) {
    const tdtsp_use *use = x->ascent->support, *end = use + x->ascent->support_count;
    for (; use < end; use++) {
        uint32_t at = use->state >> 4 & x->support_mask;
        while (x->support[at].state)
            at = (at + 1) & x->support_mask;
        x->support[at] = *use;
    }
}

/* Set `uses` to a share of those of a state. Returns how many heads it has. */
static int mark_uses(core_builder *x, uint32_t key, float share) {
    int heads = 0;
    for (uint32_t at = key >> 4 & x->support_mask; x->support[at].state;
         at = (at + 1) & x->support_mask) {
        const tdtsp_use *use = &x->support[at];
        if (use->state == key && use->head < x->graph->ways.net->nodes) {
            heads += x->uses[use->head] == 0;
            x->uses[use->head] = share * (float)greater(use->flow, x->uses[use->head]);
        }
    }
    return heads;
}

/* What it earns to slip from an arrival's bucket to leaving one or two later. */
static float slip_from(const sweeper *s, uint32_t slot, int buckets) {
    const slippage first = s->slips[slot];
    return buckets == 1 ? least_float(first.waiting, first.spilling)
                        : first.spilling + s->slips[slot + 1].waiting;
}

/* The sweep keeps only the values of arrivals. That of leaving is no less than any of those that
 * can slip to it make it, and is just that if one of them does best to. */
static float value_of(const core_builder *x, uint32_t slot, int stage, int32_t subset) {
    const place *at = x->at;
    float value = values_at(x->s, slot)[subset];
    if (stage == ARRIVED)
        return value;
    if (slot - at->first_slot >= (size_t)at->buckets) /* a higher level has no more choice */
        slot = slot_at(at, x->v->bucket);
    value = (float)greater(value, values_at(x->s, slot)[subset]);
    for (uint32_t back = 1; back <= 1u + x->graph->ways.grid.waits && slot >= at->first_slot + back;
         back++) {
        const float implied =
            values_at(x->s, slot - back)[subset] - slip_from(x->s, slot - back, (int)back);
        value = implied > value ? implied : value;
    }
    return value;
}

static void prefetch_state(const core_builder *x, int32_t subset) {
    prefetch(&x->support[earlier_key(x, subset) >> 4 & x->support_mask]);
    for (int bucket = x->v->bucket; bucket <= x->v->bucket + 2 && covers(x->at, bucket); bucket++)
        prefetch(values_at(x->s, slot_at(x->at, bucket)) + subset);
}

/* Give the moves that wait for the vertex their states. */
static bool open_states(core_builder *x) {
    core_graph *core = x->core;
    const uint32_t first = (uint32_t)core->states.count;
    x->open_count = 0;
    for (uint32_t next = x->chains[x->v->slot * STAGES + (uint32_t)x->stage]; next;) {
        const pending *in = &x->waiting.at[next - 1];
        if (!x->state_of[in->subset]) {
            x->open[x->open_count++] = (open_state){.subset = in->subset};
            x->state_of[in->subset] = (uint32_t)x->open_count;
        }
        x->open[x->state_of[in->subset] - 1].samples += in->samples;
        core->moves.at[next - 1].to = first + x->state_of[in->subset] - 1;
        next = in->next;
    }
    for (const open_state *own = x->open; own < x->open + x->open_count; own++) {
        x->state_of[own->subset] = 0;
        const uint32_t key = state_key(x->at, x->v->bucket, x->stage, own->subset);
        prefetch_state(x, own->subset);
        if (!APPEND(core->states, ((core_state){key, 0})))
            return false;
    }
    return true;
}

/* One past the index of a kind of move, or 0 if memory runs out. */
static uint32_t kind_of(core_builder *x, size_t chain, move_kind wanted) {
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

static void list_stays(core_builder *x) {
    const vertex *v = x->v;
    const place *at = x->at;
    const uint32_t slot = slot_at(at, v->bucket);
    const slippage slips = x->s->slips[slot];
    const bool may_wait = slips.waiting < INFINITY, may_spill = slips.spilling < INFINITY;
    x->stay_count = 0;
    if (x->stage == LEAVING) {
        if (!is_top(x->graph, v))
            x->stays[x->stay_count++] = (stay){x->graph->vertices[v->above].slot, 0, 0};
        else if (may_wait && covers(at, v->bucket + 1))
            x->stays[x->stay_count++] = (stay){slot + 1, 0, 0};
        return;
    }
    x->stays[x->stay_count++] = (stay){v->slot, 0, 0};
    /* Where the slope may change, a spill earns the greater of two amounts; see price_time. */
    const int ways = 1 + (may_spill && x->periods[v->bucket] != x->periods[v->bucket + 1]);
    for (int way = 0; way < ways; way++) {
        if ((may_wait || may_spill) && covers(at, v->bucket + 1))
            x->stays[x->stay_count++] = (stay){slot + 1, (float)way, (float)(1 + way)};
        if (x->graph->ways.grid.waits && may_spill && covers(at, v->bucket + 2))
            x->stays[x->stay_count++] = (stay){slot + 2, (float)(way - 1), (float)(1 + way)};
    }
}

static int32_t head_of(const link *over) {
    return head_in_support(over->head, over->head == over->tail);
}

static void add_candidate(core_builder *x, const edge *e) {
    const link *over = link_of(x->graph, e);
    x->candidates[x->candidate_count++] = (candidate){
        .e = e, .over = over, .head = head_of(over), .least = e->price + x->s->least[e->target]};
}

/* A whole sweep may have found an edge of the support to be far. It counts as near again. */
static void recall_far_edges(core_builder *x, fan *out) {
    for (edge *e = out->at + out->near; e < out->at + out->count; e++)
        if (x->uses[head_of(link_of(x->graph, e))] > 0) {
            const edge recalled = *e;
            *e = out->at[out->near];
            out->at[out->near] = recalled;
            add_candidate(x, &out->at[out->near++]);
        }
    x->core->steps += 0.2 * out->count;
}

static bool describe_candidate(core_builder *x, candidate *way) {
    const walk_graph *graph = x->graph;
    const vertex *v = x->v;
    const edge *e = way->e;
    const int head = way->over->head;
    const place *to = &graph->ways.places.at[way->over->place];
    const float refund = v->place ? x->s->slopes[slot_at(x->at, v->bucket)] : x->s->shift_slope;
    const float slope =
        to < sink_of(&graph->ways) ? x->s->slopes[slot_at(to, e->bucket)] : x->s->shift_slope;
    const corner *c = e->corners;
    const float second = c[1].cost - c[0].cost + slope * (float)(c[1].arrives - c[0].arrives) -
                         refund * (float)(c[1].leaves - c[0].leaves);
    way->extra[0] = second < 0 ? -second : 0;
    way->extra[1] = second < 0 ? 0 : second;
    if (c[0].arrives == c[1].arrives &&
        c[0].leaves == c[1].leaves) /* no slope changes the choice */
        way->extra[second >= 0] = INFINITY;
    way->kind = kind_of(x, e->link,
                        (move_kind){x->at->node, head, x->periods[v->bucket], x->periods[e->bucket],
                                    head == x->at->node, 0});
    return way->kind;
}

/* Those of the support, and those with no more than so much regret. */
static void list_options(core_builder *x, int32_t subset, float value, float room,
                         int heads_in_use) {
    fan *out = &x->graph->fans[x->v - x->graph->vertices];
    heads_in_use -= x->uses[x->at->node] > 0;
    for (size_t k = 0; k < x->candidate_count && heads_in_use > 0; k++)
        heads_in_use -= x->uses[x->candidates[k].head] > 0;
    if (heads_in_use > 0 && x->s->whole && x->stage == LEAVING)
        recall_far_edges(x, out);
    x->option_count = 0;
    option *end = x->options;
    for (candidate *way = x->candidates; way < x->candidates + x->candidate_count; way++) {
        const int head = way->head;
        const float limit = x->uses[head] > 0 ? ANY_REGRET : room;
        const int32_t next = way->least - value <= limit ? subset_after(way->over, subset) : -1;
        if (next < 0)
            continue;
        prefetch(values_at(x->s, way->e->target) + next);
        *end++ = (option){way, NULL, head, next, 0, 0, 0};
    }
    for (option *own = x->options; own < end; own++) {
        const edge *e = own->trip->e;
        const float regret =
            (float)((double)e->price + values_at(x->s, e->target)[own->subset] - value);
        if (regret <= (x->uses[own->head] > 0 ? ANY_REGRET : room)) {
            own->regret = regret;
            x->options[x->option_count++] = *own;
        }
    }
    const float *slopes = x->s->slopes + slot_at(x->at, x->v->bucket);
    for (const stay *way = x->stays; way < x->stays + x->stay_count; way++) {
        const float next = way->arrives != 0 ? slopes[1] : 0;
        const double price = TICKS_PER_BUCKET * (next * way->arrives - slopes[0] * way->leaves);
        const float regret = (float)(price + value_of(x, way->slot, LEAVING, subset) - value);
        if (regret <= (x->uses[x->at->node] > 0 ? ANY_REGRET : room))
            x->options[x->option_count++] = (option){NULL, way, x->at->node, subset, regret, 0, 0};
    }
    x->core->steps += 4 + 0.3 * (double)x->candidate_count;
}

/* Systematic sampling, by a weight that falls with the regret much as an exponential would. */
static void share_out_samples(core_builder *x, uint32_t samples) {
    float total = 0, least = INFINITY;
    for (const option *way = x->options; way < x->options + x->option_count; way++)
        least = least_float(least, (float)greater(way->regret, 0));
    for (option *way = x->options; way < x->options + x->option_count; way++) {
        const float left = (float)(1 - greater(way->regret - least, 0) / x->ascent->margin);
        const float square = left * left;
        total += way->weight = left > 0 ? square * square * square : 0;
    }
    double given = random_share(&x->random);
    for (option *way = x->options; way < x->options + x->option_count && total > 0; way++) {
        const uint32_t before = (uint32_t)given;
        given += samples * (double)(way->weight / total);
        way->samples = (uint32_t)given - before;
    }
}

static bool add_move(core_builder *x, move made, uint32_t slot, int stage, pending in, float use) {
    core_graph *core = x->core;
    uint32_t *chain = &x->chains[slot * STAGES + (uint32_t)stage];
    in.next = *chain;
    if (!APPEND(core->moves, made) || !APPEND(core->uses, use) || !APPEND(x->waiting, in))
        return false;
    *chain = (uint32_t)core->moves.count;
    return true;
}

/* A trip is a move for each corner of its edge. */
static bool take_option(core_builder *x, uint32_t state, const option *way) {
    pending in = {.subset = way->subset, .samples = way->samples};
    const float use = x->uses[way->head];
    if (way->staying) {
        const stay *s = way->staying;
        const move made = {state, 0, x->staying_kind - 1, way->regret, s->arrives, s->leaves};
        return add_move(x, made, s->slot, LEAVING, in, use);
    }
    if (!way->trip->kind && !describe_candidate(x, way->trip))
        return false;
    const edge *e = way->trip->e;
    const int origin = first_start_bucket(x->graph);
    const int started = x->v->place ? 0 : x->v->bucket - origin;
    const int finished = e->target == sink_of(&x->graph->ways)->first_slot ? e->bucket - origin : 0;
    for (int side = 0; side < 2; side++) {
        if (way->trip->extra[side] == INFINITY)
            continue;
        const move made = {state,
                           0,
                           way->trip->kind - 1,
                           way->regret + way->trip->extra[side],
                           (float)finished + (float)e->corners[side].arrives / TICKS_PER_BUCKET,
                           (float)started + (float)e->corners[side].leaves / TICKS_PER_BUCKET};
        if (!add_move(x, made, e->target, ARRIVED, in, use))
            return false;
        in.samples = 0;
    }
    return true;
}

static bool expand_state(core_builder *x, uint32_t state, open_state own) {
    const uint32_t key = earlier_key(x, own.subset);
    const int heads_in_use = mark_uses(x, key, 1);
    const float value = value_of(x, x->v->slot, x->stage, own.subset);
    float best = NOISE * (fabsf(value) + x->size);
    list_options(x, own.subset, value, best + (own.samples ? (float)x->ascent->margin : 0),
                 heads_in_use);
    if (own.samples && x->option_count == 0) /* its value was far too low */
        list_options(x, own.subset, value, ANY_REGRET, 0);
    if (own.samples)
        share_out_samples(x, own.samples);
    for (const option *way = x->options; way < x->options + x->option_count; way++) {
        if ((way->regret <= best || way->samples || x->uses[way->head] > 0) &&
            !take_option(x, state, way))
            return false;
        /* Of trips that tie, one will do. A stay's regret is only a bound, so all are tried. */
        best = way->regret <= best && way->trip ? -INFINITY : best;
    }
    if (heads_in_use)
        mark_uses(x, key, 0);
    return true;
}

static bool expand_vertex(core_builder *x) {
    const vertex *v = x->v;
    const uint32_t first = (uint32_t)x->core->states.count;
    const int node = x->at->node;
    const move_kind staying = {node,  node, x->periods[v->bucket], x->periods[v->bucket + 1],
                               false, 0};
    x->staying_kind = kind_of(x, x->graph->ways.links.count + (size_t)node, staying);
    if (!x->staying_kind || !open_states(x))
        return false;
    list_stays(x);
    const fan out = x->graph->fans[v - x->graph->vertices];
    x->candidate_count = 0;
    for (uint32_t k = 0; k < out.near && x->stage == LEAVING; k++)
        add_candidate(x, &out.at[k]);
    for (uint32_t k = 0; k < x->open_count; k++)
        if (!expand_state(x, first + k, x->open[k]))
            return false;
    return true;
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
        core->uses.at[kept] = core->uses.at[k];
        core->moves.at[kept++] = made;
    }
    if (alive)
        core->states.at[alive - 1].first_move = (uint32_t)kept;
    core->states.count = alive;
    core->moves.count = core->uses.count = kept;
    free(numbers);
    return true;
}

/* Ask for what a later vertex needs, by the moves that wait for it so far. */
static void prefetch_vertex(const core_builder *x, size_t index) {
    const vertex *v = &x->graph->vertices[index];
    const uint32_t *chains = &x->chains[v->slot * STAGES];
    if (chains[ARRIVED] || chains[LEAVING])
        prefetch_edges(x->graph->fans[index], x->graph->fans[index].near);
}

static tdtsp_status explore(core_builder *x, watch *timer) {
    core_graph *core = x->core;
    const walk_graph *graph = x->graph;
    index_support(x);
    /* A first move leads to the source, from a state of its own. */
    const uint32_t kind = kind_of(x, graph->ways.links.count, (move_kind){0});
    const pending all = {.samples = x->ascent->samples};
    if (!kind || !APPEND(core->states, ((core_state){1, 0})) ||
        !add_move(x, (move){.kind = kind - 1}, 0, LEAVING, all, 0))
        return TDTSP_NO_MEMORY;
    for (size_t k = graph->vertex_count; k-- > 0;) {
        if (k >= VERTICES_AHEAD)
            prefetch_vertex(x, k - VERTICES_AHEAD);
        x->v = &graph->vertices[k];
        x->at = place_at(graph, x->v);
        for (x->stage = ARRIVED; x->stage <= LEAVING; x->stage++)
            if (x->chains[x->v->slot * STAGES + (uint32_t)x->stage] && !expand_vertex(x))
                return TDTSP_NO_MEMORY;
        if (k % VERTICES_BETWEEN_CHECKS == 0)
            TRY(check_watch(timer, core_bytes(core) + LIST_BYTES(x->waiting)));
    }
    const size_t sink_slot = sink_of(&graph->ways)->first_slot;
    for (uint32_t next = x->chains[sink_slot * STAGES]; next; next = x->waiting.at[next - 1].next)
        core->moves.at[next - 1].to = (uint32_t)core->states.count;
    core->steps += 6 * (double)core->moves.count + (double)graph->vertex_count;
    return APPEND(core->states, ((core_state){1, 0})) && drop_dead_ends(core) ? TDTSP_OK
                                                                              : TDTSP_NO_MEMORY;
}

static float size_of_prices(const sweeper *s) {
    const size_t slots = sink_of(&s->graph->ways)->first_slot;
    double steepest = 0;
    for (size_t slot = 0; slot < slots; slot++)
        steepest = greater(steepest, fabs(s->slopes[slot]));
    steepest += s->shift_slope * (double)s->graph->ways.buckets;
    return (float)(fabs(s->least[0]) + 2 * TICKS_PER_BUCKET * steepest);
}

tdtsp_status find_core(core_graph *core, walk_graph *graph, const sweeper *s,
                       const uint8_t *periods, const tdtsp_ascent *ascent, watch *timer) {
    const uint32_t table_size = (uint32_t)hash_table_size(ascent->support_count);
    core->states.count = core->moves.count = core->kinds.count = 0;
    core->uses.count = core->shares.count = 0;
    core->steps = 0;
    core_builder x = {
        .core = core,
        .s = s,
        .graph = graph,
        .periods = periods,
        .ascent = ascent,
        .random = ascent->support_count,
        .size = size_of_prices(s),
        .support = allocate(table_size, sizeof(tdtsp_use)),
        .support_mask = table_size - 1,
        .uses = allocate((size_t)graph->ways.net->nodes, sizeof(float)),
        .chains = allocate(graph->slot_count * STAGES, sizeof(uint32_t)),
        .last_kind =
            allocate(graph->ways.links.count + (size_t)graph->ways.net->nodes, sizeof(uint32_t)),
        .state_of = allocate(1 << TDTSP_MOST_MEMORY, sizeof(uint32_t)),
        .open = allocate(1 << TDTSP_MOST_MEMORY, sizeof(open_state)),
        .candidates = allocate(graph->widest_fan, sizeof(candidate)),
        .options = allocate(graph->widest_fan + MOST_STAYS, sizeof(option)),
    };
    const bool fits = x.support && x.uses && x.chains && x.last_kind && x.state_of && x.open &&
                      x.candidates && x.options;
    const tdtsp_status status = fits ? explore(&x, timer) : TDTSP_NO_MEMORY;
    FREE_ALL(x.support, x.uses, x.waiting.at, x.chains, x.last_kind, x.state_of, x.open,
             x.candidates, x.options);
    return status;
}

void free_core(core_graph *core) {
    FREE_ALL(core->states.at, core->moves.at, core->kinds.at, core->uses.at, core->shares.at);
}

size_t core_bytes(const core_graph *core) {
    return LIST_BYTES(core->states) + LIST_BYTES(core->moves) + LIST_BYTES(core->kinds) +
           LIST_BYTES(core->uses) + LIST_BYTES(core->shares);
}
