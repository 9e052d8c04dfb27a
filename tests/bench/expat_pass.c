/* The yardstick for the GML reader: Expat reads a file, without namespaces, and hands over every event. */
#include <expat.h>
#include <stdio.h>

enum { CHUNK = 1 << 16 };

static void XMLCALL count_start(void *count, const XML_Char *name, const XML_Char **attributes)
{
    (void)name, (void)attributes;
    ++*(unsigned long *)count;
}

static void XMLCALL count_end(void *count, const XML_Char *name)
{
    count_start(count, name, NULL);
}

static void XMLCALL count_text(void *count, const XML_Char *text, int size)
{
    (void)size;
    count_start(count, text, NULL);
}

int main(int argument_count, char **arguments)
{
    FILE *file = argument_count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!file)
        return 2;
    unsigned long count = 0;
    XML_Parser parser = XML_ParserCreate(NULL);
    XML_SetUserData(parser, &count);
    XML_SetElementHandler(parser, count_start, count_end);
    XML_SetCharacterDataHandler(parser, count_text);
    int is_sound = 1;
    for (size_t size = 1; size > 0 && is_sound;) {
        size = fread(XML_GetBuffer(parser, CHUNK), 1, CHUNK, file);
        is_sound = XML_ParseBuffer(parser, (int)size, size == 0) == XML_STATUS_OK;
    }
    printf("%lu events\n", count);
    XML_ParserFree(parser);
    fclose(file);
    return !is_sound;
}
