"""Counts since the census."""

import numpy as np
import pandas as pd
import pytest
from world import World, assert_sound

import regionpop

WORLD = World(censuses=4)


def register(growth, level=1.0, year=2020):
    """Two counts three years apart, between which the first region has `growth` and the others none."""
    first = WORLD.population.query(f"year == {year}").drop(columns="year")
    later = first.assign(population=first.population * np.where(first.region == "01", growth, 1.0))
    both = pd.concat([first.assign(date=f"{year}-07-01"), later.assign(date=f"{year + 3}-07-01")])
    return both.assign(population=both.population * level)


def updated(table, **more):
    scenario = WORLD.scenario(**more)
    return scenario | {"population": scenario["population"] | {"updates": table}}


def totals(result):
    return result.population.sum(["sex", "age"]).squeeze()


@pytest.mark.parametrize("model", ["rogers", "pool", "biregional", "net_rate", "split_net_rate", "none", "auto"])
def test_their_change_counts_and_their_level_does_not(model):
    level, grown, scaled = (regionpop.run(updated(register(*r)), model=model) for r in ((1,), (1.03,), (1.03, 7)))
    assert_sound(grown)
    gain = (totals(grown) / totals(level)).sel(region="01")
    assert 1.02 < gain.sel(year=2025) < gain.sel(year=2030) < 1.08
    np.testing.assert_allclose(totals(grown), totals(scaled), rtol=1e-3)


def test_totals_serve_and_a_control_holds():
    table = register(1.03).groupby(["date", "region"], as_index=False).population.sum()
    control = {"control": {"file": WORLD.control}}
    plain, corrected = (totals(regionpop.run(s)) for s in (WORLD.scenario(**control), updated(table, **control)))
    np.testing.assert_allclose(plain.sum("region"), corrected.sum("region"))
    assert not np.allclose(plain, corrected, rtol=1e-3)


def test_a_backtest_sees_them_only_when_told_and_says_so():
    options = {"models": ["pool"], "origins": [2015]}
    scenario = updated(register(1.1, year=2015))
    plain = regionpop.backtest(WORLD.scenario(), **options).mape
    assert regionpop.backtest(scenario, **options).mape.equals(plain)
    assert regionpop.backtest(scenario, update_years=2, **options).mape.equals(plain)
    seen = regionpop.backtest(scenario, update_years=3, **options)
    assert not seen.mape.equals(plain)
    assert seen.groupby("model").update_years.max().to_dict().items() >= {"pool": 3, "no_change": 0}.items()


def test_one_date_is_refused():
    with pytest.raises(regionpop.InputError, match="have only one date"):
        regionpop.run(updated(register(1).query("date < '2021'")))


def test_init_takes_registers_as_updates(cases, tmp_path):
    files = [*cases.glob("japan/ok_census_*"), *cases.glob("japan/ok_register_*")]
    regionpop.init(tmp_path, downloads=files, level="municipality")
    assert pd.read_csv(tmp_path / "updates.csv").date.unique().size == 3
    assert "1 January 2025, are used to correct" in regionpop.run(tmp_path / "scenario.toml").attrs["run"]


def test_counts_of_different_residents_are_refused():
    table = register(1)
    with pytest.raises(regionpop.InputError, match="do not all cover the same residents"):
        regionpop.run(updated(table.assign(coverage=np.where(table.date < "2021", "japanese", "all"))))
