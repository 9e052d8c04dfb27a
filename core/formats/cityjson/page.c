/* What the 3DBAG API returns: a page of CityJSONFeatures or a single one, with their header under "metadata". */
#include "formats/cityjson/cityjson.h"
#include "formats/json/dialect.h"

#include <string.h>

typedef struct page {
    v3d_json_outline *outline;
    v3d_json_parser *parser;
    v3d_cityjson_header header;
    V3D_LIST(v3d_json_slice) features;
} page;

static bool recognises(v3d_input *input)
{
    return v3d_json_dialect_of(input) == V3D_CITYJSON_PAGE;
}

static bool read_features(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    const page *file = source->state;
    return v3d_json_read_slices(file->features.items, file->features.count, v3d_cityjson_batch_size(&file->header),
                                cursor, batch);
}

static void decode_features(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    const page *file = source->state;
    const v3d_range *range = batch->raw;
    v3d_cityjson_decoding job = v3d_cityjson_start(source, decoder, batch);
    job.header = &file->header;
    for (uint32_t i = range->first; i < range->end; i++) {
        v3d_json feature;
        v3d_json_error error = {"it has no object 'CityObjects'"};
        v3d_json_parse(job.parser, file->features.items[i].text, file->features.items[i].size, &feature, &error);
        v3d_json_tell_of_nan(job.parser, &batch->arena, &batch->notices);
        if (!v3d_cityjson_add_feature(&job, feature))
            v3d_batch_reject_whole(batch, v3d_format(job.scratch, "feature %u", i + 1), "CityJSONFeature",
                                   v3d_json_error_code(&error), error.cause);
    }
}

static void close_page(v3d_source *source)
{
    page *file = source->state;
    v3d_json_outline_free(file->outline);
    v3d_json_parser_free(file->parser);
}

/* Returns NULL, or else what is wrong. */
static const char *read_members(v3d_source *source, page *file, v3d_json_error *error)
{
    const v3d_json_outline *outline = file->outline;
    const char *cause = NULL;
    for (const v3d_json_slice *at = outline->members; at < outline->members + outline->member_count && !cause; at++) {
        v3d_json value;
        if (strcmp(at->key, "feature") == 0)
            V3D_PUSH(&source->arena, file->features) = *at;
        if (strcmp(at->key, "metadata") != 0)
            continue;
        cause = v3d_json_parse(file->parser, at->text, at->size, &value, error)
                    ? v3d_cityjson_header_read(&source->arena, &file->header, value)
                    : error->cause;
        const char *stray = v3d_json_find_stray(value, " geometry-templates ", "boundaries");
        cause = stray ? v3d_format(&source->arena, V3D_JSON_STRAY, stray) : cause;
    }
    return cause || file->header.is_cityjson ? cause : "it is missing or no CityJSON header, and with it the transform";
}

static void open_page(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    static const v3d_json_plan plan = {"features"};
    page *file = source->state = V3D_ZEROED(&source->arena, page, 1);
    source->read = read_features;
    source->decode = decode_features;
    source->close = close_page;
    if (!v3d_json_read_document(&source->arena, &source->notices, input, &plan, &(v3d_span){0}, &file->outline,
                                &file->parser))
        return;
    for (size_t i = 0; i < file->outline->element_count; i++)
        V3D_PUSH(&source->arena, file->features) = file->outline->elements[i];
    v3d_json_error error = {0};
    const char *cause = read_members(source, file, &error);
    if (cause)
        v3d_notify(&source->arena, &source->notices, V3D_BROKEN_FILE, v3d_json_error_code(&error),
                   "member 'metadata': %s", cause);
    v3d_json_tell_of_strays(source, file->outline, file->parser, " feature metadata ", "boundaries");
    source->crs = v3d_crs_find(source->systems, &source->arena, file->header.crs, V3D_NAMED_LOOSELY);
    source->grid = file->header.grid.scale[0];
}

const v3d_format_reader v3d_cityjson_page_format = {"3DBAG API", "", recognises, open_page};
