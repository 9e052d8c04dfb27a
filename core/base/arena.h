/*
 * Region allocation. Memory is released in bulk, so code that works in an arena can be abandoned at any point without
 * a leak. That is how a failed allocation or an interrupt ends a job: it jumps back to v3d_arena_try.
 */
#ifndef V3D_BASE_ARENA_H
#define V3D_BASE_ARENA_H

#include "base/invariant.h"
#include "valid3d.h"

#include <setjmp.h>

typedef struct v3d_block v3d_block;

/* All zeros is an empty arena that uses malloc. */
typedef struct v3d_arena {
    v3d_allocator allocator;
    v3d_block *block;  /* the newest in use */
    size_t used, size; /* of that block */
    v3d_block *spare;
    size_t spare_size;
    jmp_buf *escape;
} v3d_arena;

typedef struct v3d_mark {
    v3d_block *block;
    size_t used;
} v3d_mark;

/* Runs `work`, which may allocate from both arenas. `other` may be NULL. Calls may nest. */
v3d_status v3d_arena_try(v3d_arena *arena, v3d_arena *other, void (*work)(void *data), void *data);

/* Ends the innermost v3d_arena_try with `status`. */
__attribute__((noreturn)) void v3d_arena_abandon(v3d_arena *arena, v3d_status status);

__attribute__((returns_nonnull)) void *v3d_arena_allocate(v3d_arena *arena, size_t count, size_t size);
__attribute__((returns_nonnull)) void *v3d_arena_zeroed(v3d_arena *arena, size_t count, size_t size);
__attribute__((returns_nonnull)) void *v3d_arena_copy(v3d_arena *arena, const void *items, size_t count, size_t size);
char *v3d_arena_string(v3d_arena *arena, const char *text, size_t length);

/* Moves `count` items to where there is room for `wanted`, and updates *capacity. */
__attribute__((returns_nonnull)) void *v3d_arena_grow(v3d_arena *arena, void *items, size_t count, size_t *capacity,
                                                      size_t wanted, size_t size);

static inline v3d_mark v3d_arena_mark(const v3d_arena *arena)
{
    v3d_mark mark = {arena->block, arena->used};
    return mark;
}

/* Releases all that was allocated since the mark. */
void v3d_arena_rewind(v3d_arena *arena, v3d_mark mark);

/* Releases everything, but keeps a few megabytes for reuse. */
void v3d_arena_clear(v3d_arena *arena);
void v3d_arena_free(v3d_arena *arena);

/* Memory outside any arena; NULL on failure. An allocator of all zeros is malloc. */
void *v3d_allocate(const v3d_allocator *allocator, size_t size);
void v3d_release(const v3d_allocator *allocator, void *memory);

/* A hint for a large block from malloc, which then takes far fewer page errors to fill. */
void v3d_ask_for_huge_pages(void *memory, size_t size);

#define V3D_NEW(arena, type, count) ((type *)v3d_arena_allocate(arena, count, sizeof(type)))
#define V3D_ZEROED(arena, type, count) ((type *)v3d_arena_zeroed(arena, count, sizeof(type)))
#define V3D_COUNT(array) (sizeof(array) / sizeof *(array))
#define V3D_MIN(a, b) ((a) < (b) ? (a) : (b))
#define V3D_MAX(a, b) ((a) < (b) ? (b) : (a))

/* A growing array in an arena. All zeros is an empty list. */
#define V3D_LIST(type)          \
    struct {                    \
        type *items;            \
        size_t count, capacity; \
    }

#define V3D_RESERVE(arena, list, extra)                                                                                \
    ((list).count + (extra) > (list).capacity ? (void)((list).items = (__typeof__((list).items))v3d_arena_grow(        \
                                                           arena, (list).items, (list).count, &(list).capacity,        \
                                                           (list).count + (extra), sizeof(__typeof__(*(list).items)))) \
                                              : (void)0)

/* The new last item, to be assigned. */
#define V3D_PUSH(arena, list) (*(V3D_RESERVE(arena, list, 1), &(list).items[(list).count++]))
#define V3D_LAST(list) ((list).items[(list).count - 1])

typedef V3D_LIST(uint32_t) v3d_indices;

#define V3D_NONE UINT32_MAX

#endif
