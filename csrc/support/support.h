/* Memory, limits and small arithmetic that the whole kernel shares. */
#ifndef TDTSP_SUPPORT_H
#define TDTSP_SUPPORT_H

#include "support/platform.h"
#include "tdtsp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Zeroed memory, or NULL. Release it with free. */
void *allocate(size_t count, size_t size);

/* Free each of the blocks given. */
#define FREE_ALL(...)                                                                              \
    free_all((void *[]){__VA_ARGS__}, sizeof((void *[]){__VA_ARGS__}) / sizeof(void *))
void free_all(void *const *blocks, size_t count);

/* The block grown to hold `needed` items; on failure the block as it was, capacity unchanged. */
void *grown(void *block, size_t *capacity, size_t needed, size_t size);

/* A growable array; zero is empty. RESERVE and APPEND are false when memory runs out. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, capacity;                                                                    \
    }
#define RESERVE(list, needed)                                                                      \
    ((needed) <= (list).capacity ||                                                                \
     ((list).at = grown((list).at, &(list).capacity, (needed), sizeof *(list).at),                 \
      (needed) <= (list).capacity))
#define APPEND(list, item)                                                                         \
    (RESERVE(list, (list).count + 1) && ((list).at[(list).count++] = (item), true))
#define LIST_BYTES(list) ((list).capacity * sizeof *(list).at)

/* Return from the caller unless the call succeeds. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        tdtsp_status tried = (call);                                                               \
        if (tried != TDTSP_OK)                                                                     \
            return tried;                                                                          \
    } while (0)

/* The work of handling one piece, segment or edge. */
static const double WORK_PER_STEP = 1e-8;

/* The limits of one call, with its clock started. */
typedef struct {
    const tdtsp_limits *limits;
    double deadline, next_request;
    size_t trimmed_at; /* the bytes held when freed memory was last returned */
} watch;

watch start_watch(const tdtsp_limits *limits);

/* TDTSP_OK while the call may go on holding `bytes`. Only the calling thread may watch its
 * `limits`, whose `stop_requested` calls back. */
tdtsp_status check_watch(watch *timer, size_t bytes);

/* What the threads of one job share: the caller's deadline, and the first failure of any. */
typedef struct {
    shared_number status; /* a tdtsp_status */
    tdtsp_limits limits;
    double deadline;
} shared_watch;

/* Before each job. A failure of an earlier one stays. */
void share_watch(shared_watch *shared, const watch *callers);

/* For a thread other than the caller's. It stops at the deadline, or once a thread has failed. */
watch helpers_watch(const shared_watch *shared);

void report_status(shared_watch *shared, tdtsp_status status);
tdtsp_status shared_status(const shared_watch *shared);

static inline int threads_of(const tdtsp_limits *limits) {
    return limits->threads < 1              ? 1
           : limits->threads > MOST_THREADS ? MOST_THREADS
                                            : limits->threads;
}

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline int lesser_int(int a, int b) {
    return a < b ? a : b;
}

static inline int greater_int(int a, int b) {
    return a > b ? a : b;
}

static inline double clamp(double value, double low, double high) {
    return lesser(greater(value, low), high);
}

/* How many of the sorted values are at most `limit`. */
static inline size_t count_up_to(const double *sorted, size_t count, double limit) {
    size_t low = 0;
    while (low < count) {
        size_t middle = (low + count) / 2;
        if (sorted[middle] <= limit)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* A power of two that leaves half of it free. */
static inline size_t hash_table_size(size_t entries) {
    size_t size = 4;
    while (size < 2 * entries)
        size *= 2;
    return size;
}

/* SplitMix64 (Steele, Lea and Flood, 2014). */
static inline uint64_t next_random(uint64_t *state) {
    uint64_t mixed = *state += 0x9e3779b97f4a7c15u;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9u;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebu;
    return mixed ^ (mixed >> 31);
}

static inline int random_below(uint64_t *state, int limit) {
    return (int)((next_random(state) >> 32) * (uint64_t)limit >> 32);
}

/* Above 0, and up to 1. */
static inline double random_share(uint64_t *state) {
    return (double)((next_random(state) >> 11) + 1) * 0x1p-53;
}

#endif
