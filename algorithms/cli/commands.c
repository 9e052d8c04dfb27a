/* valid3d check, and the commands that share its arguments. */
#include "cli/cli.h"

static int exit_status(const v3d_arguments *arguments, v3d_outcome outcome)
{
    if (v3d_caught_signal()) {
        fputs(arguments->job.output_folder ? "valid3d: interrupted; the same command goes on from here\n"
                                           : "valid3d: interrupted; nothing was written\n",
              stderr);
        return V3D_EXIT_SIGNAL + v3d_caught_signal();
    }
    if (outcome.status != V3D_OK)
        v3d_notice_write(stderr, NULL,
                         &(v3d_notice){V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"});
    if (outcome.status != V3D_OK || outcome.input_errors > 0)
        return V3D_EXIT_FAILED;
    return arguments->fail_on_invalid && outcome.invalid > 0 ? V3D_EXIT_INVALID : V3D_EXIT_DONE;
}

static int run_job(v3d_arguments *arguments)
{
    v3d_terminal terminal = {arguments};
    arguments->job.listener = v3d_terminal_listener(&terminal);
    v3d_settle_job(&arguments->job);
    v3d_catch_signals();
    v3d_outcome outcome = v3d_engine_run(&arguments->job);
    v3d_terminal_clear_bar(&terminal);
    return exit_status(arguments, outcome);
}

/* `arguments` has what the command implies. */
static int run_command(v3d_arguments arguments, int count, char **words)
{
    int status = V3D_EXIT_DONE;
    v3d_arguments_parse(&arguments, count, words);
    if (arguments.help)
        v3d_arguments_help(stdout, &arguments.job);
    else
        status = run_job(&arguments);
    v3d_engine_release(&arguments.job);
    return status;
}

int v3d_command_check(int count, char **words)
{
    return run_command((v3d_arguments){v3d_job_default()}, count, words);
}

int v3d_command_repair(int count, char **words)
{
    v3d_arguments preset = {v3d_job_default()};
    preset.job.options.repair.is_wanted = true;
    return run_command(preset, count, words);
}

int v3d_command_clash(int count, char **words)
{
    v3d_arguments preset = {v3d_job_default()};
    preset.job.options.between.clash = true;
    return run_command(preset, count, words);
}

int v3d_command_cadastre(int count, char **words)
{
    v3d_arguments preset = {v3d_job_default()};
    preset.job.options.between.cadastre = true;
    return run_command(preset, count, words);
}

int v3d_command_topology(int count, char **words)
{
    v3d_arguments preset = {v3d_job_default()};
    const char *verb = count > 0 ? words[0] : "";
    if (!v3d_options_set(&preset.job.options, "TOPOLOGY", verb, (char[V3D_MESSAGE_SIZE]){0}) ||
        !preset.job.options.topology.verb) {
        bool is_asked = strcmp(verb, "--help") == 0 || strcmp(verb, "-h") == 0;
        preset.job.options.topology.verb = V3D_TOPOLOGY_BUILD;
        v3d_arguments_help(is_asked ? stdout : stderr, &preset.job);
        return is_asked ? V3D_EXIT_DONE : V3D_EXIT_FAILED;
    }
    return run_command(preset, count - 1, words + 1);
}

int v3d_command_stdin(int count, char **words)
{
    v3d_arguments preset = {v3d_job_default(), .quiet = true};
    preset.job.answers_lines = true;
    v3d_add_input(&preset.job, "-");
    return run_command(preset, count, words);
}

int v3d_command_merge(int count, char **words)
{
    v3d_arguments preset = {v3d_job_default()};
    preset.job.merges = true;
    return run_command(preset, count, words);
}
