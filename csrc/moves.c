#include "moves.h"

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
        const int variants = length > LONGEST_RUN ? 0 : length > 1 && reversible ? 4 : 2;
        for (int variant = 0; variant < variants && status == TDTSP_INFEASIBLE; variant++)
            status = slide(net, order, (move){first, end, first, variant >= 2},
                           variant % 2 ? -1 : 1, judge, context);
    }
    return status;
}
