/* The one place where bytes come in. It drops a byte-order mark and turns UTF-16 and GB18030 into UTF-8. */
#ifndef V3D_FORMATS_INPUT_H
#define V3D_FORMATS_INPUT_H

#include "model/source.h"

typedef struct v3d_stream {
    /* Returns the number of bytes read: at least 1, or 0 at the end, or -1 on an error. */
    ptrdiff_t (*read)(void *data, void *buffer, size_t size);
    bool (*seek)(void *data, uint64_t offset); /* NULL for a pipe */
    void (*close)(void *data);                 /* may be NULL */
    void *data;
    uint64_t size;                                      /* 0 if unknown */
    bool (*is_idle)(void *data);                        /* whether reading would wait now; may be NULL */
    uint64_t packed_size;                               /* of the compressed file that it comes from; else 0 */
    double (*packs_to)(const char *bytes, size_t size); /* then: the share of its size that such text packs to */
} v3d_stream;

/* The JSON parser may read this far past the end of a view. */
enum { V3D_PADDING = 64 };

#define V3D_LONGEST_LINE ((size_t)256 << 20)
#define V3D_LONGEST_TEXT ((size_t)UINT32_MAX) /* that is read whole; simdjson takes no more */

/* Real models shrink to a thirtieth or so. */
#define V3D_UNPACKS_TOO_FAR "it unpacks to over 250 times its size; unpack it first if that is right"
static inline bool v3d_unpacks_too_far(uint64_t packed_size, uint64_t size)
{
    return packed_size > 0 && size > 64 << 20 && size / 250 > packed_size;
}

/* They reach through the first triangle of a binary STL file, whose free header may look like anything. */
enum { V3D_FIRST_BYTES = 134 };

/* What starts each text of a JSON text sequence (RFC 7464). */
#define V3D_RS '\x1E'

typedef enum v3d_encoding { V3D_BYTES, V3D_UTF16_LITTLE, V3D_UTF16_BIG, V3D_GB18030 } v3d_encoding;

/* A window that slides over the decoded bytes. */
typedef struct v3d_input {
    v3d_stream stream;
    v3d_encoding encoding;
    struct v3d_code_page *code_page; /* for GB18030 */
    size_t mark_size;
    char newline; /* LF; but CR in old Mac files, and RS in a JSON text sequence whose texts span lines */
    char *window;
    size_t window_size, capacity;
    uint64_t window_offset, stream_offset;
    uint64_t weighed, packed; /* how far the stream is sampled, and about how much of the compressed file that took */
    unsigned char odd[V3D_FIRST_BYTES]; /* not yet decoded: the first bytes, or the start of a character */
    size_t odd_size;
    bool at_end;
    bool is_live;        /* a pipe of JSON lines, whose writer may wait for the answer to each */
    bool keeps_all;      /* nothing is discarded, so that even a pipe can be read again */
    int json_dialect;    /* 0 until it is known; see formats/json/dialect.h */
    const char *failure; /* why the input ended early, or NULL */
    v3d_code failure_code;
    bool (*should_stop)(void *data); /* may be NULL */
    void *stop_data;

} v3d_input;

/* Takes over the stream. NULL when out of memory. */
v3d_input *v3d_input_open(v3d_stream stream);
void v3d_input_close(v3d_input *input);

/*
 * The bytes from `offset` on: at least `size` of them, unless the input ends first. The view holds until the next call,
 * which may discard what lies before its own offset.
 */
v3d_span v3d_input_view(v3d_input *input, uint64_t offset, size_t size);

/* The first 64 KB, for recognising a format. Of a live input, only what has come. */
v3d_span v3d_input_head(v3d_input *input);

/* At least `size` bytes, or what is left, in whole lines. One that is too long makes the input fail. */
v3d_span v3d_input_lines(v3d_input *input, uint64_t offset, size_t size);

/* The same from the start, where a line may be a whole document. */
v3d_span v3d_input_first_lines(v3d_input *input, size_t size);

/* All of it, unless that is too much, which makes the input fail. */
v3d_span v3d_input_whole(v3d_input *input);

/* As v3d_input_lines, but of a live input it takes what has come, and waits for one line at most. */
v3d_span v3d_input_ready_lines(v3d_input *input, uint64_t offset, size_t size);

/* Whether the input is live, and the line at `offset` has not come yet. */
bool v3d_input_would_wait(v3d_input *input, uint64_t offset);

/* How much of the stream lies before `offset`; negative if unknown. */
double v3d_input_progress(const v3d_input *input, uint64_t offset);

/* Ends the input early. `cause` is static text. */
void v3d_input_fail(v3d_input *input, v3d_code code, const char *cause);

/* Adds a fatal notice and returns true if the input ended early. */
bool v3d_input_failed(const v3d_input *input, v3d_arena *arena, v3d_notices *notices);

uint64_t v3d_count_lines(v3d_span span, char newline);
v3d_span v3d_span_trimmed(v3d_span span);

/* The first line of the text, with its end, which is then no longer in the text. */
v3d_span v3d_span_take_line(v3d_span *text, char newline);

/* A copy in UTF-8. Text that is not UTF-8 already is taken as Latin-1. */
char *v3d_span_string(v3d_arena *arena, v3d_span span);

#endif
