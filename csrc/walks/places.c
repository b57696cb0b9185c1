#include "walks/places.h"

#include "timing/breaks.h"

/* A layer copies the links of every stop that has long hours, so more would take too much room. */
enum { MOST_BREAKS = 12 };
static const double MOST_BUCKETS = 1e8;

/* The loads with which a node can be left. */
static int least_load(const layout *ways, int node) {
    return greater_int(ways->load_steps[node], 0);
}

static int count_loads(const layout *ways, int node) {
    return greater_int(ways->fullest + 1 - abs(ways->load_steps[node]), 0);
}

const place *place_of(const layout *ways, int node, int taken, int load) {
    const place *first = ways->places.at + ways->first_place[node];
    const int count = ways->first_place[node + 1] - ways->first_place[node];
    if (node + 1 == ways->net->nodes)
        return first;
    load -= least_load(ways, node);
    if (!count || load < 0 || load >= count_loads(ways, node))
        return NULL;
    const int index =
        (ways->breaks.count ? taken - first->taken : 0) * count_loads(ways, node) + load;
    return index >= 0 && index < count ? first + index : NULL;
}

static bool add_place(layout *ways, int node, int taken, int load, double first, double last) {
    const int first_bucket = bucket_at(&ways->grid, first);
    const int buckets = greater_int(bucket_at(&ways->grid, last) - first_bucket + 1, 1);
    const place made = {node,
                        taken,
                        load,
                        .first_bucket = first_bucket,
                        .buckets = buckets,
                        .first_slot = ways->slot_count};
    ways->slot_count += (size_t)buckets;
    ways->buckets = greater_int(ways->buckets, first_bucket + buckets);
    return APPEND(ways->places, made);
}

static bool add_places_of(layout *ways, int node) {
    const tdtsp_network *net = ways->net;
    /* No bucket before the first start is built, and every slot must have its vertex. */
    const double earliest = greater(net->earliest[node], net->earliest[0]);
    if (node + 1 == net->nodes)
        return add_place(ways, node, 0, 0, 0, 0);
    if (node == 0)
        return add_place(ways, node, 0, ways->load_steps[0], earliest, net->latest[node]);
    for (int taken = 0; taken <= ways->breaks.count; taken++) {
        const double first =
            taken ? greater(earliest, earliest_end(&ways->breaks, taken - 1)) : earliest;
        const double last = lesser(net->latest[node], latest_begin(&ways->breaks, taken));
        for (int k = 0; k < count_loads(ways, node) &&
                        (first <= last + 4 * net->tolerance || !ways->breaks.count);
             k++)
            if (!add_place(ways, node, taken, least_load(ways, node) + k, first, last))
                return false;
    }
    return true;
}

/* Over the own pieces from `first` on; there may be none, or no place for them to lead to. */
static bool add_own_link(layout *ways, int tail, const place *to, size_t first) {
    if (!to || first == ways->pieces.count) {
        ways->pieces.count = first;
        return true;
    }
    const link made = {.tail = tail, .head = to->node, .place = (int32_t)(to - ways->places.at)};
    return APPEND(ways->links, made) &&
           APPEND(ways->departures, ((link_pieces){first, ways->pieces.count - first}));
}

/* The part of a piece that leaves from one time on, and is ready by another. */
static bool add_part(layout *ways, piece part, double first_departure, double ready_by) {
    const tdtsp_network *net = ways->net;
    double from = part.from, to = part.to;
    return !narrow(&from, &to, first_departure, INFINITY, net->tolerance) ||
           !narrow_below(&from, &to, ready_at(&part, from), part.ready_slope, ready_by,
                         net->tolerance) ||
           !cut_piece(net, &part, from, to) || APPEND(ways->pieces, part);
}

/* An inner place's buckets say when it can be left and reached. The ends' do not. */
static bool link_arc(layout *ways, passage over, int taken, int load, double first_departure) {
    const place *to = place_of(ways, over.head, taken, load);
    if (!to)
        return true;
    const bool is_inner = over.tail != 0 && to != sink_of(ways);
    if (is_inner || !ways->breaks.count) {
        const link made = {
            .tail = over.tail, .head = over.head, .place = (int32_t)(to - ways->places.at)};
        return APPEND(ways->links, made) && APPEND(ways->departures, (link_pieces){0});
    }
    const size_t first = ways->pieces.count;
    for (const piece *p = begin_of(over.net, over.road); p < end_of(over.net, over.road); p++)
        if (!add_part(ways, *p, first_departure, latest_begin(over.breaks, taken)))
            return false;
    return add_own_link(ways, over.tail, to, first);
}

static bool link_break_trips(layout *ways, break_room *room, passage over, int taken, int load,
                             double first_departure) {
    room->trips.count = 0;
    add_break_trips(room, over, taken, begin_of(over.net, over.road));
    sort_break_trips(room);
    size_t first = ways->pieces.count;
    for (size_t k = 0; k < room->trips.count; k++) {
        const break_trip *trip = &room->trips.at[k];
        if (!add_part(ways, trip->part, first_departure, latest_begin(over.breaks, trip->taken)))
            return false;
        if (k + 1 < room->trips.count && trip[1].taken == trip->taken &&
            trip[1].arrived == trip->arrived)
            continue;
        if (!add_own_link(ways, over.tail, place_of(ways, over.head, trip->taken, load), first))
            return false;
        first = ways->pieces.count;
    }
    return !room->failed;
}

/* It costs nothing, since waiting is folded into the arcs. */
static bool link_break(layout *ways, const place *at) {
    const double earliest = earliest_begin(&ways->breaks, at->taken);
    const double end = earliest_end(&ways->breaks, at->taken);
    const piece early = {lesser(earliest, 0), earliest, .ready = end};
    const piece at_once = {earliest, latest_begin(&ways->breaks, at->taken), end, .ready_slope = 1};
    const size_t first = ways->pieces.count;
    return (ways->grid.waits || add_part(ways, early, 0, INFINITY)) &&
           add_part(ways, at_once, 0, INFINITY) &&
           add_own_link(ways, at->node, place_of(ways, at->node, at->taken + 1, at->load), first);
}

static bool link_trips(layout *ways, break_room *room, const place *at, int taken,
                       double first_departure) {
    const tdtsp_network *net = ways->net;
    for (int head = 1; head < net->nodes && first_departure < INFINITY; head++) {
        const passage over = {net, at->node, head, arc_of(net, at->node, head), &ways->breaks};
        const int load = at->load + ways->load_steps[head];
        if (over.road->count &&
            !(link_arc(ways, over, taken, load, first_departure) &&
              (taken == ways->breaks.count ||
               link_break_trips(ways, room, over, taken, load, first_departure))))
            return false;
    }
    return true;
}

static bool link_place(layout *ways, break_room *room, place *at) {
    at->first_link = ways->links.count;
    if (at == sink_of(ways))
        return true;
    if (at->node != 0 || !ways->breaks.count)
        return link_trips(ways, room, at, at->taken, 0) &&
               (at->taken == ways->breaks.count || link_break(ways, at));
    const double served = earliest_ready(ways->net->problem, 0);
    for (int taken = 0; taken <= ways->breaks.count; taken++)
        if (!link_trips(ways, room, at, taken, rested_at_source(&ways->breaks, taken, served)))
            return false;
    return true;
}

tdtsp_status lay_out(layout *ways, const tdtsp_network *net, const tdtsp_resolution *resolution,
                     watch *timer) {
    *ways = (layout){.net = net,
                     .breaks = breaks_of(net),
                     .grid = make_bucketing(net, resolution->bucket_width),
                     .load_steps = allocate((size_t)net->nodes, sizeof(int32_t)),
                     .fullest = resolution->fullest,
                     .first_place = allocate((size_t)net->nodes + 1, sizeof(int))};
    if (ways->breaks.count > MOST_BREAKS) {
        ways->breaks.count = 0;
        ways->grid.waits = true;
    }
    const double last_finish = net->latest[net->nodes - 1];
    bool fits =
        ways->first_place && ways->load_steps && last_finish * ways->grid.per_time < MOST_BUCKETS;
    if (fits && resolution->load_steps)
        memcpy(ways->load_steps, resolution->load_steps, (size_t)net->nodes * sizeof(int32_t));
    ways->buckets = fits ? bucket_at(&ways->grid, last_finish) + 1 : 0;
    for (int node = 0; fits && node < net->nodes; node++) {
        fits = add_places_of(ways, node);
        ways->first_place[node + 1] = (int)ways->places.count;
    }
    break_room room = {0};
    tdtsp_status status = fits ? TDTSP_OK : TDTSP_NO_MEMORY;
    for (size_t k = 0; status == TDTSP_OK && k < ways->places.count; k++)
        status = link_place(ways, &room, &ways->places.at[k])
                     ? check_watch(timer, layout_bytes(ways))
                     : TDTSP_NO_MEMORY;
    free_break_room(&room);
    return status;
}

arc_reader reader_of(const layout *ways, uint32_t link_index) {
    const link *over = &ways->links.at[link_index];
    const link_pieces own = ways->departures.at[link_index];
    const arc *road = arc_of(ways->net, over->tail, over->head);
    const piece *begin = own.count ? ways->pieces.at + own.first : begin_of(ways->net, road);
    const place *head = &ways->places.at[over->place];
    const bool to_sink = head == sink_of(ways);
    return (arc_reader){
        .begin = begin,
        .cursor = begin + (own.count ? own.count : road->count) - 1,
        .link = link_index,
        .first_target = (uint32_t)head->first_slot,
        .first_arrival = head->first_bucket,
        .last_arrival = to_sink ? ways->buckets - 1 : head->first_bucket + head->buckets - 1,
        .to_sink = to_sink,
    };
}

void free_layout(layout *ways) {
    FREE_ALL(ways->places.at, ways->first_place, ways->load_steps, ways->links.at,
             ways->departures.at, ways->pieces.at);
}

size_t layout_bytes(const layout *ways) {
    return LIST_BYTES(ways->places) + LIST_BYTES(ways->links) + LIST_BYTES(ways->departures) +
           LIST_BYTES(ways->pieces);
}
