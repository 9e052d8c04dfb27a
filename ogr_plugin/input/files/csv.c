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

/*
 * The first value of a column tells what it holds, however far down that is. Points and lines decide nothing after the
 * first row, as there is nothing to check in them.
 */
static bool classify_row(const row *data, bool is_first, void *state)
{
    columns *all = state;
    for (size_t i = 0; i < V3D_MIN(data->count, all->count); i++) {
        if (all->kinds[i] != UNDECIDED || says_nothing(data->fields[i]))
            continue;
        if (!is_geometry(data->fields[i]))
            all->kinds[i] = OTHER;
        else if (is_first || v3d_holds_faces(data->fields[i]))
            all->kinds[i] = GEOMETRY;
        all->undecided -= all->kinds[i] != UNDECIDED;
    }
    return all->undecided > 0;
}

/* Visits the rows from an offset on, until `visit` returns false. The row is room to work in. */
typedef bool row_visitor(const row *data, bool is_first, void *state);

static void visit_rows(v3d_input *input, uint64_t first, char separator, row *data, row_visitor *visit, void *state)
{
    enum { CHUNK = 1 << 18 };
    for (uint64_t offset = first;;) {
        v3d_span chunk = v3d_input_lines(input, offset, CHUNK), text = chunk;
        const char *done = chunk.at;
        while (text.at < text.end) {
            take_row(&text, separator, input->newline, data);
            if (text.at == text.end && done > chunk.at) /* quotes may take it on into the next chunk */
                break;
            if (!visit(data, offset == first && done == chunk.at, state))
                return;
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
        visit_rows(input, (uint64_t)(first - head.at), separator, data, classify_row, &all);
        text = v3d_input_head(input); /* the window has moved */
        text.at += V3D_MIN(layout.start, v3d_span_size(text));
        take_row(&text, separator, input->newline, header);
        layout.options = options_for(separator, &all, has_header ? header : NULL);
    }
    free(data);
    return layout;
}

/*
 * Where a line break is lost, a row's first cell goes on from the last of the row before. Rows that an open quote has
 * swallowed keep their breaks, and are told of by their pass.
 */
static bool ends_in_faces(v3d_span field)
{
    if (is_geometry(field) || memchr(field.at, '\n', v3d_span_size(field)))
        return false;
    for (; field.at < field.end; field.at++)
        if (strchr("GMPST", *field.at) && v3d_holds_faces(field))
            return true;
    return false;
}

typedef struct overflow {
    size_t columns;
    uint64_t rows;
    bool is_found;
} overflow;

static bool search_overflow(const row *data, bool is_first, void *state)
{
    (void)is_first;
    overflow *job = state;
    if (job->columns == 0)
        job->columns = data->filled > 0 || data->count > 1 ? data->count : 0;
    job->rows += job->columns > 0;
    for (size_t i = 0; data->count > job->columns && i < data->count && !job->is_found; i++)
        job->is_found = (i >= job->columns && v3d_holds_faces(data->fields[i])) || ends_in_faces(data->fields[i]);
    return !job->is_found;
}

/* The data may suggest one that the first line does not have. */
static char separator_of_header(v3d_span head, char newline, row *data)
{
    const char candidates[] = {find_separator(head, newline, data), ',', ';', '\t', '|'};
    for (size_t i = 0; i < V3D_COUNT(candidates); i++) {
        v3d_span text = head;
        take_row(&text, candidates[i], newline, data);
        if (data->count > 1)
            return candidates[i];
    }
    return candidates[0];
}

uint64_t v3d_csv_find_overflow(v3d_input *input)
{
    row *data = v3d_heap_zeroed(1, sizeof *data);
    overflow job = {0};
    visit_rows(input, 0, separator_of_header(v3d_input_head(input), input->newline, data), data, search_overflow, &job);
    free(data);
    return job.is_found ? job.rows : 0;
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

static int first_text_column(OGRFeatureDefnH definition, int geometry_field)
{
    const char *name = OGR_GFld_GetNameRef(OGR_FD_GetGeomFieldDefn(definition, geometry_field));
    int column = OGR_FD_GetFieldIndex(definition, *name ? name : "WKT");
    return column < 0 && STARTS_WITH(name, "geom_") ? OGR_FD_GetFieldIndex(definition, name + strlen("geom_")) : column;
}

static const char *name_of_column(OGRFeatureDefnH definition, int column)
{
    return OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, column));
}

/* Columns may share a name. Their geometry fields are then in the same order. */
int v3d_csv_text_column(OGRFeatureDefnH definition, int geometry_field)
{
    int first = first_text_column(definition, geometry_field), place = 0;
    const char *name = OGR_GFld_GetNameRef(OGR_FD_GetGeomFieldDefn(definition, geometry_field));
    for (int i = 0; i < geometry_field && first >= 0; i++)
        place += EQUAL(OGR_GFld_GetNameRef(OGR_FD_GetGeomFieldDefn(definition, i)), name);
    for (int i = first + 1; place > 0 && i < OGR_FD_GetFieldCount(definition); i++)
        if (EQUAL(name_of_column(definition, i), name_of_column(definition, first)) && --place == 0)
            return i;
    return first;
}
