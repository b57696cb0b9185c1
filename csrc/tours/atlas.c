#include "tours/atlas.h"

enum { FIRST_CAPACITY = 256, STEPS_PER_ARC = 30, STEPS_PER_PIECE = 12 };
enum { STEPS_BETWEEN_CHECKS = 1 << 17 };

tdtsp_status open_atlas(atlas *roads, const tdtsp_problem *problem, watch *timer) {
    *roads = (atlas){.entries = allocate(FIRST_CAPACITY, sizeof(atlas_entry)),
                     .capacity = FIRST_CAPACITY};
    TRY(open_compiler(&roads->builder, problem, &roads->net, timer));
    return roads->entries && RESERVE(roads->net.pieces, 1) ? TDTSP_OK : TDTSP_NO_MEMORY;
}

void close_atlas(atlas *roads) {
    close_compiler(&roads->builder);
    FREE_ALL(roads->entries, roads->net.pieces.at);
}

void limit_atlas(atlas *roads, watch *timer) {
    roads->timer = roads->builder.timer = timer;
    roads->next_check = roads->steps + STEPS_BETWEEN_CHECKS;
    roads->halted = false;
}

bool check_atlas(atlas *roads) {
    roads->halted = roads->halted || check_watch(roads->timer, 0) != TDTSP_OK;
    const bool goes_on = !roads->halted && !roads->failed;
    roads->next_check = goes_on ? roads->steps + STEPS_BETWEEN_CHECKS : 0;
    return goes_on;
}

bool forgive_overflow(atlas *roads) {
    if (roads->builder.halted != TDTSP_NO_MEMORY)
        return false;
    roads->builder.halted = TDTSP_OK;
    roads->failed = false;
    return true;
}

void abandon_atlas(atlas *roads) {
    roads->failed = true;
    roads->builder.halted = TDTSP_OK;
    clear_atlas(roads);
    free(roads->net.pieces.at);
    roads->net.pieces.at = NULL;
    roads->net.pieces.capacity = 0;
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
    if (roads->failed) {
        roads->next_check = 0;
        return (road){0};
    }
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

bool find_delayed_trip(atlas *roads, int i, int j, trip_delay delay, piece *found) {
    const size_t kept = roads->net.pieces.count;
    arc made = {0};
    delay.to = greater(delay.to, delay.from);
    roads->failed =
        roads->failed || compile_delayed_arc(&roads->builder, i, j, delay, &made) != TDTSP_OK;
    const bool is_found = !roads->failed && made.count;
    if (is_found)
        *found = roads->net.pieces.at[kept];
    roads->net.pieces.count = kept;
    roads->steps += STEPS_PER_PIECE;
    return is_found;
}
