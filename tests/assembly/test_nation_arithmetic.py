"""A national scenario of docs/national.md, on a flat population with one death rate at all ages."""

from math import exp

import numpy as np
import pandas as pd
import pytest
from by_hand import AGES, assumed, counts, flat, life_expectancy, table, warned
from numpy.testing import assert_allclose
from world import SEXES, changed

import regionpop

SINGLE = list(range(101))
PEOPLE = counts({2020: flat(1000, ages=SINGLE)}, SINGLE).drop(columns="region")
SURVIVING, NEWBORN_SURVIVING = exp(-0.02), (1 - exp(-0.02)) / 0.02
WOMEN = 1000 * (1 + SURVIVING) / 2
NATION = {
    "base_year": 2020,
    "end_year": 2022,
    "population": {"file": PEOPLE},
    "mortality": {"death_rates": table("mx", 0.02, age=SINGLE)},
    "fertility": {"rates": table("rate", 0.15, age=range(25, 35))},
}
WITH_FOREIGNERS = {
    "file": pd.concat([PEOPLE.assign(nationality="national"), PEOPLE.assign(nationality="foreign", population=100)])
}


def national(**keys):
    return regionpop.national(changed(NATION, keys))


def people(tables, year=2021, variant="medium", nationality=None):
    """By sex and age."""
    rows = tables["nationalities"].query(f"nationality == '{nationality}'") if nationality else tables["control"]
    return rows[(rows.year == year) & (rows.variant == variant)].population.to_numpy().reshape(2, -1)


def arrivals(year=2021, **migration):
    return people(national(migration=migration), year) - people(national(), year)


@pytest.mark.parametrize(("keys", "sex_ratio"), [({}, 1.05), ({"sex_ratio": 1.2}, 1.2)])
def test_one_year_of_births_and_deaths(keys, sex_ratio):
    tables = national(fertility=keys)
    born = 1.5 * WOMEN * np.array([sex_ratio, 1]) / (1 + sex_ratio)
    assert_allclose(people(tables)[:, 0], born * NEWBORN_SURVIVING, rtol=1e-2)
    assert people(tables)[0, 0] / people(tables)[1, 0] == pytest.approx(sex_ratio)
    assert_allclose(people(tables)[:, 2:], [[1000 * SURVIVING] * 98 + [2000 * SURVIVING]] * 2, rtol=1e-4)
    assert tables["components"].births[0] == pytest.approx(born.sum(), rel=1e-4)
    assert tables["components"].year.tolist() == [2021, 2022]
    assert not warned(tables) + assumed(tables)


def test_regions_are_summed_and_other_years_passed_over():
    regions = counts({2015: flat(7, 7, ages=SINGLE), 2020: flat(400, 600, ages=SINGLE)}, SINGLE)
    assert_allclose(people(national(population={"file": regions}), 2020), 1000)


def test_age_groups_are_split_up_to_100_and_the_run_says_so():
    tables = national(population={"file": counts({2020: flat(5000)})})
    assert_allclose(np.add.reduceat(people(tables, 2020), AGES, axis=1), 5000)
    assert tables["control"].age.max() == 100
    assert warned(tables, "single ages are estimates")


def test_single_ages_beyond_100_are_kept():
    ages = list(range(106))
    tables = national(population={"file": counts({2020: flat(1000, ages=ages)}, ages)})
    assert_allclose(people(tables, 2020), np.full((2, 106), 1000))


def test_arrivals_peak_in_the_early_twenties_by_default():
    middles = np.array(SINGLE) + 0.5
    pattern = 0.01 * np.exp(-0.1 * middles) + np.exp(-0.3 * (middles - 20.5) - np.exp(-0.5 * (middles - 20.5)))
    assert_allclose(arrivals(net_per_year=200)[:, 1:], [100 * pattern[1:] / pattern.sum()] * 2, atol=1e-9)


def test_a_share_of_arrivals_is_spread_over_the_ages_up_to_the_next_one_given():
    shares = table("share", [[0.2, 0.05, 0], [0.1, 0.15, 0]], sex=SEXES, age=[50, 52, 57])
    expected = np.zeros((2, 101))
    expected[:, 50:52], expected[:, 52:57] = [[20], [10]], [[2], [6]]
    assert_allclose(arrivals(net_per_year={2020: 0, 2022: 200}, ages=shares), expected, atol=1e-9)


def test_a_rate_of_migration_holds_from_its_age_up_to_the_next_and_moves_with_the_year():
    rates = table("rate", [[0, 0], [-0.04, 0.02]], year=[2020, 2022], age=[50, 60])
    assert_allclose(arrivals(rates=rates)[0], [0] * 50 + [-20] * 10 + [10] * 40 + [20], atol=1e-9)


def test_emigration_that_would_empty_a_cell_is_cut_with_a_warning():
    tables = national(migration={"net_per_year": -2000, "ages": table("share", [1, 0], age=[50, 51])})
    assert_allclose(people(tables)[:, 50], 0, atol=1e-9)
    (warning,) = warned(tables)
    assert warning.startswith("In the variant medium, the assumed emigration exceeds the population")


def test_the_spread_of_life_expectancy_grows_in_a_line_to_the_end():
    tables = national(mortality={"spread": 3})

    def e0(variant, year):
        before, after = (people(tables, one, variant)[0] for one in (year - 1, year))
        born = tables["components"].set_index(["variant", "year"]).births[variant, year] * 1.05 / 2.05
        return life_expectancy(after / [born, *before[:-2], before[-2:].sum()], step=1)

    for variant, years in (("medium-high-mortality", -3), ("medium-low-mortality", 3)):
        assert_allclose([e0(variant, year) - e0("medium", year) for year in (2021, 2022)], [years / 2, years])


def test_each_variant_follows_its_own_paths():
    tfr = table("tfr", [[1.5], [2.0], [1.0]], variant=["medium", "high", "low"], year=[2020])
    e0 = table("e0", [[50], [40]], variant=["medium", "high"], year=[2020])
    tables = national(fertility={"tfr_path": tfr}, mortality={"life_expectancy_path": e0})
    births = tables["components"].query("year == 2021").set_index("variant").births
    expected = {
        f"{fertility}{mortality}": level * 1000 * (1 + exp(-1 / years)) / 2
        for mortality, years in (("", 50), ("-high-mortality", 40))
        for fertility, level in (("medium", 1.5), ("high", 2), ("low", 1))
    }
    assert births.to_dict() == pytest.approx(expected, rel=1e-4)


def test_calibrating_gives_the_children_under_five_from_the_women_when_they_were_younger():
    base = flat(1000, ages=SINGLE)
    base[1, :, 0] = 500 + 10 * np.arange(101)
    rates = table("rate", [[0.05], [0.15]], year=[2015, 2020], age=range(25, 35))
    born = sum(
        (0.14 - 0.02 * back) * base[1, age + back, 0] for back in range(5) for age in range(25, 35)
    )  # each year has the rates of its middle
    keys = {"population": {"file": counts({2020: base}, SINGLE)}, "fertility": {"rates": rates}}
    plain, fitted = national(**keys), national(**changed(keys, {"fertility": {"calibrate": True}}))
    factor = fitted["components"].births[0] / plain["components"].births[0]
    surviving = people(plain)[:, 0].sum() / plain["components"].births[0]
    assert factor == pytest.approx(base[:, :5].sum() / (born * surviving))
    (sentence,) = assumed(fitted, f"multiplied by {factor:.3f}")
    assert sentence.endswith("young children counted in 2020.")


def test_arrivals_are_foreigners_and_rates_of_migration_are_those_of_nationals():
    migration = {
        "net_per_year": 20,
        "ages": table("share", [1, 0], age=[50, 51]),
        "rates": table("rate", -0.1, age=[60]),
    }
    tables = national(population=WITH_FOREIGNERS, foreigners={}, migration=migration)
    assert_allclose(
        people(tables, nationality="national")[0, [50, 70]], 1000 * SURVIVING + np.array([0, -100]), rtol=1e-4
    )
    assert_allclose(people(tables, nationality="foreign")[0, [50, 70]], 100 * SURVIVING + np.array([10, 0]), rtol=1e-4)


def test_foreigners_naturalise_and_some_of_their_children_are_nationals():
    foreigners = {
        "fertility_rates": table("rate", 0.3, age=range(25, 35)),
        "naturalisation": table("rate", [0.2, 0, 0.1], age=[0, 1, 50]),
        "national_children": 0.25,
    }
    tables = national(population=WITH_FOREIGNERS, foreigners=foreigners)
    assert_allclose(people(tables, nationality="foreign")[0, [40, 60]], 100 * SURVIVING - np.array([0, 10]), rtol=1e-4)
    assert_allclose(people(tables, nationality="national")[0, 60], 1000 * SURVIVING + 10, rtol=1e-4)
    births = tables["components"].query("year == 2021").set_index("nationality").births
    assert births.to_dict() == pytest.approx({"national": 1.5 * WOMEN, "foreign": 0.3 * WOMEN}, rel=1e-4)
    surviving = people(tables)[:, 0].sum() / births.sum()
    assert people(tables, nationality="foreign")[:, 0].sum() == pytest.approx(
        births["foreign"] * surviving * 0.8 * 0.75
    )


VARIED = table("mx", 0.02, variant=["medium", "high"], age=SINGLE)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"end_year": 2020}, "2020 is not 1 to 300 years after"),
        ({"end_year": 2321}, "2321 is not 1 to 300 years after"),
        ({"base_year": 2019}, "the base year 2019 is not in the data"),
        ({"foreigners": {}}, "go together"),
        ({"population": {"file": PEOPLE.assign(nationality="national")}, "foreigners": {}}, "no row for 'foreign'"),
        ({"population": {"file": PEOPLE.assign(nationality="other")}, "foreigners": {}}, "is not a nationality"),
        (
            {"population": {"file": WITH_FOREIGNERS["file"].query("population > 100 or age < 90")}, "foreigners": {}},
            "the nationalities have different age groups",
        ),
        ({"mortality": {"death_rates": VARIED, "spread": 1}}, "the tables already have high and low variants"),
        (
            {"mortality": {"death_rates": VARIED, "life_expectancy_path": table("e0", 80, year=[2020])}},
            "the table of rates has variants of its own",
        ),
        ({"migration": {"ages": table("share", 0, age=[20])}}, "do not add up to more than zero"),
        ({"migration": {"ages": table("share", 1, year=[2020], age=[20])}}, "cannot vary by year"),
        ({"migration": {"rates": table("rate", 1.01, age=[20])}}, "column rate"),
        ({"migration": {"rates": table("rate", -1.01, age=[20])}}, "column rate"),
        (
            {"population": WITH_FOREIGNERS, "foreigners": {"naturalisation": table("rate", 1.01, age=[20])}},
            "column rate",
        ),
        (
            {"population": WITH_FOREIGNERS, "foreigners": {"naturalisation": table("rate", -0.01, age=[20])}},
            "column rate",
        ),
    ],
)
def test_a_national_scenario_that_will_not_do(keys, message):
    with pytest.raises(regionpop.InputError, match=message):
        national(**keys)


def test_a_single_year_may_be_projected():
    assert national(end_year=2021)["control"].year.unique().tolist() == [2020, 2021]
