/* Between the files of `valid3d serve`. */
#ifndef V3D_SERVE_UPLOAD_H
#define V3D_SERVE_UPLOAD_H

#include "engine/engine.h"

typedef struct v3d_limits {
    long size, memory; /* in megabytes of a million bytes */
    long time;         /* in seconds */
    long jobs;
    const char *program; /* this one, to start it again */
} v3d_limits;

/* One upload, in a folder of its own. */
typedef struct v3d_upload {
    const v3d_limits *limits;
    char *folder;
    FILE *file;
    char name[128];
    bool repairs; /* the answer is the repaired file, and `name` becomes its name */
    uint64_t size;
    v3d_strings settings; /* NAME=VALUE, each name once */
    unsigned status;      /* of HTTP; 0 while all is well */
    char message[V3D_MESSAGE_SIZE];
} v3d_upload;

/* The first refusal stands. After one, the calls below do nothing. */
void v3d_upload_refuse(v3d_upload *upload, unsigned status, const char *format, ...) V3D_PRINTF(3);
void v3d_upload_refuse_size(v3d_upload *upload);

void v3d_upload_set(v3d_upload *upload, const char *name, const char *value);

/* The first call names the file. */
void v3d_upload_add_bytes(v3d_upload *upload, const char *name, const char *bytes, size_t size);

/* Checks the upload in a child process. Returns an open descriptor of the answer, and sets `status`; or else -1. */
int v3d_upload_run(v3d_upload *upload);
bool v3d_upload_wants_html(const v3d_upload *upload);

/* Deletes its files. It may be called again. */
void v3d_upload_end(v3d_upload *upload);

/* http.c: takes over a listening socket. NULL on failure. */
struct MHD_Daemon *v3d_http_start(int listener, const v3d_limits *limits);

/* ---- worker.c ---- */

/* The first word after "serve" that makes a process the worker for one upload. Pairs of a name and a value follow. */
#define V3D_WORKER_WORD "--worker"
#define V3D_WORKER_INPUT "INPUT"

enum { V3D_WORKER_DONE = 0, V3D_WORKER_FAILED = 2, V3D_WORKER_OUT_OF_MEMORY = 3 };

/* Returns its exit status. */
int v3d_worker_run(int count, char **words);

#endif
