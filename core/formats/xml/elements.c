#include "formats/xml/reading.h"

enum { MOST_NAMES = 100000, MOST_BINDINGS = 1000, LONGEST_PROLOG = 1 << 20 };
#define LARGEST_TREE ((size_t)2 << 30) /* in memory */

static const char *intern(v3d_xml_file *file, const char *text)
{
    uint32_t number = v3d_names_intern(file->arena, &file->strings, text);
    return file->strings.list.items[number];
}

void v3d_xml_refuse(v3d_xml_reader *reader, v3d_code code, const char *cause)
{
    reader->refusal = cause;
    reader->refusal_code = code;
    if (!reader->scanner)
        XML_StopParser(reader->parser, XML_FALSE);
}

/* Counts what is held, not what is read, so that entities count as expanded. */
static void weigh(v3d_xml_reader *reader, size_t size)
{
    reader->tree_size += size;
    if (reader->tree_size > LARGEST_TREE && !reader->refusal)
        v3d_xml_refuse(reader, V3D_LIMIT_EXCEEDED, "one object takes over 2 GB");
}

static const char *space_of(const v3d_xml_reader *reader, const char *prefix, size_t size)
{
    for (size_t i = reader->bindings.count; i-- > 0;)
        if (strncmp(reader->bindings.items[i].prefix, prefix, size) == 0 && !reader->bindings.items[i].prefix[size])
            return reader->bindings.items[i].space;
    return NULL;
}

static int standing_of(const char *space)
{
    if (strstr(space, "opengis.net/gml") || strstr(space, "xlink") || strcmp(space, "gml") == 0)
        return OF_GML_OR_XLINK;
    return strstr(space, "XMLSchema-instance") || v3d_is_listed(" xml xsi ", space) ? OF_XML : FOREIGN;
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
    added->name->is_inclusion = strcmp(added->name->local, "include") == 0 &&
                                (strstr(added->name->space, "/XInclude") || strcmp(added->name->space, "xi") == 0);
    added->is_undeclared = colon && !space && strcmp(added->name->space, "xml") != 0;
    added->standing = standing_of(added->name->space);
    file->dialect->classify(added->name);
    V3D_PUSH(file->arena, file->spellings) = added;
    v3d_names_intern(file->arena, &file->qualified, key);
    return added;
}

static bool is_spelled(const spelling *known, const char *qualified)
{
    return known && strcmp(known->qualified, qualified) == 0;
}

/* A name may be in either of two slots, so that two frequent ones with one hash do not drive each other out. */
static const spelling *spelling_of(v3d_xml_reader *reader, const char *qualified)
{
    size_t size = strlen(qualified);
    const unsigned char *bytes = (const unsigned char *)qualified;
    size_t hash = size * 37 + (size_t)bytes[size / 2] * 11 + (size_t)bytes[size / 3] * 3 + bytes[size - 1];
    const spelling **slot = &reader->recent[hash % V3D_XML_RECENT];
    if (!is_spelled(*slot, qualified)) {
        const spelling **other = &reader->recent[(hash + V3D_XML_RECENT / 2) % V3D_XML_RECENT];
        const spelling *found = is_spelled(*other, qualified) ? *other : look_up(reader, qualified);
        *other = *slot;
        *slot = found;
    }
    if ((*slot)->is_undeclared && !reader->undeclared)
        reader->undeclared = *slot;
    return *slot;
}

static void bind(v3d_xml_reader *reader, const char *prefix, const char *space)
{
    if (reader->bindings.count == MOST_BINDINGS && !reader->refusal)
        v3d_xml_refuse(reader, V3D_LIMIT_EXCEEDED, "over 1,000 namespaces are declared at once");
    const char *before = reader->refusal ? space : space_of(reader, prefix, strlen(prefix));
    if (before && strcmp(before, space) == 0)
        return;
    binding added = {intern(reader->file, prefix), intern(reader->file, space), reader->depth};
    V3D_PUSH(reader->file->arena, reader->bindings) = added;
    memset(reader->recent, 0, sizeof reader->recent);
}

static bool is_declaration(const char *name)
{
    return name[0] == 'x' && strncmp(name, "xmlns", 5) == 0;
}

/* They hold for the element's own name, and for all its attributes. */
static void take_declarations(v3d_xml_reader *reader, const XML_Char **given)
{
    for (; *given; given += 2)
        if (is_declaration(given[0]))
            bind(reader, strchr(given[0], ':') ? strchr(given[0], ':') + 1 : "", given[1]);
}

static const char *attribute_value(v3d_xml_reader *reader, const char *name, const char *text)
{
    v3d_span value = {text, strchr(text, '\0')};
    if (strcmp(name, "id") == 0 || strcmp(name, "href") == 0) /* white space around these is no part of them */
        value = v3d_span_trimmed(value);
    weigh(reader, v3d_span_size(value) + 48);
    return v3d_arena_string(reader->arena, value.at, v3d_span_size(value));
}

/* An attribute of a foreign namespace keeps its prefix, so that an `x:id` is not taken for the `gml:id` beside it. */
static const char **read_attributes(v3d_xml_reader *reader, const v3d_xml_name *element, const XML_Char **given)
{
    size_t count = 0, kept = 0;
    while (given[count])
        count += 2;
    const char **copies = V3D_NEW(reader->arena, const char *, count + 1);
    for (; *given; given += 2) {
        if (is_declaration(given[0]))
            continue;
        const spelling *prefixed = strchr(given[0], ':') ? spelling_of(reader, given[0]) : NULL;
        const char *name =
            prefixed ? prefixed->name->local : v3d_arena_string(reader->arena, given[0], strlen(given[0]));
        if (prefixed && prefixed->standing == FOREIGN && strcmp(prefixed->name->space, element->space) != 0)
            name = prefixed->qualified;
        const char **place = prefixed && prefixed->standing == OF_GML_OR_XLINK ? copies : copies + kept;
        memmove(place + 2, place, (size_t)(copies + kept - place) * sizeof *place);
        place[0] = name;
        place[1] = attribute_value(reader, name, given[1]);
        kept += 2;
    }
    copies[kept] = NULL;
    return copies;
}

uint64_t v3d_xml_line(const v3d_xml_reader *reader)
{
    if (reader->scanner)
        return reader->scanner->start_line;
    return (uint64_t)((int64_t)XML_GetCurrentLineNumber(reader->parser) + reader->line_shift);
}

uint64_t v3d_xml_offset(const v3d_xml_reader *reader)
{
    if (reader->scanner)
        return reader->fed + (uint64_t)(reader->scanner->start - reader->scanned);
    return (uint64_t)(XML_GetCurrentByteIndex(reader->parser) + reader->byte_shift);
}

static size_t current_size(const v3d_xml_reader *reader)
{
    return reader->scanner ? (size_t)(reader->scanner->at - reader->scanner->start)
                           : (size_t)XML_GetCurrentByteCount(reader->parser);
}

uint64_t v3d_xml_count_lines(v3d_span text)
{
    uint64_t count = 0;
    for (const char *at = text.at; at < text.end; at++)
        count += *at == '\r' || (*at == '\n' && (at == text.at || at[-1] != '\r'));
    return count;
}

/* An end tag may have line breaks before its bracket. */
static uint64_t line_after_tag(const v3d_xml_reader *reader)
{
    v3d_expat_offset at = 0;
    v3d_expat_size size = 0;
    const char *held = reader->scanner ? NULL : XML_GetInputContext(reader->parser, &at, &size);
    return v3d_xml_line(reader) +
           (held ? v3d_xml_count_lines((v3d_span){held + at, held + at + current_size(reader)}) : 0);
}

static bool begins_tree(v3d_xml_reader *reader, const v3d_xml_node *element)
{
    v3d_xml_file *file = reader->file;
    const char *inherited = NULL;
    if (reader->depth == 1 && v3d_xml_offset(reader) > LONGEST_PROLOG) {
        v3d_xml_refuse(reader, V3D_LIMIT_EXCEEDED, "over a megabyte comes before the root element");
        return false;
    }
    if (reader->depth == 1 && !file->prolog.at) {
        v3d_span start = v3d_input_view(file->input, 0, (size_t)v3d_xml_offset(reader));
        size_t size = v3d_span_size(start) < v3d_xml_offset(reader) ? 0 : (size_t)v3d_xml_offset(reader);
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
            (v3d_xml_tree){NULL, 0, reader->at, v3d_xml_line(reader), reader->inherited};
    return begins;
}

void XMLCALL v3d_xml_start_element(void *data, const XML_Char *qualified, const XML_Char **attributes)
{
    v3d_xml_reader *reader = data;
    if (reader->is_replaying || reader->refusal)
        return;
    if (reader->depth == V3D_XML_DEEPEST ||
        reader->file->spellings.count + reader->file->strings.list.count > MOST_NAMES) {
        v3d_xml_refuse(reader, V3D_LIMIT_EXCEEDED,
                       reader->depth == V3D_XML_DEEPEST ? "elements are nested over 256 deep"
                                                        : "there are over 100,000 different names");
        return;
    }
    reader->depth++;
    reader->passed_text = 0;
    take_declarations(reader, attributes); /* in what is skipped too, where the limits hold as Expat keeps the names */
    reader->open[reader->depth - 1] = spelling_of(reader, qualified);
    if (reader->skipped_depth)
        return;
    v3d_xml_node element = {reader->open[reader->depth - 1]->name};
    element.attributes = *attributes ? read_attributes(reader, element.name, attributes) : NULL;
    if (element.name->traits & V3D_XML_SKIPPED && !(reader->node && reader->file->keeps_skipped)) {
        reader->skipped_depth = reader->depth;
        reader->file->has_skipped_outside |= !reader->node;
        return;
    }
    if (!reader->node && !begins_tree(reader, &element))
        return;
    if (reader->node && !reader->last_child && reader->text.count > 0)
        reader->node->flags |= V3D_XML_HAS_LOOSE_TEXT;
    v3d_xml_node *node = V3D_NEW(reader->arena, v3d_xml_node, 1);
    *node = element;
    node->parent = reader->node;
    node->start = v3d_xml_offset(reader);
    *(!reader->node        ? &V3D_LAST(*reader->trees).root
      : reader->last_child ? &reader->last_child->next
                           : &reader->node->child) = node;
    V3D_LAST(*reader->trees).node_count++;
    weigh(reader, sizeof *node);
    reader->node = node;
    reader->last_child = NULL;
    reader->text.count = 0;
}

/* XML has no control characters but its spaces. Adding 0x5F sets the top bit of each byte that is above a space. */
static const char *after_indentation(const char *text, const char *end)
{
    for (uint64_t eight; end - text >= (ptrdiff_t)sizeof eight; text += sizeof eight) {
        memcpy(&eight, text, sizeof eight);
        if (((eight + UINT64_C(0x5F5F5F5F5F5F5F5F)) | eight) & UINT64_C(0x8080808080808080))
            break;
    }
    while (text < end && (unsigned char)*text <= ' ')
        text++;
    return text;
}

void XMLCALL v3d_xml_add_text(void *data, const XML_Char *text, int size)
{
    v3d_xml_reader *reader = data;
    bool is_held = reader->node && !reader->last_child && !reader->skipped_depth;
    if (!is_held && (reader->passed_text += (size_t)size) > V3D_LONGEST_LINE && !reader->refusal)
        v3d_xml_refuse(reader, V3D_LIMIT_EXCEEDED, "the text of one element is over 256 MB long");
    if (!reader->node || reader->skipped_depth)
        return;
    const char *end = text + size;
    if (reader->last_child || reader->text.count == 0)
        text = after_indentation(text, end);
    if (text == end || reader->refusal)
        return;
    if (reader->last_child) {
        reader->node->flags |= V3D_XML_HAS_LOOSE_TEXT;
        return;
    }
    if (reader->text.count + (size_t)(end - text) > V3D_LONGEST_LINE)
        v3d_xml_refuse(reader, V3D_LIMIT_EXCEEDED, "the text of one element is over 256 MB long");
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
    node->end = v3d_xml_offset(reader) + current_size(reader);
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
    reader->at = (v3d_cursor){node->end, line_after_tag(reader), remember_place(reader), reader->at.count + 1};
    reader->has_stopped = reader->at.offset >= reader->stop_offset;
    if (reader->has_stopped && !reader->scanner)
        XML_StopParser(reader->parser, XML_TRUE);
}

void XMLCALL v3d_xml_end_element(void *data, const XML_Char *qualified)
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
