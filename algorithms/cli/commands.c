/* valid3d check, and the commands that share its arguments. */
#include "cli/commands.h"
#include "cli/runs/run.h"

static int run_command(v3d_arguments arguments, int count, char **words)
{
    int result = V3D_EXIT_DONE;
    v3d_arguments_parse(&arguments, count, words);
    v3d_catch_signals();
    if (arguments.help) {
        v3d_arguments_help(stdout, &arguments);
    } else {
        v3d_run *run = v3d_run_begin(&arguments);
        result = v3d_run_end(run, arguments.merges          ? v3d_run_merge(run)
                                  : arguments.output_folder ? v3d_run_tiles(run)
                                                            : v3d_run_check(run));
    }
    v3d_arguments_free(&arguments);
    return result;
}

int v3d_command_check(int count, char **words)
{
    return run_command((v3d_arguments){v3d_options_default()}, count, words);
}

int v3d_command_repair(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default()};
    preset.options.repair.is_wanted = true;
    return run_command(preset, count, words);
}

int v3d_command_clash(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default()};
    preset.options.between.clash = true;
    return run_command(preset, count, words);
}

int v3d_command_cadastre(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default()};
    preset.options.between.cadastre = true;
    return run_command(preset, count, words);
}

int v3d_command_topology(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default()};
    const char *verb = count > 0 ? words[0] : "";
    if (!v3d_options_set(&preset.options, "TOPOLOGY", verb, (char[V3D_MESSAGE_SIZE]){0}) ||
        !preset.options.topology.verb) {
        bool is_asked = strcmp(verb, "--help") == 0 || strcmp(verb, "-h") == 0;
        preset.options.topology.verb = V3D_TOPOLOGY_BUILD;
        v3d_arguments_help(is_asked ? stdout : stderr, &preset);
        return is_asked ? V3D_EXIT_DONE : V3D_EXIT_FAILED;
    }
    return run_command(preset, count - 1, words + 1);
}

int v3d_command_stdin(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default(), CSLAddString(NULL, "-"), .quiet = true, .answers_lines = true};
    return run_command(preset, count, words);
}

int v3d_command_merge(int count, char **words)
{
    return run_command((v3d_arguments){v3d_options_default(), .merges = true}, count, words);
}
