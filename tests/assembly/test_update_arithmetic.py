"""How later counts correct a projection, worked out from docs/method.md."""

from datetime import date
from math import expm1, log

import numpy as np
import pytest
from by_hand import (
    AGES,
    FEMALE,
    MALE,
    assumed,
    at,
    bare,
    cells,
    closed,
    counts,
    flat,
    national_counts,
    net_at_home,
    ratios,
    rogers_castro,
    still,
    survived,
    table,
    warned,
)
from numpy.testing import assert_allclose
from scipy.integrate import quad
from world import changed

import regionpop

CENSUS_DAY = "2020-07-01"
MILLION = 1e6


def totals(by_date, regions=None):
    regions = regions or "ABC"[: len(next(iter(by_date.values())))]
    return table("population", list(by_date.values()), date=list(by_date), region=list(regions))


def growing(*yearly, until="2024-07-01", since=CENSUS_DAY, regions=None):
    """Two counts, between which each region's logarithm grows by so much a year."""
    later = MILLION * np.exp(np.multiply(yearly, years_to(until) - years_to(since)))
    return totals({since: [MILLION] * len(yearly), until: later}, regions)


def years_to(day):
    return (date.fromisoformat(day) - date.fromisoformat(CENSUS_DAY)).days / 365.25


def run(updates, scenario=None):
    return regionpop.run(changed(scenario or still(1000, 3000), {"population": {"updates": updates}}))


def migrants(result, year=2025):
    return net_at_home(result, year) + cells(result, "international", year)


def correction(result, year=2025):
    """By region, the logarithm of the growth that migration gives it."""
    return np.log1p(migrants(result, year).sum(axis=(0, 1)) / cells(result, "start", year).sum(axis=(0, 1)))


def years_of_gap(start, end, last=4.0, first=0.0):
    """In full up to the last count. After it the gap halves every four years, and a short run of counts says less."""
    length = last - first

    def strength(time):
        return 1.0 if time < last else length / (length + 0.5) * 0.5 ** ((time - last) / 4)

    return quad(strength, start, end, points=[last] if start < last < end else None)[0]


def test_three_quarters_of_the_gap_in_growth_is_added_as_migration():
    result = run(growing(0.02, -0.01, until="2028-07-01"))
    assert_allclose(correction(result), [0.75 * 0.02 * 5, 0.75 * -0.01 * 5], rtol=1e-5)


@pytest.mark.parametrize("until", ["2021-07-01", "2024-07-01", "2032-07-01", "2040-07-01"])
def test_the_gap_halves_every_four_years_after_the_last_count(until):
    result = run(growing(0.004, -0.002, until=until))
    for start in (0, 5, 10):
        expected = 0.75 * np.array([0.004, -0.002]) * years_of_gap(start, start + 5, years_to(until))
        assert_allclose(correction(result, 2025 + start), expected, rtol=1e-3)


def test_the_gap_is_limited_to_a_tenth_a_year():
    result = run(growing(0.3, 0.101, 0.099), still(1000, 1000, 1000))
    assert_allclose(correction(result), 0.75 * np.array([0.1, 0.1, 0.099]) * years_of_gap(0, 5), rtol=1e-4)


@pytest.mark.parametrize(
    ("since", "until"), [(CENSUS_DAY, "2024-07-01"), ("2022-07-01", "2028-07-01"), ("2022-07-01", "2023-07-01")]
)
def test_the_gap_is_from_the_projections_own_growth_which_is_linear_within_a_period(since, until):
    shrinking = still(1000, 3000, survival={"file": ratios(0.9)})
    own = regionpop.run(shrinking).population.sel(region="A").sum(["sex", "age"]).values.ravel()
    first, last = years_to(since), years_to(until)
    own_growth = np.diff(np.log(np.interp([first, last], [0, 5, 10, 15], own))).item() / (last - first)
    result = run(growing(0, 0, since=since, until=until), shrinking)
    assert_allclose(correction(result), 0.75 * -own_growth * years_of_gap(0, 5, last, first), rtol=2e-3)


def test_counts_that_end_after_the_projection_are_set_against_its_last_period_extended():
    shrinking = still(1000, 3000, survival={"file": ratios(0.9)}, end_year=2025)
    before, after = regionpop.run(shrinking).population.sel(region="A").sum(["sex", "age"]).values.ravel()
    own_growth = log(1 + (after / before - 1) * 8 / 5) / 8
    assert_allclose(correction(run(growing(0, 0, until="2028-07-01"), shrinking)), 0.75 * -own_growth * 5, rtol=2e-3)


def test_growth_is_measured_from_the_census_day_between_the_counts_on_either_side_of_it():
    days = ["2019-01-01", "2020-04-01", "2021-04-01", "2022-01-01", "2024-07-01"]
    levels = [5.0, 1.0, 1.2, 9.0, 1.3]
    on_census_day = 91 / 365 * log(1.2)
    result = run(totals({day: [level * MILLION, MILLION] for day, level in zip(days, levels, strict=True)}))
    assert assumed(result, "counts, up to 1 July 2024,")
    assert correction(result)[0] == pytest.approx(0.75 * (log(1.3) - on_census_day) / 4 * years_of_gap(0, 5), rel=1e-4)


def test_half_a_person_is_added_to_each_count_so_that_a_small_or_empty_place_has_a_growth():
    result = run(totals({CENSUS_DAY: [4, 0], "2024-07-01": [5, 0]}))
    assert_allclose(correction(result), [0.75 * log(5.5 / 4.5) / 4 * years_of_gap(0, 5), 0], atol=1e-9)


@pytest.mark.parametrize(
    ("regions", "census_day", "too_soon", "long_enough"),
    [
        (["A", "B"], None, "2020-12-30", "2020-12-31"),
        (["Akita", "Aomori"], None, "2021-04-01", "2021-04-02"),
        (["A", "B"], "2020-03-15", "2020-09-13", "2020-09-14"),
    ],
    ids=["the middle of the year", "1 October in Japan", "the day that the table gives"],
)
def test_the_counts_must_run_half_a_year_past_the_census_day(regions, census_day, too_soon, long_enough):
    scenario = still(1000, 3000, regions=regions)
    if census_day:
        scenario["population"]["file"]["date"] = census_day
    idle, used = (
        run(growing(0.02, 0, since="2020-01-01", until=day, regions=regions), scenario)
        for day in (too_soon, long_enough)
    )
    (warning,) = warned(idle)
    assert "(the updates) have no effect, because they cover less than half a year" in warning
    assert not migrants(idle).any()
    assert not warned(used, "updates")
    assert correction(used)[0] > 0


def test_half_of_a_regions_correction_falls_evenly_on_its_cohorts_and_half_on_the_ages_that_move():
    start = np.array([0, *[1000] * 16, 2000])
    mobile = start * [rogers_castro(age) for age in AGES]
    shares = (start / start.sum() + mobile / mobile.sum()) / 2
    gain = 18_000 * expm1(0.75 * 0.02 * years_of_gap(0, 5))
    assert_allclose(migrants(run(growing(0.02, 0)))[..., 0], [gain * shares] * 2, rtol=1e-4, atol=1e-9)


def test_what_the_gaps_share_comes_from_outside_and_the_rest_moves_between_the_regions():
    result = run(growing(0.02, 0.01))
    assert_allclose(net_at_home(result).sum(axis=-1), 0, atol=1e-9)
    from_outside = cells(result, "international")
    assert_allclose(from_outside[..., 1], 3 * from_outside[..., 0])
    assert not assumed(result, "not its total")
    (sentence,) = assumed(result, "up to 1 July 2024, are used to correct the projection")
    assert "75% of the difference" in sentence
    assert assumed(result, "halves every 4 years")


@pytest.mark.parametrize("why", ["a control", "only nationals are counted"])
def test_only_the_regions_shares_change_when_the_updates_cannot_tell_the_total(why):
    updates, scenario = growing(0.014, 0.01), still(1000, 3000)
    if why == "a control":
        scenario["control"] = {"file": national_counts(dict.fromkeys((2025, 2030, 2035), flat(4000)))}
    else:
        updates["coverage"] = "nationals"
    result = run(updates, scenario)
    assert not cells(result, "international").any()
    assert_allclose(cells(result, "adjustment"), 0, atol=1e-9)
    growth = np.expm1(0.75 * np.array([0.003, -0.001]) * years_of_gap(0, 5))  # less their mean by size, 0.011
    assert_allclose(np.expm1(correction(result)), growth - np.average(growth, weights=[1, 3]), rtol=1e-4)
    assert assumed(result, "shared among the regions, but not its total.")


def test_a_lone_region_follows_counts_of_its_nationals():
    result = run(growing(0.02).assign(coverage="nationals"), still(1000))
    assert correction(result) == pytest.approx(0.75 * 0.02 * years_of_gap(0, 5), rel=1e-4)


@pytest.mark.parametrize(
    "updates",
    [growing(0.02), counts({CENSUS_DAY: flat(1000), "2024-07-01": flat(1100)}, key="date")],
    ids=["totals", "by age"],
)
def test_a_region_that_the_table_lacks_is_not_corrected(updates):
    result = run(updates)
    assert_allclose(migrants(result)[..., 1], 0, atol=1e-9)
    assert warned(result, "updates") == [
        "There are no recent counts (updates) for one region, so the projection is not corrected there: B."
    ]


@pytest.mark.parametrize("international", ["residual", "none"])
def test_the_correction_adds_to_an_open_areas_own_migration(international):
    earlier = flat(MILLION, 3 * MILLION)
    scenario = bare(
        {2015: earlier, 2020: survived(earlier, [0.9] * 17 + [0.5])}, migration={"international": international}
    )
    plain = regionpop.run(scenario)
    before, after = plain.population.sum(["sex", "age"]).values[0, :2]
    own_growth = np.log(1 + (after / before - 1) * 4 / 5) / 4
    result = run(growing(*own_growth + np.array([0.02, 0])), scenario)
    added = (migrants(result) - migrants(plain)).sum(axis=(0, 1))
    assert_allclose(added, [before[0] * expm1(0.75 * 0.02 * years_of_gap(0, 5)), 0], atol=50)


def by_age(base, growth, until="2024-07-01"):
    """The migrants per person that counts by age add to those of their totals, in each of the first two periods."""
    register = {CENSUS_DAY: MILLION * base, until: MILLION * base * np.exp(growth)}
    results = [
        run(updates, closed({2015: base, 2020: base}))
        for updates in (counts(register, key="date"), totals({d: n.sum(axis=(0, 1)) for d, n in register.items()}))
    ]
    return [
        np.subtract(*(migrants(result, year)[:, 1:] / cells(result, "start", year)[:, 1:] for result in results))
        for year in (2025, 2030)
    ]


def test_an_age_group_that_outgrows_its_region_gains_migrants_and_the_same_age_elsewhere_loses_them():
    growth = flat(0, 0)
    growth[FEMALE, at(25), 0] = 0.2
    first, _ = by_age(flat(800, 800), growth)
    # Beyond the same age in both regions it has 0.1; a group of 800 keeps 800/1000 of that; it is 1/36 of its region.
    assert_allclose(first[FEMALE, at(25) - 1], np.array([1, -1]) * 0.3 * 0.1 * 0.8 * 35 / 36, rtol=1e-6)
    assert_allclose(first[MALE, at(50) - 1], np.array([-1, 1]) * 0.3 * 0.1 * 0.8 / 36, rtol=1e-6)


@pytest.mark.parametrize(("until", "covered"), [("2024-07-01", [1, 0]), ("2028-07-01", [5 / 8, 3 / 8])])
def test_three_tenths_of_what_an_age_group_has_beyond_its_region_is_added_for_the_years_covered(until, covered):
    sizes = [100, 400, 2500]
    growth = np.random.default_rng(0).uniform(-0.4, 0.4, (2, 18, 3))
    growth[MALE, at(20), 0], growth[FEMALE, at(60), 1] = 0.9, -0.8
    expected = np.zeros_like(growth)
    for sex, age in np.ndindex(2, 18):
        limited = [min(max(gap, -0.5), 0.5) for gap in growth[sex, age]]
        for region, size in enumerate(sizes):
            expected[sex, age, region] = (limited[region] - np.average(limited, weights=sizes)) * size / (size + 200)
    expected = 0.3 * (expected - expected.mean(axis=(0, 1)))
    for added, part in zip(by_age(flat(*sizes), growth, until), covered, strict=True):
        # The second period's cohorts differ a little between the two runs, and with them the all-age correction.
        assert_allclose(added, part * expected[:, 1:], atol=5e-4)


def test_counts_by_age_that_follow_the_projection_change_nothing():
    base = np.random.default_rng(1).uniform(5e5, 15e5, (2, 18, 2))
    scenario = closed({2015: base, 2020: base})
    plain = regionpop.run(scenario)
    register = {CENSUS_DAY: base, "2024-07-01": 0.2 * base + 0.8 * cells(plain, "population")}
    assert_allclose(run(counts(register, key="date"), scenario).population, plain.population, rtol=1e-6)


def test_an_empty_region_stays_empty():
    result = run(growing(0.02, 0.02), still(1000, 0))
    assert not result.population.sel(region="B").any()
    gain = migrants(result).sum()
    assert gain == pytest.approx(36_000 * expm1(0.75 * 0.02 * years_of_gap(0, 5)), rel=1e-4)


def test_the_newborn_are_not_corrected():
    growth = flat(0, 0)
    growth[:, 0, 0] = 0.3
    register = counts({CENSUS_DAY: flat(800, 800), "2024-07-01": flat(800, 800) * np.exp(growth)}, key="date")
    result = run(register, still(800, 800, births={"rates": table("rate", 0.2, age=[25, 30])}))
    assert not migrants(result)[:, 0].any()
    assert migrants(result)[:, 1].all()


def test_counts_that_begin_after_the_census_must_span_half_a_year_themselves():
    assert warned(run(growing(0.02, 0, since="2022-07-01", until="2022-12-01")), "updates) have no effect")


@pytest.mark.parametrize(("until", "left"), [("2024-07-01", 4 * (1 - 0.9 * 4 / 5)), ("2028-07-01", 0)])
def test_the_projections_cells_get_half_a_person_too_and_are_not_extended_below_zero(until, left):
    scenario = still(4, survival={"file": ratios(0.1, 0.05)}, end_year=2025)  # every cell falls from 4 to 0.4
    own_growth = log((left + 0.5) / 4.5) / years_to(until)
    result = run(growing(own_growth + 0.02, until=until), scenario)
    assert correction(result) == pytest.approx(0.75 * 0.02 * years_of_gap(0, 5, years_to(until)), rel=1e-3)


def test_updates_do_not_make_a_scenario_with_a_survival_table_seem_to_lack_one():
    result = run(growing(0.02, -0.01), changed(still(1000, 3000), {"migration": {"international": "none"}}))
    assert not warned(result, "Without a survival table")
    assert assumed(result, "No international migration is projected")
