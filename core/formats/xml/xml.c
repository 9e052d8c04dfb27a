#include "formats/xml/xml.h"

#include <expat.h>

#if XML_MAJOR_VERSION > 2 || XML_MINOR_VERSION >= 9
#define XML_GetCurrentLineNumber XML_GetCurrentLineNumber64
#define XML_GetCurrentByteIndex XML_GetCurrentByteIndex64
#define XML_GetCurrentByteCount XML_GetCurrentByteCount64
#endif

enum { CHUNK = 1 << 16, RECENT = 256 };
enum { DEEPEST = 256, MOST_NAMES = 100000, MOST_BINDINGS = 1000, LONGEST_PROLOG = 1 << 20, LONGEST_TOKEN = 10 << 20 };
#define LARGEST_TREE ((size_t)2 << 30) /* in memory */

typedef struct binding {
    const char *prefix, *space;
    size_t depth; /* of the element that declares it */
} binding;

/* A name as it is written, under one meaning of its prefix. */
typedef struct spelling {
    const char *qualified;
    v3d_xml_name *name;
} spelling;

/* What is open between two trees. It is all that reading needs to resume there. */
typedef struct surroundings {
    const spelling **open;
    binding *bindings;
    size_t depth, binding_count;
    const char *inherited;
} surroundings;

struct v3d_xml_file {
    v3d_arena *arena;
    v3d_input *input;
    const v3d_xml_dialect *dialect;
    v3d_names strings;   /* prefixes, namespaces and inherited values, so that they compare as pointers */
    v3d_names qualified; /* namespace and qualified name */
    V3D_LIST(spelling *) spellings;
    V3D_LIST(surroundings) places; /* a cursor's `part` counts from 1 */
    v3d_span prolog;               /* all before the root element */
    V3D_LIST(v3d_xml_reader *) readers;
    bool has_skipped_outside, keeps_skipped;
};

struct v3d_xml_reader {
    v3d_xml_file *file;
    XML_Parser parser;
    v3d_cursor at;                  /* after the last tree */
    bool is_sound;                  /* it is suspended at `at` */
    uint64_t parsed;                /* as far as is known */
    uint64_t fed;                   /* the offset of the next byte for Expat */
    int64_t byte_shift, line_shift; /* from Expat's counts to the file's */
    bool is_replaying;
    const char *refusal;
    v3d_code refusal_code;
    const spelling *recent[RECENT]; /* by a cheap hash; emptied whenever a prefix changes its meaning */
    const spelling *open[DEEPEST];
    size_t depth, skipped_depth;
    V3D_LIST(binding) bindings;
    const char *inherited;
    /* The call in hand: */
    v3d_arena *arena;
    v3d_xml_trees *trees;
    uint64_t stop_offset;
    v3d_xml_node *node, *last_child; /* the innermost open element of a tree */
    v3d_text text;
    size_t tree_size;
};

static const char *intern(v3d_xml_file *file, const char *text)
{
    uint32_t number = v3d_names_intern(file->arena, &file->strings, text);
    return file->strings.list.items[number];
}

static void refuse(v3d_xml_reader *reader, v3d_code code, const char *cause)
{
    reader->refusal = cause;
    reader->refusal_code = code;
    XML_StopParser(reader->parser, XML_FALSE);
}

/* Counts what is held, not what is read, so that entities count as expanded. */
static void weigh(v3d_xml_reader *reader, size_t size)
{
    reader->tree_size += size;
    if (reader->tree_size > LARGEST_TREE && !reader->refusal)
        refuse(reader, V3D_LIMIT_EXCEEDED, "one object takes over 2 GB");
}

static const char *space_of(const v3d_xml_reader *reader, const char *prefix, size_t size)
{
    for (size_t i = reader->bindings.count; i-- > 0;)
        if (strncmp(reader->bindings.items[i].prefix, prefix, size) == 0 && !reader->bindings.items[i].prefix[size])
            return reader->bindings.items[i].space;
    return NULL;
}

static const spelling *look_up(v3d_xml_reader *reader, const char *qualified)
{
    v3d_xml_file *file = reader->file;
    const char *colon = strchr(qualified, ':');
    size_t size = colon ? (size_t)(colon - qualified) : 0;
    const char *space = space_of(reader, qualified, size);
    const char *key = v3d_format(reader->arena, "%s %s", qualified, space ? space : "");
    uint32_t number = v3d_names_find(&file->qualified, key);
    if (number < file->spellings.count)
        return file->spellings.items[number];
    spelling *added = V3D_NEW(file->arena, spelling, 1);
    *added = (spelling){v3d_format(file->arena, "%s", qualified), V3D_ZEROED(file->arena, v3d_xml_name, 1)};
    added->name->local = added->qualified + size + (colon != NULL);
    added->name->space = space ? space : v3d_arena_string(file->arena, qualified, size);
    file->dialect->classify(added->name);
    V3D_PUSH(file->arena, file->spellings) = added;
    v3d_names_intern(file->arena, &file->qualified, key);
    return added;
}

static const spelling *spelling_of(v3d_xml_reader *reader, const char *qualified)
{
    size_t size = strlen(qualified);
    const unsigned char *bytes = (const unsigned char *)qualified;
    const spelling **slot =
        &reader->recent[(size * 37 + (size_t)bytes[size / 2] * 11 + (size_t)bytes[size / 3] * 3 + bytes[size - 1]) %
                        RECENT];
    if (!*slot || strcmp((*slot)->qualified, qualified) != 0)
        *slot = look_up(reader, qualified);
    return *slot;
}

static void bind(v3d_xml_reader *reader, const char *prefix, const char *space)
{
    if (reader->bindings.count == MOST_BINDINGS && !reader->refusal)
        refuse(reader, V3D_LIMIT_EXCEEDED, "over 1,000 namespaces are declared at once");
    const char *before = reader->refusal ? space : space_of(reader, prefix, strlen(prefix));
    if (before && strcmp(before, space) == 0)
        return;
    binding added = {intern(reader->file, prefix), intern(reader->file, space), reader->depth};
    V3D_PUSH(reader->file->arena, reader->bindings) = added;
    memset(reader->recent, 0, sizeof reader->recent);
}

/* Most are one of two, which need no copy. */
static const char *attribute_name(v3d_xml_reader *reader, const char *local)
{
    if (local[0] == 'i' && local[1] == 'd' && !local[2])
        return "id";
    return strcmp(local, "href") == 0 ? "href" : v3d_arena_string(reader->arena, local, strlen(local));
}

/* Takes in namespace declarations, and copies the rest. */
static const char **read_attributes(v3d_xml_reader *reader, const XML_Char **given)
{
    size_t count = 0, kept = 0;
    while (given[count])
        count += 2;
    const char **copies = V3D_NEW(reader->arena, const char *, count + 1);
    for (; *given; given += 2) {
        const char *colon = strchr(given[0], ':'), *local = colon ? colon + 1 : given[0];
        if (given[0][0] == 'x' && strncmp(given[0], "xmlns", 5) == 0) {
            bind(reader, colon ? local : "", given[1]);
        } else {
            copies[kept++] = attribute_name(reader, local);
            v3d_span value = {given[1], strchr(given[1], '\0')};
            if (strcmp(local, "id") == 0 ||
                strcmp(local, "href") == 0) /* white space around these is no part of them */
                value = v3d_span_trimmed(value);
            size_t size = v3d_span_size(value);
            copies[kept++] = v3d_arena_string(reader->arena, value.at, size);
            weigh(reader, size + 48);
        }
    }
    copies[kept] = NULL;
    return copies;
}

static uint64_t current_line(const v3d_xml_reader *reader)
{
    return (uint64_t)((int64_t)XML_GetCurrentLineNumber(reader->parser) + reader->line_shift);
}

static uint64_t current_offset(const v3d_xml_reader *reader)
{
    return (uint64_t)(XML_GetCurrentByteIndex(reader->parser) + reader->byte_shift);
}

static bool begins_tree(v3d_xml_reader *reader, const v3d_xml_node *element)
{
    v3d_xml_file *file = reader->file;
    const char *inherited = NULL;
    if (reader->depth == 1 && current_offset(reader) > LONGEST_PROLOG) {
        refuse(reader, V3D_LIMIT_EXCEEDED, "over a megabyte comes before the root element");
        return false;
    }
    if (reader->depth == 1 && !file->prolog.at) {
        v3d_span start = v3d_input_view(file->input, 0, (size_t)current_offset(reader));
        size_t size = v3d_span_size(start) < current_offset(reader) ? 0 : (size_t)current_offset(reader);
        file->prolog.at = v3d_arena_string(file->arena, start.at, size);
        file->prolog.end = file->prolog.at + size;
    }
    bool begins = file->dialect->starts_tree(element, reader->depth > 1 ? reader->open[reader->depth - 2]->name : NULL,
                                             &inherited);
    if (inherited)
        reader->inherited = intern(file, inherited);
    reader->tree_size = 0;
    if (begins)
        V3D_PUSH(reader->arena, *reader->trees) =
            (v3d_xml_tree){NULL, 0, reader->at, current_line(reader), reader->inherited};
    return begins;
}

static void XMLCALL start_element(void *data, const XML_Char *qualified, const XML_Char **attributes)
{
    v3d_xml_reader *reader = data;
    if (reader->is_replaying || reader->refusal)
        return;
    if (reader->depth == DEEPEST || reader->file->spellings.count + reader->file->strings.list.count > MOST_NAMES) {
        refuse(reader, V3D_LIMIT_EXCEEDED,
               reader->depth == DEEPEST ? "elements are nested over 256 deep"
                                        : "there are over 100,000 different names");
        return;
    }
    reader->depth++;
    if (reader->skipped_depth)
        return;
    v3d_xml_node element = {.attributes = *attributes ? read_attributes(reader, attributes) : NULL};
    reader->open[reader->depth - 1] = spelling_of(reader, qualified);
    element.name = reader->open[reader->depth - 1]->name;
    if (element.name->traits & V3D_XML_SKIPPED && !(reader->node && reader->file->keeps_skipped)) {
        reader->skipped_depth = reader->depth;
        reader->file->has_skipped_outside |= !reader->node;
        return;
    }
    if (!reader->node && !begins_tree(reader, &element))
        return;
    v3d_xml_node *node = V3D_NEW(reader->arena, v3d_xml_node, 1);
    *node = element;
    node->parent = reader->node;
    node->start = current_offset(reader);
    *(!reader->node        ? &V3D_LAST(*reader->trees).root
      : reader->last_child ? &reader->last_child->next
                           : &reader->node->child) = node;
    V3D_LAST(*reader->trees).node_count++;
    weigh(reader, sizeof *node);
    reader->node = node;
    reader->last_child = NULL;
    reader->text.count = 0;
}

static void XMLCALL add_text(void *data, const XML_Char *text, int size)
{
    v3d_xml_reader *reader = data;
    if (!reader->node || reader->last_child || reader->skipped_depth)
        return;
    const char *end = text + size;
    while (reader->text.count == 0 && text < end && v3d_is_space(*text))
        text++;
    if (text == end || reader->refusal)
        return;
    if (reader->text.count + (size_t)(end - text) > V3D_LONGEST_LINE)
        refuse(reader, V3D_LIMIT_EXCEEDED, "the text of one element is over 256 MB long");
    else
        v3d_text_append(reader->arena, &reader->text, text, (size_t)(end - text));
    weigh(reader, (size_t)(end - text));
}

/* Most trees end in the same surroundings as the last. */
static uint64_t remember_place(v3d_xml_reader *reader)
{
    v3d_xml_file *file = reader->file;
    surroundings now = {reader->open, reader->bindings.items, reader->depth, reader->bindings.count, reader->inherited};
    for (size_t i = file->places.count; i > 0 && i + 64 > file->places.count; i--) {
        const surroundings *known = &file->places.items[i - 1];
        if (known->depth == now.depth && known->binding_count == now.binding_count &&
            known->inherited == now.inherited && memcmp(known->open, now.open, now.depth * sizeof *now.open) == 0 &&
            (now.binding_count == 0 || memcmp(known->bindings, now.bindings, now.binding_count * sizeof(binding)) == 0))
            return i;
    }
    now.open = v3d_arena_copy(file->arena, now.open, now.depth, sizeof *now.open);
    now.bindings = v3d_arena_copy(file->arena, now.bindings, now.binding_count, sizeof(binding));
    V3D_PUSH(file->arena, file->places) = now;
    return file->places.count;
}

static void end_node(v3d_xml_reader *reader)
{
    v3d_xml_node *node = reader->node;
    node->text.at = node->text.end = "";
    node->end = current_offset(reader) + (uint64_t)XML_GetCurrentByteCount(reader->parser);
    if (!node->child && reader->text.count > 0) {
        size_t size =
            v3d_span_size(v3d_span_trimmed((v3d_span){reader->text.items, reader->text.items + reader->text.count}));
        node->text.at = v3d_arena_string(reader->arena, reader->text.items, size);
        node->text.end = node->text.at + size;
    }
    reader->last_child = node;
    reader->node = node->parent;
    if (reader->node || reader->depth == 0)
        return;
    reader->at = (v3d_cursor){node->end, current_line(reader), remember_place(reader), reader->at.count + 1};
    if (reader->at.offset >= reader->stop_offset)
        XML_StopParser(reader->parser, XML_TRUE);
}

static void XMLCALL end_element(void *data, const XML_Char *qualified)
{
    (void)qualified;
    v3d_xml_reader *reader = data;
    if (reader->refusal)
        return;
    while (reader->bindings.count > 0 && V3D_LAST(reader->bindings).depth == reader->depth) {
        reader->bindings.count--;
        memset(reader->recent, 0, sizeof reader->recent);
    }
    bool was_skipped = reader->skipped_depth != 0;
    if (reader->skipped_depth == reader->depth--)
        reader->skipped_depth = 0;
    if (reader->node && !was_skipped)
        end_node(reader);
}

static int XMLCALL refuse_external(XML_Parser parser, const XML_Char *context, const XML_Char *base,
                                   const XML_Char *system, const XML_Char *public_id)
{
    (void)context, (void)base, (void)system, (void)public_id;
    refuse(XML_GetUserData(parser), V3D_INVALID_INPUT_FILE, "it refers to an external entity, which is not read");
    return XML_STATUS_ERROR;
}

static void XMLCALL refuse_skipped(void *data, const XML_Char *name, int is_parameter)
{
    (void)name;
    if (!is_parameter)
        refuse(data, V3D_INVALID_INPUT_FILE, "it uses an entity from outside the file, which is not read");
}

/* Expat is given the prolog and the open tags again, and then the file from the cursor on. */
static void replay(v3d_xml_reader *reader, v3d_span prolog, v3d_cursor cursor)
{
    const surroundings *place = &reader->file->places.items[cursor.part - 1];
    v3d_text opening = {0};
    v3d_text_append(reader->arena, &opening, prolog.at, v3d_span_size(prolog));
    for (reader->depth = 0; reader->depth < place->depth; reader->depth++) {
        reader->open[reader->depth] = place->open[reader->depth];
        v3d_text_add(reader->arena, &opening, v3d_format(reader->arena, "<%s>", place->open[reader->depth]->qualified));
    }
    for (size_t i = 0; i < place->binding_count; i++)
        V3D_PUSH(reader->file->arena, reader->bindings) = place->bindings[i];
    reader->inherited = place->inherited;
    reader->is_replaying = true;
    XML_Parse(reader->parser, opening.items, (int)opening.count, XML_FALSE);
    reader->is_replaying = false;
    reader->fed = cursor.offset;
    reader->byte_shift = (int64_t)cursor.offset - (int64_t)opening.count;
    reader->line_shift = (int64_t)cursor.line - 1 - (int64_t)v3d_count_lines(prolog, reader->file->input->newline);
}

static void restart(v3d_xml_reader *reader, v3d_cursor cursor)
{
    v3d_xml_file *file = reader->file;
    v3d_span head = cursor.part ? file->prolog : v3d_input_head(file->input);
    size_t blank = 0;
    XML_ParserFree(reader->parser);
    *reader = (v3d_xml_reader){file, .at = cursor, .bindings = {reader->bindings.items, 0, reader->bindings.capacity},
                               .arena = reader->arena};
    reader->parser = v3d_xml_parser_new(file->input, head, &blank);
    if (!reader->parser)
        v3d_arena_abandon(reader->arena, V3D_OUT_OF_MEMORY);
    XML_SetUserData(reader->parser, reader);
    XML_SetElementHandler(reader->parser, start_element, end_element);
    XML_SetCharacterDataHandler(reader->parser, add_text);
    XML_SetExternalEntityRefHandler(reader->parser, refuse_external);
    XML_SetSkippedEntityHandler(reader->parser, refuse_skipped);
    reader->fed = blank;
    reader->byte_shift = (int64_t)blank;
    reader->line_shift = (int64_t)v3d_count_lines((v3d_span){head.at, head.at + blank}, file->input->newline);
    if (cursor.part)
        replay(reader, (v3d_span){head.at + blank, head.end}, cursor);
}

static void report_failure(const v3d_xml_reader *reader, bool at_end, v3d_notices *notices)
{
    enum XML_Error error = XML_GetErrorCode(reader->parser);
    bool is_limit = error == XML_ERROR_NO_MEMORY || error == XML_ERROR_AMPLIFICATION_LIMIT_BREACH;
    const char *cause = reader->refusal                                 ? reader->refusal
                        : error == XML_ERROR_AMPLIFICATION_LIMIT_BREACH ? "its entities expand over a hundredfold"
                        : at_end                                        ? "the XML is cut off"
                        : error == XML_ERROR_INVALID_TOKEN
                            ? "the XML is malformed, or not in the encoding that it declares"
                            : XML_ErrorString(error);
    v3d_notify(reader->arena, notices, V3D_BROKEN_FILE,
               reader->refusal ? reader->refusal_code
               : is_limit      ? V3D_LIMIT_EXCEEDED
                               : V3D_INVALID_INPUT_FILE,
               "line %llu: %s", (unsigned long long)current_line(reader), cause);
}

/* Expat holds an unfinished tag or comment, and may scan all of it again with each chunk. */
static bool is_stalled(v3d_xml_reader *reader)
{
    if (XML_GetCurrentByteIndex(reader->parser) >= 0)
        reader->parsed = current_offset(reader);
    if (reader->fed < reader->parsed + LONGEST_TOKEN)
        return false;
    refuse(reader, V3D_LIMIT_EXCEEDED, "a tag or a comment is over 10 MB long");
    return true;
}

bool v3d_xml_read(v3d_xml_reader *reader, v3d_cursor *cursor, size_t bytes, v3d_arena *arena, v3d_xml_trees *trees,
                  v3d_notices *notices)
{
    v3d_input *input = reader->file->input;
    bool resumes = reader->is_sound && reader->at.offset == cursor->offset, at_end = false;
    reader->arena = arena;
    if (!resumes)
        restart(reader, *cursor);
    reader->is_sound = false;
    reader->trees = trees;
    reader->text = (v3d_text){0};
    reader->stop_offset = cursor->offset + bytes;
    reader->parsed = reader->fed;
    enum XML_Status status = resumes ? XML_ResumeParser(reader->parser) : XML_STATUS_OK;
    while (status == XML_STATUS_OK && !at_end) {
        v3d_span chunk = v3d_input_view(input, reader->fed, 1);
        size_t size = v3d_span_size(chunk) < CHUNK ? v3d_span_size(chunk) : CHUNK;
        void *buffer = size ? XML_GetBuffer(reader->parser, (int)size) : NULL; /* a handler may move the view */
        if (buffer)
            memcpy(buffer, chunk.at, size);
        reader->fed += size;
        at_end = size == 0;
        status = at_end   ? XML_Parse(reader->parser, "", 0, XML_TRUE)
                 : buffer ? XML_ParseBuffer(reader->parser, (int)size, XML_FALSE)
                          : XML_STATUS_ERROR;
        status = status == XML_STATUS_OK && !at_end && is_stalled(reader) ? XML_STATUS_ERROR : status;
    }
    if (status == XML_STATUS_ERROR && reader->node)
        trees->count--;
    if (!v3d_input_failed(input, arena, notices) && status == XML_STATUS_ERROR)
        report_failure(reader, at_end, notices);
    *cursor = reader->at;
    reader->is_sound = status == XML_STATUS_SUSPENDED && !at_end;
    return status == XML_STATUS_SUSPENDED && !input->failure;
}

v3d_xml_file *v3d_xml_open(v3d_arena *arena, v3d_input *input, const v3d_xml_dialect *dialect)
{
    return v3d_arena_copy(arena, &(v3d_xml_file){arena, input, .dialect = dialect}, 1, sizeof(v3d_xml_file));
}

v3d_xml_reader *v3d_xml_reader_new(v3d_xml_file *file)
{
    v3d_xml_reader *reader = V3D_ZEROED(file->arena, v3d_xml_reader, 1);
    reader->file = file;
    V3D_PUSH(file->arena, file->readers) = reader;
    return reader;
}

void v3d_xml_keep_skipped(v3d_xml_file *file)
{
    file->keeps_skipped = true;
}

bool v3d_xml_has_skipped_outside(const v3d_xml_file *file)
{
    return file->has_skipped_outside;
}

void v3d_xml_close(v3d_xml_file *file)
{
    for (size_t i = 0; file && i < file->readers.count; i++)
        XML_ParserFree(file->readers.items[i]->parser);
}
