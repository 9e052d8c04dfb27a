/* The members of a CityJSON root object that its city objects depend on. */
#include "formats/cityjson/cityjson.h"

#include <string.h>

static const char *read_type(v3d_arena *arena, v3d_cityjson_header *header, v3d_json value)
{
    const char *type = v3d_json_string(value);
    header->is_cityjson = type && strcmp(type, "CityJSON") == 0;
    if (type && strcmp(type, "CityJSONFeature") == 0)
        return "the header line of the sequence is missing, and with it the transform";
    return header->is_cityjson ? NULL : v3d_format(arena, "the type is '%.60s', not 'CityJSON'", type ? type : "");
}

static const char *read_transform(v3d_arena *arena, v3d_cityjson_header *header, v3d_json value)
{
    (void)arena;
    header->has_transform = v3d_json_kind_of(value) != V3D_JSON_NULL;
    if (header->has_transform &&
        (v3d_json_copy_numbers(v3d_json_member(value, "scale"), 3, header->grid.scale) != 3 ||
         v3d_json_copy_numbers(v3d_json_member(value, "translate"), 3, header->grid.translate) != 3))
        return "the transform needs a scale and a translate of three numbers each";
    return NULL;
}

static const char *read_metadata(v3d_arena *arena, v3d_cityjson_header *header, v3d_json value)
{
    int64_t code;
    header->crs = v3d_json_label(arena, v3d_json_member(value, "referenceSystem"));
    header->extent = v3d_cityjson_extent(arena, v3d_json_member(value, "geographicalExtent"));
    if (v3d_json_integer(v3d_json_member(value, "referenceSystem"), &code) ||
        v3d_json_integer(v3d_json_member(v3d_json_member(value, "crs"), "epsg"), &code)) /* before version 1.0 */
        header->crs = v3d_format(arena, "EPSG:%lld", (long long)code);
    return NULL;
}

static v3d_cityjson_template read_template(v3d_arena *arena, v3d_json geometry, size_t vertex_count, v3d_shape *draft)
{
    v3d_cityjson_template result = {.lod = v3d_json_label(arena, v3d_json_member(geometry, "lod"))};
    const char *type = v3d_json_string(v3d_json_member(geometry, "type"));
    draft->primitive = type ? v3d_primitive_named(type) : V3D_AUTO;
    if (draft->primitive != V3D_AUTO)
        result.cause = v3d_json_read_boundaries(arena, v3d_json_member(geometry, "boundaries"), vertex_count, draft);
    else
        result.cause = v3d_json_judge_lines(arena, type, v3d_json_member(geometry, "boundaries"));
    if (draft->primitive != V3D_AUTO && !result.cause)
        result.shape = v3d_shape_take(arena, draft);
    return result;
}

static const char *read_templates(v3d_arena *arena, v3d_cityjson_header *header, v3d_json value)
{
    v3d_json points = v3d_json_member(value, "vertices-templates");
    size_t count = v3d_json_size(points);
    v3d_vec *vertices = V3D_NEW(arena, v3d_vec, count);
    size_t copied = v3d_json_copy_points(points, (double *)vertices);
    if (copied < count)
        return v3d_format(arena, "template vertex %zu is not three numbers", copied);
    v3d_shape draft = {.vertices = vertices};
    v3d_json_walk walk;
    v3d_json_items(v3d_json_member(value, "templates"), &walk);
    for (v3d_json geometry; v3d_json_next_item(&walk, &geometry);) {
        v3d_cityjson_template added = read_template(arena, geometry, count, &draft);
        V3D_PUSH(arena, header->templates) = added;
        if (added.shape && added.shape->corners.count > header->largest_template)
            header->largest_template = added.shape->corners.count;
    }
    return NULL;
}

typedef const char *member_reader(v3d_arena *arena, v3d_cityjson_header *header, v3d_json value);

static member_reader *reader_for(const char *key)
{
    return strcmp(key, "type") == 0                 ? read_type
           : strcmp(key, "transform") == 0          ? read_transform
           : strcmp(key, "metadata") == 0           ? read_metadata
           : strcmp(key, "geometry-templates") == 0 ? read_templates
                                                    : NULL;
}

bool v3d_cityjson_header_needs(const char *key)
{
    return reader_for(key) != NULL;
}

const char *v3d_cityjson_header_add(v3d_arena *arena, v3d_cityjson_header *header, const char *key, v3d_json value)
{
    return reader_for(key) ? reader_for(key)(arena, header, value) : NULL;
}

const char *v3d_cityjson_header_read(v3d_arena *arena, v3d_cityjson_header *header, v3d_json root)
{
    v3d_json_walk walk;
    v3d_json value;
    const char *key, *cause = NULL;
    for (v3d_json_members(root, &walk); !cause && v3d_json_next_member(&walk, &key, &value);)
        cause = v3d_cityjson_header_add(arena, header, key, value);
    return cause;
}

/* An instance takes a hundred bytes or more, and becomes a copy of its template. */
size_t v3d_cityjson_batch_size(const v3d_cityjson_header *header)
{
    enum { BATCH_BYTES = 1 << 17, BATCH_CORNERS = 200000 };
    size_t bytes = 1 + (size_t)100 * BATCH_CORNERS / (header->largest_template + 1);
    return bytes < BATCH_BYTES ? bytes : BATCH_BYTES;
}

void v3d_cityjson_apply_transform(const v3d_cityjson_header *header, v3d_vec *vertices, size_t count)
{
    for (int axis = 0; axis < 3 && header->has_transform; axis++)
        v3d_grid_apply(&header->grid, axis, vertices, count);
}
