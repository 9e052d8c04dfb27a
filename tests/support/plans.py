"""Cadastral plans, as LandXML and as CityJSON."""

from collections import namedtuple

from support.models import box, city, composite, flipped, moved, prism, rectangle

Parcel = namedtuple("Parcel", "state kind parts")  # each part is a list of faces
METRES = 'linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter"'
UNITS = f'<Metric {METRES} temperatureUnit="celsius" pressureUnit="milliBars"/>'
ORIGIN = 320000, 5812000, 0


def lot(*parts):
    return Parcel("created", "Lot", parts)


def old(*parts):
    return Parcel("extinguished", "Lot", parts)


def document(parcels, points="", units=UNITS, more=""):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2026-01-01" time="12:00:00">
<Units>{units}</Units>
{more}<CgPoints>
{points}</CgPoints>
<Parcels>
{parcels}</Parcels>
</LandXML>
"""


def text_of(point):
    return " ".join(str(point[i]) for i in (1, 0, 2) if i < len(point))


def inline(tag, point):
    return f"<{tag}>{text_of(point)}</{tag}>"


def lines(ring, end=inline):
    return "".join(f"<Line>{end('Start', a)}{end('End', b)}</Line>" for a, b in zip(ring, ring[1:] + ring[:1]))


def landxml(parcels, by_faces=False, **more):
    """Every third face is turned, since the schema gives faces no direction."""
    points, texts = {}, []

    def reference(tag, point):
        return f'<{tag} pntRef="{points.setdefault(point, len(points) + 1)}"/>'

    def geometries(faces):
        turned = (flipped(face) if i % 3 == 0 else face for i, face in enumerate(moved(faces, *ORIGIN)))
        return [f"<CoordGeom>{''.join(lines(ring, reference) for ring in face)}</CoordGeom>\n" for face in turned]

    def volume(name, faces):
        if not by_faces:
            return f'<VolumeGeom name="{name}">\n{"".join(geometries(faces))}</VolumeGeom>'
        texts.extend(f'<Parcel name="{name} face {i}">{face}</Parcel>\n' for i, face in enumerate(geometries(faces)))
        return references(name, [f"{name} face {i}" for i in range(len(faces))])

    def references(name, members):
        return f"""<Parcels>{"".join(f'<Parcel name="{name}: {it}" pclRef="{it}"/>' for it in members)}</Parcels>"""

    for name, (state, kind, parts) in parcels.items():
        start, names = f'<Parcel class="{kind}" state="{state}"', [f"{name} part {i}" for i in range(len(parts))]
        if len(parts) == 1:
            texts.append(f'{start} name="{name}">{volume(name, parts[0])}</Parcel>\n')
            continue
        texts.append(f'{start} name="{name}" parcelType="Multipart">{references(name, names)}</Parcel>\n')
        for part, faces in zip(names, parts):
            texts.append(f'{start} name="{part}" parcelType="Part">{volume(part, faces)}</Parcel>\n')
    listed = "".join(f'<CgPoint name="{name}">{text_of(point)}</CgPoint>\n' for point, name in points.items())
    return document("".join(texts), listed, **more)


def cityjson(parcels):
    return city(
        {
            name: {
                "type": "+Parcel",
                "attributes": {"State": state.upper(), "CLASS": kind},
                "geometry": [composite(*parts, type="MultiSolid")],
            }
            for name, (state, kind, parts) in parcels.items()
        },
        shift=ORIGIN,
    )


def apartments():
    """Four flats on two floors, round a stairwell and under a roof space. A service duct runs through them."""
    return {
        "Site": old(box(0, 0, 0, 20, 10, 8)),
        "1": lot(box(0, 0, 0, 8, 10, 3)),
        "2": lot(box(12, 0, 0, 20, 10, 3)),
        "3": lot(box(0, 0, 3, 8, 10, 6)),
        "4": lot(box(12, 0, 3, 20, 10, 6)),
        "CM1": Parcel("created", "Common Property", [box(8, 0, 0, 12, 10, 6), prism(rectangle(0, 0, 20, 10), 6, 8)]),
        "E1": Parcel("created", "Easement", [box(1, 1, 0, 2, 2, 8)]),
    }


def files():
    """The text of each file, by its path in autotest_data."""
    site, west = old(box(0, 0, 0, 4, 2, 2)), lot(box(0, 0, 0, 2, 2, 2))
    system = '<CoordinateSystem epsgCode="7855"/>\n'
    return {
        "apartments.xml": landxml(apartments(), more=system),
        "apartments_wrong.xml": landxml(apartments() | {"4": lot(box(12.5, 0, 3, 20.5, 10, 6))}, more=system),
        "errors/801.xml": landxml({"1": west, "2": lot(box(1, 1, 1, 3, 3, 3))}),
        "errors/811.xml": landxml({"Site": site, "1": west}),
        "errors/812.xml": landxml({"Site": site, "1": west, "2": lot(box(3, 0, 0, 5, 2, 2))}),
        "errors/813.xml": landxml({"Site": site, "1": west, "2": lot(box(2, 0, 0, 5, 2, 2))}),
    }
