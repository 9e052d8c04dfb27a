/*
 * GDAL's helpers for memory, text, lists, errors and plain files, for as long as GDAL is not loaded. Native formats
 * need no more, so they start sooner, and work where there is no GDAL. Each keeps the contract of the one that it
 * stands for.
 */
#include "base/system.h"
#include "base/text.h"
#include "input/gdal/bound.h"

enum { TEXTS = 20, LONGEST_TEXT = 8000, MOST_HELD = 8 };

/* ---- Memory and text ---- */

static void *resize(void *memory, size_t size)
{
    memory = realloc(memory, size + 1);
    if (!memory) {
        fputs("valid3d: there is not enough memory\n", stderr);
        abort();
    }
    return memory;
}

static void *allocate(size_t size)
{
    return resize(NULL, size);
}

static void *allocate_zeros(size_t count, size_t size)
{
    return memset(allocate(count * size), 0, count * size);
}

static char *copy_text(const char *text)
{
    text = text ? text : "";
    return memcpy(allocate(strlen(text) + 1), text, strlen(text) + 1);
}

static size_t copy_into(char *to, const char *from, size_t size)
{
    return (size_t)snprintf(to, size, "%s", from);
}

static V3D_PRINTF(1) const char *format(const char *pattern, ...)
{
    static _Thread_local char texts[TEXTS][LONGEST_TEXT];
    static _Thread_local size_t count;
    char *text = texts[count++ % TEXTS];
    va_list arguments;
    va_start(arguments, pattern);
    vsnprintf(text, LONGEST_TEXT, pattern, arguments);
    va_end(arguments);
    return text;
}

static double read_number(const char *text)
{
    double value = 0;
    return v3d_parse_double(text, text + strlen(text), &value) ? value : 0;
}

/* ---- Paths ---- */

static bool is_separator(char c)
{
    return c == '/' || c == '\\';
}

static const char *file_name(const char *path)
{
    const char *name = path + strlen(path);
    while (name > path && !is_separator(name[-1]))
        name--;
    return name;
}

/* Its dot, or the end of the name. */
static const char *find_extension(const char *path)
{
    const char *name = file_name(path), *dot = strrchr(name, '.');
    return dot && dot > name ? dot : name + strlen(name);
}

static const char *extension_of(const char *path)
{
    return find_extension(path) + (*find_extension(path) == '.');
}

static const char *base_name(const char *path)
{
    return format("%.*s", (int)(find_extension(path) - file_name(path)), file_name(path));
}

static const char *folder_of(const char *path)
{
    int length = (int)(file_name(path) - path);
    return length == 0 ? "." : format("%.*s", length - (length > 1), path);
}

static const char *without_last_slash(const char *path)
{
    size_t length = strlen(path);
    return format("%.*s", (int)(length - (length > 0 && is_separator(path[length - 1]))), path);
}

static const char *join_path(const char *folder, const char *name, const char *extension)
{
    bool needs_slash = folder && *folder && !is_separator(folder[strlen(folder) - 1]);
    return format("%s%s%s%s%s", folder ? folder : "", needs_slash ? "/" : "", name, extension && *extension ? "." : "",
                  extension ? extension : "");
}

/* ---- Lists ---- */

static int count_list(CSLConstList list)
{
    int count = 0;
    while (list && list[count])
        count++;
    return count;
}

static char **add_text(char **list, const char *text)
{
    size_t count = (size_t)count_list(list);
    list = resize(list, (count + 2) * sizeof *list);
    list[count] = text ? copy_text(text) : NULL;
    list[count + 1] = NULL;
    return list;
}

static char **add_pair(char **list, const char *name, const char *value)
{
    return add_text(list, format("%s=%s", name, value));
}

static char **copy_list(CSLConstList list)
{
    char **copy = NULL;
    for (; list && *list; list++)
        copy = add_text(copy, *list);
    return copy;
}

static void free_list(char **list)
{
    for (char **text = list; text && *text; text++)
        free(*text);
    free(list);
}

static int find_exactly(CSLConstList list, const char *text)
{
    int index = 0;
    while (list && list[index] && strcmp(list[index], text) != 0)
        index++;
    return list && list[index] ? index : -1;
}

static const char *find_value(CSLConstList list, const char *name)
{
    for (size_t length = strlen(name); list && *list; list++)
        if (EQUALN(*list, name, length) && (*list)[length] == '=')
            return *list + length + 1;
    return NULL;
}

/* ---- Errors and settings. Nothing raises an error yet, so handlers are only held, until GDAL takes them ---- */

static _Thread_local struct {
    struct {
        CPLErrorHandler handler;
        void *data;
    } handlers[MOST_HELD];
    size_t count;
    const char *setting, *value;
} held;

static void push_handler_with(CPLErrorHandler handler, void *data)
{
    if (held.count < MOST_HELD) {
        held.handlers[held.count].handler = handler;
        held.handlers[held.count].data = data;
    }
    held.count++;
}

static void push_handler(CPLErrorHandler handler)
{
    push_handler_with(handler, NULL);
}

static void pop_handler(void)
{
    held.count--;
}

static void keep_quiet(CPLErr level, CPLErrorNum number, const char *message)
{
    (void)level, (void)number, (void)message;
}

static void reset_error(void) {}

static CPLErr last_error(void)
{
    return CE_None;
}

static const char *get_setting(const char *name, const char *otherwise)
{
    return getenv(name) ? getenv(name) : otherwise;
}

/* Valid3D has one at a time, of constant text. */
static void set_setting(const char *name, const char *value)
{
    held.setting = name;
    held.value = value;
}

void v3d_hand_over_to_gdal(void)
{
    for (size_t i = 0; i < held.count; i++)
        CPLPushErrorHandlerEx(i < MOST_HELD ? held.handlers[i].handler : keep_quiet,
                              i < MOST_HELD ? held.handlers[i].data : NULL);
    if (held.value)
        CPLSetThreadLocalConfigOption(held.setting, held.value);
    held.count = 0;
}

/* ---- Files. A virtual one loads GDAL ---- */

static bool is_for_gdal(const char *path)
{
    return STARTS_WITH(path, "/vsi") && !v3d_gdal_problem();
}

static int find_status(const char *path, VSIStatBufL *status)
{
    if (is_for_gdal(path))
        return VSIStatL(path, status);
#ifdef _WIN32
    bool is_root = strlen(path) == 1 || (strlen(path) == strlen("C:/") && path[1] == ':');
    wchar_t *name = v3d_wide(is_root ? path : without_last_slash(path));
    int result = name ? _wstat64(name, status) : -1;
    free(name);
    return result;
#else
    return stat64(path, status);
#endif
}

static int find_some_status(const char *path, VSIStatBufL *status, int flags)
{
    return is_for_gdal(path) ? VSIStatExL(path, status, flags) : find_status(path, status);
}

typedef struct listing {
    char **names;
    size_t count;
} listing;

static void add_name(void *data, const char *name)
{
    listing *found = data;
    found->names = resize(found->names, (found->count + 2) * sizeof *found->names);
    found->names[found->count++] = copy_text(name);
    found->names[found->count] = NULL;
}

static char **list_folder(const char *path)
{
    listing found = {0};
    if (is_for_gdal(path))
        return VSIReadDir(path);
    v3d_each_name_in(path, add_name, &found);
    return found.names;
}

static int remove_tree(const char *path);

static void remove_inside(void *folder, const char *name)
{
    char *path = copy_text(join_path(folder, name, NULL));
    if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0)
        remove_tree(path);
    free(path);
}

static int remove_tree(const char *path)
{
    return v3d_remove(path) || (v3d_each_name_in(path, remove_inside, (void *)path) && v3d_remove(path)) ? 0 : -1;
}

/* The compiler refuses a stand-in of another type. */
#define FOR(name, function) [V3D_AT_##name] = _Generic(&(function), __typeof__(name) : (v3d_function)(function))

const v3d_function v3d_gdal_stand_ins[] = {FOR(CPLRealloc, resize),
                                           FOR(CPLMalloc, allocate),
                                           FOR(CPLCalloc, allocate_zeros),
                                           FOR(VSIFree, free),
                                           FOR(CPLStrdup, copy_text),
                                           FOR(CPLStrlcpy, copy_into),
                                           FOR(CPLSPrintf, format),
                                           FOR(CPLAtof, read_number),
                                           FOR(CPLGetFilename, file_name),
                                           FOR(CPLGetExtension, extension_of),
                                           FOR(CPLGetBasename, base_name),
                                           FOR(CPLGetDirname, folder_of),
                                           FOR(CPLCleanTrailingSlash, without_last_slash),
                                           FOR(CPLFormFilename, join_path),
                                           FOR(CSLCount, count_list),
                                           FOR(CSLAddString, add_text),
                                           FOR(CSLAddNameValue, add_pair),
                                           FOR(CSLDuplicate, copy_list),
                                           FOR(CSLDestroy, free_list),
                                           FOR(CSLFindStringCaseSensitive, find_exactly),
                                           FOR(CSLFetchNameValue, find_value),
                                           FOR(CPLPushErrorHandlerEx, push_handler_with),
                                           FOR(CPLPushErrorHandler, push_handler),
                                           FOR(CPLPopErrorHandler, pop_handler),
                                           FOR(CPLQuietErrorHandler, keep_quiet),
                                           FOR(CPLErrorReset, reset_error),
                                           FOR(CPLGetLastErrorType, last_error),
                                           FOR(CPLGetConfigOption, get_setting),
                                           FOR(CPLSetThreadLocalConfigOption, set_setting),
                                           FOR(VSIStatL, find_status),
                                           FOR(VSIStatExL, find_some_status),
                                           FOR(VSIReadDir, list_folder),
                                           FOR(VSIRmdirRecursive, remove_tree)};
