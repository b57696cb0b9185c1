/* Breaks, taken in the wait after a service or in the idle time before one.
 *
 * They come in a fixed order, so a partial tour has one label for each number of them taken. Those
 * that are left at the finish are free, as long as the first can still begin. */
#ifndef TDTSP_BREAKS_H
#define TDTSP_BREAKS_H

#include "network/profile.h"
#include "timing/label.h"

/* Departures after which the idle time holds breaks. */
typedef struct {
    piece part;
    int index; /* of the first of those breaks */
    int taken; /* in all, once it is over */
} idling;

/* A label at a node, after any breaks that follow its service. */
typedef struct {
    int origin;          /* the breaks that were taken on being ready */
    size_t first, count; /* its segments */
} stay;

/* Working space; zero is a fresh one. */
typedef struct {
    segments rested;
    LIST(idling) idlings;
    spans travel, scratch;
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
} passage;

void free_break_room(break_room *room);
size_t break_room_bytes(const break_room *room);

/* The latest time at which a vehicle can be ready, with only so many breaks taken. */
static inline double break_deadline(const tdtsp_rules *rules, int taken) {
    return taken < rules->break_count ? rules->breaks[taken].latest : INFINITY;
}

/* The end of a break that is begun as soon as can be; infinity if it is too late for that. */
static inline double end_of_break(const tdtsp_problem *problem, int index, double ready) {
    const tdtsp_break *rest = &problem->rules.breaks[index];
    if (ready > rest->latest + problem->tolerance)
        return INFINITY;
    return greater(ready, rest->earliest) + rest->duration;
}

/* How many breaks have been taken after standing from one time to another, with so many before. */
int taken_by(const tdtsp_problem *problem, int taken, double from, double to);

/* The label once a break is over. It lasts until the next call, to which it may be given. */
label after_break(break_room *room, const tdtsp_problem *problem, label before, int index);

/* Add the stays that end with `taken` breaks, from those with one less and from the label that is
 * ready with so many; 0 begins anew. A stay is dropped if another is better, to within `tie`, so
 * there are about three for each number of breaks. False if memory runs out. */
bool add_stays(break_room *room, const tdtsp_problem *problem, label ready, int taken, double tie);

static inline const stay *first_stay(const break_room *room, int taken) {
    return room->stays.at + (taken ? room->stay_ends.at[taken - 1] : 0);
}

static inline label label_of_stay(const break_room *room, const stay *s) {
    return (label){room->stayed.at + s->first, s->count};
}

/* Add to the room the parts of an arc whose idle time holds the break of that index. The arc's
 * pieces before `from` are known to hold none; returns the same for the breaks after this one. */
const piece *add_idlings(break_room *room, passage over, int index, const piece *from);

/* A network of one piece, for what takes an arc. */
static inline tdtsp_network network_of(const tdtsp_network *like, piece *part) {
    tdtsp_network alone = *like;
    alone.pieces.at = part;
    return alone;
}

static const arc SOLE_ARC = {.count = 1};

/* As extend_label, from a label with `taken` breaks to one with `wanted`. */
void extend_with_breaks(envelope *e, break_room *room, label source, passage over, int taken,
                        int wanted, prospects hope);

#endif
