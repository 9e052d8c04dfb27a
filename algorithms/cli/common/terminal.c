/* Messages, the progress bar and Ctrl-C. */
#include "cli/common/cli.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>
#ifdef _WIN32
#include <io.h>
#include <windows.h>
#endif

enum { BAR_WIDTH = 30 };

/* What clears the rest of a line. The bar only grows, so spaces will do where a console may know no such code. */
#ifdef _WIN32
#define ERASE " "
#define ERASE_LINE "\r                                                                      \r"
#else
#define ERASE "\033[K"
#define ERASE_LINE "\r" ERASE
#endif

const char *v3d_program;
static atomic_int caught;

static void catch_signal(int number)
{
    atomic_store(&caught, number);
}

void v3d_catch_signals(void)
{
#ifdef _WIN32
    signal(SIGINT, catch_signal);
    signal(SIGBREAK, catch_signal);
#else
    /* Without SA_RESTART, so that a read from an idle pipe ends too. */
    struct sigaction action = {.sa_handler = catch_signal, .sa_flags = SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    struct sigaction before;
    if (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN) /* as under nohup */
        sigaction(SIGHUP, &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a write past the limit then fails as on a full disk */
#endif
}

void v3d_prepare_for_children(void)
{
    if (v3d_gdal.state == V3D_LOADED)
        VSICurlClearCache(); /* they must not share a connection */
#ifndef _WIN32
    signal(SIGCHLD, SIG_DFL);
#endif
}

int v3d_caught_signal(void)
{
    return atomic_load_explicit(&caught, memory_order_relaxed);
}

bool v3d_is_interrupted(const v3d_arguments *arguments)
{
    return arguments->listener ? v3d_is_cancelled((void *)&arguments->listener->watch) : v3d_caught_signal() != 0;
}

static bool should_stop(void *arguments)
{
    return v3d_is_interrupted(arguments);
}

v3d_request v3d_request_for(const v3d_arguments *arguments)
{
    return (v3d_request){arguments->options, true, true, true, should_stop, (void *)arguments};
}

static void print_safely(const char *text)
{
    char *copy = v3d_hide_secrets(CPLStrdup(text));
    v3d_write_plain(stderr, copy);
    CPLFree(copy);
}

void v3d_print_notice(const char *file, const v3d_notice *notice)
{
    if (notice->code)
        fprintf(stderr, "valid3d: error %d %s: ", (int)notice->code, v3d_code_find((int)notice->code)->name);
    else
        fputs("valid3d: warning: ", stderr);
    if (file) {
        print_safely(file);
        fputs(": ", stderr);
    }
    print_safely(notice->text);
    fputc('\n', stderr);
    fflush(stderr);
}

void v3d_tell_user(const v3d_arguments *arguments, const char *file, const v3d_notice *notice)
{
    if (arguments->listener)
        arguments->listener->on_notice(arguments->listener->watch.data, file, notice);
    else
        v3d_print_notice(file, notice);
}

/* On Windows, isatty is true of NUL too. */
static bool is_terminal(FILE *file)
{
#ifdef _WIN32
    DWORD mode = 0;
    return GetConsoleMode((HANDLE)_get_osfhandle(fileno(file)), &mode);
#else
    const char *kind = getenv("TERM");
    return isatty(fileno(file)) && !(kind && strcmp(kind, "dumb") == 0);
#endif
}

bool v3d_wants_colour(FILE *file)
{
#ifdef _WIN32 /* not every console there knows the codes */
    return is_terminal(file) && !getenv("NO_COLOR") && getenv("WT_SESSION");
#else
    return is_terminal(file) && !getenv("NO_COLOR");
#endif
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

v3d_progress v3d_progress_start(bool wanted)
{
    return (v3d_progress){.enabled = wanted && is_terminal(stderr)};
}

void v3d_progress_show(v3d_progress *progress, double share, uint64_t count, const char *noun)
{
    if (!progress->enabled || seconds() < progress->due)
        return;
    progress->due = seconds() + 0.1;
    progress->shown = true;
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i + 0.5 < share * BAR_WIDTH ? '#' : '.';
    fprintf(stderr, "\r%s%s %s%s" ERASE, share < 0 ? "" : CPLSPrintf("[%s] %3d%%  ", bar, (int)(100 * share)),
            v3d_grouped(count).text, noun, v3d_plural(count));
    fflush(stderr);
}

void v3d_progress_clear(v3d_progress *progress)
{
    if (progress->shown) {
        fputs(ERASE_LINE, stderr);
        fflush(stderr);
    }
    progress->shown = false;
}
