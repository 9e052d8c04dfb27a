from pathlib import Path
from typing import Any, Optional

from qgis.core import QgsApplication, QgsProcessingProvider, QgsProject
from qgis.PyQt.QtGui import QIcon

from . import loading
from .between import CheckParcels, CheckPlan, FindClashes
from .check import CheckFile, CheckValidity
from .repair import FixFile, FixGeometries
from .topology import BuildTopology, CheckTopology, ExportTopology


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "valid3d"

    def name(self) -> str:
        return "Valid3D"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def loadAlgorithms(self) -> None:
        checks = CheckValidity, CheckFile, FindClashes, CheckParcels, CheckPlan
        for algorithm in *checks, FixGeometries, FixFile, BuildTopology, CheckTopology, ExportTopology:
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Optional[Provider] = None
        self.items: Optional[loading.BrowserItems] = None
        self.drops: Optional[loading.DropHandler] = None

    def initProcessing(self) -> None:
        if not self.provider:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.items = loading.BrowserItems()
        QgsApplication.dataItemProviderRegistry().addProvider(self.items)
        QgsProject.instance().layerWasAdded.connect(loading.style_new_layer)
        if self.iface:
            self.drops = loading.DropHandler()
            self.iface.registerCustomDropHandler(self.drops)

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
        if self.items:
            QgsApplication.dataItemProviderRegistry().removeProvider(self.items)
            QgsProject.instance().layerWasAdded.disconnect(loading.style_new_layer)
        if self.drops:
            self.iface.unregisterCustomDropHandler(self.drops)
        self.provider = self.items = self.drops = None
