"""libvalid3d through ctypes, which releases the GIL in each call. valid3d.h is the reference."""

import os
import platform
import sys
from ctypes import CDLL, CFUNCTYPE, POINTER, Structure, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from functools import lru_cache
from pathlib import Path
from typing import Any, Optional

OK, OUT_OF_MEMORY, INTERRUPTED, BAD_ARGUMENT, IO_FAILED = range(5)
VALIDITY = [False, True, None]


class Failure(Exception):
    """The work could not be done. An invalid geometry is a result, and no failure."""


class ArgumentError(Failure, ValueError):
    """An option or a geometry cannot be understood."""


class ReadError(Failure, OSError):
    """An input cannot be read whole, or an output cannot be written."""


class LibraryError(Failure, ImportError):
    """The native library cannot be loaded."""


class Interrupted(Failure):
    """The work was cancelled."""


class InputWarning(UserWarning):
    """Something about an input that its verdicts do not show."""


def members(**types: Any) -> list[tuple[str, Any]]:
    return list(types.items())


class Error(Structure):
    _fields_ = members(
        code=c_int,
        message=c_char_p,
        location=c_double * 3,
        solid=c_int,
        shell=c_int,
        face=c_int,
        other_solid=c_int,
        other_shell=c_int,
        other_face=c_int,
        value=c_double,
        tolerance=c_double,
    )


class Repaired(Structure):
    _fields_ = members(
        geometry=c_void_p,
        verdict=c_void_p,
        refusal=c_char_p,
        fixed=POINTER(c_int),
        fixed_count=c_size_t,
        moved=c_double,
        added=c_double,
        cut=c_double,
    )


class CodeInfo(Structure):
    _fields_ = members(code=c_int, name=c_char_p, title=c_char_p)


class OptionInfo(Structure):
    _fields_ = members(name=c_char_p, type=c_char_p, initial=c_char_p, help=c_char_p, choices=POINTER(c_char_p))


class JobError(Structure):
    _fields_ = members(error=POINTER(Error), object_id=c_char_p, lod=c_char_p, face_id=c_char_p, other_id=c_char_p)


class Feature(Structure):
    _fields_ = members(
        id=c_char_p,
        type=c_char_p,
        file=c_char_p,
        layer=c_char_p,
        validity=c_int,
        unchecked=c_char_p,
        errors=POINTER(POINTER(JobError)),
        error_count=c_size_t,
        face_count=c_size_t,
        fixed=POINTER(c_int),
        fixed_count=c_size_t,
    )


class Field(Structure):
    _fields_ = members(name=c_char_p, type=c_int)


class Value(Structure):
    _fields_ = members(text=c_char_p, integer=c_int64, real=c_double)


class Layer(Structure):
    _fields_ = members(
        name=c_char_p,
        crs=c_char_p,
        fields=POINTER(Field),
        error_fields=POINTER(Field),
        field_count=c_size_t,
        error_field_count=c_size_t,
        first_tag=c_size_t,
    )


class Row(Structure):
    _fields_ = members(
        layer=c_size_t, fid=c_int64, values=POINTER(Value), wkb=c_void_p, wkb_size=c_size_t, next_error=c_void_p
    )


OnAllRead = CFUNCTYPE(None, c_void_p)
OnProgress = CFUNCTYPE(None, c_void_p, c_double)
OnNotice = CFUNCTYPE(None, c_void_p, c_int, c_int, c_char_p)
OnFeature = CFUNCTYPE(None, c_void_p, POINTER(Feature))
OnLayer = CFUNCTYPE(c_bool, c_void_p, POINTER(Layer))
OnRow = CFUNCTYPE(None, c_void_p, POINTER(Row))

# For each function: its result, and its arguments.
FUNCTIONS: dict[str, list[Any]] = {
    "version": [c_char_p],
    "library_problem": [c_char_p, c_char_p],
    "code_find": [POINTER(CodeInfo), c_int],
    "primitive_name": [c_char_p, c_int],
    "option_describe": [c_bool, c_size_t, POINTER(OptionInfo), c_size_t],
    "context_new": [c_void_p, c_void_p],
    "context_free": [None, c_void_p],
    "context_cancel": [None, c_void_p],
    "context_set_option": [c_int, c_void_p, c_char_p, c_char_p],
    "context_message": [c_char_p, c_void_p],
    "geometry_from_wkb": [c_int, c_void_p, c_char_p, c_size_t, POINTER(c_void_p)],
    "geometry_from_wkt": [c_int, c_void_p, c_char_p, POINTER(c_void_p)],
    "geometry_set_crs": [c_int, c_void_p, c_void_p, c_char_p],
    "geometry_wkb": [c_size_t, c_void_p, c_void_p, c_size_t],
    "geometry_wkt": [c_size_t, c_void_p, c_void_p, c_size_t],
    "geometry_free": [None, c_void_p],
    "validate": [c_int, c_void_p, c_void_p, POINTER(c_void_p)],
    "verdict_validity": [c_int, c_void_p],
    "verdict_primitive": [c_int, c_void_p],
    "verdict_error_count": [c_size_t, c_void_p],
    "verdict_error": [POINTER(Error), c_void_p, c_size_t],
    "verdict_unchecked": [c_char_p, c_void_p],
    "verdict_volume": [c_double, c_void_p],
    "verdict_area": [c_double, c_void_p],
    "verdict_free": [None, c_void_p],
    "repair": [c_int, c_void_p, c_void_p, POINTER(c_void_p)],
    "repaired_free": [None, c_void_p],
    "job_new": [c_void_p],
    "job_free": [None, c_void_p],
    "job_set_option": [c_int, c_void_p, c_char_p, c_char_p],
    "job_add_input": [c_int, c_void_p, c_char_p],
    "job_choose": [c_int, c_void_p, POINTER(c_int64), c_size_t],
    "job_run": [c_int, c_void_p],
    "job_cancel": [None, c_void_p],
    "job_message": [c_char_p, c_void_p],
    "job_on_all_read": [None, c_void_p, OnAllRead, c_void_p],
    "job_on_progress": [None, c_void_p, OnProgress, c_void_p],
    "job_on_notice": [None, c_void_p, OnNotice, c_void_p],
    "job_on_feature": [None, c_void_p, OnFeature, c_void_p],
    "job_on_rows": [None, c_void_p, OnLayer, OnRow, c_void_p],
    "job_reads_file": [c_bool, c_void_p, c_char_p],
    "job_reads_field": [c_bool, c_void_p, c_char_p],
    "job_begin_table": [c_int, c_void_p, c_char_p, POINTER(Field), c_size_t],
    "job_add_row": [c_int, c_void_p, c_int64, c_char_p, c_size_t, POINTER(Value)],
}


def load() -> CDLL:
    """The one in the package for this platform, or else one that is installed."""
    name = "libvalid3d.dll" if sys.platform == "win32" else "libvalid3d.so.0"
    system = f"{platform.system()}-{platform.machine()}".lower()
    own = Path(__file__).with_name("native") / system / name
    cause = f"this package has no binary for {system}"
    for path in ([str(own)] if own.is_file() else []) + [name]:
        try:
            loaded = CDLL(path)
        except OSError as error:
            cause = cause if path == name else f"its binary does not run here ({error})"
        else:
            if all(hasattr(loaded, f"v3d_{function}") for function in FUNCTIONS):
                return loaded
    raise LibraryError(
        f"Valid3D cannot start: {cause}. Build it from its source on this machine: './run package' makes a QGIS zip"
        " and a wheel that fit, and 'cmake --install build' installs a library that this package finds."
    )


@lru_cache(maxsize=None)
def library() -> Any:
    loaded = load()
    for name, types in FUNCTIONS.items():
        function = getattr(loaded, f"v3d_{name}")
        function.restype, function.argtypes = types[0], types[1:]
    if problem := loaded.v3d_library_problem(b"GEOS"):
        raise LibraryError(f"Valid3D cannot start: {text(problem)}")
    return loaded


def version() -> str:
    """That of the native library."""
    return text(library().v3d_version())


def text(raw: bytes) -> str:
    return raw.decode(errors="replace")


def maybe_text(raw: Optional[bytes]) -> Optional[str]:
    return None if raw is None else text(raw)


def encoded(value: Any) -> bytes:
    """A path, or the value of an option."""
    if isinstance(value, (list, tuple, set, frozenset)):
        return b",".join(map(encoded, value))
    if isinstance(value, bool):
        return b"YES" if value else b"NO"
    raw = os.fsencode(value) if isinstance(value, (bytes, os.PathLike)) else str(value).encode(errors="surrogateescape")
    if b"\0" in raw:
        raise ArgumentError(f"{raw[:40]!r} holds a NUL")
    return raw


def require(status: int, message: bytes) -> None:
    if status == OUT_OF_MEMORY:
        raise MemoryError("Valid3D has not enough memory")
    if status != OK:
        raise {INTERRUPTED: Interrupted, BAD_ARGUMENT: ArgumentError}.get(status, ReadError)(text(message))
