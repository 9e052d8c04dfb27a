"""The VALID3D driver, through GDAL's bindings."""

from contextlib import contextmanager
from dataclasses import dataclass
from typing import Iterator
from xml.etree import ElementTree

from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingFeedback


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
            feedback.pushWarning(message)

    gdal.PushErrorHandler(note)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise QgsProcessingException(failures[0])


def open_tagged(path: str, settings: dict[str, str]) -> gdal.Dataset:
    """For use under `reporting`."""
    if missing():
        raise QgsProcessingException(missing())
    dataset = gdal.OpenEx(
        f"VALID3D:{path}",
        gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR,
        open_options=[f"{k}={v}" for k, v in settings.items()],
    )
    if dataset is None:
        raise RuntimeError(f"{path} cannot be read")
    return dataset
