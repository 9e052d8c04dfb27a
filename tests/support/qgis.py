"""A real QGIS without a screen, with the provider installed from its zip."""
import os
import sys
import zipfile
from contextlib import contextmanager

from support import BUILD

QGIS_ZIP = os.environ.get("VALID3D_QGIS_ZIP", BUILD / "valid3d-qgis.zip")  # it may be from another machine


@contextmanager
def running_qgis(folder):
    """Yields QGIS's `processing` module. A process can start QGIS only once."""
    from qgis import core

    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(folder)
    zipfile.ZipFile(QGIS_ZIP).extractall(folder)
    sys.path.insert(0, str(folder))
    sys.path.append("/usr/share/qgis/python/plugins")
    application = core.QgsApplication([], True)
    application.initQgis()
    import processing
    import valid3d
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = valid3d.classFactory(None)
    plugin.initProcessing()
    processing.plugin_folder = folder
    yield processing
    core.QgsProject.instance().clear()
    application.exitQgis()
