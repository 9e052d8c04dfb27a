"""What the links and appearances of a CityGML file lead to, read apart from the product."""
from collections import Counter
from xml.etree import ElementTree


def local(name):
    return name.rpartition("}")[2]


def attribute(element, name):
    return next((value for key, value in element.attrib.items() if local(key) == name), None)


def named(element, name):
    return [inner for inner in element.iter() if local(inner.tag) == name]


def points_of(ring):
    numbers = [
        float(word) for inner in ring.iter() if local(inner.tag) in ("pos", "posList") for word in inner.text.split()
    ]
    return list(zip(*[iter(numbers)] * 3))


def mappings(root):
    """(ring id, [(u, v)]) for each list of texture coordinates."""
    for holder in named(root, "TexCoordList"):
        rings = iter(named(holder, "ring"))
        for coordinates in named(holder, "textureCoordinates"):
            ring = coordinates.get("ring") or next(rings).text
            yield ring.strip().lstrip("#"), list(zip(*[map(float, coordinates.text.split())] * 2))


def targets(element):
    return [(target.get("uri") or target.text).strip().lstrip("#") for target in named(element, "target")]


def by_id(root):
    return {attribute(element, "id"): element for element in root.iter()}


def broken_references(path):
    """Counts of repeated ids, links and targets that lead nowhere, and textures that do not fit their rings."""
    root = ElementTree.parse(path).getroot()
    ids = by_id(root)
    links = [link[1:] for element in root.iter() if (link := attribute(element, "href") or "").startswith("#")]
    return +Counter(
        repeated=sum(attribute(element, "id") is not None for element in root.iter()) - len(ids.keys() - {None}),
        links=sum(link not in ids for link in links),
        targets=sum(target not in ids for target in targets(root)),
        textures=sum(ring not in ids or len(points_of(ids[ring])) != len(pairs) for ring, pairs in mappings(root)),
    )
