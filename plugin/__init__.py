"""The QGIS side of Mastline. It holds no radio mathematics."""
