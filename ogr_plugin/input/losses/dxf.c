/* DXF is pairs of lines: a group code, and its value. Any entity that is not known to be read or flat is a loss. */
#include "base/names.h"
#include "input/losses/losses.h"

static const char harmless[] =
    " 3DFACE POLYLINE VERTEX SEQEND LWPOLYLINE HATCH SOLID TRACE INSERT POINT LINE ARC CIRCLE ELLIPSE SPLINE HELIX "
    "MLINE XLINE RAY TEXT MTEXT RTEXT ARCALIGNEDTEXT ATTDEF ATTRIB DIMENSION ARC_DIMENSION LARGE_RADIAL_DIMENSION "
    "LEADER "
    "MLEADER MULTILEADER TOLERANCE SHAPE ACAD_TABLE VIEWPORT IMAGE WIPEOUT OLEFRAME OLE2FRAME PDFUNDERLAY DWFUNDERLAY "
    "DGNUNDERLAY LIGHT SUN CAMERA SECTIONOBJECT POSITIONMARKER ";

enum { POLYGON_MESH = 16, POLYFACE = 64, EXTERNAL_BLOCK = 4, DEEPEST = 64 };
enum { FACE_RECORD = 128, POINT_RECORD = 192 }; /* the flags of a VERTEX in a polyface */

typedef struct entity {
    char type[32], handle[24], block[256];
    int64_t flags;
    uint64_t last_vertex; /* the highest number that a face of a polyface names */
    bool has_thickness, is_mirrored, has_no_number;
    unsigned long long line;
} entity;

typedef struct block {
    const char *loss; /* the first in it, or NULL */
    v3d_indices inserted;
    bool is_defined, is_mirrored, is_settled, is_being_settled;
} block;

/* An entity of the drawing itself that is lost, or inserts a block. */
typedef struct suspect {
    const char *place, *handle;
    uint32_t block; /* or V3D_NONE */
    const char *loss;
    uint32_t polyface; /* its number among those of the drawing itself, from 1; or 0 */
} suspect;

typedef struct drawing {
    v3d_audit *audit;
    char section[32], variable[32];
    entity now;
    entity polyline;   /* that the VERTEX in hand belongs to; all zeros if none */
    uint64_t vertices; /* of that, so far */
    bool is_polyline_lost;
    uint32_t polyfaces, delivered_polyfaces;
    uint32_t *loss_of_polyface; /* by its number, and one more than that of the loss */
    int entity_sections;
    v3d_names names;
    V3D_LIST(block) blocks;
    uint32_t open_block; /* or V3D_NONE */
    V3D_LIST(suspect) suspects;
    v3d_names handles; /* of the suspects with a loss */
    v3d_indices loss_of;
    bool is_mirrored;
} drawing;

/* GDAL tells names apart by their case, though AutoCAD does not. */
static uint32_t block_named(drawing *job, const char *name)
{
    uint32_t number = v3d_names_intern(job->audit->arena, &job->names, name);
    if (number >= job->blocks.count)
        V3D_PUSH(job->audit->arena, job->blocks) = (block){0};
    return number;
}

static const char *loss_in(v3d_arena *arena, const entity *it)
{
    if (!v3d_is_listed(harmless, it->type))
        return v3d_format(arena, "GDAL does not read a %s", it->type);
    if (strcmp(it->type, "POLYLINE") == 0 && it->flags & POLYGON_MESH)
        return "GDAL does not read a polygon mesh";
    if (it->has_no_number && v3d_is_listed(" 3DFACE POLYLINE LWPOLYLINE HATCH SOLID TRACE INSERT ", it->type))
        return V3D_NO_NUMBER;
    if (it->has_thickness && v3d_is_listed(" LINE ARC POLYLINE LWPOLYLINE SOLID TRACE ", it->type))
        return v3d_format(arena, "GDAL drops the faces that its thickness gives a %s", it->type);
    return NULL;
}

/* GDAL leaves out a corner that names no vertex before it, and a face whose flags it does not expect. */
static const char *loss_in_vertex(drawing *job, const entity *it)
{
    job->vertices += (it->flags & POINT_RECORD) == POINT_RECORD;
    if (it->has_no_number)
        return V3D_NO_NUMBER;
    if (it->last_vertex == 0 || job->polyline.flags & POLYGON_MESH)
        return NULL;
    if (!(job->polyline.flags & POLYFACE) || it->flags != FACE_RECORD)
        return "GDAL drops a face that is not flagged as one of a polyface mesh";
    if (it->last_vertex > job->vertices)
        return v3d_format(job->audit->arena, "a face names vertex %s of %s, and GDAL leaves that corner out",
                          v3d_grouped(it->last_vertex).text, v3d_grouped(job->vertices).text);
    return NULL;
}

/* A polyline goes on up to its SEQEND. A loss in it is that of the polyline, and is told once. */
static const char *loss_in_sequence(drawing *job, entity *it)
{
    bool is_vertex = strcmp(it->type, "VERTEX") == 0, is_end = strcmp(it->type, "SEQEND") == 0;
    const char *loss = is_vertex ? loss_in_vertex(job, it) : NULL;
    if (*job->polyline.type && !is_vertex && !is_end)
        loss = "GDAL drops what follows a POLYLINE that has no SEQEND";
    if (loss && job->is_polyline_lost)
        return NULL;
    if (loss)
        memcpy(it->handle, job->polyline.handle, sizeof it->handle);
    job->is_polyline_lost = is_vertex && (job->is_polyline_lost || loss);
    if (!is_vertex) {
        job->polyline = strcmp(it->type, "POLYLINE") == 0 ? *it : (entity){0};
        job->vertices = 0;
    }
    return loss;
}

/* GDAL has read all the blocks that it will by the time it reaches the entities. */
static void open_block(drawing *job, const entity *it)
{
    job->open_block = block_named(job, it->block);
    block *own = &job->blocks.items[job->open_block];
    own->is_defined |= job->entity_sections == 0;
    if (it->flags & EXTERNAL_BLOCK)
        own->loss = "GDAL does not read an external reference";
    else if (it->has_no_number)
        own->loss = V3D_NO_NUMBER;
}

static void end_entity(drawing *job)
{
    v3d_arena *arena = job->audit->arena;
    entity *it = &job->now;
    bool is_drawn = strcmp(job->section, "ENTITIES") == 0;
    if (strcmp(it->type, "BLOCK") == 0 || strcmp(it->type, "ENDBLK") == 0) {
        job->open_block = V3D_NONE;
        if (*it->type == 'B')
            open_block(job, it);
        return;
    }
    if (is_drawn && strcmp(it->type, "SECTION") == 0 && ++job->entity_sections == 2)
        v3d_audit_add(job->audit, v3d_format(arena, "line %llu", it->line),
                      "GDAL reads only the first section of entities");
    if (!*it->type || (!is_drawn && job->open_block == V3D_NONE) || v3d_is_listed(" SECTION ENDSEC EOF ", it->type))
        return;
    uint32_t inserted = strcmp(it->type, "INSERT") == 0 ? block_named(job, it->block) : V3D_NONE;
    block *own = is_drawn ? NULL : &job->blocks.items[job->open_block];
    job->polyfaces += is_drawn && strcmp(it->type, "POLYLINE") == 0 && it->flags & POLYFACE;
    uint32_t polyface = job->polyline.flags & POLYFACE ? job->polyfaces : 0;
    const char *loss = loss_in_sequence(job, it);
    loss = own && own->loss ? own->loss : loss;
    loss = loss ? loss : loss_in(arena, it);
    const char *place = !own && (loss || inserted != V3D_NONE) ? v3d_format(arena, "line %llu", it->line) : NULL;
    *(own ? &own->is_mirrored : &job->is_mirrored) |= inserted != V3D_NONE && it->is_mirrored;
    if (own)
        own->loss = loss;
    if (own && inserted != V3D_NONE)
        V3D_PUSH(arena, own->inserted) = inserted;
    else if (!own && (loss || inserted != V3D_NONE))
        V3D_PUSH(arena, job->suspects) =
            (suspect){place, v3d_format(arena, "%s", it->handle), inserted, loss, polyface};
}

static void tell_of_units(const drawing *job, int64_t code)
{
    static const char *const names[] = {
        [1] = "in", [2] = "ft", [4] = "mm", [5] = "cm", [7] = "km", [14] = "dm", [21] = "us-ft"};
    const v3d_options *options = job->audit->options;
    if (code > 0 && (size_t)code < V3D_COUNT(names) && names[code] && !options->input.units && !options->input.srs)
        v3d_notify(job->audit->arena, job->audit->notices, V3D_WARNING, 0,
                   "its header gives the unit as '%s', which drawings often get wrong, so it is taken as metres; if "
                   "the header is right, set UNITS or --units %s",
                   names[code], names[code]);
}

static void copy_text(char *to, size_t size, v3d_span text)
{
    size_t kept = v3d_span_size(text) < size ? v3d_span_size(text) : size - 1;
    memcpy(to, text.at, kept);
    to[kept] = 0;
}

/* Points, scales, angles and directions. */
static bool is_code_of_coordinate(int64_t code)
{
    return (code >= 10 && code <= 50) || code == 210 || code == 220 || code == 230;
}

/* GDAL stops at a decimal comma, which does no harm if only zeros follow. */
static bool is_read_whole(v3d_span value)
{
    double number;
    const char *rest = v3d_parse_double(value.at, value.end, &number);
    if (rest && rest < value.end && *rest == ',')
        rest += 1 + strspn(rest + 1, "0");
    return rest == value.end;
}

static void take_pair(drawing *job, int64_t code, v3d_span value, unsigned long long line)
{
    entity *it = &job->now;
    double number = 0;
    it->has_no_number |= is_code_of_coordinate(code) && !is_read_whole(value);
    if (code == 0) {
        end_entity(job);
        *it = (entity){.line = line};
        copy_text(it->type, sizeof it->type, value);
    } else if (code == 2 && strcmp(it->type, "SECTION") == 0) {
        if (!*it->block)
            copy_text(job->section, sizeof job->section, value);
        copy_text(it->block, sizeof it->block, value);
    } else if (code == 2) {
        copy_text(it->block, sizeof it->block, value);
    } else if (code == 5) {
        copy_text(it->handle, sizeof it->handle, value);
    } else if (code == 9) {
        copy_text(job->variable, sizeof job->variable, value);
    } else if (code >= 71 && code <= 74 && v3d_parse_double(value.at, value.end, &number)) {
        it->last_vertex = V3D_MAX(it->last_vertex, (uint64_t)fmin(fabs(number), 1e15)); /* a sign only hides an edge */
    } else if (code == 70 && v3d_parse_integer(value.at, value.end, &it->flags)) {
        if (strcmp(job->section, "HEADER") == 0 && strcmp(job->variable, "$INSUNITS") == 0)
            tell_of_units(job, it->flags);
    } else if (code >= 39 && code <= 43 && v3d_parse_double(value.at, value.end, &number)) {
        it->has_thickness |= code == 39 && number != 0;
        it->is_mirrored ^= code >= 41 && number < 0;
    }
}

static void read_pairs(drawing *job)
{
    v3d_input *input = job->audit->input;
    unsigned long long line = 0;
    int64_t code = -1;
    for (uint64_t offset = 0;;) {
        v3d_span text = v3d_input_lines(input, offset, 1 << 16);
        offset += v3d_span_size(text);
        if (text.at == text.end)
            break;
        while (text.at < text.end) {
            v3d_span value = v3d_span_trimmed(v3d_span_take_line(&text, input->newline));
            if (++line % 2 == 0)
                take_pair(job, code, value, line);
            else if (!v3d_parse_integer(value.at, value.end, &code))
                code = -1;
        }
    }
    end_entity(job);
}

/* Gives a block the first loss of those in it. */
static const block *settle(drawing *job, uint32_t number, int depth)
{
    block *own = &job->blocks.items[number];
    if (!own->is_defined)
        own->loss = v3d_format(job->audit->arena, "the block '%.80s' is missing from the drawing",
                               job->names.list.items[number]);
    else if (own->is_being_settled || (depth > DEEPEST && !own->is_settled))
        own->loss = "GDAL does not read blocks that are nested in themselves, or as deep as this";
    if (own->is_settled || depth > DEEPEST)
        return own;
    own->is_settled = own->is_being_settled = true;
    for (size_t i = 0; i < own->inserted.count; i++) {
        const block *inner = settle(job, own->inserted.items[i], depth + 1);
        own->loss = own->loss ? own->loss : inner->loss;
        own->is_mirrored |= inner->is_mirrored;
    }
    own->is_being_settled = false;
    return own;
}

static void find_feature(void *data, int layer, OGRFeatureH feature)
{
    drawing *job = data;
    int field = OGR_F_GetFieldIndex(feature, "EntityHandle");
    uint32_t number = field < 0 ? V3D_NONE : v3d_names_find(&job->handles, OGR_F_GetFieldAsString(feature, field));
    v3d_loss *loss = number == V3D_NONE ? NULL : &job->audit->losses->items[job->loss_of.items[number]];
    if (loss && loss->layer < 0)
        *loss = (v3d_loss){loss->place, loss->cause, layer, OGR_F_GetFID(feature)};
}

static bool is_polyface(OGRFeatureH feature)
{
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    return geometry && wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbPolyhedralSurface;
}

static void count_polyface(void *data, int layer, OGRFeatureH feature)
{
    (void)layer;
    ((drawing *)data)->delivered_polyfaces += is_polyface(feature);
}

static void find_polyface(void *data, int layer, OGRFeatureH feature)
{
    drawing *job = data;
    if (!is_polyface(feature) || job->delivered_polyfaces == job->polyfaces)
        return;
    uint32_t number = job->loss_of_polyface[++job->delivered_polyfaces];
    v3d_loss *loss = number > 0 ? &job->audit->losses->items[number - 1] : NULL;
    if (loss)
        *loss = (v3d_loss){loss->place, loss->cause, layer, OGR_F_GetFID(feature)};
}

/* Old drawings have no handles. Their polyfaces are known by their order, if GDAL delivers just as many. */
static void match_polyfaces(drawing *job)
{
    v3d_audit_features(job->audit, count_polyface, job);
    if (job->delivered_polyfaces != job->polyfaces)
        return;
    job->delivered_polyfaces = 0;
    v3d_audit_features(job->audit, find_polyface, job);
}

static void add_loss(drawing *job, const suspect *at)
{
    v3d_audit *audit = job->audit;
    const block *inner = at->block == V3D_NONE ? NULL : settle(job, at->block, 0);
    job->is_mirrored |= inner && inner->is_mirrored;
    const char *cause = !at->loss && inner ? inner->loss : at->loss;
    if (!cause)
        return;
    if (!at->loss && inner && inner->is_defined)
        cause = v3d_format(audit->arena, "in the block '%.80s', %s", job->names.list.items[at->block], cause);
    uint32_t number = (uint32_t)v3d_audit_add(audit, at->place, "%s", cause);
    if (*at->handle) {
        v3d_names_add(audit->arena, &job->handles, at->handle);
        V3D_PUSH(audit->arena, job->loss_of) = number;
    } else if (at->polyface > 0) {
        if (!job->loss_of_polyface)
            job->loss_of_polyface = V3D_ZEROED(audit->arena, uint32_t, job->polyfaces + 1);
        job->loss_of_polyface[at->polyface] = number + 1;
    }
}

void v3d_audit_dxf(v3d_audit *audit)
{
    drawing job = {audit, .open_block = V3D_NONE};
    if (STARTS_WITH(v3d_input_head(audit->input).at, "AutoCAD Binary DXF")) {
        v3d_audit_add(audit, "the drawing", "what GDAL drops of binary DXF cannot be told; save it as text");
        return;
    }
    read_pairs(&job);
    for (size_t i = 0; i < job.suspects.count; i++)
        add_loss(&job, &job.suspects.items[i]);
    if (job.is_mirrored)
        v3d_notify(
            audit->arena, audit->notices, V3D_WARNING, 0,
            "a block is inserted mirrored, and GDAL keeps its order of points, so its solids come inside out (405)");
    if (job.loss_of.count > 0)
        v3d_audit_features(audit, find_feature, &job);
    if (job.loss_of_polyface)
        match_polyfaces(&job);
}
