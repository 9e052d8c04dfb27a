/* The commands of `valid3d`. Each returns its exit status. */
#ifndef V3D_CLI_COMMANDS_H
#define V3D_CLI_COMMANDS_H

#include "cli/common/cli.h"

int v3d_command_check(int count, char **words);
int v3d_command_repair(int count, char **words);
int v3d_command_clash(int count, char **words);
int v3d_command_cadastre(int count, char **words);
int v3d_command_topology(int count, char **words);
int v3d_command_stdin(int count, char **words);
int v3d_command_merge(int count, char **words);
int v3d_command_explain(int count, char **words);

#endif
