#include "base/paths.h"

#include <string.h>

static bool is_separator(char c)
{
    return c == '/' || c == '\\';
}

static bool ends_with_separator(const char *path)
{
    return *path && is_separator(path[strlen(path) - 1]);
}

const char *v3d_path_name(const char *path)
{
    const char *name = path + strlen(path);
    while (name > path && !is_separator(name[-1]))
        name--;
    return name;
}

/* The last dot of the name, or else its end. The dot that starts a hidden file's name does not count. */
static const char *end_of_stem(const char *path)
{
    const char *name = v3d_path_name(path), *dot = strrchr(name, '.');
    return dot && dot > name ? dot : name + strlen(name);
}

const char *v3d_path_extension(const char *path)
{
    const char *end = end_of_stem(path);
    return *end == '.' ? end + 1 : end;
}

v3d_phrase v3d_path_stem(const char *path)
{
    const char *name = v3d_path_name(path);
    return v3d_say("%.*s", (int)(end_of_stem(path) - name), name);
}

v3d_phrase v3d_path_folder(const char *path)
{
    int length = (int)(v3d_path_name(path) - path);
    if (length == 0)
        return v3d_say(".");
    bool is_root = length == 1;
    return v3d_say("%.*s", is_root ? length : length - 1, path);
}

v3d_phrase v3d_path_join(const char *folder, const char *name)
{
    bool needs_slash = *folder && !ends_with_separator(folder);
    return v3d_say("%s%s%s", folder, needs_slash ? "/" : "", name);
}

v3d_phrase v3d_path_with_extension(const char *path, const char *extension)
{
    return v3d_say("%.*s.%s", (int)(end_of_stem(path) - path), path, extension);
}

v3d_phrase v3d_path_without_last_slash(const char *path)
{
    return v3d_say("%.*s", (int)strlen(path) - ends_with_separator(path), path);
}

void v3d_make_harmless(char *name, const char *also)
{
    v3d_make_plain(name);
    for (char *c = name; *c; c++) {
        bool hides_or_is_an_option = c == name && strchr(".-", *c);
        if (strchr("/\\:*?\"<>|", *c) || strchr(also, *c) || hides_or_is_an_option)
            *c = '_';
    }
}
