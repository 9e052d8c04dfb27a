/* What the files of the `valid3d` command share. */
#ifndef V3D_CLI_CLI_H
#define V3D_CLI_CLI_H

#include "engine/engine.h"

enum { V3D_EXIT_DONE = 0, V3D_EXIT_INVALID = 1, V3D_EXIT_FAILED = 2, V3D_EXIT_SIGNAL = 128 };

/* ---- arguments.c ---- */

/* A job for the engine, and what only concerns the terminal. */
typedef struct v3d_arguments {
    v3d_job job;
    bool fail_on_invalid, verbose, quiet, help;
} v3d_arguments;

/* Adds to what `arguments` holds. Reads on after an error, so that the report can still be written. */
void v3d_arguments_parse(v3d_arguments *arguments, int count, char **words);

/* The help of the command that the job is for. */
void v3d_arguments_help(FILE *file, const v3d_job *job);

/* ---- terminal.c ---- */

typedef struct v3d_terminal {
    const v3d_arguments *arguments;
    bool is_stdout_taken; /* for data, so that the summary must go elsewhere */
    bool shows_bar;
    double next_bar; /* when it may be drawn again, in seconds */
} v3d_terminal;

/* Prints what it hears, and stops the job on a signal. */
v3d_listener v3d_terminal_listener(v3d_terminal *terminal);
void v3d_terminal_clear_bar(v3d_terminal *terminal);

/* From now on SIGINT, SIGTERM and SIGHUP only set a flag. A second of one kind ends the process. */
void v3d_catch_signals(void);
int v3d_caught_signal(void);

/* Prints the error 903, and returns the exit status for it. */
int v3d_refuse_usage(const char *cause);

/* ---- commands.c and explain.c. Each returns its exit status ---- */

int v3d_command_check(int count, char **words);
int v3d_command_repair(int count, char **words);
int v3d_command_clash(int count, char **words);
int v3d_command_cadastre(int count, char **words);
int v3d_command_topology(int count, char **words);
int v3d_command_stdin(int count, char **words);
int v3d_command_merge(int count, char **words);
int v3d_command_explain(int count, char **words);

#endif
