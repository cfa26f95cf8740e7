"""Measures, such as households, as rates times people (docs/households.md)."""

import numpy as np
import pandas as pd
import pytest
from by_hand import assumed, at, closed, flat, ratios, still, table, warned
from numpy.testing import assert_allclose
from world import SEXES

import regionpop
from regionpop.methods.rates_by_age import open_group_shares

TENTH_FROM_20 = table("rate", 0.1, age=[20])
ADULTS = 2 * 14
"""The cells of a region from age 20 up."""
BY_TYPE = table("rate", [[0.1, 0.3], [0.2, 0.1]], category=["alone", "couple"], age=[20, 65])
ALONE, COUPLES = 2 * (9 * 0.1 + 5 * 0.3), 2 * (9 * 0.2 + 5 * 0.1)


def run(scenario=None, name="users", **keys):
    return regionpop.run((scenario or still(1000, 3000)) | {"measures": {name: keys}})


def counted(result, name="users", **options):
    """By year and region."""
    return regionpop.indicators(result, [name], **options)[name].values[0]


def test_a_rate_is_zero_below_its_first_age_and_the_last_is_open():
    result = run(rates=table("rate", [[5, 20], [10, 30]], sex=SEXES, age=[20, 65]), per=100)
    assert_allclose(counted(result), [(9 * 0.15 + 5 * 0.5) * np.array([1000, 3000])] * 4)
    (sentence,) = assumed(result, "users")
    assert sentence.startswith("users: the same rates by age are used for every region")


def test_a_band_of_ages_counts_everyone_in_it():
    result = run(ages=[6, 11], title="Pupils", note="Not enrolment.", unit="children")
    assert_allclose(counted(result)[0], [2 * 6 * 200, 2 * 6 * 600])
    assert regionpop.indicators(result, ["users"]).users.attrs == {"long_name": "Pupils", "units": "children"}
    assert assumed(result, "Pupils") == ["Pupils: Not enrolment."]


def test_between_years_rates_move_in_a_line():
    result = run(rates=table("rate", [[0.1], [0.4]], year=[2015, 2030], age=[20]))
    assert_allclose(counted(result)[:, 0], ADULTS * np.array([200, 300, 400, 400]))


def test_regions_have_their_own_rates_also_in_a_selection_and_a_group_has_their_sum():
    result = run(rates=table("rate", [[0.1], [0.2]], region=["A", "B"], age=[20]))
    assert_allclose(counted(result)[0], [ADULTS * 100, ADULTS * 600])
    assert_allclose(counted(result.sel(region=["B"], year=[2020, 2025])), [[ADULTS * 600]] * 2)
    assert_allclose(counted(result, groups=True)[0], ADULTS * 700)
    assert not assumed(result, "same rates")


def test_a_split_that_dips_below_zero_counts_nobody():
    people = flat(1000)
    people[:, at(10)] = 0
    assert counted(run(closed({2020: people}), ages=[12, 12]))[0] == 0


def test_households_have_their_types_the_old_who_live_alone_and_a_mean_size():
    indicators = regionpop.indicators(run(name="households", rates=BY_TYPE, unit="homes")).sel(year=2025, region="A")
    expected = {
        "households": (1000 * (ALONE + COUPLES), "households", "homes"),
        "households_alone": (1000 * ALONE, "One-person households", "homes"),
        "households_couple": (1000 * COUPLES, "Households of a couple", "homes"),
        "households_alone_65_plus": (3000, "People aged 65 and over living alone", "persons"),
        "household_size": (36 / (ALONE + COUPLES), "Residents per household", "per household"),
    }
    found = {name: values for name, values in indicators.items() if name.startswith("household")}
    assert {name: (pytest.approx(v.item()), v.long_name, v.units) for name, v in found.items()} == expected


def test_other_measures_have_their_categories_and_no_more():
    indicators = regionpop.indicators(run(rates=BY_TYPE, title="Users"))
    titles = {name: values.long_name for name, values in indicators.items() if name.startswith(("user", "household"))}
    assert titles == {"users": "Users", "users_alone": "Users: alone", "users_couple": "Users: couple"}


@pytest.mark.parametrize("name", ["population", "e0_male", "age_20_24", "region"])
def test_a_measure_cannot_take_the_name_of_another_column(name):
    with pytest.raises(regionpop.InputError, match=f"the name '{name}' is taken"):
        run(name=name, ages=[6, 11])


def test_nor_that_of_another_measures_category():
    with pytest.raises(regionpop.InputError, match="the name 'users_alone' is taken"):
        regionpop.run(still(1000, measures={"users": {"rates": BY_TYPE}, "users_alone": {"ages": [6, 11]}}))


@pytest.mark.parametrize(
    ("years", "used", "census", "size"),
    [([2010, 2016, 2021], 2016, 2015, 500), ([2016, 2020], 2020, 2020, 1000), ([2022, 2030], 2022, 2020, 1000)],
    ids=["the latest up to the base year", "the base year itself", "or else the first"],
)
def test_each_region_is_scaled_to_its_observed_total_with_the_nearest_count(years, used, census, size):
    rates = table("rate", [[0.1], [0.3]], year=[2010, 2030], age=[20])
    observed = table("total", np.where(np.equal(years, used), 7000, 1), region=["A"], year=years)
    result = run(
        closed({2015: flat(500), 2020: flat(1000)}, migration={"model": "pool"}), rates=rates, observed=observed
    )
    assert counted(result)[0, 0] == pytest.approx(7000 * 1000 / size * 0.2 / (0.1 + 0.01 * (used - 2010)))
    assert assumed(result, f"the population of {census}, they give each region's actual total for {used}.")
    assert not warned(result, "no actual total")


def test_totals_scale_each_category_or_all_alike():
    by_category = table("total", [500, 700], year=[2020], region=["A"], category=["alone", "couple"])
    apart, together = (
        run(still(1000), rates=BY_TYPE, observed=rows)
        for rows in (by_category, table("total", 1200, year=[2020], region=["A"]))
    )
    assert_allclose([counted(apart, name)[0, 0] for name in ("users_alone", "users_couple")], [500, 700])
    assert counted(together, "users_alone")[0, 0] == pytest.approx(1200 * ALONE / (ALONE + COUPLES))


def test_a_region_without_a_total_keeps_its_factor_and_is_named():
    observed, factors = table("total", 5000, year=[2020], region=["A"]), table("factor", [3, 2], region=["A", "B"])
    result = run(rates=TENTH_FROM_20, observed=observed, factors=factors)
    assert_allclose(counted(result)[0], [5000, ADULTS * 600])
    assert_allclose(counted(result.sel(region=["B"]))[0], ADULTS * 600)
    (warning,) = warned(result)
    assert warning.startswith("users: no actual total is given for B, so the figures there are not scaled")


def test_a_region_in_which_the_rates_find_nobody_is_left_unscaled():
    people = flat(1000)
    people[:, -1] = 0
    observed = table("total", 50, year=[2020], region=["A"])
    assert_allclose(counted(run(closed({2020: people}), rates=table("rate", 0.1, age=[85]), observed=observed))[1], 100)


def test_a_region_has_its_own_factor_or_else_its_parents_or_else_none():
    regions = pd.DataFrame({"region": list("ABC"), "name": list("ABC"), "parent": ["East", "East", "West"]})
    scenario = still(1000, 1000, 1000, population={"regions": regions})
    result = run(scenario, rates=TENTH_FROM_20, factors=table("factor", [2, 3], region=["A", "East"]))
    assert_allclose(counted(result)[0], ADULTS * 100 * np.array([2, 3, 1]))
    (sentence,) = assumed(result, "users")
    assert sentence.startswith("users: the rates by age are multiplied by a correction factor for each region")


@pytest.mark.parametrize(("regions", "factors"), [(["Akita", "Aomori"], [5, 2]), (["02", "05"], [1, 1])])
def test_factors_for_japans_prefectures_serve_only_regions_that_are_in_japan(regions, factors):
    by_prefecture = table("factor", range(1, 48), region=[f"{number:02}" for number in range(1, 48)])
    result = run(still(1000, 1000, regions=regions), rates=TENTH_FROM_20, factors=by_prefecture)
    assert_allclose(counted(result)[0], ADULTS * 100 * np.array(factors))


def test_the_open_group_is_followed_from_the_earliest_count_and_one_split_serves_all_regions():
    by_year = {2000: flat(9, 9), 2010: flat(300, 500), 2015: flat(1500, 2000), 2020: flat(1000, 3000)}
    scenario = closed(by_year, survival={"file": ratios(0.99, 0.6)}, migration={"model": "auto"})
    result = run(scenario, rates=table("rate", 1, age=[90]))
    projected = result.population.values[0]
    nation = np.array([by_year[2010].sum(axis=-1), by_year[2015].sum(axis=-1), *projected.sum(axis=1)])
    over_90 = 1 - open_group_shares(nation, result.age.values.tolist())[2:, :, 0]
    assert_allclose(counted(result), (projected[..., -1] * over_90[:, None]).sum(axis=-1), rtol=1e-6)


def test_compared_scenarios_each_keep_their_own_rates():
    scenarios = [still(1000, measures={"users": {"rates": TENTH_FROM_20.assign(rate=rate)}}) for rate in (0.1, 0.2)]
    users = regionpop.indicators(regionpop.compare(*scenarios), ["users"]).users
    assert_allclose(users.sel(year=2030).values.ravel(), [ADULTS * 100, ADULTS * 200])


@pytest.mark.parametrize("others", [{}, {"pupils": {"ages": [5, 9]}}])
def test_a_measure_that_not_all_compared_scenarios_have_is_blank_for_the_others(others):
    result = regionpop.compare(still(1000, measures={"users": {"ages": [5, 9]}}), still(1000, measures=others))
    with_it, without = regionpop.indicators(result).users.values
    assert_allclose(with_it, 2 * 1000)
    assert np.isnan(without).all()


def test_a_region_that_lacks_the_total_of_one_category_is_named_too():
    observed = table("total", 500, year=[2020], region=["A"], category=["alone"])
    result = run(still(1000), rates=BY_TYPE, observed=observed)
    assert counted(result)[0, 0] == pytest.approx(500 + 1000 * COUPLES)
    assert warned(result, "no actual total is given for A, so")
