"""Jobs of the library, with the log, the progress and the Cancel of QGIS."""

import os
import re
from contextlib import ExitStack, closing
from typing import Any, Iterator, Optional

from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtCore import Qt

import valid3d
from valid3d import jobs

MOST_WARNINGS = 100


def missing() -> str:
    """What to do about a library that cannot be loaded; empty if it can."""
    try:
        valid3d.version()
    except valid3d.LibraryError as error:
        return str(error)
    return ""


def options() -> dict[str, jobs.Option]:
    return {} if missing() else jobs.options()


class Runner(ExitStack):
    """Its jobs end with it."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        super().__init__()
        self.feedback = feedback
        self.warnings: set[str] = set()
        self.jobs: dict[str, jobs.Job] = {}  # the last for each input
        self.layer_names: set[str] = set()  # that they read, in lower case

    def tell(self, level: int, message: str) -> None:
        if level == jobs.REMARK:
            self.feedback.pushInfo(message)
        elif level < jobs.FAILURE and message not in self.warnings and len(self.warnings) < MOST_WARNINGS:
            self.warnings.add(message)
            self.feedback.pushWarning(re.sub(r"with READER=NATIVE.*", 'in "Check 3D file"', message))

    def job(self, path: str, settings: dict[str, Any], step: Optional[QgsProcessingFeedback]) -> jobs.Job:
        job = self.jobs[path] = jobs.Job([path], settings)
        job.on_notice = self.tell
        shown: Any = step or QgsProcessingFeedback()
        job.on_progress = lambda share: shown.setProgress(100 * share)
        self.feedback.canceled.connect(job.cancel, Qt.DirectConnection)
        self.callback(self.feedback.canceled.disconnect, job.cancel)
        if self.feedback.isCanceled():
            job.cancel()
        return job

    def rows(self, job: jobs.Job, name: str, index: int = 0) -> tuple[jobs.Layer, Iterator[jobs.Row], list[str]]:
        """Of the layer of that name, or else of that index. The names of all layers are known with the first row."""
        names: list[str] = []

        def is_wanted(number: int, offered: str) -> bool:
            names.append(offered)
            return offered == name if name else number == index

        job.yield_rows(is_wanted)
        items = self.enter_context(closing(iter(job)))
        layer = next(items, None)
        if layer is None:
            raise QgsProcessingException(f"There is no layer '{name}'. The layers are: {', '.join(names)}")
        self.layer_names.add(layer.name.lower())
        return layer, items, names

    def reads(self, path: str, table: str) -> bool:
        """Whether writing a file, or only a table in it, would replace what a job reads."""
        readers = [given for given, job in self.jobs.items() if job.reads_file(path)]
        if not readers or not table:
            return bool(readers)
        if all(os.path.exists(given) and os.path.samefile(given, path) for given in readers):
            return table.lower() in self.layer_names
        held = gdal.OpenEx(path, gdal.OF_VECTOR)  # behind a VRT, any of its tables may be read
        return held is not None and held.GetLayerByName(table) is not None
