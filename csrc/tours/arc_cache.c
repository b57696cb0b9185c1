#include "tours/arc_cache.h"

enum { FIRST_CAPACITY = 256, STEPS_PER_ARC = 30, STEPS_PER_PIECE = 12 };
enum { STEPS_BETWEEN_CHECKS = 1 << 17 };

tdtsp_status open_cache(arc_cache *cache, const tdtsp_problem *problem, watch *timer) {
    *cache = (arc_cache){.entries = allocate(FIRST_CAPACITY, sizeof(cache_entry)),
                         .capacity = FIRST_CAPACITY};
    TRY(open_compiler(&cache->builder, problem, &cache->net, timer));
    return cache->entries && RESERVE(cache->net.pieces, 1) ? TDTSP_OK : TDTSP_NO_MEMORY;
}

void close_cache(arc_cache *cache) {
    close_compiler(&cache->builder);
    FREE_ALL(cache->entries, cache->net.pieces.at);
}

void limit_cache(arc_cache *cache, watch *timer) {
    cache->timer = cache->builder.timer = timer;
    cache->next_check = cache->steps + STEPS_BETWEEN_CHECKS;
    cache->halted = false;
}

bool check_cache(arc_cache *cache) {
    cache->halted = cache->halted || check_watch(cache->timer, 0) != TDTSP_OK;
    const bool goes_on = !cache->halted && !cache->failed;
    cache->next_check = goes_on ? cache->steps + STEPS_BETWEEN_CHECKS : 0;
    return goes_on;
}

bool forgive_overflow(arc_cache *cache) {
    if (cache->builder.halted != TDTSP_NO_MEMORY)
        return false;
    cache->builder.halted = TDTSP_OK;
    cache->failed = false;
    return true;
}

void abandon_cache(arc_cache *cache) {
    cache->failed = true;
    cache->builder.halted = TDTSP_OK;
    clear_cache(cache);
    free(cache->net.pieces.at);
    cache->net.pieces.at = NULL;
    cache->net.pieces.capacity = 0;
}

void clear_cache(arc_cache *cache) {
    memset(cache->entries, 0, cache->capacity * sizeof(cache_entry));
    cache->count = cache->net.pieces.count = 0;
}

static bool make_room(arc_cache *cache) {
    if (2 * cache->count < cache->capacity)
        return true;
    cache_entry *old = cache->entries, *end = old + cache->capacity;
    cache_entry *larger = allocate(2 * cache->capacity, sizeof(cache_entry));
    if (!larger)
        return false;
    cache->entries = larger;
    cache->capacity *= 2;
    for (const cache_entry *entry = old; entry < end; entry++)
        if (entry->key)
            *entry_for(cache, entry->key) = *entry;
    free(old);
    return true;
}

road add_road(arc_cache *cache, int i, int j) {
    arc made;
    cache->failed = cache->failed || !make_room(cache) ||
                    compile_arc(&cache->builder, i, j, &made) != TDTSP_OK ||
                    cache->net.pieces.count > UINT32_MAX;
    if (cache->failed) {
        cache->next_check = 0;
        return (road){0};
    }
    road found = {(uint32_t)made.first, (uint32_t)made.count, 0, 0};
    if (made.count > 1) { /* the last piece often runs on to a distant horizon */
        const double span =
            end_of(&cache->net, &made)[-1].from - begin_of(&cache->net, &made)->from;
        found.pieces_per_time = span > 0 ? (float)lesser((double)(made.count - 1) / span, 1e30) : 0;
    }
    *entry_for(cache, key_of(i, j)) = (cache_entry){key_of(i, j), found};
    cache->count++;
    cache->steps += STEPS_PER_ARC + STEPS_PER_PIECE * made.count;
    return found;
}

bool find_delayed_trip(arc_cache *cache, int i, int j, trip_delay delay, piece *found) {
    const size_t kept = cache->net.pieces.count;
    arc made = {0};
    delay.to = greater(delay.to, delay.from);
    cache->failed =
        cache->failed || compile_delayed_arc(&cache->builder, i, j, delay, &made) != TDTSP_OK;
    const bool is_found = !cache->failed && made.count;
    if (is_found)
        *found = cache->net.pieces.at[kept];
    cache->net.pieces.count = kept;
    cache->steps += STEPS_PER_PIECE;
    return is_found;
}
