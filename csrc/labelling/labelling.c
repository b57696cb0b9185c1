/* The labelling: dynamic programming over (visited set, last node), one layer at a time. */
#include "labelling/dominance.h"
#include "labelling/expansion.h"

enum { SETS_PER_BLOCK = 16, STATES_PER_THREAD = 100 };
static const double WORK_PER_LABEL_STEP = 2e-8;
static const double MARGIN = 0.15; /* of the spread of a layer's ranks */

typedef struct {
    expander x;
    watch timer;
    shared_watch shared;
    layer spare;
    path_nodes trails;
    worker *workers;
    child_buffer *buffers;
    whole_tour best;
    double threshold; /* to try first for the next layer */
    double dropped;   /* the least bound of anything that the beam has dropped */
    int threads, busy;
    size_t room; /* bytes for each busy worker */
} labeller;

/* Blocks are dealt out in turn, not on demand, so that a run can be repeated. */
static void expand_share(void *context, int index) {
    labeller *l = context;
    worker *own = &l->workers[index];
    const size_t sets = l->x.current.ends.count;
    /* With many breaks, even one set can take minutes. */
    watch timer = helpers_watch(&l->shared);
    if (l->x.breaks.count)
        own->builder.timer = index ? &timer : &l->timer;
    for (size_t first = (size_t)index * SETS_PER_BLOCK;
         first < sets && shared_status(&l->shared) == TDTSP_OK;
         first += (size_t)l->busy * SETS_PER_BLOCK) {
        bool fits = true;
        for (size_t set = first; fits && set < first + SETS_PER_BLOCK && set < sets; set++)
            fits = expand_set(&l->x, own, (uint32_t)set) && buffer_bytes(&own->buffer) <= l->room;
        if (fits && own->buffer.children.count > l->x.beam.width + l->x.beam.width / 2) {
            fits = keep_best(&own->buffer, 1, l->x.beam.width, &own->threshold);
            if (ranks_by_bound(&l->x.beam)) /* from here on the threshold also trims labels */
                own->buffer.dropped = lesser(own->buffer.dropped, own->threshold);
        }
        tdtsp_status status = fits ? TDTSP_OK : TDTSP_NO_MEMORY;
        if (own->builder.halted != TDTSP_OK)
            status = own->builder.halted;
        else if (fits && index == 0)
            status = check_watch(&l->timer, 0);
        report_status(&l->shared, status);
    }
    own->builder.timer = NULL;
}

/* Fill the buffers with the children that rank below a threshold. Returns how many there are. */
static size_t expand(labeller *l, double threshold) {
    for (int k = 0; k < l->busy; k++) {
        worker *own = &l->workers[k];
        own->buffer.children.count = own->buffer.store.count = 0;
        own->buffer.dropped = own->threshold = threshold;
    }
    share_watch(&l->shared, &l->timer);
    run_in_parallel(expand_share, l, l->busy);
    size_t children = 0;
    for (int k = 0; k < l->busy; k++)
        children += (l->buffers[k] = l->workers[k].buffer).children.count;
    return children;
}

/* A threshold a little above the last saves building children that the beam would drop anyway. */
static double guess_threshold(labeller *l, double last) {
    double best = INFINITY;
    for (const child_buffer *own = l->buffers; own < l->buffers + l->busy; own++)
        for (size_t k = 0; k < own->children.count; k++)
            best = lesser(best, own->children.at[k].rank);
    const double guess = last + MARGIN * (last - best);
    return ranks_by_bound(&l->x.beam) && guess > last && guess < l->x.beam.cutoff ? guess
                                                                                  : INFINITY;
}

static tdtsp_status advance(labeller *l) {
    /* The next layer is a copy of the buffers, and as many trails as segments may be added. */
    size_t held = layer_bytes(&l->x.current) + LIST_BYTES(l->trails);
    TRY(check_watch(&l->timer, held));
    l->busy = (int)clamp((double)(l->x.current.states.count / STATES_PER_THREAD), 1, l->threads);
    const size_t for_buffers =
        (l->timer.limits->bytes - held) / 5 * 2; /* and as much for the copy */
    l->room = for_buffers / (size_t)l->busy;
    double threshold = l->threshold;
    if (expand(l, threshold) < l->x.beam.width / 2 && threshold < INFINITY)
        expand(l, threshold = INFINITY);
    TRY(shared_status(&l->shared));

    for (int k = 0; k < l->busy; k++)
        threshold = lesser(threshold, l->workers[k].threshold);
    bool fits = keep_best(l->buffers, l->busy, l->x.beam.width, &threshold);
    l->threshold = guess_threshold(l, threshold);
    fits = fits && gather(&l->x.current, l->buffers, l->busy, &l->x.keys, &l->trails, &l->spare);
    if (l->x.keys.resources && l->x.net->waiting)
        fits = fits && drop_dominated(&l->spare, &l->x.keys, &l->workers->builder.steps);
    for (int k = 0; k < l->busy; k++) {
        l->workers[k].buffer = l->buffers[k];
        l->dropped = lesser(l->dropped, l->buffers[k].dropped);
        if (l->workers[k].best.cost < l->best.cost)
            l->best = l->workers[k].best;
    }
    l->x.beam.cutoff = lesser(l->x.beam.cutoff, l->best.cost);
    l->x.keys.depth++;
    layer next = l->spare;
    l->spare = l->x.current;
    l->x.current = next;
    return fits ? TDTSP_OK : TDTSP_NO_MEMORY;
}

static bool add_first_state(labeller *l, int taken, double ready) {
    layer *first = &l->x.current;
    const size_t words = (size_t)l->x.keys.words, index = first->states.count;
    if (!RESERVE(first->sets, (index + 1) * words))
        return false;
    start_key(&l->x.keys, first->sets.at + index * words, taken);
    return APPEND(first->ends, (uint32_t)index + 1) &&
           APPEND(first->states, ((state){.count = 1, .first = index})) &&
           APPEND(first->store, ((segment){.from = ready, .to = ready}));
}

/* There is a state for each number of breaks that can be over by the first start, and for one more.
 * Later ones are taken as at any node. */
static bool start_at_source(labeller *l) {
    const tdtsp_network *net = l->x.net;
    const break_times *breaks = &l->x.breaks;
    const double served = breaks->count ? earliest_ready(net->problem, 0) : 0;
    for (int taken = 0; taken <= breaks->count; taken++) {
        const double ready = greater(rested_at_source(breaks, taken, served), net->earliest[0]);
        if (ready < INFINITY && ready <= latest_begin(breaks, taken) + net->tolerance &&
            !add_first_state(l, taken, ready))
            return false;
        if (ready > net->earliest[0] && taken >= breaks->rules->breaks_before)
            break;
    }
    return APPEND(l->trails, ((path_node){0, 0}));
}

static void retrace(const labeller *l, int32_t *order) {
    int position = 1;
    for (uint32_t trail = l->best.trail; trail; trail = l->trails.at[trail].before)
        position++;
    order[position] = l->x.net->nodes - 1;
    for (uint32_t trail = l->best.trail; position > 0; trail = l->trails.at[trail].before)
        order[--position] = l->trails.at[trail].node;
}

static tdtsp_status run(labeller *l, int32_t *order, tdtsp_labelling_outcome *outcome) {
    for (int k = 0; k < l->threads; k++)
        if (!init_worker(&l->workers[k], &l->x))
            return TDTSP_NO_MEMORY;
    if (!start_at_source(l))
        return TDTSP_NO_MEMORY;
    *outcome = (tdtsp_labelling_outcome){.cost = INFINITY, .bound = INFINITY};
    while (l->x.current.states.count) {
        outcome->labels += l->x.current.states.count;
        TRY(advance(l));
        outcome->bound = l->dropped;
        outcome->work = 0;
        for (int k = 0; k < l->threads; k++)
            outcome->work += WORK_PER_LABEL_STEP * (double)l->workers[k].builder.steps;
        if (l->x.beam.exact && outcome->bound < l->x.beam.cutoff) {
            outcome->bound = -INFINITY;
            break;
        }
    }
    outcome->cost = l->best.cost;
    if (outcome->cost < INFINITY)
        retrace(l, order);
    return TDTSP_OK;
}

tdtsp_status tdtsp_label(const tdtsp_network *net, tdtsp_relaxation *relaxation,
                         const tdtsp_beam *beam, const tdtsp_limits *limits, int32_t *order,
                         tdtsp_labelling_outcome *outcome) {
    const int threads = threads_of(limits);
    labeller l = {
        .x = {.net = net, .relaxation = relaxation, .beam = *beam},
        .timer = start_watch(limits),
        .workers = allocate((size_t)threads, sizeof(worker)),
        .buffers = allocate((size_t)threads, sizeof(child_buffer)),
        .best.cost = INFINITY,
        .threshold = INFINITY,
        .dropped = INFINITY,
        .threads = threads,
        .shared.status = {TDTSP_OK},
    };
    const bool fits = init_expander(&l.x) && l.workers && l.buffers &&
                      (!relaxation || list_discounts(relaxation));
    const tdtsp_status status = fits ? run(&l, order, outcome) : TDTSP_NO_MEMORY;
    for (int k = 0; l.workers && k < threads; k++)
        free_worker(&l.workers[k]);
    free_expander(&l.x);
    free_layer(&l.spare);
    FREE_ALL(l.trails.at, l.workers, l.buffers);
    return status;
}
