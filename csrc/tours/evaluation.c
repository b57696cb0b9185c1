#include "tours/evaluation.h"

#include "tours/cargo.h"
#include "tours/row_sums.h"

/* The shares of the surrogate's variation by which a move may look worse and still be driven: at
 * first, and once only the unchanged rest of the order is left. */
static const double FIRST_MARGIN = 0.25, LAST_MARGIN = 0.025;
static const double NOISE = 1e-9; /* of a short trip's cost */

typedef struct {
    double cost;        /* the change in the surrogate's cost */
    double delay;       /* in what is paid for being late */
    double warp;        /* what may be saved, at best */
    double later_saved; /* of what is paid for being late after the move's last position */
} forecast;

/* Add what follows if the positions from `first` to `last` are `shift` later, as far as the rates
 * say. Those are the rates of now, so the forecast is optimistic. */
static inline void add_shift(forecast *f, const route *r, int first, int last, double shift,
                             double weighted) {
    const tally *before = &r->sums[first - 1], *end = &r->sums[last];
    const bool bounded = r->proxy->problem->weights.latency == 0;
    f->delay += bounded ? greater(weighted, before->at.overdue - end->at.overdue) : weighted;
    if (shift < 0 || !r->cache->net.waiting)
        f->warp += end->at.warp - before->at.warp;
}

static inline forecast foresee(const route *r, const move *m) {
    const tally *sums = r->sums;
    const bool timed = totals(r)->rate > 0 || totals(r)->at.warp > 0;
    forecast f = {sums[m->first - 1].cost - sums[m->last + 1].cost, 0, 0, 0};
    double time = sums[m->first - 1].time;
    int tail = node_at(r, m->first - 1);
    for (const run *part = m->runs; part < m->runs + m->count; part++) {
        const typical_trip joint = trip_between(r->proxy, tail, node_at(r, part->from));
        const tally *from = &sums[part->from], *to = &sums[part->to];
        const bool forward = part->from <= part->to;
        f.cost += joint.cost + (forward ? to->cost - from->cost : from->cost_back - to->cost_back);
        tail = node_at(r, part->to);
        if (!timed)
            continue;
        time += joint.time;
        const double shift = time - from->time;
        if (forward) {
            add_shift(&f, r, part->from, part->to, shift, shift * (to->rate - from[-1].rate));
            time += to->time - from->time;
        } else {
            const double weighted = (time + from->time_back) * (from->rate - to[-1].rate) -
                                    (from->moment - to[-1].moment);
            add_shift(&f, r, part->to, part->from, shift, weighted);
            time += from->time_back - to->time_back;
        }
    }
    const typical_trip joint = trip_between(r->proxy, tail, node_at(r, m->last + 1));
    f.cost += joint.cost;
    if (timed) {
        const double shift = time + joint.time - sums[m->last + 1].time;
        const double rate = totals(r)->rate - sums[m->last].rate;
        const double saved = f.warp;
        add_shift(&f, r, m->last + 1, r->count - 1, shift, shift * rate);
        f.later_saved = greater(-shift * rate, 0);
        /* Time gained saves no more warp than its own length. A missing arc is broken by any cut.
         */
        f.warp = saved + lesser(f.warp - saved, fabs(shift));
        for (const run *part = m->runs; part < m->runs + m->count; part++) {
            const int cut = lesser_int(part->from, part->to) - 1;
            f.warp += r->legs[cut].onward.count ? 0 : r->proxy->detour;
        }
        f.warp += r->legs[m->last].onward.count ? 0 : r->proxy->detour;
    }
    return f;
}

static inline double surcharge(const route *r, progress at) {
    return r->penalty * at.warp + at.overdue;
}

/* Drive the changed positions and the arc after them. False as soon as being late costs more than
 * `allowance`. */
static bool drive_move(route *r, const move *m, double allowance, progress *now) {
    int position = m->first - 1, tail = node_at(r, position);
    progress at = r->sums[position].at;
    bool may_gain = true;
    for (const run *part = m->runs; may_gain && part < m->runs + m->count; part++) {
        const int step = part->from <= part->to ? 1 : -1;
        for (int old = part->from; may_gain && old != part->to + step; old += step) {
            const int head = node_at(r, old);
            const bool known = step > 0 && old != part->from;
            road way = known ? r->legs[old - 1].onward : road_between(r->cache, tail, head);
            at = drive(r, at, position++, tail, head, &way);
            r->cache->steps += known ? 2 : 4;
            may_gain = surcharge(r, at) <= allowance;
            tail = head;
        }
    }
    if (!may_gain)
        return false;
    road way = road_between(r->cache, tail, node_at(r, m->last + 1));
    *now = drive(r, at, position, tail, node_at(r, m->last + 1), &way);
    return true;
}

/* Whether the rest of the order, which is only shifted in time, may make up for `loss`. */
static bool may_recover(const route *r, int position, progress at, double loss, bool saves_warp) {
    const tally *old = &r->sums[position];
    const double shift = at.time - old->at.time;
    const double waiting_rate = r->proxy->at[node_at(r, position)].waiting_rate;
    const double rate = totals(r)->rate - old->rate + waiting_rate;
    const double warp_saved = clamp(-shift, 0, totals(r)->at.warp - old->at.warp);
    /* A delay that comes of warping less may yet be taken up by a wait. */
    const double delay_cost = shift > 0 && saves_warp ? 0 : shift * rate;
    return loss + delay_cost - r->penalty * warp_saved < LAST_MARGIN * r->proxy->variation;
}

static inline bool is_in_step(progress a, progress b) {
    return a.time == b.time && a.taken == b.taken;
}

static inline double loss_at(const route *r, int position, progress at) {
    const progress *was = &r->sums[position].at;
    return at.paid - was->paid + r->penalty * (at.warp - was->warp);
}

bool improves(route *r, const move *m) {
    const surrogate *proxy = r->proxy;
    const double margin = FIRST_MARGIN * proxy->variation, noise = NOISE * proxy->trip_cost;
    const forecast f = foresee(r, m);
    r->cache->steps += 3;
    const double missed = proxy->arc_rows ? miss_change(r, m) : 0;
    const double overload = proxy->problem->rules.goods ? r->excess : 0;
    const double best_gain =
        r->penalty * (f.warp + r->broken * proxy->detour + overload - missed) + margin - noise;
    const double driving = (1 + r->surrogate_weight) * f.cost;
    if (driving + f.delay >= best_gain || !keeps_precedences(r, m))
        return false;

    const double broken =
        proxy->detour * (count_broken(r, m) - r->broken) + overload_change(r, m) + missed;
    if (driving + f.delay + r->penalty * (broken - f.warp) >= margin - noise)
        return false;
    const double extra = r->surrogate_weight * f.cost + r->penalty * broken;
    const double latency_saved = proxy->problem->weights.latency > 0 ? greater(-f.delay, 0) : 0;
    const double gain = greater(latency_saved - f.cost, 0) + greater(-extra, 0);
    const double allowance = surcharge(r, totals(r)->at) + gain + margin;
    progress at;
    int position = m->last + 1;
    const double later = surcharge(r, totals(r)->at) - surcharge(r, r->sums[position].at);
    const double unavoidable = greater(later - f.later_saved - r->penalty * f.warp, 0);
    if (!drive_move(r, m, allowance - unavoidable, &at))
        return false;
    if (position + 1 < r->count &&
        !may_recover(r, position, at, loss_at(r, position, at) + extra, f.warp > 0))
        return false;
    for (; position + 1 < r->count && !is_in_step(at, r->sums[position].at); position++) {
        road way = r->legs[position].onward;
        at = drive(r, at, position, node_at(r, position), node_at(r, position + 1), &way);
        r->cache->steps += 2;
        if (surcharge(r, at) > allowance)
            return false;
    }
    const progress *was = &r->sums[position].at;
    return loss_at(r, position, at) + extra <
           -noise -
               NOISE * (fabs(was->paid) + r->penalty * (was->warp + (missed ? proxy->day : 0)));
}

static bool has_dependant(const route *r, int position) {
    const surrogate *proxy = r->proxy;
    for (int later = position + 1; later < r->count && proxy->before.count; later++)
        if (depends_on(proxy->problem, node_at(r, later), node_at(r, position)))
            return true;
    return false;
}

double gain_without(route *r, int position) {
    const surrogate *proxy = r->proxy;
    const tdtsp_rules *rules = &proxy->problem->rules;
    const int node = node_at(r, position), tail = node_at(r, position - 1);
    const int head = node_at(r, position + 1);
    const double saved = r->sums[position + 1].cost - r->sums[position - 1].cost -
                         trip_between(proxy, tail, head).cost;
    const double best_gain = (1 + r->surrogate_weight) * saved + proxy->variation +
                             totals(r)->at.overdue + r->penalty * warp_of(r);
    if (best_gain <= rules->skip_cost[node] || has_dependant(r, position))
        return 0;

    road way = road_between(r->cache, tail, head);
    progress at = drive(r, r->sums[position - 1].at, position - 1, tail, head, &way);
    for (int later = position + 1; later + 1 < r->count; later++) {
        way = r->legs[later].onward;
        at = drive(r, at, later - 1, node_at(r, later), node_at(r, later + 1), &way);
    }
    r->cache->steps += 2 * (uint64_t)(r->count - position);
    const double excess = overload_change(r, &(move){.first = position, .last = position}) +
                          miss_to_remove(r, position);
    const double loss = loss_at(r, r->count - 1, at) + r->penalty * excess;
    return r->surrogate_weight * saved - loss - rules->skip_cost[node] - NOISE * proxy->trip_cost;
}
