/* Breaks, taken in the wait after a service, on the road, or in the idle time before a service.
 *
 * They come in a fixed order, so a partial tour has one label for each number of them taken. Those
 * that are left at the finish are free, as long as the first can still begin. */
#ifndef TDTSP_BREAKS_H
#define TDTSP_BREAKS_H

#include "network/compile.h"
#include "timing/label.h"

/* Departures whose trip holds breaks: first some on the road, and then some while it idles. */
typedef struct {
    piece part;
    int index;   /* of the first of them */
    int arrived; /* the breaks taken in all, on arrival */
    int taken;   /* and on being ready */
} break_trip;

/* A label at a node, after any breaks that follow its service. */
typedef struct {
    int origin;          /* the breaks that were taken on being ready */
    size_t first, count; /* its segments */
} stay;

/* Working space; zero is a fresh one. */
typedef struct {
    segments rested;
    LIST(break_trip) trips;
    spans travel, scratch;
    compiler delays; /* is opened when a break is first taken on the road */
    tdtsp_network delayed;
    LIST(stay) stays;
    LIST(size_t) stay_ends; /* by breaks taken on leaving */
    segments stayed;
    bool failed; /* memory ran out at some point */
} break_room;

/* An arc between two nodes. */
typedef struct {
    const tdtsp_network *net;
    int tail, head;
    const arc *road;
    const break_times *breaks;
} passage;

void free_break_room(break_room *room);
size_t break_room_bytes(const break_room *room);

/* The label once a break is over. It lasts until the next call, to which it may be given. */
label after_break(break_room *room, const break_times *breaks, label before, int index);

/* Add the stays at the passage's tail that end with `taken` breaks, from those with one less and
 * from the label that is ready with so many; 0 begins anew. A stay is dropped if another is better,
 * to within `tie`, so there are about three for each number of breaks. False if memory runs out. */
bool add_stays(break_room *room, passage over, label ready, int taken, double tie);

static inline const stay *first_stay(const break_room *room, int taken) {
    return room->stays.at + (taken ? room->stay_ends.at[taken - 1] : 0);
}

static inline label label_of_stay(const break_room *room, const stay *s) {
    return (label){room->stayed.at + s->first, s->count};
}

/* Add to the room the trips over an arc whose first break has that index. The arc's pieces before
 * `from` are known to hold none; returns the same for the breaks after this one. */
const piece *add_break_trips(break_room *room, passage over, int index, const piece *from);

/* A measure of that call's work, so that limits are heard. On the road it compiles the arc again
 * for each break to come. */
static inline size_t chores_of_break_trips(passage over, int index, const piece *from) {
    const int delays = is_on_road(over.breaks, index) ? over.breaks->count - index : 0;
    return 1 + (size_t)(end_of(over.net, over.road) - from) + (size_t)delays * over.road->count;
}

/* By the breaks taken on being ready, on leaving and on arriving; and then by time. */
void sort_break_trips(break_room *room);

/* Some pieces as an arc of their own. */
typedef struct {
    tdtsp_network net;
    arc road;
} lone_arc;

/* The passage over these pieces instead. It lasts as long as they and `room` do. */
static inline passage passage_over(passage like, piece *pieces, size_t count, lone_arc *room) {
    *room = (lone_arc){*like.net, {.count = count}};
    room->net.pieces.at = pieces;
    return (passage){&room->net, like.tail, like.head, &room->road, like.breaks};
}

/* As extend_label, from a label with `taken` breaks to one with `wanted`. */
void extend_with_breaks(envelope *e, break_room *room, label source, passage over, int taken,
                        int wanted, pruning prune);

#endif
