"""Where levers on the TFR or on life expectancy name the same region."""

import pytest
from by_hand import assumed, ratios, still, table, warned
from numpy.testing import assert_allclose
from world import write_scenario

import regionpop

THREE = still(1000, 1000, 1000, births={"rates": table("rate", 0.2, age=[25, 30])}, survival={"file": ratios(0.99)})


def realised(result, name):
    return regionpop.indicators(result, [name])[name].values[0, 1]


@pytest.mark.parametrize(("kind", "name", "low", "high"), [("tfr", "tfr", 1.2, 2.0), ("life_expectancy", "e0", 76, 84)])
def test_the_narrowest_lever_holds_and_those_that_tie_are_averaged(kind, name, low, high):
    nested = regionpop.run(THREE | {"what_if": {kind: [{"path": low, "regions": "C"}, {"path": high}]}})
    assert_allclose(realised(nested, name), [high, high, low], rtol=1e-4)
    assert assumed(nested, "the most specific one is used")
    levers = [{"path": low, "regions": ["A", "B"]}, {"path": high, "regions": ["B", "C"]}]
    tied = regionpop.run(THREE | {"what_if": {kind: levers}})
    assert_allclose(realised(tied, name), [low, (low + high) / 2, high], rtol=1e-4)
    assert warned(tied, "is given their mean")


def test_a_lever_replaces_an_inherited_one_on_the_same_regions_and_so_does_solving(tmp_path):
    parent = write_scenario(THREE | {"what_if": {"tfr": [{"path": 1.0}, {"path": 3.0, "regions": ["C"]}]}}, tmp_path)
    result = regionpop.run({"extends": parent, "what_if": {"tfr": [{"path": 2.0}]}})
    assert_allclose(realised(result, "tfr"), [2, 2, 3], rtol=1e-4)
    solution = regionpop.solve(parent, region="C", indicator="tfr", year=2025, value=1.5, lever="tfr")
    assert solution.setting == pytest.approx(1.5, rel=1e-3)
