/* GDAL's DXF driver crashes on a full disk, in two ways. */
#include "engine/files/watched_files.h"

/* It reads back what it has written, and searches that for a line's end even if it got nothing. */
static size_t read_back(VSILFILE *file, void *items, size_t size, size_t count)
{
    memset(items, '\n', size * count);
    return VSIFReadL(items, size, count, file);
}

/* It needs every seek to succeed. The first try has dropped the buffer that could not be written, so a second does. */
static int seek_again(VSILFILE *file, vsi_l_offset offset, int whence)
{
    return VSIFSeekL(file, offset, whence);
}

static const v3d_crash_guard guard = {read_back, seek_again};

const v3d_crash_guard *v3d_dxf_guard(GDALDriverH driver)
{
    return EQUAL(GDALGetDriverShortName(driver), "DXF") ? &guard : NULL;
}
