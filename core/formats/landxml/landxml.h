/* Between the files of the LandXML reader. */
#ifndef V3D_FORMATS_LANDXML_LANDXML_H
#define V3D_FORMATS_LANDXML_LANDXML_H

#include "formats/reader.h"
#include "formats/xml/xml.h"

typedef V3D_LIST(v3d_xml_node *) v3d_xml_nodes;

/* Elements by name. Of several with one name, the first counts. */
typedef struct v3d_landxml_names {
    v3d_names names;
    v3d_xml_nodes nodes;
} v3d_landxml_names;

typedef struct v3d_landxml_plan {
    v3d_landxml_names points, parcels;
    v3d_xml_nodes items; /* parcels at any depth, and surfaces */
    v3d_units units;
    bool has_units, has_footprints;
} v3d_landxml_plan;

/* The flags of a Parcel. */
enum {
    V3D_LANDXML_GATHERS = 1,  /* it is made of others */
    V3D_LANDXML_GATHERED = 2, /* it is a part or a face of another, and gets no row */
    V3D_LANDXML_BROKEN = 4,   /* it gets a row all the same, since parcels may gather each other in a loop */
};

typedef struct v3d_landxml_reading {
    const v3d_landxml_plan *plan;
    v3d_arena *scratch;
    double arc_tol, snap_tol; /* in the file's unit */
    const char *cause;        /* the first thing that is wrong, or NULL */
    v3d_code code;
    size_t budget; /* of points, against references that multiply */
} v3d_landxml_reading;

static inline bool v3d_landxml_is(const v3d_xml_node *node, const char *local)
{
    return node && strcmp(node->name->local, local) == 0;
}

/* ---- lines.c. Points have easting first, and a height of NaN where the file gives none ---- */

void v3d_landxml_name(v3d_arena *arena, v3d_landxml_names *all, const char *name, v3d_xml_node *node);
v3d_xml_node *v3d_landxml_find(const v3d_landxml_names *all, const char *name);

/* The next word of the text, as a string; NULL after the last. */
const char *v3d_landxml_word(v3d_arena *arena, v3d_span *text);

v3d_vec v3d_landxml_point(v3d_landxml_reading *job, const v3d_xml_node *node);

/* Joins the lines of a CoordGeom. A ring that closes repeats its first point. */
typedef V3D_LIST(v3d_vecs) v3d_landxml_rings;
v3d_landxml_rings v3d_landxml_read_rings(v3d_landxml_reading *job, const v3d_xml_node *geometry);

/* ---- parcels.c ---- */

/* Sets the flags of a parcel and of those that it is made of. */
void v3d_landxml_link(v3d_landxml_reading *job, v3d_xml_node *parcel);

/* Gives the row its shape, unless there is none or the job gets a cause. */
void v3d_landxml_read_parcel(v3d_landxml_reading *job, v3d_arena *arena, const v3d_xml_node *parcel, v3d_row *row);

#endif
