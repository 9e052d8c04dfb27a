/*
 * The temporary file, which is only ever appended to. Each filed error names the one before it of the same row, so a
 * row needs to remember only its last, and reads them back in reverse.
 */
#include "base/system.h"
#include "checks/between/held.h"

/* The message and the detail follow it. */
typedef struct filed_error {
    v3d_full_error error;
    uint64_t previous; /* as a row's `last_filed` */
    size_t message_size, detail_size;
} filed_error;

bool v3d_overflow_is_open(v3d_comparison *comparison)
{
    if (comparison->open_file)
        comparison->file = comparison->open_file();
    comparison->open_file = NULL;
    return comparison->file != NULL;
}

uint64_t v3d_overflow_write(v3d_comparison *comparison, const void *bytes, size_t size)
{
    if (fwrite(bytes, 1, size, comparison->file) != size)
        v3d_arena_abandon(&comparison->arena, V3D_OUT_OF_MEMORY);
    comparison->file_size += size;
    return comparison->file_size - size;
}

void v3d_overflow_flush(v3d_comparison *comparison)
{
    if (comparison->file && fflush(comparison->file) != 0)
        v3d_arena_abandon(&comparison->arena, V3D_OUT_OF_MEMORY);
}

void *v3d_overflow_read(const v3d_comparison *comparison, v3d_arena *arena, uint64_t at, size_t size)
{
    V3D_ASSERT(comparison->file);
    void *bytes = v3d_arena_allocate(arena, size, 1);
    if (!v3d_read_at(comparison->file, bytes, size, at))
        v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
    return bytes;
}

void v3d_overflow_add_error(v3d_comparison *comparison, v3d_held_row *row, const v3d_full_error *error)
{
    filed_error filed = {.error = *error,
                         .previous = row->last_filed,
                         .message_size = strlen(error->base.message) + 1,
                         .detail_size = strlen(error->detail) + 1};
    row->last_filed = 1 + v3d_overflow_write(comparison, &filed, sizeof filed);
    v3d_overflow_write(comparison, error->base.message, filed.message_size);
    v3d_overflow_write(comparison, error->detail, filed.detail_size);
}

void v3d_overflow_give_errors(const v3d_comparison *comparison, const v3d_held_row *row, v3d_arena *arena,
                              v3d_verdict *to)
{
    V3D_LIST(const v3d_full_error *) errors = {0};
    for (uint64_t next = row->last_filed; next > 0;) {
        filed_error *filed = v3d_overflow_read(comparison, arena, next - 1, sizeof *filed);
        filed->error.base.message =
            v3d_overflow_read(comparison, arena, next - 1 + sizeof *filed, filed->message_size + filed->detail_size);
        filed->error.detail = filed->error.base.message + filed->message_size;
        V3D_PUSH(arena, errors) = &filed->error;
        next = filed->previous;
    }
    while (errors.count > 0)
        V3D_PUSH(arena, to->errors) = *errors.items[--errors.count];
}
