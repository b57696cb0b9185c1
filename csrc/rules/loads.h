/* The third primitive: what the vehicle carries. */
#ifndef TDTSP_LOADS_H
#define TDTSP_LOADS_H

#include "support/bitset.h"
#include "support/support.h"

static inline const double *load_of(const tdtsp_rules *rules, int node) {
    return rules->loads + (size_t)node * (size_t)rules->goods;
}

/* Whether what is on board depends on more than the nodes visited so far. */
static inline bool has_cargo(const tdtsp_rules *rules) {
    return rules->deliveries;
}

static inline double delivery_of(const tdtsp_rules *rules, int node, int good) {
    return rules->deliveries[(size_t)node * (size_t)rules->goods + (size_t)good];
}

static inline double pickup_of(const tdtsp_rules *rules, int node, int good) {
    return rules->pickups[(size_t)node * (size_t)rules->goods + (size_t)good];
}

static inline bool is_reload(const tdtsp_rules *rules, int node) {
    return has_cargo(rules) && rules->reloads[node];
}

/* How far an amount of a good is out of the vehicle's range. */
static inline double excess_of(const tdtsp_rules *rules, int good, double amount) {
    return greater(greater(amount - rules->capacity[good], -amount), 0);
}

/* Of one good, in the trip so far: what is on board if no delivery is to come, and the most that
 * has been. These are the two resources of Desaulniers et al. (1998). */
typedef struct {
    double kept, peak;
} cargo;

/* Serve a node, after which the loads sum to so much. Returns the most that is now known to have
 * been on board, in this trip or in the one that ends here. */
static inline double serve(const tdtsp_rules *rules, int node, int good, double loads, cargo *own) {
    const double before = own->peak + delivery_of(rules, node, good);
    const double kept = rules->reloads[node] ? loads : own->kept + load_of(rules, node)[good];
    own->kept = kept + pickup_of(rules, node, good);
    own->peak = rules->reloads[node] ? own->kept : greater(before, own->kept);
    return greater(before, own->peak);
}

/* How many trips it takes to carry so much of a good one way. */
static inline double trips_for(const tdtsp_rules *rules, int good, double amount) {
    return amount > rules->capacity[good] ? ceil(amount / rules->capacity[good]) : amount > 0;
}

/* What some nodes, of which none is the source or a reload, do to one good. */
typedef struct {
    double load, delivery, pickup;
} turnover;

static inline void add_turnover(turnover *sum, const tdtsp_rules *rules, int node, int good) {
    sum->load += load_of(rules, node)[good];
    sum->delivery += has_cargo(rules) ? delivery_of(rules, node, good) : 0;
    sum->pickup += has_cargo(rules) ? pickup_of(rules, node, good) : 0;
}

/* How often a tour that visits them all has to enter them for that. */
static inline double stretches_for(const tdtsp_rules *rules, int good, turnover sum) {
    return trips_for(rules, good, greater(fabs(sum.load), greater(sum.delivery, sum.pickup)));
}

/* The same of a set's nodes that are not yet visited, and of all goods. */
int least_stretches(const tdtsp_rules *rules, const word *set, const word *visited, int words);

/* Whether the node's visit changes what is on board. */
bool has_goods(const tdtsp_rules *rules, int node);

/* Whether the vehicle can carry the goods along a path; from the source, or else with some cargo.
 */
bool can_carry(const tdtsp_rules *rules, const int32_t *path, int length);

#endif
