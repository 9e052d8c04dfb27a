/*
 * GDAL, GEOS and PROJ are bound at run time, through their C interfaces. So one binary fits the versions that its host
 * has loaded, and a run that does not need them does not wait for them. binding.cmake turns a list of functions into a
 * header, in which each is a macro for V3D_BOUND.
 */
#ifndef V3D_BASE_BINDING_H
#define V3D_BASE_BINDING_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef void (*v3d_function)(void);

typedef struct v3d_binding {
    const char *title;        /* "GDAL". The variable VALID3D_ with this names the one file to load */
    const char *stem;         /* of its file's name, without "lib" */
    const char *const *files; /* to try, up to NULL */
    const char *const *names;
    _Atomic(v3d_function) *functions;
    size_t count;
    _Atomic(enum {V3D_UNTRIED, V3D_LOADED, V3D_MISSING}) state;
    char problem[256];
} v3d_binding;

/* Loads it, once. Returns whether it is there; if not, `problem` says so. */
bool v3d_bind(v3d_binding *binding);

/* Ends the process if the library is not there, as the system's loader would. */
v3d_function v3d_bind_function(v3d_binding *binding, size_t index);

static inline v3d_function v3d_bound(v3d_binding *binding, size_t index)
{
    v3d_function function = atomic_load_explicit(&binding->functions[index], memory_order_acquire);
    return function ? function : v3d_bind_function(binding, index);
}

#define V3D_BOUND(binding, name, index) ((__typeof__(&(name)))v3d_bound(&(binding), index))

#endif
