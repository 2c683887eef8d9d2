"""Converts the values of a field to screen colours."""

from functools import cache

import numpy as np
import pyqtgraph as pg

from engine.base.arrays import Flags, Floats
from gui.views.common.raster import Argb
from resources.drawing.colour_scale import COLOUR_MAPS, DEFAULT_MAP, ColourScale


@cache
def colour_table(diverging: bool, colour_map: str = DEFAULT_MAP) -> Argb:
    """The colours of the diverging or the sequential map, from the lowest value to the highest."""
    maps = COLOUR_MAPS[colour_map]
    chosen = maps.diverging if diverging else maps.sequential
    colours = pg.colormap.get(chosen) if isinstance(chosen, str) else pg.ColorMap(None, chosen)
    red, green, blue = colours.getLookupTable(nPts=255, alpha=False).astype(np.uint32).T
    table: Argb = np.uint32(0xFF000000) | red << 16 | green << 8 | blue
    return table


def colours_of(values: Floats, scale: ColourScale, colour_map: str = DEFAULT_MAP) -> Argb:
    """A colour for each value, transparent for NaN."""
    table = np.append(colour_table(scale.diverging, colour_map), np.uint32(0))
    steps = len(table) - 1
    levels = np.clip((values - scale.low) / (scale.high - scale.low), 0, 1 - 0.5 / steps) * steps
    return table[np.where(np.isnan(levels), steps, levels).astype(np.intp)]


def is_dark(colours: Argb) -> Flags:
    red, green, blue = (colours >> 16) & 255, (colours >> 8) & 255, colours & 255
    return 30 * red + 59 * green + 11 * blue < 100 * 125
