"""Maps from saved results."""

import warnings
from itertools import combinations

import geopandas as gpd
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text
from world import World

import regionpop
from regionpop.language import Language
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.draw import Maps
from regionpop.outputs.style import style
from regionpop.results.streams import streams_of


@pytest.fixture(scope="module")
def two_models():
    return regionpop.compare(models=["rogers", "net_rate"])


KINDS = {
    "regions": lambda maps: maps.of_indicator("population", models=["rogers"]),
    "multiples": lambda maps: maps.of_indicator("women_20_39_change", years=[2040, 2070]),
    "difference": lambda maps: maps.of_indicator("share_75_plus", minus="rogers"),
    "tiles": lambda maps: maps.of_indicator("natural_change", models=["rogers"], kind="tiles"),
    "flows": lambda maps: maps.of_streams(None, None),
}


@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize("kind", KINDS)
def test_no_text_is_clipped_overlapping_or_without_glyphs(two_models, kind, lang):
    with style(), warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        figure = KINDS[kind](
            Maps(two_models, Atlas(two_models), Language(lang), "A long title of $one's$ own, 長い表題 " * 3)
        )
        figure.draw_without_rendering()
        texts = [*figure.texts, *(text for axes in figure.axes for text in axes.texts)]
        boxes = [(text.get_text(), Text.get_window_extent(text)) for text in texts if text.get_text()]
    assert not [text for text, box in boxes if not (figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1))]
    assert not [(a, b) for (a, first), (b, second) in combinations(boxes, 2) if first.overlaps(second)]


def test_each_region_has_the_legends_colour_for_its_value_on_one_shared_scale(two_models):
    atlas = Atlas(two_models)
    with style():
        *panels, legend = Maps(two_models, atlas, Language()).of_indicator("change", [2040, 2070], minus="rogers").axes
    breaks = [float(text.get_text().replace("−", "-")) for text in legend.texts[:-1]]
    classes = {to_hex(patch.get_facecolor()): breaks[i : i + 2] for i, patch in enumerate(legend.patches)}
    change = regionpop.indicators(two_models).change
    for axes, year in zip(panels, (2040, 2070), strict=True):
        for code, colour in zip(atlas.land.shapes, axes.collections[0].get_facecolor(), strict=True):
            low, high = classes[to_hex(colour)]
            assert low <= change.sel(year=year, region=code).diff("model").item() <= high


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_a_flow_map_names_both_ends_of_every_arrow(two_models, lang):
    with style():
        panel = Maps(two_models, Atlas(two_models), Language(lang)).of_streams(None, None).axes[0]
    drawn = streams_of(two_models).query("year == 2025").nlargest(20, "net_migrants")
    names = two_models["name_ja" if lang == "ja" else "name"].sel(region=[*drawn.origin, *drawn.destination])
    assert set(names.values) <= {text.get_text() for text in panel.texts}


def test_streams_are_the_net_of_opposite_flows():
    world = World()
    result = regionpop.run(world.scenario())
    gross = world.transitions.query("year == 2020 and age > 0").groupby(["origin", "destination"]).migrants.sum()
    past, projected = (streams_of(result).query(f"year == {year}") for year in (2020, 2030))
    for row in past.itertuples():
        assert row.net_migrants == pytest.approx(
            gross[row.origin, row.destination] - gross[row.destination, row.origin], abs=0.06
        )
    gain = (
        projected.query("destination == '01'").net_migrants.sum() - projected.query("origin == '01'").net_migrants.sum()
    )
    assert gain == pytest.approx(
        float((result.in_migrants - result.out_migrants).sel(year=2030, region="01").sum()), abs=0.2
    )


def test_no_streams_are_projected_where_nobody_moves():
    streams = streams_of(regionpop.run(World().scenario(migration={"level": 0})))
    assert set(streams.year) == {2020}


@pytest.fixture
def saved(tmp_path):
    for name, level in (("usual", 1), ("half", 0.5)):
        regionpop.save(regionpop.run(World().scenario(migration={"level": level})), tmp_path / name, report=False)
    return tmp_path


@pytest.mark.parametrize(
    ("shapes", "picture", "mark"), [("shp", "png", b"\x89PNG"), ("gpkg", "svg", b"<?xml"), ("geojson", "pdf", b"%PDF")]
)
def test_own_boundaries_are_joined_and_the_unmatched_listed(saved, cli, shapes, picture, mark):
    layer = gpd.read_file(World().boundaries(saved / "b.json")).drop(columns="reversed")
    layer.assign(region=[1, 2, 3, 9]).rename(columns={"region": "CODE"}).to_crs(3035).to_file(saved / f"own.{shapes}")
    options = ["--minus", "usual", "--boundaries", saved / f"own.{shapes}", "--out", saved / f"m.{picture}"]
    status, _, warned = cli("map", saved / "usual", saved / "half", *options)
    assert status == 0
    assert "have no shape (1 in all): 04" in warned
    assert "match no region (1 in all): 9" in warned
    assert (saved / f"m.{picture}").read_bytes().startswith(mark)
    if picture == "svg":
        assert "Left out, for lack of a shape" in (saved / "m.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--year", 2133], "cannot show 2133"),
        (["--indicator", "natural_change", "--year", 2020], "cannot show 2020"),
        (["--model", "pool"], "Use one of rogers"),
        (["--minus", "rogers"], "0 panels"),
        (["--kind", "flows"], "no boundaries"),
        (["--kind", "flows", "--indicator", "index"], "a map of flows cannot show an indicator"),
    ],
)
def test_a_map_that_cannot_be_drawn(saved, cli, options, message):
    status, _, error = cli("map", saved / "usual", "--out", saved / "m.png", *options)
    assert status == 2
    assert message in error
