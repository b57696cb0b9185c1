/* A relaxation's life: its memory, its rows, and the bounds that it gives the labelling. */
#include "walks/relaxation.h"

static const double FIRST_REACH = 0.4; /* of the cost scale, or of the parent's reach if less */
static const float WORTH_REMEMBERING = 0.02f; /* the least `circling` that earns a place */
enum { MOST_IDLE = 2 };

static int position_in_memory(const place *at, int node) {
    for (int position = 0; position < at->remembered; position++)
        if (at->memory[position] == node)
            return position;
    return -1;
}

/* How much a node would gain from remembering another; nothing if that is not positive. */
static double merit(const tdtsp_relaxation *r, const tdtsp_relaxation *parent, int node,
                    int other) {
    const tdtsp_network *net = r->net;
    if (parent)
        return parent->circling[pair(net, node, other)] - WORTH_REMEMBERING;
    if (!has_arc(net, node, other) || !has_arc(net, other, node))
        return 0;
    return 1 / (1e-9 + arc_of(net, node, other)->least_unfolded +
                arc_of(net, other, node)->least_unfolded);
}

static void choose_memory(tdtsp_relaxation *r, const tdtsp_relaxation *parent, int node, int size) {
    place *at = &r->places[node];
    size = size < MOST_MEMORY ? size : MOST_MEMORY;
    for (int k = 0; parent && k < parent->places[node].remembered && at->remembered < size; k++)
        at->memory[at->remembered++] = parent->places[node].memory[k];
    while (at->remembered < size) {
        int best = -1;
        double most = 0;
        for (int other = 1; other + 1 < r->nodes; other++)
            if (other != node && merit(r, parent, node, other) > most &&
                position_in_memory(at, other) < 0)
                most = merit(r, parent, node, best = other);
        if (best < 0)
            break;
        at->memory[at->remembered++] = best;
    }
    at->bits = at->remembered > LANE_BITS ? at->remembered : LANE_BITS;
}

/* The part of the head's subset that follows from part of the tail's, or -1 if that is barred. */
static int32_t carried_over(const place *tail, const int32_t *carried, int32_t subset) {
    int32_t mapped = 0;
    for (int position = 0; position < tail->remembered; position++)
        if (subset >> position & 1) {
            if (carried[position] < 0)
                return -1;
            mapped |= carried[position];
        }
    return mapped;
}

static void map_subsets(tdtsp_relaxation *r, link *over, int32_t *high) {
    const place *tail = &r->places[over->tail], *head = &r->places[over->head];
    int32_t carried[MOST_MEMORY];
    over->kind = FORGETS;
    for (int position = 0; position < tail->remembered; position++) {
        int kept = position_in_memory(head, tail->memory[position]);
        carried[position] = tail->memory[position] == over->head ? -1 : kept < 0 ? 0 : 1 << kept;
        if (carried[position] != 0 && over->kind == FORGETS)
            over->kind = PERMUTES;
    }
    int left = position_in_memory(head, over->tail);
    int32_t mixed = 0;
    for (int32_t block = 0; block < 1 << (tail->bits - LANE_BITS); block++) {
        high[block] = carried_over(tail, carried, block * LANES);
        if (high[block] >= 0 && left >= 0)
            high[block] |= 1 << left;
    }
    for (int32_t lane = 0; lane < LANES; lane++) {
        int32_t low = carried_over(tail, carried, lane);
        over->low[lane] = low < 0 ? 0 : low;
        over->barred[lane] = low < 0 ? INFINITY : 0;
        mixed |= over->low[lane];
    }
    if (mixed >= LANES)
        over->kind = SCATTERS;
    over->high = high;
}

/* Turn slots into places among the values, and put first the edges that forget everything. */
static void aim_edges(tdtsp_relaxation *r, vertex *v) {
    edge *front = r->edges.at + first_edge(r, v);
    for (edge *e = front; e < r->edges.at + v->edges_end; e++) {
        const link *over = &r->links.at[e->link];
        edge aimed = {e->link, (uint32_t)value_index(&r->places[over->head], e->target), e->cost};
        aimed.target += (uint32_t)over->high[0];
        if (over->kind == FORGETS) {
            *e = *front;
            *front++ = aimed;
        } else {
            *e = aimed;
        }
    }
    v->forgetting_end = (size_t)(front - r->edges.at);
}

static tdtsp_status lay_out_values(tdtsp_relaxation *r, watch *timer) {
    size_t slots = 0, maps = 0;
    for (place *at = r->places; at < r->places + r->nodes; at++) {
        at->first_slot = slots;
        at->first_value = r->value_count;
        slots += at->slots;
        r->value_count += (size_t)at->slots << at->bits;
    }
    for (size_t k = 0; k < r->links.count; k++)
        maps += (size_t)1 << (r->places[r->links.at[k].tail].bits - LANE_BITS);
    if (r->value_count > UINT32_MAX)
        return TDTSP_NO_MEMORY;
    /* Fixing needs the values a second time. */
    TRY(check_watch(timer, relaxation_bytes(r) + (r->value_count + maps) * sizeof(float)));
    r->values = allocate(r->value_count, sizeof(float)); /* the sink's stay 0 */
    r->high_maps = allocate(maps, sizeof(int32_t));
    r->vertex_of = allocate(slots, sizeof(uint32_t));
    r->prices = allocate(r->links.count, sizeof(float));
    if (!r->prices || !r->values || !r->high_maps || !r->vertex_of)
        return TDTSP_NO_MEMORY;
    int32_t *high = r->high_maps;
    for (size_t k = 0; k < r->links.count; k++) {
        map_subsets(r, &r->links.at[k], high);
        high += (size_t)1 << (r->places[r->links.at[k].tail].bits - LANE_BITS);
    }
    for (uint32_t k = 0; k < r->vertices.count; k++) {
        vertex *v = &r->vertices.at[k];
        r->vertex_of[r->places[v->node].first_slot + v->slot] = k;
        aim_edges(r, v);
    }
    return TDTSP_OK;
}

/* Append a row unless it is there already. Its sets lie just past the end of row_sets. */
static bool commit_row(tdtsp_relaxation *r, row added) {
    const size_t size = 2 * (size_t)r->words;
    for (size_t k = 0; k < r->rows.count; k++)
        if (memcmp(tails_of(r, k), tails_of(r, r->rows.count), size * sizeof(word)) == 0)
            return true;
    if (!APPEND(r->rows, added))
        return false;
    r->row_sets.count += size;
    return true;
}

static word *next_row_sets(tdtsp_relaxation *r) {
    const size_t size = 2 * (size_t)r->words;
    if (!RESERVE(r->row_sets, r->row_sets.count + size))
        return NULL;
    return memset(r->row_sets.at + r->row_sets.count, 0, size * sizeof(word));
}

tdtsp_status tdtsp_relaxation_add_row(tdtsp_relaxation *r, const uint8_t *tails,
                                      const uint8_t *heads, bool leaving, double multiplier) {
    word *sets = next_row_sets(r);
    if (!sets)
        return TDTSP_NO_MEMORY;
    for (int node = 0; node < r->nodes; node++) {
        if (tails[node])
            insert(sets, node);
        if (heads[node])
            insert(sets + r->words, node);
    }
    return commit_row(r, (row){leaving, greater(multiplier, 0), 0}) ? TDTSP_OK : TDTSP_NO_MEMORY;
}

static bool inherit_multipliers(tdtsp_relaxation *r, const tdtsp_relaxation *parent) {
    memcpy(r->prizes, parent->prizes, (size_t)r->nodes * sizeof(double));
    r->cost_scale = parent->cost_scale;
    r->reach = FIRST_REACH * lesser(parent->reach, r->cost_scale);
    for (size_t k = 0; k < parent->rows.count; k++) {
        row kept = parent->rows.at[k];
        kept.idle = kept.multiplier > 0 ? 0 : kept.idle + 1;
        if (kept.idle >= MOST_IDLE)
            continue;
        word *sets = next_row_sets(r);
        if (!sets)
            return false;
        memcpy(sets, tails_of(parent, k), 2 * (size_t)r->words * sizeof(word));
        if (!commit_row(r, kept))
            return false;
    }
    return true;
}

static void guess_multipliers(tdtsp_relaxation *r) {
    for (int node = 1; node + 1 < r->nodes; node++) {
        double in = INFINITY, out = INFINITY;
        for (int other = 0; other < r->nodes; other++) {
            if (has_arc(r->net, other, node))
                in = lesser(in, arc_of(r->net, other, node)->least_unfolded);
            if (has_arc(r->net, node, other))
                out = lesser(out, arc_of(r->net, node, other)->least_unfolded);
        }
        r->prizes[node] = (in + out) / 2;
    }
    r->cost_scale = greater(total_multipliers(r) / r->nodes, 1e-9);
    r->reach = r->cost_scale * FIRST_REACH;
}

static tdtsp_status build(tdtsp_relaxation *r, const tdtsp_relaxation *parent, int memory,
                          const tdtsp_limits *limits) {
    watch timer = start_watch(limits);
    for (int node = 0; node < r->nodes; node++)
        choose_memory(r, parent, node, node == 0 || node + 1 == r->nodes ? 0 : memory);
    if (!parent)
        guess_multipliers(r);
    else if (!inherit_multipliers(r, parent))
        return TDTSP_NO_MEMORY;
    TRY(build_walk_graph(r, &timer));
    return lay_out_values(r, &timer);
}

tdtsp_status tdtsp_relaxation_new(const tdtsp_network *net, const tdtsp_relaxation *parent,
                                  const tdtsp_resolution *resolution, const tdtsp_limits *limits,
                                  tdtsp_relaxation **relaxation) {
    tdtsp_relaxation *r = allocate(1, sizeof *r);
    if (!r)
        return TDTSP_NO_MEMORY;
    const size_t nodes = (size_t)net->nodes;
    *r = (tdtsp_relaxation){
        .net = net,
        .nodes = net->nodes,
        .words = net->words,
        .bucket_width = resolution->bucket_width,
        .buckets_per_time = 1 / resolution->bucket_width,
        .vectorised = !resolution->portable && can_vectorise(),
        .places = allocate(nodes, sizeof(place)),
        .prizes = allocate(nodes, sizeof(double)),
        .circling = allocate(nodes * nodes, sizeof(float)),
    };
    tdtsp_status status = r->places && r->prizes && r->circling
                              ? build(r, parent, resolution->memory, limits)
                              : TDTSP_NO_MEMORY;
    if (status == TDTSP_OK)
        *relaxation = r;
    else
        tdtsp_relaxation_free(r);
    return status;
}

void tdtsp_relaxation_free(tdtsp_relaxation *r) {
    if (!r)
        return;
    for (size_t k = 0; k < r->solution.count; k++)
        free(r->solution.at[k].nodes.at);
    FREE_ALL(r->solution.at, r->prices, r->places, r->links.at, r->edges.at, r->vertices.at,
             r->vertex_of, r->high_maps, r->values, r->prizes, r->rows.at, r->row_sets.at,
             r->circling);
    free(r);
}

size_t relaxation_bytes(const tdtsp_relaxation *r) {
    return LIST_BYTES(r->links) + LIST_BYTES(r->edges) + LIST_BYTES(r->vertices) +
           r->value_count * sizeof(float);
}

void tdtsp_relaxation_describe(const tdtsp_relaxation *r, tdtsp_relaxation_facts *facts) {
    *facts = (tdtsp_relaxation_facts){r->edges.count, relaxation_bytes(r), 0, r->vectorised};
    for (const vertex *v = r->vertices.at; v < r->vertices.at + r->vertices.count; v++) {
        double vectors = 1 << (r->places[v->node].bits - LANE_BITS);
        facts->sweep_work += 2 + 2 * vectors;
        for (size_t k = first_edge(r, v); k < v->edges_end; k++) {
            link_kind kind = r->links.at[r->edges.at[k].link].kind;
            facts->sweep_work += kind == FORGETS ? 1 : 1 + vectors * (kind == SCATTERS ? 1 : 0.5);
        }
    }
    /* The bundle's step and the pricing of rows come on top. */
    facts->sweep_work =
        WORK_PER_STEP * (0.6 * facts->sweep_work + 200.0 * r->nodes + 2.0 * r->nodes * r->nodes);
}

double total_multipliers(const tdtsp_relaxation *r) {
    double total = 0;
    for (int node = 0; node < r->nodes; node++)
        total += r->prizes[node];
    for (size_t k = 0; k < r->rows.count; k++)
        total += r->rows.at[k].multiplier;
    return total;
}

void price_unvisited(const tdtsp_relaxation *r, const word *visited, const word *next,
                     double *constants) {
    double total = 0;
    for (int w = 0; w < r->words; w++) {
        for (word left = ~visited[w]; left && 64 * w + lowest_bit(left) < r->nodes;
             left &= left - 1)
            total += r->prizes[64 * w + lowest_bit(left)];
        for (word heads = next[w]; heads; heads &= heads - 1)
            constants[64 * w + lowest_bit(heads)] = -r->prizes[64 * w + lowest_bit(heads)];
    }
    /* A last exit is still to come while a tail is unvisited; a first entry, while all heads are,
     * unless the very next arc makes it. */
    for (size_t k = 0; k < r->rows.count; k++) {
        const row *cut = &r->rows.at[k];
        if (cut->multiplier == 0 || (cut->leaving ? is_subset(tails_of(r, k), visited, r->words)
                                                  : intersects(heads_of(r, k), visited, r->words)))
            continue;
        total += cut->multiplier;
        for (int w = 0; w < r->words && !cut->leaving; w++)
            for (word heads = heads_of(r, k)[w] & next[w]; heads; heads &= heads - 1)
                constants[64 * w + lowest_bit(heads)] -= cut->multiplier;
    }
    for (int w = 0; w < r->words; w++)
        for (word heads = next[w]; heads; heads &= heads - 1)
            constants[64 * w + lowest_bit(heads)] += total;
}

completion completion_from(const tdtsp_relaxation *r, int node, const word *visited,
                           double constant) {
    const place *at = &r->places[node];
    size_t subset = 0;
    for (int position = 0; position < at->remembered; position++)
        subset |= (size_t)contains(visited, at->memory[position]) << position;
    return (completion){
        .constant = constant,
        .values = r->values + at->first_value + subset,
        .stride = (size_t)1 << at->bits,
        .buckets = at->buckets,
        .per_time = r->buckets_per_time,
        .shift = r->net->tolerance / r->bucket_width - at->first_bucket,
    };
}
