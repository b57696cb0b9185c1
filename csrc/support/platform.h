/* All that differs between operating systems: the clock, pages, threads and atomic counters. */
#ifndef TDTSP_PLATFORM_H
#define TDTSP_PLATFORM_H

#include <stddef.h>
#include <stdint.h>

enum { MOST_THREADS = 256, CACHE_LINE = 64 };

/* On a clock that never goes back. */
double seconds_now(void);

/* Give the system the memory that has been freed, where the allocator would keep it. */
void return_freed_memory(void);

/* Run job(context, 0) on this thread and the other indices beside it, then wait for all.
 * Jobs that get no thread run afterwards, so they must not wait for each other. */
void run_in_parallel(void (*job)(void *context, int index), void *context, int count);

/* Run job(context, index, count) on `count` threads at once, this one among them: as many as are
 * wanted, or as can be had. These jobs may wait for each other. */
void run_together(void (*job)(void *context, int index, int count), void *context, int wanted);

/* A hint that all of a large, fresh block will be written soon. The block may be NULL. */
void prefer_large_pages(void *block, size_t bytes);

/* A hint that the address will soon be used, so that several waits for memory overlap. */
static inline void prefetch(const void *address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
    __asm__ volatile(""); /* or GCC drops the calls of a function that does nothing else */
#else
    (void)address;
#endif
}

/* Let another thread have the core. */
void yield_core(void);

/* A number that threads share. Whoever reads a value sees all that was written before it. */
typedef struct {
    volatile int32_t value;
} shared_number;

int32_t read_shared(const shared_number *number);
void write_shared(shared_number *number, int32_t value);

/* Add to the number, and return what it was. */
int32_t add_to_shared(shared_number *number, int32_t amount);

#endif
