/* The command's listener: messages, the progress bar, the summary and Ctrl-C. */
#include "cli/cli.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>
#ifdef _WIN32
#include <io.h>
#include <windows.h>
#else
#include <sys/wait.h>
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

static atomic_int caught;

static double read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

#ifdef _WIN32

static void watch_for_idleness(void) {}

#else

/*
 * The engine ends its own waits for a database, but not those of a connection that GDAL keeps to itself, as behind a
 * VRT. So after an interrupt, a process that does no work for a while is taken to be waiting, and ends as it is.
 */
enum { IDLE_SECONDS = 2 };
static _Atomic double work_at_last_look;

static void watch_for_idleness(void)
{
    work_at_last_look = read_clock(CLOCK_PROCESS_CPUTIME_ID);
    alarm(IDLE_SECONDS);
}

static void end_if_idle(int number)
{
    static const char message[] = "valid3d: interrupted while waiting\n";
    (void)number;
    bool has_children =
        waitid(P_ALL, 0, &(siginfo_t){0}, WEXITED | WNOHANG | WNOWAIT) == 0; /* which end by themselves */
    if (has_children || read_clock(CLOCK_PROCESS_CPUTIME_ID) - work_at_last_look > IDLE_SECONDS / 100.0) {
        watch_for_idleness();
        return;
    }
    ssize_t ignored = write(STDERR_FILENO, message, sizeof message - 1);
    (void)ignored;
    _exit(V3D_EXIT_SIGNAL + atomic_load(&caught));
}

#endif

static void catch_signal(int number)
{
    atomic_store(&caught, number);
    watch_for_idleness();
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
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = end_if_idle, .sa_flags = SA_RESTART}, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a write past the limit then fails as on a full disk */
#endif
}

int v3d_caught_signal(void)
{
    return atomic_load_explicit(&caught, memory_order_relaxed);
}

static bool should_stop(void *data)
{
    (void)data;
    return v3d_caught_signal() != 0;
}

int v3d_refuse_usage(const char *cause)
{
    v3d_notice_write(stderr, NULL, &(v3d_notice){V3D_BROKEN_FILE, V3D_WRONG_INPUT_PARAMETERS, cause});
    return V3D_EXIT_FAILED;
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

static bool wants_colour(FILE *file)
{
#ifdef _WIN32 /* not every console there knows the codes */
    return is_terminal(file) && !getenv("NO_COLOR") && getenv("WT_SESSION");
#else
    return is_terminal(file) && !getenv("NO_COLOR");
#endif
}

void v3d_terminal_clear_bar(v3d_terminal *terminal)
{
    if (terminal->shows_bar) {
        fputs(ERASE_LINE, stderr);
        fflush(stderr);
    }
    terminal->shows_bar = false;
}

static void draw_bar(void *data, v3d_progress progress)
{
    v3d_terminal *terminal = data;
    if (progress.is_over)
        v3d_terminal_clear_bar(terminal);
    if (progress.is_over || read_clock(CLOCK_MONOTONIC) < terminal->next_bar)
        return;
    terminal->next_bar = read_clock(CLOCK_MONOTONIC) + 0.1;
    terminal->shows_bar = true;
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i + 0.5 < progress.share * BAR_WIDTH ? '#' : '.';
    fputc('\r', stderr);
    if (progress.share >= 0)
        fprintf(stderr, "[%s] %3d%%  ", bar, (int)(100 * progress.share));
    fprintf(stderr, "%s %s%s" ERASE, v3d_grouped(progress.count).text, progress.noun, v3d_plural(progress.count));
    fflush(stderr);
}

static void print_notice(void *data, const char *file, const v3d_notice *notice, uint64_t number)
{
    v3d_terminal *terminal = data;
    bool has_summary = !terminal->arguments->quiet && !v3d_makes_tables(&terminal->arguments->job);
    if (notice->is_hint && has_summary && number < V3D_MOST_NOTICES) /* which has it */
        return;
    v3d_terminal_clear_bar(terminal);
    v3d_notice_write_unless_many(stderr, file, notice, number);
}

static void give_up_stdout(void *terminal)
{
    ((v3d_terminal *)terminal)->is_stdout_taken = true;
}

/* Where to print for people, once the bar is out of the way. */
static FILE *take_screen(v3d_terminal *terminal)
{
    v3d_terminal_clear_bar(terminal);
    return terminal->is_stdout_taken ? stderr : stdout;
}

static void print_remark(void *terminal, const char *text)
{
    fprintf(take_screen(terminal), "%s\n", text);
}

static void print_errors(void *terminal, const v3d_feature *feature, v3d_origin origin)
{
    (void)origin;
    v3d_write_errors(take_screen(terminal), feature);
}

static void print_summary(void *data, const v3d_tally *tally, const v3d_options *options, const char *title)
{
    v3d_terminal *terminal = data;
    FILE *screen = take_screen(terminal);
    if (!terminal->arguments->quiet)
        v3d_summary_write(screen, tally, options, title, wants_colour(screen));
}

v3d_listener v3d_terminal_listener(v3d_terminal *terminal)
{
    const v3d_arguments *arguments = terminal->arguments;
    return (v3d_listener){.data = terminal,
                          .should_stop = should_stop,
                          .on_progress = !arguments->quiet && is_terminal(stderr) ? draw_bar : NULL,
                          .on_notice = print_notice,
                          .on_remark = arguments->quiet ? NULL : print_remark,
                          .on_stdout_taken = give_up_stdout,
                          .on_feature = arguments->verbose ? print_errors : NULL,
                          .on_summary = print_summary};
}
