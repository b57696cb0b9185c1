/* The arcs that one thread has needed so far, each compiled when it was first asked for. */
#ifndef TDTSP_ARC_CACHE_H
#define TDTSP_ARC_CACHE_H

#include "network/compile.h"

/* An arc's pieces, and the one that was last used. */
typedef struct {
    uint32_t first, count, hint;
    float pieces_per_time;
} road;

typedef struct {
    uint32_t key; /* of the tail and the head; 0 marks a free entry */
    road found;
} cache_entry;

typedef struct {
    tdtsp_network net; /* has pieces, but no tables */
    compiler builder;
    cache_entry *entries; /* open addressing */
    size_t capacity, count;
    watch *timer;        /* of the thread's current call; on a fine grid even one arc can be huge */
    uint64_t next_check; /* the step at which it is asked again */
    bool halted;         /* it has said to stop */
    bool failed;         /* a limit was reached, and some arc was said to be missing */
    uint64_t steps;
} arc_cache;

/* The cache must not move once it is open. Close it even if this fails. */
tdtsp_status open_cache(arc_cache *cache, const tdtsp_problem *problem, watch *timer);
void close_cache(arc_cache *cache);

/* Heed this timer from now on. */
void limit_cache(arc_cache *cache, watch *timer);

bool check_cache(arc_cache *cache);

/* Whether the thread is to stop. Cheap enough to ask before every move. */
static inline bool is_halted(arc_cache *cache) {
    return cache->steps >= cache->next_check && !check_cache(cache);
}

/* Whether it has failed only for holding too many arcs. If so, it no longer counts as failed, and
 * is to be cleared. */
bool forgive_overflow(arc_cache *cache);

/* Give back the pieces, and fail for good. */
void abandon_cache(arc_cache *cache);

/* Forget every arc; those that were looked up before are void. */
void clear_cache(arc_cache *cache);

road add_road(arc_cache *cache, int i, int j);

/* The piece of a single departure that breaks delay; false if there is none. It is not kept. */
bool find_delayed_trip(arc_cache *cache, int i, int j, trip_delay delay, piece *found);

static inline size_t cache_bytes(const arc_cache *cache) {
    return cache->capacity * sizeof(cache_entry) + LIST_BYTES(cache->net.pieces) +
           cache->builder.held;
}

static inline uint32_t key_of(int i, int j) {
    return (uint32_t)i << 16 | (uint32_t)j; /* no arc leads from 0 to 0 */
}

static inline cache_entry *entry_for(const arc_cache *cache, uint32_t key) {
    size_t slot = (size_t)(key * 0x9e3779b97f4a7c15u >> 32) & (cache->capacity - 1);
    while (cache->entries[slot].key && cache->entries[slot].key != key)
        slot = (slot + 1) & (cache->capacity - 1);
    return &cache->entries[slot];
}

static inline road road_between(arc_cache *cache, int i, int j) {
    const cache_entry *entry = entry_for(cache, key_of(i, j));
    return entry->key ? entry->found : add_road(cache, i, j);
}

/* The first piece of a road that has not ended by `time`, or else its last. It has one. */
static inline const piece *piece_for(const arc_cache *cache, road *way, double time) {
    const piece *first = cache->net.pieces.at + way->first, *p = first + way->hint;
    if (time >= p->from && time <= p->to)
        return p;
    const double last = way->count - 1;
    p = first + (size_t)clamp(way->hint + 0.5 + (time - p->from) * way->pieces_per_time, 0, last);
    time -= cache->net.tolerance;
    while (p > first && p[-1].to >= time)
        p--;
    while (p < first + way->count - 1 && p->to < time)
        p++;
    way->hint = (uint32_t)(p - first);
    return p;
}

#endif
