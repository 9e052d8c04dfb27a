/* valid3d serve: its options, its socket and its end. */
#include "serve/serve.h"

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
        printf("  %-24s %s (default %ld)\n", CPLSPrintf("%s %s", numbers[i].flag, numbers[i].value), numbers[i].help,
               numbers[i].initial);
    return V3D_EXIT_DONE;
}

static long *number_at(settings *chosen, size_t index)
{
    return (long *)((char *)chosen + numbers[index].offset);
}

/* Returns NULL, or else what is wrong. */
static const char *apply(settings *chosen, const char *flag, const char *value)
{
    if (strcmp(flag, "--host") == 0) {
        chosen->host = value;
        return *value ? NULL : "--host needs a value";
    }
    for (size_t i = 0; i < V3D_COUNT(numbers); i++) {
        int64_t number = 0;
        if (strcmp(flag, numbers[i].flag) != 0)
            continue;
        if (v3d_parse_integer(value, strchr(value, '\0'), &number) != strchr(value, '\0') ||
            number < numbers[i].least || number > numbers[i].most)
            return CPLSPrintf("%s is '%.80s', but must be a whole number from %ld to %ld", flag, value,
                              numbers[i].least, numbers[i].most);
        *number_at(chosen, i) = (long)number;
        return NULL;
    }
    return CPLSPrintf("there is no option '%.80s'; 'valid3d serve --help' lists them", flag);
}

static const char *parse(settings *chosen, int count, char **words)
{
    const char *cause = NULL;
    for (size_t i = 0; i < V3D_COUNT(numbers); i++)
        *number_at(chosen, i) = numbers[i].initial;
    for (int i = 0; i < count && !cause; i++) {
        char *flag = words[i], *equals = strchr(flag, '=');
        if (equals)
            *equals = '\0';
        cause = apply(chosen, flag, equals ? equals + 1 : ++i < count ? words[i] : "");
    }
    return cause;
}

static const char *listen_on(const settings *chosen, int *listener)
{
    struct addrinfo *found;
    int failure = getaddrinfo(chosen->host, CPLSPrintf("%ld", chosen->port),
                              &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (failure)
        return CPLSPrintf("--host '%.80s': %s", chosen->host, gai_strerror(failure));
    *listener = socket(found->ai_family, SOCK_STREAM, 0);
    bool listens = *listener >= 0 && fcntl(*listener, F_SETFD, FD_CLOEXEC) == 0 &&
                   setsockopt(*listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
                   bind(*listener, found->ai_addr, found->ai_addrlen) == 0 && listen(*listener, SOMAXCONN) == 0;
    const char *cause =
        listens ? NULL
                : CPLSPrintf("port %ld of %.80s cannot be used: %s", chosen->port, chosen->host, strerror(errno));
    freeaddrinfo(found);
    return cause;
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
static const char *serve_until_signal(int listener, const v3d_limits *limits)
{
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &endings, NULL);
    signal(SIGPIPE, SIG_IGN);
    struct MHD_Daemon *daemon = v3d_http_start(listener, limits);
    if (!daemon)
        return "the server cannot be started";
    announce(listener);
    sigwait(&endings, &(int){0});
    MHD_stop_daemon(daemon);
    return NULL;
}

int v3d_command_serve(int count, char **words)
{
    if (count > 0 && (strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0))
        return write_help();
    settings chosen = {"127.0.0.1"};
    int listener = -1;
    char *program = strchr(v3d_program, '/') ? realpath(v3d_program, NULL) : NULL; /* checks run in another folder */
    v3d_program = program ? program : v3d_program;
    const char *cause = parse(&chosen, count, words);
    cause = cause ? cause : listen_on(&chosen, &listener);
    cause = cause ? cause : serve_until_signal(listener, &chosen.limits);
    if (cause)
        v3d_print_notice(NULL, &(v3d_notice){V3D_BROKEN_FILE, V3D_WRONG_INPUT_PARAMETERS, cause});
    free(program);
    return cause ? V3D_EXIT_FAILED : V3D_EXIT_DONE;
}
