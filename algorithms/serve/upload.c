
#include "serve/serve.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MEGABYTE = 1000000, REPORT_TO_UPLOAD = 20 };

void v3d_upload_refuse(v3d_upload *job, unsigned status, const char *message)
{
    if (job->status)
        return;
    job->status = status;
    CPLStrlcpy(job->message, message, sizeof job->message);
}

void v3d_upload_refuse_size(v3d_upload *job)
{
    v3d_upload_refuse(job, 413, CPLSPrintf("The upload is larger than the limit of %ld MB.", job->limits->size));
}

/* Only options that judge geometry. Others could name a file, or take more cores. */
static const v3d_option *allowed_option(const char *name)
{
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++)
        if (EQUAL(name, option->name))
            return option->kind == V3D_OPTION_CRS || option->kind == V3D_OPTION_THREADS ||
                           option->group == V3D_FOR_TOPOLOGY || EQUAL(name, "ERROR_LAYER") || EQUAL(name, "READER")
                       ? NULL
                       : option;
    return NULL;
}

void v3d_upload_set(v3d_upload *job, const char *name, const char *value)
{
    const v3d_option *option = allowed_option(name);
    v3d_options unused = v3d_options_default();
    char message[V3D_MESSAGE_SIZE];
    if (!value || !*value)
        return;
    if (!option && !EQUAL(name, "name") && !EQUAL(name, "format"))
        v3d_upload_refuse(job, 400, CPLSPrintf("There is no parameter '%.80s'.", name));
    else if (EQUAL(name, "format") && !EQUAL(value, "json") && !EQUAL(value, "html"))
        v3d_upload_refuse(job, 400, "The format must be json or html.");
    else if ((EQUAL(name, "PROFILE") && !v3d_profile_named(value)) || (EQUAL(name, "TERRAIN") && !EQUAL(value, "self")))
        v3d_upload_refuse(job, 400, "The profile must be plateau or simulation, and the terrain self.");
    else if (option && !v3d_option_apply(option, name, value, &unused, message))
        v3d_upload_refuse(job, 400, message);
    else
        job->settings = CSLSetNameValue(job->settings, name, value);
}

bool v3d_upload_wants_html(const v3d_upload *job)
{
    return EQUAL(CSLFetchNameValueDef(job->settings, "format", ""), "html");
}

static const char *in_folder(const v3d_upload *job, const char *name)
{
    return CPLFormFilename(job->folder, name, NULL);
}

static void refuse_storage(v3d_upload *job)
{
    v3d_upload_refuse(job, 503, CPLSPrintf("The upload cannot be stored: %s.", strerror(errno)));
}

/* The name keeps its extension, and can neither leave the folder nor pass for an option or one of our own files. */
static void create_file(v3d_upload *job, const char *name)
{
    name = CPLGetFilename(CSLFetchNameValueDef(job->settings, "name", name ? name : ""));
    size_t length = strlen(name);
    CPLStrlcpy(job->name,
               !length                     ? "upload"
               : length < sizeof job->name ? name
                                           : name + length + 1 - sizeof job->name,
               sizeof job->name);
    v3d_make_harmless(job->name, "{}");
    job->folder = CPLStrdup(CPLFormFilename(CPLGetConfigOption("TMPDIR", "/tmp"), "valid3d-XXXXXX", NULL));
    if (!mkdtemp(job->folder)) {
        refuse_storage(job);
        CPLFree(job->folder);
        job->folder = NULL;
    } else if (!(job->file = fopen(in_folder(job, job->name), "wbe"))) {
        refuse_storage(job);
    }
}

void v3d_upload_add_bytes(v3d_upload *job, const char *name, const char *bytes, size_t size)
{
    job->size += size;
    if (job->size > (uint64_t)job->limits->size * MEGABYTE)
        v3d_upload_refuse_size(job);
    if (!job->status && !job->folder)
        create_file(job, name);
    if (!job->status && fwrite(bytes, 1, size, job->file) != size)
        refuse_storage(job);
}

static const char *report_name(const v3d_upload *job)
{
    return v3d_upload_wants_html(job) ? ".report.html" : ".report.json";
}

/* A format that cannot be written back becomes a GeoPackage. */
#define OWN_OUTPUT ".fixed"
#define OTHER_OUTPUT ".fixed.gpkg"

static char **command_for(const v3d_upload *job, const char *answer)
{
    const char *const fixed[] = {"valid3d",
                                 job->repairs ? "repair" : "check",
                                 job->name,
                                 "--native-only",
                                 "--quiet",
                                 "--threads=2",
                                 job->repairs ? "--output" : "--report",
                                 strcmp(answer, OWN_OUTPUT) == 0 ? "-" : answer,
                                 NULL};
    char **words = CSLDuplicate((char **)fixed);
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++)
        if (CSLFetchNameValue(job->settings, option->name))
            words = CSLAddString(
                words, CPLSPrintf("--%s=%.500s", option->flag, CSLFetchNameValue(job->settings, option->name)));
    return words;
}

static bool set_limit(int resource, rlim_t value)
{
    return setrlimit(resource, &(struct rlimit){value, value}) == 0 || errno == EPERM; /* it is lower already */
}

/* Between fork and exec in a threaded program, only system calls are safe. The alarm outlives the exec. */
__attribute__((noreturn)) static void become_checker(const v3d_upload *job, char **words)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    int log = chdir(job->folder) == 0 ? open(".log", O_WRONLY | O_CREAT | O_TRUNC, 0600) : -1;
    int output = log >= 0 ? open(OWN_OUTPUT, O_WRONLY | O_CREAT, 0600) : -1;
    bool is_ready = output >= 0 && dup2(output, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0 &&
                    set_limit(RLIMIT_CORE, 0) &&
                    set_limit(RLIMIT_FSIZE, (rlim_t)(job->limits->size + 1) * REPORT_TO_UPLOAD * MEGABYTE);
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__) /* which map terabytes */
    is_ready = is_ready && set_limit(RLIMIT_DATA, (rlim_t)job->limits->memory * MEGABYTE);
#endif
    alarm((unsigned)job->limits->time);
    if (is_ready)
        execvp(v3d_program, words);
    _exit(127);
}

static int run_child(const v3d_upload *job, const char *answer)
{
    char **words = command_for(job, answer);
    int status = -1;
    pid_t child = fork();
    if (child == 0)
        become_checker(job, words);
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    CSLDestroy(words);
    return status;
}

/* The last of what the child complained of. Errors that end a run are printed however many came before. */
static void read_log(const v3d_upload *job, char *text, size_t size)
{
    FILE *file = fopen(in_folder(job, ".log"), "rbe");
    if (file && fseek(file, 1 - (long)size, SEEK_END) != 0)
        fseek(file, 0, SEEK_SET);
    text[file ? fread(text, 1, size - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
}

static void judge_ending(v3d_upload *job, int status)
{
    char log[4096];
    read_log(job, log, sizeof log);
    int signal = status != -1 && WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    int code = status != -1 && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    if (signal == SIGALRM)
        v3d_upload_refuse(job, 503, CPLSPrintf("The check took longer than the limit of %ld s.", job->limits->time));
    else if (signal == SIGXFSZ)
        v3d_upload_refuse(job, 503, "The report would be larger than the limit.");
    else if ((code != V3D_EXIT_DONE && code != V3D_EXIT_FAILED) || (strstr(log, "907") && strstr(log, "memory")))
        v3d_upload_refuse(
            job, 503,
            CPLSPrintf("The check could not be completed within the limit of %ld MB of memory.", job->limits->memory));
    else if (code == V3D_EXIT_FAILED && strstr(log, "no format that Valid3D reads itself"))
        v3d_upload_refuse(job, 415, "This file is in none of the formats that can be uploaded.");
    else if (code == V3D_EXIT_FAILED && job->repairs)
        v3d_upload_refuse(job, 422, log);
}

/* Returns the file that has the result, and gives the job the name for that. */
static const char *run_repair(v3d_upload *job, int *status)
{
    char log[4096];
    *status = run_child(job, OWN_OUTPUT);
    read_log(job, log, sizeof log);
    bool is_own = !strstr(log, "use a .gpkg");
    *status = is_own ? *status : run_child(job, OTHER_OUTPUT);
    if (v3d_has_suffix(job->name, ".gz") || v3d_has_suffix(job->name, ".zip"))
        *strrchr(job->name, '.') = '\0';
    CPLStrlcpy(job->name, CPLSPrintf("fixed_%.110s%s", job->name, is_own ? "" : ".gpkg"), sizeof job->name);
    for (char *at = job->name; *at; at++) /* it goes into a header */
        *at = (char)(*at < ' ' || *at > '~' || strchr("\"\\%;", *at) ? '_' : *at);
    return is_own ? OWN_OUTPUT : OTHER_OUTPUT;
}

int v3d_upload_run(v3d_upload *job)
{
    if (!job->file)
        v3d_upload_refuse(job, 400, "Send a file: as the body of the request, or in the form field 'file'.");
    else if (fclose(job->file) != 0)
        refuse_storage(job);
    job->file = NULL;
    if (job->status)
        return -1;
    int status = job->repairs ? 0 : run_child(job, report_name(job));
    const char *answer = job->repairs ? run_repair(job, &status) : report_name(job);
    judge_ending(job, status);
    int report = job->status ? -1 : open(in_folder(job, answer), O_RDONLY | O_CLOEXEC);
    if (report >= 0)
        job->status = WEXITSTATUS(status) == V3D_EXIT_DONE ? 200 : 422;
    v3d_upload_refuse(job, 503, "The report could not be written.");
    return report;
}

void v3d_upload_end(v3d_upload *job)
{
    if (job->file)
        fclose(job->file);
    if (job->folder)
        VSIRmdirRecursive(job->folder);
    CPLFree(job->folder);
    CSLDestroy(job->settings);
    job->file = NULL;
    job->folder = NULL;
    job->settings = NULL;
}
