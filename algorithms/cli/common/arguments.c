/* The command line of `valid3d check`: the shared options, and those about input and output. */
#include "cli/common/cli.h"

typedef enum flag_kind { SWITCH, TEXT, LIST } flag_kind;

/* A flag decides what a tile's files hold, `valid3d merge` has it too, or a job of the library has it not. */
enum { DECIDES = 1, MERGES = 2, ONLY_COMMAND = 4 };

typedef struct flag {
    const char *name;
    char letter;
    flag_kind kind;
    size_t offset;
    const char *value, *help;
    unsigned use;
} flag;

#define AT(member) offsetof(v3d_arguments, member)

static const flag flags[] = {
    {"output", 'o', TEXT, AT(output), "FILE", "Write tagged features: in the input's format, or any that OGR writes"},
    {"output-dir", 0, TEXT, AT(output_folder), "FOLDER", "Write an output and a report for each input; resumes",
     ONLY_COMMAND},
    {"shard", 0, TEXT, AT(shard), "I/N", "With --output-dir, take every Nth input, from the Ith on", ONLY_COMMAND},
    {"format", 'f', TEXT, AT(format), "NAME", "CityGML, or the output's OGR driver, if its extension does not say",
     DECIDES},
    {"lco", 0, LIST, AT(layer_options), "NAME=VALUE", "A layer creation option for the output; repeatable", DECIDES},
    {"overwrite", 0, SWITCH, AT(overwrite), "", "Replace an existing output", MERGES},
    {"report", 'r', LIST, AT(reports), "FILE", "Write a report, in JSON or HTML by its extension; repeatable", MERGES},
    {"report-in-cityjson", 0, TEXT, AT(city_report), "FILE", "Write the model with the report in it, as val3dity does"},
    {"only-invalid", 0, SWITCH, AT(only_invalid), "", "Leave valid features out of a JSON report", DECIDES | MERGES},
    {"output-off", 0, TEXT, AT(off_folder), "FOLDER", "Write each shell or surface in triangles, as an OFF file"},
    {"oo", 0, LIST, AT(source_options), "NAME=VALUE", "An open option for the input's OGR driver; repeatable", DECIDES},
    {"inner-shell", 0, LIST, AT(inner_shells), "FILE", "A cavity for a POLY solid; repeatable"},
    {"fail-on-invalid", 0, SWITCH, AT(fail_on_invalid), "", "Exit with status 1 if a feature is invalid",
     MERGES | ONLY_COMMAND},
    {"native-only", 0, SWITCH, AT(native_only), "", "Refuse input that only GDAL reads, which could refer to others"},
    {"verbose", 0, SWITCH, AT(verbose), "", "Print every error", ONLY_COMMAND},
    {"quiet", 'q', SWITCH, AT(quiet), "", "Print no summary and no progress", MERGES | ONLY_COMMAND},
    {"help", 'h', SWITCH, AT(help), "", "Print this help", MERGES | ONLY_COMMAND},
};

static void refuse(v3d_arguments *arguments, const char *message)
{
    if (!arguments->error[0])
        CPLStrlcpy(arguments->error, message, sizeof arguments->error);
}

/* An option word is --name, --name=value or -x. An underscore in it may stand for a hyphen. */
static bool is_named(const char *word, const char *name, char letter)
{
    if (word[1] != '-')
        return word[1] == letter && !word[2];
    size_t length = strcspn(word + 2, "=");
    for (size_t i = 0; i < length; i++)
        if (word[2 + i] != name[i] && !(word[2 + i] == '_' && name[i] == '-'))
            return false;
    return name[length] == '\0';
}

typedef struct cursor {
    char **at, **end;
} cursor;

static const char *take_value(v3d_arguments *arguments, const char *word, cursor *words)
{
    if (strchr(word, '='))
        return strchr(word, '=') + 1;
    if (words->at < words->end)
        return *words->at++;
    refuse(arguments, CPLSPrintf("%s needs a value", word));
    return NULL;
}

static void note_setting(v3d_arguments *arguments, const char *name, const char *value)
{
    arguments->settings = CSLAddNameValue(arguments->settings, name, value);
}

static void apply_flag(v3d_arguments *arguments, const flag *found, const char *word, cursor *words)
{
    void *target = (char *)arguments + found->offset;
    const char *value = found->kind == SWITCH ? "" : take_value(arguments, word, words);
    if (value && found->use & DECIDES)
        note_setting(arguments, found->name, value);
    if (found->kind == SWITCH) {
        *(bool *)target = true;
        if (strchr(word, '='))
            refuse(arguments, CPLSPrintf("--%s takes no value", found->name));
        return;
    }
    if (value && strchr(found->value, '=') && !strchr(value, '='))
        refuse(arguments, CPLSPrintf("--%s is '%.80s', but must be NAME=VALUE", found->name, value));
    else if (value && found->kind == TEXT)
        *(const char **)target = value;
    else if (value)
        *(char ***)target = CSLAddString(*(char ***)target, value);
}

static void apply_option(v3d_arguments *arguments, const v3d_option *option, const char *word, cursor *words)
{
    const char *value =
        option->kind == V3D_OPTION_SWITCH && !strchr(word, '=') ? "YES" : take_value(arguments, word, words);
    char message[V3D_MESSAGE_SIZE];
    v3d_code_set ignored = arguments->options.checks.ignored;
    if (value && !v3d_option_apply(option, CPLSPrintf("--%s", option->flag), value, &arguments->options, message))
        refuse(arguments, message);
    if (value && option->kind != V3D_OPTION_THREADS)
        note_setting(arguments, option->flag, value);
    for (int code = 0; (code = v3d_code_set_next(&ignored, code));)
        v3d_code_set_add(&arguments->options.checks.ignored, code); /* --ignore may be repeated */
}

/* val3dity's spelling of an option as ours, which may be put in `buffer`; NULL if there is nothing left to do. */
static const char *modernised(v3d_arguments *arguments, const char *word, cursor *words, char buffer[V3D_MESSAGE_SIZE])
{
    static const char *const renamed[][2] = {{"--ignore204", "--ignore=204"},  {"--ishell", "--inner-shell"},
                                             {"--report_json", "--report"},    {"--onlyinvalid", "--only-invalid"},
                                             {"--geom_is_sem_surfaces", NULL}, {"--notranslate", NULL}};
    int length = (int)strcspn(word, "=");
    for (size_t i = 0; i < V3D_COUNT(renamed); i++) {
        if (is_named(word, renamed[i][0] + 2, 0)) {
            snprintf(buffer, V3D_MESSAGE_SIZE, "%s%s", renamed[i][1] ? renamed[i][1] : "", word + length);
            return renamed[i][1] ? buffer : NULL;
        }
    }
    const char *value = word[length] ? word + length + 1 : words->at < words->end ? *words->at : "";
    if (is_named(word, "overlap_tol", 0) && CPLAtof(value) == -1) {
        take_value(arguments, word, words);
        return "--overlap-tol=0";
    }
    return word;
}

static void apply_word(v3d_arguments *arguments, const char *word, cursor *words)
{
    if (!word)
        return;
    if (arguments->merges && is_named(word, "output", 'o'))
        word = strchr(word, '=') ? CPLSPrintf("--report%s", strchr(word, '=')) : "--report";
    for (size_t i = 0; i < V3D_COUNT(flags); i++) {
        if (is_named(word, flags[i].name, flags[i].letter) && (!arguments->merges || flags[i].use & MERGES)) {
            apply_flag(arguments, &flags[i], word, words);
            return;
        }
    }
    const v3d_option *option;
    for (size_t i = 0; !arguments->merges && (option = v3d_option_at(i)); i++) {
        if (is_named(word, option->flag, option->letter)) {
            apply_option(arguments, option, word, words);
            return;
        }
    }
    refuse(arguments, CPLSPrintf("there is no option '%.80s'; 'valid3d %s --help' lists them", word,
                                 arguments->merges ? "merge" : "check"));
}

/* As val3dity does, for a name without an extension that is no device or pipe. */
static void complete_report_names(v3d_arguments *arguments)
{
    VSIStatBufL status;
    for (char **name = arguments->reports; name && *name; name++) {
        if (strcmp(*name, "-") == 0 || *CPLGetExtension(*name) || STARTS_WITH(*name, "/dev/") ||
            (VSIStatL(*name, &status) == 0 && !VSI_ISREG(status.st_mode)))
            continue;
        char *whole = CPLStrdup(CPLSPrintf("%s.json", *name));
        CPLFree(*name);
        *name = whole;
    }
}

static void check_tiling(v3d_arguments *arguments)
{
    int64_t number = 0, count = 0;
    const char *shard = arguments->shard, *end = shard ? shard + strlen(shard) : NULL;
    const char *slash = shard ? v3d_parse_integer(shard, end, &number) : NULL;
    if (shard && (!slash || *slash != '/' || v3d_parse_integer(slash + 1, end, &count) != end || number < 1 ||
                  number > count || count > INT_MAX))
        refuse(arguments, CPLSPrintf("--shard is '%.80s', but must be I/N with I from 1 to N, such as 2/8", shard));
    arguments->shard_number = (int)number;
    arguments->shard_count = (int)count;
    if (shard && !arguments->output_folder)
        refuse(arguments, "--shard needs --output-dir");
    if (arguments->output_folder &&
        (arguments->output || arguments->off_folder || arguments->city_report || arguments->inner_shells ||
         arguments->options.topology.verb || arguments->answers_lines))
        refuse(arguments,
               "--output-dir goes with neither -o, --output-off, --report-in-cityjson, --inner-shell nor a topology");
    for (char **input = arguments->inputs; arguments->output_folder && input && *input; input++)
        if (v3d_is_standard_input(*input))
            refuse(arguments, "--output-dir needs files, not standard input");
}

static void check_combination(v3d_arguments *arguments)
{
    if (!arguments->inputs)
        refuse(arguments, arguments->merges ? "name the reports, or their folder"
                                            : "name a file, a folder, or - for standard input");
    check_tiling(arguments);
    if (!arguments->output && !arguments->output_folder &&
        (arguments->format || arguments->layer_options || arguments->options.output.error_layer))
        refuse(arguments, "--format, --lco and --error-layer need an output: add -o FILE");
    if (arguments->options.between.exempt && !arguments->options.between.clash && !arguments->options.between.cadastre)
        refuse(arguments, "--exempt needs 'valid3d clash' or 'valid3d cadastre'");
    if (v3d_makes_tables(arguments) && !arguments->output)
        refuse(arguments, "name the output: add -o FILE.gpkg");
    if (arguments->options.topology.verb > V3D_TOPOLOGY_BUILD &&
        (CSLCount(arguments->inputs) > 1 || arguments->options.between.clash || arguments->options.between.cadastre))
        refuse(arguments, "a topology is checked or exported by itself");
    if (arguments->answers_lines && CSLCount(arguments->inputs) > 1)
        refuse(arguments, "'valid3d stdin' takes no other input");
    if (arguments->inner_shells &&
        (CSLCount(arguments->inputs) > 1 || arguments->options.between.clash || arguments->options.between.cadastre))
        refuse(arguments, "--inner-shell needs a single input, and 'valid3d check'");
}

/* What it sets decides the files of a tile, as flags do. */
static void apply_profile(v3d_arguments *arguments)
{
    char message[V3D_MESSAGE_SIZE];
    v3d_input *file = arguments->options.rules.profile && arguments->output_folder
                          ? v3d_open_input(arguments->options.rules.profile)
                          : NULL;
    v3d_span text = file ? v3d_input_head(file) : (v3d_span){0};
    if (file)
        note_setting(arguments, "profile text", CPLSPrintf("%.*s", (int)V3D_MIN(v3d_span_size(text), 7000), text.at));
    v3d_input_close(file);
    if (!v3d_profile_load(&arguments->options, &arguments->profile, message))
        refuse(arguments, message);
}

/* In any case, and with '_' or '-'. */
static bool is_spelled(const char *name, const char *flag_name)
{
    for (; *name && (*name == '_' ? '-' : *name | 0x20) == *flag_name; name++)
        flag_name++;
    return !*name && !*flag_name;
}

void v3d_arguments_set(v3d_arguments *arguments, const char *name, const char *value)
{
    cursor rest = {(char **)&value, (char **)&value + 1};
    char message[V3D_MESSAGE_SIZE];
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        if (EQUAL(name, option->name) || is_spelled(name, option->flag)) {
            if (!v3d_option_apply(option, option->name, value, &arguments->options, message))
                refuse(arguments, message);
            return;
        }
    }
    for (const flag *found = flags; found < flags + V3D_COUNT(flags); found++) {
        if (is_spelled(name, found->name) && !(found->use & ONLY_COMMAND)) {
            if (found->kind != SWITCH || !v3d_is_listed(" NO no FALSE false OFF off 0 ", value))
                apply_flag(arguments, found, "", &rest);
            return;
        }
    }
    if (STARTS_WITH_CI(name, "SOURCE_"))
        arguments->source_options = CSLAddNameValue(arguments->source_options, name + strlen("SOURCE_"), value);
    else
        refuse(arguments, CPLSPrintf("there is no option '%.80s'", name));
}

void v3d_arguments_add_input(v3d_arguments *arguments, const char *path)
{
    arguments->inputs =
        CSLAddString(arguments->inputs, path + (STARTS_WITH_CI(path, V3D_PREFIX) ? strlen(V3D_PREFIX) : 0));
}

void v3d_arguments_settle(v3d_arguments *arguments)
{
    apply_profile(arguments);
    v3d_options_settle(&arguments->options);
    complete_report_names(arguments);
    check_combination(arguments);
    bool lists_features =
        arguments->reports || arguments->verbose || (arguments->listener && arguments->listener->on_feature);
    if (arguments->options.topology.verb == V3D_TOPOLOGY_BUILD && lists_features)
        arguments->options.between.clash = true; /* a first pass, so that each feature is listed with its clashes */
}

void v3d_arguments_parse(v3d_arguments *arguments, int count, char **words)
{
    bool has_options = true;
    for (cursor rest = {words, words + count}; rest.at < rest.end;) {
        const char *word = *rest.at++;
        if (has_options && strcmp(word, "--") == 0)
            has_options = false;
        else if (has_options && word[0] == '-' && word[1])
            apply_word(arguments, modernised(arguments, word, &rest, (char[V3D_MESSAGE_SIZE]){0}), &rest);
        else
            v3d_arguments_add_input(arguments, word);
    }
    v3d_arguments_settle(arguments);
}

void v3d_arguments_free(v3d_arguments *arguments)
{
    for (size_t i = 0; i < V3D_COUNT(flags); i++)
        if (flags[i].kind == LIST)
            CSLDestroy(*(char ***)((char *)arguments + flags[i].offset));
    CSLDestroy(arguments->inputs);
    CSLDestroy(arguments->settings);
    CPLFree(arguments->profile);
}

static void write_usage(FILE *file, char letter, const char *name, const char *value, const char *help)
{
    fprintf(file, "  %-3s %-28s %s", letter ? CPLSPrintf("-%c,", letter) : "", CPLSPrintf("--%s %s", name, value),
            help);
}

static void write_options(FILE *file, bool for_topology)
{
    static const char *const values[] = {
        [V3D_OPTION_CHOICE] = "NAME",   [V3D_OPTION_LENGTH] = "METRES", [V3D_OPTION_ANGLE] = "DEGREES",
        [V3D_OPTION_CODES] = "CODES",   [V3D_OPTION_SWITCH] = "",       [V3D_OPTION_LOD] = "LEVEL",
        [V3D_OPTION_THREADS] = "COUNT", [V3D_OPTION_CRS] = "CRS",       [V3D_OPTION_TEXT] = "TEXT",
        [V3D_OPTION_AMOUNT] = "AMOUNT", [V3D_OPTION_RULES] = "RULES"};
    fputc('\n', file);
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        if (option->group == V3D_FOR_TOPOLOGY && (!for_topology || option->choices))
            continue;
        write_usage(file, option->letter, option->flag, values[option->kind], option->help);
        if (*option->initial && option->kind != V3D_OPTION_SWITCH)
            fprintf(file, " (default %s)", option->initial);
        for (const char *const *choice = option->choices; choice && *choice; choice++)
            fprintf(file, "%s%s", choice == option->choices ? CPLSPrintf("\n%35s", "") : ", ", *choice);
        fputc('\n', file);
    }
}

void v3d_arguments_help(FILE *file, const v3d_arguments *arguments)
{
    bool for_topology = arguments->options.topology.verb != V3D_NO_TOPOLOGY;
    fputs(
        arguments->merges ? "Usage: valid3d merge REPORT... [-r MERGED.json] [OPTION...]\n\n"
                            "A report is a JSON file from Valid3D or val3dity, or a folder of them. -o means -r.\n\n"
        : for_topology    ? "Usage: valid3d topology build INPUT... -o TOPOLOGY.gpkg [--skip-invalid]\n"
                            "       valid3d topology check TOPOLOGY.gpkg [--volume ID]\n"
                            "       valid3d topology export TOPOLOGY.gpkg -o OUTPUT.gpkg [--face ID...]\n\n"
        : arguments->options.repair.is_wanted
            ? "Usage: valid3d repair INPUT... -o OUTPUT [OPTION...]\n\n"
              "CityJSON, CityGML, OBJ, OFF, PLY and STL can be written as themselves, and anything as an OGR format.\n"
              "Without -o or --output-dir, it only tells what a repair would do.\n\n"
            : "Usage: valid3d check INPUT... [OPTION...]\n\n"
              "'valid3d clash' is the same with --clash, and 'valid3d cadastre' with --cadastre.\n"
              "An input is a file, a folder, anything else that OGR opens, or - for standard input.\n\n",
        file);
    for (const flag *at = flags; at < flags + V3D_COUNT(flags); at++) {
        if (arguments->merges && !(at->use & MERGES))
            continue;
        write_usage(file, at->letter, at->name, at->value, at->help);
        fputc('\n', file);
    }
    if (!arguments->merges)
        write_options(file, for_topology);
    fputs("\nExit status: 0 when the run completed, whatever the verdicts; 1 for invalid features under\n"
          "--fail-on-invalid; 2 for wrong usage, or input that could not be read in whole or in part.\n",
          file);
}
