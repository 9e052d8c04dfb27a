#include "cli/cli.h"
#include "serve/serve.h"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#endif

static const char *program;

#ifndef _WIN32
static int serve(int count, char **words)
{
    return v3d_serve(program, count, words);
}
#endif

static const struct {
    const char *name;
    int (*run)(int count, char **words);
    const char *usage, *help;
} commands[] = {
    {"check", v3d_command_check, "check INPUT...", "Validate files, folders or standard input"},
    {"repair", v3d_command_repair, "repair INPUT -o FILE", "Also repair what is invalid"},
    {"clash", v3d_command_clash, "clash INPUT...", "Also find the features whose solids overlap"},
    {"cadastre", v3d_command_cadastre, "cadastre PLAN", "Also apply the four rules for a plan of 3D parcels"},
    {"topology", v3d_command_topology, "topology VERB INPUT", "Build, check or export a partition of space"},
    {"stdin", v3d_command_stdin, "stdin", "Answer each line of a CityJSON sequence with its id and codes"},
    {"merge", v3d_command_merge, "merge REPORT...", "Join JSON reports into one, and sum them up"},
#ifndef _WIN32
    {"serve", serve, "serve", "Run a web page that checks uploaded files"},
#endif
    {"explain", v3d_command_explain, "explain [CODE...]", "Say what an error code means, and how to fix it"},
};

static void write_usage(FILE *file)
{
    fputs("Valid3D checks 3D geometry against ISO 19107.\n\n", file);
    for (size_t i = 0; i < V3D_COUNT(commands); i++)
        fprintf(file, "  valid3d %-20s %s\n", commands[i].usage, commands[i].help);
    fputs("  valid3d --version\n\n'valid3d FILE' means 'valid3d check FILE', and takes val3dity's options too.\n"
          "'valid3d check --help' lists the options.\n",
          file);
}

/* A plain word that names no file was meant as a command. */
static bool may_start_check(const char *word)
{
    return word[strspn(word, "abcdefghijklmnopqrstuvwxyz")] || v3d_exists(word);
}

/* Without a command, as val3dity is called. There `stdin` may come after options. */
static int check_as_val3dity(int count, char **words)
{
    for (int i = 0; i < count; i++) {
        if (strcmp(words[i], "stdin") == 0) {
            memmove(words + 1, words, (size_t)i * sizeof(char *));
            return v3d_command_stdin(count - 1, words + 1);
        }
    }
    return v3d_command_check(count, words);
}

static int list_errors(void)
{
    const v3d_code_info *info;
    for (size_t i = 0; (info = v3d_code_at(i)); i++)
        printf("%d -- %s\n", (int)info->code, info->name);
    return V3D_EXIT_DONE;
}

static int run_program(int count, char **words)
{
    program = words[0];
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ); /* so that the messages of several processes do not mingle */
    const char *first = count > 1 ? words[1] : "";
    for (size_t i = 0; i < V3D_COUNT(commands); i++)
        if (strcmp(first, commands[i].name) == 0)
            return commands[i].run(count - 2, words + 2);
    if (strcmp(first, "--version") == 0) {
        printf("Valid3D %s (GDAL %s)\n", v3d_version(),
               v3d_gdal_problem() ? "not found" : GDALVersionInfo("RELEASE_NAME"));
        return V3D_EXIT_DONE;
    }
    if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0) {
        write_usage(stdout);
        return V3D_EXIT_DONE;
    }
    if (strcmp(first, "--listerrors") == 0)
        return list_errors();
    if (count > 1 && may_start_check(first))
        return check_as_val3dity(count - 1, words + 1);
    if (count > 1)
        v3d_refuse_usage(v3d_say("there is no command or file '%.80s'", first).text);
    write_usage(stderr);
    return V3D_EXIT_FAILED;
}

#ifdef _WIN32

/* Arguments come in UTF-16, streams would change line ends, and the data of GDAL lies beside the program. */
int wmain(int count, wchar_t **wide);
int wmain(int count, wchar_t **wide)
{
    char **words = v3d_heap_zeroed((size_t)count + 1, sizeof *words);
    for (int i = 0; i < count; i++)
        words[i] = v3d_narrow(wide[i]);
    _setmode(fileno(stdin), _O_BINARY);
    _setmode(fileno(stdout), _O_BINARY);
    setvbuf(stdout, NULL, _IOFBF, BUFSIZ); /* or a console gets each byte alone, and with that half characters */
    setvbuf(stderr, NULL, _IOFBF, BUFSIZ);
    wchar_t own[4096] = {0};
    GetModuleFileNameW(NULL, own, V3D_COUNT(own) - 1);
    if (!v3d_gdal_problem())
        CPLSetConfigOption("GDAL_DATA", v3d_say("%s/../share/gdal", v3d_path_folder(v3d_narrow(own)).text).text);
    UINT code_page = GetConsoleOutputCP();
    SetConsoleOutputCP(CP_UTF8);
    int status = run_program(count, words);
    fflush(stderr);
    fflush(stdout);
    SetConsoleOutputCP(code_page);
    return status;
}

#else

int main(int count, char **words)
{
    return run_program(count, words);
}

#endif
