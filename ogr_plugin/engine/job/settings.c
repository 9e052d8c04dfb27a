/* The one table of settings. The command line, its help and the library all read it. */
#include "engine/job/job.h"

#define SWITCH(member, help) offsetof(v3d_job, member), "", help, V3D_SETTING_SWITCH
#define TEXT_OF(member, value, help) offsetof(v3d_job, member), value, help, V3D_SETTING_TEXT
#define LIST_OF(member, value, help) offsetof(v3d_job, member), value, help, V3D_SETTING_LIST

static const v3d_setting settings[] = {
    {"output", TEXT_OF(output, "FILE", "Write tagged features: in the input's format, or any that OGR writes"),
     .letter = 'o'},
    {"output-dir", TEXT_OF(output_folder, "FOLDER", "Write an output and a report for each input; resumes"),
     .is_for_tiles = true},
    {"shard", TEXT_OF(shard, "I/N", "With --output-dir, take every Nth input, from the Ith on"), .is_for_tiles = true},
    {"format", TEXT_OF(format, "NAME", "CityGML, or the output's OGR driver, if its extension does not say"),
     .is_decisive = true, .letter = 'f'},
    {"lco", LIST_OF(layer_options, "NAME=VALUE", "A layer creation option for the output; repeatable"),
     .is_decisive = true},
    {"overwrite", SWITCH(overwrite, "Replace an existing output"), .is_for_merging = true},
    {"report", LIST_OF(reports, "FILE", "Write a report, in JSON or HTML by its extension; repeatable"),
     .is_for_merging = true, .letter = 'r'},
    {"report-in-cityjson", TEXT_OF(city_report, "FILE", "Write the model with the report in it, as val3dity does")},
    {"only-invalid", SWITCH(only_invalid, "Leave valid features out of a JSON report"), .is_decisive = true,
     .is_for_merging = true},
    {"output-off", TEXT_OF(off_folder, "FOLDER", "Write each shell or surface in triangles, as an OFF file")},
    {"oo", LIST_OF(source_options, "NAME=VALUE", "An open option for the input's OGR driver; repeatable"),
     .is_decisive = true},
    {"inner-shell", LIST_OF(inner_shells, "FILE", "A cavity for a POLY solid; repeatable")},
    {"native-only", SWITCH(native_only, "Refuse input that only GDAL reads, which could refer to others")},
};

const v3d_setting *v3d_setting_at(size_t index)
{
    return index < V3D_COUNT(settings) ? &settings[index] : NULL;
}

static void add_pair(v3d_strings *list, const char *name, const char *value)
{
    size_t size = strlen(name) + strlen(value) + sizeof "=";
    char *pair = v3d_heap_zeroed(size, 1);
    snprintf(pair, size, "%s=%s", name, value);
    v3d_strings_add(list, pair);
    free(pair);
}

void v3d_apply_setting(v3d_job *job, const v3d_setting *setting, const char *value)
{
    void *target = (char *)job + setting->offset;
    if (setting->is_decisive)
        add_pair(&job->decisive, setting->name, setting->kind == V3D_SETTING_SWITCH ? "" : value);
    if (setting->kind == V3D_SETTING_SWITCH)
        *(bool *)target = true;
    else if (strchr(setting->value, '=') && !strchr(value, '='))
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "--%s is '%.80s', but must be NAME=VALUE", setting->name,
                 value);
    else if (setting->kind == V3D_SETTING_TEXT)
        *(const char **)target = v3d_strings_add(&job->texts, value);
    else
        v3d_strings_add(target, value);
}

void v3d_apply_option(v3d_job *job, const v3d_option *option, const char *name, const char *value)
{
    char message[V3D_MESSAGE_SIZE];
    if (!v3d_option_apply(option, name, v3d_strings_add(&job->texts, value), &job->options, message))
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "%s", message);
    if (option->kind != V3D_OPTION_THREADS)
        add_pair(&job->decisive, option->flag, value);
}

/* In any case, and with '_' or '-'. */
static bool is_spelled(const char *name, const char *flag)
{
    for (; *name && (*name == '_' ? '-' : *name | 0x20) == *flag; name++)
        flag++;
    return !*name && !*flag;
}

void v3d_apply_by_name(v3d_job *job, const char *name, const char *value)
{
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        if (EQUAL(name, option->name) || is_spelled(name, option->flag)) {
            v3d_apply_option(job, option, option->name, value);
            return;
        }
    }
    for (const v3d_setting *setting = settings; setting < settings + V3D_COUNT(settings); setting++) {
        if (is_spelled(name, setting->name) && !setting->is_for_tiles) {
            if (setting->kind != V3D_SETTING_SWITCH || !v3d_is_listed(" NO no FALSE false OFF off 0 ", value))
                v3d_apply_setting(job, setting, value);
            return;
        }
    }
    if (STARTS_WITH_CI(name, "SOURCE_"))
        add_pair(&job->source_options, name + strlen("SOURCE_"), value);
    else
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "there is no option '%.80s'", name);
}

void v3d_add_input(v3d_job *job, const char *path)
{
    v3d_strings_add(&job->inputs, STARTS_WITH_CI(path, V3D_PREFIX) ? path + strlen(V3D_PREFIX) : path);
}
