"""The VALID3D driver, through GDAL's bindings."""

import re
import threading
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Iterator
from xml.etree import ElementTree

from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtCore import Qt


def missing() -> str:
    """How to install the driver; empty if it is there."""
    if gdal.GetDriverByName("VALID3D"):
        return ""
    return (
        f"The Valid3D plugin for GDAL is not installed, or was not built for the GDAL {gdal.__version__} that QGIS"
        " uses. Install the valid3d package; or build Valid3D and run 'cmake --install build'; or set GDAL_DRIVER_PATH"
        " to its build/gdalplugins folder. Then restart QGIS."
    )


@dataclass
class Option:
    name: str
    type: str
    help: str
    default: str
    choices: list[str]


def options() -> dict[str, Option]:
    """The driver's open options, so that their names, defaults and help are declared only there."""
    if missing():
        return {}
    listed = ElementTree.fromstring(gdal.GetDriverByName("VALID3D").GetMetadataItem("DMD_OPENOPTIONLIST"))
    return {
        item.attrib["name"]: Option(
            item.attrib["name"],
            item.attrib["type"],
            item.attrib["description"],
            item.get("default", ""),
            [value.text or "" for value in item],
        )
        for item in listed
    }


@contextmanager
def reporting(feedback: QgsProcessingFeedback) -> Iterator[None]:
    """Show GDAL's warnings in the log, and end with its first failure, whether or not its bindings raise them."""
    failures: list[str] = []
    warnings: set[str] = set()

    def note(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)
        elif level == gdal.CE_Warning and message not in warnings and len(warnings) < 100:
            warnings.add(message)
            feedback.pushWarning(re.sub(r"with READER=NATIVE.*", 'in "Check 3D file"', message))

    gdal.PushErrorHandler(note)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures and not feedback.isCanceled():

        raise QgsProcessingException(failures[0])


class Watch:
    """Passes Cancel on to the driver, and its progress back, while it is busy in one call."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback, self.path = feedback, f"/vsimem/valid3d-{uuid.uuid4().hex}"

    def __enter__(self) -> "Watch":
        gdal.FileFromMemBuffer(self.path, "000")
        self.file = gdal.VSIFOpenL(self.path, "r+b")
        self.feedback.canceled.connect(self.stop, Qt.DirectConnection)
        if self.feedback.isCanceled():
            self.stop()
        return self

    def __exit__(self, *_: object) -> None:
        self.feedback.canceled.disconnect(self.stop)
        gdal.VSIFCloseL(self.file)
        self.stop()

    def stop(self) -> None:
        if gdal.VSIStatL(self.path):
            gdal.Unlink(self.path)

    @contextmanager
    def showing(self, step: QgsProcessingFeedback) -> Iterator[None]:
        done = threading.Event()

        def show() -> None:
            most = 0
            while not done.wait(0.1):
                gdal.VSIFSeekL(self.file, 0, 0)
                most = max(most, int(gdal.VSIFReadL(1, 3, self.file)))
                step.setProgress(most)

        gdal.VSIFSeekL(self.file, 0, 0)
        gdal.VSIFWriteL("000", 1, 3, self.file)
        thread = threading.Thread(target=show)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def open(self, path: str, settings: dict[str, str], step: QgsProcessingFeedback) -> gdal.Dataset:
        """For use under `reporting`."""
        if missing():
            raise QgsProcessingException(missing())
        with self.showing(step):
            dataset = gdal.OpenEx(
                path if path.upper().startswith("VALID3D:") else f"VALID3D:{path}",
                gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR,
                open_options=[f"{name}={value}" for name, value in (settings | {"WATCH": self.path}).items()],
            )
        if dataset is None:
            raise RuntimeError(f"{path} cannot be read")
        return dataset
