#include "tours/atlas.h"

enum { FIRST_CAPACITY = 256, STEPS_PER_ARC = 30, STEPS_PER_PIECE = 12 };

bool open_atlas(atlas *roads, const tdtsp_problem *problem) {
    *roads = (atlas){.entries = allocate(FIRST_CAPACITY, sizeof(atlas_entry)),
                     .capacity = FIRST_CAPACITY};
    return open_compiler(&roads->builder, problem, &roads->net) && roads->entries &&
           RESERVE(roads->net.pieces, 1);
}

void close_atlas(atlas *roads) {
    close_compiler(&roads->builder);
    FREE_ALL(roads->entries, roads->net.pieces.at);
}

void limit_atlas(atlas *roads, double deadline, size_t bytes) {
    roads->limits = (tdtsp_limits){.bytes = bytes};
    roads->timer = (watch){.limits = &roads->limits, .deadline = deadline};
    roads->builder.timer = &roads->timer;
}

void clear_atlas(atlas *roads) {
    memset(roads->entries, 0, roads->capacity * sizeof(atlas_entry));
    roads->count = roads->net.pieces.count = 0;
}

static bool make_room(atlas *roads) {
    if (2 * roads->count < roads->capacity)
        return true;
    atlas_entry *old = roads->entries, *end = old + roads->capacity;
    atlas_entry *larger = allocate(2 * roads->capacity, sizeof(atlas_entry));
    if (!larger)
        return false;
    roads->entries = larger;
    roads->capacity *= 2;
    for (const atlas_entry *entry = old; entry < end; entry++)
        if (entry->key)
            *entry_for(roads, entry->key) = *entry;
    free(old);
    return true;
}

road add_road(atlas *roads, int i, int j) {
    arc made;
    roads->failed = roads->failed || !make_room(roads) ||
                    compile_arc(&roads->builder, i, j, &made) != TDTSP_OK ||
                    roads->net.pieces.count > UINT32_MAX;
    if (roads->failed)
        return (road){0};
    road found = {(uint32_t)made.first, (uint32_t)made.count, 0, 0};
    if (made.count > 1) { /* the last piece often runs on to a distant horizon */
        const double span =
            end_of(&roads->net, &made)[-1].from - begin_of(&roads->net, &made)->from;
        found.pieces_per_time = span > 0 ? (float)lesser((double)(made.count - 1) / span, 1e30) : 0;
    }
    *entry_for(roads, key_of(i, j)) = (atlas_entry){key_of(i, j), found};
    roads->count++;
    roads->steps += STEPS_PER_ARC + STEPS_PER_PIECE * made.count;
    return found;
}
