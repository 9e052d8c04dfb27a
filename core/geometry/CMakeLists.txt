target_sources(valid3d_core PRIVATE
    exact/cells.c exact/index.c exact/lattice.c exact/rational.c exact/triangle.c
    faces/constrain.c faces/flips.c faces/geos.c faces/plane.c faces/regroup.c faces/rings.c faces/triangulation.c
    joining/flats.c joining/joining.c joining/net.c joining/noding.c joining/owners.c joining/reach.c
    joining/regions.c joining/walls.c
    shells/crowds.c shells/height_field.c shells/mesh.c shells/pieces.c shells/plates.c shells/self_intersection.c
    shells/snap.c
    solids/body.c solids/clearance.c solids/contact.c solids/distance.c solids/fragments.c solids/interior.c
    solids/nearness.c solids/polytope.c solids/region.c solids/slabs.c solids/slivers.c)
