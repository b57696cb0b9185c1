#include "tours/cargo.h"

/* A vehicle on its way along an order, with one good. */
typedef struct {
    double loads, excess; /* the second is of the trips that are over */
    cargo own;
} running_load;

static inline double over_capacity(const tdtsp_rules *rules, int good, double amount) {
    return greater(amount - rules->capacity[good], 0);
}

/* With cargo, a trip counts once, for its peak. */
static inline void visit(const tdtsp_rules *rules, int good, int node, running_load *way) {
    way->loads += load_of(rules, node)[good];
    way->excess += excess_of(rules, good, way->loads);
    if (!has_cargo(rules))
        return;
    if (rules->reloads[node])
        way->excess += over_capacity(rules, good, way->own.peak + delivery_of(rules, node, good));
    serve(rules, node, good, way->loads, &way->own);
}

static inline double excess_in_all(const tdtsp_rules *rules, int good, const running_load *way) {
    return way->excess + over_capacity(rules, good, way->own.peak);
}

double reckon_loads(route *r) {
    const tdtsp_rules *rules = &r->proxy->problem->rules;
    double overload = 0;
    for (int good = 0; good < rules->goods; good++) {
        running_load way = {0};
        for (int position = 0; position < r->count; position++) {
            visit(rules, good, node_at(r, position), &way);
            r->carried[position * rules->goods + good] = way.loads;
        }
        overload += r->proxy->load_times[good] * excess_in_all(rules, good, &way);
        r->cache->steps += (uint64_t)r->count / 4;
    }
    return overload;
}

static inline void visit_run(const route *r, int good, run part, running_load *way) {
    const int step = part.from <= part.to ? 1 : -1;
    for (int position = part.from; position != part.to + step; position += step)
        visit(&r->proxy->problem->rules, good, node_at(r, position), way);
}

double overload_change(const route *r, const move *m) {
    const tdtsp_rules *rules = &r->proxy->problem->rules;
    int first = m->first, last = m->last; /* the positions that need a look */
    while (has_cargo(rules) && first > 0 &&
           (first == m->first || !rules->reloads[node_at(r, first)]))
        first--;
    while (has_cargo(rules) && last + 1 < r->count &&
           (last == m->last || !rules->reloads[node_at(r, last)]))
        last++;
    if (!m->count) /* a load is gone */
        last = r->count - 1;
    double change = 0;
    for (int good = 0; good < rules->goods; good++) {
        running_load now = {.loads = first ? r->carried[(first - 1) * rules->goods + good] : 0};
        if (first < m->first)
            visit_run(r, good, (run){first, m->first - 1}, &now);
        running_load then = now;
        visit_run(r, good, (run){m->first, last}, &now);
        for (const run *part = m->runs; part < m->runs + m->count; part++)
            visit_run(r, good, *part, &then);
        if (last > m->last)
            visit_run(r, good, (run){m->last + 1, last}, &then);
        change += r->proxy->load_times[good] *
                  (excess_in_all(rules, good, &then) - excess_in_all(rules, good, &now));
        r->cache->steps += (uint64_t)(last - first) / 2;
    }
    return change;
}

static void measure_cargo(const route *r, int good, load_profile *profiles) {
    const tdtsp_rules *rules = &r->proxy->problem->rules;
    const int goods = rules->goods;
    load_profile *own = profiles + good;
    for (int position = r->count - 1; position >= 0; position--) {
        const int next = position + 1 < r->count ? node_at(r, position + 1) : 0;
        const double later =
            next && !rules->reloads[next] ? own[(position + 1) * goods].to_deliver : 0;
        own[position * goods].to_deliver = later + delivery_of(rules, next, good);
    }
    for (int position = 0; position < r->count; position++) {
        load_profile *at = &own[position * goods];
        const bool begins = position == 0 || rules->reloads[node_at(r, position)];
        at->picked_up =
            (begins ? 0 : at[-goods].picked_up) + pickup_of(rules, node_at(r, position), good);
        at->peak_after = r->carried[position * goods + good] + at->to_deliver + at->picked_up;
        at->peak_before = greater(at->peak_after, begins ? 0 : at[-goods].peak_before);
    }
    for (int position = r->count - 2; position >= 0; position--)
        if (!rules->reloads[node_at(r, position + 1)])
            own[position * goods].peak_after =
                greater(own[position * goods].peak_after, own[(position + 1) * goods].peak_after);
    r->cache->steps += (uint64_t)r->count / 2;
}

void measure_loads(const route *r, load_profile *profiles) {
    const tdtsp_rules *rules = &r->proxy->problem->rules;
    const int goods = rules->goods;
    for (int k = r->count * goods - 1; k >= 0; k--) {
        const bool is_last = k + goods >= r->count * goods;
        profiles[k].fullest =
            is_last ? r->carried[k] : greater(r->carried[k], profiles[k + goods].fullest);
        profiles[k].emptiest =
            is_last ? r->carried[k] : lesser(r->carried[k], profiles[k + goods].emptiest);
    }
    for (int good = 0; has_cargo(rules) && good < goods; good++)
        measure_cargo(r, good, profiles);
}

static double cargo_to_insert(const tdtsp_rules *rules, int good, const load_profile *at,
                              int node) {
    const double before = at->peak_before + delivery_of(rules, node, good);
    const double after = at->peak_after + pickup_of(rules, node, good) + load_of(rules, node)[good];
    const double excess = rules->reloads[node]
                              ? over_capacity(rules, good, before - at->to_deliver) +
                                    over_capacity(rules, good, after - at->picked_up)
                              : over_capacity(rules, good, greater(before, after));
    return excess - over_capacity(rules, good, greater(at->peak_before, at->peak_after));
}

double overload_to_insert(const route *r, const load_profile *profiles, int node, int cut) {
    const tdtsp_rules *rules = &r->proxy->problem->rules;
    double overload = 0;
    for (int good = 0; good < rules->goods; good++) {
        const load_profile *at = &profiles[cut * rules->goods + good];
        const double load = load_of(rules, node)[good],
                     tightest = load > 0 ? at->fullest : at->emptiest;
        double excess =
            greater(excess_of(rules, good, tightest + load) - excess_of(rules, good, tightest), 0);
        excess += has_cargo(rules) ? cargo_to_insert(rules, good, at, node) : 0;
        overload += r->proxy->load_times[good] * excess;
    }
    return overload;
}

double overload_to_carry(const route *r, int node, int cut) {
    const tdtsp_rules *rules = &r->proxy->problem->rules;
    double overload = 0;
    for (int good = 0; good < rules->goods; good++) {
        const double carried = r->carried[cut * rules->goods + good];
        overload += r->proxy->load_times[good] *
                    (excess_of(rules, good, carried + load_of(rules, node)[good]) -
                     excess_of(rules, good, carried));
    }
    return greater(overload, 0);
}
