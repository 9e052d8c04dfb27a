/* Between the files of `valid3d serve`. */
#ifndef V3D_SERVE_SERVE_H
#define V3D_SERVE_SERVE_H

#include "cli/common/cli.h"

typedef struct v3d_limits {
    long size, memory; /* in megabytes of a million bytes */
    long time;         /* in seconds */
    long jobs;
} v3d_limits;

/* One upload, in a folder of its own. */
typedef struct v3d_upload {
    const v3d_limits *limits;
    char *folder;
    FILE *file;
    char name[128];
    bool repairs; /* the answer is the repaired file, and `name` becomes its name */
    uint64_t size;
    char **settings; /* NAME=VALUE */
    unsigned status; /* of HTTP; 0 while all is well */
    char message[V3D_MESSAGE_SIZE];
} v3d_upload;

/* The first refusal stands. After one, the calls below do nothing. */
void v3d_upload_refuse(v3d_upload *job, unsigned status, const char *message);
void v3d_upload_refuse_size(v3d_upload *job);

void v3d_upload_set(v3d_upload *job, const char *name, const char *value);

/* The first call names the file. */
void v3d_upload_add_bytes(v3d_upload *job, const char *name, const char *bytes, size_t size);

/* Checks the upload in a child process. Returns an open descriptor of the answer, and sets `status`; or else -1. */
int v3d_upload_run(v3d_upload *job);
bool v3d_upload_wants_html(const v3d_upload *job);

/* Deletes its files. It may be called again. */
void v3d_upload_end(v3d_upload *job);

/* http.c: takes over a listening socket. NULL on failure. */
struct MHD_Daemon *v3d_http_start(int listener, const v3d_limits *limits);

/* serve.c: the command. Returns its exit status. */
int v3d_command_serve(int count, char **words);

#endif
