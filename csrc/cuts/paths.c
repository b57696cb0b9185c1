/* Tournament rows of infeasible paths (Ascheuer, Fischetti and Groetschel, 2000).
 *
 * A path's row counts every arc that leads forward along it, and allows one fewer than the path
 * has. A further node adds at most 1 to the count and exactly 1 to what is allowed, so only paths
 * that still break their row are worth extending, and there are few of those. */
#include "network/network.h"

enum { LONGEST_PATH = 16 };             /* a longer one gives a weak row, and takes long to check */
enum { MOST_STEPS = 8 * LONGEST_PATH }; /* from one node, since spread-out flows branch widely */
static const double NO_FLOW = 1e-7;

typedef struct {
    const tdtsp_network *net;
    const double *flow;
    double violation;
    int32_t *path;
    bool *on_path;
    int32_t steps_left; /* bounds the search where the flow breaks the degree rows */

    int32_t capacity, count;
    int32_t *paths, *lengths;
} separator;

static double flow_on(const separator *s, int32_t tail, int32_t head) {
    return s->flow[pair(s->net, tail, head)];
}

/* excess is by how much the path breaks its row. */
static void extend(separator *s, int32_t length, double excess) {
    int32_t part[2];
    if (length > 1 && tdtsp_path_is_infeasible(s->net, s->path, length, part)) {
        /* A part that starts later is found from its own start. */
        if (part[0] == 0 && s->count < s->capacity) {
            int32_t *row = &s->paths[pair(s->net, s->count, 0)];
            memcpy(row, s->path, (size_t)part[1] * sizeof *row);
            s->lengths[s->count++] = part[1];
        }
        return;
    }
    if (length == LONGEST_PATH)
        return;
    int32_t last = s->path[length - 1];
    s->on_path[last] = true;
    for (int32_t next = 0; next < s->net->nodes && s->steps_left > 0; next++) {
        if (flow_on(s, last, next) <= NO_FLOW || s->on_path[next])
            continue;
        double longer = excess - 1;
        for (int32_t k = 0; k < length; k++)
            longer += flow_on(s, s->path[k], next);
        if (longer > s->violation) {
            s->path[length] = next;
            s->steps_left--;
            extend(s, length + 1, longer);
        }
    }
    s->on_path[last] = false;
}

tdtsp_status tdtsp_separate_paths(const tdtsp_network *net, int32_t nodes, const double *flow,
                                  double violation, int32_t capacity, int32_t *paths,
                                  int32_t *lengths, int32_t *count) {
    separator s = {
        .net = net,
        .flow = flow,
        .violation = violation,
        .path = allocate((size_t)nodes, sizeof *s.path),
        .on_path = allocate((size_t)nodes, sizeof *s.on_path),
        .capacity = capacity,
        .paths = paths,
        .lengths = lengths,
    };
    tdtsp_status status = s.path && s.on_path ? TDTSP_OK : TDTSP_NO_MEMORY;
    for (int32_t start = 0; status == TDTSP_OK && start < nodes; start++) {
        s.path[0] = start;
        s.steps_left = MOST_STEPS;
        extend(&s, 1, 1);
    }
    *count = s.count;
    free(s.path);
    free(s.on_path);
    return status;
}
