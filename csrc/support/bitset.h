/* Sets of nodes, as many words wide as the network needs. */
#ifndef TDTSP_BITSET_H
#define TDTSP_BITSET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#ifdef _MSC_VER
#include <intrin.h>
#endif

typedef uint64_t word;
enum { WORD_SHIFT = 6, WORD_BITS = 1 << WORD_SHIFT, PLACE_IN_WORD = WORD_BITS - 1 };

static inline int words_for(int members) {
    return (members + WORD_BITS - 1) / WORD_BITS;
}

static inline bool contains(const word *set, int member) {
    return set[member >> WORD_SHIFT] >> (member & PLACE_IN_WORD) & 1;
}

static inline void insert(word *set, int member) {
    set[member >> WORD_SHIFT] |= (word)1 << (member & PLACE_IN_WORD);
}

static inline void erase(word *set, int member) {
    set[member >> WORD_SHIFT] &= ~((word)1 << (member & PLACE_IN_WORD));
}

static inline bool is_subset(const word *part, const word *whole, int words) {
    for (int w = 0; w < words; w++)
        if (part[w] & ~whole[w])
            return false;
    return true;
}

static inline bool is_same_set(const word *a, const word *b, int words) {
    for (int w = 0; w < words; w++)
        if (a[w] != b[w])
            return false;
    return true;
}

static inline bool intersects(const word *a, const word *b, int words) {
    for (int w = 0; w < words; w++)
        if (a[w] & b[w])
            return true;
    return false;
}

/* Whether some member of `among` is in both sets. */
static inline bool meet_among(const word *a, const word *b, const word *among, int words) {
    for (int w = 0; w < words; w++)
        if (a[w] & b[w] & among[w])
            return true;
    return false;
}

/* Of so many sets, end to end, give those that hold `via` the members of its set. */
static inline void close_through(word *sets, int count, int via) {
    const size_t words = (size_t)words_for(count);
    for (word *set = sets; set < sets + (size_t)count * words; set += words)
        for (size_t w = contains(set, via) ? 0 : words; w < words; w++)
            set[w] |= sets[(size_t)via * words + w];
}

/* Give each of so many sets, end to end, the members of its members' sets (Warshall, 1962). Only
 * the members of `through` pass theirs on, unless that is NULL. */
static inline void close_transitively(word *sets, int count, const word *through) {
    for (int via = 0; via < count; via++)
        if (!through || contains(through, via))
            close_through(sets, count, via);
}

/* The position of the lowest bit of a word that is not zero. */
static inline int lowest_bit(word bits) {
#ifdef _MSC_VER
    unsigned long position;
    _BitScanForward64(&position, bits);
    return (int)position;
#else
    return __builtin_ctzll(bits);
#endif
}

/* A loop over the members of a set, from the least. It cannot be left by `break`. */
#define FOR_EACH_MEMBER(member, set, words)                                                        \
    for (word at_ = 0, left_; at_ < (word)(words); at_++)                                          \
        for (left_ = (set)[at_]; left_; left_ &= left_ - 1)                                        \
            for (int member = (int)at_ * WORD_BITS + lowest_bit(left_), once_ = 1; once_; once_ = 0)

#endif
