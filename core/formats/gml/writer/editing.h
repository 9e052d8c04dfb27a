/* Between the files of the CityGML writer. It edits the text of one tree at a time, and copies all else. */
#ifndef V3D_FORMATS_GML_WRITER_EDITING_H
#define V3D_FORMATS_GML_WRITER_EDITING_H

#include "base/keys.h"
#include "formats/gml/gml.h"
#include "formats/writer.h"
#include "formats/xml/markup.h"

/* ---- spaces.c ---- */

/* Prefixes that hold throughout the file. */
typedef struct v3d_gml_spaces {
    int version; /* of CityGML */
    const char *gml, *xlink, *generics, *core, *construction;
    v3d_span root; /* the start tag, as it is written now */
} v3d_gml_spaces;

/* Returns the start tag of the root with what it lacks. NULL if the head names no version from 1 to 3. */
const char *v3d_gml_declare_spaces(v3d_arena *arena, v3d_span head, const v3d_markup *root, bool for_repair,
                                   v3d_gml_spaces *spaces);

/* The prefix that the root gives a namespace, or NULL. */
const char *v3d_gml_prefix_of(v3d_arena *arena, v3d_span root, const char *space);

/* ---- appearances.c ---- */

typedef struct v3d_gml_ring {
    const char *id; /* may be NULL */
    uint32_t count; /* of points, the last included */
    const v3d_blend *blends;
} v3d_gml_ring;

/* A polygon that stands for an earlier one, or a patch beside it. */
typedef struct v3d_gml_heir {
    const char *id;
    V3D_LIST(v3d_gml_ring) rings;
    bool is_patch;
} v3d_gml_heir;

/* What has become of a surface that appearances may name. */
typedef struct v3d_gml_legacy {
    v3d_gml_heir was;
    V3D_LIST(v3d_gml_heir) heirs;
} v3d_gml_legacy;

typedef struct v3d_gml_legacies {
    v3d_arena *arena;
    v3d_names ids; /* of surfaces and rings */
    V3D_LIST(const v3d_gml_legacy *) of_ids;
} v3d_gml_legacies;

void v3d_gml_add_legacy(v3d_gml_legacies *all, const v3d_gml_legacy *legacy);

/* Writes the text with its targets and texture coordinates put right. Returns what must wait for more text. */
v3d_span v3d_gml_write_appearances(FILE *file, v3d_arena *scratch, const v3d_gml_legacies *all, v3d_span text);

/* ---- edits.c ---- */

typedef struct v3d_gml_edit {
    v3d_span replaced;
    const char *text;
} v3d_gml_edit;

/* A face of a repaired row. */
typedef struct v3d_gml_piece {
    struct v3d_gml_change *change;
    const v3d_row *row;
    uint32_t face;
    const char *id; /* as it is written; NULL until it needs one */
    bool is_kept;   /* the polygon as the file has it */
    v3d_gml_heir *heir;
} v3d_gml_piece;

/* A polygon of a repaired row. Its stamp is its place in the list of them. */
typedef struct v3d_gml_change {
    v3d_gml_face source;
    const v3d_shape *before;
    uint32_t face; /* in that shape */
    V3D_LIST(v3d_gml_piece *) pieces, patches;
} v3d_gml_change;

typedef struct v3d_gml_editing {
    v3d_arena *arena;
    const v3d_gml_spaces *spaces;
    v3d_xml_node *root;
    v3d_span text; /* of the root */
    V3D_LIST(v3d_gml_edit) edits;
    V3D_LIST(v3d_gml_change *) changes;
    V3D_LIST(v3d_xml_node *) links;
    v3d_keys targets;           /* of those */
    v3d_gml_legacies *legacies; /* NULL if no appearance can be affected */
    uint32_t last_id;
    const char *failure;
} v3d_gml_editing;

v3d_span v3d_gml_text(const v3d_gml_editing *work, const v3d_xml_node *node);
v3d_markup v3d_gml_start_tag(v3d_gml_editing *work, const v3d_xml_node *node);
const char *v3d_gml_string(v3d_gml_editing *work, v3d_span span);

/* As it is written; NULL if it has none. */
const char *v3d_gml_id(v3d_gml_editing *work, const v3d_xml_node *node);
const char *v3d_gml_new_id(v3d_gml_editing *work, const v3d_xml_node *near);

/* An element of GML. `attributes` is empty, or starts with a space. */
const char *v3d_gml_element(v3d_gml_editing *work, const char *local, const char *attributes, const char *content);
const char *v3d_gml_id_attribute(v3d_gml_editing *work, const char *id);

/* An edit that starts within what another replaces is void. Insertions get the indentation of the node. */
void v3d_gml_replace(v3d_gml_editing *work, v3d_span replaced, const char *text);
void v3d_gml_remove(v3d_gml_editing *work, const v3d_xml_node *node);
void v3d_gml_insert(v3d_gml_editing *work, const v3d_xml_node *node, bool is_after, const char *text);
v3d_span v3d_gml_edited(v3d_gml_editing *work);

/* ---- generics.c ---- */

void v3d_gml_tag_object(v3d_gml_editing *work, v3d_rows object, bool with_fix);

/* ---- polygons.c ---- */

/* NULL if the node is no polygon of a repaired row. */
v3d_gml_change *v3d_gml_change_of(const v3d_gml_editing *work, const v3d_xml_node *node);
const v3d_lineage *v3d_gml_lineage(const v3d_gml_piece *piece);
const char *v3d_gml_piece_id(v3d_gml_editing *work, v3d_gml_piece *piece);

/* Whether it runs against its row: pieces run as their polygon did, and patches as the row does. */
bool v3d_gml_is_reversed(const v3d_gml_piece *piece);

/* As a Polygon, or as a patch of a Surface. */
const char *v3d_gml_piece_text(v3d_gml_editing *work, v3d_gml_piece *piece, bool as_patch);

/* A copy without any id. */
const char *v3d_gml_piece_copy(v3d_gml_editing *work, const v3d_gml_piece *piece);

/* Once all pieces are written. */
void v3d_gml_bequeath(v3d_gml_editing *work, const v3d_gml_change *change);
void v3d_gml_forget(v3d_gml_editing *work, const v3d_xml_node *node);

/* ---- members.c ---- */

/* A surface in place, or else a link to it. */
typedef struct v3d_gml_member {
    const char *text, *id;
    bool is_reversed;
} v3d_gml_member;

typedef V3D_LIST(v3d_gml_member) v3d_gml_members;

const char *v3d_gml_member_text(v3d_gml_editing *work, const char *property, v3d_gml_member member);
void v3d_gml_list_links(v3d_gml_editing *work);

/* Puts the pieces of a polygon wherever it stands or is linked to. */
void v3d_gml_place_pieces(v3d_gml_editing *work, v3d_gml_change *change);

/* Leads the links to a surface that is to be dissolved to its polygons. */
void v3d_gml_relink(v3d_gml_editing *work, v3d_xml_node *surface);

/* ---- solids.c ---- */

/* Writes the patches of a row, and its shells if they have changed. `pieces` has one for each face. */
void v3d_gml_place_row(v3d_gml_editing *work, const v3d_row *row, v3d_gml_piece *const *pieces);

/* ---- properties.c ---- */

/* Puts the patch into a new boundary surface. Returns false if its object has no such at that level. */
bool v3d_gml_add_boundary(v3d_gml_editing *work, v3d_gml_piece *patch);
void v3d_gml_add_solid(v3d_gml_editing *work, const v3d_row *row, const char *solid);

#endif
