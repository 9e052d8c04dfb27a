/* The command line: the engine's settings and options, val3dity's spellings of them, and the terminal's switches. */
#include "cli/cli.h"

typedef struct terminal_switch {
    const char *name;
    size_t offset;
    const char *help;
    char letter;
    bool is_for_merging;
} terminal_switch;

static const terminal_switch switches[] = {
    {"fail-on-invalid", offsetof(v3d_arguments, fail_on_invalid), "Exit with status 1 if a feature is invalid",
     .is_for_merging = true},
    {"verbose", offsetof(v3d_arguments, verbose), "Print every error"},
    {"quiet", offsetof(v3d_arguments, quiet), "Print no summary and no progress", 'q', .is_for_merging = true},
    {"help", offsetof(v3d_arguments, help), "Print this help", 'h', .is_for_merging = true},
};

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

static const char *take_value(v3d_job *job, const char *word, cursor *words)
{
    if (strchr(word, '='))
        return strchr(word, '=') + 1;
    if (words->at < words->end)
        return *words->at++;
    v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "%s needs a value", word);
    return NULL;
}

static void refuse_value(v3d_job *job, const char *word, const char *name)
{
    if (strchr(word, '='))
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "--%s takes no value", name);
}

/* These three return whether the word is one of theirs. */

static bool take_switch(v3d_arguments *arguments, const char *word)
{
    for (const terminal_switch *at = switches; at < switches + V3D_COUNT(switches); at++) {
        if (is_named(word, at->name, at->letter) && (!arguments->job.merges || at->is_for_merging)) {
            *(bool *)((char *)arguments + at->offset) = true;
            refuse_value(&arguments->job, word, at->name);
            return true;
        }
    }
    return false;
}

static bool take_setting(v3d_job *job, const char *word, cursor *words)
{
    const v3d_setting *setting;
    for (size_t i = 0; (setting = v3d_setting_at(i)); i++) {
        if (!is_named(word, setting->name, setting->letter) || (job->merges && !setting->is_for_merging))
            continue;
        const char *value = setting->kind == V3D_SETTING_SWITCH ? "" : take_value(job, word, words);
        if (setting->kind == V3D_SETTING_SWITCH)
            refuse_value(job, word, setting->name);
        if (value)
            v3d_apply_setting(job, setting, value);
        return true;
    }
    return false;
}

static bool take_option(v3d_job *job, const char *word, cursor *words)
{
    const v3d_option *option;
    for (size_t i = 0; !job->merges && (option = v3d_option_at(i)); i++) {
        if (!is_named(word, option->flag, option->letter))
            continue;
        const char *value =
            option->kind == V3D_OPTION_SWITCH && !strchr(word, '=') ? "YES" : take_value(job, word, words);
        v3d_code_set ignored = job->options.checks.ignored;
        if (value)
            v3d_apply_option(job, option, v3d_say("--%s", option->flag).text, value);
        for (int code = 0; (code = v3d_code_set_next(&ignored, code));)
            v3d_code_set_add(&job->options.checks.ignored, code); /* --ignore may be repeated */
        return true;
    }
    return false;
}

/* val3dity's spelling of an option as ours, which may be put in `buffer`; NULL if there is nothing left to do. */
static const char *modernised(v3d_job *job, const char *word, cursor *words, char buffer[V3D_MESSAGE_SIZE])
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
    const char *next = words->at < words->end ? *words->at : "", *value = word[length] ? word + length + 1 : next;
    if (is_named(word, "overlap_tol", 0) && v3d_leading_number(value) == -1) {
        take_value(job, word, words);
        return "--overlap-tol=0";
    }
    return word;
}

static void apply_word(v3d_arguments *arguments, const char *given, cursor *words)
{
    v3d_job *job = &arguments->job;
    char buffer[V3D_MESSAGE_SIZE];
    const char *word = modernised(job, given, words, buffer);
    if (!word)
        return;
    v3d_phrase as_report = v3d_say("--report%s", word + strcspn(word, "="));
    if (job->merges && is_named(word, "output", 'o'))
        word = as_report.text;
    if (!take_switch(arguments, word) && !take_setting(job, word, words) && !take_option(job, word, words))
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS,
                 "there is no option '%.80s'; 'valid3d %s --help' lists them", word, job->merges ? "merge" : "check");
}

void v3d_arguments_parse(v3d_arguments *arguments, int count, char **words)
{
    bool has_options = true;
    for (cursor rest = {words, words + count}; rest.at < rest.end;) {
        const char *word = *rest.at++;
        if (has_options && strcmp(word, "--") == 0)
            has_options = false;
        else if (has_options && word[0] == '-' && word[1])
            apply_word(arguments, word, &rest);
        else
            v3d_add_input(&arguments->job, word);
    }
}

/* ---- The help ---- */

static void write_usage(FILE *file, char letter, const char *name, const char *value, const char *help)
{
    fprintf(file, "  %-3s %-28s %s", letter ? v3d_say("-%c,", letter).text : "", v3d_say("--%s %s", name, value).text,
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
            fprintf(file, "%s%s", choice == option->choices ? v3d_say("\n%35s", "").text : ", ", *choice);
        fputc('\n', file);
    }
}

static const char *usage_of(const v3d_job *job)
{
    if (job->merges)
        return "Usage: valid3d merge REPORT... [-r MERGED.json] [OPTION...]\n\n"
               "A report is a JSON file from Valid3D or val3dity, or a folder of them. -o means -r.\n\n";
    if (job->options.topology.verb)
        return "Usage: valid3d topology build INPUT... -o TOPOLOGY.gpkg [--skip-invalid]\n"
               "       valid3d topology check TOPOLOGY.gpkg [--volume ID]\n"
               "       valid3d topology export TOPOLOGY.gpkg -o OUTPUT.gpkg [--face ID...]\n\n";
    if (job->options.repair.is_wanted)
        return "Usage: valid3d repair INPUT... -o OUTPUT [OPTION...]\n\n"
               "CityJSON, CityGML, OBJ, OFF, PLY and STL can be written as themselves, and anything as an OGR format.\n"
               "Without -o or --output-dir, it only tells what a repair would do.\n\n";
    return "Usage: valid3d check INPUT... [OPTION...]\n\n"
           "'valid3d clash' is the same with --clash, and 'valid3d cadastre' with --cadastre.\n"
           "An input is a file, a folder, anything else that OGR opens, or - for standard input.\n\n";
}

void v3d_arguments_help(FILE *file, const v3d_job *job)
{
    fputs(usage_of(job), file);
    const v3d_setting *setting;
    for (size_t i = 0; (setting = v3d_setting_at(i)); i++) {
        if (job->merges && !setting->is_for_merging)
            continue;
        write_usage(file, setting->letter, setting->name, setting->value, setting->help);
        fputc('\n', file);
    }
    for (const terminal_switch *at = switches; at < switches + V3D_COUNT(switches); at++) {
        if (job->merges && !at->is_for_merging)
            continue;
        write_usage(file, at->letter, at->name, "", at->help);
        fputc('\n', file);
    }
    if (!job->merges)
        write_options(file, job->options.topology.verb != V3D_NO_TOPOLOGY);
    fputs("\nExit status: 0 when the run completed, whatever the verdicts; 1 for invalid features under\n"
          "--fail-on-invalid; 2 for wrong usage, or input that could not be read in whole or in part.\n",
          file);
}
