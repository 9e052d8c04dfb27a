#include "base/heap.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

static void *insist_on(void *memory)
{
    if (!memory) {
        fputs("valid3d: there is not enough memory\n", stderr);
        abort();
    }
    return memory;
}

/* These two ask for one item more, since a request for none may give NULL. */
void *v3d_heap_zeroed(size_t count, size_t size)
{
    return insist_on(calloc(count + 1, size));
}

void *v3d_heap_resize(void *items, size_t count, size_t size)
{
    return insist_on(count < SIZE_MAX / size ? realloc(items, (count + 1) * size) : NULL);
}

char *v3d_heap_text(const char *text)
{
    return insist_on(strdup(text));
}

char *v3d_strings_add(v3d_strings *list, const char *text)
{
    char *copy = v3d_heap_text(text);
    list->items = v3d_heap_resize(list->items, list->count + 2, sizeof *list->items);
    list->items[list->count++] = copy;
    list->items[list->count] = NULL;
    return copy;
}

void v3d_strings_add_all(v3d_strings *list, const char *const *texts)
{
    for (; texts && *texts; texts++)
        v3d_strings_add(list, *texts);
}

bool v3d_strings_have(const v3d_strings *list, const char *text)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], text) == 0)
            return true;
    return false;
}

const char *v3d_strings_value(const v3d_strings *list, const char *name)
{
    size_t length = strlen(name);
    for (size_t i = 0; i < list->count; i++)
        if (strncasecmp(list->items[i], name, length) == 0 && list->items[i][length] == '=')
            return list->items[i] + length + 1;
    return NULL;
}

static int compare_strings(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void v3d_strings_sort(v3d_strings *list)
{
    if (list->count > 1)
        qsort(list->items, list->count, sizeof *list->items, compare_strings);
}

void v3d_strings_cut(v3d_strings *list, size_t count)
{
    while (list->count > count) {
        free(list->items[--list->count]);
        list->items[list->count] = NULL;
    }
}

void v3d_strings_free(v3d_strings *list)
{
    v3d_strings_cut(list, 0);
    free(list->items);
    list->items = NULL;
}

const char **v3d_strings_keep(v3d_arena *arena, v3d_strings *list)
{
    const char **kept = V3D_ZEROED(arena, const char *, list->count + 1);
    for (size_t i = 0; i < list->count; i++)
        kept[i] = v3d_format(arena, "%s", list->items[i]);
    v3d_strings_free(list);
    return kept;
}
