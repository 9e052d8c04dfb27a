/* libFuzzer's entry: a file through its reader, the checks and the sinks. VALID3D_FUZZ_NAME picks the reader. */
#include "formats/gml/gml.h"
#include "formats/xml/reading.h"
#include "pipeline/native.h"
#include "pipeline/pipeline.h"
#include "report/merge.h"

#include <stdlib.h>
#include <string.h>

typedef struct memory_file {
    const uint8_t *bytes;
    size_t size, offset;
} memory_file;

static ptrdiff_t read_memory(void *data, void *buffer, size_t size)
{
    memory_file *file = data;
    size = size < file->size - file->offset ? size : file->size - file->offset;
    memcpy(buffer, file->bytes + file->offset, size);
    file->offset += size;
    return (ptrdiff_t)size;
}

static bool seek_memory(void *data, uint64_t offset)
{
    memory_file *file = data;
    file->offset = offset < file->size ? (size_t)offset : file->size;
    return true;
}

typedef struct sinks {
    v3d_source *source;
    FILE *file;
    v3d_arena arena;
    v3d_pipeline *pipeline;
    v3d_json_report report;
    v3d_rewriter rewriter, answers; /* the first has no writer unless the format can be written back */
} sinks;

static void drain(void *data)
{
    sinks *to = data;
    v3d_failure failure = {0};
    to->report = v3d_html_report_begin(to->file);
    bool is_whole = true;
    for (const v3d_batch *batch; (batch = v3d_pipeline_next(to->pipeline));) {
        is_whole &= !v3d_notices_are_fatal(&batch->notices);
        if (to->rewriter.writer && !v3d_has_failed(&failure))
            v3d_rewriter_add(&to->rewriter, batch, &failure);
        for (size_t i = 0; i < batch->features.count; i++)
            v3d_json_report_add(&to->report, &batch->features.items[i], (v3d_origin){0});
        v3d_rewriter_add(&to->answers, batch, &failure);
    }
    if (is_whole && to->rewriter.writer && !v3d_has_failed(&failure))
        v3d_rewriter_end(&to->rewriter, &failure);
}

static void write_back(sinks *to, v3d_request *request, memory_file *again)
{
    to->source->is_written_back = true;
    to->source->is_repaired = request->options.repair.is_wanted;
    bool is_readable = !v3d_notices_are_fatal(&to->source->notices);
    to->rewriter = (v3d_rewriter){
        is_readable ? v3d_format_writer_for(to->source->format, NULL) : NULL, to->file, to->source,
        v3d_input_open((v3d_stream){read_memory, seek_memory, NULL, again, again->size}), &request->options};
    to->answers = (v3d_rewriter){&v3d_line_codes_writer, to->file};
    to->pipeline = v3d_pipeline_start(to->source, request, (v3d_cursor){0});
    v3d_arena_try(&to->arena, NULL, drain, to);
    v3d_pipeline_stop(to->pipeline);
    v3d_html_report_close(&to->report);
    v3d_rewriter_close(&to->rewriter);
    v3d_rewriter_close(&to->answers);
}

typedef struct merging {
    v3d_input *input;
    v3d_tally tally;
    v3d_merger merger;
    FILE *file;
} merging;

static void merge(void *data)
{
    merging *job = data;
    v3d_json_report report = v3d_json_report_begin(job->file, false);
    v3d_merger_add(&job->merger, job->input, (v3d_json_report *[]){&report, NULL});
    v3d_json_report_end(&report, &job->tally, &job->merger.options, "it", "it");
    v3d_summary_write(job->file, &job->tally, &job->merger.options, "it", false);
}

static void try_report(v3d_input *input)
{
    merging job = {input, .merger = {&job.tally}, .file = fopen("/dev/null", "wb")};
    v3d_arena_try(&job.tally.arena, &job.merger.scratch, merge, &job);
    v3d_merger_free(&job.merger);
    v3d_arena_free(&job.tally.arena);
    fclose(job.file);
}

/* What is read as text is also tried as the binary that it gives, with one byte changed. */
static void try_well_known(const uint8_t *bytes, size_t size)
{
    v3d_context *context = v3d_context_new(NULL);
    v3d_geometry *geometry;
    v3d_verdict *verdict;
    char *text = strndup((const char *)bytes, size);
    if (v3d_geometry_from_wkt(context, text, &geometry) == V3D_OK ||
        v3d_geometry_from_wkb(context, bytes, size, &geometry) == V3D_OK) {
        size_t length = v3d_geometry_wkb(geometry, NULL, 0);
        uint8_t *binary = malloc(length);
        v3d_geometry_wkb(geometry, binary, length);
        v3d_validate(context, geometry, &verdict);
        v3d_verdict_free(verdict);
        v3d_geometry_free(geometry);
        binary[size % length] ^= bytes[size / 2];
        v3d_geometry_from_wkb(context, binary, length, &geometry);
        v3d_geometry_free(geometry);
        free(binary);
    }
    free(text);
    v3d_context_free(context);
}

typedef struct parsing {
    v3d_arena arena;
    v3d_input *input;
    bool needs_expat;
    v3d_xml_file *file;
    uint64_t hash;
} parsing;

static void hash_trees(void *data)
{
    parsing *job = data;
    job->file = v3d_xml_open(&job->arena, job->input, &v3d_gml_dialect);
    job->file->needs_expat = job->needs_expat;
    v3d_xml_reader *reader = v3d_xml_reader_new(job->file);
    v3d_xml_trees trees = {0};
    v3d_notices notices = {0};
    for (v3d_cursor cursor = {0}; v3d_xml_read(reader, &cursor, 99, &job->arena, &trees, &notices);)
        continue;
    job->hash = notices.count ? v3d_hash_text(1, notices.items->text) : 1;
    for (const v3d_xml_tree *tree = trees.items; tree < trees.items + trees.count; tree++) {
        for (const v3d_xml_node *node = tree->root; node; node = v3d_xml_next(node, tree->root, false)) {
            job->hash = v3d_hash_text(job->hash + tree->line + 3 * node->start + 5 * node->end, node->text.at);
            job->hash = v3d_hash_text(v3d_hash_text(job->hash, node->name->local), node->name->space);
            for (const char **text = node->attributes; text && *text; text++)
                job->hash = v3d_hash_text(job->hash, *text);
        }
    }
}

/* The scanner of plain XML must give what Expat gives. */
static void compare_parsers(const uint8_t *bytes, size_t size)
{
    parsing jobs[2] = {{.needs_expat = false}, {.needs_expat = true}};
    for (parsing *job = jobs; job < jobs + 2; job++) {
        memory_file file = {bytes, size};
        job->input = v3d_input_open((v3d_stream){read_memory, seek_memory, NULL, &file, size});
        v3d_arena_try(&job->arena, NULL, hash_trees, job);
        v3d_xml_close(job->file);
        v3d_input_close(job->input);
        v3d_arena_free(&job->arena);
    }
    if (jobs[0].hash != jobs[1].hash)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *name = getenv("VALID3D_FUZZ_NAME");
    if (name && v3d_has_suffix(name, ".wkt")) {
        try_well_known(bytes, size);
        return 0;
    }
    if (name && v3d_has_suffix(name, ".gml"))
        compare_parsers(bytes, size);
    v3d_input *input = v3d_input_open((v3d_stream){read_memory, seek_memory, NULL, &(memory_file){bytes, size}, size});
    if (name && v3d_has_suffix(name, ".report.json")) {
        try_report(input);
        return 0;
    }
    const v3d_format_reader *format = v3d_format_by_content(input);
    format = format ? format : v3d_format_by_extension(name ? name : "");
    if (!format) {
        v3d_input_close(input);
        return 0;
    }
    v3d_request request = {v3d_options_default(), true, true, true};
    request.options.run.threads = 1;
    request.options.checks.overlap_tol = size % 2 ? 0.01 : 0;
    request.options.between.cadastre = size % 3 == 0;
    request.options.repair.is_wanted = size % 3 == 1;
    request.options.checks.as_solid = size % 5 == 0;
    v3d_options_set(&request.options, "RULES", size % 4 < 2 ? "all" : "none", (char[V3D_MESSAGE_SIZE]){0});
    sinks to = {v3d_source_open(format, input, "it", &request.options), fopen("/dev/null", "wb")};
    write_back(&to, &request, &(memory_file){bytes, size});
    v3d_source_close(to.source);
    v3d_arena_free(&to.arena);
    fclose(to.file);
    return 0;
}
