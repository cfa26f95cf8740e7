"""What `auto` is given of a scenario's history, and what observed flows and levers add to it."""

from itertools import pairwise

import numpy as np
import pytest
from by_hand import AGES, MALE, aged, assumed, at, bare, cells, closed, flat, net_at_home, still, streams, warned
from numpy.testing import assert_allclose

import regionpop
from regionpop.grid import Grid
from regionpop.methods.auto.between import Auto
from regionpop.methods.auto.rates import Span

AUTO = {"model": "auto"}


def history(years, ages=AGES):
    rng = np.random.default_rng(0)
    return {year: flat(1000, 2000, 5000, ages=ages) * rng.uniform(0.95, 1.05, (2, len(ages), 3)) for year in years}


def span(by_year, since, year):
    """The mean of its steps. A cohort's net migration is its change beyond its share of all the regions' change."""
    steps = []
    for opening, closing in pairwise(people for when, people in by_year.items() if since <= when <= year):
        start = aged(opening)
        start[:, 0] = closing[:, 0]
        expected = start * closing.sum(axis=-1, keepdims=True) / start.sum(axis=-1, keepdims=True)
        steps.append((start, closing - expected, closing))
    start, net, closing = np.mean(steps, axis=0)
    change = closing.sum(axis=-1, keepdims=True) / start.sum(axis=-1, keepdims=True)
    return Span(since, year, start, net, change, by_year[since], by_year[year], np.zeros(3, dtype=bool))


@pytest.mark.parametrize(
    ("years", "bounds", "words"),
    [
        (
            range(2015, 2021, 5),
            [2020, 2015],
            "based on 2015-2020. That one period is an unreliable guide, so as a rule only 45%",
        ),
        (range(1995, 2021, 5), [2020, 2015, 2010, 2005, 2000], "based on 2000-2020"),
        (
            range(2008, 2021),
            [2020, 2015, 2010],
            "2010-2020, with most weight on the latest years. As a rule 90%",
        ),
        (range(2017, 2021), [2020, 2017], "trend of its population since 2017"),
    ],
    ids=["one span", "the last four", "yearly counts in whole spans", "a short span if that is all"],
)
def test_the_counts_are_gathered_into_spans_of_five_years(years, bounds, words):
    ages = list(range(0, 50, years.step))
    by_year, projected = history(years, ages), [2020 + years.step, 2020 + 2 * years.step]
    result = regionpop.run(closed(by_year, ages, migration=AUTO, end_year=projected[-1]))
    spans = [span(by_year, since, year) for year, since in pairwise(bounds)]
    for year, step in zip(projected, Auto(Grid(tuple("ABC"), tuple(ages)), spans).path(2), strict=True):
        leaving, arriving, start = (
            cells(result, name, year)[:, 1:] for name in ("out_migrants", "in_migrants", "start")
        )
        assert_allclose(leaving / start, (step.leaving / step.start)[:, 1:], atol=1e-9)
        assert_allclose(
            arriving * step.arriving[:, 1:].sum(axis=-1, keepdims=True),
            step.arriving[:, 1:] * leaving.sum(axis=-1, keepdims=True),
            atol=1e-6,
        )
        assert_allclose(cells(result, "births", year)[:, :1], step.children.births(None, cells(result, "end", year)))
    assert assumed(result, words)


def test_a_region_that_doubled_in_any_year_of_a_span_is_not_steered_to_its_trend():
    ages = list(range(50))
    by_year = {year: flat(1e6, 2e6, 100 if year < 2018 else 300, ages=ages) for year in range(2015, 2021)}
    result = regionpop.run(closed(by_year, ages, migration=AUTO, end_year=2021))
    assert_allclose(net_at_home(result, 2021), 0, atol=0.01)
    assert warned(result, "doubled or halved in 2017-2018")


def test_counts_that_are_not_a_step_apart_are_warned_of_in_every_period_that_auto_uses():
    result = regionpop.run(closed(history([2005, 2015, 2020]), migration=AUTO))
    assert warned(result, "of 2005 and 2015 are 10 years apart, but the projection advances 5 years at a time")


def test_the_level_of_migration_scales_autos_net():
    full, half = (regionpop.run(closed(history([2015, 2020]), migration=AUTO | {"level": n})) for n in (1, 0.5))
    assert_allclose(net_at_home(half), net_at_home(full) / 2, atol=1e-9)


def test_observed_flows_add_the_geometric_mean_of_a_regions_moves_in_and_out_to_both():
    result = regionpop.run(still(1000, 1000, migration=AUTO | {"transitions": streams(AB=90, BA=40)}))
    for account in ("in_migrants", "out_migrants"):
        assert_allclose(cells(result, account)[:, 1:], 60)


def test_a_lever_scales_autos_moves_in_and_out_as_it_would_the_latest_periods():
    flows = streams(AB=60, BA=60, AC=20, CA=20)
    scenario = still(1000, 1000, 1000, migration=AUTO | {"transitions": flows})
    result = regionpop.run(scenario | {"what_if": {"flows": [{"origins": "A", "destinations": "B", "factor": 0.5}]}})
    assert_allclose(cells(result, "out_migrants")[MALE, at(40)], [50, 60, 20])
    assert_allclose(cells(result, "in_migrants")[MALE, at(40)], [80, 30, 20])


def test_without_observed_flows_the_ledger_has_only_the_net_of_what_a_lever_does():
    levers = {"flows": [{"origins": "A", "factor": 0.5}]}
    by_auto, by_rogers = (regionpop.run(still(1000, 1000, what_if=levers), model=model) for model in ("auto", "rogers"))
    assert_allclose(net_at_home(by_auto), net_at_home(by_rogers), atol=1e-6)
    assert not cells(by_auto, "out_migrants")[..., 0].any()
    assert not cells(by_auto, "in_migrants")[..., 1].any()


@pytest.mark.parametrize(
    ("build", "keys", "is_warned_of"),
    [
        (closed, {}, False),
        (closed, {"periods": 2}, True),
        (bare, {"periods": 2}, False),
        (bare, {"reconcile": False}, True),
    ],
)
def test_keys_that_auto_overrules_are_warned_of(build, keys, is_warned_of):
    result = regionpop.run(build(history([2010, 2015, 2020]), migration=AUTO | keys))
    assert bool(warned(result, "has no effect")) == is_warned_of


@pytest.mark.parametrize("column", ["migrants", "moves"])
def test_observed_flows_leave_autos_net_as_it_is(column):
    key, by_year = {"migrants": "transitions", "moves": "moves"}[column], history([2015, 2020])
    flows = {key: streams(column=column, AB=30, BC=20, CA=40), "reconcile": False}
    net_only, gross = (regionpop.run(closed(by_year, migration=AUTO | keys)) for keys in ({}, flows))
    assert_allclose(net_at_home(gross), net_at_home(net_only), atol=1e-9)
    assert (cells(gross, "out_migrants") > cells(net_only, "out_migrants"))[:, 1:].all()


def test_a_count_before_autos_four_spans_is_not_spoken_of():
    result = regionpop.run(bare(history([1990, *range(2000, 2021, 5)]), migration=AUTO | {"periods": 4}))
    assert not warned(result, "1990")
