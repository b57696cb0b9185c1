/* Shortest augmenting paths, as in Jonker and Volgenant (1987). */
#include "tours/assignment.h"

enum { UNMATCHED = -1 };
/* About 50 ms. No reduced cost is ever negative, so the search may stop after any path. */
static const double MOST_ARCS_READ = 3e7;

typedef struct {
    double price, distance;
    int32_t tail; /* that it is assigned to */
    int32_t via;  /* the head before it on the path */
    bool reached;
} head;

/* No arc enters the source, so its entry of `heads` is the root of each path. */
typedef struct {
    const surrogate *proxy;
    head *heads;
    double *tail_prices;
    double arcs_read;
} matching;

static double reduced_cost(const matching *m, int i, int j) {
    const surrogate *proxy = m->proxy;
    const bool visits_nobody = i == 0 && j + 1 == proxy->nodes;
    const double cost = trip_between(proxy, i, visits_nobody ? i : j).cost; /* a loop is dear */
    return cost - m->tail_prices[i] - m->heads[j].price;
}

/* Relax the arcs of a head's tail, and return the nearest head that is not yet reached. */
static int reach_from(matching *m, int from) {
    head *heads = m->heads;
    int nearest = 0;
    heads[from].reached = true;
    for (int j = 1; j < m->proxy->nodes; j++) {
        if (heads[j].reached)
            continue;
        const double distance = heads[from].distance + reduced_cost(m, heads[from].tail, j);
        if (distance < heads[j].distance) {
            heads[j].distance = distance;
            heads[j].via = from;
        }
        const bool ends_as_soon =
            heads[j].distance == heads[nearest].distance && heads[j].tail == UNMATCHED;
        if (!nearest || heads[j].distance < heads[nearest].distance || ends_as_soon)
            nearest = j;
    }
    m->arcs_read += m->proxy->nodes;
    return nearest;
}

static void assign(matching *m, int tail) {
    head *heads = m->heads;
    for (int j = 0; j < m->proxy->nodes; j++) {
        heads[j].distance = j ? INFINITY : 0;
        heads[j].reached = false;
    }
    heads[0].tail = tail;
    int end = 0;
    while (heads[end].tail != UNMATCHED)
        end = reach_from(m, end);
    for (head *h = heads; h < heads + m->proxy->nodes; h++)
        if (h->reached) {
            m->tail_prices[h->tail] += heads[end].distance - h->distance;
            h->price -= heads[end].distance - h->distance;
        }
    for (; end != 0; end = heads[end].via)
        heads[end].tail = heads[heads[end].via].tail;
}

double *reduce_by_assignment(const surrogate *proxy) {
    const size_t nodes = (size_t)proxy->nodes;
    matching m = {proxy, allocate(nodes, sizeof(head)), allocate(nodes, sizeof(double)), 0};
    double *reduced = m.heads && m.tail_prices ? allocate(nodes * nodes, sizeof(double)) : NULL;
    if (reduced) {
        for (int j = 0; j < proxy->nodes; j++)
            m.heads[j].tail = UNMATCHED;
        for (int i = 0; i + 1 < proxy->nodes && m.arcs_read < MOST_ARCS_READ; i++)
            assign(&m, i);
        for (int i = 0; i < proxy->nodes; i++)
            for (int j = 0; j < proxy->nodes; j++)
                reduced[(size_t)i * nodes + (size_t)j] = reduced_cost(&m, i, j);
    }
    FREE_ALL(m.heads, m.tail_prices);
    return reduced;
}
