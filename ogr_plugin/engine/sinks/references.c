#include "engine/sinks/references.h"

#include "formats/json/json.h"
#include "formats/json/text.h"
#include "formats/xml/markup.h"
#include "formats/xml/xml.h"

#include <string.h>

enum { CHUNK = 1 << 20 };

/* ---- CityGML ---- */

static void classify_nothing(v3d_xml_name *name)
{
    (void)name;
}

static bool names_a_file(const v3d_xml_node *element, const v3d_xml_name *parent, const char **inherited)
{
    (void)parent, (void)inherited;
    return v3d_is_listed(" imageURI libraryObject ", element->name->local);
}

/* Most models have none, and searching for the word is several times as fast as parsing. */
static bool may_name_files(v3d_input *text)
{
    enum { OVERLAP = 16 };
    for (uint64_t offset = 0;;) {
        v3d_span view = v3d_input_view(text, offset, CHUNK);
        if (v3d_find_text(view.at, view.end, "imageURI") || v3d_find_text(view.at, view.end, "libraryObject"))
            return true;
        if (v3d_span_size(view) < CHUNK)
            return false;
        offset += v3d_span_size(view) - OVERLAP;
    }
}

static void visit_element(v3d_reference_search *search, const v3d_xml_node *element)
{
    static const char cdata[] = "<![CDATA[";
    v3d_span path = v3d_span_trimmed(element->text);
    v3d_span whole = v3d_input_view(search->text, element->start, (size_t)(element->end - element->start));
    v3d_span rest = whole;
    v3d_markup tag;
    if (element->child || path.at == path.end || !v3d_markup_next(&rest, &tag))
        return;
    rest = v3d_span_trimmed(rest);
    if (v3d_span_size(rest) > strlen(cdata) && memcmp(rest.at, cdata, strlen(cdata)) == 0)
        rest = v3d_span_trimmed((v3d_span){rest.at + strlen(cdata), rest.end});
    search->visit(search, (v3d_reference){v3d_span_string(search->scratch, path),
                                          element->start + (uint64_t)(rest.at - whole.at)});
}

typedef struct xml_search {
    v3d_reference_search *search;
    v3d_xml_file *file;
} xml_search;

static void read_elements(void *data)
{
    v3d_reference_search *search = ((xml_search *)data)->search;
    v3d_xml_reader *reader = v3d_xml_reader_new(((xml_search *)data)->file);
    v3d_cursor cursor = {0};
    for (bool has_more = true; has_more; v3d_arena_clear(search->scratch)) {
        v3d_xml_trees trees = {0};
        v3d_notices unused = {0};
        has_more = v3d_xml_read(reader, &cursor, CHUNK, search->scratch, &trees, &unused);
        for (size_t i = 0; i < trees.count; i++)
            visit_element(search, trees.items[i].root);
    }
}

static void search_citygml(v3d_reference_search *search)
{
    static const v3d_xml_dialect dialect = {classify_nothing, names_a_file};
    if (!may_name_files(search->text))
        return;
    xml_search job = {search, v3d_xml_open(search->arena, search->text, &dialect)};
    v3d_status status = v3d_arena_try(search->arena, search->scratch, read_elements, &job);
    v3d_xml_close(job.file);
    if (status != V3D_OK)
        v3d_arena_abandon(search->arena, status);
}

/* ---- CityJSON ---- */

/* NULL if it is none. */
static const char *json_string(v3d_arena *arena, v3d_span value)
{
    size_t size = v3d_span_size(value);
    if (size < 2 || *value.at != '"')
        return NULL;
    if (!memchr(value.at, '\\', size))
        return v3d_arena_string(arena, value.at + 1, size - 2);
    char *text = memcpy(V3D_ZEROED(arena, char, size + V3D_PADDING), value.at, size);
    v3d_json_parser *parser = v3d_json_parser_new();
    v3d_json root = {0};
    v3d_json_error error;
    const char *plain = parser && v3d_json_parse(parser, text, size, &root, &error) ? v3d_json_string(root) : NULL;
    if (plain)
        snprintf(text, size, "%s", plain);
    v3d_json_parser_free(parser);
    return plain ? text : NULL;
}

/* A document, or one text of a sequence, which starts at `offset`. */
static void search_object(v3d_reference_search *search, v3d_span text, uint64_t offset)
{
    v3d_span object = {memchr(text.at, '{', v3d_span_size(text)), text.end}, textures;
    if (!object.at || !v3d_find_text(object.at, object.end, "\"textures\""))
        return;
    v3d_raw_array(v3d_raw_find(v3d_raw_find(object, "appearance"), "textures"), &textures);
    for (v3d_span texture; v3d_raw_next_item(&textures, &texture); v3d_arena_clear(search->scratch)) {
        v3d_span image = v3d_raw_find(texture, "image");
        const char *path = json_string(search->scratch, image);
        if (path && *path)
            search->visit(search, (v3d_reference){path, offset + (uint64_t)(image.at + 1 - text.at)});
    }
}

/* ---- Lines ---- */

/* Returns whether to go on. */
typedef bool line_reader(v3d_reference_search *search, v3d_span line, uint64_t offset);

static void read_lines(v3d_reference_search *search, line_reader *read)
{
    uint64_t offset = 0;
    for (v3d_span text; v3d_span_size(text = v3d_input_lines(search->text, offset, CHUNK)) > 0;) {
        while (text.at < text.end) {
            v3d_span line = v3d_span_take_line(&text, search->text->newline);
            if (!read(search, line, offset))
                return;
            offset += v3d_span_size(line);
        }
    }
}

static bool read_sequence_line(v3d_reference_search *search, v3d_span line, uint64_t offset)
{
    search_object(search, line, offset);
    return true;
}

static v3d_span take_word(v3d_span *rest)
{
    *rest = v3d_span_trimmed(*rest);
    v3d_span word = {rest->at, rest->at};
    while (word.end < rest->end && !v3d_is_space(*word.end))
        word.end++;
    *rest = v3d_span_trimmed((v3d_span){word.end, rest->end});
    return word;
}

static bool is_file(v3d_reference_search *search, v3d_span name)
{
    return search->is_file(search, v3d_span_string(search->scratch, name));
}

/* The name lies in the line that starts at `offset`. */
static void visit_name(v3d_reference_search *search, v3d_span name, v3d_span line, uint64_t offset)
{
    if (name.at < name.end)
        search->visit(search,
                      (v3d_reference){v3d_span_string(search->scratch, name), offset + (uint64_t)(name.at - line.at)});
    v3d_arena_clear(search->scratch);
}

static bool read_obj_line(v3d_reference_search *search, v3d_span line, uint64_t offset)
{
    v3d_span rest = line;
    if (*line.at == 'v' || *line.at == 'f' || !v3d_span_is(take_word(&rest), "mtllib"))
        return true;
    if (is_file(search, rest))
        visit_name(search, rest, line, offset);
    else
        while (rest.at < rest.end)
            visit_name(search, take_word(&rest), line, offset);
    return true;
}

static bool read_ply_line(v3d_reference_search *search, v3d_span line, uint64_t offset)
{
    v3d_span rest = line, keyword = take_word(&rest);
    if (v3d_span_is(keyword, "comment") &&
        v3d_same_word(v3d_span_string(search->scratch, take_word(&rest)), "TextureFile"))
        visit_name(search, rest, line, offset);
    return !v3d_span_is(keyword, "end_header");
}

/* Options come before the name, as in "map_Kd -s 2 2 1 red brick.png". */
static bool read_material_line(v3d_reference_search *search, v3d_span line, uint64_t offset)
{
    v3d_span rest = line;
    char *keyword = v3d_span_string(search->scratch, take_word(&rest));
    bool names_a_map = v3d_is_listed(" bump disp decal refl norm ", keyword);
    if (!names_a_map && !v3d_same_word(v3d_format(search->scratch, "%.4s", keyword), "map_"))
        return true;
    v3d_span name = rest;
    while (rest.at < rest.end && !is_file(search, name = rest))
        take_word(&rest);
    if (!v3d_is_listed(" on off ", v3d_span_string(search->scratch, name))) /* as in "map_aat on" */
        visit_name(search, name, line, offset);
    return true;
}

void v3d_find_material_references(v3d_reference_search *search)
{
    read_lines(search, read_material_line);
}

void v3d_find_references(v3d_reference_search *search, const v3d_format_writer *writer)
{
    if (writer == &v3d_citygml_writer)
        search_citygml(search);
    else if (writer == &v3d_cityjson_writer)
        search_object(search, v3d_input_whole(search->text), 0);
    else if (writer == &v3d_cityjson_sequence_writer)
        read_lines(search, read_sequence_line);
    else if (writer == &v3d_obj_writer)
        read_lines(search, read_obj_line);
    else if (writer == &v3d_ply_writer)
        read_lines(search, read_ply_line);
}

const char *v3d_reference_escaped(v3d_arena *arena, const v3d_format_writer *writer, const char *text)
{
    if (writer == &v3d_citygml_writer)
        return v3d_markup_escaped(arena, text);
    if (writer != &v3d_cityjson_writer && writer != &v3d_cityjson_sequence_writer)
        return text;
    v3d_text quoted = {0};
    v3d_text_add_json_string(arena, &quoted, text);
    return v3d_arena_string(arena, quoted.items + 1, strlen(quoted.items) - 2);
}
