/* Loads libraries as QGIS or Python would, and checks a file: host INPUT LIBVALID3D [GDAL]. */
#include <stdio.h>
#include <valid3d.h>
#include <windows.h>

#define CALL(name) ((__typeof__(&name))(void (*)(void))GetProcAddress(library, #name))

static void count(void *invalid, const v3d_job_feature *feature)
{
    *(int *)invalid += feature->validity == V3D_INVALID;
}

int main(int word_count, char **words)
{
    if (word_count > 3 && !LoadLibraryExA(words[3], NULL, LOAD_WITH_ALTERED_SEARCH_PATH))
        return 1;
    HMODULE library = LoadLibraryExA(words[2], NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    if (!library)
        return 2;
    int invalid = 0;
    v3d_job *job = CALL(v3d_job_new)();
    CALL(v3d_job_add_input)(job, words[1]);
    CALL(v3d_job_on_feature)(job, count, &invalid);
    v3d_status status = CALL(v3d_job_run)(job);
    printf("%d %d %s %s\n", status, invalid, CALL(v3d_library_problem)("GEOS") ? "" : "GEOS",
           CALL(v3d_job_message)(job));
    CALL(v3d_job_free)(job);
    return 0;
}
