/* Legacy encodings, through the system's converter. */
#ifndef V3D_FORMATS_CODE_PAGE_H
#define V3D_FORMATS_CODE_PAGE_H

#include <stddef.h>

typedef struct v3d_code_page v3d_code_page;

/* NULL if the system does not know the encoding, or memory runs out. */
v3d_code_page *v3d_code_page_open(const char *name);
void v3d_code_page_close(v3d_code_page *page);

enum { V3D_NO_CHARACTER = -1, V3D_ONLY_A_START = -2 };

/* The code point that the bytes stand for, or one of those two. */
int v3d_code_page_decode(v3d_code_page *page, const char *bytes, size_t size);

#endif
