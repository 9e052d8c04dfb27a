#include "formats/xml/plain.h"

#include <string.h>

enum { IN_TEXT = 1, IN_NAME = 2, STARTS_NAME = 4, LETTER = IN_TEXT | IN_NAME | STARTS_NAME };

static const uint8_t uses[256] = {[' ' ... '%'] = IN_TEXT,
                                  ['\'' ... ','] = IN_TEXT,
                                  ['-' ... '.'] = IN_TEXT | IN_NAME,
                                  ['/'] = IN_TEXT,
                                  ['0' ... ':'] = IN_TEXT | IN_NAME,
                                  [';'] = IN_TEXT,
                                  ['=' ... '@'] = IN_TEXT,
                                  ['A' ... 'Z'] = LETTER,
                                  ['[' ... '\\'] = IN_TEXT,
                                  ['^'] = IN_TEXT,
                                  ['_'] = LETTER,
                                  ['`'] = IN_TEXT,
                                  ['a' ... 'z'] = LETTER,
                                  ['{' ... '~'] = IN_TEXT,
                                  ['\t'] = IN_TEXT};

static bool is_for(const char *at, unsigned use)
{
    return uses[(unsigned char)*at] & use;
}

/* The size of a character beyond ASCII; 0 if it is none, or one that XML does not allow. */
static size_t wide_size(const v3d_xml_scanner *scanner, const char *at)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)*at;
    size_t size = lead < 0xC0 || lead > 0xF4 || !scanner->is_utf8 ? 0 : 2 + (size_t)(lead >= 0xE0) + (lead >= 0xF0);
    uint32_t point = lead & 0x7F >> size;
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        point = point << 6 | (at[i] & 0x3F);
    }
    return point < least[size] || point > 0x10FFFF || point >> 11 == 0xD800 >> 11 || point >> 1 == 0xFFFE >> 1 ? 0
                                                                                                               : size;
}

static v3d_xml_token scan_entity(v3d_xml_scanner *scanner)
{
    /* Each after the character that it stands for. */
    static const char *const entities[] = {"&&amp;", "<&lt;", ">&gt;", "\"&quot;", "'&apos;"};
    for (size_t i = 0; i < V3D_COUNT(entities); i++) {
        const char *name = entities[i] + 1;
        size_t size = strlen(name);
        if (strncmp(scanner->at, name, size) == 0) {
            scanner->text = (v3d_span){entities[i], entities[i] + 1};
            scanner->at += size;
            return V3D_XML_TEXT;
        }
    }
    return V3D_XML_NOT_PLAIN;
}

/* Up to anything that does not stand for itself. A CR before an LF is dropped. */
static v3d_xml_token scan_text(v3d_xml_scanner *scanner)
{
    const char *start = scanner->at + (scanner->at[0] == '\r' && scanner->at[1] == '\n'), *at = start;
    for (size_t size = 1; size > 0; at += size) {
        while (is_for(at, IN_TEXT))
            at++;
        scanner->line += *at == '\n';
        size = *at == '<' ? 0 : *at == '\n' || (*at == ']' && at[1] != ']') ? 1 : wide_size(scanner, at);
    }
    scanner->text = (v3d_span){start, at};
    scanner->at = at;
    return at > start ? V3D_XML_TEXT : scan_entity(scanner);
}

static bool skip_space(v3d_xml_scanner *scanner)
{
    const char *start = scanner->at, *at = start;
    for (; *at == ' ' || *at == '\t' || *at == '\n' || (*at == '\r' && at[1] == '\n'); at++)
        scanner->line += *at == '\n';
    scanner->at = at;
    return at > start;
}

/* Takes what lies before `end`. NULL if there is no room. */
static const char *take_copy(v3d_xml_scanner *scanner, const char *end)
{
    size_t size = (size_t)(end - scanner->at);
    char *copy = scanner->copies + scanner->copied;
    if (size >= sizeof scanner->copies - scanner->copied)
        return NULL;
    memcpy(copy, scanner->at, size);
    copy[size] = '\0';
    scanner->copied += size + 1;
    scanner->at = end;
    return copy;
}

static const char *take_name(v3d_xml_scanner *scanner)
{
    const char *end = scanner->at;
    while (is_for(end, IN_NAME))
        end++;
    return is_for(scanner->at, STARTS_NAME) ? take_copy(scanner, end) : NULL;
}

static const char *take_value(v3d_xml_scanner *scanner)
{
    if (scanner->at[0] != '=' || (scanner->at[1] != '"' && scanner->at[1] != '\''))
        return NULL;
    const char quote = scanner->at[1], *end = scanner->at += 2;
    for (size_t size; *end != quote; end += size)
        if (!(size = is_for(end, IN_TEXT) ? *end != '\t' : wide_size(scanner, end)))
            return NULL;
    const char *value = take_copy(scanner, end);
    scanner->at++;
    return value;
}

static bool take_attributes(v3d_xml_scanner *scanner)
{
    const char **next = scanner->attributes;
    for (; skip_space(scanner) && is_for(scanner->at, STARTS_NAME); next += 2) {
        if (next + 1 == scanner->attributes + V3D_COUNT(scanner->attributes) || !(next[0] = take_name(scanner)) ||
            !(next[1] = take_value(scanner)))
            return false;
        for (const char **earlier = scanner->attributes; earlier < next; earlier += 2)
            if (strcmp(*earlier, *next) == 0)
                return false;
    }
    *next = NULL;
    return true;
}

static v3d_xml_token scan_start(v3d_xml_scanner *scanner)
{
    scanner->at++;
    scanner->copied = 0;
    if (scanner->depth == V3D_XML_DEEPEST || !(scanner->name = take_name(scanner)))
        return V3D_XML_NOT_PLAIN;
    scanner->open[scanner->depth++] = (v3d_span){scanner->start + 1, scanner->at};
    if (!take_attributes(scanner))
        return V3D_XML_NOT_PLAIN;
    scanner->is_in_empty = *scanner->at == '/';
    scanner->at += scanner->is_in_empty;
    return *scanner->at++ == '>' ? V3D_XML_START : V3D_XML_NOT_PLAIN;
}

static v3d_xml_token scan_end(v3d_xml_scanner *scanner)
{
    v3d_span name = scanner->open[--scanner->depth];
    size_t size = v3d_span_size(name);
    if (scanner->depth == 0 || (size_t)(scanner->limit - scanner->at) < size + 3 ||
        memcmp(scanner->at + 2, name.at, size) != 0 || scanner->at[size + 2] != '>')
        return V3D_XML_NOT_PLAIN;
    scanner->at += size + 3;
    return V3D_XML_END;
}

v3d_xml_token v3d_xml_scan(v3d_xml_scanner *scanner)
{
    scanner->start = scanner->at;
    scanner->start_line = scanner->line;
    if (scanner->is_in_empty) {
        scanner->is_in_empty = false;
        scanner->depth--;
        return V3D_XML_END;
    }
    if (*scanner->at != '<')
        return scan_text(scanner);
    if (scanner->at == scanner->limit)
        return V3D_XML_EXHAUSTED;
    return scanner->at[1] == '/' ? scan_end(scanner) : scan_start(scanner);
}
