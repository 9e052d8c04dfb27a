/* The one table of error codes. Messages, reports, help text and `valid3d explain` all read it. */
#include "arena.h"

#define CODE(name) V3D_##name, #name

static const v3d_code_info codes[] = {
    {CODE(TOO_FEW_POINTS), "too few points",
     "A ring needs three points, or four in formats that repeat the first point at the end.",
     "A thin face collapsed when coordinates were rounded, or a line was stored as a polygon.",
     "Delete the ring. It has no area, so the faces around it normally still meet."},
    {CODE(CONSECUTIVE_POINTS_SAME), "consecutive points the same",
     "Two points that follow each other in a ring are equal, or closer than the snap tolerance.",
     "Rounding merged the ends of a very short edge, or the first point is repeated in a format that closes rings "
     "by itself, such as CityJSON or OBJ.",
     "Remove one of the two points from every ring that has both. If the edge is real, lower the snap tolerance."},
    {CODE(RING_NOT_CLOSED), "ring not closed",
     "In formats that repeat the first point, such as GML and Simple Features, a ring must end where it starts.",
     "The ring was copied from a format that leaves the last point out.", "Append the first point to the ring."},
    {CODE(RING_SELF_INTERSECTION), "ring self-intersects",
     "Seen in its least-squares plane, a ring crosses or touches itself, or has collapsed to a line.",
     "Points in the wrong order (a bow tie), a spike, or a hole joined to the outer ring by a cut line.",
     "Reorder the points, cut off the spike, or store the hole as an inner ring. Delete a collapsed face."},
    {CODE(INTERSECTION_RINGS), "rings intersect",
     "Two rings of a face cross or share a stretch of line. They may only touch in single points.",
     "A door is stored as a hole although it reaches the edge of its wall, or two windows overlap.",
     "Make the hole a notch in the outer ring, or merge the holes."},
    {CODE(DUPLICATED_RINGS), "rings duplicated", "Two rings of a face are identical.",
     "An opening was cut out twice, or fills its whole wall.",
     "Remove the second hole, or the whole face if the hole equals its outer ring."},
    {CODE(NON_PLANAR_POLYGON_DISTANCE_PLANE), "face not planar",
     "A vertex lies farther from its face's least-squares plane than the planarity distance tolerance.",
     "Roof corners were measured or snapped one by one, or coordinates were rounded too coarsely.",
     "Triangulate the face, or move its vertices onto one plane. If the warp is harmless, raise PLANARITY_D2P_TOL."},
    {CODE(NON_PLANAR_POLYGON_NORMALS_DEVIATION), "face has a fold",
     "All vertices lie near the plane, but two triangles of the face differ in direction by more than the planarity "
     "angle tolerance.",
     "Two vertices a few millimetres apart lie at different heights, which makes a step too small to see.",
     "Merge the close vertices, or split the face at the fold. If it is harmless, ignore 204."},
    {CODE(POLYGON_INTERIOR_DISCONNECTED), "face cut in two",
     "The holes of a face touch each other or the outer ring so that its interior falls apart.",
     "An opening touches the edge of its face in two points.", "Store each piece as a face of its own."},
    {CODE(INNER_RING_OUTSIDE), "hole outside its face", "An inner ring lies outside the outer ring.",
     "The rings are in the wrong order, or a separate face was stored as a hole.",
     "Put the outer ring first, or make the ring a face of its own."},
    {CODE(INNER_RINGS_NESTED), "holes nested", "An inner ring lies inside another inner ring.",
     "An island in an opening, such as a pane in a window frame, was stored as a second hole.",
     "Make the island a face of its own."},
    {CODE(ORIENTATION_RINGS_SAME), "hole runs the wrong way",
     "An inner ring must turn the opposite way to the outer ring.",
     "The outline of a window or courtyard was reused as a hole without being reversed.",
     "Reverse the points of the inner ring."},
    {CODE(TOO_FEW_POLYGONS), "too few faces", "A shell needs four faces to enclose a volume.",
     "A surface is labelled as a solid, or most of its faces were lost.",
     "Add the missing faces, or check it as a MultiSurface."},
    {CODE(SHELL_NOT_CLOSED), "shell not closed", "A shell must be watertight: exactly two faces meet at every edge.",
     "A floor or party wall is missing, corners miss each other by more than the snap tolerance, or a vertex lies on "
     "a neighbour's edge without being one of its points (a T-junction, which shows as a hole without area).",
     "Fill the hole with a face, insert the vertex in the neighbouring face, or raise the snap tolerance."},
    {CODE(NON_MANIFOLD_CASE), "not a 2-manifold",
     "More than two faces meet at an edge, or the faces around a vertex form more than one umbrella.",
     "An inner wall, a duplicate face or a roof overhang is part of the shell, or two volumes meet only in an edge "
     "or a corner.",
     "Remove the extra faces, or split the shape into several solids."},
    {CODE(MULTIPLE_CONNECTED_COMPONENTS), "shell in several pieces",
     "All faces of a shell or CompositeSurface must be connected through shared edges.",
     "A detached shed, chimney or loose face is stored in the same shell, or a cavity is stored in the outer shell.",
     "Make each piece a solid of a MultiSolid, or a cavity, or remove it."},
    {CODE(SHELL_SELF_INTERSECTION), "shell self-intersects",
     "Faces of one shell or CompositeSurface may only meet in the edges and vertices that they share.",
     "A roof dips through the floor or a wall, or a dormer was pushed into the roof without cutting it.",
     "Move the vertices apart, or cut the faces along the intersection and keep the outer parts."},
    {CODE(POLYGON_WRONG_ORIENTATION), "face flipped",
     "Neighbouring faces must turn the same way. The faces named are those that disagree with the majority.",
     "A footprint was used as the floor without being reversed, or a face was drawn from behind.",
     "Reverse every ring of the face, so that it runs counterclockwise when seen from outside."},
    {CODE(INTERSECTION_SHELLS), "shells intersect",
     "Shells of a solid may touch in points and lines only, with each cavity inside the outer shell and outside the "
     "other cavities.",
     "A courtyard or recess that is open to the air is stored as a cavity, or two cavities share a wall.",
     "Model the recess in the outer shell, or merge the cavities."},
    {CODE(DUPLICATED_SHELLS), "shells duplicated", "Two shells of a solid enclose the same space.",
     "A shell was written twice.", "Remove one of them."},
    {CODE(INNER_SHELL_OUTSIDE), "cavity outside its solid", "An inner shell lies wholly outside the outer shell.",
     "A separate solid was stored as a cavity.", "Reverse its faces and make it a solid of a MultiSolid."},
    {CODE(SOLID_INTERIOR_DISCONNECTED), "solid cut in two",
     "Cavities touch each other or the outer shell along closed lines, so that the interior falls apart.",
     "A cavity spans the whole width of the solid.", "Store each piece as a solid of its own."},
    {CODE(WRONG_ORIENTATION_SHELL), "shell inside out",
     "The faces of an outer shell must point outwards, and those of a cavity into the cavity.",
     "The exporter winds faces clockwise, or two coordinate axes were swapped.", "Reverse every face of the shell."},
    {CODE(INTERSECTION_SOLIDS), "solids overlap", "The interiors of two solids of a CompositeSolid overlap.",
     "A shared wall was rounded differently on each side, or volumes were pushed into each other.",
     "Give both solids the same vertices on the shared wall, or subtract one from the other. To accept slivers, set "
     "OVERLAP_TOL to half their thickness or more."},
    {CODE(DUPLICATED_SOLIDS), "solids duplicated", "Two solids of a CompositeSolid fill the same space.",
     "A solid was written twice.", "Remove one of them."},
    {CODE(DISCONNECTED_SOLIDS), "solids not joined",
     "Shared faces must join the solids of a CompositeSolid into one. An edge or a corner is not enough.",
     "Rounding opened a thin gap at a shared wall, or separate solids are labelled as a composite.",
     "Close the gap, or make it a MultiSolid. To accept thin gaps, set OVERLAP_TOL to half their width or more."},
    {CODE(BUILDINGPARTS_OVERLAP), "parts overlap",
     "Within one level of detail, the solids of a building, bridge or tunnel and of its parts must not overlap.",
     "A shared wall was rounded differently in each part, or a dormer or annex reaches into the main volume.",
     "Give both parts the same vertices on the shared wall, or subtract one from the other. To accept slivers, set "
     "OVERLAP_TOL to half their thickness or more."},
    {CODE(CITYOBJECT_HAS_NO_GEOMETRY), "object has no geometry",
     "Neither the object nor its parts have a geometry of their own. Reported only under REQUIRE_GEOMETRY.",
     "The export left it out, or the object has only boundary surfaces.", "Give the object a solid or a surface."},
    {CODE(INVALID_INPUT_FILE), "invalid input", "The file, or an object in it, could not be read.",
     "An interrupted download or export, an index out of range, a wrong count, or a coordinate that is no number.",
     "Repair the line or object that the message names, or export the file again."},
    {CODE(EMPTY_PRIMITIVE), "empty primitive", "A geometry, solid, shell or face has nothing in it.",
     "The exporter wrote the container after its contents had been filtered out.", "Fill it or remove it."},
    {CODE(WRONG_INPUT_PARAMETERS), "wrong parameters", "An option is unknown, or its value is not allowed.",
     "A typing error, or a decimal comma.", "Use one of the values that the message lists."},
    {CODE(FORMAT_NOT_SUPPORTED), "format not supported",
     "Neither Valid3D nor GDAL reads this format, or this kind of geometry.",
     "The file holds no vector data, or this GDAL was built without its driver.",
     "Convert the data to CityJSON, GeoPackage or OBJ."},
    {CODE(LIMIT_EXCEEDED), "limit exceeded", "The input is beyond what can be checked, in size or in range.",
     "A damaged file, a no-data value used as a coordinate, or too little memory.",
     "Repair the coordinates, or split the geometry."},
    {CODE(UNKNOWN_ERROR), "unknown error", "A check failed for a reason that has no code.",
     "A fault in Valid3D or in a library that it uses.", "Report it, with the geometry."},
};

const v3d_code_info *v3d_code_at(size_t index)
{
    return index < V3D_COUNT(codes) ? &codes[index] : NULL;
}

const v3d_code_info *v3d_code_find(int code)
{
    for (size_t i = 0; i < V3D_COUNT(codes); i++)
        if ((int)codes[i].code == code)
            return &codes[i];
    return NULL;
}
