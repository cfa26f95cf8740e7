"""A backtest projects the scenario as it could have been written at its origin."""

import numpy as np
import pandas as pd
import pytest
from by_hand import AGES, assumed, cells, closed, counts, flat, national_counts, streams, table, warned
from world import SEXES, changed

import regionpop

RNG = np.random.default_rng(0)
BY_YEAR = {year: flat(1000, 3000) * RNG.uniform(0.9, 1.1, (2, 18, 2)) for year in (2005, 2010, 2015, 2020)}
NOW = closed(BY_YEAR, migration={"model": "pool"})


def dated(column, earlier, later, years=(2010, 2011), **axes):
    """A table whose first rows are known in 2010, and whose others are not."""
    return pd.concat(
        table(column, v, **axes).assign(year=year) for year, v in zip(years, (earlier, later), strict=True)
    )


def assert_backtest_is(scenario, then):
    """From 2010, the scenario's errors in the regions' totals are those of the one that was written `then`."""
    scores = regionpop.backtest(scenario, models=["pool"], origins=[2010])
    counted = {year: people for year, people in BY_YEAR.items() if year <= 2010}
    result = regionpop.run(
        changed(then, {"base_year": 2010, "end_year": 2020, "population": {"file": counts(counted)}})
    )
    errors = (cells(result, "population", 2020) - BY_YEAR[2020]).sum(axis=(0, 1))
    row = scores.query("model == 'pool' and origin == 2010 and horizon == 10").iloc[0]
    assert (row.me, row.mae) == pytest.approx((errors.mean(), np.abs(errors).mean()))
    return scores


DATED = {
    "survival": {
        "file": None,
        "death_rates": dated("mx", 0.012, np.linspace(0.001, 0.1, 18), age=AGES),
        "life_expectancy": dated("e0", [70, 75], 85, region=["A", "B"]),
    },
    "births": {
        "rates": dated("rate", [0.1, 0.3], [0.3, 0.1], age=[25, 30]),
        "tfr": dated("tfr", 1.5, 3, region=["A", "B"]),
    },
    "migration": {
        "moves": pd.concat([streams(2010, "moves", AB=10, BA=5), streams(2011, "moves", AB=50, BA=5)]),
        "international": dated("net_migrants", 40, 400, (2010, 2015), sex=SEXES, age=[20]),
        "international_shares": dated("immigrants", [3, 1], [1, 3], region=["A", "B"]),
    },
}


def test_rows_dated_after_the_origin_are_dropped_and_those_of_its_own_year_kept():
    known = {
        section: {key: None if rows is None else rows[rows.year == 2010] for key, rows in tables.items()}
        for section, tables in DATED.items()
    }
    scores = assert_backtest_is(changed(NOW, DATED), changed(NOW, known))
    assert not assumed(scores, "begins in") + warned(scores, "No years are given")


def test_transitions_that_were_known_are_used_as_they_are():
    flows = pd.concat([streams(2010, AB=100), streams(2020, AB=10)])
    assert_backtest_is(*[changed(NOW, {"migration": {"transitions": flows}})] * 2)


def test_the_control_the_paths_and_the_levers_are_later_views():
    then = changed(
        NOW,
        {
            "survival": DATED["survival"] | {"life_expectancy": None},
            "births": {"rates": table("rate", 0.2, age=[25, 30])},
        },
    )
    then["survival"]["death_rates"] = table("mx", 0.012, age=AGES)
    views = {
        "survival": {"life_expectancy_path": table("e0", 60, year=[2005])},
        "births": {"tfr_path": table("tfr", 1, year=[2005])},
        "control": {"file": national_counts({2015: flat(5000), 2020: flat(5000)})},
        "what_if": {"migrants": [{"per_year": 100}]},
    }
    scores = assert_backtest_is(changed(then, views), then)
    assert [warning.split()[-1].rstrip(".") for warning in warned(scores, "No years are given")] == [
        "survival.death_rates",
        "births.rates",
    ]


def test_a_migration_path_keeps_its_distance_from_the_base_year():
    def with_path(base_year):
        level, target = {base_year + 5: 1, base_year + 15: 0}, {"year": base_year + 20, "level": 3}
        return changed(NOW, {"migration": {"level": level, "target": target}})

    assert_backtest_is(with_path(2020), with_path(2010))


def test_tables_that_begin_after_the_origin_give_way_to_what_the_counts_show():
    later = {
        "births": {"rates": table("rate", 0.2, year=[2011], age=[25, 30])},
        "migration": {
            "transitions": pd.concat([streams(2015, AB=100), streams(2020, AB=100)]),
            "international": table("net_migrants", 40, year=[2020], sex=SEXES, age=[20]),
        },
    }
    scores = assert_backtest_is(changed(NOW, later), changed(NOW, {"migration": {"international": "residual"}}))
    assert assumed(scores, "before 2011 do not use the table of fertility rates")
    assert assumed(scores, "before 2015 do not use the census table of migration")


def test_the_experts_distributions_are_left_out_of_a_backtests_ranges():
    opinion = {"uncertainty": {"tfr": {"year": 2015, "values": [0.5, 6]}}}
    plain, with_opinion = (
        regionpop.backtest(scenario, models=["pool"], origins=[2010], draws=20) for scenario in (NOW, NOW | opinion)
    )
    assert plain.width.notna().any()
    assert plain.width.equals(with_opinion.width)
