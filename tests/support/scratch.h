/* Runs a test's body where it may allocate from a context. */
#ifndef V3D_SUPPORT_SCRATCH_H
#define V3D_SUPPORT_SCRATCH_H

#include "model/context.h"
#include "support/unit.h"

#define SCRATCH_TEST(name)                                                                      \
    static void name##_body(v3d_context *context);                                              \
    static void name##_work(void *context)                                                      \
    {                                                                                           \
        name##_body(context);                                                                   \
    }                                                                                           \
    static void name(void **state)                                                              \
    {                                                                                           \
        (void)state;                                                                            \
        v3d_context *context = v3d_context_new(NULL);                                           \
        assert_int_equal(v3d_arena_try(&context->scratch, NULL, name##_work, context), V3D_OK); \
        v3d_context_free(context);                                                              \
    }                                                                                           \
    static void name##_body(v3d_context *context)

#endif
