"""The remote islands that a map of Japan shows in insets. Boxes are (west, south, east, north) in degrees."""

import geopandas as gpd
import numpy as np
import shapely

from regionpop.messages import Message

Box = tuple[float, float, float, float]

INSET_NAMES = {
    "Okinawa": Message("Okinawa"),
    "Amami": Message("Amami"),
    "Okinawa and Amami": Message("Okinawa and Amami"),
    "Ogasawara": Message("Ogasawara"),
    "Sakishima": Message("Sakishima"),
    "Daito": Message("Daito"),
    "Izu": Message("Izu"),
    "Tokara": Message("Tokara"),
}
AT_LOWER_RIGHT = ("Ogasawara",)
"""Insets that belong in that corner; the others go to the upper left."""

_JAPAN: Box = (122.0, 20.0, 155.0, 46.5)
_SOUTH_OF_THE_MAINLAND: Box = (122.0, 20.0, 155.0, 29.0)
_SOUTH_WEST: Box = (122.0, 23.5, 132.0, 29.0)
_OGASAWARA: Box = (140.0, 26.0, 143.0, 28.0)
_UNINHABITED_SOUTH: Box = (132.0, 20.0, 155.0, 32.2)
"""Beyond Aogashima, and Ogasawara apart: rocks and stations that would stretch the map by a thousand km."""
_OKINAWA_ISLAND: Box = (127.0, 26.0, 128.35, 27.0)
_AMAMI: Box = (128.35, 27.0, 130.5, 29.0)
_SAKISHIMA: Box = (122.0, 23.5, 126.0, 26.1)
_DAITO: Box = (130.5, 24.0, 132.0, 26.2)
_IZU: Box = (139.08, 32.2, 140.5, 34.85)
_TOKARA: Box = (128.8, 29.0, 130.1, 30.05)
_LOCAL_DEGREES = 5
"""On a map smaller than this, nearer islands too would crowd out the rest."""


def remote_islands(parts: gpd.GeoSeries) -> dict[str, np.ndarray]:
    """Which parts go into each inset; those under the empty label are not drawn."""

    def within(box: Box) -> np.ndarray:
        return shapely.covers(shapely.box(*box), shapely.envelope(parts.values))

    south_west, ogasawara = within(_SOUTH_WEST), within(_OGASAWARA)
    if not within(_JAPAN).all() or (within(_SOUTH_OF_THE_MAINLAND).all() and not south_west.all()):
        return {}
    hidden = within(_UNINHABITED_SOUTH) & ~ogasawara
    hidden &= parts.index.isin(parts.index[~hidden])  # no region is hidden whole
    mainland = parts.values[~(south_west | ogasawara | hidden)]
    names = [name for name, box in (("Okinawa", _OKINAWA_ISLAND), ("Amami", _AMAMI)) if within(box).any()]
    insets = {" and ".join(names) or "Okinawa": south_west, "Ogasawara": ogasawara}
    if south_west.all():
        insets = {"Sakishima": within(_SAKISHIMA), "Daito": within(_DAITO)}
    elif np.ptp(shapely.bounds(mainland), axis=0).max(initial=0) < _LOCAL_DEGREES:
        insets = {"Izu": within(_IZU), "Tokara": within(_TOKARA), **insets}
    return {} if np.any([hidden, *insets.values()], axis=0).all() else insets | {"": hidden}
