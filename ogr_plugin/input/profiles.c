#include "input/site.h"

bool v3d_profile_load(v3d_options *options, char **text, char message[V3D_MESSAGE_SIZE])
{
    const char *name = options->rules.profile, *own = name ? v3d_profile_named(name) : NULL;
    v3d_input *input = name && !own && !v3d_is_standard_input(name) ? v3d_open_input(name) : NULL;
    v3d_span head = input ? v3d_input_view(input, 0, 1 << 16) : (v3d_span){0};
    *text = own ? CPLStrdup(own) : NULL;
    if (input && input->at_end && !input->failure && !memchr(head.at, '\0', v3d_span_size(head)))
        *text = memcpy(CPLCalloc(v3d_span_size(head) + 1, 1), head.at, v3d_span_size(head));
    v3d_input_close(input);
    if (name && !*text)
        snprintf(message, V3D_MESSAGE_SIZE,
                 "PROFILE is '%.300s', but must be plateau, simulation, or a small text file", name);
    return !name || (*text && v3d_profile_apply(*text, options, message));
}
