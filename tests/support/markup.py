"""Writes test geometry as GML, CityGML and IndoorGML."""

from support.models import Geometry

XLINK = 'xmlns:xlink="http://www.w3.org/1999/xlink"'


def attribute(name, value):
    return f' {name}="{value}"' if value else ""


def polygon(face, id=None, element="Polygon"):
    text = ""
    for ring, side in zip(face, ["exterior"] + ["interior"] * len(face)):
        numbers = " ".join(str(c) for point in ring + ring[:1] for c in point)
        text += f"<gml:{side}><gml:LinearRing><gml:posList>{numbers}</gml:posList></gml:LinearRing></gml:{side}>"
    return f"<gml:{element}{attribute('gml:id', id)}>{text}</gml:{element}>"


def member(item, name="surfaceMember"):
    """A face, some markup, or '#id' for a link."""
    if isinstance(item, str) and not item.startswith("<"):
        return f'\n<gml:{name} xlink:href="{item}"/>'
    return f"\n<gml:{name}>{item if isinstance(item, str) else polygon(item)}</gml:{name}>"


def faces(items, element="CompositeSurface", id=None):
    return f"<gml:{element}{attribute('gml:id', id)}>{''.join(map(member, items))}</gml:{element}>"


def gml(geometry, shell="CompositeSurface", id=None):
    kind, parts = geometry.type, geometry.boundaries
    if "Surface" in kind:
        return faces(parts, kind, id)
    if kind == "Solid":
        sides = zip(parts, ["exterior"] + ["interior"] * len(parts))
        text = "".join(f"<gml:{side}>{faces(part, shell)}</gml:{side}>" for part, side in sides)
    else:
        text = "".join(member(gml(Geometry("Solid", part), shell), "solidMember") for part in parts)
    return f"<gml:{kind}{attribute('gml:id', id)}>{text}</gml:{kind}>"


def feature(id, content, element="bldg:Building"):
    return f"<{element}{attribute('gml:id', id)}>{content}</{element}>"


def wall(geometry, lod=2, more="", version=2):
    name = "bldg:boundedBy" if version < 3 else "core:boundary"
    content = f"<bldg:lod{lod}MultiSurface>{geometry}</bldg:lod{lod}MultiSurface>{more}"
    return f"\n<{name}><bldg:WallSurface>{content}</bldg:WallSurface></{name}>"


def linked_building(id, shell, more=""):
    """A solid of links to the polygons of its boundary surfaces, as most exporters write it."""
    body = gml(Geometry("Solid", [[f"#{id}-{i}" for i in range(len(shell))]]))
    walls = "".join(wall(faces([polygon(face, f"{id}-{i}")], "MultiSurface")) for i, face in enumerate(shell))
    return feature(id, f"{more}<bldg:lod2Solid>{body}</bldg:lod2Solid>{walls}")


def city_model(*features, srs=None, version=2):
    spaces = {"core": "", "bldg": "building/", "gen": "generics/", "veg": "vegetation/", "app": "appearance/"}
    names = "".join(f'\n xmlns:{p}="http://www.opengis.net/citygml/{path}{version}.0"' for p, path in spaces.items())
    names += f'\n xmlns:gml="http://www.opengis.net/gml{"/3.2" if version == 3 else ""}" {XLINK}'
    bounds = f'<gml:boundedBy><gml:Envelope srsName="{srs}"/></gml:boundedBy>\n' if srs else ""
    members = "".join(f"<core:cityObjectMember>{item}</core:cityObjectMember>\n" for item in features)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<core:CityModel{names}>\n{bounds}{members}</core:CityModel>\n'


def indoor(cells, passages=(), layers=None):
    """Each cell has a state in the middle of its box. `layers` lists the cells of each space layer."""

    def cell(name, shell):
        body = gml(Geometry("Solid", [shell]), "Shell")
        body = f"<cellSpaceGeometry><Geometry3D>{body}</Geometry3D></cellSpaceGeometry>"
        body += link("duality", f"{name}-state")
        return f'<cellSpaceMember>{feature(name, body, "CellSpace")}</cellSpaceMember>\n'

    def link(name, target):
        return f'<{name} xlink:href="#{target}"/>'

    def state(name):
        axes = zip(*(point for face in cells[name] for point in face[0]))
        middle = " ".join(str((min(values) + max(values)) / 2) for values in axes)
        links = link("duality", name) + "".join(link("connects", "-".join(pair)) for pair in passages if name in pair)
        point = f"<geometry><gml:Point><gml:pos>{middle}</gml:pos></gml:Point></geometry>"
        return f"<stateMember>{feature(f'{name}-state', links + point, 'State')}</stateMember>\n"

    def transition(pair):
        links = "".join(link("connects", f"{name}-state") for name in pair)
        return f"<transitionMember>{feature('-'.join(pair), links, 'Transition')}</transitionMember>\n"

    def layer(names):
        edges = "".join(transition(pair) for pair in passages if pair[0] in names)
        content = f"<nodes>\n{''.join(map(state, names))}</nodes><edges>\n{edges}</edges>"
        return f"<spaceLayerMember><SpaceLayer>{content}</SpaceLayer></spaceLayerMember>"

    return f"""<?xml version="1.0" encoding="UTF-8"?>
<IndoorFeatures xmlns="http://www.opengis.net/indoorgml/1.0/core" xmlns:gml="http://www.opengis.net/gml/3.2"
 {XLINK} gml:id="model">
<primalSpaceFeatures><PrimalSpaceFeatures>
{"".join(cell(*item) for item in cells.items())}</PrimalSpaceFeatures></primalSpaceFeatures>
<multiLayeredGraph><MultiLayeredGraph><spaceLayers>{"".join(map(layer, layers or [list(cells)]))}</spaceLayers>
</MultiLayeredGraph></multiLayeredGraph>
</IndoorFeatures>
"""


def indoor2(cells, passages=()):
    """The same model as IndoorGML 2.0, where states are nodes and transitions are edges."""
    text = indoor(cells, passages).replace("indoorgml/1.0", "indoorgml/2.0")
    for old, new in {
        "<primalSpaceFeatures><PrimalSpaceFeatures>": "<layers><ThematicLayer><primalSpace><PrimalSpaceLayer>",
        "</PrimalSpaceFeatures></primalSpaceFeatures>": "</PrimalSpaceLayer></primalSpace>",
        "<multiLayeredGraph><MultiLayeredGraph><spaceLayers><spaceLayerMember><SpaceLayer><nodes>": (
            "<dualSpace><DualSpaceLayer>"
        ),
        "</nodes><edges>": "",
        "</edges></SpaceLayer></spaceLayerMember></spaceLayers>": "</DualSpaceLayer></dualSpace>",
        "</MultiLayeredGraph></multiLayeredGraph>": "</ThematicLayer></layers>",
        "<cellSpaceGeometry><Geometry3D>": "<cellSpaceGeom><CellSpaceGeometry><geometry3D>",
        "</Geometry3D></cellSpaceGeometry>": "</geometry3D></CellSpaceGeometry></cellSpaceGeom>",
        "stateMember": "nodeMember",
        "State": "Node",
        "transitionMember": "edgeMember",
        "Transition": "Edge",
    }.items():
        text = text.replace(old, new)
    return text
