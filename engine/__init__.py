"""The radio engine: antenna → station → path → study → files. It knows neither Qt nor QGIS."""

VERSION = "0.1.0"
