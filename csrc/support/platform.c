#define _POSIX_C_SOURCE 200809L
#define _DEFAULT_SOURCE /* for madvise */

#include "support/platform.h"

#include <stdbool.h>
#include <stddef.h>

#ifdef _WIN32
#include <process.h>
#include <windows.h>
typedef HANDLE thread;
#else
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <time.h>
typedef pthread_t thread;
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

void return_freed_memory(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

typedef struct {
    void (*job)(void *context, int index);
    void *context;
    int index;
    thread handle;
} task;

#ifdef _WIN32
double seconds_now(void) {
    LARGE_INTEGER ticks, per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    return (double)ticks.QuadPart / (double)per_second.QuadPart;
}

static unsigned __stdcall run_task(void *argument) {
    task *own = argument;
    own->job(own->context, own->index);
    return 0;
}

static bool start_thread(task *own) {
    own->handle = (HANDLE)_beginthreadex(NULL, 0, run_task, own, 0, NULL);
    return own->handle != NULL;
}

static void join_thread(task *own) {
    WaitForSingleObject(own->handle, INFINITE);
    CloseHandle(own->handle);
}

void yield_core(void) {
    SwitchToThread();
}

int32_t read_shared(const shared_number *number) {
    return InterlockedCompareExchange((volatile LONG *)&number->value, 0, 0);
}

void write_shared(shared_number *number, int32_t value) {
    InterlockedExchange((volatile LONG *)&number->value, value);
}

int32_t add_to_shared(shared_number *number, int32_t amount) {
    return InterlockedExchangeAdd((volatile LONG *)&number->value, amount);
}
#else
double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void *run_task(void *argument) {
    task *own = argument;
    own->job(own->context, own->index);
    return NULL;
}

static bool start_thread(task *own) {
    return pthread_create(&own->handle, NULL, run_task, own) == 0;
}

static void join_thread(task *own) {
    pthread_join(own->handle, NULL);
}

void yield_core(void) {
    sched_yield();
}

int32_t read_shared(const shared_number *number) {
    return __atomic_load_n(&number->value, __ATOMIC_ACQUIRE);
}

void write_shared(shared_number *number, int32_t value) {
    __atomic_store_n(&number->value, value, __ATOMIC_RELEASE);
}

int32_t add_to_shared(shared_number *number, int32_t amount) {
    return __atomic_fetch_add(&number->value, amount, __ATOMIC_ACQ_REL);
}
#endif

void prefer_large_pages(void *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t page = 1 << 21, skipped = page - (uintptr_t)block % page;
    if (block && bytes > 2 * page)
        madvise((char *)block + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

/* Start the jobs from index 1 on. Returns the first index that got no thread. */
static int start_tasks(task *tasks, void (*job)(void *context, int index), void *context,
                       int count) {
    int started = 1;
    for (; started < count && started < MOST_THREADS; started++) {
        tasks[started] = (task){.job = job, .context = context, .index = started};
        if (!start_thread(&tasks[started]))
            break;
    }
    return started;
}

static void join_tasks(task *tasks, int started) {
    for (int index = 1; index < started; index++)
        join_thread(&tasks[index]);
}

void run_in_parallel(void (*job)(void *context, int index), void *context, int count) {
    task tasks[MOST_THREADS];
    const int started = start_tasks(tasks, job, context, count);
    job(context, 0);
    for (int index = started; index < count; index++)
        job(context, index);
    join_tasks(tasks, started);
}

typedef struct {
    void (*job)(void *context, int index, int count);
    void *context;
    shared_number count; /* 0 until all threads have been started */
} team;

static void run_in_team(void *context, int index) {
    team *own = context;
    while (read_shared(&own->count) == 0)
        yield_core();
    own->job(own->context, index, read_shared(&own->count));
}

void run_together(void (*job)(void *context, int index, int count), void *context, int wanted) {
    task tasks[MOST_THREADS];
    team all = {job, context, {0}};
    const int started = start_tasks(tasks, run_in_team, &all, wanted);
    write_shared(&all.count, started);
    job(context, 0, started);
    join_tasks(tasks, started);
}
