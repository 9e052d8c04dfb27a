/*
 * The few small things that live outside any arena: the parts of a job, paths, and lists of names. Their number does
 * not grow with the geometry, so a lack of memory here ends the process, as it does in GDAL. All of it is for free.
 */
#ifndef V3D_BASE_HEAP_H
#define V3D_BASE_HEAP_H

#include "base/arena.h"

__attribute__((returns_nonnull)) void *v3d_heap_zeroed(size_t count, size_t size);
__attribute__((returns_nonnull)) void *v3d_heap_resize(void *items, size_t count, size_t size);
__attribute__((returns_nonnull)) char *v3d_heap_text(const char *text);

/* A list of copied strings. All zeros is empty. Otherwise `items` ends with NULL, so GDAL can read it as its own lists.
 */
typedef struct v3d_strings {
    char **items;
    size_t count;
} v3d_strings;

/* Returns the copy, which stays where it is as the list grows. */
char *v3d_strings_add(v3d_strings *list, const char *text);

/* From a list that ends with NULL, or from NULL. */
void v3d_strings_add_all(v3d_strings *list, const char *const *texts);

bool v3d_strings_have(const v3d_strings *list, const char *text);

/* What follows the first "NAME=" in the list, with the name in any case; NULL if there is none. */
const char *v3d_strings_value(const v3d_strings *list, const char *name);

void v3d_strings_sort(v3d_strings *list);

/* Keeps the first `count`. */
void v3d_strings_cut(v3d_strings *list, size_t count);
void v3d_strings_free(v3d_strings *list);

/* Moves them into the arena, as a list that ends with NULL. */
const char **v3d_strings_keep(v3d_arena *arena, v3d_strings *list);

static inline const char *const *v3d_strings_view(const v3d_strings *list)
{
    return (const char *const *)list->items;
}

#endif
