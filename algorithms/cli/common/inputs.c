/* Finds the datasets in a folder. */
#include "cli/common/cli.h"
#include "formats/xml/xml.h"

bool v3d_exists(const char *path)
{
    VSIStatBufL status;
    return VSIStatExL(path, &status, VSI_STAT_EXISTS_FLAG) == 0;
}

bool v3d_same_file(const char *a, const char *b)
{
    return strcmp(a, b) == 0 || v3d_is_one_file(a, b);
}

bool v3d_is_own_format(const char *name)
{
    return EQUAL(name, "CityJSON") || EQUAL(name, "CityJSONSeq") || v3d_format_writer_for(name, NULL);
}

const char *v3d_own_format(const char *path)
{
    VSIStatBufL status;
    if (VSIStatL(path, &status) != 0 || !VSI_ISREG(status.st_mode))
        return NULL;
    v3d_input *input = v3d_open_input(v3d_has_suffix(path, ".gz") ? CPLSPrintf("/vsigzip/%s", path) : path);
    const v3d_format_reader *format = input ? v3d_format_by_content(input) : NULL;
    const char *name = format == &v3d_gml_format && v3d_xml_sniff(input).has_citygml ? "CityGML"
                       : format                                                      ? format->name
                                                                                     : "";
    v3d_input_close(input);
    return format != &v3d_cityjson_page_format && v3d_is_own_format(name) ? name : NULL;
}

static bool is_output(void *outputs, const char *path)
{
    for (char **other = outputs; other && *other; other++)
        if (v3d_same_file(path, *other))
            return true;
    return v3d_caught_signal(); /* then nothing more is looked into */
}

typedef enum report_kind { NO_REPORT, FIRST_HAND, MERGED } report_kind;

bool v3d_report_ends_with(v3d_input *report, const char *member)
{
    enum { TAIL = 96 };
    if (!report || report->stream.size <= TAIL)
        return false;
    v3d_span tail = v3d_input_view(report, report->stream.size - TAIL, TAIL);
    return v3d_find_text(tail.at, tail.end, member);
}

static report_kind report_kind_of(const char *path)
{
    v3d_input *input = v3d_has_suffix(path, ".json") ? v3d_open_input(path) : NULL;
    v3d_span text = input ? v3d_input_head(input) : (v3d_span){0};
    report_kind kind = input && v3d_is_report(text.at, v3d_span_size(text)) ? FIRST_HAND : NO_REPORT;
    if (kind == FIRST_HAND && v3d_report_ends_with(input, "\"merged\":true"))
        kind = MERGED;
    v3d_input_close(input);
    return kind;
}

/* One that is named as a tile's report counts even if it is broken, so that it gets its error. */
static void visit_report(v3d_search *job, const char *file)
{
    report_kind kind = report_kind_of(file);
    if (kind == FIRST_HAND || (kind == NO_REPORT && v3d_has_suffix(file, ".report.json")))
        v3d_paths_add(&job->found, file);
}

static v3d_paths paths_of(char **list)
{
    return (v3d_paths){list, (size_t)CSLCount(list)};
}

void v3d_find_inputs(const char *path, CSLConstList outputs, bool native_only, char ***inputs, char ***passed_over)
{
    v3d_search job = {NULL, is_output, (void *)outputs, native_only, paths_of(*inputs), paths_of(*passed_over)};
    (v3d_is_folder(path) ? v3d_search_folder : v3d_search_file)(&job, path);
    *inputs = job.found.items;
    *passed_over = job.passed_over.items;
}

void v3d_find_reports(const char *path, CSLConstList outputs, char ***reports)
{
    v3d_search job = {visit_report, is_output, (void *)outputs, .found = paths_of(*reports)};
    if (v3d_is_folder(path))
        v3d_search_folder(&job, path);
    else
        v3d_paths_add(&job.found, path);
    *reports = job.found.items;
    CSLDestroy(job.passed_over.items);
}
