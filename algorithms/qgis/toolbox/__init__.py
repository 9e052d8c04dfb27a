"""Valid3D for QGIS: a Processing provider over the jobs of the Python package, of which it is a part."""
