/* A profile is lines of NAME = VALUE, with comments from '#' on. A value may be in quotes. */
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

/* The size of a no-break space that starts the text, as word processors put them in: in UTF-8, or in Latin-1. */
static size_t odd_space_at(const char *text)
{
    static const char *const spaces[] = {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x87", "\xA0"};
    for (size_t i = 0; i < V3D_COUNT(spaces); i++)
        if (strncmp(text, spaces[i], strlen(spaces[i])) == 0)
            return strlen(spaces[i]);
    return 0;
}

static char *after_spaces(char *text)
{
    while (v3d_is_space(*text) || odd_space_at(text))
        text += V3D_MAX(odd_space_at(text), (size_t)1);
    return text;
}

/* Without its comment, and with plain spaces. */
static char *plain(char *text)
{
    char *to = text;
    for (const char *at = text, *end = text + strcspn(text, "#"); at < end;) {
        size_t size = odd_space_at(at), length = V3D_MAX(v3d_utf8_length(at, end), (size_t)1);
        if (size > 0)
            *to++ = ' ';
        else
            to = (char *)memmove(to, at, length) + length;
        at += size > 0 ? size : length;
    }
    *to = '\0';
    return trimmed(text);
}

/* Only quotes round all of it are taken off, so that a condition such as "class" = 'easement' keeps its own. */
static char *value_in(char *text)
{
    static const char *const quotes[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"„", "“"}};
    text = after_spaces(text);
    for (size_t i = 0; i < V3D_COUNT(quotes); i++) {
        size_t size = strlen(quotes[i][0]);
        char *end = strncmp(text, quotes[i][0], size) == 0 ? strstr(text + size, quotes[i][1]) : NULL;
        if (end && strchr("#", *after_spaces(end + strlen(quotes[i][1])))) {
            *end = '\0';
            return text + size;
        }
    }
    return plain(text);
}

/* A value is checked even where it is overruled, so that a profile is right or wrong for everyone. */
static bool apply_line(char *line, uint64_t given, v3d_options *options, char message[V3D_MESSAGE_SIZE])
{
    char *value = line + strcspn(line, "=#");
    if (*value != '=') {
        snprintf(message, V3D_MESSAGE_SIZE, "'%.80s' is not NAME = VALUE", plain(line));
        return false;
    }
    *value++ = '\0';
    const char *name = plain(line);
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        bool is_allowed = option->group != V3D_FOR_TOPOLOGY && strcmp(option->name, "PROFILE") != 0 &&
                          strcmp(option->name, "REPAIR") != 0;
        v3d_options unused = *options;
        if (is_allowed && (v3d_same_word(name, option->name) || v3d_same_word(name + strspn(name, "-"), option->flag)))
            return v3d_option_apply(option, option->name, value_in(value), given >> i & 1 ? &unused : options, message);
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
        *end = '\0';
        if (strchr("#", *after_spaces(line)) || apply_line(line, given, options, cause))
            continue;
        snprintf(message, V3D_MESSAGE_SIZE, "profile %.300s, line %d: %.600s", options->rules.profile, number, cause);
        return false;
    }
    return true;
}
