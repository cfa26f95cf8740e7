"""The layout and the classes of maps."""

import numpy as np
import pytest
import shapely
from hypothesis import example, given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from reference_data import builtin_table

from regionpop.builtin import ROOT
from regionpop.inputs.boundaries import read_boundaries
from regionpop.outputs.maps.layout import lay_out
from regionpop.outputs.maps.scale import classify


@pytest.fixture(scope="module")
def prefectures():
    return read_boundaries(ROOT / "data/prefectures.geojson", "region", builtin_table("regions").region.tolist()).shapes


def test_amami_is_kagoshimas(prefectures):
    assert len(prefectures) == 47
    assert prefectures["46"].contains(shapely.Point(129.45, 28.33))
    assert prefectures["47"].bounds[3] < 27.9


def test_okinawa_is_in_an_inset_that_covers_no_other_land(prefectures):
    layout = lay_out(prefectures)
    frame = shapely.box(*layout.insets[0].frame)
    assert frame.contains(layout.shapes["47"])
    assert [code for code, shape in layout.shapes.items() if frame.intersects(shape)] == ["46", "47"]


def test_the_projection_keeps_areas(prefectures):
    drawn, true = lay_out(prefectures).shapes, prefectures.to_crs(6933).area / 1e6
    for code in ("01", "20", "47"):
        assert drawn[code].area == pytest.approx(true[code], rel=1e-3)


@given(st.lists(st.floats(-100, 1000), min_size=1, max_size=60))
@example([0.0, 1.0, 2.0, 2.0, 14.0, -1.0])
def test_losses_are_red_and_gains_blue(values):
    scale = classify(np.array(values), no_change=0)
    assert scale.breaks[0] <= min(values) + 1e-6
    assert scale.breaks[-1] >= max(values) - 1e-6
    for value in (v for v in values if abs(v) > 1e-6):
        red, _, blue = to_rgb(scale.colour(value))
        assert (blue > red) == (value > 0)
