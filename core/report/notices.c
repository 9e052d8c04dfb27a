/* Notices as text. Whatever they quote from the data is made plain, and has its secrets hidden. */
#include "base/heap.h"
#include "base/secrets.h"
#include "report/report.h"

static void write_safely(FILE *file, const char *text)
{
    char *copy = v3d_hide_secrets(v3d_heap_text(text));
    v3d_write_plain(file, copy);
    free(copy);
}

void v3d_notice_write(FILE *file, const char *path, const v3d_notice *notice)
{
    if (notice->code)
        fprintf(file, "valid3d: error %d %s: ", (int)notice->code, v3d_code_find((int)notice->code)->name);
    else
        fputs("valid3d: warning: ", file);
    if (path) {
        write_safely(file, path);
        fputs(": ", file);
    }
    write_safely(file, notice->text);
    fputc('\n', file);
    fflush(file);
}

void v3d_notice_write_unless_many(FILE *file, const char *path, const v3d_notice *notice, uint64_t number)
{
    if (number <= V3D_MOST_WRITTEN_NOTICES || notice->severity == V3D_BROKEN_FILE)
        v3d_notice_write(file, path, notice);
    else if (number == V3D_MOST_WRITTEN_NOTICES + 1)
        fprintf(file, "valid3d: more %s follow; a report lists them\n", notice->code ? "errors" : "warnings");
}

v3d_phrase v3d_notice_describe(const char *path, const v3d_notice *notice)
{
    const v3d_code_info *info = v3d_code_find((int)notice->code);
    v3d_phrase code = info ? v3d_say("%d %s: ", (int)notice->code, info->name) : (v3d_phrase){""};
    v3d_phrase whole = v3d_say("%s%s%s%s", code.text, path ? path : "", path ? ": " : "", notice->text);
    v3d_make_plain(v3d_hide_secrets(whole.text));
    return whole;
}
