#include "input/files/csv.h"

enum { MOST_COLUMNS = 2000, LONGEST_LIST = 7000 };

/* As against a remark such as "Point (of view)". */
static bool is_wkt(v3d_span field)
{
    if (!v3d_starts_as_wkt(field))
        return false;
    const char *inside = memchr(field.at, '(', v3d_span_size(field));
    inside = inside ? inside + strspn(inside, "( \t\r\n") : field.end;
    return inside >= field.end || strchr("+-.0123456789", *inside) || v3d_starts_as_wkt((v3d_span){inside, field.end});
}

static bool is_wkb(v3d_span field)
{
    enum { SHORTEST_WKB = 42 };
    return STARTS_WITH(field.at, "01") && v3d_span_size(field) >= SHORTEST_WKB &&
           strspn(field.at, "0123456789ABCDEFabcdef") >= v3d_span_size(field);
}

static bool is_geometry(v3d_span field)
{
    return field.at < field.end && (is_wkt(field) || is_wkb(field) || v3d_holds_faces(field));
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
        bool is_quoted = false, has_brackets = text->at < text->end && v3d_starts_as_wkt(*text);
        const char *start = text->at;
        for (int depth = 0;
             text->at < text->end && (is_quoted || (*text->at != newline && (depth > 0 || *text->at != separator)));
             text->at++) {
            is_quoted ^= *text->at == '"';
            depth += has_brackets * ((*text->at == '(') - (*text->at == ')'));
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

typedef enum column_kind { UNDECIDED, GEOMETRY, OTHER } column_kind;

typedef struct columns {
    column_kind kinds[MOST_COLUMNS];
    size_t count, undecided;
} columns;

static bool says_nothing(v3d_span field)
{
    size_t word = strlen(" EMPTY");
    return v3d_says_null(field) || (v3d_span_size(field) > word && STARTS_WITH(field.end - word, " EMPTY"));
}

/* Points and lines decide nothing after the first row, as there is nothing to check in them. */
static void classify_row(const row *data, bool is_first, columns *all)
{
    for (size_t i = 0; i < V3D_MIN(data->count, all->count); i++) {
        if (all->kinds[i] != UNDECIDED || says_nothing(data->fields[i]))
            continue;
        if (!is_geometry(data->fields[i]))
            all->kinds[i] = OTHER;
        else if (is_first || v3d_holds_faces(data->fields[i]))
            all->kinds[i] = GEOMETRY;
        all->undecided -= all->kinds[i] != UNDECIDED;
    }
}

/* The first value of a column tells what it holds, however far down that is. The row is room to work in. */
static void classify_columns(v3d_input *input, uint64_t first, char separator, row *data, columns *all)
{
    enum { CHUNK = 1 << 18 };
    for (uint64_t offset = first; all->undecided > 0;) {
        v3d_span chunk = v3d_input_lines(input, offset, CHUNK), text = chunk;
        const char *done = chunk.at;
        while (text.at < text.end && all->undecided > 0) {
            take_row(&text, separator, input->newline, data);
            if (text.at == text.end && done > chunk.at) /* quotes may take it on into the next chunk */
                break;
            classify_row(data, offset == first && done == chunk.at, all);
            done = text.at;
        }
        if (done == chunk.at)
            return;
        offset += (uint64_t)(done - chunk.at);
    }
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

static char **options_for(char separator, const columns *all, const row *header)
{
    char **options = header ? NULL : CSLAddString(NULL, "HEADERS=NO");
    v3d_phrase names = {""};
    for (size_t i = 0; i < all->count && strlen(names.text) <= LONGEST_LIST; i++) {
        v3d_span own = header && i < header->count ? header->fields[i] : (v3d_span){"", ""};
        v3d_phrase name = own.at < own.end ? v3d_say("%.*s", (int)V3D_MIN(v3d_span_size(own), 200), own.at)
                                           : v3d_say("field_%d", (int)i + 1);
        if (all->kinds[i] != GEOMETRY || EQUAL(name.text, "WKT") || STARTS_WITH_CI(name.text, "_WKT"))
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
    if (first) {
        columns all = {.count = V3D_MAX(data->count, start ? header->count : 0)};
        all.undecided = all.count;
        bool has_header = start != NULL;
        classify_columns(input, (uint64_t)(first - head.at), separator, data, &all);
        text = v3d_input_head(input); /* the window has moved */
        text.at += V3D_MIN(layout.start, v3d_span_size(text));
        take_row(&text, separator, input->newline, header);
        layout.options = options_for(separator, &all, has_header ? header : NULL);
    }
    free(data);
    return layout;
}

bool v3d_csv_is_geometry_column(OGRFeatureH feature, const char *name)
{
    for (int i = 0; i < OGR_F_GetGeomFieldCount(feature); i++) {
        const char *own = OGR_GFld_GetNameRef(OGR_F_GetGeomFieldDefnRef(feature, i));
        if (EQUAL(*own ? own : "WKT", name) || (STARTS_WITH(own, "geom_") && EQUAL(own + strlen("geom_"), name)))
            return true;
    }
    return false;
}
