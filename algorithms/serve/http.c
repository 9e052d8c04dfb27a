/* The routes of `valid3d serve`. Each connection has a thread, which waits for its own child process. */
#include "serve/upload.h"

#include <microhttpd.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* A browser reads no answer before it has sent everything, so this much of a refused upload is read and dropped. */
enum {
    MOST_DROPPED = 1000000000,
    FORM_ALLOWANCE = 65536,
    IDLE_SECONDS = 30,
    UPLOAD_SECONDS = 600,
    MOST_CONNECTIONS = 256
};

extern const char v3d_upload_html[], v3d_style_css[];

static atomic_long busy_jobs;

typedef struct request {
    v3d_upload upload;
    bool has_slot;
    time_t start;
    uint64_t received;
    struct MHD_PostProcessor *form;
    char field[64], value[256]; /* a field of the form, which may come in pieces */
} request;

static enum MHD_Result send_response(struct MHD_Connection *connection, unsigned status, const char *type,
                                     struct MHD_Response *response)
{
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, "Content-Type", type);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Cache-Control", "no-store");
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE)
        MHD_add_response_header(response, "Retry-After", "10");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result send_text(struct MHD_Connection *connection, unsigned status, const char *type, const char *text)
{
    return send_response(connection, status, type,
                         MHD_create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_MUST_COPY));
}

static enum MHD_Result send_refusal(struct MHD_Connection *connection, unsigned status, const char *message)
{
    return send_text(connection, status, "text/plain; charset=utf-8", v3d_say("%s\n", message).text);
}

static enum MHD_Result take_argument(void *data, enum MHD_ValueKind kind, const char *name, const char *value)
{
    (void)kind;
    v3d_upload_set(data, name, value);
    return MHD_YES;
}

static void end_field(request *at)
{
    v3d_upload_set(&at->upload, at->field, at->value);
    at->field[0] = at->value[0] = '\0';
}

static enum MHD_Result take_form_piece(void *data, enum MHD_ValueKind kind, const char *name, const char *file,
                                       const char *type, const char *encoding, const char *bytes, uint64_t offset,
                                       size_t size)
{
    (void)kind, (void)type, (void)encoding;
    request *at = data;
    if (offset == 0)
        end_field(at);
    if (name && strcmp(name, "file") == 0) {
        if (offset == 0 && at->upload.size > 0)
            v3d_upload_refuse(&at->upload, MHD_HTTP_BAD_REQUEST, "Send one file at a time.");
        v3d_upload_add_bytes(&at->upload, file, bytes, size);
    } else if (!name || offset + size >= sizeof at->value) {
        v3d_upload_refuse(&at->upload, MHD_HTTP_BAD_REQUEST,
                          "A field is too long or has no name. The file goes in the field 'file'.");
    } else {
        snprintf(at->field, sizeof at->field, "%s", name);
        memcpy(at->value + offset, bytes, size);
        at->value[offset + size] = '\0';
    }
    return MHD_YES;
}

static const char *header(struct MHD_Connection *connection, const char *name)
{
    const char *value = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
    return value ? value : "";
}

static enum MHD_Result begin_request(struct MHD_Connection *connection, const char *url, request *at,
                                     const v3d_limits *limits)
{
    at->upload.repairs = strcmp(url, "/repair") == 0;
    at->upload.limits = limits;
    at->start = time(NULL);
    uint64_t length = strtoull(header(connection, "Content-Length"), NULL, 10);
    if (length > (uint64_t)limits->size * 1000000 + FORM_ALLOWANCE)
        v3d_upload_refuse_size(&at->upload);
    MHD_get_connection_values(connection, MHD_GET_ARGUMENT_KIND, take_argument, &at->upload);
    at->has_slot = !at->upload.status && atomic_fetch_add(&busy_jobs, 1) < limits->jobs;
    if (!at->upload.status && !at->has_slot) {
        atomic_fetch_sub(&busy_jobs, 1);
        v3d_upload_refuse(&at->upload, MHD_HTTP_SERVICE_UNAVAILABLE,
                          "The server is busy with other files. Try again in a moment.");
    }
    if (STARTS_WITH_CI(header(connection, "Content-Type"), "multipart/form-data") &&
        !(at->form = MHD_create_post_processor(connection, FORM_ALLOWANCE, take_form_piece, at)))
        v3d_upload_refuse(&at->upload, MHD_HTTP_BAD_REQUEST, "The form has no boundary.");
    bool answers_now = at->upload.status && (*header(connection, "Expect") || length > MOST_DROPPED);
    return answers_now ? send_refusal(connection, at->upload.status, at->upload.message) : MHD_YES;
}

static void release(request *at)
{
    if (at->form)
        MHD_destroy_post_processor(at->form);
    v3d_upload_end(&at->upload);
    atomic_fetch_sub(&busy_jobs, at->has_slot);
    at->form = NULL;
    at->has_slot = false;
}

static enum MHD_Result take_body(request *at, const char *bytes, size_t size)
{
    at->received += size;
    if (at->upload.status)
        release(at);
    else if (!at->form)
        v3d_upload_add_bytes(&at->upload, NULL, bytes, size);
    else if (MHD_post_process(at->form, bytes, size) != MHD_YES)
        v3d_upload_refuse(&at->upload, MHD_HTTP_BAD_REQUEST, "The form is malformed.");
    bool is_endless = at->received > (uint64_t)at->upload.limits->size * 1000000 + MOST_DROPPED ||
                      time(NULL) - at->start > UPLOAD_SECONDS;
    return is_endless ? MHD_NO : MHD_YES;
}

/* The files are gone, and the slot is free, before the client has its answer. */
static enum MHD_Result answer(struct MHD_Connection *connection, request *at)
{
    if (at->form && MHD_destroy_post_processor(at->form) != MHD_YES)
        v3d_upload_refuse(&at->upload, MHD_HTTP_BAD_REQUEST, "The form is cut off.");
    at->form = NULL;
    end_field(at);
    const char *type = at->upload.repairs                   ? "application/octet-stream"
                       : v3d_upload_wants_html(&at->upload) ? "text/html; charset=utf-8"
                                                            : "application/json";
    int report = v3d_upload_run(&at->upload);
    release(at);
    struct stat status;
    if (report < 0)
        return send_refusal(connection, at->upload.status, at->upload.message);
    struct MHD_Response *response =
        fstat(report, &status) == 0 ? MHD_create_response_from_fd64((uint64_t)status.st_size, report) : NULL;
    if (!response)
        close(report);
    else if (at->upload.repairs)
        MHD_add_response_header(response, "Content-Disposition",
                                v3d_say("attachment; filename=\"%s\"", at->upload.name).text);
    return send_response(connection, at->upload.status, type, response);
}

static bool takes_uploads(const char *url)
{
    return strcmp(url, "/check") == 0 || strcmp(url, "/repair") == 0;
}

static enum MHD_Result send_page(struct MHD_Connection *connection, const char *url, const char *method)
{
    bool is_page = strcmp(url, "/") == 0, is_style = strcmp(url, "/style.css") == 0;
    if (!is_page && !is_style && !takes_uploads(url))
        return send_refusal(connection, MHD_HTTP_NOT_FOUND,
                            "There is only the page at /, and POST /check and /repair.");
    if ((!is_page && !is_style) || (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0))
        return send_refusal(connection, MHD_HTTP_METHOD_NOT_ALLOWED, "Use GET for the page, and POST for a file.");
    return is_page ? send_text(connection, MHD_HTTP_OK, "text/html; charset=utf-8", v3d_upload_html)
                   : send_text(connection, MHD_HTTP_OK, "text/css", v3d_style_css);
}

static enum MHD_Result handle(void *limits, struct MHD_Connection *connection, const char *url, const char *method,
                              const char *version, const char *bytes, size_t *size, void **state)
{
    (void)version;
    if (strcmp(method, "POST") != 0 || !takes_uploads(url))
        return send_page(connection, url, method);
    if (!*state)
        return (*state = calloc(1, sizeof(request))) ? begin_request(connection, url, *state, limits) : MHD_NO;
    size_t count = *size;
    *size = 0;
    return count > 0 ? take_body(*state, bytes, count) : answer(connection, *state);
}

static void end_request(void *data, struct MHD_Connection *connection, void **state,
                        enum MHD_RequestTerminationCode why)
{
    (void)data, (void)connection, (void)why;
    if (*state)
        release(*state);
    free(*state);
    *state = NULL;
}

struct MHD_Daemon *v3d_http_start(int listener, const v3d_limits *limits)
{
    return MHD_start_daemon(MHD_USE_THREAD_PER_CONNECTION | MHD_USE_INTERNAL_POLLING_THREAD | MHD_USE_AUTO, 0, NULL,
                            NULL, handle, (void *)limits, MHD_OPTION_LISTEN_SOCKET, listener,
                            MHD_OPTION_NOTIFY_COMPLETED, end_request, NULL, MHD_OPTION_CONNECTION_TIMEOUT,
                            (unsigned)IDLE_SECONDS, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS,
                            MHD_OPTION_END);
}
