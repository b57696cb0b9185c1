/* The move that both local searches make: a run of an order goes elsewhere, perhaps reversed. */
#ifndef TDTSP_MOVES_H
#define TDTSP_MOVES_H

#include "network/network.h"

enum { LONGEST_RUN = 3 };

/* The run [first, end) comes to start at `target`. */
typedef struct {
    int first, end, target;
    bool reverse;
} move;

/* The first and the last position that a move changes. */
static inline int lowest_changed(move m) {
    return m.target < m.first ? m.target : m.first;
}

static inline int highest_changed(move m) {
    return m.end - 1 + (m.target < m.first ? 0 : m.target - m.first);
}

/* The node that the move brings to a position. */
static inline int32_t moved_to(const int32_t *order, move m, int position) {
    const int length = m.end - m.first, offset = position - m.target;
    if (position < lowest_changed(m) || position > highest_changed(m))
        return order[position];
    if (offset >= 0 && offset < length)
        return order[m.reverse ? m.end - 1 - offset : m.first + offset];
    return order[position + (offset < 0 ? length : -length)];
}

/* `scratch` is as long as the order. */
static inline void make_move(int32_t *order, move m, int32_t *scratch) {
    const int low = lowest_changed(m), high = highest_changed(m);
    for (int position = low; position <= high; position++)
        scratch[position] = moved_to(order, m, position);
    memcpy(order + low, scratch + low, (size_t)(high + 1 - low) * sizeof(int32_t));
}

/* Whether the node at position `other` is bound to its side of the run [first, end). */
static inline bool is_blocking(const tdtsp_network *net, const int32_t *order, int first, int end,
                               int other) {
    for (int position = first; position < end; position++)
        if (precedes(net, order[position], order[other]) ||
            precedes(net, order[other], order[position]))
            return true;
    return false;
}

/* Draw a move within `spread` of a position; false if it breaks a precedence or moves an end. */
static inline bool draw_move(const tdtsp_network *net, const int32_t *order, int centre, int spread,
                             uint64_t *random, move *drawn) {
    const int first = centre + random_below(random, 2 * spread) - spread;
    const int target = first + random_below(random, 2 * spread) - spread;
    const move m = *drawn =
        (move){first, first + 1 + random_below(random, LONGEST_RUN), target, false};
    if (lowest_changed(m) < 1 || highest_changed(m) > net->nodes - 2 || target == first)
        return false;
    for (int passed = lowest_changed(m); passed <= highest_changed(m); passed++)
        if ((passed < m.first || passed >= m.end) &&
            is_blocking(net, order, m.first, m.end, passed))
            return false;
    return true;
}

/* How the sum of a matrix over the order changes where the move breaks and joins it. Within a
 * reversed run, the matrix is taken to be symmetric. */
static inline double change_at_joints(const float *matrix, size_t nodes, const int32_t *order,
                                      move m) {
    const int length = m.end - m.first;
    const int gap = m.target < m.first ? m.target : m.target + length;
    const size_t first = (size_t)order[m.first], last = (size_t)order[m.end - 1];
    const size_t before = (size_t)order[m.first - 1], after = (size_t)order[m.end];
    const bool stays = m.target == m.first;
    const size_t left = stays ? before : (size_t)order[gap - 1], right = (size_t)order[gap];
    const double joined = matrix[left * nodes + (m.reverse ? last : first)] +
                          matrix[(m.reverse ? first : last) * nodes + right];
    const double closed = stays ? 0 : matrix[before * nodes + after] - matrix[left * nodes + right];
    return joined + closed - matrix[before * nodes + first] - matrix[last * nodes + after];
}

/* Judges a move: TDTSP_OK if it was made, TDTSP_INFEASIBLE to go on to the next. */
typedef tdtsp_status (*move_judge)(void *context, move m);

/* Offer the or-opt and 2-opt moves of the runs that start at `first`, until one is taken. */
tdtsp_status try_moves_from(const tdtsp_network *net, const int32_t *order, int first,
                            move_judge judge, void *context);

#endif
