"""GeoDataFrames. GeoPandas is imported only once there is one."""

from importlib import import_module
from typing import Any, TypeVar

from . import jobs

Frame = TypeVar("Frame")
KINDS = {"i": jobs.INTEGER64, "u": jobs.INTEGER64, "f": jobs.REAL, "b": jobs.BOOLEAN}
TYPES = {jobs.TEXT: "object", jobs.INTEGER: "int32", jobs.REAL: "float64", jobs.BOOLEAN: "boolean"}


def add_frame(job: jobs.Job, frame: Any) -> None:
    read = [(str(name), column) for name, column in frame.items() if job.reads_field(str(name))]
    read = [(name, column) for name, column in read if column.dtype.name != "geometry"]
    job.add_table(
        frame.crs.to_wkt() if frame.crs else None,
        [(name, KINDS.get(column.dtype.kind, jobs.TEXT)) for name, column in read],
        zip(frame.geometry.to_wkb(), *(column.astype(object).where(column.notna(), None) for _, column in read)),
    )


def tag(frame: Frame, **options: Any) -> Frame:
    """A copy with the v3d_ columns, made in one threaded call. With `repair=True`, it has the repaired geometries."""
    given: Any = frame
    if not hasattr(given, "set_geometry"):
        raise TypeError(f"tag takes a GeoDataFrame, and not {type(frame).__name__}")
    job = jobs.Job([], options)
    add_frame(job, given)
    job.yield_rows()
    items = iter(job)
    layer = next(items)
    places: list[int] = []
    tags, shapes = [], {}
    repairs = layer.places.get("v3d_fixed", -1) >= layer.first_tag
    for row in items:
        if repairs and (row["v3d_fixed"] or options.get("as_solid")):
            shapes[len(places)] = row.wkb
        places.append(row.fid)
        tags.append(row.values[layer.first_tag :])
    copy = given.iloc[places].copy()
    for i, (name, kind) in enumerate(layer.fields[layer.first_tag :]):
        copy[name] = import_module("pandas").Series([values[i] for values in tags], dtype=TYPES[kind]).values
    if shapes:
        geometries, load = copy.geometry.values.copy(), import_module("shapely.wkb").loads
        for place, wkb in shapes.items():
            geometries[place] = wkb and load(wkb)
        copy[copy.geometry.name] = geometries
    result: Frame = copy
    return result
