#include "base/binding.h"

#include "base/paths.h"
#include "base/system.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_PATH = 4096, MOST_CANDIDATES = 8 };

/* The paths of the loaded libraries whose names start with a stem. */
typedef struct candidates {
    const char *stem;
    char *paths[MOST_CANDIDATES];
    size_t count;
} candidates;

static void consider(candidates *found, const char *path)
{
    const char *name = path ? v3d_path_name(path) : "";
    name += strncmp(name, "lib", 3) == 0 ? 3 : 0;
    if (path && found->count < MOST_CANDIDATES && strncmp(name, found->stem, strlen(found->stem)) == 0)
        found->paths[found->count++] = strdup(path);
}

#ifdef _WIN32
#include <windows.h>

#include <psapi.h>

static char *path_of(HMODULE module)
{
    wchar_t path[LONGEST_PATH];
    return GetModuleFileNameW(module, path, LONGEST_PATH) ? v3d_narrow(path) : NULL;
}

static void list_loaded(candidates *found)
{
    HMODULE modules[2048];
    DWORD size = 0;
    K32EnumProcessModules(GetCurrentProcess(), modules, sizeof modules, &size);
    for (size_t i = 0; i < (size < sizeof modules ? size : sizeof modules) / sizeof *modules; i++) {
        char *path = path_of(modules[i]);
        consider(found, path);
        free(path);
    }
}

static char *own_path(void)
{
    HMODULE own = NULL;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, (const wchar_t *)(const void *)"", &own);
    return path_of(own);
}

/* Never from the working folder, which may hold a delivery. */
static void *load(const char *file)
{
    wchar_t *name = v3d_wide(file);
    void *library = name ? LoadLibraryExW(name, NULL,
                                          v3d_path_name(file) == file ? LOAD_LIBRARY_SEARCH_DEFAULT_DIRS
                                                                      : LOAD_WITH_ALTERED_SEARCH_PATH)
                         : NULL;
    free(name);
    return library;
}

static v3d_function find_function(void *library, const char *name)
{
    return (v3d_function)GetProcAddress(library, name);
}

#else
#include <dlfcn.h>
#include <link.h>

static int note_loaded(struct dl_phdr_info *library, size_t size, void *found)
{
    (void)size;
    consider(found, library->dlpi_name);
    return 0;
}

static void list_loaded(candidates *found)
{
    dl_iterate_phdr(note_loaded, found);
}

static char *own_path(void)
{
    Dl_info own;
    return dladdr("", &own) && own.dli_fname[0] == '/' ? strdup(own.dli_fname) : NULL;
}

static void *load(const char *file)
{
    return dlopen(file, RTLD_LAZY | RTLD_LOCAL);
}

static v3d_function find_function(void *library, const char *name)
{
    return (v3d_function)dlsym(library, name);
}

#endif

/* All functions or none, so that two versions are never mixed. */
static bool bind_file(v3d_binding *binding, const char *file)
{
    void *library = file ? load(file) : NULL;
    for (size_t i = 0; library && i < binding->count; i++) {
        if (!find_function(library, binding->names[i])) {
            snprintf(binding->problem, sizeof binding->problem, "%s in %.150s is too old, as it lacks %s",
                     binding->title, file, binding->names[i]);
            return false;
        }
    }
    for (size_t i = 0; library && i < binding->count; i++)
        atomic_store(&binding->functions[i], find_function(library, binding->names[i]));
    return library;
}

static bool bind_beside(v3d_binding *binding)
{
    char *own = own_path(), path[LONGEST_PATH];
    bool is_bound = false;
    for (const char *const *file = binding->files; own && *file && !is_bound; file++) {
        snprintf(path, sizeof path, "%.*s%s", (int)(v3d_path_name(own) - own), own, v3d_path_name(*file));
        is_bound = bind_file(binding, path);
    }
    free(own);
    return is_bound;
}

/* A copy in the .libs folder of a Python wheel comes last, since only its own package knows where its data is. */
static bool bind_any(v3d_binding *binding)
{
    candidates loaded = {binding->stem};
    list_loaded(&loaded);
    bool is_bound = false;
    for (size_t i = 0; i < loaded.count && !is_bound; i++)
        is_bound = loaded.paths[i] && !strstr(loaded.paths[i], ".libs") && bind_file(binding, loaded.paths[i]);
    for (const char *const *file = binding->files; *file && !is_bound; file++)
        is_bound = bind_file(binding, *file);
    is_bound = is_bound || bind_beside(binding);
    for (size_t i = 0; i < loaded.count; i++) {
        is_bound = is_bound || bind_file(binding, loaded.paths[i]);
        free(loaded.paths[i]);
    }
    return is_bound;
}

bool v3d_bind(v3d_binding *binding)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    if (binding->state != V3D_UNTRIED)
        return binding->state == V3D_LOADED;
    pthread_mutex_lock(&lock);
    if (binding->state == V3D_UNTRIED) {
        char variable[32];
        snprintf(variable, sizeof variable, "VALID3D_%s", binding->title);
        const char *chosen = getenv(variable);
        snprintf(binding->problem, sizeof binding->problem, "the library of %s was not found%s%.150s", binding->title,
                 chosen ? " at " : "; install it, or name its file in the variable ", chosen ? chosen : variable);
        binding->state = (chosen ? bind_file(binding, chosen) : bind_any(binding)) ? V3D_LOADED : V3D_MISSING;
    }
    pthread_mutex_unlock(&lock);
    return binding->state == V3D_LOADED;
}

v3d_function v3d_bind_function(v3d_binding *binding, size_t index)
{
    if (v3d_bind(binding))
        return binding->functions[index];
    fprintf(stderr, "valid3d: %s is needed, but %s\n", binding->names[index], binding->problem);
    abort();
}
