"""`auto` against a plain loop over the equations of docs/auto.md. Cells are keyed by (sex, age, region)."""

from dataclasses import dataclass
from itertools import pairwise, product
from math import exp, log, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose
from world import SEXES, frame

import regionpop
from regionpop.grid import Grid
from regionpop.methods.auto.between import Auto, balanced
from regionpop.methods.auto.rates import Span

BASE_YEAR = 2020


def over(numerator, denominator, otherwise=0.0):
    return numerator / denominator if denominator else otherwise


def rogers_castro(x):
    return 0.0385 * exp(-0.222 * x) + 0.179 * exp(-0.108 * (x - 19.9) - exp(-0.427 * (x - 19.9))) + 0.0032


def steady(square, squared_changes, tolerance):
    weights = [0.3**back for back in range(len(squared_changes))]
    change = sum(weight * one for weight, one in zip(weights, squared_changes, strict=True)) / sum(weights)
    return over(tolerance**2 * square, tolerance**2 * square + change)


@dataclass
class PlainSpan:
    since: int
    year: int
    cohorts: dict
    net: dict
    change: dict
    disrupted: set


class Plain:
    def __init__(self, counts, step):
        self.n, self.p = step, step / 5
        _, groups, regions = counts[BASE_YEAR].shape
        self.ages, self.regions = range(0, groups * step, step), range(regions)
        self.sex_ages = list(product((0, 1), self.ages))
        self.cells = list(product((0, 1), self.ages, self.regions))
        self.counts = {
            year: dict(zip(self.cells, people.ravel().tolist(), strict=True)) for year, people in counts.items()
        }
        self.base = self.counts[BASE_YEAR]
        self.size = self.by_region(self.base)

        ends = [year for year in range(BASE_YEAR, 0, -5) if year - 5 in counts][:4]
        self.spans = [self.span(year - 5, year) for year in ends] or [self.span(min(counts), BASE_YEAR)]
        weights = [0.3**back for back in range(len(self.spans))]
        self.weights = [weight / sum(weights) for weight in weights]
        self.mean_cohorts = {c: self.mean(span.cohorts[c] for span in self.spans) for c in self.cells}
        self.mean_net = {c: self.mean(span.net[c] for span in self.spans) for c in self.cells}
        self.mobility = self.find_mobility()
        self.steady_pattern, self.steady_level = zip(*map(self.steadiness, self.regions), strict=True)

    def array(self, values):
        return np.reshape([values[cell] for cell in self.cells], (2, len(self.ages), -1))

    def by_region(self, values):
        return [sum(values[s, x, i] for s, x in self.sex_ages) for i in self.regions]

    def by_sex_and_age(self, values):
        return {(s, x): sum(values[s, x, i] for i in self.regions) for s, x in self.sex_ages}

    def mean(self, by_span):
        return sum(weight * value for weight, value in zip(self.weights, by_span, strict=True))

    def soft(self, rate):
        return rate / (1 + 2 * abs(rate) / self.p)

    def women(self, people):
        return [sum(people[1, x, i] for x in self.ages if 20 <= x <= 44) for i in self.regions]

    def cohorts(self, people, children):
        return {
            (s, x, i): people[s, x - self.n, i] + (x == self.ages[-1]) * people[s, x, i] if x else children[s, 0, i]
            for s, x, i in self.cells
        }

    def period(self, year):
        """The steadied cohorts and net migration of one past step, and the regions that it disrupted."""
        opening, closing = self.counts[year - self.n], self.counts[year]
        counted, now = self.cohorts(opening, closing), self.cohorts(closing, closing)
        before, after = ([one / sum(sizes) for one in sizes] for sizes in map(self.by_region, (opening, closing)))
        disrupted = {i for i in self.regions if after[i] > 2 * before[i] or before[i] > 2 * after[i]}
        usual = [i for i in self.regions if i not in disrupted]
        cohorts, net = {c: (now if c[2] in disrupted else counted)[c] for c in self.cells}, {}
        started, ended = self.by_sex_and_age(counted), self.by_sex_and_age(closing)
        for s, x in self.sex_ages:
            gain = {i: closing[s, x, i] - counted[s, x, i] * over(ended[s, x], started[s, x], 1) for i in usual}
            parents_rate = over(sum(gain.values()), sum(counted[s, x, i] for i in usual))
            rates = [parents_rate for _ in self.regions]
            for i in usual:
                rates[i] = (gain[i] + max(30 - counted[s, x, i], 0) * parents_rate) / max(counted[s, x, i], 30)
            sizes = [cohorts[s, x, i] for i in self.regions]
            left_over = over(sum(rate * size for rate, size in zip(rates, sizes, strict=True)), sum(sizes))
            net |= {(s, x, i): (rates[i] - left_over) * sizes[i] for i in self.regions}
        return cohorts, net, started, ended, disrupted

    def span(self, since, year):
        cohorts, net, started, ended, disrupted = zip(*map(self.period, range(year, since, -self.n)), strict=True)
        cohorts, net, started, ended = (
            {key: sum(step[key] for step in steps) / len(steps) for key in steps[0]}
            for steps in (cohorts, net, started, ended)
        )
        change = {key: over(ended[key], started[key], 1) for key in self.sex_ages}
        return PlainSpan(since, year, cohorts, net, change, set().union(*disrupted))

    def find_mobility(self):
        schedule = {x: sum(rogers_castro(x + single + 0.5) for single in range(self.n)) for x in self.ages}
        people, mobility = self.by_region(self.mean_cohorts), dict.fromkeys(self.cells, 0.0)
        for shape in (dict.fromkeys(self.ages, 1.0), schedule):
            shape[0] = 0.0
            moving = self.by_region({(s, x, i): shape[x] * self.mean_cohorts[s, x, i] for s, x, i in self.cells})
            for s, x, i in self.cells:
                mobility[s, x, i] += shape[x] * over(people[i], moving[i]) / 2
        return mobility

    def drift(self, s, x, i):
        """An age group's growth in the latest span, beyond that of the same age in all regions."""
        earlier = self.counts[self.spans[0].since]
        overall = over(*(sum(people[s, x, j] for j in self.regions) for people in (self.base, earlier)))
        return self.base[s, x, i] - earlier[s, x, i] * overall if x else 0.0

    def steadiness(self, i):
        """Of the region's pattern, and of its level."""
        history = [(span.net, span.cohorts) for span in self.spans]
        if len(history) == 1:
            (net, people), steps = history[0], (BASE_YEAR - self.spans[0].since) / self.n
            history.append(({(s, x, i): net[s, x, i] - self.drift(s, x, i) / steps for s, x in self.sex_ages}, people))
        bands = [
            [(s, x, i) for x in self.ages if x // 5 == band] for s in (0, 1) for band in range(self.ages[-1] // 5 + 1)
        ]

        def rate(span, cells):
            return over(*(sum(part[c] for c in cells) for part in span))

        def measured(groups, tolerance):
            sizes = [sum(self.mean_cohorts[c] for c in cells) for cells in groups]
            shares = [over(size, sum(sizes)) for size in sizes] if len(groups) > 1 else [1]
            pairs = list(zip(shares, groups, strict=True))
            square = sum(share * rate(history[0], cells) ** 2 for share, cells in pairs)
            changes = [
                sum(w * (rate(a, cells) - rate(b, cells)) ** 2 for w, cells in pairs) for a, b in pairwise(history)
            ]
            return steady(square + (0.002 * self.p) ** 2, changes, tolerance)

        pattern = measured(bands, 0.3)
        return pattern, pattern * measured([[cell for cells in bands for cell in cells]], 0.1)

    def past_levels(self, i):
        return [over(self.by_region(span.net)[i], self.by_region(span.cohorts)[i]) for span in self.spans]

    def level(self, i, t):
        persistence = (0.45 if len(self.spans) == 1 else 0.9) * self.size[i] / (self.size[i] + 2000)
        shrunk = 0.95**t * persistence * self.mean(map(self.soft, self.past_levels(i)))
        return self.steady_level[i] * self.mean(self.past_levels(i)) + (1 - self.steady_level[i]) * shrunk

    def beyond_level(self, cells):
        i = cells[0][2]
        level = over(self.by_region(self.mean_net)[i], self.by_region(self.mean_cohorts)[i])
        return sum(self.mean_net[c] - self.mobility[c] * self.mean_cohorts[c] * level for c in cells)

    def pattern(self, sexes):
        """By (age, region), for those sexes together."""
        raw = {}
        for x, i in product(self.ages, self.regions):
            cells = [(s, x, i) for s in sexes]
            people = sum(self.mean_cohorts[c] for c in cells)
            raw[x, i] = self.beyond_level(cells) / (people + 150 * self.p * self.weights[0])
        return {
            (x, i): 0.5 * own + 0.25 * (raw[x - self.n, i] + raw[x + self.n, i]) if 35 <= x < self.ages[-1] else own
            for (x, i), own in raw.items()
        }

    def rates(self, t):
        own, joint, part = [self.pattern([0]), self.pattern([1])], self.pattern([0, 1]), 0.55 * 0.75**t
        pattern = {}
        for s, x, i in self.cells:
            shrunk = part * own[s][x, i] + (1 - part) * joint[x, i]
            as_it_was = over(self.beyond_level([(s, x, i)]), self.mean_cohorts[s, x, i])
            pattern[s, x, i] = self.steady_pattern[i] * as_it_was + (1 - self.steady_pattern[i]) * shrunk
        in_pattern = self.by_region({c: pattern[c] * self.mean_cohorts[c] for c in self.cells})
        people = self.by_region(self.mean_cohorts)
        all_ages = [self.level(i, t) - over(in_pattern[i], people[i]) for i in self.regions]
        return {c: pattern[c] + self.mobility[c] * all_ages[c[2]] for c in self.cells}

    def relative_children(self, people, prior):
        women, children = self.women(people), [people[0, 0, i] + people[1, 0, i] for i in self.regions]
        overall = sum(children) / sum(women)
        return [over(children[i] / overall + prior, women[i] + prior, 1) for i in self.regions]

    def child_woman_ratios(self, people, t):
        then, now = self.women(self.base), self.women(people)
        overall = [sum(self.base[s, 0, i] for i in self.regions) / sum(then) for s in (0, 1)]
        years = [BASE_YEAR, *(span.since for span in self.spans)]
        history, relative = [self.relative_children(self.counts[year], 30 * self.p) for year in years], []
        for i, as_it_is in enumerate(self.relative_children(self.base, 0)):
            logs = [log(count[i]) for count in history]
            kept = steady(logs[0] ** 2, [(a - b) ** 2 for a, b in pairwise(logs)], 0.1)
            relative.append(kept * as_it_is + (1 - kept) * history[0][i] ** (0.8 * 0.9**t))
        mean = sum(relative[i] * now[i] for i in self.regions) / sum(now)
        return {(s, i): overall[s] * relative[i] / mean for s in (0, 1) for i in self.regions}

    def step(self, people, rates, t):
        cohorts, leaving, arriving, end = self.cohorts(people, people), {}, {}, {}
        now, then = self.by_sex_and_age(cohorts), self.by_sex_and_age(self.mean_cohorts)
        for s, x in self.sex_ages:
            cells = [(s, x, i) for i in self.regions]
            losses = {c: max(-rates[c], 0) * cohorts[c] for c in cells}
            gains = {c: max(rates[c], 0) * self.mean_cohorts[c] * over(now[s, x], then[s, x]) for c in cells}
            factor = min(sqrt(over(sum(gains.values()), sum(losses.values()))), 3)
            leaving |= {c: min(losses[c] * factor, 0.9 * cohorts[c]) for c in cells}
            arriving |= {c: over(gains[c], sum(gains.values())) * sum(leaving[one] for one in cells) for c in cells}
            end |= {c: max(cohorts[c] * self.spans[0].change[s, x] - leaving[c] + arriving[c], 0) for c in cells}
        mothers = self.women(end)
        for (s, i), ratio in self.child_woman_ratios(people, t).items():
            end[s, 0, i] = ratio * mothers[i]
        return leaving, arriving, end

    def shares_by_trend(self, years):
        since = self.spans[min(len(self.spans), 2) - 1].since
        elapsed = years / (BASE_YEAR - since)
        sizes = [
            now + (now - then) * elapsed if now > then else now * over(now, then) ** elapsed
            for then, now in zip(self.by_region(self.counts[since]), self.size, strict=True)
        ]
        return [size / sum(sizes) for size in sizes]

    def steering(self, people, unsteered, t):
        before, after, latest = self.by_region(people), self.by_region(unsteered), self.spans[0]
        trend_before, trend_after = self.shares_by_trend(5 * t), self.shares_by_trend(5 * t + self.n)
        movement = sum(map(abs, self.by_region(latest.net))) / sum(latest.cohorts.values())
        steering = [0.004 * self.p * min(movement / (0.005 * self.p), 1) * log(size + 1) for size in self.size]
        for i in self.regions:
            if not any(i in span.disrupted for span in self.spans[:2]):
                by_cohorts = log((after[i] + 1) / (sum(after) + 1)) - log((before[i] + 1) / (sum(before) + 1))
                steering[i] += 0.5 * (self.soft(log(over(trend_after[i], trend_before[i], 1))) - by_cohorts)
        unsteady = [1 - kept for kept in self.steady_level]
        weights = [unsteady[i] * before[i] for i in self.regions]
        mean = over(sum(steering[i] * weights[i] for i in self.regions), sum(weights))
        return [unsteady[i] * (steering[i] - mean) for i in self.regions]

    def path(self, steps):
        """Those who leave, those who arrive and the population, each by (step, sex, age, region)."""
        people, found = self.base, []
        for done in range(steps):
            t = done * self.p
            rates = self.rates(t)
            steering = self.steering(people, self.step(people, rates, t)[2], t)
            steered = {c: rates[c] + 0.9**t * self.mobility[c] * steering[c[2]] for c in self.cells}
            leaving, arriving, people = self.step(people, steered, t)
            found.append([self.array(values) for values in (leaving, arriving, people)])
        return np.swapaxes(found, 0, 1)


def history(sizes, growth, *, counts, step=5, top=60, noise=0.15, seed=0):
    """Counts by year. Each region's cohorts start near its size, and change by its growth in five years, with noise."""
    rng, ages = np.random.default_rng(seed), np.arange(0, top + 1, step)[:, None]
    people = np.array(sizes) * rng.uniform(0.8, 1.2, (2, len(ages), len(sizes)))
    found = {}
    for back in reversed(range(counts)):
        found[BASE_YEAR - back * step] = people
        aged = np.concatenate([people[:, :1], people[:, :-2], 0.7 * (people[:, -2:-1] + people[:, -1:])], axis=1)
        people = aged * (np.array(growth) * np.exp(rng.normal(0, noise, aged.shape))) ** (step / 5)
    return found


def altered(counts, years, region, factor):
    for year in years:
        counts[year][..., region] *= factor
    return counts


def with_a_steady_region(counts):
    for year, people in counts.items():
        people[..., 1] = people[..., 0] * 0.1 * (1 + (year - BASE_YEAR) / 5000)
        people[:, 4, 1] *= 3
    return counts


TOWNS = [5000, 900, 120, 12], [1.08, 0.9, 1.02, 0.95]
CASES = {
    "one span": (5, lambda: history(*TOWNS, counts=2)),
    "two spans": (5, lambda: history(*TOWNS, counts=3)),
    "more spans than are used": (5, lambda: history(*TOWNS, counts=6)),
    "one closed group to smooth": (5, lambda: history(*TOWNS, counts=3, top=40)),
    "none to smooth": (5, lambda: history(*TOWNS, counts=3, top=35)),
    "hardly any movement": (5, lambda: history(TOWNS[0], [1.001, 0.998, 1, 1], counts=3, noise=0.002)),
    "a steady region among others": (5, lambda: with_a_steady_region(history(*TOWNS, counts=4, noise=0.02))),
    "steady in its only span": (5, lambda: with_a_steady_region(history(*TOWNS, counts=2, noise=0.02))),
    "an empty region": (5, lambda: altered(history(*TOWNS, counts=3), (2010, 2015, 2020), 2, 0)),
    "a region just evacuated": (5, lambda: altered(history(*TOWNS, counts=4), [2020], 1, 0.3)),
    "a region resettled a span ago": (5, lambda: altered(history(*TOWNS, counts=4), (2005, 2010), 1, 0.3)),
    "a region resettled two spans ago": (5, lambda: altered(history(*TOWNS, counts=4), [2005], 1, 0.3)),
    "three yearly counts": (1, lambda: history([900, 150, 20], [1.1, 0.9, 1], counts=3, step=1, top=46)),
    "twelve yearly counts": (1, lambda: history([900, 150, 20], [1.1, 0.9, 1], counts=12, step=1, top=46)),
    "hardly any movement in a year": (1, lambda: history([900, 150], [1.002, 1], counts=6, step=1, top=46, noise=0)),
}


def auto_of(plain):
    spans = [
        Span(
            since=span.since,
            year=span.year,
            start=plain.array(span.cohorts),
            net=plain.array(span.net),
            change_without_migration=np.reshape(list(span.change.values()), (2, -1, 1)),
            earlier=plain.array(plain.counts[span.since]),
            population=plain.array(plain.counts[span.year]),
            disrupted=np.isin(plain.regions, list(span.disrupted)),
        )
        for span in plain.spans
    ]
    return Auto(Grid(tuple(map(str, plain.regions)), tuple(plain.ages)), spans)


def run(counts, step, steps, **sections):
    _, groups, regions = counts[BASE_YEAR].shape
    table = frame(year=counts, sex=SEXES, age=range(0, groups * step, step), region="abcdef"[:regions])
    population = {"file": table.assign(population=np.ravel(list(counts.values())))}
    scenario = {"base_year": BASE_YEAR, "end_year": BASE_YEAR + steps * step, "population": population}
    result = regionpop.run(scenario | sections, model="auto")
    return result.isel(model=0, year=slice(1, None)).transpose("year", "sex", "age", "region", ...)


def assert_follows_the_loop(plain, steps):
    path, (leaving, arriving, people) = list(auto_of(plain).path(steps)), plain.path(steps)
    assert_allclose([one.leaving for one in path], leaving, rtol=1e-5, atol=1e-4)
    assert_allclose([one.arriving for one in path], arriving, rtol=1e-5, atol=1e-4)
    assert_allclose([one.end for one in path], people, rtol=1e-6, atol=1e-5)
    return path


@pytest.mark.parametrize("case", CASES)
def test_the_moves_that_auto_expects_equal_a_plain_loop(case):
    step, counts = CASES[case]
    assert_follows_the_loop(Plain(counts(), step), steps=4)


@pytest.mark.parametrize(
    "case", ["one span", "more spans than are used", "a region resettled a span ago", "twelve yearly counts"]
)
def test_a_run_under_auto_equals_a_plain_loop(case):
    step, counts = CASES[case]
    migration = {"international": "none", "periods": 5 // step, "include_outside": False}
    result = run(counts(), step, 4, survival={"improvement": 0}, migration=migration)
    assert_allclose(result.population, Plain(counts(), step).path(4)[2], rtol=1e-6)


def test_a_cohort_that_loses_more_than_survive_ends_empty():
    counts = history([5000, 4000], [1, 1], counts=3)
    counts[2015][:, 4] *= [0.1, 1]
    counts[2020][:, 4] *= 0.02
    path = assert_follows_the_loop(Plain(counts, 5), steps=2)
    assert (path[0].end[:, 4, 0] == 0).all()


def test_without_a_word_on_mortality_death_rates_fall_by_the_usual_rate():
    counts = history(*TOWNS, counts=2)
    falling, level = run(counts, 5, 2), run(counts, 5, 2, survival={"improvement": 0})
    hazard, level_hazard = (-np.log(1 - (r.deaths / r.start).sel(age=30, region="a")) for r in (falling, level))
    assert_allclose(hazard / level_hazard, [[0.981**5] * 2, [0.981**10] * 2])


def test_regions_that_changed_alike_exchange_nobody():
    counts = {year: people * [1, 3, 40] for year, people in history([1e4], [1], counts=3).items()}
    for expected in auto_of(Plain(counts, 5)).path(3):
        assert_allclose([expected.leaving, expected.arriving], 0, atol=0.05)


def test_the_spans_weights_and_the_years_that_they_cover_are_known():
    choice = auto_of(Plain(history(*TOWNS, counts=4), 5)).choice
    assert_allclose(choice.weights, np.array([1, 0.3, 0.09]) / 1.39)
    assert (choice.since, choice.trend_since, choice.persistence) == (2005, 2010, 0.9)


@pytest.mark.parametrize(
    ("leaving", "arriving", "moved"),
    [(4, 9, 6), (9, 4, 6), (2, 200, 6), (80, 320, 90), (5, 0, 0), (0, 5, 0)],
    ids=["more arrive", "more leave", "at most threefold", "at most nine in ten", "none arrive", "none leave"],
)
def test_losses_and_gains_meet_at_their_geometric_mean(leaving, arriving, moved):
    out, into = balanced(np.full(3, 100.0), leaving * np.array([1.0, 0, 0]), arriving * np.array([0, 0.25, 0.75]))
    assert_allclose([out, into], [[moved, 0, 0], [0, moved / 4, moved * 3 / 4]])
