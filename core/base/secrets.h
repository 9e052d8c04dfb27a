/* Passwords and tokens, which must reach no report, summary, message or fingerprint. */
#ifndef V3D_BASE_SECRETS_H
#define V3D_BASE_SECRETS_H

#include "base/text.h"

/* Overwrites those of any connection string or URL in the text with stars. The text never grows. Returns it. */
char *v3d_hide_secrets(char *text);

static inline char *v3d_without_secrets(v3d_arena *arena, const char *text)
{
    return v3d_hide_secrets(v3d_format(arena, "%s", text));
}

/* Whether the name of a setting, such as PASSWORD or api_key, is that of a secret. */
bool v3d_names_secret(v3d_span name);

#endif
