/* Bytes for the native readers, from GDAL's virtual files or from standard input. */
#include "input/files/files.h"

#include <errno.h>
#include <unistd.h>
#ifndef _WIN32
#include <poll.h>
#else
#include <windows.h>
#endif

enum { MOST_READ = 1 << 30 };

bool v3d_is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/vsistdin/") == 0;
}

/* A damaged archive shows only as an error message, and would otherwise look like the end. */
static ptrdiff_t read_virtual(void *data, void *buffer, size_t size)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    CPLErrorReset();
    size_t count = VSIFReadL(buffer, 1, size, data);
    bool failed = CPLGetLastErrorType() == CE_Failure;
    CPLErrorReset();
    CPLPopErrorHandler();
    return failed ? -1 : (ptrdiff_t)count;
}

/* By what the second half adds, since the first has no history to refer to. */
static double packs_to(const char *bytes, size_t size)
{
    size_t half = 0, whole = 0, rest = size - size / 2;
    VSIFree(CPLZLibDeflate(bytes, size / 2, -1, NULL, 0, &half));
    VSIFree(CPLZLibDeflate(bytes, size, -1, NULL, 0, &whole));
    return half == 0 || whole == 0 ? 1 : whole > half ? (double)(whole - half) / (double)rest : 0;
}

static bool seek_virtual(void *data, uint64_t offset)
{
    return VSIFSeekL(data, offset, SEEK_SET) == 0;
}

static void close_virtual(void *data)
{
    VSIFCloseL(data);
}

static ptrdiff_t read_standard_input(void *data, void *buffer, size_t size)
{
    (void)data;
    return read(STDIN_FILENO, buffer, (unsigned)V3D_MIN(size, MOST_READ));
}

/* Without a buffer, which would only copy, and would read again after Ctrl-C has ended the wait for a pipe. */
static ptrdiff_t read_plain(void *data, void *buffer, size_t size)
{
    return read(fileno(data), buffer, (unsigned)V3D_MIN(size, MOST_READ));
}

static bool seek_plain(void *data, uint64_t offset)
{
    return lseek64(fileno(data), (off64_t)offset, SEEK_SET) >= 0;
}

static void close_plain(void *data)
{
    fclose(data);
}

static bool standard_input_is_idle(void *data)
{
    (void)data;
#ifdef _WIN32
    DWORD waiting = 0;
    return PeekNamedPipe(GetStdHandle(STD_INPUT_HANDLE), NULL, 0, NULL, &waiting, NULL) && waiting == 0;
#else
    return poll(&(struct pollfd){STDIN_FILENO, POLLIN}, 1, 0) == 0;
#endif
}

uint64_t v3d_packed_size_of(const char *path)
{
    static const char *const prefixes[] = {"/vsigzip/", "/vsizip/", "/vsitar/", "/vsi7z/", "/vsirar/"};
    const char *inner = path;
    for (size_t i = 0; i < V3D_COUNT(prefixes); i++) {
        if (STARTS_WITH(inner, prefixes[i])) {
            inner += strlen(prefixes[i]) + (inner[strlen(prefixes[i])] == '{');
            i = SIZE_MAX; /* they nest */
        }
    }
    /* The archive is the longest start of what is left that names a file. */
    v3d_phrase file = v3d_say("%s", inner == path ? "" : inner);
    for (size_t end = strlen(file.text); end > 0; file.text[end] = '\0') {
        v3d_file_facts facts = v3d_facts_of(file.text);
        if (facts.kind == V3D_REGULAR_FILE)
            return facts.size;
        while (--end > 0 && file.text[end] != '/' && file.text[end] != '}')
            continue;
    }
    return 0;
}

v3d_input *v3d_open_input(const char *path)
{
    if (strcmp(path, "-") == 0)
        return v3d_input_open((v3d_stream){.read = read_standard_input, .is_idle = standard_input_is_idle});
    /* Asking for the size of a gzip file would unpack all of it. */
    bool is_asked = !v3d_is_standard_input(path) && !strstr(path, "/vsigzip/");
    v3d_file_facts facts = is_asked ? v3d_facts_of(path) : (v3d_file_facts){0};
    if (facts.kind == V3D_FOLDER)
        return NULL;
    bool is_stream = v3d_is_standard_input(path) || facts.kind == V3D_DEVICE_OR_PIPE;
    if (!v3d_is_virtual(path)) {
        FILE *plain = v3d_open_file(path, "rb");
        v3d_stream stream = {read_plain, is_stream ? NULL : seek_plain, close_plain, plain, is_stream ? 0 : facts.size};
        return plain ? v3d_input_open(stream) : NULL;
    }
    VSILFILE *file = v3d_gdal_problem() ? NULL : VSIFOpenL(path, "rb");
    if (!file)
        return NULL;
    return v3d_input_open((v3d_stream){read_virtual, is_stream ? NULL : seek_virtual, close_virtual, file,
                                       is_stream ? 0 : facts.size, .packed_size = v3d_packed_size_of(path),
                                       .packs_to = packs_to});
}

/* Without a file, it only reads. */
static bool copy_input(v3d_input *input, uint64_t offset, FILE *file)
{
    for (;;) {
        v3d_span span = v3d_input_view(input, offset, 1);
        if (span.at == span.end)
            return !input->failure;
        if (file && fwrite(span.at, 1, v3d_span_size(span), file) != v3d_span_size(span))
            return false;
        offset += v3d_span_size(span);
    }
}

void v3d_read_through(v3d_input *input)
{
    copy_input(input, 0, NULL);
}

char *v3d_spool(v3d_input *input, uint64_t offset, const char *name)
{
    v3d_phrase folder = v3d_path_join(v3d_temporary_folder(), "valid3d-XXXXXX");
    char *path = v3d_make_unique_folder(folder.text) ? v3d_heap_text(v3d_path_join(folder.text, name).text) : NULL;
    FILE *file = path ? v3d_open_file(path, "wb") : NULL;
    bool copied = file && copy_input(input, offset, file);
    copied &= file && fclose(file) == 0;
    int cause = errno;
    if (!copied)
        v3d_spool_remove(path);
    errno = cause;
    return copied ? path : NULL;
}

void v3d_spool_remove(char *path)
{
    if (path)
        v3d_remove_tree(v3d_path_folder(path).text);
    free(path);
}
