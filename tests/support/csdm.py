"""Writes solids as a plan in the 3D Cadastral Survey Data Model."""

KINDS = ["point", "edge", "ring", "face", "shell", "solid"]


def csdm(solids):
    """Each solid is a list of shells. Neighbours share their points, edges and faces."""
    features, known = {kind: [] for kind in KINDS}, {}

    def add(kind, key=None, id=None, **members):
        known[key] = id = id or f"{kind} {len(features[kind])}"
        features[kind].append({"type": "Feature", "id": id, "geometry": None, "properties": {}, **members})
        return id

    def point(at):
        elsewhere = {"type": "Point", "coordinates": [116, -31.9, at[2]]}
        return known.get(at) or add("point", at, geometry=elsewhere, place={"type": "Point", "coordinates": at})

    def directed(kind, key, opposite, make):
        if opposite in known:
            return {"ref": known[opposite], "orientation": "-"}
        return {"ref": known.get(key) or add(kind, key, topology={"type": kind.title(), **make()}), "orientation": "+"}

    def edge(a, b):
        return directed("edge", (a, b), (b, a), lambda: {"references": [point(a), point(b)]})

    def pairs(ring):
        return list(zip(ring, ring[1:] + ring[:1]))

    def above(kind, parts):
        return {"ref": add(kind, topology={"type": kind.title(), "directed_references": parts}), "orientation": "+"}

    def face(rings):
        def make():
            return {"directed_references": [above("ring", [edge(*pair) for pair in pairs(ring)]) for ring in rings]}

        return directed("face", frozenset(pairs(rings[0])), frozenset(pairs(rings[0][::-1])), make)

    for name, shells in solids.items():
        references = [above("shell", [face(rings) for rings in shell]) for shell in shells]
        add("solid", id=name, topology={"type": "Solid", "shells": references})
    plan = {f"{kind}s": [{"type": "FeatureCollection", "features": features[kind]}] for kind in KINDS}
    plan |= {"horizontalCRS": "epsg:7850", "verticalCRS": "epsg:5711"}
    return {"type": "FeatureCollection", "features": [], **plan}


def parcel(id, state, *solids):
    properties = {"parcelState": f"wa-parcel-state:{state}", "parcelType": "wa-parcel-type:freehold"}
    return {"id": id, "topology": {"type": "AggregateSolid", "references": solids}, "properties": properties}
