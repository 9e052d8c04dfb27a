"""One geometry at a time."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from ctypes import byref, c_void_p, create_string_buffer
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Optional, Union

from . import _native
from ._native import encoded, library, maybe_text, text

QUICK = 8192  # bytes of input that are done before anyone could press Ctrl-C


@dataclass(frozen=True)
class Error:
    """One broken rule. Indices count from 0, and None means that something does not apply."""

    code: int
    name: str
    message: str
    location: Optional[tuple[float, float, float]]
    solid: Optional[int]
    shell: Optional[int]
    face: Optional[int]
    other_face: Optional[int]
    value: Optional[float]
    tolerance: Optional[float]
    object_id: Optional[str] = None
    lod: Optional[str] = None
    face_id: Optional[str] = None
    other_id: Optional[str] = None


@dataclass(frozen=True)
class Judged:
    valid: Optional[bool]  # None if there was nothing to check, or a check could not run
    errors: list[Error]
    unchecked: Optional[str]

    @property
    def codes(self) -> list[int]:
        """Distinct and ascending."""
        return sorted({error.code for error in self.errors})

    def __bool__(self) -> bool:
        return self.valid is True


@dataclass(frozen=True)
class Verdict(Judged):
    primitive: Optional[str]
    volume: Optional[float]  # of a valid solid
    area: Optional[float]


@dataclass(frozen=True)
class Repair(Verdict):
    """The verdict is on `geometry`, which is of the kind that was given, and the same object if nothing was fixed."""

    geometry: Any
    fixed: list[int]
    refusal: Optional[str]
    moved: float
    added: float
    cut: float


def measure(value: float) -> Optional[float]:
    return None if math.isnan(value) else value


def error_of(raw: Any, *names: Optional[str]) -> Error:
    x, y, z = raw.location
    solid, shell, face, other = (None if i < 0 else i for i in (raw.solid, raw.shell, raw.face, raw.other_face))
    name, place = text(library().v3d_code_find(raw.code).contents.name), None if math.isnan(x) else (x, y, z)
    value, tolerance = measure(raw.value), measure(raw.tolerance)
    return Error(raw.code, name, text(raw.message), place, solid, shell, face, other, value, tolerance, *names)


def verdict_of(raw: Any) -> Verdict:
    native = library()
    errors = [error_of(native.v3d_verdict_error(raw, i).contents) for i in range(native.v3d_verdict_error_count(raw))]
    primitive = native.v3d_verdict_primitive(raw)
    return Verdict(
        _native.VALIDITY[native.v3d_verdict_validity(raw)],
        errors,
        maybe_text(native.v3d_verdict_unchecked(raw)),
        text(native.v3d_primitive_name(primitive)) if primitive else None,
        measure(native.v3d_verdict_volume(raw)),
        measure(native.v3d_verdict_area(raw)),
    )


def is_hexadecimal(geometry: Any) -> bool:
    return isinstance(geometry, str) and geometry[:2] in ("00", "01")


def well_known(geometry: Any) -> Union[str, bytes]:
    if is_hexadecimal(geometry):
        return bytes.fromhex(geometry)
    if geometry is None or isinstance(geometry, str):
        return "GEOMETRYCOLLECTION EMPTY" if geometry is None else geometry
    if isinstance(geometry, (bytes, bytearray, memoryview)):
        return bytes(geometry)
    if hasattr(geometry, "ExportToIsoWkb"):
        return bytes((geometry.GetLinearGeometry() if geometry.HasCurveGeometry() else geometry).ExportToIsoWkb())
    if hasattr(geometry, "wkb"):
        return well_known(None) if getattr(geometry, "is_empty", False) else bytes(geometry.wkb)
    raise TypeError(f"a geometry must be WKT, WKB, or one of shapely or OGR, and not {type(geometry).__name__}")


def system_of(geometry: Any) -> Any:
    return geometry.GetSpatialReference() if hasattr(geometry, "GetSpatialReference") else None


def written(geometry: int, like: Any) -> Any:
    is_text = isinstance(like, str) and not is_hexadecimal(like)
    write = library().v3d_geometry_wkt if is_text else library().v3d_geometry_wkb
    buffer = create_string_buffer(write(geometry, None, 0))
    write(geometry, buffer, len(buffer))
    if isinstance(like, str):
        return like[: like.find(";") + 1] + text(buffer.value) if is_text else buffer.raw.hex()
    if hasattr(like, "ExportToIsoWkb"):
        return import_module("osgeo.ogr").CreateGeometryFromWkb(buffer.raw, system_of(like))
    return import_module("shapely.wkb").loads(buffer.raw) if hasattr(like, "geom_type") else buffer.raw


def call(held: ExitStack, function: Any, geometry: Any, options: dict[str, Any], free: Any) -> c_void_p:
    """Returns what the function makes of the geometry, which lives as long as `held`."""
    native, data = library(), well_known(geometry)
    context, shape, result = native.v3d_context_new(None), c_void_p(), c_void_p()
    _native.require(_native.OK if context else _native.OUT_OF_MEMORY, b"")
    held.callback(native.v3d_context_free, context)
    held.callback(native.v3d_geometry_free, shape)
    held.callback(free, result)

    def require(status: int) -> None:
        _native.require(status, native.v3d_context_message(context))

    crs = options.pop("srs", None) or (system_of(geometry) and system_of(geometry).ExportToWkt())
    for name, value in options.items():
        if value is not None:
            require(native.v3d_context_set_option(context, encoded(name.upper()), encoded(value)))
    if isinstance(data, str):
        require(native.v3d_geometry_from_wkt(context, encoded(data), byref(shape)))
    else:
        require(native.v3d_geometry_from_wkb(context, data, len(data), byref(shape)))
    if crs and str(crs).upper() != "NONE":
        require(native.v3d_geometry_set_crs(context, shape, encoded(crs)))
    if len(data) < QUICK:
        require(function(context, shape, byref(result)))
        return result
    with ThreadPoolExecutor(1) as thread:  # only the main thread sees Ctrl-C, and only between calls
        try:
            work = thread.submit(function, context, shape, byref(result))
            while not work.done():
                wait([work], 0.1)
        finally:
            native.v3d_context_cancel(context)
    require(work.result())
    return result


def validate(geometry: Any, **options: Any) -> Verdict:
    """Checks WKT, WKB, or a geometry of shapely or OGR. `srs` gives its CRS, if it is not in metres."""
    geometry = geometry.geometry if isinstance(geometry, Repair) else geometry
    with ExitStack() as held:
        verdict = verdict_of(call(held, library().v3d_validate, geometry, options, library().v3d_verdict_free))
    return verdict


def repair(geometry: Any, **options: Any) -> Repair:
    """Makes the smallest change that makes it valid. If there is none, `refusal` says why."""
    geometry = geometry.geometry if isinstance(geometry, Repair) else geometry
    with ExitStack() as held:
        result = call(held, library().v3d_repair, geometry, options, library().v3d_repaired_free)
        raw = _native.Repaired.from_address(result.value or 0)
        repaired = Repair(
            **vars(verdict_of(raw.verdict)),
            geometry=written(raw.geometry, geometry) if raw.fixed_count else geometry,
            fixed=raw.fixed[: raw.fixed_count],
            refusal=maybe_text(raw.refusal),
            moved=raw.moved,
            added=raw.added,
            cut=raw.cut,
        )
    return repaired
