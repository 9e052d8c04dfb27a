/*
 * Invariants. They are tested in the sanitized and fuzzed builds, and cost nothing in others. So a condition must have
 * no effect, and input must never be able to break one: what is wrong with the input is an error or a notice.
 */
#ifndef V3D_BASE_INVARIANT_H
#define V3D_BASE_INVARIANT_H

#include <stdio.h>
#include <stdlib.h>

#ifdef V3D_WITH_ASSERTIONS
#define V3D_ASSERT(condition) ((condition) ? (void)0 : v3d_assertion_fails(#condition, __FILE__, __LINE__))
#else
#define V3D_ASSERT(condition) ((void)(0 && (condition))) /* still compiled, so that it cannot go stale */
#endif

__attribute__((noreturn)) static inline void v3d_assertion_fails(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: runtime error: the invariant '%s' does not hold\n", file, line, condition);
    abort();
}

#endif
