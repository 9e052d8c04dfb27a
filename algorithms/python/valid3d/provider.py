"""For scripts that add the Processing provider to QGIS themselves."""

from importlib import import_module

Provider = import_module(".toolbox.provider", __package__).Provider
Plugin = import_module(".toolbox.provider", __package__).Plugin
