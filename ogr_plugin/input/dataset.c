/* Finds out what an input is, and opens it. */
#include "input/dataset.h"

#include <errno.h>

void v3d_register_drivers(void)
{
    if (GDALGetDriverCount() == 0)
        GDALAllRegister();
}

const v3d_format_reader *v3d_native_format(const char *path)
{
    v3d_input *input = v3d_open_input(path);
    const v3d_format_reader *format = input ? v3d_format_by_content(input) : NULL;
    v3d_input_close(input);
    return format;
}

GDALDatasetH v3d_dataset_reopen(const v3d_dataset *dataset)
{
    if (dataset->is_borrowed) {
        GDALReferenceDataset(dataset->ogr);
        return dataset->ogr;
    }
    return GDALOpenEx(dataset->place, GDAL_OF_VECTOR | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR,
                      (const char *const *)dataset->drivers, (const char *const *)dataset->source_options, NULL);
}

bool v3d_dataset_is_interleaved(const v3d_dataset *dataset)
{
    return !dataset->native && dataset->ogr && GDALDatasetTestCapability(dataset->ogr, ODsCRandomLayerRead);
}

static const char *keep(v3d_dataset *dataset, const char *text)
{
    return v3d_arena_string(&dataset->arena, text, strlen(text));
}

/* The file's name up to its first dot, so that town.city.json gives "town". */
static const char *stem_of(v3d_dataset *dataset)
{
    const char *name = v3d_is_standard_input(dataset->path) ? "stdin" : CPLGetFilename(dataset->path);
    size_t length = strcspn(name, ".");
    return length ? v3d_span_string(&dataset->arena, (v3d_span){name, name + length}) : "objects";
}

void v3d_dataset_add_layer(v3d_dataset *dataset, const char *name, OGRLayerH source)
{
    int index = (int)dataset->layers.count;
    V3D_PUSH(&dataset->arena, dataset->layers) = (v3d_layer){dataset, index, name, .source = source};
}

static void open_native(v3d_dataset *dataset, const v3d_format_reader *format, v3d_input *input)
{
    const char *name = stem_of(dataset);
    dataset->native = v3d_source_open(format, input, name, dataset->options.input.srs);
    if (!dataset->native)
        v3d_arena_abandon(&dataset->arena, V3D_OUT_OF_MEMORY);
    dataset->format = dataset->native->format;
    for (size_t i = 0; i < dataset->native->notices.count; i++)
        V3D_PUSH(&dataset->arena, dataset->notices) = dataset->native->notices.items[i];
    if (!v3d_notices_are_fatal(&dataset->notices))
        v3d_dataset_add_layer(dataset, name, NULL);
}

static void CPL_STDCALL collect_message(CPLErr level, CPLErrorNum number, const char *message)
{
    (void)number;
    if (level >= CE_Warning) {
        char ***messages = CPLGetErrorHandlerUserData();
        *messages = CSLAddString(*messages, message);
    }
}

/* Returns GDAL's complaint if it cannot open the input. If it can, its complaints are warnings. */
static const char *open_ogr(v3d_dataset *dataset)
{
    if (dataset->native_only)
        return "it is in no format that Valid3D reads itself";
    v3d_register_drivers();
    char **messages = NULL;
    CPLPushErrorHandlerEx(collect_message, &messages);
    dataset->ogr = v3d_dataset_reopen(dataset);
    int count = dataset->ogr ? GDALDatasetGetLayerCount(dataset->ogr) : 0;
    CPLPopErrorHandler();
    CPLErrorReset();
    const char *complaint = dataset->ogr ? NULL : keep(dataset, messages ? messages[0] : "GDAL cannot open it");
    for (char **message = messages; dataset->ogr && message && *message; message++)
        v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0, "%s", *message);
    CSLDestroy(messages);
    if (dataset->ogr && GDALGetDatasetDriver(dataset->ogr))
        dataset->format = GDALGetDriverShortName(GDALGetDatasetDriver(dataset->ogr));
    if (dataset->ogr && count == 0)
        v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0, "GDAL finds no vector layer in it");
    for (int i = 0; i < count; i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset->ogr, i);
        if (layer)
            v3d_dataset_add_layer(dataset, keep(dataset, OGR_L_GetName(layer)), layer);
        else
            V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "layer %d cannot be opened", i);
    }
    return complaint;
}

/* Standard input can be read only once. Rows need a pass of their own to learn their fields, and OGR needs a file. */
static v3d_input *spool_input(v3d_dataset *dataset, v3d_input *input)
{
    dataset->place = dataset->spool = v3d_spool(input);
    int cause = errno;
    v3d_input_close(input);
    if (dataset->spool)
        return v3d_open_input(dataset->spool);
    V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "it cannot be copied to a temporary file: %s", strerror(cause));
    return NULL;
}

/* Neither Valid3D nor GDAL knows the content. The name may still tell which reader can say what is wrong. */
static void explain_failure(v3d_dataset *dataset, v3d_input *input, const char *complaint)
{
    bool is_empty = input && input->at_end && v3d_span_size(v3d_span_trimmed(v3d_input_head(input))) == 0;
    const char *name =
        v3d_has_suffix(dataset->place, ".gz") ? keep(dataset, CPLGetBasename(dataset->place)) : dataset->place;
    bool is_unknown = strstr(complaint, "not recognized as") != NULL;
    const v3d_format_reader *format = is_unknown ? v3d_format_by_extension(name) : NULL;
    if (input && format) {
        open_native(dataset, format, input);
        return;
    }
    v3d_input_close(input);
    if (is_empty)
        V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "the file is empty");
    else if (dataset->native_only && (input || strcmp(dataset->place, dataset->path) != 0))
        V3D_DATASET_FAIL(dataset, V3D_FORMAT_NOT_SUPPORTED, "%s", complaint);
    else if (is_unknown)
        V3D_DATASET_FAIL(dataset, V3D_FORMAT_NOT_SUPPORTED, "it is in no format that Valid3D or GDAL reads");
    else
        V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "%s",
                         STARTS_WITH(complaint, CPLSPrintf("%s: ", dataset->place))
                             ? complaint + strlen(dataset->place) + 2
                             : complaint);
}

/* An archive stands for its one native file. Without any, GDAL may know it whole, as KMZ, or else what is in it. */
static const char *place_in_archive(v3d_dataset *dataset, const char *archive)
{
    char **members = v3d_native_members(archive);
    int count = CSLCount(members);
    char first[2048];
    CPLStrlcpy(first, count ? members[0] : "", sizeof first);
    CSLDestroy(members);
    if (count > 1)
        V3D_DATASET_FAIL(dataset, V3D_WRONG_INPUT_PARAMETERS, "the archive holds %d datasets; name one, such as %s",
                         count, first);
    if (count > 0)
        return keep(dataset, first);
    if (v3d_archive_unpacks_too_far(archive))
        V3D_DATASET_FAIL(dataset, V3D_LIMIT_EXCEEDED, V3D_UNPACKS_TOO_FAR);
    if (dataset->native_only || v3d_notices_are_fatal(&dataset->notices))
        return archive;
    v3d_register_drivers();
    return GDALIdentifyDriverEx(dataset->place, GDAL_OF_VECTOR, NULL, NULL) ? dataset->place : archive;
}

/* Takes over the input, and returns the one to read in its place. */
static v3d_input *unpack(v3d_dataset *dataset, v3d_input *input)
{
    bool is_archive;
    char *path = v3d_unpacked_path(input, dataset->place, &is_archive);
    if (!path)
        return input;
    const char *inside = keep(dataset, path);
    CPLFree(path);
    v3d_input_close(input);
    dataset->place = is_archive ? place_in_archive(dataset, inside) : inside;
    return v3d_notices_are_fatal(&dataset->notices) ? NULL : v3d_open_input(dataset->place);
}

/* GDAL has no limit on unpacking, and some of its drivers take a damaged archive's end for that of the data. */
static bool is_fit_for_gdal(v3d_dataset *dataset, v3d_input *input)
{
    if (input->stream.packed_size > 0 && !dataset->native_only)
        v3d_read_through(input);
    return !v3d_input_failed(input, &dataset->arena, &dataset->notices);
}

/* GDAL reads what there is of a GeoJSON sequence's last line as a feature, or passes over it. */
static void check_ending(v3d_dataset *dataset, v3d_input *input)
{
    enum { TAIL = 256 };
    if (!input || strcmp(dataset->format, "GeoJSONSeq") != 0 || input->encoding != V3D_BYTES)
        return;
    uint64_t size = input->stream.size ? input->stream.size : input->stream_offset;
    v3d_span tail = v3d_span_trimmed(v3d_input_view(input, size > TAIL ? size - TAIL : 0, TAIL));
    if (tail.at < tail.end && tail.end[-1] != '}' && tail.end[-1] != '\x1E')
        V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "its last line is cut off");
}

static void open_input(v3d_dataset *dataset, bool for_rows)
{
    v3d_input *input = v3d_open_input(dataset->place);
    const v3d_format_reader *format = input ? v3d_format_by_content(input) : NULL;
    bool was_pipe = input && !input->stream.seek && (for_rows || !format || format->seeks);
    if (was_pipe)
        input = spool_input(dataset, input);
    if (input && !format)
        input = unpack(dataset, input);
    if (input && v3d_input_failed(input, &dataset->arena, &dataset->notices))
        v3d_input_close(input);
    if (v3d_notices_are_fatal(&dataset->notices))
        return;
    format = !input ? NULL : format && !was_pipe ? format : v3d_format_by_content(input);
    if (!format && input && v3d_format_by_extension(dataset->place) == &v3d_gml_format &&
        v3d_span_trimmed(v3d_input_head(input)).at[0] == '<')
        format = &v3d_gml_format; /* broken at its start; GDAL would show it as empty */
    if (!format && input && !is_fit_for_gdal(dataset, input)) {
        v3d_input_close(input);
        return;
    }
    const char *complaint = format ? NULL : open_ogr(dataset);
    check_ending(dataset, input);
    if (format)
        open_native(dataset, format, input);
    else if (complaint)
        explain_failure(dataset, input, complaint);
    else
        v3d_input_close(input);
}

static void open_as_told(v3d_dataset *dataset, GDALDatasetH handle)
{
    dataset->ogr = handle;
    const char *complaint = open_ogr(dataset);
    if (complaint)
        V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "%s", complaint);
}

void v3d_dataset_drop_layers(v3d_dataset *dataset)
{
    for (size_t i = 0; i < dataset->layers.count; i++) {
        if (dataset->layers.items[i].tagged)
            OGR_FD_Release(dataset->layers.items[i].tagged);
        if (dataset->layers.items[i].errors)
            OGR_FD_Release(dataset->layers.items[i].errors);
    }
    dataset->layers.count = 0;
}

typedef struct job {
    v3d_dataset *dataset;
    const v3d_opening *opening;
    v3d_definer *define;
} job;

static void keep_option_texts(v3d_dataset *dataset)
{
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        void *text = (char *)&dataset->options + option->offset;
        if ((option->kind == V3D_OPTION_CRS || option->kind == V3D_OPTION_TEXT) && *(const char **)text)
            *(const char **)text = keep(dataset, *(const char **)text);
    }
}

static void open_dataset(void *data)
{
    v3d_dataset *dataset = ((job *)data)->dataset;
    const v3d_opening *opening = ((job *)data)->opening;
    dataset->place = dataset->path = keep(dataset, opening->path);
    keep_option_texts(dataset);
    dataset->systems = v3d_crs_table_new();
    if (!dataset->systems)
        v3d_arena_abandon(&dataset->arena, V3D_OUT_OF_MEMORY);
    if (dataset->options.input.srs && !v3d_crs_is_known(dataset->options.input.srs))
        V3D_DATASET_FAIL(dataset, V3D_WRONG_INPUT_PARAMETERS,
                         "SRS is '%.200s', but must be a CRS that PROJ knows, such as EPSG:7415",
                         dataset->options.input.srs);
    else if (dataset->is_borrowed || dataset->drivers)
        open_as_told(dataset, opening->handle);
    else
        open_input(dataset, opening->for_rows);
    if (v3d_notices_are_fatal(&dataset->notices))
        dataset->layers.count = 0;
    for (size_t i = 0; dataset->ogr && i < dataset->layers.count; i++)
        v3d_ogr_layer_inspect(&dataset->layers.items[i]);
    ((job *)data)->define(dataset, opening);
    if (v3d_notices_are_fatal(&dataset->notices))
        v3d_dataset_drop_layers(dataset);
}

static void note_lack_of_memory(void *data)
{
    v3d_dataset *dataset = data;
    dataset->place = dataset->path = keep(dataset, dataset->path);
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

v3d_dataset *v3d_dataset_open(const v3d_opening *opening, v3d_definer *define)
{
    v3d_dataset *dataset = calloc(1, sizeof *dataset);
    if (!dataset)
        return NULL;
    dataset->options = opening->options;
    dataset->format = "unknown";
    dataset->native_only = opening->native_only;
    dataset->drivers = CSLDuplicate((char **)opening->drivers);
    dataset->is_borrowed = opening->handle != NULL;
    /* GDAL would leave these beside the input. '@' marks an option that other drivers need not know. */
    dataset->source_options = CSLDuplicate((char **)opening->source_options);
    if (!CSLFetchNameValue(dataset->source_options, "WRITE_GFS"))
        dataset->source_options = CSLAddString(dataset->source_options, "@WRITE_GFS=NO");
    static const char properties[] = "CPL_VSIL_GZIP_WRITE_PROPERTIES";
    bool is_unset = !CPLGetConfigOption(properties, NULL);
    if (is_unset)
        CPLSetThreadLocalConfigOption(properties, "NO");
    v3d_status status = v3d_arena_try(&dataset->arena, NULL, open_dataset, &(job){dataset, opening, define});
    if (is_unset)
        CPLSetThreadLocalConfigOption(properties, NULL);
    if (status == V3D_OK)
        return dataset;
    v3d_dataset_close(dataset);
    return out_of_memory(opening);
}

void v3d_dataset_close(v3d_dataset *dataset)
{
    if (!dataset)
        return;
    v3d_dataset_drop_layers(dataset);
    OCTDestroyCoordinateTransformation(dataset->transformation);
    v3d_crs_table_free(dataset->systems);
    v3d_source_close(dataset->native);
    if (dataset->ogr)
        GDALReleaseDataset(dataset->ogr);
    if (dataset->spool)
        VSIUnlink(dataset->spool);
    CPLFree(dataset->spool);
    CSLDestroy(dataset->source_options);
    CSLDestroy(dataset->drivers);
    v3d_arena_free(&dataset->arena);
    free(dataset);
}
