/* Where a walk can be, and the ways between: the network in layers of breaks taken and load. */
#ifndef TDTSP_PLACES_H
#define TDTSP_PLACES_H

#include "walks/edges.h"
#include "walks/memory.h"

/* A node, with so many breaks taken and so much load. The source and the sink have one place each.
 */
typedef struct {
    int node, taken, load;
    memory remembers;
    int first_bucket, buckets;
    size_t first_link, first_slot, first_subset; /* among those of all places */
} place;

/* The departures of a link: the pieces of its arc, or `count` of the layout's own. */
typedef struct {
    size_t first, count;
} link_pieces;

typedef struct {
    const tdtsp_network *net;
    break_times breaks; /* there are none if the network has too many, and then walks ignore them */
    int32_t *load_steps; /* as in tdtsp_resolution */
    int fullest;
    bucketing grid;
    LIST(place) places; /* by node, then by the breaks taken, and then by load */
    int *first_place;   /* by node, and one more */
    LIST(link) links;   /* by the place that they leave; one from a node to itself is a break */
    LIST(link_pieces) departures; /* by link */
    LIST(piece) pieces;
    int buckets;       /* up to the latest finish */
    size_t slot_count; /* one for each place and bucket */
} layout;

/* Free it whatever the status. */
tdtsp_status lay_out(layout *ways, const tdtsp_network *net, const tdtsp_resolution *resolution,
                     watch *timer);
void free_layout(layout *ways);
size_t layout_bytes(const layout *ways);

/* NULL if no tour is there. */
const place *place_of(const layout *ways, int node, int taken, int load);

arc_reader reader_of(const layout *ways, uint32_t link_index);

static inline const place *sink_of(const layout *ways) {
    return ways->places.at + ways->places.count - 1;
}

static inline bool covers(const place *at, int bucket) {
    return bucket >= at->first_bucket && bucket < at->first_bucket + at->buckets;
}

static inline uint32_t slot_at(const place *at, int bucket) {
    return (uint32_t)(at->first_slot + (size_t)(bucket - at->first_bucket));
}

#endif
