"""A map names the regions that its text names, and those that its caller marks."""

from itertools import combinations, permutations

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure

import regionpop
from regionpop.language import Language
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.callouts import LEADER
from regionpop.outputs.maps.draw import Maps
from regionpop.outputs.maps.drawing import OUTLINED
from regionpop.outputs.maps.mentions import regions_named_in
from regionpop.outputs.style import style

LONG_NAMES = {"en": "Saint-Rémy-en-Bouzemont district {}", "ja": "上京区智恵光院通芦山寺上る西入{}番町"}


def squares(count, folder, without_shape=0):
    """Regions on a grid, with long names. The last two are neighbours, and have the most and the fewest people."""
    codes, sizes = [f"{i:04}" for i in range(count)], np.r_[np.linspace(50, 90, count - 2), 100, 10]
    cells = pd.MultiIndex.from_product([codes, ["male", "female"], range(0, 90, 5), [2015, 2020]])
    people = cells.to_frame(index=False, name=["region", "sex", "age", "year"])
    people["population"] = np.repeat(sizes, len(people) // count)
    names = {key: list(map(LONG_NAMES[lang].format, codes)) for key, lang in (("name", "en"), ("name_ja", "ja"))}
    rows, columns = np.divmod(np.arange(count), int(np.ceil(np.sqrt(count))))
    boxes = shapely.box(10 + columns / 10, 50 + rows / 10, 10.1 + columns / 10, 50.1 + rows / 10)
    gpd.GeoDataFrame({"region": codes}, geometry=boxes, crs=4326).head(count - without_shape).to_file(folder / "b.gpkg")
    tables = {"file": people, "regions": pd.DataFrame({"region": codes, **names}), "boundaries": folder / "b.gpkg"}
    return regionpop.run({"base_year": 2020, "end_year": 2025, "population": tables}, model="none")


def maps_of(result, lang="en", **more):
    return Maps(result, Atlas(result), Language(lang), **more)


def unbroken(text):
    return "".join(text.split())


def label_of(axes, name):
    (label,) = [text for text in axes.texts if unbroken(text.get_text()) == unbroken(name)]
    return label


def leaders_of(axes):
    return [line.get_xydata() for line in axes.lines if line.get_gid() == LEADER]


@pytest.mark.parametrize("kind", ["regions", "tiles"])
@pytest.mark.parametrize("count", [3, 60, 200, 500])
def test_the_highest_and_lowest_are_named_in_full_and_legibly(tmp_path, count, kind):
    result = squares(count, tmp_path)
    for lang, pattern in LONG_NAMES.items():
        with style():
            figure = maps_of(result, lang).of_indicator("population", kind=kind)
            labels = [label_of(figure.axes[0], pattern.format(code)) for code in result.region.values[-2:]]
            boxes = [label.get_window_extent() for label in labels]
        assert min(label.get_fontsize() for label in labels) > 4.5
        assert not boxes[0].overlaps(boxes[1])
        leaders = leaders_of(figure.axes[0])
        assert not any(
            shapely.LineString(one).dwithin(shapely.Point(other[0]), 0.05) for one, other in permutations(leaders, 2)
        )
        assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)


@pytest.mark.parametrize(("lang", "names"), [("en", ["Tokyo", "Akita"]), ("ja", ["東京都", "秋田県"])])
def test_the_default_map_leads_from_tokyo_to_its_name(japan, lang, names):
    maps = maps_of(japan, lang)
    with style():
        figure = maps.of_indicator("change")
        boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert all(name in figure.texts[2].get_text() and label_of(figure.axes[0], name) for name in names)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    starts = shapely.points([leader[0] for leader in leaders_of(figure.axes[0])])
    assert maps.atlas.land.shapes["13"].contains(starts).sum() == 1


def test_a_name_that_fits_needs_no_leader_and_one_in_an_inset_stays_there(japan):
    maps = maps_of(japan, marked=["01", "47"])
    with style():
        panel = maps.of_indicator("peak_year").axes[0]
    land = maps.atlas.land
    assert land.shapes["01"].contains(shapely.Point(label_of(panel, "Hokkaido").get_position()))
    assert shapely.box(*land.insets[0].frame).contains(shapely.Point(label_of(panel, "Okinawa").get_position()))
    ((start, _),) = leaders_of(panel)
    assert land.shapes["47"].contains(shapely.Point(start))


def test_the_subtitle_names_no_region_that_is_left_off_the_map(tmp_path):
    with style():
        figure = maps_of(squares(9, tmp_path, without_shape=1)).of_indicator("population")
    left_out, extremes = (unbroken(text.get_text()) for text in figure.texts[2:4])
    assert unbroken("for lack of a shape: " + LONG_NAMES["en"].format("0008")) in left_out
    assert "Lowest:" + unbroken(LONG_NAMES["en"].format("0000")) in extremes


def test_a_region_in_ones_own_title_is_named_on_every_panel_and_among_flows(japan):
    maps = maps_of(japan, title="Where Tottori stands")
    with style():
        panels = [*maps.of_indicator("change", [2040, 2070]).axes[:2], maps.of_streams(None, None).axes[0]]
    assert [[text.get_text() for text in panel.texts].count("Tottori") for panel in panels] == [1, 1, 1]


@pytest.mark.parametrize(
    ("text", "codes"),
    [("北秋田市の人口", ["b"]), ("秋田市と北秋田市", ["a", "b"]), ("Yorkshire in 2050", []), ("YORK's future", ["c"])],
)
def test_only_whole_names_count_as_mentions(text, codes):
    assert regions_named_in(text, {"a": "秋田市", "b": "北秋田市", "c": "York", "d": "2050", "e": "人"}) == codes


def test_a_caller_gets_a_map_on_its_own_axes_with_its_region_marked(japan):
    maps, figure = maps_of(japan, marked=["37"]), Figure((8.27, 11.69))
    axes, legend = figure.add_axes((0.1, 0.5, 0.5, 0.35)), figure.add_axes((0.1, 0.45, 0.5, 0.01))
    with style():
        title, extremes = maps.draw_on(axes, legend, "change", year=2050)
    assert title == "Population change, 2025 to 2050"
    assert extremes.startswith("Highest: Tokyo")
    assert {"Kagawa", "Tokyo"} <= {text.get_text() for text in axes.texts}
    (outlines,) = [lines.get_paths() for lines in axes.collections if lines.get_gid() == OUTLINED]
    assert [tuple(path.get_extents().extents) for path in outlines] == [maps.atlas.land.shapes["37"].bounds]
    assert len(legend.patches) > 3


def test_marking_an_unknown_region_is_refused(japan):
    with style(), pytest.raises(regionpop.InputError, match="cannot show '99'"):
        maps_of(japan, marked=["99"]).of_indicator("change")
