/* Capacity rows of pickups and deliveries (Hernandez-Perez and Salazar-Gonzalez, 2004).
 *
 * A set is visited in as many stretches as it has nodes, less the arcs inside it. Sets are grown
 * from each node by the one that shares most flow with them. */
#include "network/network.h"

static const double NO_FLOW = 1e-7;

typedef struct {
    const tdtsp_network *net;
    const double *flow;
    double violation;
    uint8_t *members;   /* by node */
    double *attachment; /* by node: its flow to and from the members */
    turnover *sums;     /* by good */

    int32_t capacity, count;
    uint8_t *sets;
    int32_t *stretches;
} separator;

/* A member that is left out counts as a stretch, so where one may be, only two are certain. */
static int stretches_needed(const separator *s, bool all_mandatory) {
    const tdtsp_rules *rules = &s->net->problem->rules;
    double most = 1;
    for (int good = 0; good < rules->goods; good++)
        if (s->members[0])
            most = greater(most, 1 + (excess_of(rules, good, s->sums[good].load) > 0));
        else
            most = greater(most, stretches_for(rules, good, s->sums[good]));
    return (int)lesser(most, all_mandatory ? s->net->nodes : 2);
}

static void record(separator *s, int stretches) {
    const size_t bytes = (size_t)s->net->nodes;
    for (int32_t known = 0; known < s->count; known++)
        if (memcmp(s->members, s->sets + pair(s->net, known, 0), bytes) == 0)
            return;
    memcpy(s->sets + pair(s->net, s->count, 0), s->members, bytes);
    s->stretches[s->count++] = stretches;
}

/* Make a node a member, and return the one to join next, or -1. */
static int join(separator *s, int node) {
    const tdtsp_network *net = s->net;
    const tdtsp_rules *rules = &net->problem->rules;
    s->members[node] = true;
    for (int good = 0; good < rules->goods; good++)
        add_turnover(&s->sums[good], rules, node, good);
    int next = -1;
    double most = NO_FLOW;
    for (int other = 1; other + 1 < net->nodes; other++) {
        s->attachment[other] += s->flow[pair(net, node, other)] + s->flow[pair(net, other, node)];
        if (!s->members[other] && !is_reload(rules, other) && s->attachment[other] > most)
            most = s->attachment[next = other];
    }
    return next;
}

static void grow_from(separator *s, int node) {
    const tdtsp_network *net = s->net;
    memset(s->members, 0, (size_t)net->nodes);
    memset(s->attachment, 0, (size_t)net->nodes * sizeof(double));
    memset(s->sums, 0, (size_t)net->problem->rules.goods * sizeof(turnover));
    bool all_mandatory = true;
    double stretches = 0;
    for (int size = 1; node >= 0; size++) {
        stretches += 1 - s->attachment[node];
        all_mandatory = all_mandatory && is_mandatory(net, node);
        node = join(s, node);
        const int needed = stretches_needed(s, all_mandatory);
        if (size > 1 && needed > 1 && stretches < needed - s->violation) {
            record(s, needed);
            return;
        }
    }
}

tdtsp_status tdtsp_separate_loads(const tdtsp_network *net, const double *flow, double violation,
                                  int32_t capacity, uint8_t *sets, int32_t *stretches,
                                  int32_t *count) {
    separator s = {
        .net = net,
        .flow = flow,
        .violation = violation,
        .members = allocate((size_t)net->nodes, sizeof(uint8_t)),
        .attachment = allocate((size_t)net->nodes, sizeof(double)),
        .sums = allocate((size_t)net->problem->rules.goods, sizeof(turnover)),
        .capacity = capacity,
        .sets = sets,
        .stretches = stretches,
    };
    const bool fits = s.members && s.attachment && s.sums;
    for (int node = 0; fits && node + 1 < net->nodes && s.count < capacity; node++)
        if (!is_reload(&net->problem->rules, node))
            grow_from(&s, node);
    *count = s.count;
    FREE_ALL(s.members, s.attachment, s.sums);
    return fits ? TDTSP_OK : TDTSP_NO_MEMORY;
}
