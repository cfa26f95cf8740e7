"""Maps of many towns, and briefings."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import regionpop
from regionpop.language import Language
from regionpop.outputs.lettering import wrap
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.draw import Maps
from regionpop.outputs.maps.scale import classify
from regionpop.outputs.style import style


@given(st.integers(0, 10**6), st.integers(12, 300), st.sampled_from([0.0, None]))
def test_an_outlier_does_not_put_most_regions_in_one_class(seed, count, no_change):
    values = np.r_[np.random.default_rng(seed).normal(-40, 15, count), 2500.0]
    scale = classify(values, no_change=no_change)
    assert np.unique([scale.colour(value) for value in values], return_counts=True)[1].max() <= len(values) / 2


def test_names_do_not_overlap(japan):
    with style():
        texts = (
            Maps(japan.isel(region=slice(7, 24)), Atlas(japan.isel(region=slice(7, 24))), Language())
            .of_indicator("change")
            .axes[0]
            .texts
        )
        boxes = [text.get_window_extent() for text in texts]
    assert len(boxes) > 8
    assert not any(box.overlaps(other) for i, box in enumerate(boxes) for other in boxes[:i])


def test_no_line_of_a_title_or_credit_begins_with_a_closing_mark():
    text = "資料：総務省統計局（国勢調査、住民基本台帳）、厚生労働省（生命表）。"
    for inches in np.arange(0.8, 3, 0.1):
        lines = wrap(text, inches, 7)
        assert "".join(lines) == text
        assert not [line for line in lines if line[0] in "、。）"]


def test_own_breaks_and_a_crop(japan, tmp_path):
    drawn = regionpop.draw_map(japan, tmp_path / "a.svg", within="Tohoku", breaks=[-52.5, -47.5]).read_text()
    assert ("Akita" in drawn, "Tokyo" in drawn, "−52.5" in drawn) == (True, False, True)
    with pytest.raises(regionpop.InputError, match="rising numbers"):
        regionpop.draw_map(japan, tmp_path / "a.svg", breaks=[1, 0])


def test_a_far_region_gets_an_inset(cases):
    assert [inset.label for inset in Atlas(regionpop.run(cases / "abroad/14_far_regions/s.toml")).land.insets] == [
        "Cedar"
    ]


def test_a_missing_script_gets_at_most_one_warning(cases, tmp_path, recwarn):
    regionpop.draw_map(regionpop.run(cases / "abroad/15_hangul/s.toml"), tmp_path / "a.png")
    assert len([warning for warning in recwarn if re.search("font|Glyph", str(warning.message))]) <= 1


def test_a_briefing_has_its_pages_and_slides(japan, tmp_path):
    written = regionpop.brief(japan, tmp_path, region="秋田県", lang="ja")
    assert {path.stem for path in written} == {"briefing", "path", "pyramids", "causes", "households", "parent", "map"}
    assert b"/Count 4" in (tmp_path / "briefing.pdf").read_bytes()
