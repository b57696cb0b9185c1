/* The cheapest paths through all of a few nodes, by the recursion of Held and Karp (1962). */
#include "support/bitset.h"
#include "support/support.h"

/* `table` is by subset and last node. Subsets leave out the first node, which trades places with
 * the last of all. */
static void find_paths_from(int first, int count, const double *costs, double *table,
                            double *least) {
    const int others = count - 1;
    int node_of[TDTSP_MOST_IN_PATH];
    double into[TDTSP_MOST_IN_PATH][TDTSP_MOST_IN_PATH];
    for (int k = 0; k < others; k++)
        node_of[k] = k == first ? others : k;
    for (int head = 0; head < others; head++)
        for (int tail = 0; tail < others; tail++)
            into[head][tail] = costs[node_of[tail] * count + node_of[head]];
    const word all = ((word)1 << others) - 1;
    for (word subset = 1; subset <= all; subset++)
        FOR_EACH_MEMBER (last, &subset, 1) {
            const word before = subset & ~((word)1 << last);
            double best = before ? INFINITY : costs[first * count + node_of[last]];
            FOR_EACH_MEMBER (tail, &before, 1)
                best = lesser(best, table[before * (word)others + (word)tail] + into[last][tail]);
            table[subset * (word)others + (word)last] = best;
        }
    least[first] = INFINITY;
    for (int last = 0; last < others; last++)
        least[node_of[last]] = table[all * (word)others + (word)last];
}

tdtsp_status tdtsp_find_paths(int32_t count, const double *costs, const tdtsp_limits *limits,
                              double *least) {
    const size_t cells = ((size_t)1 << (count - 1)) * (size_t)count;
    watch timer = start_watch(limits);
    TRY(check_watch(&timer, cells * sizeof(double)));
    double *table = allocate(cells, sizeof(double));
    tdtsp_status status = table ? TDTSP_OK : TDTSP_NO_MEMORY;
    for (int first = 0; first < count && status == TDTSP_OK; first++) {
        find_paths_from(first, count, costs, table, least + first * count);
        status = check_watch(&timer, 0);
    }
    free(table);
    return status;
}
