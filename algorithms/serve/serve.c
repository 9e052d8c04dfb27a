/* valid3d serve: its options, its socket and its end. */
#include "serve/serve.h"

#include "serve/upload.h"

#include <errno.h>
#include <fcntl.h>
#include <microhttpd.h>
#include <netdb.h>
#include <signal.h>
#include <unistd.h>

typedef struct settings {
    const char *host;
    long port;
    v3d_limits limits;
} settings;

static const struct {
    const char *flag, *value;
    size_t offset;
    long initial, least, most;
    const char *help;
} numbers[] = {
    {"--port", "NUMBER", offsetof(settings, port), 8080, 0, 65535, "The port; 0 takes a free one"},
    {"--max-size", "MB", offsetof(settings, limits.size), 50, 1, 100000, "The largest upload"},
    {"--max-time", "SECONDS", offsetof(settings, limits.time), 60, 1, 86400, "The longest check"},
    {"--max-memory", "MB", offsetof(settings, limits.memory), 2000, 1, 10000000, "The memory of one check"},
    {"--max-jobs", "COUNT", offsetof(settings, limits.jobs), 4, 1, 200, "The uploads in hand at once"},
};

static int write_help(void)
{
    printf("Usage: valid3d serve [OPTION...]\n\nA page at / to drop a file on, and POST /check for programs.\n\n"
           "  %-24s The address to listen on (default 127.0.0.1)\n",
           "--host ADDRESS");
    for (size_t i = 0; i < V3D_COUNT(numbers); i++)
        printf("  %-24s %s (default %ld)\n", v3d_say("%s %s", numbers[i].flag, numbers[i].value).text, numbers[i].help,
               numbers[i].initial);
    return EXIT_SUCCESS;
}

static long *number_at(settings *chosen, size_t index)
{
    return (long *)((char *)chosen + numbers[index].offset);
}

static void apply(settings *chosen, const char *flag, const char *value, v3d_failure *failure)
{
    if (strcmp(flag, "--host") == 0) {
        chosen->host = value;
        if (!*value)
            v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "--host needs a value");
        return;
    }
    for (size_t i = 0; i < V3D_COUNT(numbers); i++) {
        int64_t number = 0;
        if (strcmp(flag, numbers[i].flag) != 0)
            continue;
        if (v3d_parse_integer(value, strchr(value, '\0'), &number) != strchr(value, '\0') ||
            number < numbers[i].least || number > numbers[i].most)
            v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "%s is '%.80s', but must be a whole number from %ld to %ld",
                     flag, value, numbers[i].least, numbers[i].most);
        *number_at(chosen, i) = (long)number;
        return;
    }
    v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "there is no option '%.80s'; 'valid3d serve --help' lists them",
             flag);
}

static void parse(settings *chosen, int count, char **words, v3d_failure *failure)
{
    for (size_t i = 0; i < V3D_COUNT(numbers); i++)
        *number_at(chosen, i) = numbers[i].initial;
    for (int i = 0; i < count; i++) {
        char *flag = words[i], *equals = strchr(flag, '=');
        const char *value = "";
        if (equals) {
            *equals = '\0';
            value = equals + 1;
        } else if (++i < count) {
            value = words[i];
        }
        apply(chosen, flag, value, failure);
    }
}

/* Returns the socket. */
static int listen_on(const settings *chosen, v3d_failure *failure)
{
    struct addrinfo *found;
    int cause = getaddrinfo(chosen->host, v3d_say("%ld", chosen->port).text,
                            &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (cause) {
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "--host '%.80s': %s", chosen->host, gai_strerror(cause));
        return -1;
    }
    int listener = socket(found->ai_family, SOCK_STREAM, 0);
    bool listens = listener >= 0 && fcntl(listener, F_SETFD, FD_CLOEXEC) == 0 &&
                   setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
                   bind(listener, found->ai_addr, found->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0;
    if (!listens)
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "port %ld of %.80s cannot be used: %s", chosen->port,
                 chosen->host, strerror(errno));
    freeaddrinfo(found);
    return listener;
}

static void announce(int listener)
{
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char host[NI_MAXHOST] = "", port[NI_MAXSERV] = "";
    if (getsockname(listener, (struct sockaddr *)&address, &size) == 0)
        getnameinfo((struct sockaddr *)&address, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV);
    printf(strchr(host, ':') ? "Listening on http://[%s]:%s/\n" : "Listening on http://%s:%s/\n", host, port);
    fflush(stdout);
}

/* Checks in hand are finished first, so that they leave no files. */
static void serve_until_signal(int listener, const v3d_limits *limits, v3d_failure *failure)
{
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &endings, NULL);
    signal(SIGPIPE, SIG_IGN);
    struct MHD_Daemon *daemon = v3d_http_start(listener, limits);
    if (!daemon) {
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "the server cannot be started");
        return;
    }
    announce(listener);
    sigwait(&endings, &(int){0});
    MHD_stop_daemon(daemon);
}

int v3d_serve(const char *program, int count, char **words)
{
    enum { WRONG_USAGE = 2 };
    if (count > 0 && (strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0))
        return write_help();
    if (count > 0 && strcmp(words[0], V3D_WORKER_WORD) == 0)
        return v3d_worker_run(count - 1, words + 1);
    char *whole_path = strchr(program, '/') ? realpath(program, NULL) : NULL; /* workers run in another folder */
    settings chosen = {"127.0.0.1", .limits.program = whole_path ? whole_path : program};
    v3d_failure failure = {0};
    parse(&chosen, count, words, &failure);
    int listener = v3d_has_failed(&failure) ? -1 : listen_on(&chosen, &failure);
    if (!v3d_has_failed(&failure))
        serve_until_signal(listener, &chosen.limits, &failure);
    free(whole_path);
    if (!v3d_has_failed(&failure))
        return EXIT_SUCCESS;
    v3d_notice notice = v3d_failure_notice(&failure);
    v3d_notice_write(stderr, NULL, &notice);
    return WRONG_USAGE;
}
