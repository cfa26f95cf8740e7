"""A table as people really save it gives the same result as a clean one."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from reference_data import builtin_table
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
WIDE = CLEAN.pivot(index=["year", "region", "sex"], columns="age", values="population")
BY_SEX = CLEAN.pivot(index=["year", "region", "age"], columns="sex", values="population")


def workbook(frame):
    frame.to_excel(file := io.BytesIO(), startrow=2, engine="xlsxwriter")
    return file.getvalue()


SAVED = {
    "bom and crlf": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "gzip": gzip.compress(TEXT.encode()),
    "title, blanks and footnote": ("Census, by age\n\n" + TEXT + ",,,,\nSource: the census\n").encode(),
    "semicolons and decimal commas": CLEAN.to_csv(index=False, sep=";", decimal=",").encode(),
    "thousands": CLEAN.assign(population=CLEAN.population.map("{:,}".format)).to_csv(index=False).encode(),
    "capitals and padding": TEXT.upper().replace(",", " , ").encode(),
    "other columns and order": CLEAN.assign(note="x").iloc[::-1, ::-1].to_csv().encode(),
    "ages across": WIDE.to_csv().encode(),
    "sexes across, with totals": BY_SEX.assign(total=BY_SEX.sum(axis=1)).to_csv().encode(),
    "rows of totals": pd.concat([CLEAN, CLEAN.head(3).assign(sex="Total"), CLEAN.head(1).assign(age="総数")])
    .to_csv()
    .encode(),
    "era years and initials": CLEAN.assign(
        year=CLEAN.year.map({2015: "平成27年", 2020: "R2"}), sex=CLEAN.sex.str[0].str.upper()
    )
    .to_csv()
    .encode(),
    "codes kept by excel": CLEAN.assign(region='="' + CLEAN.region + '"').to_csv().encode(),
    "workbook with merged cells": workbook(WIDE),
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


@pytest.mark.parametrize(
    "spell",
    [lambda r: r.name_ja, lambda r: r["name"].str.upper(), lambda r: r.region.astype(int), lambda r: r.region + "000"],
)
def test_prefectures_by_name_romaji_or_any_form_of_code(spell):
    regions, population = builtin_table("regions"), builtin_table("population")
    spelled = population.assign(region=population.region.map(dict(zip(regions.region, spell(regions), strict=True))))
    first, second = (
        regionpop.run({"base_year": 2025, "end_year": 2030, "population": {"file": p}}) for p in (spelled, population)
    )
    assert first.population.to_series().equals(second.population.to_series())


def test_municipal_codes_lose_their_check_digit_and_regain_their_zero():
    for codes in (["011002", "131016"], ["11002", "131016"], ["1100", "13101"]):
        population = CLEAN.assign(region=CLEAN.region.map(dict(zip(WORLD.codes, codes, strict=True))))
        result = regionpop.run({"base_year": 2020, "end_year": 2025, "population": {"file": population}})
        assert result.region.values.tolist() == ["01100", "13101"]


def test_units_and_marks():
    thousands = CLEAN.assign(population=CLEAN.population / 1000).astype({"population": object})
    thousands.loc[14, "population"] = "-"
    result = regionpop.run(
        WORLD.scenario(population={"file": thousands.rename(columns={"population": "人口（千人）"})})
    )
    assert result.population.sel(year=2020).sum() == pytest.approx(CLEAN.query("year == 2020").population.sum())
    thousands.loc[14, "population"] = "X"
    with pytest.raises(regionpop.InputError, match="secret or not available"):
        regionpop.run(WORLD.scenario(population={"file": thousands}))


def test_a_table_in_several_files(tmp_path):
    CLEAN.query("year == 2015").to_csv(tmp_path / "a.csv", sep=";", decimal=",")
    JAPANESE[CLEAN.year == 2020].to_csv(tmp_path / "b.csv", encoding="cp932")
    both = regionpop.run(WORLD.scenario(population={"file": [tmp_path / "a.csv", tmp_path / "b.csv"]}))
    assert both.equals(regionpop.run(WORLD.scenario(population={"file": CLEAN})))


def test_tables_of_other_widths_and_open_ages_meet_on_one_grid():
    fine = World(regions=2, step=1, open_age=90, censuses=6)
    single = fine.population.query("year in (2015, 2020)")

    def summed(rows, top):
        return (
            rows.assign(age=(rows.age // 5 * 5).clip(upper=top)).groupby(list(rows.columns[:4]), as_index=False).sum()
        )

    mixed = pd.concat([summed(single.query("year == 2015"), 85), single.query("year == 2020")])
    expected = regionpop.run(WORLD.scenario(population={"file": summed(single, 70)}))
    for population in (single, mixed):
        result = regionpop.run(WORLD.scenario(population={"file": population}))
        np.testing.assert_allclose(result.population, expected.population)
        assert any("5-year groups, of which the oldest is 70 and over" in warning for warning in result.warnings)


def test_single_year_survival_serves_five_year_groups():
    ratios = pd.DataFrame({"age": range(101), "ratio": 0.9})
    ledger = regionpop.run(WORLD.scenario(survival={"file": ratios})).sel(year=2025, age=slice(5, None))
    np.testing.assert_allclose(1 - ledger.deaths / ledger.start, 0.9**5)


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("FILE_BYTES", 2000, "more than the limit"), ("REGIONS", 1, "regions are more than")],
)
def test_input_past_a_limit_is_refused(limit, value, message, tmp_path, monkeypatch):
    (tmp_path / "p.gz").write_bytes(SAVED["gzip"])
    assert len(SAVED["gzip"]) < 2000
    monkeypatch.setattr(regionpop.limits, limit, value)
    monkeypatch.setattr(regionpop.limits, "room", lambda: 1)
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.run(WORLD.scenario(population={"file": tmp_path / "p.gz"}))
