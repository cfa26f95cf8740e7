"""Death rates that stop short, a life expectancy without rates, and life expectancy that regions only share."""

import numpy as np
import pytest
from by_hand import assumed, bare, closed, flat, life_expectancy, surviving, table
from numpy.testing import assert_allclose
from world import SEXES

import regionpop
from regionpop.methods import life_table

SINGLE = np.arange(111)
GOMPERTZ = np.exp(0.1 * (SINGLE + 0.5) - 11)


@pytest.mark.parametrize("is_closed", [True, False], ids=["closed at 85", "cut off at 85"])
def test_rates_that_follow_gompertzs_law_are_extended_along_it(is_closed):
    short = GOMPERTZ[:86].copy()
    if is_closed:
        short[-1] = 1 / life_table.life_expectancy(GOMPERTZ[85:], tuple(SINGLE[85:]))
    rates, ages = life_table.open_group_by_age(short, tuple(range(86)))
    assert ages == tuple(SINGLE)
    assert_allclose(rates, GOMPERTZ, rtol=1e-6)


def test_an_abridged_table_keeps_its_life_expectancy_when_extended():
    ages = (0, 1, *range(5, 86, 5))
    short = np.array([*GOMPERTZ[np.add(ages[:-1], 2)], 0.2])
    rates, longer = life_table.open_group_by_age(short, ages)
    assert life_table.life_expectancy(rates, longer) == pytest.approx(life_table.life_expectancy(short, ages))
    assert (np.diff(rates[-27:]) > 0).all()


def test_a_known_life_expectancy_sets_the_model_life_table_even_from_a_single_count():
    e0 = table("e0", [[62, 79], [66, 86]], sex=SEXES, region=["A", "B"])
    keys = {"survival": {"file": None, "life_expectancy": e0}, "births": {"rates": table("rate", 0.2, age=[25, 30])}}
    result = regionpop.run(closed({2020: flat(1000, 1000)}, **keys))
    assert_allclose(np.apply_along_axis(life_expectancy, 1, surviving(result)), [[62, 79], [66, 86]], atol=0.01)
    assert assumed(result, "set to the life expectancy given")
    assert not assumed(result, "not measured")
    assert regionpop.indicators(result, ["e0"]).e0.long_name == "Life expectancy"


@pytest.mark.parametrize("survival", [{}, {"life_expectancy": table("e0", [80, 86], sex=SEXES)}])
def test_regions_that_share_a_life_expectancy_do_not_look_measured(survival):
    people = flat(1000, 3000) * np.linspace(1, 0.3, 18)[:, None]
    result = regionpop.run(bare({2015: people, 2020: people}, survival=survival))
    assert assumed(result, "was not measured there")
    assert regionpop.indicators(result, ["e0"]).e0.long_name == "Life expectancy, assumed and not measured by region"


def test_a_file_of_one_figure_sets_the_life_expectancy_of_all(tmp_path):
    (tmp_path / "e0.csv").write_text("e0\n82.5\n", encoding="utf-8")
    result = regionpop.run(closed({2020: flat(1000)}, survival={"file": None, "life_expectancy": tmp_path / "e0.csv"}))
    assert regionpop.indicators(result, ["e0"]).e0[0, 1].item() == pytest.approx(82.5, abs=0.01)
