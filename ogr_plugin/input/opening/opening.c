#include "input/opening/opening.h"
#include "formats/json/common.h"

#include "input/groups.h"
#include "input/site.h"

static const char *keep(v3d_dataset *dataset, const char *text)
{
    return v3d_arena_string(&dataset->arena, text, strlen(text));
}

static bool has_query(const v3d_dataset *dataset)
{
    return dataset->options.input.sql || dataset->options.input.layer;
}

static void open_native(v3d_dataset *dataset, const v3d_format_reader *format, v3d_input *input)
{
    const char *name = v3d_dataset_stem(dataset);
    dataset->native = v3d_source_open(format, input, name, &dataset->options);
    if (!dataset->native)
        v3d_arena_abandon(&dataset->arena, V3D_OUT_OF_MEMORY);
    dataset->format = dataset->native->format;
    if (dataset->options.input.sql || (has_query(dataset) && !EQUAL(dataset->options.input.layer, name)))
        V3D_DATASET_FAIL(dataset, V3D_WRONG_INPUT_PARAMETERS, "SQL and ONLY_LAYER are for OGR sources, and this is %s",
                         dataset->format);
    for (size_t i = 0; i < dataset->native->notices.count; i++)
        V3D_PUSH(&dataset->arena, dataset->notices) = dataset->native->notices.items[i];
    if (!v3d_notices_are_fatal(&dataset->notices))
        v3d_dataset_add_layer(dataset, name, NULL);
}

static void CPL_STDCALL collect_message(CPLErr level, CPLErrorNum number, const char *message)
{
    (void)number;
    if (level >= CE_Warning)
        v3d_strings_add(CPLGetErrorHandlerUserData(), message);
}

/* GDAL names the result of a statement after its first word, which no later statement could use. */
static const char *name_of(v3d_dataset *dataset, OGRLayerH layer)
{
    return dataset->options.input.sql && EQUAL(OGR_L_GetName(layer), "SELECT") ? "query"
                                                                               : keep(dataset, OGR_L_GetName(layer));
}

/* Returns GDAL's complaint if it cannot open the input. If it can, its complaints are warnings. */
static const char *open_ogr(v3d_dataset *dataset)
{
    if (dataset->native_only)
        return "it is in no format that Valid3D reads itself";
    if (v3d_gdal_problem())
        return v3d_format(&dataset->arena, "it is in no format that Valid3D reads itself, and %s", v3d_gdal_problem());
    v3d_register_drivers();
    v3d_strings messages = {0};
    CPLPushErrorHandlerEx(collect_message, &messages);
    dataset->ogr = v3d_dataset_reopen(dataset);
    int count = !dataset->ogr ? 0 : dataset->ogr->only ? 1 : GDALDatasetGetLayerCount(dataset->ogr->whole);
    CPLPopErrorHandler();
    CPLErrorReset();
    const char *complaint =
        dataset->ogr ? NULL : keep(dataset, messages.count ? messages.items[0] : "GDAL cannot open it");
    if (dataset->ogr && GDALGetDatasetDriver(dataset->ogr->whole))
        dataset->format = GDALGetDriverShortName(GDALGetDatasetDriver(dataset->ogr->whole));
    for (size_t i = 0; dataset->ogr && i < messages.count; i++)
        if (!v3d_is_idle_warning(dataset->format, messages.items[i]))
            v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0, "%s", messages.items[i]);
    v3d_strings_free(&messages);
    if (dataset->ogr && count == 0)
        v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0, "GDAL finds no vector layer in it");
    for (int i = 0; i < count; i++) {
        OGRLayerH layer = v3d_handle_layer(dataset->ogr, i);
        if (layer)
            v3d_dataset_add_layer(dataset, name_of(dataset, layer), layer);
        else
            V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "layer %d cannot be opened", i);
    }
    return complaint;
}

/* A notice names the file anyway. */
static const char *without_file(const char *complaint, const char *file)
{
    size_t length = strlen(file);
    return STARTS_WITH(complaint, file) && STARTS_WITH(complaint + length, ": ") ? complaint + length + 2 : complaint;
}

/* Neither Valid3D nor GDAL knows the content. The name may still tell which reader can say what is wrong. */
static void explain_failure(v3d_dataset *dataset, v3d_input *input, const char *complaint)
{
    bool is_empty = input && input->at_end && v3d_span_size(v3d_span_trimmed(v3d_input_head(input))) == 0;
    const char *name =
        v3d_has_suffix(dataset->place, ".gz") ? keep(dataset, v3d_path_stem(dataset->place).text) : dataset->place;
    bool is_unknown = strstr(complaint, "not recognized as") || (input && v3d_gdal_problem());
    const v3d_format_reader *format = is_unknown ? v3d_format_by_extension(name) : NULL;
    if (input && format) {
        open_native(dataset, format, input);
        return;
    }
    bool is_cut_off = input && v3d_json_tell_if_cut_off(&dataset->arena, &dataset->notices, input);
    v3d_input_close(input);
    if (is_cut_off)
        return;
    if (is_empty)
        V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "the file is empty");
    else if ((dataset->native_only || v3d_gdal_problem()) && (input || strcmp(dataset->place, dataset->given) != 0))
        V3D_DATASET_FAIL(dataset, V3D_FORMAT_NOT_SUPPORTED, "%s", complaint);
    else if (is_unknown)
        V3D_DATASET_FAIL(dataset, V3D_FORMAT_NOT_SUPPORTED, "it is in no format that Valid3D or GDAL reads");
    else
        V3D_DATASET_FAIL(dataset, input && has_query(dataset) ? V3D_WRONG_INPUT_PARAMETERS : V3D_INVALID_INPUT_FILE,
                         "%s", without_file(complaint, dataset->place));
}

/* Takes over the input, and returns the one to read in its place. Archives may hold compressed files. */
static v3d_input *unpack(v3d_dataset *dataset, v3d_input *input)
{
    for (int layers = 0; input && layers < 4 && !v3d_format_by_content(input); layers++) {
        v3d_span head = v3d_input_head(input);
        bool is_gzip = v3d_span_size(head) > 4 && memcmp(head.at, "\x1F\x8B", 2) == 0;
        if (v3d_gdal_problem())
            break;
        const char *inside = v3d_place_in_archive(dataset);
        if (!inside && is_gzip)
            inside = v3d_format(&dataset->arena, "/vsigzip/%s", dataset->place);
        if (!inside || inside == dataset->place)
            break;
        v3d_input_close(input);
        dataset->place = inside;
        input = v3d_notices_are_fatal(&dataset->notices) ? NULL : v3d_open_watched_input(inside, dataset->watch);
    }
    return input;
}

/* Returns whether OGR has the input, or has said why not. */
static bool try_ogr_first(v3d_dataset *dataset, const v3d_format_reader *format, v3d_input *input)
{
    size_t notices_before = dataset->notices.count;
    uint64_t rings = 0;
    if (!v3d_may_be_for_ogr(dataset, format, input, &rings))
        return false;
    if (format == &v3d_gml_format)
        v3d_strings_add(&dataset->drivers, "GML");
    const char *complaint = open_ogr(dataset);
    if (!v3d_confirm_ogr(dataset, rings, notices_before))
        return false;
    v3d_input_close(input);
    if (complaint)
        V3D_DATASET_FAIL(dataset, has_query(dataset) ? V3D_WRONG_INPUT_PARAMETERS : V3D_FORMAT_NOT_SUPPORTED, "%s",
                         complaint);
    return true;
}

static void open_input(v3d_dataset *dataset, const v3d_opening *opening)
{
    v3d_input *input = v3d_open_watched_input(dataset->place, dataset->watch);
    const v3d_format_reader *format = input ? v3d_format_by_content(input) : NULL;
    bool was_pipe = input && !input->stream.seek &&
                    (opening->for_rows || v3d_site_reads_inputs(&dataset->options) || !format || format->seeks ||
                     dataset->options.input.group_by || (opening->is_read_again && format != &v3d_cityjson_format));
    if (was_pipe)
        input = v3d_dataset_spool(dataset, input, 0, "stdin"); /* rows need a pass of their own, and OGR needs a file */
    if (input && !format)
        input = unpack(dataset, input);
    if (input && v3d_input_failed(input, &dataset->arena, &dataset->notices))
        v3d_input_close(input);
    if (v3d_notices_are_fatal(&dataset->notices))
        return;
    format = !input ? NULL : format && !was_pipe ? format : v3d_format_by_content(input);
    if (format && try_ogr_first(dataset, format, input))
        return;
    if (!format && input && v3d_format_by_extension(dataset->place) == &v3d_gml_format &&
        v3d_span_trimmed(v3d_input_head(input)).at[0] == '<')
        format = &v3d_gml_format; /* broken at its start; GDAL would show it as empty */
    bool is_for_gdal = !format && input && !v3d_gdal_problem();
    if (is_for_gdal && !v3d_is_fit_for_gdal(dataset, input)) {
        v3d_input_close(input);
        return;
    }
    if (is_for_gdal && !dataset->native_only && !(input = v3d_prepare_for_gdal(dataset, input)))
        return;
    const char *complaint = format ? NULL : open_ogr(dataset);
    v3d_check_ending(dataset, input);
    if (format)
        open_native(dataset, format, input);
    else if (complaint)
        explain_failure(dataset, input, complaint);
    else
        v3d_input_close(input);
}

static void open_as_told(v3d_dataset *dataset, GDALDatasetH whole)
{
    if (whole)
        GDALReferenceDataset(whole);
    v3d_handle *handle = dataset->ogr = v3d_handle_new(whole, &dataset->options, NULL);
    const char *complaint = dataset->is_borrowed && !handle ? keep(dataset, CPLGetLastErrorMsg()) : open_ogr(dataset);
    v3d_handle_release(handle);
    if (complaint)
        V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "%s", complaint);
}

typedef struct opening_job {
    v3d_dataset *dataset;
    const v3d_opening *opening;
    v3d_definer *define;
} opening_job;

static void keep_option_texts(v3d_dataset *dataset)
{
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        void *text = (char *)&dataset->options + option->offset;
        if ((option->kind == V3D_OPTION_CRS || option->kind == V3D_OPTION_TEXT) && *(const char **)text)
            *(const char **)text = keep(dataset, *(const char **)text);
    }
}

static void find_losses(v3d_dataset *dataset)
{
    GDALDatasetH whole = dataset->ogr ? dataset->ogr->whole : NULL;
    v3d_audit audit = {&dataset->arena,
                       &dataset->notices,
                       &dataset->losses,
                       &dataset->options,
                       dataset->options.input.sql ? NULL : whole,
                       dataset->watch};
    if (whole && !dataset->is_audited && dataset->options.topology.verb <= V3D_TOPOLOGY_BUILD)
        v3d_audit_dataset(&audit, dataset->format, dataset->place);
    if (whole && !has_query(dataset) && dataset->options.topology.verb <= V3D_TOPOLOGY_BUILD)
        v3d_tell_of_folder(dataset);
    if (whole && dataset->ogr->only)
        v3d_losses_narrow(&dataset->losses, v3d_handle_find_only(dataset->ogr));
    for (const v3d_loss *at = dataset->losses.items; at < dataset->losses.items + dataset->losses.count; at++)
        if (at->layer < 0)
            v3d_notify(&dataset->arena, &dataset->notices, V3D_BROKEN_OBJECT, V3D_FORMAT_NOT_SUPPORTED, "%s: %s",
                       at->place, at->cause);
}

/* Rows of other levels would pass for the level that is required. */
static void tell_of_unused_level(v3d_dataset *dataset)
{
    bool has_levels = false;
    for (size_t i = 0; dataset->ogr && i < dataset->layers.count && *dataset->options.input.lod; i++)
        has_levels |= OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(dataset->layers.items[i].source), "lod") >= 0;
    const char *text = "LOD or --lod does not select rows of an OGR source; select them by their field 'lod' with SQL";
    if (has_levels && dataset->options.checks.require_geometry)
        V3D_DATASET_FAIL(dataset, V3D_WRONG_INPUT_PARAMETERS, "%s", text);
    else if (has_levels)
        v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0, "%s", text);
}

static void open_dataset(void *data)
{
    v3d_dataset *dataset = ((opening_job *)data)->dataset;
    const v3d_opening *opening = ((opening_job *)data)->opening;
    dataset->place = dataset->given = keep(dataset, opening->path);
    dataset->path = v3d_without_secrets(&dataset->arena, opening->path);
    dataset->watch = opening->watch ? v3d_arena_copy(&dataset->arena, opening->watch, 1, sizeof(v3d_watch)) : NULL;
    keep_option_texts(dataset);
    dataset->systems = v3d_crs_table_new(&dataset->options);
    if (!dataset->systems)
        v3d_arena_abandon(&dataset->arena, V3D_OUT_OF_MEMORY);
    if (dataset->options.input.srs && !v3d_crs_is_known(dataset->options.input.srs))
        V3D_DATASET_FAIL(dataset, V3D_WRONG_INPUT_PARAMETERS, "SRS is '%.200s', but %s", dataset->options.input.srs,
                         v3d_proj_problem() ? v3d_proj_problem() : V3D_MUST_BE_A_CRS);
    else if (opening->for_rows && v3d_gdal_problem())
        V3D_DATASET_FAIL(dataset, V3D_FORMAT_NOT_SUPPORTED, "tagged layers need GDAL, but %s", v3d_gdal_problem());
    else if (dataset->is_borrowed || dataset->drivers.count > 0)
        open_as_told(dataset, opening->handle);
    else
        open_input(dataset, opening);
    if (v3d_notices_are_fatal(&dataset->notices))
        dataset->layers.count = 0;
    for (size_t i = 0; dataset->ogr && i < dataset->layers.count; i++)
        v3d_ogr_layer_inspect(&dataset->layers.items[i]);
    if (!dataset->native || !dataset->native->is_in_pieces)
        v3d_find_group_fields(dataset);
    tell_of_unused_level(dataset);
    if (!v3d_notices_are_fatal(&dataset->notices))
        find_losses(dataset);
    v3d_tell_of_unfit_rules(dataset);
    if (((opening_job *)data)->define)
        ((opening_job *)data)->define(dataset, opening);
    if (v3d_notices_are_fatal(&dataset->notices))
        v3d_dataset_drop_layers(dataset);
}

static void note_lack_of_memory(void *data)
{
    v3d_dataset *dataset = data;
    dataset->place = dataset->given = dataset->path = v3d_without_secrets(&dataset->arena, dataset->path);
    V3D_DATASET_FAIL(dataset, V3D_LIMIT_EXCEEDED, "there is not enough memory to read it");
}

/* With the memory given back, there is room to say which input it was. */
static v3d_dataset *out_of_memory(const v3d_opening *opening)
{
    v3d_dataset *dataset = calloc(1, sizeof *dataset);
    if (!dataset)
        return NULL;
    *dataset = (v3d_dataset){.path = opening->path, .format = "unknown", .options = v3d_options_default()};
    if (v3d_arena_try(&dataset->arena, NULL, note_lack_of_memory, dataset) == V3D_OK)
        return dataset;
    v3d_dataset_close(dataset);
    return NULL;
}

/* Beside a gzip file, GDAL would leave one of its own. What the user has set stands. */
#define GZIP_INDEX "CPL_VSIL_GZIP_WRITE_PROPERTIES"

static void forbid_gzip_index(void *is_ours)
{
    *(bool *)is_ours = !CPLGetConfigOption(GZIP_INDEX, NULL);
    if (*(bool *)is_ours)
        CPLSetThreadLocalConfigOption(GZIP_INDEX, "NO");
}

static void allow_gzip_index(void *is_ours)
{
    if (*(bool *)is_ours)
        CPLSetThreadLocalConfigOption(GZIP_INDEX, NULL);
}

v3d_dataset *v3d_dataset_open(const v3d_opening *opening, v3d_definer *define)
{
    v3d_dataset *dataset = calloc(1, sizeof *dataset);
    if (!dataset)
        return NULL;
    dataset->options = opening->options;
    dataset->format = "unknown";
    dataset->native_only = opening->native_only || opening->options.input.reader == V3D_NATIVE_READER;
    v3d_strings_add_all(&dataset->drivers, opening->drivers);
    dataset->is_borrowed = opening->handle != NULL;
    v3d_add_open_options(&dataset->source_options, opening->source_options);
    bool is_ours = false;
    v3d_gdal_scope leaves_no_index = {forbid_gzip_index, allow_gzip_index, &is_ours};
    v3d_gdal_scope_begin(&leaves_no_index);
    v3d_status status = v3d_arena_try(&dataset->arena, NULL, open_dataset, &(opening_job){dataset, opening, define});
    v3d_gdal_scope_end(&leaves_no_index);
    if (status == V3D_OK)
        return dataset;
    v3d_dataset_close(dataset);
    return out_of_memory(opening);
}
