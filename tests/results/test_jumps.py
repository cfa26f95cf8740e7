"""The audit's warning that a projection does not join the counted events."""

import numpy as np
import pytest
from office import Office
from world import changed

import regionpop
from regionpop.results.audit.jumps import Start, jump
from regionpop.results.join import joins_of

SCENARIO = Office(seed=2).scenario(5)


@pytest.mark.parametrize(
    ("projected", "step", "is_migration", "is_found"),
    [
        (10_000 * 1.055 + 130, 1, False, False),
        (10_000 * 1.055 + 145, 1, False, True),
        (9000 - 1150 - 130, 5, False, False),
        (9000 - 1150 - 140, 5, False, True),
        (10_000 + 5000 + 265, 5, True, False),
        (10_000 + 5000 + 272, 5, True, True),
    ],
)
def test_a_jump_lies_beyond_the_latest_years_by_a_leeway_and_chance(projected, step, is_migration, is_found):
    counted = dict(enumerate(np.array([[50_000.0], [9000], [10_000], [9500], [9500], [9500]])))
    start = Start.of(counted, np.array([projected]), np.array([1e6]))
    assert (jump(start, step, is_migration=is_migration) is not None) == is_found


@pytest.mark.parametrize(
    ("levers", "kinds"),
    [
        ({}, []),
        ({"tfr": {"path": 2.3}}, ["Births"]),
        ({"life_expectancy": {"path": 70}}, ["Deaths"]),
        ({"migrants": {"per_year": 1500}}, ["Net migration", "Net from abroad"]),
    ],
)
def test_only_the_component_that_jumps_is_warned_of(levers, kinds):
    warnings = regionpop.run(changed(SCENARIO, {"what_if": levers})).warnings
    assert [warning.split(":")[0] for warning in warnings if "does not join" in warning] == kinds


def test_the_charts_run_from_the_counted_years_into_the_middles_of_the_periods(tmp_path):
    result = regionpop.run(SCENARIO)
    births, counted = joins_of(result)["births"], SCENARIO["births"]["counts"].groupby("year").births.sum()
    np.testing.assert_allclose(births.observed[3], counted)
    assert births.years.tolist() == [2027, 2032]
    np.testing.assert_allclose(births.projected[0, :, 3] * 5, result.births.sum(["model", "region", "sex", "age"])[1:])
    charts = {file.stem for file in regionpop.save(result, tmp_path) if file.parent.name == "charts"}
    assert charts == {"births", "deaths", "migration", "abroad"}
    assert charts <= {file.stem for file in regionpop.brief(result, tmp_path / "briefing", region="Hills")}
