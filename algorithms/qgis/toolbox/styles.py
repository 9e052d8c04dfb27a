"""How results look when they load. The colours are Okabe and Ito's, which colour-blind people can tell apart."""

from functools import partial
from typing import Any, Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor

COLOURS = {"valid": "#56b4e9", "invalid": "#d55e00", "unchecked": "#cccccc"}
MARKER_COLOURS = ["#f0e442", "#cc79a7", "#009e73", "#0072b2", "#ffffff", "#e69f00", "#000000"]
SHAPES = ["cross_fill", "triangle", "circle", "square", "diamond", "star", "pentagon"]  # by the level of the code


def symbol_for(layer: QgsVectorLayer, verdict: str) -> QgsSymbol:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.setColor(QColor(COLOURS[verdict]))
    return symbol


def by_verdict(layer: QgsVectorLayer) -> Any:
    verdict = "CASE WHEN v3d_valid IS NULL THEN 'unchecked' WHEN v3d_valid THEN 'valid' ELSE 'invalid' END"
    return QgsCategorizedSymbolRenderer(
        verdict, [QgsRendererCategory(name, symbol_for(layer, name), name) for name in COLOURS]
    )


def by_code(layer: QgsVectorLayer) -> Any:
    names = {feature["code"]: feature["name"] for feature in layer.getFeatures()}
    categories = []
    for i, code in enumerate(sorted(names)):
        look = {
            "name": SHAPES[(code // 100 - 1) % len(SHAPES)],
            "color": MARKER_COLOURS[i % len(MARKER_COLOURS)],
            "size": "3.4",
        }
        label = f"{code} {names[code].lower().replace('_', ' ')}"
        categories.append(QgsRendererCategory(code, QgsMarkerSymbol.createSimple(look), label))
    return QgsCategorizedSymbolRenderer("code", categories)


RENDERERS: dict[str, Callable[[QgsVectorLayer], Any]] = {
    "VALID_OUTPUT": lambda layer: QgsSingleSymbolRenderer(symbol_for(layer, "valid")),
    "INVALID_OUTPUT": lambda layer: QgsSingleSymbolRenderer(symbol_for(layer, "invalid")),
    "ERROR_OUTPUT": by_code,
    "OUTPUT": by_verdict,
}


def raise_layer(layer_id: str) -> None:
    """Once all results are loaded, so that the points are not hidden under their buildings."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node:
        group = node.parent()
        group.insertChildNode(0, node.clone())
        group.removeChildNode(node)


class Styler(QgsProcessingLayerPostProcessorInterface):
    """QGIS calls it after the algorithm is gone, so each keeps itself alive until then."""

    waiting: list["Styler"] = []

    def __init__(self, output: str) -> None:
        super().__init__()
        self.output = output
        Styler.waiting.append(self)

    def postProcessLayer(self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: Any) -> None:
        if layer.isSpatial() and QgsSymbol.defaultSymbol(layer.geometryType()):
            layer.setRenderer(RENDERERS[self.output](layer))
            layer.triggerRepaint()
        if self.output == "ERROR_OUTPUT":
            QTimer.singleShot(0, partial(raise_layer, layer.id()))


def style_on_load(context: QgsProcessingContext, output: str, destination: str) -> None:
    if context.willLoadLayerOnCompletion(destination):
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(Styler(output))
