"""The studies of docs/accuracy.md on towns alone, on districts and on old age."""

import open_areas
import pytest

import regionpop


def test_towns_alone_from_1990_miss_2020_by_at_most_sixteen_per_cent(reference):
    errors = open_areas.towns_alone(reference, every=12).loc["mean absolute", 1990]
    assert errors.auto <= 16 < errors.net_rate


@pytest.mark.parametrize("since", [1980, 2010, 2015])
def test_nagareyama_alone_stays_under_300_000(reference, since):
    people = open_areas.town_counts(reference).query(f"region == '12220' and year >= {since}")
    result = regionpop.run(open_areas.up_to(2020, 2050, people), model="auto")
    assert 210_000 < result.population.sel(year=2050).sum() < 300_000


def test_the_ranges_of_towns_alone_hold_about_as_often_as_they_say(reference):
    assert 70 <= open_areas.ranges_alone(reference, every=40, draws=100).loc["All", "All"] <= 90


def test_asahis_districts_add_up_to_the_ward(reference):
    assert open_areas.above_the_whole(open_areas.asahi(reference)).abs().max() < 5


def test_the_old_are_not_too_few_over_the_long_backtests(reference):
    bias = open_areas.old_age(reference).loc["mean"]
    assert abs(bias["65+"]) < 3
    assert abs(bias["85+"]) < 7
