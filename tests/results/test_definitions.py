"""Each indicator of docs/indicators.md, on populations small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest
from by_hand import (
    AGES,
    FEMALE,
    MALE,
    at,
    cells,
    closed,
    flat,
    life_expectancy,
    moving,
    national_counts,
    ratios,
    still,
    streams,
    table,
)
from numpy.testing import assert_allclose
from world import SEXES

import regionpop
from regionpop.language import Language
from regionpop.results.definitions import find_indicators
from regionpop.results.events import Event

BY_RATES = {"rates": table("rate", 0.2, age=[25, 30]), "sex_ratio": 1}


def values(result, name, **options):
    """By year and region."""
    return regionpop.indicators(result, [name], **options)[name].values[0]


def in_base_year(people, name, ages=AGES):
    return values(regionpop.run(closed({2020: people}, ages, end_year=2020 + ages[1])), name)[0]


@pytest.fixture(scope="module")
def rising():
    """The age groups have 10, 20, ... 180 men, and twice as many women: 5,130 in all."""
    people = np.outer([10, 20], range(1, 19))[..., None].astype(float)
    return regionpop.run(
        closed({2020: people}, migration={"international": table("net_migrants", 25, sex=SEXES, age=[50])})
    )


@pytest.mark.parametrize(
    ("name", "year", "expected", "unit", "no_change", "decimals"),
    [
        ("population", 2020, 5130, "persons", None, 0),
        ("age_0_14", 2020, 180, "persons", None, 0),
        ("age_15_64", 2020, 2550, "persons", None, 0),
        ("age_65_plus", 2020, 2400, "persons", None, 0),
        ("share_75_plus", 2020, 100 * 1530 / 5130, "%", None, 1),
        ("women_20_39", 2020, 520, "persons", None, 0),
        ("men_20_24", 2020, 50, "persons", None, 0),
        ("men_85_plus", 2020, 180, "persons", None, 0),
        ("child_dependency", 2020, 100 * 180 / 2550, "per 100", None, 1),
        ("old_age_dependency", 2020, 100 * 2400 / 2550, "per 100", None, 1),
        ("dependency", 2020, 100 * 2580 / 2550, "per 100", None, 1),
        ("ageing_index", 2020, 100 * 2400 / 180, "per 100", None, 1),
        ("median_age", 2020, 60 + 5 * (2565 - 2340) / 390, "years", None, 1),
        # The period has 30 x 30/35 births, 525 deaths in the open group, and 50 arrivals.
        ("natural_change", 2025, 180 / 7 - 525, "persons", 0, 0),
        ("social_change", 2025, 50, "persons", 0, 0),
        ("change", 2025, 100 * (180 / 7 - 475) / 5130, "%", 0, 1),
        ("index", 2025, 100 + 100 * (180 / 7 - 475) / 5130, "base year = 100", 100, 1),
        ("women_20_39_change", 2025, 100 * (440 / 520 - 1), "%", 0, 1),
        ("natural_change_rate", 2025, 200 * (180 / 7 - 525) / (5130 + (180 / 7 - 475) / 2), "per 1,000 a year", 0, 1),
        ("social_change_rate", 2025, 200 * 50 / (5130 + (180 / 7 - 475) / 2), "per 1,000 a year", 0, 1),
        ("e0", 2025, 90, "years", None, 1),
        ("peak_year", 2035, 2020, "year", None, 0),
    ],
)
def test_an_indicator_has_its_value_its_unit_and_its_scale(rising, name, year, expected, unit, no_change, decimals):
    found = regionpop.indicators(rising, [name])[name]
    assert (found.sel(year=year).item(), found.units) == (pytest.approx(expected), unit)
    (indicator,) = find_indicators([name], AGES)
    assert (indicator.no_change, indicator.decimals) == (no_change, decimals)


def test_the_indicators_of_a_period_are_those_without_a_value_in_the_base_year(rising):
    names = [*regionpop.indicators(rising), "e0_male", "share_above_decile_5"]
    missing = [name for name, found in regionpop.indicators(rising, names).items() if found.sel(year=2020).isnull()]
    changes = ["natural_change", "social_change", "natural_change_rate", "social_change_rate"]
    assert missing == [*changes, "tfr", "e0", "e0_male", "share_above_decile_5"]
    assert missing == [indicator.name for indicator in find_indicators(names, AGES) if indicator.of_period]


def test_the_tfr_is_shown_to_two_decimals():
    assert find_indicators(["tfr"], AGES)[0].decimals == 2


def test_social_change_leaves_out_raking():
    control = {"file": national_counts({2025: flat(4400)})}
    result = regionpop.run(moving(1000, 3000, flows=streams(AB=100, BA=30), control=control, end_year=2025))
    assert_allclose(values(result, "social_change")[1], [-70 * 34, 70 * 34])


@pytest.mark.parametrize(
    ("open_age", "mean_age"),
    [
        (65, 75.26),
        (70, 78.43),
        (75, 81.87),
        (80, 85.57),
        (85, 89.43),
        (90, 93.24),
        (95, 97.35),
        (100, 101.9),
        (60, 70.26),
    ],
)
def test_a_group_counts_at_its_middle_and_the_open_group_at_its_mean_age_in_2005(open_age, mean_age):
    ages = list(range(0, open_age + 1, 5))
    people = flat(0, ages=ages)
    people[MALE, at(20)], people[FEMALE, -1] = 100, 300
    assert in_base_year(people, "mean_age", ages) == pytest.approx((22.5 + 3 * mean_age) / 4)


@pytest.mark.parametrize(
    ("by_age", "median"),
    [({0: 100}, 2.5), ({10: 100, 60: 100}, 15), ({80: 100, 85: 100}, 85), ({80: 100, 85: 101}, np.nan), ({}, np.nan)],
)
def test_the_median_age_is_linear_within_its_group_and_missing_in_the_open_one(by_age, median):
    people = flat(0, 1000)
    for age, persons in by_age.items():
        people[:, at(age), 0] = persons
    assert_allclose(in_base_year(people, "median_age"), [median, 45])


def test_the_peak_year_is_the_first_with_the_largest_population():
    arrivals = table(
        "net_migrants",
        np.reshape([50, 50, -50], (3, 1, 1, 1)) * [1, 0],
        year=[2025, 2030, 2035],
        sex=SEXES,
        age=[50],
        region=["A", "B"],
    )
    result = regionpop.run(still(1024, 2048, migration={"international": arrivals}))
    assert values(result, "peak_year").tolist() == [[2030, 2020]] * 4


def test_ages_that_are_empty_everywhere_do_not_seem_to_live_for_ever():
    people, given = flat(1000), [0.99] * 15 + [0.5, 0.4, 0.3]
    people[:, at(75) :] = 0
    result = regionpop.run(closed({2020: people}, survival={"file": table("ratio", given, age=AGES)}, births=BY_RATES))
    assert_allclose(values(result, "e0")[1], life_expectancy([0.99] * 15 + [0.5] * 3))
    assert_allclose(values(result, "e0")[3], life_expectancy(given))


def test_life_expectancy_is_by_sex_and_their_mean():
    men, women = [0.97] * 17 + [0.4], [0.99] * 17 + [0.6]
    survival = {"file": table("ratio", [men, women], sex=SEXES, age=AGES)}
    result = regionpop.run(still(1000, survival=survival, births=BY_RATES))
    expected = {"e0_male": life_expectancy(men), "e0_female": life_expectancy(women)}
    for name, years in (expected | {"e0": np.mean(list(expected.values()))}).items():
        assert_allclose(values(result, name)[1:], years)


def test_an_open_group_that_never_dies_lives_a_thousand_periods_and_not_for_ever():
    assert_allclose(values(regionpop.run(still(1000, survival={"file": ratios(1, 1)})), "e0")[1:], 5 * (17 + 1000))


def test_an_empty_cohort_has_the_survival_of_all_regions_and_an_empty_region_no_life_expectancy():
    people = flat(1000, 3000, 500, 0)
    people[:, at(30), 2] = 0
    survival = table("ratio", np.outer([1] * 17 + [0.5], [0.9, 0.98, 0.99, 1]), age=AGES, region=list("ABCD"))
    result = regionpop.run(closed({2020: people}, survival={"file": survival}, births=BY_RATES))
    borrowed = [0.99] * 7 + [0.96] + [0.99] * 9 + [0.495]
    assert_allclose(values(result, "e0")[1, 2:], [life_expectancy(borrowed), np.nan])


def test_under_a_child_woman_ratio_life_expectancy_and_the_tfr_allow_for_the_deaths_of_the_newborn():
    rates = table("mx", [[[0.02], [0.04]], [[0.03], [0.06]]], year=[2020, 2035], sex=SEXES, age=range(101))
    by_ratio, by_rates = (
        regionpop.run(still(1000, survival={"file": None, "death_rates": rates}, births=births))
        for births in ({}, BY_RATES)
    )
    assert_allclose(values(by_ratio, "e0_male"), values(by_rates, "e0_male"))
    newborn_alive = (1 - cells(by_rates, "deaths")[:, 0] / cells(by_rates, "births")[:, 0]).mean()
    women = (1000 + cells(by_ratio, "end")[FEMALE, at(30)]) / 2
    assert_allclose(values(by_ratio, "tfr")[1], cells(by_ratio, "births").sum() / newborn_alive / women, rtol=1e-4)


def test_the_newborn_of_all_regions_survive_as_those_of_their_mothers_regions_together():
    rates = table("mx", [[0.01], [0.05]], region=["A", "B"], age=range(101))
    survival = {"file": None, "death_rates": rates}
    by_ratio, by_rates = (regionpop.run(still(1000, 3000, survival=survival, births=b)) for b in ({}, BY_RATES))
    newborn_alive = 1 - cells(by_rates, "deaths")[MALE, 0] / cells(by_rates, "births")[MALE, 0]
    expected = values(by_rates, "e0")[1] * np.average(newborn_alive, weights=[1, 3]) / newborn_alive
    assert_allclose(values(by_ratio, "e0")[1], expected)


def test_the_tfr_is_that_of_each_periods_own_rates_whatever_the_ages_of_the_women():
    people = np.random.default_rng(0).uniform(500, 1500, (2, 18, 2))
    rates = table("rate", [[0.3, 0.1], [0.1, 0.1]], year=[2020, 2030], age=[25, 30])
    result = regionpop.run(closed({2020: people}, births={"rates": rates}, end_year=2045))
    assert_allclose(values(result, "tfr")[1:].T, [[1.75, 1.25, 1, 1, 1]] * 2)


def test_the_tfr_takes_in_any_raking_of_the_newborn():
    control = flat(1000)
    control[:, 0] = 700
    scenario = still(1000, births=BY_RATES, control={"file": national_counts({2025: control})}, end_year=2025)
    assert values(regionpop.run(scenario), "tfr")[1] == pytest.approx(1.4)


@pytest.mark.parametrize("decile", [1, 5, 9])
def test_a_stationary_population_has_its_tenths_above_each_decile_of_the_years_lived(decile):
    result = regionpop.run(still(1000))
    assert_allclose(values(result, f"share_above_decile_{decile}")[1:], 100 - 10 * decile)


def test_the_share_above_a_decile_is_of_the_people_there_are(rising):
    # Half of a life of 90 years is lived by 45.
    assert_allclose(values(rising, "share_above_decile_5")[1], values(rising, "share_45_plus")[1])
    assert regionpop.indicators(rising, "share_above_decile_5").share_above_decile_5.long_name.startswith(
        "Share above decile 5"
    )


def test_a_band_may_be_one_single_age():
    ages = list(range(50))
    assert in_base_year(np.arange(100.0).reshape(2, 50, 1), "women_20_20", ages) == 70


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("age_20_22", "age_20_22 would cut an age group at 23"),
        ("age_22_27", "would cut an age group at 22. Name a band of whole age groups, which begin at 0, 5, ... 85"),
        ("age_90_plus", "would cut an age group at 90"),
        ("age_30_24", "there is no indicator"),
        ("share_20_24_change", "there is no indicator"),
        ("share_above_decile_0", "there is no indicator"),
        ("populaton", "The nearest is 'population'"),
        ("households", r"Add it under \[measures\]"),
    ],
)
def test_a_name_that_will_not_do(rising, name, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.indicators(rising, [name])


def test_indicators_whose_ages_would_cut_the_open_group_are_left_out():
    names = set(regionpop.indicators(regionpop.run(still(1000, ages=AGES[: at(60) + 1]))))
    assert {"age_0_14", "women_20_39"} <= names
    assert not names & {"age_15_64", "share_65_plus", "dependency", "ageing_index"}


@pytest.fixture(scope="module")
def grouped():
    groups = pd.DataFrame({"group": ["North", "North", "South"], "region": ["A", "B", "C"]})
    flows = streams(AB=100, AC=50)
    return regionpop.run(moving(1000, 2000, 4000, flows=flows, population={"groups": groups}))


def test_a_groups_indicator_comes_from_its_summed_counts(grouped):
    found = regionpop.indicators(grouped, ["age_40_44_change"], groups=True).age_40_44_change.sel(year=2025)
    assert found.squeeze().to_series().to_dict() == pytest.approx({"total": 0, "North": -5 / 3, "South": 1.25})
    assert_allclose(values(grouped, "age_40_44", groups={"Ends": ["A", "South"], "Middle": "B"})[1], [9800, 4200])


def test_a_selection_keeps_only_the_groups_that_it_has_whole(grouped):
    found = regionpop.indicators(grouped.sel(model="rogers", region=["A", "C"]), ["population"], groups=True)
    assert found.population.sel(year=2020).squeeze().to_series().to_dict() == {"total": 180_000, "South": 144_000}
    assert regionpop.indicators(grouped.sel(region=["A", "B"]), groups=True).region.values.tolist() == [
        "total",
        "North",
    ]


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ({"year": [2020]}, "lacks a sex, an age or a year"),
        ({"year": [2025, 2030]}, "lacks a sex, an age or a year"),
        ({"year": [2020, 2030]}, "lacks a sex, an age or a year"),
        ({"year": [2020, 2025, 2035]}, "lacks a sex, an age or a year"),
        ({"age": AGES[1:]}, "lacks a sex, an age or a year"),
        ({"age": AGES[:-1]}, "lacks a sex, an age or a year"),
        ({"sex": SEXES[:1]}, "lacks a sex, an age or a year"),
        ({"year": 2020}, "lacks a dimension"),
        ({"region": []}, "lacks a dimension"),
        ({"model": []}, "lacks a dimension"),
    ],
)
def test_a_selection_of_anything_but_models_regions_and_first_years_is_refused(grouped, selection, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.indicators(grouped.sel(selection))


def test_what_is_not_a_whole_projection_or_names_no_group_is_refused(grouped):
    for part in (grouped.population, grouped.drop_vars("deaths")):
        with pytest.raises(regionpop.InputError, match="not a whole projection"):
            regionpop.indicators(part)
    with pytest.raises(regionpop.InputError, match="it is empty"):
        regionpop.indicators(grouped, groups={})


@pytest.mark.parametrize(
    ("text", "written", "label"),
    [
        (" index ＜ 80.50 ", "index<80.5", "Chance that the population is below 80.5% of the base year's"),
        ("index>100", "index>100", "Chance of over 100: Population index (base year = 100)"),
        ("natural_change<-12000", "natural_change<-12000", "Chance of under -12,000: Natural change (persons)"),
    ],
)
def test_an_event_is_an_indicator_a_side_and_a_number(text, written, label):
    event = Event.parse(text, AGES)
    assert (str(event), event.label(Language("en"))) == (written, label)


def test_an_event_is_strict_and_its_chance_by_then_keeps_what_once_happened():
    arrivals = table("net_migrants", np.reshape([-50, 100, 0], (3, 1, 1)), year=[2025, 2030, 2035], sex=SEXES, age=[50])
    scenario = still(1024, migration={"international": arrivals}, uncertainty={"spread": 0})
    chances = regionpop.simulate(scenario, draws=2, indicators=[], events=["index<100", "index>100"])["probabilities"]
    by_event = chances.groupby("event")[["probability", "by_then"]].agg(list)
    assert by_event.loc["index<100"].tolist() == [[0, 1, 0, 0], [0, 1, 1, 1]]
    assert by_event.loc["index>100"].tolist() == [[0, 0, 1, 1], [0, 0, 1, 1]]


def test_the_median_age_of_a_lone_place_with_less_than_two_people():
    people = flat(0)
    people[:, at(50)] = 0.25
    assert in_base_year(people, "median_age") == pytest.approx(52.5)


def test_a_simulation_has_the_documented_quantiles_and_events():
    tables = regionpop.simulate(still(1000), draws=2, indicators=[])
    assert tables["quantiles"]["quantile"].unique().tolist() == [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975]
    assert tables["probabilities"].event.unique().tolist() == ["index<100", "index<80", "index<50"]
