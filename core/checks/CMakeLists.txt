target_sources(valid3d_core PRIVATE
    check.c composite.c indoor.c loose.c manifold.c nets.c orientation.c overlap.c parcel.c parts.c polygon.c pools.c
    ring.c shell.c solid.c validate.c
    between/cadastre.c between/clashes.c between/comparison.c between/cover.c between/groups.c between/ids.c
    between/neighbours.c between/overflow.c between/packing.c between/pairs.c
    delivery/connected.c delivery/delivery.c delivery/feet.c delivery/heights.c delivery/interiors.c
    delivery/openings.c delivery/outline.c delivery/soup.c delivery/surfaces.c delivery/winding.c)
