"""Each warning of docs/warnings.md, just either side of each of its thresholds."""

import re

import numpy as np
import pandas as pd
import pytest
from by_hand import (
    AGES,
    FEMALE,
    MALE,
    aged,
    at,
    closed,
    counts,
    flat,
    moving,
    national_counts,
    still,
    streams,
    table,
    warned,
)
from scipy.optimize import brentq
from world import SEXES

import regionpop
from regionpop.engine.ledger import Ledger
from regionpop.engine.raking import Parents
from regionpop.grid import Grid
from regionpop.language import Language
from regionpop.methods.intervals import Interval
from regionpop.methods.model_life_table import ratios_at
from regionpop.results.audit import findings
from regionpop.results.record import Record

SINGLE = list(range(86))


def grid(ages=AGES, regions=1):
    return Grid(tuple("ABCD"[:regions]), tuple(ages))


def ledger(periods=1, ages=AGES, regions=1, **accounts):
    """It is empty but for `accounts`, which are by (period, sex, age, region) or broadcast to that."""
    book = Ledger.blank((periods, 2, len(ages), regions))
    for name, persons in accounts.items():
        getattr(book, name)[...] = persons
    return book


def only(age, persons, ages=AGES):
    """A population of one age group. The persons may be by region, or by sex and region."""
    return np.ones((2, 1, 1)) * np.equal(ages, age)[:, None] * np.atleast_2d(persons)[:, None]


@pytest.mark.parametrize(
    ("before", "after", "migrants", "periods", "is_found"),
    [
        (1000, 2001, 501, 2, True),
        (1000, 2000, 501, 2, False),
        (1000, 2001, 499, 2, False),
        (1000, 2692, 501, 10, True),  # 2% a year for 50 years comes to 2,691.6
        (1000, 2691, 501, 10, False),
        (10, 100, 50, 2, True),
        (10, 99, 50, 2, False),
    ],
)
def test_runaway_growth(before, after, migrants, periods, is_found):
    each = only(20, migrants / 2 / periods)
    book = ledger(periods, in_migrants=3 * each, out_migrants=4 * each, international=2 * each)
    book.end[-1] = only(20, after / 2)
    assert bool(findings.runaway_growth(only(20, before / 2), book, grid())) == is_found


def test_the_worst_runaway_is_not_a_tiny_place_that_multiplied_most():
    before, after = only(20, [5, 500, 5000, 100]), only(20, [100, 1500, 12_000, 330])
    found = findings.runaway_growth(before, ledger(regions=4, end=after, in_migrants=after), grid(regions=4))
    assert (found.regions, found.values) == ([1, 2, 3, 0], {"before": 1000, "after": 3000})


@pytest.mark.parametrize(
    ("before", "after", "is_found"),
    [
        ((1000, 1000), (1502, 1000), True),
        ((1000, 1000), (1499, 1000), False),
        ((1000, 1000), (1000, 1502), True),
        ((800, 1000), (1302, 1000), True),
        ((800, 1000), (1299, 1000), False),
        ((1000, 800), (1000, 1302), True),
        ((1400, 1000), (2000, 1000), False),
        ((2000, 1000), (1000, 1000), False),
        ((50, 50), (70, 30), True),
        ((50, 50), (70, 29), False),
        ((0, 0), (100, 0), True),
        ((1, 0), (305, 100), True),  # one is added to each sex
        ((1, 0), (300, 100), False),
    ],
)
def test_the_sexes_drift_apart(before, after, is_found):
    book = ledger(2)
    book.end[-1] = only(20, np.transpose([after]))
    found = findings.drifting_sexes(only(20, np.transpose([before])), book, grid())
    assert (found and found.values) == ({"men": after[MALE], "women": after[FEMALE]} if is_found else None)


def test_the_sexes_drift_worst_where_their_ratio_moves_most():
    before, after = only(20, [[1200, 700], [1000, 1000]]), only(20, [[2400, 300], [1000, 1000]])
    assert findings.drifting_sexes(before, ledger(regions=2, end=after), grid(regions=2)).regions == [1, 0]


@pytest.mark.parametrize(
    ("before", "after", "losses", "is_found"),
    [
        (100, 301, 0.499, True),
        (100, 300, 0.499, False),
        (100, 301, 0.501, False),
        (10, 100, 0, True),
        (10, 99, 0, False),
    ],
)
def test_the_oldest_group_explodes(before, after, losses, is_found):
    lowest_mortality = ratios_at(np.array([-0.3, -0.3]), tuple(AGES))[FEMALE, -1, 0]
    end = np.array([only(85, 20), only(85, after / 2)])
    found = findings.exploding_open_group(
        only(85, before / 2), ledger(2, end=end, start=end / lowest_mortality**losses), grid()
    )
    assert (found and found.values) == ({"before": before, "after": after} if is_found else None)


def test_the_oldest_group_explodes_worst_where_it_multiplies_most():
    after = only(85, [4000, 500])
    book = ledger(regions=2, end=after, start=after)
    assert findings.exploding_open_group(only(85, [1000, 100]), book, grid(regions=2)).regions == [1, 0]


@pytest.mark.parametrize(
    ("ages", "age", "dying", "is_found"),
    [
        (AGES, 10, 76, True),
        (AGES, 45, 76, True),
        (AGES, 30, 74, False),
        (AGES, 5, 500, False),
        (AGES, 50, 500, False),
        (SINGLE, 49, 15.1, True),
        (SINGLE, 49, 14.9, False),
        (SINGLE, 9, 500, False),
        (SINGLE, 50, 500, False),
        ([0, 5], 5, 500, False),
    ],
)
def test_over_one_and_a_half_per_cent_a_year_die_at_ages_10_to_49(ages, age, dying, is_found):
    book = ledger(2, ages, start=1000)
    book.deaths[0] = only(age, dying, ages)
    found = findings.young_deaths(None, book, grid(ages))
    assert (found and found.values) == (pytest.approx({"share": dying / 1000, "age": age}) if is_found else None)


def dying_to_live(*years, ages=AGES):
    """By region, the deaths in every cohort of 1,000 that give those life expectancies."""
    return [1000 * 5 / (5 + e0) for e0 in years] * np.ones((2, len(ages), 1))


@pytest.mark.parametrize(("e0", "is_found"), [(29.9, True), (30.1, False), (99.9, False), (100.1, True)])
def test_life_expectancy_under_30_or_over_100(e0, is_found):
    book = ledger(2, start=1000 - only(0, 1000), births=only(0, 1000))
    book.deaths[0] = np.array([dying_to_live(e0 - 3)[MALE], dying_to_live(e0 + 3)[FEMALE]])
    found = findings.impossible_life_expectancy(None, book, grid())
    assert (found and found.values) == (pytest.approx({"e0": e0}) if is_found else None)


def test_the_worst_life_expectancy_is_the_farthest_from_65():
    book = ledger(regions=3, start=1000, deaths=dying_to_live(25, 106, 104))
    assert findings.impossible_life_expectancy(None, book, grid(regions=3)).regions == [1, 0, 2]


@pytest.mark.parametrize(("open_age", "smallest", "is_judged"), [(65, 1, True), (60, 1, False), (85, 0, False)])
def test_life_expectancy_is_judged_only_with_people_in_every_cohort_up_to_65(open_age, smallest, is_judged):
    ages = AGES[: at(open_age) + 1]
    book = ledger(1, ages, start=1000, deaths=dying_to_live(10, ages=ages))
    book.start[0, MALE, 3], book.deaths[0, MALE, 3] = smallest, 0
    assert bool(findings.impossible_life_expectancy(None, book, grid(ages))) == is_judged


@pytest.mark.parametrize(
    ("age", "deaths", "migrants", "is_found"),
    [
        (75, 900, 301, True),
        (85, 900, -301, True),
        (75, 900, 300, False),
        (70, 900, 900, False),
        (75, 30, 101, True),
        (75, 30, 100, False),
    ],
)
def test_migration_at_75_and_over_beyond_a_third_of_the_deaths(age, deaths, migrants, is_found):
    book = ledger(2)
    book.deaths[0], book.international[0] = only(80, deaths / 2), only(age, migrants / 2)
    assert findings.old_age_remainder(book, grid()) == ((deaths, migrants) if is_found else None)


@pytest.mark.parametrize(
    ("before", "raked", "is_found"),
    [
        (1000, 201, True),
        (1000, 200, False),
        (1000, -201, True),
        (1000, -199, False),
        (100, 100, True),
        (100, 99, False),
    ],
)
def test_raking_changes_a_cohort_by_over_a_fifth(before, raked, is_found):
    book = ledger(2, regions=2, end=before / 2)
    book.adjustment[1, FEMALE, 4] = raked / 2
    book.end[...] += book.adjustment
    found = findings.raked_cohort(book, Parents.nation(2))
    assert found == ((pytest.approx(raked / before), (1, FEMALE, 4, 0)) if is_found else None)


def unusual(changes, weights=(1,), periods=9, size=1e8, ages=AGES, age=40):
    """One cohort, whose logarithm changed by so much in each past period, the latest first."""
    opening = only(age - ages[1], size / 2, ages)
    past = [Interval(0, 0, opening, aged(opening) * np.exp(change)) for change in changes]
    return findings.unusual_base(past, weights, periods, grid(ages))


@pytest.mark.parametrize(("deviations", "is_found"), [(4.02, True), (3.98, False), (-4.02, True), (-3.98, False)])
def test_a_base_period_four_robust_deviations_from_the_median_of_those_before(deviations, is_found):
    latest = 0.05 + deviations * 1.4826 * 0.02
    found = unusual([latest, 0.03, 0.05, 0.5])
    expected = pytest.approx({"latest": np.expm1(latest), "usual": np.expm1(0.05)}, rel=1e-5)
    assert (found and found.values) == (expected if is_found else None)


@pytest.mark.parametrize(("periods", "is_found"), [(5, False), (6, True)])
def test_the_gap_must_move_the_result_a_quarter(periods, is_found):
    assert bool(unusual([0.049, 0, 0, 0], periods=periods)) == is_found
    assert unusual([0.251 / periods, 0, 0, 0], periods=periods)


@pytest.mark.parametrize("ages", [AGES, SINGLE])
@pytest.mark.parametrize(("deviations", "is_found"), [(4.02, True), (3.98, False)])
def test_in_a_small_place_the_gap_must_be_beyond_chance(ages, deviations, is_found):
    by_chance = np.sqrt(0.03 * ages[1] / 2000)
    assert bool(unusual([deviations * by_chance, 0, 0, 0], periods=50, size=2000, ages=ages)) == is_found


@pytest.mark.parametrize(
    ("keys", "is_found"),
    [
        ({"size": 99}, True),
        ({"size": 98}, False),
        ({"age": 5}, True),
        ({"age": 60}, True),
        ({"age": 65}, False),
        ({"age": 64, "ages": SINGLE}, True),
        ({"age": 65, "ages": SINGLE}, False),
        ({"age": 45, "ages": AGES[:11]}, True),
        ({"age": 50, "ages": AGES[:11]}, False),
    ],
)
def test_only_closed_cohorts_under_65_count_and_only_from_about_100_people(keys, is_found):
    assert bool(unusual([0.5, 0, 0, 0], **keys)) == is_found


@pytest.mark.parametrize(
    ("changes", "weights", "is_found"),
    [
        ([0.5, 0, 0], [1], False),
        ([0.5, 0.5, 0, 0], [1, 1], False),
        ([0.5, 0.5, 0, 0, 0], [1, 1], True),
        ([0.1, -0.1, 0, 0, 0], [1, 1], False),
        ([0.1, -0.1, 0, 0, 0], [3, 1], True),
        ([0.5, *[0] * 5, *[0.5] * 4, 0], [1], True),
        ([0.5, *[0] * 5, *[0.5] * 5, 0], [1], False),
    ],
)
def test_the_base_periods_are_set_against_the_three_to_ten_before_them(changes, weights, is_found):
    assert bool(unusual(changes, weights)) == is_found


@pytest.mark.parametrize(("latest", "earlier", "is_found"), [(2000, 20, True), (20, 2000, False)])
def test_chance_is_judged_by_the_people_of_the_latest_period(latest, earlier, is_found):
    past = [
        Interval(0, 0, only(35, n / 2), only(40, n / 2 * growth)) for n, growth in [(latest, 1.2), *[(earlier, 1)] * 3]
    ]
    assert bool(findings.unusual_base(past, [1], 9, grid())) == is_found


def arrivals(persons, ages=(40,), sex=SEXES, **regions):
    return {"international": table("net_migrants", persons, sex=sex, age=list(ages), **regions)}


def test_a_warning_names_the_regions_worst_first_with_their_codes_and_the_figures_of_the_worst():
    regions = pd.DataFrame({"region": list("ABC"), "name": ["Alder", "B", "Cedar"]})
    scenario = still(
        100,
        110,
        130,
        population={"regions": regions},
        migration=arrivals([0, 2500, 4000], [50], region=list("ABC")),
        end_year=2025,
    )
    (warning,) = warned(regionpop.run(scenario), "Runaway")
    assert "Cedar (C) goes from 4,680 to 12,680 people by 2025" in warning
    assert warning.endswith("In all, 2 areas are affected: Cedar (C), B.")


def test_one_warning_serves_all_models_with_the_worst_first():
    scenario = moving(100, 10_000, flows=streams(BA=200), end_year=2030)
    (warning,) = warned(regionpop.compare(scenario, models=["none", "rogers", "net_rate"]), "Runaway")
    assert "A goes from 3,600" in warning
    assert warning.endswith("under the models Net rate, Rogers; the figures above are those of Net rate.")
    assert "areas are affected" not in warning


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"migration": arrivals(4000, [50], ["male"])}, "A has 30,000 men and 18,000 women in 2035"),
        ({"migration": arrivals(2000, [85])}, "in A, people aged 85 and over go from 2,000 to 9,000 by 2035"),
        (
            {"migration": arrivals(-400, [75])},
            "2,000 deaths, and the moves into and out of the area come to a net loss of 800",
        ),
        ({"survival": {"file": table("ratio", [1] * 17 + [0.8], age=AGES)}}, "give A a life expectancy of 105 years"),
        (
            {"survival": {"file": table("ratio", [1] * 4 + [0.1] + [1] * 12 + [0.5], age=AGES)}},
            "in A, 90% of the cohort reaching age 20",
        ),
    ],
)
def test_each_warning_gives_its_figures(keys, words):
    result = regionpop.run(still(1000, **keys))
    assert warned(result, words)
    assert len(warned(result, "Deaths are far")) <= 1


def test_a_japanese_warning_has_no_english_outside_what_must_be_typed():
    scenario = moving(100, 10_000, flows=streams(BA=200), end_year=2030)
    record = Record.of(regionpop.compare(scenario, models=["rogers", "net_rate"]))
    (warning,) = [Language("ja").notice(notice) for notice in record.warnings if "Runaway" in str(notice)]
    assert "純移動率" in warning
    assert not re.search("[a-z]", re.sub(r"`.*?`|\[migration\]", "", warning))


def test_cuts_are_counted_and_the_largest_is_named():
    abroad = table(
        "net_migrants", [[[0, 0], [0, 0]], [[-1000.5, 0], [0, -1030]]], year=[2025, 2030], sex=SEXES, age=[40, 60]
    )
    result = regionpop.run(still(1000, migration={"international": abroad}, end_year=2030))
    (warning,) = warned(result, "scaled down by 30.5 people in all")
    assert "lists every cut, 2 in all" in warning
    assert "The largest cut is 30.0 in 2030 (region A, female, age 60)" in warning


@pytest.mark.parametrize(("factor", "words"), [(1.099, None), (1.101, "+10%"), (0.901, None), (0.7, "-30%")])
def test_raking_changes_the_total_by_over_a_tenth(factor, words):
    size = brentq(lambda n: 36 * n / (34_000 + 2 * n) - factor, 1, 5000)  # the children follow their raked mothers
    control = national_counts({2025: flat(1000), 2030: flat(size), 2035: flat(size)})
    found = warned(regionpop.run(still(1000, control={"file": control})), "control totals changes")
    assert [f"the total by {words} in 2030" in warning for warning in found] == [True] * bool(words)


@pytest.mark.parametrize(("parents", "place"), [(["East", "West"], "West"), (["West", "West"], "all regions")])
def test_the_raked_cohort_is_named_with_its_parent(parents, place):
    regions = pd.DataFrame({"region": ["A", "B"], "name": ["A", "B"], "parent": parents})
    level = flat(1000, 3000) if place == "West" else flat(4000)
    later = level.copy()
    later[MALE, at(50), -1] *= 0.7
    control = counts({2025: level, 2030: later}, regions=sorted(set(parents)))
    result = regionpop.run(still(1000, 3000, population={"regions": regions}, control={"file": control}, end_year=2030))
    assert warned(result, f"control totals changes a cohort by -30% ({place}, male, age 50, 2030)")


@pytest.mark.parametrize(
    ("step", "censuses", "keys", "since", "advised"),
    [(5, 6, {}, 2015, 3), (5, 6, {"periods": 2}, 2010, 4), (1, 8, {}, 2019, 5), (1, 5, {}, 2019, 4)],
)
def test_an_unusual_base_period_is_named_with_the_periods_to_try(step, censuses, keys, since, advised):
    ages = list(range(0, 71, step))
    by_year = {2020 - step * back: flat(1000 if back else 1440, ages=ages) for back in range(censuses)}
    scenario = closed(
        by_year, ages, migration={"model": "net_rate", "international": "residual"} | keys, end_year=2020 + 2 * step
    )
    (warning,) = warned(regionpop.run(scenario), "unusual")
    assert f"based on {since}-2020, which was unusual: in A, the cohorts under 65" in warning
    assert f"changed by {'+20.0%' if keys else '+44.0%'} in a period, against +0.0%" in warning
    assert f"`periods = {advised}`" in warning
    for model, is_warned_of in (("none", False), ("pool", True)):
        assert bool(warned(regionpop.compare(scenario, models=["auto", model]), "unusual")) == is_warned_of


@pytest.mark.parametrize(
    ("keys", "advised", "not_advised"),
    [
        ({"model": "net_rate"}, ['model = "auto"', "`net_per_year`"], ["damping", "periods"]),
        ({"model": "auto", "level": 30}, ["damping", "`net_per_year`"], ['model = "auto"']),
        ({"model": "auto", "level": 30, "damping": 0.99}, ["`net_per_year`"], ["damping", 'model = "auto"']),
        ({"model": "pool", "net_per_year": 9000}, ["the scenario assumes"], ["damping", "auto", "net_per_year"]),
    ],
)
def test_a_runaway_town_is_advised_only_what_would_act_and_is_not_in_use(keys, advised, not_advised):
    later = flat(1000)
    later[:, 1:10] *= 1.8
    scenario = closed({2015: flat(1000), 2020: later}, migration={"international": "residual"} | keys, end_year=2050)
    (warning,) = warned(regionpop.run(scenario), "Runaway growth")
    advice = warning.split("far too high.")[1]
    assert all(words in advice for words in advised)
    assert not any(words in advice for words in not_advised)
