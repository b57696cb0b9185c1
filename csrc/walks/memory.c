#include "walks/memory.h"

int position_in(const memory *at, int node) {
    for (int position = 0; position < at->count; position++)
        if (at->nodes[position] == node)
            return position;
    return -1;
}

memory make_memory(const int32_t *nodes) {
    memory made = {0};
    for (; made.count < TDTSP_MOST_MEMORY && nodes[made.count] >= 0; made.count++)
        made.nodes[made.count] = nodes[made.count];
    made.bits = greater_int(made.count, LANE_BITS);
    return made;
}

/* The part of the head's subset that follows from part of the tail's, or -1 if that is barred. */
static int32_t carried_over(const memory *tail, const int32_t *carried, int32_t subset) {
    int32_t mapped = 0;
    for (int position = 0; position < tail->count; position++)
        if (subset >> position & 1) {
            if (carried[position] < 0)
                return -1;
            mapped |= carried[position];
        }
    return mapped;
}

void map_subsets(const tdtsp_network *net, link *over, const memory *tail, const memory *head,
                 int32_t *high) {
    int32_t carried[TDTSP_MOST_MEMORY];
    over->kind = FORGETS;
    for (int position = 0; position < tail->count; position++) {
        const int node = tail->nodes[position], kept = position_in(head, node);
        /* A label may count an optional node as passed though it has left it out. */
        const bool bars =
            node == over->head || (is_mandatory(net, node) && precedes(net, over->head, node));
        carried[position] = bars ? -1 : kept < 0 ? 0 : 1 << kept;
        if (carried[position] != 0)
            over->kind = PERMUTES;
    }
    int left = position_in(head, over->tail);
    for (int32_t block = 0; block < vectors_of(tail); block++) {
        high[block] = carried_over(tail, carried, block * LANES);
        if (high[block] >= 0 && left >= 0)
            high[block] |= 1 << left;
    }
    for (int32_t lane = 0; lane < LANES; lane++) {
        int32_t low = carried_over(tail, carried, lane);
        over->low[lane] = low < 0 ? 0 : low;
        over->barred[lane] = low < 0 ? INFINITY : 0;
        if (low >= LANES)
            over->kind = SCATTERS;
    }
    over->high = high;
}
