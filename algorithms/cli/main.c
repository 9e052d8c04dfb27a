#include "cli.h"

static const struct {
    const char *name;
    int (*run)(int count, char **words);
    const char *usage, *help;
} commands[] = {
    {"check", v3d_command_check, "check INPUT...", "Validate files, folders or standard input"},
    {"explain", v3d_command_explain, "explain [CODE...]", "Say what an error code means, and how to fix it"},
};

static void write_usage(FILE *file)
{
    fputs("Valid3D checks 3D geometry against ISO 19107.\n\n", file);
    for (size_t i = 0; i < V3D_COUNT(commands); i++)
        fprintf(file, "  valid3d %-20s %s\n", commands[i].usage, commands[i].help);
    fputs("  valid3d --version\n\n'valid3d check --help' lists the options.\n", file);
}

int main(int count, char **words)
{
    const char *first = count > 1 ? words[1] : "";
    for (size_t i = 0; i < V3D_COUNT(commands); i++)
        if (strcmp(first, commands[i].name) == 0)
            return commands[i].run(count - 2, words + 2);
    if (strcmp(first, "--version") == 0) {
        printf("Valid3D %s (GDAL %s)\n", v3d_version(), GDALVersionInfo("RELEASE_NAME"));
        return V3D_EXIT_DONE;
    }
    if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0) {
        write_usage(stdout);
        return V3D_EXIT_DONE;
    }
    if (count > 1)
        v3d_print_notice(NULL, &(v3d_notice){V3D_BROKEN_FILE, V3D_WRONG_INPUT_PARAMETERS,
                                             CPLSPrintf("there is no command '%.80s'", first)});
    write_usage(stderr);
    return V3D_EXIT_FAILED;
}
