#include "base/arena.h"

#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

/* Under AddressSanitizer, unused bytes are poisoned and allocations kept apart, so that it sees overruns. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define V3D_ASAN 1
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(V3D_ASAN)
#include <sanitizer/asan_interface.h>
#define POISON ASAN_POISON_MEMORY_REGION
#define UNPOISON ASAN_UNPOISON_MEMORY_REGION
enum { GUARD = 16 };
#else
#define POISON(memory, size) ((void)0)
#define UNPOISON(memory, size) ((void)0)
enum { GUARD = 0 };
#endif

enum { ALIGNMENT = 16, FIRST_BLOCK = 4096, LARGEST_BLOCK = 1 << 20, MOST_SPARE = 8 << 20 };
enum { VAST_ARENA = 16 << 20, VAST_BLOCK = 8 << 20, HUGE_PAGE = 2 << 20 };

struct v3d_block {
    v3d_block *previous;
    size_t size, before; /* the latter is that of all earlier blocks */
    _Alignas(ALIGNMENT) char bytes[];
};

void *v3d_allocate(const v3d_allocator *allocator, size_t size)
{
    return allocator->allocate ? allocator->allocate(allocator->data, size) : malloc(size);
}

void v3d_release(const v3d_allocator *allocator, void *memory)
{
    if (!allocator->allocate)
        free(memory);
    else if (memory)
        allocator->release(allocator->data, memory);
}

void v3d_ask_for_huge_pages(void *memory, size_t size)
{
    enum { PAGE = 4096 };
    size_t before = (uintptr_t)memory % PAGE;
#ifdef MADV_HUGEPAGE
    if (size >= HUGE_PAGE)
        madvise((char *)memory - before, size + before, MADV_HUGEPAGE);
#else
    (void)before, (void)size;
#endif
}

static v3d_status run_until_escape(jmp_buf *escape, void (*work)(void *data), void *data)
{
    switch (setjmp(*escape)) {
    case V3D_OK:
        work(data);
        return V3D_OK;
    case V3D_INTERRUPTED:
        return V3D_INTERRUPTED;
    case V3D_BAD_ARGUMENT:
        return V3D_BAD_ARGUMENT;
    default:
        return V3D_OUT_OF_MEMORY;
    }
}

v3d_status v3d_arena_try(v3d_arena *arena, v3d_arena *other, void (*work)(void *data), void *data)
{
    if (!other)
        other = arena;
    jmp_buf escape, *outer = arena->escape, *other_outer = other->escape;
    arena->escape = other->escape = &escape;
    v3d_status status = run_until_escape(&escape, work, data);
    arena->escape = outer;
    other->escape = other_outer;
    return status;
}

void v3d_arena_abandon(v3d_arena *arena, v3d_status status)
{
    longjmp(*arena->escape, (int)status);
}

static v3d_block *take_spare(v3d_arena *arena, size_t size)
{
    for (v3d_block **link = &arena->spare; *link; link = &(*link)->previous) {
        v3d_block *block = *link;
        if (block->size >= size) {
            *link = block->previous;
            arena->spare_size -= block->size;
            return block;
        }
    }
    return NULL;
}

/* A large one is made of whole huge pages. */
static v3d_block *new_block(v3d_arena *arena, size_t size)
{
    v3d_block *block = NULL;
#ifdef MADV_HUGEPAGE
    if (size > LARGEST_BLOCK && !arena->allocator.allocate) {
        size_t whole = (sizeof *block + size + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
        size = whole - sizeof *block;
        if ((block = aligned_alloc(HUGE_PAGE, whole)))
            v3d_ask_for_huge_pages(block, whole);
    }
#endif
    if (!block && !(block = v3d_allocate(&arena->allocator, sizeof *block + size)))
        v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
    block->size = size;
    POISON(block->bytes, size);
    return block;
}

static __attribute__((noinline)) void add_block(v3d_arena *arena, size_t needed)
{
    size_t before = arena->block ? arena->block->before + arena->block->size : 0;
    v3d_block *block = take_spare(arena, needed);
    if (!block) {
        size_t size = !arena->block ? FIRST_BLOCK : arena->size < LARGEST_BLOCK / 4 ? arena->size * 4 : LARGEST_BLOCK;
        size = before > VAST_ARENA ? VAST_BLOCK - sizeof *block : size;
        block = new_block(arena, size < needed ? needed : size);
    }
    block->previous = arena->block;
    block->before = before;
    arena->block = block;
    arena->used = 0;
    arena->size = block->size;
}

void *v3d_arena_allocate(v3d_arena *arena, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
    size_t padded = (bytes + GUARD + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    if (!arena->block || padded > arena->size - arena->used)
        add_block(arena, padded);
    char *memory = arena->block->bytes + arena->used;
    arena->used += padded;
    UNPOISON(memory, bytes);
    return memory;
}

void *v3d_arena_zeroed(v3d_arena *arena, size_t count, size_t size)
{
    return memset(v3d_arena_allocate(arena, count, size), 0, count * size);
}

void *v3d_arena_copy(v3d_arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = v3d_arena_allocate(arena, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

char *v3d_arena_string(v3d_arena *arena, const char *text, size_t length)
{
    char *copy = v3d_arena_allocate(arena, length + 1, 1);
    if (length)
        memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

void *v3d_arena_grow(v3d_arena *arena, void *items, size_t count, size_t *capacity, size_t wanted, size_t size)
{
    size_t room = *capacity ? 2 * *capacity : 4;
    if (room < wanted)
        room = wanted;
    void *moved = v3d_arena_allocate(arena, room, size);
    *capacity = room;
    return count ? memcpy(moved, items, count * size) : moved;
}

static void free_block(v3d_arena *arena, v3d_block *block)
{
    UNPOISON(block->bytes, block->size);
    v3d_release(&arena->allocator, block);
}

static void retire_block(v3d_arena *arena)
{
    v3d_block *block = arena->block;
    arena->block = block->previous;
    arena->used = arena->size = arena->block ? arena->block->size : 0;
    if (arena->spare_size + block->size > MOST_SPARE) {
        free_block(arena, block);
        return;
    }
    POISON(block->bytes, block->size);
    block->previous = arena->spare;
    arena->spare = block;
    arena->spare_size += block->size;
}

void v3d_arena_rewind(v3d_arena *arena, v3d_mark mark)
{
    while (arena->block && arena->block != mark.block)
        retire_block(arena);
    if (arena->block)
        POISON(arena->block->bytes + mark.used, arena->used - mark.used);
    arena->used = mark.used;
}

void v3d_arena_clear(v3d_arena *arena)
{
    v3d_arena_rewind(arena, (v3d_mark){0});
}

void v3d_arena_free(v3d_arena *arena)
{
    v3d_arena_clear(arena);
    while (arena->spare)
        free_block(arena, take_spare(arena, 0));
}
