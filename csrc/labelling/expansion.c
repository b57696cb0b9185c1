#include "labelling/expansion.h"

static int by_deadline(const void *a, const void *b) {
    const pending_node *first = a, *second = b;
    if (first->deadline != second->deadline)
        return first->deadline < second->deadline ? -1 : 1;
    return first->node - second->node;
}

static void index_network(expander *x) {
    const tdtsp_network *net = x->net;
    for (int i = 0; i < net->nodes; i++) {
        pending_node *first = &x->pending[pair(net, i, 0)], *end = first;
        x->least_exit[i] = i + 1 < net->nodes ? skip_cost(net, i) : 0;
        for (int k = 0; k < net->nodes; k++) {
            if (k != i && is_mandatory(net, k) && !precedes(net, k, i) &&
                reach_by(net, i, k) < net->latest[i])
                *end++ = (pending_node){reach_by(net, i, k), k};
            if (has_arc(net, i, k))
                insert(x->heads + i * net->words, k);
            x->least_exit[i] = lesser(x->least_exit[i], least_cost(net, i, k));
        }
        qsort(first, (size_t)(end - first), sizeof *first, by_deadline);
        *end = (pending_node){net->latest[i], i};
    }
}

/* Their sums multiply the states. So they are left out until they seem to bind: an order that
 * breaks one is excluded, like any that does not keep its cost. */
static bool do_matrices_matter(const expander *x) {
    bool are_priced = false;
    for (int row = 0; x->relaxation && row < x->net->problem->rules.rows.matrices_end; row++)
        are_priced |= linear_multipliers_of(x->relaxation)[row] != 0;
    return are_priced || x->beam.excluded_count || !ranks_by_bound(&x->beam);
}

bool init_expander(expander *x) {
    x->breaks = breaks_of(x->net);
    const size_t nodes = (size_t)x->net->nodes;
    x->pending = allocate(nodes * nodes, sizeof(pending_node));
    x->heads = allocate(nodes * (size_t)x->net->words, sizeof(word));
    x->least_exit = allocate(nodes, sizeof(double));
    if (!x->pending || !x->heads || !x->least_exit ||
        !init_key_layout(&x->keys, x->net, &x->beam, do_matrices_matter(x)))
        return false;
    index_network(x);
    return true;
}

void free_expander(expander *x) {
    free_key_layout(&x->keys);
    free_layer(&x->current);
    FREE_ALL(x->pending, x->heads, x->least_exit);
}

bool init_worker(worker *own, const expander *x) {
    own->best.cost = INFINITY;
    own->duals.constants = allocate((size_t)x->net->nodes + CACHE_LINE, sizeof(double));
    own->duals.unvisited = allocate((size_t)x->net->nodes + CACHE_LINE, sizeof(float));
    own->duals.known = allocate((size_t)x->net->nodes + CACHE_LINE, sizeof(struct known_discount));
    own->prunings = allocate((size_t)x->net->nodes + 1, sizeof(pruning));
    own->next = allocate(2 * (size_t)x->keys.words + CACHE_LINE, sizeof(word));
    return own->duals.constants && own->duals.unvisited && own->duals.known && own->prunings &&
           own->next && init_row_state(&own->rows, &x->keys);
}

void free_worker(worker *own) {
    free_envelope(&own->builder);
    free_break_room(&own->room);
    free_row_state(&own->rows);
    FREE_ALL(own->buffer.children.at, own->buffer.store.at, own->duals.constants,
             own->duals.unvisited, own->duals.known, own->prunings, own->next);
}

/* The states of one key. */
typedef struct {
    uint32_t set;
    const word *key;
    const state *first, *end;
    int taken;
    double bias; /* of its children's ranks */
} group;

/* The latest time at which `node` can be left with every node that must follow still in reach. */
static double deadline_at(const expander *x, int node, const word *visited) {
    const pending_node *next = &x->pending[pair(x->net, node, 0)];
    while (contains(visited, next->node))
        next++;
    return next->deadline;
}

/* Leave in the worker's envelope the label at j, with so many breaks taken. */
static void build_label(const expander *x, worker *own, const group *from, int j, int taken,
                        const pruning *prune) {
    const tdtsp_network *net = x->net;
    envelope *builder = &own->builder;
    start_envelope(builder, net);
    builder->steps += 8;
    for (const state *parent = from->first; parent < from->end; parent++) {
        const arc *road = arc_of(net, parent->node, j);
        const label source = {x->current.store.at + parent->first, parent->count};
        const double soonest = source.at->from + road->least_travel;
        if (!road->count || soonest > prune->deadline + 2 * net->tolerance ||
            !may_follow(&net->problem->rules.rows, &own->rows, parent->node, j) ||
            (net->waiting && parent->least + least_cost(net, parent->node, j) +
                                     completion_at(&prune->rest, soonest - net->tolerance) >=
                                 prune->ceiling))
            continue;
        if (x->breaks.count)
            extend_with_breaks(builder, &own->room, source,
                               (passage){net, parent->node, j, road, &x->breaks}, from->taken,
                               taken, *prune);
        else
            extend_label(builder, net, source, parent->node, road, prune);
    }
}

static bool finish(const expander *x, worker *own, const group *from, int taken) {
    const tdtsp_network *net = x->net;
    const int sink = net->nodes - 1;
    if (excluded_after(&x->keys, from->key, sink))
        return true;
    double skipped = 0;
    for (int node = 0; node < sink && x->keys.skips; node++)
        skipped += contains(from->key, node) ? 0 : skip_cost(net, node);
    const pruning prune = {net->latest[sink], x->beam.cutoff, constant_completion(skipped)};
    build_label(x, own, from, sink, taken, &prune);
    const segments *done = &own->builder.result;
    for (const segment *s = done->at; s < done->at + done->count; s++) {
        const double cost = least_of((label){s, 1}) + skipped;
        if (cost < lesser(own->best.cost, prune.ceiling))
            own->best = (whole_tour){cost, s->trail};
    }
    return !own->builder.failed;
}

/* Charge the label in hand for the nodes that it has lost reach of. Returns by how much that raises
 * its bound, which counted on visiting them. */
static double pay_for_lost(const expander *x, worker *own, const group *from, int j) {
    const tdtsp_network *net = x->net;
    const double *shares = x->relaxation ? x->relaxation->multipliers.at : x->least_exit;
    segments *result = &own->builder.result;
    word *key = memcpy(own->next + net->words, from->key, (size_t)x->keys.words * sizeof(word));
    advance_key(&x->keys, key, j, 0, result->at->from);
    double paid = 0, rise = 0;
    for (int w = 0; w < net->words; w++)
        for (word lost = key[w] & ~from->key[w]; lost; lost &= lost - 1) {
            const int node = WORD_BITS * w + lowest_bit(lost);
            paid += node == j ? 0 : skip_cost(net, node);
            rise += node == j ? 0 : skip_cost(net, node) - shares[node];
        }
    for (segment *s = result->at; s < result->at + result->count; s++) {
        s->cost += paid;
        s->bound = float_below(s->bound + rise);
    }
    own->builder.steps += (size_t)net->nodes / 8;
    return rise;
}

/* Most children die at their first look at the completion bounds, which are seldom in a cache. So
 * those of all children are asked for before any is built. */
static void prepare_child(const expander *x, worker *own, const group *from, int j, int taken) {
    const tdtsp_beam *beam = &x->beam;
    pruning *prune = &own->prunings[j];
    prune->deadline = deadline_at(x, j, from->key);
    prune->ceiling = ranks_by_bound(beam) ? lesser(beam->cutoff, own->threshold) : beam->cutoff;
    if (!x->relaxation) {
        prune->rest = constant_completion(own->duals.constants[0]);
        return;
    }
    find_completion(x->relaxation, j, taken, from->key, &own->duals, &prune->rest);
    for (const state *parent = from->first; parent < from->end; parent++) {
        const double soonest =
            x->current.store.at[parent->first].from + arc_of(x->net, parent->node, j)->least_travel;
        if (soonest <= prune->deadline)
            prefetch_completion(&prune->rest, soonest);
    }
}

/* Build the label of a child from the group's states, and keep it if it is promising. */
static bool add_child(const expander *x, worker *own, const group *from, int j, int taken) {
    const tdtsp_beam *beam = &x->beam;
    envelope *builder = &own->builder;
    build_label(x, own, from, j, taken, &own->prunings[j]);
    double bound = keep_promising(builder, &own->prunings[j]);
    const size_t count = builder->result.count;
    if (builder->failed || count == 0)
        return !builder->failed;
    if (x->keys.forgets) {
        bound += pay_for_lost(x, own, from, j);
        if (bound >= beam->cutoff)
            return true;
    }

    child_buffer *buffer = &own->buffer;
    double rank = bound;
    if (!ranks_by_bound(beam))
        rank += beam->time_weight * builder->result.at->from + from->bias +
                beam->deadline_weight * x->net->latest[j];
    if (rank >= own->threshold) {
        buffer->dropped = lesser(buffer->dropped, bound);
        return true;
    }
    builder->steps += 16 + 2 * count;
    if (!RESERVE(buffer->store, buffer->store.count + count))
        return false;
    memcpy(buffer->store.at + buffer->store.count, builder->result.at, count * sizeof(segment));
    buffer->store.count += count;
    const child made = {from->set,       (uint16_t)j,        (uint16_t)taken,
                        (uint32_t)count, float_below(bound), rank};
    return APPEND(buffer->children, made);
}

static void find_next(const expander *x, worker *own, const group *from) {
    const tdtsp_network *net = x->net;
    word *next = own->next;
    for (int w = 0; w < net->words; w++) {
        word heads = next[w] = 0;
        for (const state *parent = from->first; parent < from->end; parent++)
            heads |= x->heads[parent->node * net->words + w];
        for (heads &= ~from->key[w]; heads; heads &= heads - 1) {
            const size_t head = (size_t)(WORD_BITS * w + lowest_bit(heads));
            if (is_subset(x->keys.needs + head * (size_t)net->words, from->key, net->words))
                next[w] |= heads & -heads;
        }
    }
    keep_loadable(&x->keys, from->key, next);
    keep_within_rows(&x->keys, from->key, &own->rows, next);
}

/* Add to the constants of the children's bounds what the shift and the linear rows leave. */
static void price_rules(const expander *x, worker *own, const group *from) {
    const tdtsp_network *net = x->net;
    const tdtsp_linear_rows *rows = &net->problem->rules.rows;
    const double so_far = price_of_sums(x->relaxation, net->latest[0], own->rows.sums);
    if (so_far == 0 && !rows->count)
        return;
    const int last = tag_of(&x->keys, from->key).node;
    FOR_EACH_MEMBER (head, own->next, net->words) {
        own->duals.constants[head] += so_far;
        for (int k = rows->count ? list_terms(net->problem, last, head, own->rows.terms) : 0;
             k-- > 0;) {
            const tdtsp_term term = own->rows.terms[k];
            if (term.row < rows->visits_end)
                own->duals.constants[head] +=
                    linear_multipliers_of(x->relaxation)[term.row] * term.weight;
        }
        if (entry_row(rows, head) >= 0 && !contains(own->rows.entered, head))
            own->duals.constants[head] +=
                linear_multipliers_of(x->relaxation)[entry_row(rows, head)];
    }
    own->builder.steps += rows->count ? (size_t)net->nodes / 2 : 0;
}

/* Set the constants of the children's bounds, and the bias of their ranks. */
static void price_rest(const expander *x, worker *own, group *from) {
    const tdtsp_network *net = x->net;
    own->builder.steps +=
        (size_t)net->nodes / 4 + (x->relaxation ? x->relaxation->rows.untimed : 0);
    own->duals.constants[0] = 0;
    if (x->relaxation) {
        price_unvisited(x->relaxation, from->key, own->next, &own->duals);
        price_rules(x, own, from);
    }
    for (int node = 0; node < net->nodes && (!x->relaxation || x->beam.deadline_weight != 0);
         node++)
        if (contains(from->key, node))
            from->bias += x->beam.deadline_weight * net->latest[node];
        else if (!x->relaxation)
            own->duals.constants[0] += x->least_exit[node];
}

bool expand_set(const expander *x, worker *own, uint32_t set) {
    const tdtsp_network *net = x->net;
    const layer *parents = &x->current;
    group from = {.set = set,
                  .key = set_of(parents, set, x->keys.words),
                  .first = parents->states.at + (set ? parents->ends.at[set - 1] : 0),
                  .end = parents->states.at + parents->ends.at[set]};
    if (from.first == from.end)
        return true;
    from.taken = tag_of(&x->keys, from.key).taken;
    find_next(x, own, &from);
    price_rest(x, own, &from);
    for (int taken = from.taken; taken <= net->problem->rules.break_count; taken++) {
        FOR_EACH_MEMBER (j, own->next, net->words)
            if (j + 1 < net->nodes)
                prepare_child(x, own, &from, j, taken);
        FOR_EACH_MEMBER (j, own->next, net->words)
            if (!(j + 1 < net->nodes ? add_child(x, own, &from, j, taken)
                                     : finish(x, own, &from, taken)))
                return false;
    }
    return true;
}
