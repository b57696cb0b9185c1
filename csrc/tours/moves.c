#include "tours/moves.h"

enum { FARTHEST_MOVE = 100, LONGEST_REVERSAL = 60 };

/* Slide a run one way, a position at a time, until a move is taken or a precedence stops it. */
static tdtsp_status slide(const tdtsp_network *net, const int32_t *order, move m, int way,
                          move_judge judge, void *context) {
    tdtsp_status status = TDTSP_INFEASIBLE;
    for (int distance = 1; distance <= FARTHEST_MOVE && status == TDTSP_INFEASIBLE; distance++) {
        const int passed = way > 0 ? m.end - 1 + distance : m.first - distance;
        if (is_blocking(net, order, m.first, m.end, passed)) /* as the source and the sink are */
            break;
        m.target += way;
        status = judge(context, m);
    }
    return status;
}

tdtsp_status try_moves_from(const tdtsp_network *net, const int32_t *order, int first,
                            move_judge judge, void *context) {
    tdtsp_status status = TDTSP_INFEASIBLE;
    bool reversible = true;
    for (int end = first + 1; end < net->nodes && status == TDTSP_INFEASIBLE; end++) {
        const int length = end - first;
        reversible = reversible && length <= LONGEST_REVERSAL &&
                     !is_blocking(net, order, first, end - 1, end - 1);
        if (length > LONGEST_RUN && !reversible)
            break;
        if (length > 1 && reversible)
            status = judge(context, (move){first, end, first, true});
        if (length > LONGEST_RUN)
            continue;
        for (int reverse = 0; reverse <= (length > 1 && reversible); reverse++)
            for (int way = 1; way >= -1 && status == TDTSP_INFEASIBLE; way -= 2)
                status = slide(net, order, (move){first, end, first, reverse}, way, judge, context);
    }
    return status;
}
