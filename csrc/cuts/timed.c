/* Timed cuts: connectivity rows on the time-expanded graph, for regions that are a set of nodes
 * over a range of periods.
 *
 * A minimum cut would find a region of any shape, but one that hugs the solution in hand, so the
 * next goes round it. These plain ones hold, and are found far sooner. Around each witness a set
 * grows node by node, and for each size the worst ranges are found as by Kadane's algorithm. */
#include "support/support.h"

static const double FAINT = 1e-3;    /* a lesser flow between two nodes counts as from outside */
static const double RECOVERED = 0.5; /* a range ends once it has lost this much of its violation */
enum { NODES_PER_THREAD = 16 };
enum { UNLIKE_SIZES = 2 }; /* cuts over the same time must differ by this factor */

typedef struct {
    double slack;
    int32_t size, first, last;
} range;

/* By period: the flow that a node, or a pair of them, adds to what enters a set; and to what is in
 * it when the period begins. */
typedef struct {
    float entering[TDTSP_PERIODS], present[TDTSP_PERIODS];
} profile;

typedef struct {
    int32_t nodes;
    const int32_t *nearest;
    double violation;
    float *between;    /* a symmetric matrix of flows */
    uint32_t *pair_at; /* the same: where a pair's profile is, or 0 if it has none */
    profile *profiles; /* by node, and then those of pairs */

    /* The set in hand. */
    int32_t *members;
    uint8_t *is_member;
    float *attachment;
    profile sum;
    LIST(range) ranges;
} separator;

/* One thread's witnesses. Their cuts are written from the first one's room on. */
typedef struct {
    separator s;
    int32_t first_witness, end_witness, each, count;
    watch timer;
    tdtsp_row *rows;
    uint8_t *heads;
    shared_watch *shared;
    char own_cache_lines[CACHE_LINE];
} share;

static size_t cell(const separator *s, int32_t row, int32_t column) {
    return (size_t)row * (size_t)s->nodes + (size_t)column;
}

static size_t number_pairs(separator *s, const tdtsp_trip *trips, size_t count) {
    for (const tdtsp_trip *trip = trips; trip < trips + count; trip++) {
        s->between[cell(s, trip->tail, trip->head)] += (float)trip->flow;
        s->between[cell(s, trip->head, trip->tail)] += (float)trip->flow;
    }
    uint32_t next = (uint32_t)s->nodes;
    for (int32_t i = 0; i < s->nodes; i++)
        for (int32_t j = 0; j < i; j++)
            if (s->between[cell(s, i, j)] >= FAINT)
                s->pair_at[cell(s, i, j)] = s->pair_at[cell(s, j, i)] = next++;
    return next;
}

static void fill_profiles(separator *s, const tdtsp_trip *trips, size_t count) {
    for (const tdtsp_trip *trip = trips; trip < trips + count; trip++) {
        const float flow = (float)trip->flow;
        s->profiles[trip->head].entering[trip->arrives] += flow;
        s->profiles[trip->head].present[trip->arrives] += flow;
        s->profiles[trip->tail].present[trip->leaves] -= flow;
        const uint32_t index = s->pair_at[cell(s, trip->tail, trip->head)];
        if (!index)
            continue;
        s->profiles[index].entering[trip->arrives] -= flow;
        for (int period = trip->leaves + 1; period <= trip->arrives; period++)
            s->profiles[index].present[period] += flow;
    }
    for (profile *own = s->profiles; own < s->profiles + s->nodes; own++) {
        float there = 0;
        for (int period = 0; period < TDTSP_PERIODS; period++) {
            const float gained = own->present[period];
            own->present[period] = there;
            there += gained;
        }
    }
}

static void add_profile(profile *restrict sum, const profile *restrict part) {
    for (int period = 0; period < TDTSP_PERIODS; period++) {
        sum->entering[period] += part->entering[period];
        sum->present[period] += part->present[period];
    }
}

/* The node is the last of so many members. */
static void join(separator *s, int32_t node, int32_t size) {
    s->members[size - 1] = node;
    s->is_member[node] = true;
    add_profile(&s->sum, &s->profiles[node]);
    for (int32_t k = 0; k < size; k++)
        if (s->pair_at[cell(s, node, s->members[k])])
            add_profile(&s->sum, &s->profiles[s->pair_at[cell(s, node, s->members[k])]]);
    for (int32_t other = 0; other < s->nodes; other++)
        s->attachment[other] += s->between[cell(s, node, other)];
}

static bool find_ranges(separator *s, int32_t witness, int32_t size) {
    range worst = {0};
    double slack = INFINITY;
    for (int32_t period = 0, first = 0; period < TDTSP_PERIODS; period++) {
        if (s->sum.present[period] < slack - 1e-6)
            slack = s->sum.present[first = period];
        slack += s->sum.entering[period] - s->profiles[witness].entering[period];
        if (worst.slack < 0 && (worst.first != first || slack > RECOVERED * worst.slack)) {
            if (!APPEND(s->ranges, worst))
                return false;
            slack = worst.first == first ? INFINITY : slack;
            worst.slack = 0;
        }
        if (slack < -s->violation && slack < worst.slack - 1e-6)
            worst = (range){slack, size, first, period};
    }
    return worst.slack == 0 || APPEND(s->ranges, worst);
}

/* The nearest node that is left, or else the one that most flow joins to the set; or -1. */
static int32_t next_member(const separator *s, int32_t witness, bool by_distance, int32_t *rank) {
    const int32_t *ranked = s->nearest + (size_t)witness * (size_t)s->nodes;
    while (*rank < s->nodes &&
           (s->is_member[ranked[*rank]] || ranked[*rank] == 0 || ranked[*rank] + 1 == s->nodes))
        ++*rank;
    if (*rank == s->nodes)
        return -1;
    int32_t best = ranked[*rank];
    for (int32_t node = 1; node + 1 < s->nodes && !by_distance; node++)
        if (s->attachment[node] > s->attachment[best] && !s->is_member[node])
            best = node;
    return best;
}

static bool grow_set(separator *s, int32_t witness, bool by_distance) {
    memset(s->is_member, 0, (size_t)s->nodes);
    memset(s->attachment, 0, (size_t)s->nodes * sizeof(float));
    s->sum = (profile){0};
    s->ranges.count = 0;
    for (int32_t size = 0, rank = 0, node = witness; node >= 0;
         node = next_member(s, witness, by_distance, &rank)) {
        join(s, node, ++size);
        if (size > 1 && !find_ranges(s, witness, size))
            return false;
    }
    return true;
}

/* The most violated range that is left. Those like it are struck out. */
static range take_worst(separator *s) {
    range worst = {0};
    for (const range *next = s->ranges.at; next < s->ranges.at + s->ranges.count; next++)
        worst = next->slack < worst.slack ? *next : worst;
    for (range *next = s->ranges.at; next < s->ranges.at + s->ranges.count; next++)
        if (next->first <= worst.last && worst.first <= next->last &&
            greater_int(next->size, worst.size) < UNLIKE_SIZES * lesser_int(next->size, worst.size))
            next->slack = 0;
    return worst;
}

static tdtsp_status separate(share *own) {
    separator *s = &own->s;
    for (int32_t witness = own->first_witness; witness < own->end_witness; witness++) {
        TRY(check_watch(&own->timer, 0));
        for (int by_distance = 0; by_distance < 2; by_distance++) {
            if (!grow_set(s, witness, by_distance))
                return TDTSP_NO_MEMORY;
            for (int32_t left = (own->each + !by_distance) / 2; left > 0 && s->ranges.count;
                 left--) {
                const range worst = take_worst(s);
                if (worst.slack == 0)
                    break;
                uint8_t *flags = memset(own->heads + cell(s, own->count, 0), 0, (size_t)s->nodes);
                for (int32_t k = 0; k < worst.size; k++)
                    flags[s->members[k]] = true;
                own->rows[own->count++] = (tdtsp_row){witness, worst.first, worst.last, false, 0};
            }
        }
    }
    return TDTSP_OK;
}

static void separate_share(void *context, int index) {
    share *own = (share *)context + index;
    separator *s = &own->s;
    s->members = allocate((size_t)s->nodes, sizeof(int32_t));
    s->is_member = allocate((size_t)s->nodes, sizeof(uint8_t));
    s->attachment = allocate((size_t)s->nodes, sizeof(float));
    const bool fits = s->members && s->is_member && s->attachment;
    report_status(own->shared, fits ? separate(own) : TDTSP_NO_MEMORY);
    FREE_ALL(s->members, s->is_member, s->attachment, s->ranges.at);
}

/* The cuts come in the order of their witnesses, however many threads there are. */
static tdtsp_status separate_in_shares(const separator *s, int32_t each, const tdtsp_limits *limits,
                                       tdtsp_row *rows, uint8_t *heads, int32_t *count) {
    const int threads = (int)clamp(s->nodes / NODES_PER_THREAD, 1, threads_of(limits));
    share *shares = allocate((size_t)threads, sizeof(share));
    if (!shares)
        return TDTSP_NO_MEMORY;
    const watch callers = start_watch(limits);
    shared_watch shared = {.status = {TDTSP_OK}};
    share_watch(&shared, &callers);
    for (int k = 0; k < threads; k++) {
        const int32_t first = (s->nodes - 2) * k / threads,
                      end = (s->nodes - 2) * (k + 1) / threads;
        shares[k] = (share){.s = *s,
                            .first_witness = first + 1,
                            .end_witness = end + 1,
                            .each = each,
                            .timer = k ? helpers_watch(&shared) : callers,
                            .shared = &shared,
                            .rows = rows + first * each,
                            .heads = heads + cell(s, first * each, 0)};
    }
    run_in_parallel(separate_share, shares, threads);
    for (const share *own = shares; own < shares + threads; *count += own++->count) {
        memmove(rows + *count, own->rows, (size_t)own->count * sizeof(tdtsp_row));
        memmove(heads + cell(s, *count, 0), own->heads, cell(s, own->count, 0));
    }
    free(shares);
    return shared_status(&shared);
}

tdtsp_status tdtsp_separate_timed(int32_t nodes, const int32_t *nearest, const tdtsp_trip *trips,
                                  size_t trip_count, double violation, int32_t each,
                                  const tdtsp_limits *limits, tdtsp_row *rows, uint8_t *heads,
                                  int32_t *count) {
    const size_t n = (size_t)nodes;
    separator s = {
        .nodes = nodes,
        .nearest = nearest,
        .violation = violation,
        .between = allocate(n * n, sizeof(float)),
        .pair_at = allocate(n * n, sizeof(uint32_t)),
    };
    tdtsp_status status = TDTSP_NO_MEMORY;
    *count = 0;
    if (s.between && s.pair_at)
        s.profiles = allocate(number_pairs(&s, trips, trip_count), sizeof(profile));
    if (s.profiles) {
        fill_profiles(&s, trips, trip_count);
        status = separate_in_shares(&s, each, limits, rows, heads, count);
    }
    FREE_ALL(s.between, s.pair_at, s.profiles);
    return status;
}
