#include "base/secrets.h"

#include <string.h>

static bool is_name_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || v3d_is_digit(c) || c == '_' || c == '-' || c == '.';
}

/* Its last letters, if it is long. */
static const char *in_lower_case(v3d_span name, char lower[64])
{
    size_t size = v3d_span_size(name) < 63 ? v3d_span_size(name) : 63;
    for (size_t i = 0; i < size; i++) {
        char c = (name.end - size)[i];
        lower[i] = (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
    }
    lower[size] = '\0';
    return lower;
}

bool v3d_names_secret(v3d_span name)
{
    static const char *const signs[] = {"passw",  "pwd",        "token",      "secret",  "api_key",
                                        "apikey", "access_key", "accountkey", "headers", "signature"};
    char lower[64];
    in_lower_case(name, lower);
    for (size_t i = 0; i < V3D_COUNT(signs); i++)
        if (strstr(lower, signs[i]))
            return true;
    return false;
}

/* A token may go by any name, so in a URL only these parameters stay. */
static bool is_plain_parameter(v3d_span name)
{
    char lower[64];
    return v3d_is_listed(" service request version typename typenames outputformat srsname crs bbox f format limit "
                         "count maxfeatures offset startindex layer layers ",
                         in_lower_case(name, lower));
}

/* Returns where the stars end. */
static char *overwrite(char *at, const char *end)
{
    size_t stars = end - at < 3 ? (size_t)(end - at) : 3;
    memset(at, '*', stars);
    memmove(at + stars, end, strlen(end) + 1);
    return at + stars;
}

/* A colon that ends a word belongs to the message around the value. */
static const char *end_of_value(const char *at, const char *stops)
{
    const char *end = at;
    if (*at && strchr("'\"{", *at)) {
        for (end++; *end && *end != (*at == '{' ? '}' : *at); end++)
            end += end[0] == '\\' && end[1];
        return end + (*end != '\0');
    }
    for (; *end && !strchr(stops, *end) && !(end[0] == ':' && end[1] == ' '); end++)
        end += end[0] == '\\' && end[1];
    return end;
}

/* "user:password@", "user/password@", or in a URL a token alone. `at` is where the user would start. */
static char *hide_login(char *at, bool is_url)
{
    char *end = at + strcspn(at, is_url ? "/ " : " "), *sign = NULL;
    for (char *c = at; c < end; c++)
        sign = *c == '@' ? c : sign;
    char *password = at + strcspn(at, is_url ? ":" : "/");
    bool has_password = password < (sign ? sign : end);
    if (is_url ? !sign : !has_password || password == at)
        return at;
    return overwrite(has_password ? password + 1 : at, sign ? sign : password + strcspn(password, ": "));
}

char *v3d_hide_secrets(char *text)
{
    bool is_in_url = false, is_in_query = false;
    for (char *at = text; *at;) {
        if (strncmp(at, "://", 3) == 0 || strncmp(at, "OCI:", 4) == 0 || strncmp(at, "ODBC:", 5) == 0) {
            is_in_url = *at == ':';
            at = hide_login(is_in_url ? at + 3 : strchr(at, ':') + 1, is_in_url);
            continue;
        }
        is_in_url = (is_in_url || strncmp(at, "/vsicurl", 8) == 0) && *at != ' ';
        is_in_query = is_in_url && (is_in_query || *at == '?');
        char *name = at;
        while (is_name_letter(*at))
            at++;
        v3d_span key = {name, at};
        char *value = at + (is_in_query ? 0 : strspn(at, " "));
        if (name < at && *value == '=' && (is_in_query ? !is_plain_parameter(key) : v3d_names_secret(key))) {
            value += 1 + (is_in_query ? 0 : strspn(value + 1, " "));
            at = overwrite(value, end_of_value(value, is_in_query ? "& '\"" : " "));
        } else if (name < at && is_in_query && name[-1] == '?' && *at != '=') {
            at = overwrite(name, end_of_value(name, "& '\""));
        } else if (name == at) {
            at++;
        }
    }
    return text;
}
