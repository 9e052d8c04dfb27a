from pathlib import Path
from typing import Optional

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .between import CheckParcels, CheckPlan, FindClashes
from .check import CheckFile, CheckValidity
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
        for algorithm in *checks, BuildTopology, CheckTopology, ExportTopology:
            self.addAlgorithm(algorithm())


class Plugin:
    provider: Optional[Provider] = None

    def initProcessing(self) -> None:
        if not self.provider:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
