"""Whole datasets: files, folders, and anything that OGR opens."""

import os
from dataclasses import dataclass, field
from typing import Any, Callable, Generator, Optional, Union

from ._native import VALIDITY, maybe_text, text
from .geometry import Judged, error_of
from .jobs import Job

Source = Union[str, "os.PathLike[str]"]
Progress = Optional[Callable[[float], None]]


@dataclass(frozen=True)
class Feature(Judged):
    """What a report counts as one, such as a building with its parts."""

    id: str
    type: str
    file: Optional[str]  # if there are several
    layer: Optional[str]  # of an OGR source
    faces: int
    fixed: list[int]


@dataclass
class Totals:
    """Counts of features."""

    valid: int = 0
    invalid: int = 0
    unchecked: int = 0
    repaired: int = 0
    codes: dict[int, int] = field(default_factory=dict)


def feature_of(raw: Any) -> Feature:
    listed = (pointer.contents for pointer in raw.errors[: raw.error_count])
    errors = [
        error_of(it.error.contents, *map(maybe_text, (it.object_id, it.lod, it.face_id, it.other_id))) for it in listed
    ]
    names = text(raw.id), text(raw.type), maybe_text(raw.file), maybe_text(raw.layer)
    fixed = raw.fixed[: raw.fixed_count]
    return Feature(VALIDITY[raw.validity], errors, maybe_text(raw.unchecked), *names, raw.face_count, fixed)


def check(*inputs: Source, progress: Progress = None, **options: Any) -> Generator[Feature, None, None]:
    """Yields the features while they are checked on all cores.

    Options may also be flags of the command, such as `output` and `report`. Those files appear after the last feature.
    Where an input breaks off, ReadError follows the features before that place.
    """
    job = Job(inputs, options)
    job.on_progress = progress
    job.yield_features(feature_of)
    return iter(job)


def run(*inputs: Source, progress: Progress = None, **options: Any) -> Totals:
    """As `check`, but to the end."""
    totals = Totals()
    for feature in check(*inputs, progress=progress, **options):
        totals.valid += feature.valid is True
        totals.invalid += feature.valid is False
        totals.unchecked += feature.valid is None
        totals.repaired += bool(feature.fixed)
        for code in feature.codes:
            totals.codes[code] = totals.codes.get(code, 0) + 1
    return totals


def repair_file(source: Source, output: Source, progress: Progress = None, **options: Any) -> Totals:
    """Writes a repaired copy, in the format that its name says. The totals are on that copy."""
    return run(source, progress=progress, output=output, repair=True, **options)
