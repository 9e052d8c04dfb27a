/* A profile is lines of NAME = VALUE, with comments from '#' on. */
#include "base/text.h"
#include "model/options.h"

#include <string.h>

extern const char v3d_plateau_txt[], v3d_simulation_txt[];

const char *v3d_profile_named(const char *name)
{
    return v3d_same_word(name, "plateau")      ? v3d_plateau_txt
           : v3d_same_word(name, "simulation") ? v3d_simulation_txt
                                               : NULL;
}

static char *trimmed(char *text)
{
    for (char *end = strchr(text, '\0'); end > text && v3d_is_space(end[-1]);)
        *--end = '\0';
    return text + strspn(text, " \t");
}

/* A value is checked even where it is overruled, so that a profile is right or wrong for everyone. */
static bool apply_line(char *line, uint64_t given, v3d_options *options, char message[V3D_MESSAGE_SIZE])
{
    char *value = strchr(line, '=');
    if (!value) {
        snprintf(message, V3D_MESSAGE_SIZE, "'%.80s' is not NAME = VALUE", line);
        return false;
    }
    *value++ = '\0';
    const char *name = trimmed(line);
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        bool is_allowed = option->group != V3D_FOR_TOPOLOGY && strcmp(option->name, "PROFILE") != 0 &&
                          strcmp(option->name, "REPAIR") != 0;
        v3d_options unused = *options;
        if (is_allowed && (v3d_same_word(name, option->name) || v3d_same_word(name + strspn(name, "-"), option->flag)))
            return v3d_option_apply(option, option->name, trimmed(value), given >> i & 1 ? &unused : options, message);
    }
    snprintf(message, V3D_MESSAGE_SIZE, "there is no option '%.80s' for a profile", name);
    return false;
}

bool v3d_profile_apply(char *text, v3d_options *options, char message[V3D_MESSAGE_SIZE])
{
    uint64_t given = options->given;
    for (int number = 1; *text; number++) {
        char *line = text, cause[V3D_MESSAGE_SIZE], *end = text + strcspn(text, "\r\n");
        text = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
        *end = line[strcspn(line, "#\r\n")] = '\0';
        if (!*trimmed(line) || apply_line(trimmed(line), given, options, cause))
            continue;
        snprintf(message, V3D_MESSAGE_SIZE, "profile %.300s, line %d: %.600s", options->rules.profile, number, cause);
        return false;
    }
    return true;
}
