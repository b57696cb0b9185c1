#include "support/support.h"

static const double SECONDS_BETWEEN_REQUESTS = 0.05;
enum { LEAST_BYTES_BETWEEN_TRIMS = 1 << 20 };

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

void free_all(void *const *blocks, size_t count) {
    for (size_t k = 0; k < count; k++)
        free(blocks[k]);
}

watch start_watch(const tdtsp_limits *limits) {
    double now = seconds_now();
    return (watch){limits, now + limits->seconds, now + SECONDS_BETWEEN_REQUESTS, 0};
}

tdtsp_status shared_status(const shared_watch *shared) {
    return (tdtsp_status)read_shared(&shared->status);
}

static bool has_failed(void *shared) {
    return shared_status(shared) != TDTSP_OK;
}

void report_status(shared_watch *shared, tdtsp_status status) {
    if (status != TDTSP_OK && !has_failed(shared))
        write_shared(&shared->status, status);
}

void share_watch(shared_watch *shared, const watch *callers) {
    shared->deadline = callers->deadline;
    shared->limits =
        (tdtsp_limits){.bytes = SIZE_MAX, .stop_requested = has_failed, .context = shared};
}

watch helpers_watch(const shared_watch *shared) {
    return (watch){.limits = &shared->limits, .deadline = shared->deadline};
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
    if (bytes > limits->bytes)
        return TDTSP_NO_MEMORY;
    /* Growing lists leave their old blocks behind, which nobody counts. */
    if (bytes > timer->trimmed_at + limits->bytes / 8 + LEAST_BYTES_BETWEEN_TRIMS) {
        timer->trimmed_at = bytes;
        return_freed_memory();
    }
    return TDTSP_OK;
}
