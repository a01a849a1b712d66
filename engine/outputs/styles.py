"""The colours of results, the same in QGIS, KMZ and pictures. Colour-blind readers can tell them apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..units import Array

MARGINAL_DB = 3.0
RASTER_OPACITY = 0.6
FILL_ALPHA = 215
"""The opacity of a polygon's fill, out of 255. It must keep its colour over a coverage map."""


class Mark(NamedTuple):
    """A line of this width in mm, or a dot three times as wide."""

    legend: str
    colour: str
    width_mm: float
    dashed: bool = False


class Band(NamedTuple):
    """The colour of values from `low` up to the next band. Below the first, nothing is drawn."""

    low: float
    colour: str
    legend: str


# Okabe and Ito's palette.
MARGIN_STYLE = {
    "fail": Mark("Fails: margin below 0 dB", "#d55e00", 0.9),
    "marginal": Mark(f"Passes by under {MARGINAL_DB:g} dB", "#56b4e9", 0.6),
    "pass": Mark(f"Passes by {MARGINAL_DB:g} dB or more", "#0072b2", 0.6),
    "unknown": Mark("Unknown", "#777777", 0.5, dashed=True),
}
# Lost ground lies on the coverage map, so it has none of that map's blues and greens.
LOST_STYLE = {
    "fail": Mark("Lost: fails", "#d55e00", 0.25),
    "pass": Mark("Lost: within allowance", "#e69f00", 0.25),
    "unknown": Mark("Lost: verdict unknown", "#333333", 0.25),
}
RING_STYLE = {
    "beam": Mark("Main beam", "#d55e00", 0.7),
    "lower_edge": Mark("Lower −3 dB edge", "#e69f00", 0.4),
    "upper_edge": Mark("Upper −3 dB edge", "#e69f00", 0.4, dashed=True),
    "horizon": Mark("Radio horizon", "#0072b2", 0.4, dashed=True),
    "service": Mark("Service contour", "#000000", 0.3),
}
FADING_STYLE = {
    "inner": Mark("Fading begins: ground wave 6 dB above sky wave", "#cc79a7", 0.4, dashed=True),
    "equal": Mark("Worst fading: the waves are equal", "#cc79a7", 0.8),
    "outer": Mark("Fading ends: sky wave 6 dB above ground wave", "#882255", 0.4, dashed=True),
}
DEVIATION_STYLE = {
    "far_below": Mark("Over 6 dB below the calculation", "#0072b2", 0.7),
    "below": Mark("2 to 6 dB below", "#a6d4f2", 0.7),
    "agrees": Mark("Within 2 dB", "#f7f7f7", 0.7),
    "above": Mark("2 to 6 dB above", "#f3b98a", 0.7),
    "far_above": Mark("Over 6 dB above", "#d55e00", 0.7),
    "discarded": Mark("Discarded", "#000000", 0.4),
}
MARGIN_BANDS = (
    Band(-20.0, "#d55e00", "−20 to −10 dB"),
    Band(-10.0, "#f3b98a", "−10 to 0 dB"),
    Band(0.0, "#a6d4f2", "0 to 10 dB"),
    Band(10.0, "#56b4e9", "10 to 20 dB"),
    Band(20.0, "#0072b2", "over 20 dB"),
)
SELF_INTERFERENCE_BANDS = (
    Band(0.5, "#f0e442", "0.5 to 3 dB"),
    Band(3.0, "#e69f00", "3 to 10 dB"),
    Band(10.0, "#d55e00", "over 10 dB"),
)
OUTCOME_COLOURS = ("#0072b2", "#d55e00", "#cc79a7", "#dddddd")
NUMBER_COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
    "#332288",
    "#999933",
    "#882255",
)
PATTERN_COLOUR = "#c8328c"
MASK_COLOUR = "#b8860b"
MEASURED_COLOUR = "#009e73"
NULL_COLOUR = "#cc79a7"
CONTOUR_COLOURS = ("#1a1a1a", "#4d4d7a", "#ffffff")
# Six steps of viridis, by Smith and van der Walt.
RAMP = ("#482878", "#355f8d", "#21918c", "#44bf70", "#a5db36", "#fde725")


def field_bands(thresholds_dbuvm: Sequence[float]) -> tuple[Band, ...]:
    """One band below the service's first threshold, one from each threshold, and more above at steps of 10 dB."""
    lows = list(thresholds_dbuvm) or [50.0]
    lows.insert(0, lows[0] - 10.0)
    lows += [lows[-1] + 10.0 * step for step in range(1, len(RAMP) - len(lows) + 1)]
    legends = [
        *(f"{round(low, 1):g} to {round(high, 1):g}" for low, high in zip(lows, lows[1:])),
        f"over {round(lows[-1], 1):g}",
    ]
    return tuple(Band(low, colour, f"{text} dB(µV/m)") for low, colour, text in zip(lows, RAMP, legends))


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


def paint(values: Array, bands: Sequence[Band]) -> Array:
    """A raster as 8-bit RGBA."""
    palette = np.array([(0, 0, 0, 0), *((*rgb(band.colour), round(255 * RASTER_OPACITY)) for band in bands)], np.uint8)
    indices = np.digitize(values, [band.low for band in bands])
    pixels: Array = palette[np.where(np.isnan(values), 0, indices)]
    return pixels
