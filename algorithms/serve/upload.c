/* One upload: its settings, its folder, the worker that checks it, and the answer. */
#include "serve/upload.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MEGABYTE = 1000000, REPORT_TO_UPLOAD = 20 };

void v3d_upload_refuse(v3d_upload *upload, unsigned status, const char *format, ...)
{
    if (upload->status)
        return;
    upload->status = status;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(upload->message, sizeof upload->message, format, arguments);
    va_end(arguments);
}

void v3d_upload_refuse_size(v3d_upload *upload)
{
    v3d_upload_refuse(upload, 413, "The upload is larger than the limit of %ld MB.", upload->limits->size);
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

/* The last of one name stands. */
static void keep_setting(v3d_upload *upload, const char *name, const char *value)
{
    v3d_strings *all = &upload->settings;
    const char *earlier = v3d_strings_value(all, name);
    v3d_strings_add(all, v3d_say("%s=%s", name, value).text);
    for (size_t i = 0; earlier && i < all->count; i++) {
        if (strchr(all->items[i], '=') + 1 == earlier) {
            char *replaced = all->items[i];
            all->items[i] = all->items[all->count - 1];
            all->items[all->count - 1] = replaced;
            v3d_strings_cut(all, all->count - 1);
            return;
        }
    }
}

static const char *setting_or(const v3d_upload *upload, const char *name, const char *otherwise)
{
    const char *value = v3d_strings_value(&upload->settings, name);
    return value ? value : otherwise;
}

void v3d_upload_set(v3d_upload *upload, const char *name, const char *value)
{
    const v3d_option *option = allowed_option(name);
    v3d_options unused = v3d_options_default();
    char message[V3D_MESSAGE_SIZE];
    if (!value || !*value)
        return;
    if (!option && !EQUAL(name, "name") && !EQUAL(name, "format"))
        v3d_upload_refuse(upload, 400, "There is no parameter '%.80s'.", name);
    else if (EQUAL(name, "format") && !EQUAL(value, "json") && !EQUAL(value, "html"))
        v3d_upload_refuse(upload, 400, "The format must be json or html.");
    else if ((EQUAL(name, "PROFILE") && !v3d_profile_named(value)) || (EQUAL(name, "TERRAIN") && !EQUAL(value, "self")))
        v3d_upload_refuse(upload, 400, "The profile must be plateau or simulation, and the terrain self.");
    else if (option && !v3d_option_apply(option, name, value, &unused, message))
        v3d_upload_refuse(upload, 400, "%s", message);
    else
        keep_setting(upload, name, value);
}

bool v3d_upload_wants_html(const v3d_upload *upload)
{
    return EQUAL(setting_or(upload, "format", ""), "html");
}

static v3d_phrase in_folder(const v3d_upload *upload, const char *name)
{
    return v3d_path_join(upload->folder, name);
}

static void refuse_storage(v3d_upload *upload)
{
    v3d_upload_refuse(upload, 503, "The upload cannot be stored: %s.", strerror(errno));
}

/* The name keeps its extension, and can neither leave the folder nor pass for an option or one of our own files. */
static void create_file(v3d_upload *upload, const char *name)
{
    name = v3d_path_name(setting_or(upload, "name", name ? name : ""));
    size_t length = strlen(name), too_many = length < sizeof upload->name ? 0 : length + 1 - sizeof upload->name;
    snprintf(upload->name, sizeof upload->name, "%s", length > 0 ? name + too_many : "upload");
    v3d_make_harmless(upload->name, "{}");
    upload->folder = v3d_heap_text(v3d_path_join(getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp", "valid3d-XXXXXX").text);
    if (!mkdtemp(upload->folder)) {
        refuse_storage(upload);
        free(upload->folder);
        upload->folder = NULL;
    } else if (!(upload->file = fopen(in_folder(upload, upload->name).text, "wbe"))) {
        refuse_storage(upload);
    }
}

void v3d_upload_add_bytes(v3d_upload *upload, const char *name, const char *bytes, size_t size)
{
    upload->size += size;
    if (upload->size > (uint64_t)upload->limits->size * MEGABYTE)
        v3d_upload_refuse_size(upload);
    if (!upload->status && !upload->folder)
        create_file(upload, name);
    if (!upload->status && fwrite(bytes, 1, size, upload->file) != size)
        refuse_storage(upload);
}

static const char *report_name(const v3d_upload *upload)
{
    return v3d_upload_wants_html(upload) ? ".report.html" : ".report.json";
}

/* A format that cannot be written back becomes a GeoPackage. */
#define OWN_OUTPUT ".fixed"
#define OTHER_OUTPUT ".fixed.gpkg"

static void add_pair(v3d_strings *words, const char *name, const char *value)
{
    v3d_strings_add(words, name);
    v3d_strings_add(words, value);
}

static v3d_strings command_for(const v3d_upload *upload, const char *answer)
{
    v3d_strings words = {0};
    v3d_strings_add_all(&words, (const char *[]){"valid3d", "serve", V3D_WORKER_WORD, NULL});
    add_pair(&words, V3D_WORKER_INPUT, upload->name);
    add_pair(&words, "REPAIR", upload->repairs ? "YES" : "NO");
    add_pair(&words, upload->repairs ? "OUTPUT" : "REPORT", strcmp(answer, OWN_OUTPUT) == 0 ? "-" : answer);
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++)
        if (v3d_strings_value(&upload->settings, option->name))
            add_pair(&words, option->name, v3d_say("%.500s", v3d_strings_value(&upload->settings, option->name)).text);
    return words;
}

static bool set_limit(int resource, rlim_t value)
{
    return setrlimit(resource, &(struct rlimit){value, value}) == 0 || errno == EPERM; /* it is lower already */
}

/* Between fork and exec in a threaded program, only system calls are safe. The alarm outlives the exec. */
__attribute__((noreturn)) static void become_worker(const v3d_upload *upload, char **words)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    int log = chdir(upload->folder) == 0 ? open(".log", O_WRONLY | O_CREAT | O_TRUNC, 0600) : -1;
    int output = log >= 0 ? open(OWN_OUTPUT, O_WRONLY | O_CREAT, 0600) : -1;
    bool is_ready = output >= 0 && dup2(output, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0 &&
                    set_limit(RLIMIT_CORE, 0) &&
                    set_limit(RLIMIT_FSIZE, (rlim_t)(upload->limits->size + 1) * REPORT_TO_UPLOAD * MEGABYTE);
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__) /* which map terabytes */
    is_ready = is_ready && set_limit(RLIMIT_DATA, (rlim_t)upload->limits->memory * MEGABYTE);
#endif
    alarm((unsigned)upload->limits->time);
    if (is_ready)
        execvp(upload->limits->program, words);
    _exit(127);
}

static int run_child(const v3d_upload *upload, const char *answer)
{
    v3d_strings words = command_for(upload, answer);
    int status = -1;
    pid_t child = fork();
    if (child == 0)
        become_worker(upload, words.items);
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    v3d_strings_free(&words);
    return status;
}

/* The last of what the child complained of. Errors that end a run are printed however many came before. */
static void read_log(const v3d_upload *upload, char *text, size_t size)
{
    FILE *file = fopen(in_folder(upload, ".log").text, "rbe");
    if (file && fseek(file, 1 - (long)size, SEEK_END) != 0)
        fseek(file, 0, SEEK_SET);
    text[file ? fread(text, 1, size - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
}

static void judge_ending(v3d_upload *upload, int status)
{
    char log[4096];
    read_log(upload, log, sizeof log);
    int signal = status != -1 && WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    int code = status != -1 && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    if (signal == SIGALRM)
        v3d_upload_refuse(upload, 503, "The check took longer than the limit of %ld s.", upload->limits->time);
    else if ((code != V3D_WORKER_DONE && code != V3D_WORKER_FAILED) || (strstr(log, "907") && strstr(log, "memory")))
        v3d_upload_refuse(upload, 503, "The check could not be completed within the limit of %ld MB of memory.",
                          upload->limits->memory);
    else if (code == V3D_WORKER_FAILED && strstr(log, "no format that Valid3D reads itself"))
        v3d_upload_refuse(upload, 415, "This file is in none of the formats that can be uploaded.");
    else if (code == V3D_WORKER_FAILED && upload->repairs)
        v3d_upload_refuse(upload, 422, "%s", log);
}

/* Returns the file that has the result, and gives the upload the name for that. */
static const char *run_repair(v3d_upload *upload, int *status)
{
    char log[4096];
    *status = run_child(upload, OWN_OUTPUT);
    read_log(upload, log, sizeof log);
    bool is_own = !strstr(log, "use a .gpkg");
    *status = is_own ? *status : run_child(upload, OTHER_OUTPUT);
    if (v3d_has_suffix(upload->name, ".gz") || v3d_has_suffix(upload->name, ".zip"))
        *strrchr(upload->name, '.') = '\0';
    v3d_phrase name = v3d_say("fixed_%.110s%s", upload->name, is_own ? "" : ".gpkg");
    snprintf(upload->name, sizeof upload->name, "%.127s", name.text);
    for (char *at = upload->name; *at; at++) /* it goes into a header */
        *at = (char)(*at < ' ' || *at > '~' || strchr("\"\\%;", *at) ? '_' : *at);
    return is_own ? OWN_OUTPUT : OTHER_OUTPUT;
}

int v3d_upload_run(v3d_upload *upload)
{
    if (!upload->file)
        v3d_upload_refuse(upload, 400, "Send a file: as the body of the request, or in the form field 'file'.");
    else if (fclose(upload->file) != 0)
        refuse_storage(upload);
    upload->file = NULL;
    if (upload->status)
        return -1;
    int status = upload->repairs ? 0 : run_child(upload, report_name(upload));
    const char *answer = upload->repairs ? run_repair(upload, &status) : report_name(upload);
    judge_ending(upload, status);
    int report = upload->status ? -1 : open(in_folder(upload, answer).text, O_RDONLY | O_CLOEXEC);
    if (report >= 0)
        upload->status = WEXITSTATUS(status) == V3D_WORKER_DONE ? 200 : 422;
    v3d_upload_refuse(upload, 503, "The report could not be written.");
    return report;
}

void v3d_upload_end(v3d_upload *upload)
{
    if (upload->file)
        fclose(upload->file);
    if (upload->folder)
        v3d_remove_tree(upload->folder);
    free(upload->folder);
    v3d_strings_free(&upload->settings);
    upload->file = NULL;
    upload->folder = NULL;
}
