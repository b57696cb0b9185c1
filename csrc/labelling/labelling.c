/* The labelling: dynamic programming over (visited set, last node), one layer at a time. */
#include "labelling/layer.h"
#include "walks/relaxation.h"

enum { SETS_PER_BLOCK = 16, STATES_PER_THREAD = 100 };
static const double WORK_PER_LABEL_STEP = 2e-8;
static const double MARGIN = 0.15; /* of the spread of a layer's ranks */

/* A node that is still to be visited, and the latest time to set out for it. */
typedef struct {
    double deadline;
    int node;
} errand;

typedef struct {
    envelope builder;
    brood young;
    double threshold;  /* children of this rank or worse would be culled */
    double *constants; /* by node */
    word *next;        /* the nodes that may follow the set in hand */
    char own_cache_lines[CACHE_LINE];
} worker;

typedef struct {
    const tdtsp_network *net;
    const tdtsp_relaxation *relaxation;
    tdtsp_beam beam;
    watch timer;
    errand *errands;    /* a row for each node, most urgent first, ended by the node itself */
    word *heads;        /* for each node, the set that its arcs lead to */
    double *least_exit; /* by node */
    layer current, spare;
    footsteps trails;
    worker *workers;
    brood *broods;
    double threshold; /* to try first for the next layer */
    double dropped;   /* the least bound of anything that the beam has dropped */
    int threads, busy;
    size_t room;          /* bytes for each busy worker */
    shared_number status; /* a tdtsp_status */
} labeller;

static int by_deadline(const void *a, const void *b) {
    const errand *first = a, *second = b;
    if (first->deadline != second->deadline)
        return first->deadline < second->deadline ? -1 : 1;
    return first->node - second->node;
}

static void index_network(labeller *l) {
    const tdtsp_network *net = l->net;
    for (int i = 0; i < net->nodes; i++) {
        errand *first = &l->errands[pair(net, i, 0)], *end = first;
        l->least_exit[i] = i + 1 < net->nodes ? INFINITY : 0;
        for (int k = 0; k < net->nodes; k++) {
            if (k != i && !precedes(net, k, i) && reach_by(net, i, k) < net->latest[i])
                *end++ = (errand){reach_by(net, i, k), k};
            if (has_arc(net, i, k))
                insert(l->heads + i * net->words, k);
            l->least_exit[i] = lesser(l->least_exit[i], least_cost(arc_of(net, i, k)));
        }
        qsort(first, (size_t)(end - first), sizeof *first, by_deadline);
        *end = (errand){net->latest[i], i};
    }
}

/* The latest time at which `node` can be left with every unvisited node still in reach. */
static double deadline_at(const labeller *l, int node, const word *visited) {
    const errand *next = &l->errands[pair(l->net, node, 0)];
    while (contains(visited, next->node))
        next++;
    return next->deadline;
}

static bool ranks_by_bound(const labeller *l) {
    return l->beam.haste == 0 && l->beam.urgency == 0;
}

/* Build the label of (set + j, j) from the set's states, and keep it if it is promising. */
static bool add_child(const labeller *l, worker *own, uint32_t set, int j, double bias) {
    const tdtsp_network *net = l->net;
    const layer *parents = &l->current;
    const word *visited = set_of(parents, set, net->words);
    prospects hope = {
        .deadline = deadline_at(l, j, visited),
        .ceiling = ranks_by_bound(l) ? lesser(l->beam.cutoff, own->threshold) : l->beam.cutoff,
        .rest = l->relaxation ? completion_from(l->relaxation, j, visited, own->constants[j])
                              : constant_completion(own->constants[0]),
    };
    envelope *builder = &own->builder;
    start_envelope(builder, net);
    builder->steps += 8;
    for (uint32_t k = set ? parents->ends.at[set - 1] : 0; k < parents->ends.at[set]; k++) {
        const state *parent = &parents->states.at[k];
        const arc *road = arc_of(net, parent->node, j);
        const label source = {parents->store.at + parent->first, parent->count};
        const double soonest = source.at->from + road->least_travel;
        if (!road->count || soonest > hope.deadline + 2 * net->tolerance ||
            (net->waiting && parent->least + road->least_cost +
                                     completion_at(&hope.rest, soonest - net->tolerance) >=
                                 hope.ceiling))
            continue;
        extend_label(builder, net, source, parent->node, road, &hope);
    }
    const double bound = keep_promising(builder, &hope);
    const size_t count = builder->result.count;
    if (builder->failed || count == 0)
        return !builder->failed;

    brood *young = &own->young;
    double rank = bound;
    if (!ranks_by_bound(l))
        rank += l->beam.haste * builder->result.at->from + bias + l->beam.urgency * net->latest[j];
    if (rank >= own->threshold) {
        young->dropped = lesser(young->dropped, bound);
        return true;
    }
    builder->steps += 16 + 2 * count;
    if (!RESERVE(young->store, young->store.count + count))
        return false;
    memcpy(young->store.at + young->store.count, builder->result.at, count * sizeof(segment));
    young->store.count += count;
    return APPEND(young->children, ((child){set, j, (uint32_t)count, float_below(bound), rank}));
}

static void find_next(const labeller *l, uint32_t set, word *next) {
    const tdtsp_network *net = l->net;
    const layer *parents = &l->current;
    const word *visited = set_of(parents, set, net->words);
    for (int w = 0; w < net->words; w++) {
        word heads = next[w] = 0;
        for (uint32_t k = set ? parents->ends.at[set - 1] : 0; k < parents->ends.at[set]; k++)
            heads |= l->heads[parents->states.at[k].node * net->words + w];
        for (heads &= ~visited[w]; heads; heads &= heads - 1)
            if (is_subset(predecessors_of(net, 64 * w + lowest_bit(heads)), visited, net->words))
                next[w] |= heads & -heads;
    }
}

static bool expand_set(const labeller *l, worker *own, uint32_t set) {
    const tdtsp_network *net = l->net;
    const word *visited = set_of(&l->current, set, net->words);
    double bias = 0;
    own->builder.steps += (size_t)net->nodes / 4 + (l->relaxation ? l->relaxation->rows.count : 0);
    find_next(l, set, own->next);
    if (l->relaxation)
        price_unvisited(l->relaxation, visited, own->next, own->constants);
    else
        own->constants[0] = 0;
    for (int node = 0; node < net->nodes && (!l->relaxation || l->beam.urgency != 0); node++)
        if (contains(visited, node))
            bias += l->beam.urgency * net->latest[node];
        else if (!l->relaxation)
            own->constants[0] += l->least_exit[node];

    for (int w = 0; w < net->words; w++)
        for (word heads = own->next[w]; heads; heads &= heads - 1)
            if (!add_child(l, own, set, 64 * w + lowest_bit(heads), bias))
                return false;
    return true;
}

/* Blocks are dealt out in turn, not on demand, so that a run can be repeated. */
static void expand_share(void *context, int index) {
    labeller *l = context;
    worker *own = &l->workers[index];
    const size_t sets = l->current.ends.count;
    for (size_t first = (size_t)index * SETS_PER_BLOCK;
         first < sets && read_shared(&l->status) == TDTSP_OK;
         first += (size_t)l->busy * SETS_PER_BLOCK) {
        bool fits = true;
        for (size_t set = first; fits && set < first + SETS_PER_BLOCK && set < sets; set++)
            fits = expand_set(l, own, (uint32_t)set) && brood_bytes(&own->young) <= l->room;
        if (fits && own->young.children.count > l->beam.width + l->beam.width / 2) {
            fits = cull(&own->young, 1, l->beam.width, &own->threshold);
            if (ranks_by_bound(l)) /* from here on the threshold also trims labels */
                own->young.dropped = lesser(own->young.dropped, own->threshold);
        }
        tdtsp_status status = !fits       ? TDTSP_NO_MEMORY
                              : index > 0 ? TDTSP_OK
                                          : check_watch(&l->timer, 0);
        if (status != TDTSP_OK)
            write_shared(&l->status, status);
    }
}

/* Fill the broods with the children that rank below a threshold. Returns how many there are. */
static size_t expand(labeller *l, double threshold) {
    for (int k = 0; k < l->busy; k++) {
        worker *own = &l->workers[k];
        own->young.children.count = own->young.store.count = 0;
        own->young.dropped = own->threshold = threshold;
    }
    run_in_parallel(expand_share, l, l->busy);
    size_t children = 0;
    for (int k = 0; k < l->busy; k++)
        children += (l->broods[k] = l->workers[k].young).children.count;
    return children;
}

/* A threshold a little above the last saves building children that the beam would drop anyway. */
static double guess_threshold(labeller *l, double last) {
    double best = INFINITY;
    for (const brood *own = l->broods; own < l->broods + l->busy; own++)
        for (size_t k = 0; k < own->children.count; k++)
            best = lesser(best, own->children.at[k].rank);
    const double guess = last + MARGIN * (last - best);
    return ranks_by_bound(l) && guess > last && guess < l->beam.cutoff ? guess : INFINITY;
}

static tdtsp_status advance(labeller *l) {
    /* The next layer is a copy of the broods, and as many trails as segments may be added. */
    size_t held = layer_bytes(&l->current) + LIST_BYTES(l->trails);
    TRY(check_watch(&l->timer, held));
    l->busy = (int)clamp((double)(l->current.states.count / STATES_PER_THREAD), 1, l->threads);
    l->room = (l->timer.limits->bytes - held) / 5 * 2 / (size_t)l->busy;
    double threshold = l->threshold;
    if (expand(l, threshold) < l->beam.width / 2 && threshold < INFINITY)
        expand(l, threshold = INFINITY);
    TRY((tdtsp_status)read_shared(&l->status));

    for (int k = 0; k < l->busy; k++)
        threshold = lesser(threshold, l->workers[k].threshold);
    bool fits = cull(l->broods, l->busy, l->beam.width, &threshold);
    l->threshold = guess_threshold(l, threshold);
    fits = fits && gather(&l->current, l->broods, l->busy, l->net->words, &l->trails, &l->spare);
    for (int k = 0; k < l->busy; k++) {
        l->workers[k].young = l->broods[k];
        l->dropped = lesser(l->dropped, l->broods[k].dropped);
    }
    layer next = l->spare;
    l->spare = l->current;
    l->current = next;
    return fits ? TDTSP_OK : TDTSP_NO_MEMORY;
}

static bool start_at_source(labeller *l) {
    layer *first = &l->current;
    for (int w = 0; w < l->net->words; w++)
        if (!APPEND(first->sets, w == 0))
            return false;
    segment ready = {.from = l->net->earliest[0], .to = l->net->earliest[0]};
    return APPEND(first->ends, 1) && APPEND(first->states, ((state){.count = 1})) &&
           APPEND(first->store, ready) && APPEND(l->trails, ((footstep){0, 0}));
}

static tdtsp_status run(labeller *l, int32_t *order, tdtsp_labelling_outcome *outcome) {
    const int nodes = l->net->nodes;
    for (int k = 0; k < l->threads; k++) {
        l->workers[k].constants = allocate((size_t)nodes, sizeof(double));
        l->workers[k].next = allocate((size_t)l->net->words + CACHE_LINE, sizeof(word));
        if (!l->workers[k].constants || !l->workers[k].next)
            return TDTSP_NO_MEMORY;
    }
    if (!start_at_source(l))
        return TDTSP_NO_MEMORY;
    index_network(l);
    *outcome = (tdtsp_labelling_outcome){.cost = INFINITY, .bound = INFINITY};
    for (int visited = 1; visited < nodes && l->current.states.count; visited++) {
        TRY(advance(l));
        outcome->labels += l->current.states.count;
        outcome->bound = l->dropped;
        outcome->work = 0;
        for (int k = 0; k < l->threads; k++) {
            outcome->work += WORK_PER_LABEL_STEP * (double)l->workers[k].builder.steps;
        }
        if (l->beam.exact && outcome->bound < l->beam.cutoff) {
            outcome->bound = -INFINITY;
            return TDTSP_OK;
        }
    }
    uint32_t trail = 0;
    for (size_t k = 0; k < l->current.store.count; k++) {
        double cost = least_of((label){&l->current.store.at[k], 1});
        if (cost < outcome->cost) {
            outcome->cost = cost;
            trail = l->current.store.at[k].trail;
        }
    }
    for (int position = nodes - 1; position >= 0; position--) {
        order[position] = l->trails.at[trail].node;
        trail = l->trails.at[trail].before;
    }
    return TDTSP_OK;
}

tdtsp_status tdtsp_label(const tdtsp_network *net, const tdtsp_relaxation *relaxation,
                         const tdtsp_beam *beam, const tdtsp_limits *limits, int32_t *order,
                         tdtsp_labelling_outcome *outcome) {
    const size_t nodes = (size_t)net->nodes;
    const int threads = threads_of(limits);
    labeller l = {
        .net = net,
        .relaxation = relaxation,
        .beam = *beam,
        .timer = start_watch(limits),
        .errands = allocate(nodes * nodes, sizeof(errand)),
        .heads = allocate(nodes * (size_t)net->words, sizeof(word)),
        .least_exit = allocate(nodes, sizeof(double)),
        .workers = allocate((size_t)threads, sizeof(worker)),
        .broods = allocate((size_t)threads, sizeof(brood)),
        .threshold = INFINITY,
        .dropped = INFINITY,
        .threads = threads,
        .status = {TDTSP_OK},
    };
    tdtsp_status status = l.errands && l.heads && l.least_exit && l.workers && l.broods
                              ? run(&l, order, outcome)
                              : TDTSP_NO_MEMORY;
    for (int k = 0; l.workers && k < threads; k++) {
        free_envelope(&l.workers[k].builder);
        free(l.workers[k].young.children.at);
        free(l.workers[k].young.store.at);
        free(l.workers[k].constants);
        free(l.workers[k].next);
    }
    free_layer(&l.current);
    free_layer(&l.spare);
    free(l.trails.at);
    free(l.errands);
    free(l.heads);
    free(l.least_exit);
    free(l.workers);
    free(l.broods);
    return status;
}
