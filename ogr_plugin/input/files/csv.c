#include "input/files/csv.h"

enum { MOST_COLUMNS = 2000 };

bool v3d_starts_as_wkt(v3d_span text)
{
    static const char *const types[] = {"POINT",        "LINESTRING",        "POLYGON", "TRIANGLE",
                                        "TIN",          "POLYHEDRALSURFACE", "SOLID",   "SURFACE",
                                        "CURVEPOLYGON", "GEOMETRYCOLLECTION"};
    const char *at = v3d_span_trimmed(text).at;
    if (STARTS_WITH_CI(at, "SRID=") && v3d_is_digit(at[5]))
        return true;
    at += STARTS_WITH_CI(at, "MULTI") ? strlen("MULTI") : 0;
    for (size_t i = 0; i < V3D_COUNT(types); i++)
        if (STARTS_WITH_CI(at, types[i]) && at[strlen(types[i]) + strspn(at + strlen(types[i]), " ZMzm")] == '(')
            return true;
    return false;
}

static bool is_geometry(v3d_span field)
{
    enum { SHORTEST_WKB = 42 };
    return field.at < field.end &&
           (v3d_starts_as_wkt(field) || (STARTS_WITH(field.at, "01") && v3d_span_size(field) >= SHORTEST_WKB &&
                                         strspn(field.at, "0123456789ABCDEFabcdef") >= v3d_span_size(field)));
}

typedef struct row {
    v3d_span fields[MOST_COLUMNS];
    size_t count, filled;
} row;

/* Takes one row from the text. Within quotes, or the brackets of WKT, nothing separates. */
static void take_row(v3d_span *text, char separator, char newline, row *taken)
{
    taken->count = taken->filled = 0;
    for (bool has_more = true; has_more; text->at += text->at < text->end) {
        bool is_quoted = false, is_wkt = text->at < text->end && v3d_starts_as_wkt(*text);
        const char *start = text->at;
        for (int depth = 0;
             text->at < text->end && (is_quoted || (*text->at != newline && (depth > 0 || *text->at != separator)));
             text->at++) {
            is_quoted ^= *text->at == '"';
            depth += is_wkt * ((*text->at == '(') - (*text->at == ')'));
        }
        v3d_span field = v3d_span_trimmed((v3d_span){start, text->at});
        if (field.at < field.end && *field.at == '"')
            field = (v3d_span){field.at + 1, field.end - (v3d_span_size(field) > 1 && field.end[-1] == '"')};
        taken->filled += field.at < field.end;
        if (taken->count < MOST_COLUMNS)
            taken->fields[taken->count++] = field;
        has_more = text->at < text->end && *text->at != newline;
    }
}

/* The first row with a geometry, and the column of that. Returns where the row starts, or NULL. */
static const char *find_data(v3d_span text, char separator, char newline, row *data, size_t *column)
{
    while (text.at < text.end) {
        const char *start = text.at;
        take_row(&text, separator, newline, data);
        for (*column = 0; *column < data->count; ++*column)
            if (is_geometry(data->fields[*column]))
                return start;
    }
    return NULL;
}

static char find_separator(v3d_span text, char newline, row *data)
{
    char best = ',';
    size_t most = 0, column;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        if (find_data(text, *separator, newline, data, &column) && data->count > most) {
            most = data->count;
            best = *separator;
        }
    }
    return best;
}

/* A title has fewer fields than the data, or only one that is filled. Returns where the header starts, or NULL. */
static const char *find_header(v3d_span before, char separator, char newline, const row *data, size_t column,
                               row *header)
{
    v3d_span last = {0};
    while (before.at < before.end) {
        v3d_span rest = before;
        take_row(&before, separator, newline, header);
        bool is_named = header->count > column && v3d_span_size(header->fields[column]) > 0;
        if (is_named && header->count >= data->count && data->count > 1 && (header->filled > 1 || column > 0))
            return rest.at;
        last = is_named ? rest : last;
    }
    const char *start = last.at;
    if (start)
        take_row(&last, separator, newline, header);
    return start;
}

static const char *name_of_separator(char separator)
{
    switch (separator) {
    case ';':
        return "SEMICOLON";
    case '\t':
        return "TAB";
    case '|':
        return "PIPE";
    default:
        return "COMMA";
    }
}

static char **options_for(char separator, const row *data, const row *header)
{
    char **options = header ? NULL : CSLAddString(NULL, "HEADERS=NO");
    v3d_phrase names = {""};
    for (size_t i = 0; i < data->count && strlen(names.text) <= 2000; i++) {
        v3d_span own = header && i < header->count ? header->fields[i] : (v3d_span){"", ""};
        v3d_phrase name = own.at < own.end ? v3d_say("%.*s", (int)V3D_MIN(v3d_span_size(own), 200), own.at)
                                           : v3d_say("field_%d", (int)i + 1);
        if (!is_geometry(data->fields[i]) || EQUAL(name.text, "WKT") || STARTS_WITH_CI(name.text, "_WKT"))
            continue;
        int plain = (int)strcspn(name.text, ","); /* the list knows no quotes, but does know wildcards */
        size_t length = strlen(names.text);
        snprintf(names.text + length, sizeof names.text - length, "%s%.*s%s", length ? "," : "", plain, name.text,
                 name.text[plain] ? "*" : "");
    }
    if (*names.text)
        options = CSLSetNameValue(options, V3D_FOUND_COLUMNS, names.text);
    return CSLSetNameValue(options, "@SEPARATOR", name_of_separator(separator));
}

v3d_csv_layout v3d_csv_inspect(v3d_input *input)
{
    v3d_span head = v3d_input_head(input), text = head;
    v3d_csv_layout layout = {0};
    row *data = v3d_heap_zeroed(2, sizeof *data), *header = data + 1;
    const char *stated = head.at + (*head.at == '"');
    bool is_stated = STARTS_WITH_CI(stated, "sep=") && stated[4];
    if (is_stated)
        v3d_span_take_line(&text, input->newline);
    char separator = (char)(is_stated ? stated[4] : find_separator(text, input->newline, data));
    size_t column;
    const char *first =
        memchr(head.at, '\0', v3d_span_size(head)) ? NULL : find_data(text, separator, input->newline, data, &column);
    const char *start =
        first ? find_header((v3d_span){text.at, first}, separator, input->newline, data, column, header) : NULL;
    layout.has_geometry = first != NULL;
    layout.start = (size_t)((start ? start : text.at) - head.at);
    layout.options = first ? options_for(separator, data, start ? header : NULL) : NULL;
    free(data);
    return layout;
}
