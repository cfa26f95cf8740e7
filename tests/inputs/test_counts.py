"""Populations as countries count them: at any interval, in any age groups, and of different people."""

import json

import numpy as np
import pandas as pd
import pytest
from reference_data import panels, read
from world import World, assert_sound, frame

import regionpop
from regionpop.grid import cohorts
from regionpop.methods.one_step import one_step_earlier


def run(people, **keys):
    return regionpop.run({"base_year": 2020, "end_year": 2030, "population": {"file": people}} | keys)


@pytest.mark.parametrize("earlier", [2010, 2011, 2013, 2015, 2017])
def test_an_unchanging_college_town_stays_so_however_far_apart_the_counts(cases, earlier):
    people = read(cases / "abroad/05_college_ten_years/pop.csv").replace({"year": {2010: earlier}})
    result = run(people, end_year=2050)
    np.testing.assert_allclose(result.population.sel(region="College", age=20).sum("sex"), 7998, rtol=1e-3)
    assert any("therefore estimated" in warning for warning in result.warnings) == (earlier != 2015)


def test_a_count_left_out_is_recovered_from_those_beside_it(reference):
    people = panels(reference)["swe_counties"].set_index(["year", "sex", "age", "region"]).population.to_xarray()
    first, middle, last = people.sel(year=[2005, 2010, 2015]).values.astype(float)
    estimate = one_step_earlier(first, last, 2, tuple(range(0, 90, 5)))
    assert np.abs(cohorts(estimate) - cohorts(middle)).sum() / middle.sum() < 0.012


@pytest.mark.parametrize(
    ("case", "total", "warning"),
    [
        ("10_seven_years_apart", 53_638, "2013 and 2020 are 7 years apart"),
        ("11_ten_year_groups", 27_412, "70-79), so the five-year groups within those are estimates"),
        ("11b_mixed_groups", 49_452, "(65-74, 75-84), so the five-year groups within those are estimates"),
        ("12_new_region_in_unused_years", 56_794, ""),
    ],
)
def test_these_are_projected(cases, case, total, warning):
    result = regionpop.run(cases / "abroad" / case / "s.toml")
    assert_sound(result)
    np.testing.assert_allclose(result.population.sum(["model", "region", "sex", "age"]), total, rtol=1e-3)
    assert result.population.sel(year=2020).sum() == pytest.approx(total)
    assert warning in " ".join(result.warnings) and bool(warning) == bool(result.warnings)


def test_wide_groups_among_narrow_ones_are_told_from_missing_rows(cases):
    people = read(cases / "abroad/00_reference/pop.csv")
    merged = people.replace({"age": {30: 25, 40: 35, 50: 45}}).groupby(list(people)[:-1], as_index=False).sum()
    np.testing.assert_allclose(run(merged).population, run(people).population, rtol=0.01)
    with pytest.raises(regionpop.InputError, match="age 30: this cell is missing"):
        run(people.query("age != 30"))
    with pytest.raises(regionpop.InputError, match="15-64 is too wide"):
        run(
            people.assign(age=np.select([people.age < 15, people.age < 65], [0, 15], 65))
            .groupby(list(people)[:-1], as_index=False)
            .sum()
        )


def test_a_region_must_be_in_the_years_that_are_used():
    people = World().population
    assert (
        "2010 is not used"
        in regionpop.run(
            {
                "base_year": 2020,
                "end_year": 2025,
                "population": {"file": people.query("year > 2010 or region != '02'")},
            },
            model="auto",
        ).warnings[0]
    )
    with pytest.raises(regionpop.InputError, match="year 2015, region 02"):
        run(people.query("year != 2015 or region != '02'"))


def test_yearly_counts_can_be_backtested(cases):
    scores = regionpop.backtest(cases / "abroad/21_annual_backtest/s.toml")
    assert scores.origin.dropna().unique().tolist() == [2015]
    assert scores.query("by == 'total' and model != 'auto'").mape.max() < 0.1  # auto lets mortality fall
    with pytest.raises(regionpop.InputError, match="Add the population of 2010"):
        regionpop.backtest(cases / "abroad/00_reference/s.toml")


def test_one_count_is_offered_a_way_that_works(cases):
    with pytest.raises(regionpop.InputError, match='model = "none"'):
        regionpop.run(cases / "abroad/23_one_census/s.toml")
    assert_sound(regionpop.run(cases / "abroad/23_one_census/s.toml", model="none"))


def test_rates_across_unlike_counts_are_warned_of():
    people = World(censuses=2).population
    kinds = {"source": {2015: "census", 2020: "register"}, "coverage": {2015: "all", 2020: "Japanese"}}
    for column, kind in kinds.items():
        warning = run(people.assign(**{column: people.year.map(kind)})).warnings[0]
        assert warning.startswith("Do not rely")
        assert "`updates`" in warning
    assert run(people.assign(source="Statistics office", date="last week")).warnings == []


def test_a_register_is_called_one_and_pairs_with_the_years_between_its_dates():
    world = World(censuses=2)
    moves = frame(year=range(2015, 2021), origin=world.codes, destination=world.codes).assign(moves=100.0)
    people = world.population.assign(source="register", date=world.population.year.astype(str) + "-01-01")

    def result(doubled):
        return run(people, migration={"moves": moves.assign(moves=moves.moves * (1 + (moves.year == doubled)))})

    assert result(2020).equals(result(None))
    assert not result(2015).equals(result(None))
    assumptions = " ".join(json.loads(result(None).attrs["run"])["assumptions"])
    assert "a register of 1 January 2020" in assumptions
    assert "census" not in assumptions


def test_life_tables_and_mortality_by_region(cases, cli, tmp_path):
    file = cases / "abroad/24_regional_life_table/mx.csv"
    assert cli("life-table", file, "--out", tmp_path / "tables")[0] == 0
    rates, summary = read(file), regionpop.open_result(tmp_path / "tables")["life_table_summary"]
    for region, rows in rates.groupby("region"):
        alone = regionpop.life_table(rows.drop(columns="region"))["life_table_summary"]
        np.testing.assert_allclose(summary[summary.region == region].e0, alone.e0)

    series = pd.concat(rates.assign(year=2020 - back, mx=rates.mx * 1.02**back) for back in range(6))
    series.to_csv(tmp_path / "series.csv", index=False)
    assert cli("mortality", tmp_path / "series.csv", "--to", 2030, "--out", tmp_path / "future")[0] == 0
    future = read(tmp_path / "future/death_rates.csv").query("variant == 'medium' and year == 2030")
    both = future.merge(rates, on=["region", "sex", "age"])
    np.testing.assert_allclose(both.mx_x, both.mx_y / 1.02**10, rtol=1e-6)
    assert len(both) == len(rates)
