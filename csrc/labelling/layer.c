#include "labelling/layer.h"

/* Where waiting is not allowed, labels can multiply without end. The beam allows each this many
 * segments on average. */
enum { SEGMENTS_PER_STATE = 48 };

/* The value that would stand at `position` if they were sorted (Hoare's FIND). */
static double select_value(double *values, size_t count, size_t position) {
    ptrdiff_t low = 0, high = (ptrdiff_t)count - 1, wanted = (ptrdiff_t)position;
    while (low < high) {
        const double pivot = values[wanted];
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (values[right] > pivot)
                right--;
            if (left <= right) {
                double swapped = values[left];
                values[left++] = values[right];
                values[right--] = swapped;
            }
        }
        if (right < wanted)
            low = left;
        if (left > wanted)
            high = right;
    }
    return values[position];
}

/* Lets through what is below a threshold, and as many ties as there is room for. */
typedef struct {
    double threshold;
    size_t ties;
} filter;

static filter filter_for(double *values, size_t count, size_t room) {
    filter made = {select_value(values, count, room), 0};
    for (size_t k = 0; k < room; k++)
        made.ties += values[k] == made.threshold;
    return made;
}

static bool passes(filter *through, double value) {
    if (value != through->threshold)
        return value < through->threshold;
    return through->ties > 0 && through->ties--;
}

static void sift(child_buffer *own, filter *ranks, filter *bounds) {
    size_t children = 0, kept = 0;
    const segment *next = own->store.at;
    for (size_t k = 0; k < own->children.count; k++) {
        child made = own->children.at[k];
        const segment *first = next;
        next += made.count;
        if (!passes(ranks, made.rank)) {
            own->dropped = lesser(own->dropped, made.bound);
            continue;
        }
        made.count = 0;
        for (const segment *s = first; s < next; s++)
            if (s == first || passes(bounds, s->bound))
                own->store.at[kept + made.count++] = *s;
            else
                own->dropped = lesser(own->dropped, s->bound);
        kept += made.count;
        own->children.at[children++] = made;
    }
    own->children.count = children;
    own->store.count = kept;
}

/* Sift by the children's ranks, or by their segments' bounds, if there are more than `room`. */
static bool sift_all(child_buffer *buffers, int count, bool by_rank, size_t room,
                     double *threshold) {
    size_t total = 0;
    for (child_buffer *own = buffers; own < buffers + count; own++)
        total += by_rank ? own->children.count : own->store.count;
    if (total <= room)
        return true;
    double *values = allocate(total, sizeof(double)), *next = values;
    if (!values)
        return false;
    for (child_buffer *own = buffers; own < buffers + count; own++)
        for (size_t k = 0; k < (by_rank ? own->children.count : own->store.count); k++)
            *next++ = by_rank ? own->children.at[k].rank : own->store.at[k].bound;
    filter narrow = filter_for(values, total, room), open = {INFINITY, SIZE_MAX};
    free(values);
    for (child_buffer *own = buffers; own < buffers + count; own++)
        sift(own, by_rank ? &narrow : &open, by_rank ? &open : &narrow);
    *threshold = lesser(*threshold, narrow.threshold);
    return true;
}

bool keep_best(child_buffer *buffers, int count, size_t width, double *threshold) {
    double unused = INFINITY;
    return sift_all(buffers, count, true, width, threshold) &&
           sift_all(buffers, count, false, width * SEGMENTS_PER_STATE, &unused);
}

/* Replace each child's set by its own in the next layer, whose `ends` count their states. */
static bool number_sets(const layer *parents, child_buffer *buffers, int count, size_t total,
                        const key_layout *keys, layer *next) {
    const int words = keys->words;
    const size_t size = hash_table_size(total), bytes = (size_t)words * sizeof(word);
    uint32_t *table = allocate(size, sizeof(uint32_t)); /* one past a set's index, or 0 */
    if (!table)
        return false;
    for (child_buffer *own = buffers; own < buffers + count; own++)
        for (size_t k = 0, first = 0; k < own->children.count;
             first += own->children.at[k++].count) {
            child *made = &own->children.at[k];
            word *set = next->sets.at + next->ends.count * (size_t)words;
            memcpy(set, set_of(parents, made->set, words), bytes);
            advance_key(keys, set, made->node, made->taken, own->store.at[first].from);
            size_t slot = hash_of(set, words) & (size - 1);
            while (table[slot] && !is_same_set(set, set_of(next, table[slot] - 1, words), words))
                slot = (slot + 1) & (size - 1);
            if (!table[slot]) {
                next->ends.at[next->ends.count++] = 0;
                table[slot] = (uint32_t)next->ends.count;
            }
            made->set = table[slot] - 1;
            next->ends.at[made->set]++;
        }
    free(table);
    return true;
}

bool gather(const layer *parents, child_buffer *buffers, int count, const key_layout *keys,
            path_nodes *trails, layer *next) {
    size_t total = 0, parts = 0;
    for (child_buffer *own = buffers; own < buffers + count; own++) {
        total += own->children.count;
        parts += own->store.count;
    }
    next->ends.count = next->store.count = 0;
    if (trails->count + parts >= UINT32_MAX || !RESERVE(next->sets, total * (size_t)keys->words) ||
        !RESERVE(next->ends, total) || !RESERVE(next->states, total) ||
        !RESERVE(next->store, parts) || !RESERVE(*trails, trails->count + parts) ||
        !number_sets(parents, buffers, count, total, keys, next))
        return false;
    next->states.count = total;
    uint32_t start = 0;
    for (size_t set = 0; set < next->ends.count; set++) { /* filling moves each to its end */
        uint32_t members = next->ends.at[set];
        next->ends.at[set] = start;
        start += members;
    }
    for (child_buffer *own = buffers; own < buffers + count; own++) {
        const segment *s = own->store.at;
        for (size_t k = 0; k < own->children.count; k++) {
            const child *made = &own->children.at[k];
            next->states.at[next->ends.at[made->set]++] = (state){
                made->node, made->count, next->store.count, least_of((label){s, made->count})};
            for (uint32_t part = 0; part < made->count; part++, s++) {
                if (part == 0 || s->trail != s[-1].trail)
                    trails->at[trails->count++] = (path_node){s->trail, made->node};
                segment *placed = &next->store.at[next->store.count++];
                *placed = *s;
                placed->trail = (uint32_t)(trails->count - 1);
            }
        }
    }
    return true;
}

size_t layer_bytes(const layer *of) {
    return LIST_BYTES(of->sets) + LIST_BYTES(of->ends) + LIST_BYTES(of->states) +
           LIST_BYTES(of->store);
}

size_t buffer_bytes(const child_buffer *of) {
    return LIST_BYTES(of->children) + LIST_BYTES(of->store);
}

void free_layer(layer *of) {
    FREE_ALL(of->sets.at, of->ends.at, of->states.at, of->store.at);
}
