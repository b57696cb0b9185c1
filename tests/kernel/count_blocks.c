/* Counts the blocks that the kernel holds. sanitize.sh has the linker send the kernel's calls to
 * the allocator here, so that Python's own are left out. */
#include <stddef.h>

__attribute__((visibility("default"))) _Atomic long tdtsp_blocks_held;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

static void *counted(void *block) {
    tdtsp_blocks_held += block != NULL;
    return block;
}

void *__wrap_malloc(size_t size) {
    return counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return counted(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size) {
    void *moved = __real_realloc(block, size);
    return block ? moved : counted(moved);
}

void __wrap_free(void *block) {
    tdtsp_blocks_held -= block != NULL;
    __real_free(block);
}
