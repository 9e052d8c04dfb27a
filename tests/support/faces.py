"""The faces of what was written, as plain OGR reads them, in a form that can be compared with the models'."""

from osgeo import ogr


def in_one_form(faces):
    """Neither the order of the faces counts, nor the corner at which a ring starts. Its direction does."""

    def ring_form(ring):
        points = [tuple(round(c, 6) + 0.0 for c in point) for point in ring]
        return min(points[i:] + points[:i] for i in range(len(points)))

    return sorted([ring_form(ring) for ring in face] for face in faces)


def faces_in(geometry):
    """Rings come without their last point."""
    if isinstance(geometry, str):
        geometry = ogr.CreateGeometryFromWkt(geometry)
    if geometry is None:
        return []
    if geometry.GetGeometryName() in ("POLYGON", "TRIANGLE"):
        return [[ring.GetPoints()[:-1] for ring in geometry]]
    return [face for member in geometry for face in faces_in(member)]


def measures(faces):
    """The area of flat faces, and the signed volume between them and a point that is in none of their planes."""
    area = volume = 0
    apex = [round(c, -3) + 0.37 for c in faces[0][0][0]]
    for face in faces:
        normal = [0, 0, 0]
        for ring in face:
            points = [[c - a for c, a in zip(point, apex)] for point in ring]
            for a, b in zip(points, points[1:] + points[:1]):
                normal = [n + a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i, n in enumerate(normal)]
        area += sum(n * n for n in normal) ** 0.5 / 2
        volume += sum(n * (c - a) for n, c, a in zip(normal, face[0][0], apex)) / 6
    return area, volume
