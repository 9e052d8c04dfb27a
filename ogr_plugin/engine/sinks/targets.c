#include "engine/sinks/targets.h"

#include "output/damage.h"
#include "output/fitting.h"
#include "output/postgis.h"
#include "output/writers.h"

typedef enum loss { SOLIDS, UNITS, HEIGHTS, OTHER_KINDS, OPEN_RINGS, FORMULAS, BROKEN_NUMBERS } loss;

v3d_destination v3d_destination_for(const char *path, GDALDriverH driver)
{
    return (v3d_destination){path,
                             driver,
                             .is_esri = v3d_writer_is_esri(driver),
                             .closes_rings = v3d_writer_is_esri(driver) || v3d_writes_postgis(driver),
                             .lacks_polyhedra = v3d_writer_lacks_polyhedra(driver),
                             .is_csv = v3d_writer_is(driver, "CSV"),
                             .is_ods = v3d_writer_is(driver, "ODS"),
                             .is_dxf = v3d_writer_is(driver, "DXF")};
}

static bool is_told(const v3d_destination *to, loss kind)
{
    return to->told >> kind & 1;
}

/* `text` may be NULL, if there is nothing to tell. */
static void tell_once(v3d_destination *to, loss kind, const char *text)
{
    if (!text || is_told(to, kind))
        return;
    to->told |= 1U << kind;
    v3d_warn_of_output(to->path, text);
}

static void tell_of_row(v3d_destination *to, loss kind, const v3d_record *record, const char *cause)
{
    if (!is_told(to, kind))
        tell_once(to, kind,
                  v3d_say("layer '%.100s', from feature '%.100s' on: %s", record->layer->name,
                          record->rows.items->object->id, cause)
                      .text);
}

static void tell_of_first_faces(v3d_target *target, const v3d_row *row)
{
    v3d_destination *to = target->destination;
    v3d_phrase damage = v3d_damage_by(to->driver, target->type, target->options);
    if (target->meshes)
        damage = v3d_say("DXF has no place for the fields or for the type of a solid, and faces of over four corners "
                         "are cut into triangles, so a second check may judge otherwise; GeoPackage keeps all");
    tell_once(to, SOLIDS, *damage.text ? damage.text : NULL);
    bool is_in_metres = row->units.horizontal == 1 && row->units.vertical == 1 && !row->units.is_mirrored;
    if (!target->keeps_system && row->crs && row->crs->definition && !is_in_metres)
        tell_once(
            to, UNITS,
            "the format cannot keep this CRS, and the coordinates are not metres to the east, north and up; give a "
            "second check the CRS with --srs, or write a GeoPackage");
    target->has_had_faces = true;
}

/* ---- Geometry ---- */

static bool has_open_ring(const v3d_row *row)
{
    const v3d_verdict *verdict = v3d_row_verdict(row);
    for (size_t i = 0; i < verdict->errors.count; i++)
        if (verdict->errors.items[i].base.code == V3D_RING_NOT_CLOSED)
            return true;
    return false;
}

static void keep_only_faces(v3d_target *target, OGRFeatureH feature, const v3d_record *record)
{
    bool has_others = false;
    OGRGeometryH faces = v3d_faces_of(OGR_F_GetGeometryRef(feature), &has_others);
    if (has_others)
        tell_of_row(target->destination, OTHER_KINDS, record,
                    "points and lines are left out, as a layer of faces in this format cannot hold them");
    if (faces && record->rows.items->treatment != V3D_STRIPS_STRAIGHTENED)
        v3d_break_false_strips(faces);
    if (faces && wkbFlatten(target->type) == wkbGeometryCollection) {
        OGRGeometryH collection = OGR_G_CreateGeometry(target->type);
        OGR_G_AddGeometryDirectly(collection, faces);
        faces = collection;
    }
    OGR_F_SetGeometryDirectly(feature, faces);
}

/* A drawing keeps its own layers. Anything else is sorted by its verdict. */
static const char *drawing_layer(OGRFeatureH feature, const v3d_record *record)
{
    int field = OGR_F_GetFieldIndex(feature, "Layer");
    if (field >= 0 && *OGR_F_GetFieldAsString(feature, field))
        return OGR_F_GetFieldAsString(feature, field);
    v3d_validity validity = v3d_rows_validity(record->rows);
    if (validity == V3D_UNCHECKED)
        return "unchecked";
    return validity == V3D_VALID ? "valid" : "invalid";
}

static void write_meshes(v3d_target *target, OGRFeatureH feature, const v3d_record *record)
{
    if (!v3d_dxf_faces_add(target->meshes, record->layer, record->rows.items, drawing_layer(feature, record)))
        tell_of_row(target->destination, BROKEN_NUMBERS, record,
                    "faces are left out, as their coordinates are no numbers or out of range");
    OGR_F_SetGeometryDirectly(feature, v3d_points_and_lines_of(OGR_F_GetGeometryRef(feature)));
}

static void fit_geometry(v3d_target *target, OGRFeatureH feature, const v3d_record *record)
{
    v3d_destination *to = target->destination;
    const v3d_shape *shape = v3d_row_own_shape(record->rows.items);
    bool has_heights = OGR_G_Is3D(OGR_F_GetGeometryRef(feature));
    bool has_faces = has_heights && shape && shape->corners.count > 0;
    if (has_faces && !target->has_had_faces)
        tell_of_first_faces(target, record->rows.items);
    if (has_faces && !OGR_GT_HasZ(target->type))
        tell_of_row(to, HEIGHTS, record, "heights may be dropped, as the source declares a type without them");
    if (to->closes_rings && has_open_ring(record->rows.items))
        tell_of_row(to, OPEN_RINGS, record,
                    "rings that are not closed (103) are closed by this format, so a second check passes them");
    OGRwkbGeometryType type = wkbFlatten(target->type);
    if (to->is_esri && (type == wkbMultiPolygon || type == wkbGeometryCollection))
        keep_only_faces(target, feature, record);
    else if (target->meshes && has_faces)
        write_meshes(target, feature, record);
    else if (to->lacks_polyhedra)
        OGR_F_SetGeometryDirectly(feature, v3d_without_polyhedra(OGR_F_StealGeometryEx(feature, 0)));
}

/* ---- Text ---- */

static void tell_of_formula(v3d_destination *to, OGRFeatureH feature)
{
    const char *field = is_told(to, FORMULAS) ? NULL : v3d_field_like_formula(feature);
    if (field)
        tell_once(
            to, FORMULAS,
            v3d_say("the field '%.100s' has a name or a text that starts with =, +, - or @, which a spreadsheet "
                    "would run as a formula; it is written as it is, so import it as text, or write .xlsx or .ods",
                    field)
                .text);
}

bool v3d_target_fit(v3d_target *target, OGRFeatureH feature, const v3d_record *record)
{
    v3d_destination *to = target->destination;
    if (to->is_ods)
        v3d_keep_text_as_text(feature);
    if (to->is_csv)
        tell_of_formula(to, feature);
    if (record && OGR_F_GetGeometryRef(feature))
        fit_geometry(target, feature, record);
    OGRGeometryH left = OGR_F_GetGeometryRef(feature);
    if (left && !target->has_system) /* GML goes by that of the geometry */
        OGR_G_AssignSpatialReference(left, NULL);
    return !to->is_dxf || (left && !OGR_G_IsEmpty(left));
}
