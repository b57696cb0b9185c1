#define _POSIX_C_SOURCE 200809L

#include "support/support.h"

#include <time.h>
#ifndef _WIN32
#include <pthread.h>
#endif

enum { MOST_THREADS = 256 };
static const double SECONDS_BETWEEN_REQUESTS = 0.05;

#ifdef TDTSP_FAILING_ALLOCATIONS
/* Test builds only: the allocation that counts this down to zero fails. */
__attribute__((visibility("default"))) _Atomic long tdtsp_allocations_left;

static bool allocation_fails(void) {
    return --tdtsp_allocations_left == 0;
}
#else
static bool allocation_fails(void) {
    return false;
}
#endif

void *allocate(size_t count, size_t size) {
    return allocation_fails() ? NULL : calloc(count ? count : 1, size);
}

void *grown(void *block, size_t *capacity, size_t needed, size_t size) {
    size_t wanted = *capacity + *capacity / 2 + 16;
    if (wanted < needed)
        wanted = needed;
    void *larger =
        wanted > SIZE_MAX / size || allocation_fails() ? NULL : realloc(block, wanted * size);
    if (!larger)
        return block;
    *capacity = wanted;
    return larger;
}

static double seconds_now(void) {
    struct timespec now;
#ifdef _WIN32
    timespec_get(&now, TIME_UTC);
#else
    clock_gettime(CLOCK_MONOTONIC, &now);
#endif
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

watch start_watch(const tdtsp_limits *limits) {
    double now = seconds_now();
    return (watch){limits, now + limits->seconds, now + SECONDS_BETWEEN_REQUESTS};
}

tdtsp_status check_watch(watch *timer, size_t bytes) {
    const tdtsp_limits *limits = timer->limits;
    double now = seconds_now();
    if (now >= timer->next_request && limits->stop_requested) {
        timer->next_request = now + SECONDS_BETWEEN_REQUESTS;
        if (limits->stop_requested(limits->context))
            timer->deadline = now;
    }
    if (now >= timer->deadline)
        return TDTSP_STOPPED;
    return bytes > limits->bytes ? TDTSP_NO_MEMORY : TDTSP_OK;
}

#ifdef _WIN32
void run_in_parallel(void (*job)(void *context, int index), void *context, int count) {
    for (int index = 0; index < count; index++)
        job(context, index);
}
#else
typedef struct {
    void (*job)(void *context, int index);
    void *context;
    int index;
    pthread_t thread;
} task;

static void *run_task(void *argument) {
    task *own = argument;
    own->job(own->context, own->index);
    return NULL;
}

void run_in_parallel(void (*job)(void *context, int index), void *context, int count) {
    task tasks[MOST_THREADS];
    int started = 1;
    for (; started < count && started < MOST_THREADS; started++) {
        tasks[started] = (task){.job = job, .context = context, .index = started};
        if (pthread_create(&tasks[started].thread, NULL, run_task, &tasks[started]) != 0)
            break;
    }
    job(context, 0);
    for (int index = started; index < count; index++) /* those that got no thread */
        job(context, index);
    for (int index = 1; index < started; index++)
        pthread_join(tasks[index].thread, NULL);
}
#endif
