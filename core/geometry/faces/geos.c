/* GEOS judges large rings, and how holes lie. It gets whole numbers that doubles hold exactly. */
#include "geometry/faces/polygon.h"

#include <geos_c.h>

#include <bound_geos.h>
#include <string.h>

enum { GEOS_FAILED = -1 };

static GEOSGeometry *make_ring(GEOSContextHandle_t geos, const v3d_flat *flat, v3d_range ring, double *buffer)
{
    size_t count = v3d_range_size(ring);
    for (size_t i = 0; i <= count; i++) {
        v3d_flat p = flat[i < count ? ring.first + i : ring.first]; /* GEOS wants the first point again */
        buffer[2 * i] = (double)p.u;
        buffer[2 * i + 1] = (double)p.v;
    }
    GEOSCoordSequence *points = GEOSCoordSeq_copyFromBuffer_r(geos, buffer, (unsigned)count + 1, 0, 0);
    return points ? GEOSGeom_createLinearRing_r(geos, points) : NULL;
}

static GEOSGeometry *make_polygon(GEOSContextHandle_t geos, const v3d_polygon *polygon, GEOSGeometry **rings,
                                  double *buffer)
{
    for (size_t i = 0; i < polygon->ring_ends.count; i++) {
        rings[i] = make_ring(geos, polygon->flat, v3d_range_at(&polygon->ring_ends, i), buffer);
        if (!rings[i]) {
            while (i > 0)
                GEOSGeom_destroy_r(geos, rings[--i]);
            return NULL;
        }
    }
    return GEOSGeom_createPolygon_r(geos, rings[0], rings + 1, (unsigned)polygon->ring_ends.count - 1);
}

/* The C interface names the kind of error only in words. */
static int code_for(const char *reason)
{
    if (strstr(reason, "disconnected"))
        return V3D_POLYGON_INTERIOR_DISCONNECTED;
    if (strstr(reason, "outside"))
        return V3D_INNER_RING_OUTSIDE;
    if (strstr(reason, "nested"))
        return V3D_INNER_RINGS_NESTED;
    return V3D_INTERSECTION_RINGS;
}

/* Destroys the geometry. */
static int judge(GEOSContextHandle_t geos, GEOSGeometry *geometry, v3d_spot *spot)
{
    if (!geometry)
        return GEOS_FAILED;
    char *reason = NULL;
    GEOSGeometry *location = NULL;
    char valid = GEOSisValidDetail_r(geos, geometry, 0, &reason, &location);
    int code = GEOS_FAILED;
    if (valid == 1)
        code = 0;
    else if (valid == 0 && reason && location)
        code = code_for(reason);
    if (location) {
        GEOSGeomGetX_r(geos, location, &spot->u);
        GEOSGeomGetY_r(geos, location, &spot->v);
        GEOSGeom_destroy_r(geos, location);
    }
    GEOSFree_r(geos, reason);
    GEOSGeom_destroy_r(geos, geometry);
    return code;
}

/* Nothing is taken from the arena while GEOS objects exist, since a failure there would leak them. */
int v3d_geos_judge_holes(v3d_context *context, const v3d_polygon *polygon, v3d_spot *spot)
{
    GEOSContextHandle_t geos = v3d_context_geos(context);
    GEOSGeometry **rings = V3D_NEW(&context->scratch, GEOSGeometry *, polygon->ring_ends.count);
    double *buffer = V3D_NEW(&context->scratch, double, 2 * ((size_t)polygon->corner_count + 1));
    int code = judge(geos, make_polygon(geos, polygon, rings, buffer), spot);
    if (code == GEOS_FAILED) /* its input is well-formed, so only memory can fail it */
        v3d_arena_abandon(&context->scratch, V3D_OUT_OF_MEMORY);
    return code;
}

bool v3d_geos_ring_is_simple(v3d_context *context, const v3d_flat *ring, uint32_t count, v3d_spot *spot)
{
    /* GEOS allows a repeated point. Here it is an edge that runs along the normal, and has collapsed. */
    for (uint32_t i = 0; i < count; i++) {
        if (v3d_flat_equal(ring[i], ring[v3d_cyclic_next(i, count)])) {
            *spot = v3d_spot_at(ring[i]);
            return false;
        }
    }
    v3d_polygon alone = {.flat = (v3d_flat *)ring, .ring_ends = v3d_one_ring(&count), .corner_count = count};
    return v3d_geos_judge_holes(context, &alone, spot) == 0;
}
