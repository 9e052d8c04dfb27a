#include "formats/xml/reading.h"

#include <strings.h>

enum { CHUNK = 1 << 16, LEAST_SCANNED = 1 << 20, MOST_SCANNED = 32 << 20, LONGEST_TOKEN = 10 << 20 };

static int XMLCALL refuse_external(XML_Parser parser, const XML_Char *context, const XML_Char *base,
                                   const XML_Char *system, const XML_Char *public_id)
{
    (void)context, (void)base, (void)system, (void)public_id;
    v3d_xml_refuse(XML_GetUserData(parser), V3D_INVALID_INPUT_FILE,
                   "it refers to an external entity, which is not read");
    return XML_STATUS_ERROR;
}

static void XMLCALL refuse_skipped(void *data, const XML_Char *name, int is_parameter)
{
    (void)name;
    if (!is_parameter)
        v3d_xml_refuse(data, V3D_INVALID_INPUT_FILE, "it uses an entity from outside the file, which is not read");
}

static void XMLCALL note_declaration(void *data, const XML_Char *version, const XML_Char *encoding, int standalone)
{
    (void)version, (void)standalone;
    v3d_xml_file *file = ((v3d_xml_reader *)data)->file;
    file->is_single_byte = encoding && strcasecmp(encoding, "UTF-8") != 0;
    file->needs_expat |= file->is_single_byte && strncasecmp(encoding, "ISO-8859-", strlen("ISO-8859-")) != 0;
}

/* It may give attributes their defaults. */
static void XMLCALL note_doctype(void *data, const XML_Char *name, const XML_Char *system, const XML_Char *public_id,
                                 int has_subset)
{
    (void)name, (void)system, (void)public_id, (void)has_subset;
    ((v3d_xml_reader *)data)->file->needs_expat = true;
}

/* Forgets what was read after the cursor. */
static void return_to(v3d_xml_reader *reader, v3d_cursor cursor)
{
    const surroundings *place = cursor.part ? &reader->file->places.items[cursor.part - 1] : &(surroundings){0};
    XML_ParserFree(reader->parser);
    *reader = (v3d_xml_reader){reader->file,
                               .at = cursor,
                               .fed = cursor.offset,
                               .depth = place->depth,
                               .bindings = {reader->bindings.items, 0, reader->bindings.capacity},
                               .inherited = place->inherited,
                               .arena = reader->arena,
                               .trees = reader->trees,
                               .stop_offset = reader->stop_offset,
                               .undeclared = reader->undeclared};
    for (size_t i = 0; i < place->depth; i++)
        reader->open[i] = place->open[i];
    for (size_t i = 0; i < place->binding_count; i++)
        V3D_PUSH(reader->file->arena, reader->bindings) = place->bindings[i];
}

/* Expat is given the prolog and the open tags again, and then the file from the cursor on. */
static void replay(v3d_xml_reader *reader, v3d_span prolog, v3d_cursor cursor)
{
    v3d_text opening = {0};
    v3d_text_append(reader->arena, &opening, prolog.at, v3d_span_size(prolog));
    for (size_t i = 0; i < reader->depth; i++)
        v3d_text_add(reader->arena, &opening, v3d_format(reader->arena, "<%s>", reader->open[i]->qualified));
    reader->is_replaying = true;
    XML_Parse(reader->parser, opening.items, (int)opening.count, XML_FALSE);
    reader->is_replaying = false;
    reader->fed = cursor.offset;
    reader->byte_shift = (int64_t)cursor.offset - (int64_t)opening.count;
    reader->line_shift = (int64_t)cursor.line - 1 - (int64_t)v3d_xml_count_lines(prolog);
}

static void restart(v3d_xml_reader *reader, v3d_cursor cursor)
{
    v3d_xml_file *file = reader->file;
    v3d_span head = cursor.part ? file->prolog : v3d_input_head(file->input);
    size_t blank = 0;
    return_to(reader, cursor);
    reader->parser = v3d_xml_parser_new(file->input, head, &blank);
    if (!reader->parser)
        v3d_arena_abandon(reader->arena, V3D_OUT_OF_MEMORY);
    XML_SetUserData(reader->parser, reader);
    XML_SetXmlDeclHandler(reader->parser, note_declaration);
    XML_SetStartDoctypeDeclHandler(reader->parser, note_doctype);
    XML_SetElementHandler(reader->parser, v3d_xml_start_element, v3d_xml_end_element);
    XML_SetCharacterDataHandler(reader->parser, v3d_xml_add_text);
    XML_SetExternalEntityRefHandler(reader->parser, refuse_external);
    XML_SetSkippedEntityHandler(reader->parser, refuse_skipped);
    reader->fed = blank;
    reader->byte_shift = (int64_t)blank;
    reader->line_shift = (int64_t)v3d_count_lines((v3d_span){head.at, head.at + blank}, file->input->newline);
    if (cursor.part)
        replay(reader, (v3d_span){head.at + blank, head.end}, cursor);
}

/* Reads whole trees from the text, which starts at `at`. Returns what stopped it; V3D_XML_END if it has read enough. */
static v3d_xml_token scan_trees(v3d_xml_reader *reader, v3d_span text)
{
    while (text.end > text.at && text.end[-1] != '<')
        text.end--;
    if (text.end == text.at)
        return V3D_XML_EXHAUSTED;
    v3d_xml_scanner scanner = {text.at, text.end - 1, reader->at.line, !reader->file->is_single_byte,
                               .depth = reader->depth};
    for (size_t i = 0; i < reader->depth; i++)
        scanner.open[i] = (v3d_span){reader->open[i]->qualified, strchr(reader->open[i]->qualified, '\0')};
    reader->scanner = &scanner;
    reader->scanned = text.at;
    reader->fed = reader->at.offset;
    v3d_xml_token token = V3D_XML_END;
    for (reader->has_stopped = false; !reader->has_stopped && !reader->refusal && token <= V3D_XML_END;) {
        token = v3d_xml_scan(&scanner);
        if (token == V3D_XML_TEXT)
            v3d_xml_add_text(reader, scanner.text.at, (int)v3d_span_size(scanner.text));
        else if (token == V3D_XML_START)
            v3d_xml_start_element(reader, scanner.name, scanner.attributes);
        else if (token == V3D_XML_END)
            v3d_xml_end_element(reader, NULL);
    }
    reader->scanner = NULL;
    if (reader->has_stopped)
        return V3D_XML_END;
    reader->trees->count -= reader->node != NULL;
    token = reader->refusal ? V3D_XML_NOT_PLAIN : token;
    return_to(reader, reader->at);
    return token;
}

/* Returns whether it has read enough. If not, Expat goes on from `at`. */
static bool read_plain(v3d_xml_reader *reader, size_t ahead)
{
    v3d_input *input = reader->file->input;
    for (size_t size = 1; size <= MOST_SCANNED;) {
        uint64_t from = reader->at.offset;
        v3d_span text = v3d_input_view(input, from, size);
        size_t given = v3d_span_size(text) < MOST_SCANNED ? v3d_span_size(text) : MOST_SCANNED;
        v3d_xml_token last = scan_trees(reader, (v3d_span){text.at, text.at + given});
        if (last != V3D_XML_EXHAUSTED || given < size)
            return last == V3D_XML_END;
        size = 2 * (given - (size_t)(reader->at.offset - from)) + ahead;
    }
    return false;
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
               "line %llu: %s", (unsigned long long)v3d_xml_line(reader), cause);
}

/* Expat holds an unfinished tag or comment, and may scan all of it again with each chunk. */
static bool is_stalled(v3d_xml_reader *reader)
{
    if (XML_GetCurrentByteIndex(reader->parser) >= 0)
        reader->parsed = v3d_xml_offset(reader);
    if (reader->fed < reader->parsed + LONGEST_TOKEN)
        return false;
    v3d_xml_refuse(reader, V3D_LIMIT_EXCEEDED, "a tag or a comment is over 10 MB long");
    return true;
}

static bool read_with_expat(v3d_xml_reader *reader, v3d_notices *notices)
{
    v3d_input *input = reader->file->input;
    bool resumes = reader->parser != NULL, at_end = false;
    if (!resumes)
        restart(reader, reader->at);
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
        reader->trees->count--;
    if (!v3d_input_failed(input, reader->arena, notices) && status == XML_STATUS_ERROR)
        report_failure(reader, at_end, notices);
    reader->is_sound = status == XML_STATUS_SUSPENDED && !at_end;
    return status == XML_STATUS_SUSPENDED && !input->failure;
}

/* Such a file is no well-formed XML with namespaces, though it can be read here. */
static void tell_of_undeclared(const v3d_xml_reader *reader, v3d_notices *notices)
{
    if (!reader->undeclared)
        return;
    v3d_notify(
        reader->arena, notices, V3D_WARNING, 0,
        "the XML prefix '%.60s' is not declared, so other programs may refuse the file; add xmlns:%.60s to its root",
        reader->undeclared->name->space, reader->undeclared->name->space);
    V3D_LAST(*notices).is_hint = true;
}

bool v3d_xml_read(v3d_xml_reader *reader, v3d_cursor *cursor, size_t bytes, v3d_arena *arena, v3d_xml_trees *trees,
                  v3d_notices *notices)
{
    const v3d_input *input = reader->file->input;
    bool resumes = reader->is_sound && reader->at.offset == cursor->offset;
    /* Expat may have taken bytes that would have to be read again. */
    bool scans = cursor->part && !reader->file->needs_expat && !input->failure &&
                 !(resumes && reader->parser && cursor->offset < input->window_offset);
    reader->arena = arena;
    reader->trees = trees;
    reader->undeclared = NULL;
    reader->text = (v3d_text){0};
    reader->stop_offset = cursor->part ? cursor->offset + bytes : 0;
    if (!resumes || (scans && reader->parser))
        return_to(reader, *cursor);
    reader->is_sound = false; /* should the work be abandoned */
    reader->is_sound = scans && read_plain(reader, resumes ? LEAST_SCANNED : CHUNK);
    bool has_more = reader->is_sound || read_with_expat(reader, notices);
    tell_of_undeclared(reader, notices);
    *cursor = reader->at;
    return has_more;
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
