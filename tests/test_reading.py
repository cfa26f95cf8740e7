"""A table as people really save it gives the same result as a clean one."""

import gzip

import numpy as np
import pandas as pd
import pytest
from world import World

import regionpop

WORLD = World(regions=2, censuses=2)
CLEAN = WORLD.population.round(2)
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
WIDE_DIGITS = str.maketrans("0123456789", "０１２３４５６７８９")
JAPANESE = CLEAN.assign(
    sex=CLEAN.sex.map({"male": "男", "female": "女"}),
    age=[f"{age}歳以上" if age == 70 else f"{age}～{age + 4}歳".translate(WIDE_DIGITS) for age in CLEAN.age],
).set_axis(["年次", "地域コード", "性別", "年齢", "人口"], axis=1)

SAVED = {
    "bom and crlf": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "gzip": gzip.compress(TEXT.encode()),
    "title, blanks and footnote": ("Census, by age\n\n" + TEXT + ",,,,\nSource: the census\n").encode(),
    "semicolons and decimal commas": CLEAN.to_csv(index=False, sep=";", decimal=",").encode(),
    "thousands": CLEAN.assign(population=CLEAN.population.map("{:,}".format)).to_csv(index=False).encode(),
    "capitals and padding": TEXT.upper().replace(",", " , ").encode(),
    "other columns and order": CLEAN.assign(note="x").iloc[::-1, ::-1].to_csv().encode(),
    "japanese in cp932": JAPANESE.to_csv(index=False).encode("cp932"),
}


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving(way, tmp_path):
    (tmp_path / "p.csv").write_bytes(SAVED[way])
    saved, clean = (regionpop.run(WORLD.scenario(population={"file": p})) for p in (tmp_path / "p.csv", CLEAN))
    assert saved.equals(clean)


def test_codes_that_lost_their_zero_still_match():
    stripped = WORLD.transitions.astype({"origin": int, "destination": int})
    assert regionpop.run(WORLD.scenario(migration={"transitions": stripped})).equals(regionpop.run(WORLD.scenario()))


def test_a_mark_that_could_be_either_is_refused(tmp_path):
    CLEAN.assign(population="1.234").to_csv(tmp_path / "p.csv", index=False, sep=";")
    with pytest.raises(regionpop.InputError, match=r"row 2, column population: .* decimals or for thousands"):
        regionpop.run(WORLD.scenario(population={"file": tmp_path / "p.csv"}))


def test_unknown_ages_are_spread_within_region_and_sex_with_a_warning_across_kinds():
    known = CLEAN.query("year == 2020 and region == '02' and sex == 'male'")
    unknown = known.head(1).assign(age="unknown", population=known.population.sum() / 10)
    result = regionpop.run(WORLD.scenario(population={"file": pd.concat([CLEAN, unknown])}))
    growth = (result.population / regionpop.run(WORLD.scenario(population={"file": CLEAN})).population).sel(year=2020)
    np.testing.assert_allclose(growth.mean(["model", "age"]), [[1, 1], [1.1, 1]])
    assert "unknown age" in result.warnings[0]


def test_censuses_with_different_open_ages_are_closed_at_the_lowest():
    top = CLEAN.query("year == 2020 and age == 70").assign(population=lambda t: t.population / 2)
    split = pd.concat([CLEAN.drop(top.index), top, top.assign(age=75)])
    result = regionpop.run(WORLD.scenario(population={"file": split}))
    assert result.equals(regionpop.run(WORLD.scenario(population={"file": CLEAN})))
    assert "70 and over" in result.warnings[0]


def test_stayers_in_a_flow_table_are_not_migrants():
    stayers = WORLD.transitions.assign(destination=WORLD.transitions.origin, migrants=1e5)
    with_stayers = WORLD.scenario(migration={"transitions": pd.concat([WORLD.transitions, stayers])})
    assert regionpop.run(with_stayers).equals(regionpop.run(WORLD.scenario()))


def test_a_census_that_is_not_used_does_not_lower_the_open_age():
    old = CLEAN.query("year == 2015 and age <= 50").assign(year=1980)
    result = regionpop.run(WORLD.scenario(population={"file": pd.concat([old, CLEAN])}))
    assert result.age.max() == 70
    assert not result.warnings


def test_a_zero_lost_in_one_year_only():
    mixed = CLEAN.assign(region=CLEAN.region.where(CLEAN.year == 2015, CLEAN.region.str.lstrip("0")))
    assert regionpop.run(WORLD.scenario(population={"file": mixed})).region.values.tolist() == ["01", "02"]


def test_moves_of_the_young_alone_stay_at_their_ages():
    migration = {"transitions": None, "moves": WORLD.moves.query("age <= 5"), "reconcile": False}
    leaving = regionpop.run(WORLD.scenario(migration=migration)).out_migrants.sel(year=2025)
    assert leaving.sel(age=10).min() > 0
    assert leaving.sel(age=slice(15, None)).max() == 0
