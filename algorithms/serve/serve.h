/* The upload page, as the command knows it. */
#ifndef V3D_SERVE_SERVE_H
#define V3D_SERVE_SERVE_H

/* `program` is how this one was called, since each upload is checked in a new process of it. Returns the exit status.
 */
int v3d_serve(const char *program, int count, char **words);

#endif
