#include "tours/pool.h"

static const double ALIKE = 0.1; /* the share of their arcs in which like orders may differ */

bool init_plan(plan *p, const tdtsp_problem *problem) {
    const size_t nodes = (size_t)problem->nodes;
    *p = (plan){allocate(nodes, sizeof(int32_t)),
                allocate(nodes, sizeof(double)),
                {INFINITY, allocate(nodes, sizeof(double)),
                 allocate((size_t)problem->rules.break_count, sizeof(int32_t))}};
    return p->order && p->holds && p->timing.departures && p->timing.on_road;
}

void free_plan(plan *p) {
    FREE_ALL(p->order, p->holds, p->timing.departures, p->timing.on_road);
}

void copy_timing(tdtsp_timing *to, const tdtsp_timing *from, const tdtsp_problem *problem) {
    memcpy(to->departures, from->departures, (size_t)problem->nodes * sizeof(double));
    for (int index = 0; index < problem->rules.break_count; index++)
        to->on_road[index] = from->on_road[index];
    to->cost = from->cost;
}

void copy_plan(plan *to, const plan *from, const tdtsp_problem *problem) {
    memcpy(to->order, from->order, (size_t)problem->nodes * sizeof(int32_t));
    memcpy(to->holds, from->holds, (size_t)problem->nodes * sizeof(double));
    copy_timing(&to->timing, &from->timing, problem);
}

void record_plan(plan *p, const route *r) {
    for (int position = 0; position < r->count; position++)
        p->order[position] = node_at(r, position);
    memcpy(p->holds, r->holds, (size_t)r->count * sizeof(double));
    record_timing(r, &p->timing);
}

bool init_pool(pool *elite, const tdtsp_problem *problem) {
    *elite = (pool){.problem = problem, .next = allocate((size_t)problem->nodes, sizeof(int32_t))};
    bool fits = elite->next;
    for (int k = 0; k < POOL_SIZE && fits; k++)
        fits = init_plan(&elite->plans[k], problem);
    return fits;
}

void free_pool(pool *elite) {
    for (int k = 0; k < POOL_SIZE; k++)
        free_plan(&elite->plans[k]);
    free(elite->next);
}

static void list_successors(const int32_t *order, int nodes, int32_t *next) {
    memset(next, 0, (size_t)nodes * sizeof(int32_t));
    for (; *order != nodes - 1; order++)
        next[order[0]] = order[1];
}

/* Whether an order is like the one whose successors are in hand. */
static bool is_alike(const pool *elite, const int32_t *order) {
    const int length = length_of(order, elite->problem->nodes);
    int differing = 0;
    for (int position = 1; position < length; position++)
        differing += elite->next[order[position - 1]] != order[position];
    return differing <= ALIKE * length;
}

void remove_from_pool(pool *elite, int index) {
    const plan spare = elite->plans[index];
    memmove(elite->plans + index, elite->plans + index + 1,
            (size_t)(POOL_SIZE - 1 - index) * sizeof(plan));
    elite->plans[POOL_SIZE - 1] = spare;
    elite->count--;
}

void add_to_pool(pool *elite, const plan *found) {
    list_successors(found->order, elite->problem->nodes, elite->next);
    int place = 0;
    for (; place < elite->count && elite->plans[place].timing.cost <= found->timing.cost; place++)
        if (is_alike(elite, elite->plans[place].order))
            return;
    for (int k = elite->count - 1; k >= place; k--)
        if (is_alike(elite, elite->plans[k].order))
            remove_from_pool(elite, k);
    if (place >= POOL_SIZE)
        return;
    elite->count = lesser_int(elite->count + 1, POOL_SIZE);
    plan spare = elite->plans[elite->count - 1];
    memmove(elite->plans + place + 1, elite->plans + place,
            (size_t)(elite->count - 1 - place) * sizeof(plan));
    copy_plan(&spare, found, elite->problem);
    elite->plans[place] = spare;
}
