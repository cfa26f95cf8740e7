"""The spread of past errors against a plain loop over docs/uncertainty.md, and the random paths drawn with it."""

from itertools import accumulate, pairwise, product
from math import exp, hypot, log, sqrt
from statistics import NormalDist, fmean, linear_regression, median, pstdev

import numpy as np
import pytest
from numpy.testing import assert_allclose

from regionpop.grid import Grid
from regionpop.methods.intervals import intervals
from regionpop.methods.past_errors import FERTILITY_PERSISTENCE, REGIONAL_FERTILITY, Spread, past_errors
from regionpop.methods.random_paths import Opinion, Swing, Walk, stationary


def weights(count, n):
    """Oldest first."""
    halving = [0.5 ** (back * n / 5) for back in reversed(range(count))]
    return [weight / fmean(halving) for weight in halving]


def spread(levels, default, n):
    changes = [later - earlier for earlier, later in pairwise(levels)]
    weighted = list(zip(weights(len(changes), n), changes, strict=True))
    drift = sum(w * change for w, change in weighted) / (len(changes) + 1)
    return sqrt((sum(w * (change - drift) ** 2 for w, change in weighted) + default**2) / (len(changes) + 1)), drift


def one_period(opening, closing, base, n):
    """The nation's losses among the old, its net rate under 50, and each region's net rate."""
    losses, gained, counted, expected = 0, 0, 1, 1
    for sex, group in product((0, 1), range(1, opening.shape[1])):
        start = opening[sex, group - 1] + (opening[sex, group] if group == opening.shape[1] - 1 else 0)
        end = closing[sex, group]
        change = sum(end) / sum(start) if sum(start) else 1
        losses += -log(min(max(change, 0.001), 1)) * sum(base[sex, group]) if group * n >= 65 else 0
        gained += sum(end) - sum(start) if group * n < 50 else 0
        counted, expected = counted + end, expected + start * change
    return losses, gained / opening.sum(), np.log(counted / expected)


def default_of_a_region(size, n):
    return sqrt(n / 5 * ((0.002 * n) ** 2 + 0.15 / size))


def holding(scores, w):
    ranked = sorted((abs(z), weight) for row, weight in zip(scores, w, strict=True) for z in row)
    below = list(accumulate(weight for _, weight in ranked))
    percentile = next(z for (z, _), part in zip(ranked, below, strict=True) if part >= 0.8 * below[-1])
    return sqrt((len(ranked) * (percentile / 1.2816) ** 2 + 5) / (len(ranked) + 5))


def regional_deviations(net, sizes, n):
    strength = [min(abs(fmean(own[-5 // n :])), 0.3 * n / 5) if len(own) else 0 for own in net.T]
    deviations = np.array(
        [
            hypot(default_of_a_region(size, n), 0.5 * median(strength), 0.4 * own)
            for size, own in zip(sizes, strength, strict=True)
        ]
    )
    if len(net) < 2:
        return deviations
    errors, w, log_sizes = net[1:] - net[:-1], weights(len(net) - 1, n), [log(size) for size in sizes]
    if errors.size >= 100 and pstdev(log_sizes) > 0.1:
        line = linear_regression(log_sizes, [fmean(log(abs(z) + 0.05) for z in own) for own in (errors / deviations).T])
        deviations *= [exp(line.slope * (one - fmean(log_sizes))) for one in log_sizes]
    deviations *= holding(errors / deviations, w)
    scores, regions = errors / deviations, range(len(sizes))

    def own_past(region, without=None):
        kept = [t for t in range(len(w)) if t != without]
        return sqrt((3 + sum(w[t] * min(scores[t, region] ** 2, 16) for t in kept)) / (3 + sum(w[t] for t in kept)))

    judged_by_others = [[scores[t, i] / own_past(i, without=t) for i in regions] for t in range(len(w))]
    return 0.92 * deviations * [own_past(i) for i in regions] * holding(judged_by_others, w)


def common_patterns(scaled):
    patterns = [*(later - earlier for earlier, later in pairwise(scaled)), *scaled[-1:]]
    patterns = [[max(-4, min(4, z / sqrt(fmean(row**2)))) for z in row] for row in patterns]
    return [[z / sqrt(2 + sum(other[i] ** 2 for other in patterns)) for i, z in enumerate(row)] for row in patterns]


def correlation(scaled, n):
    periods, default = len(scaled), 0.5 ** (n / 5)
    if periods <= 2:
        return default
    one, two = (fmean(z for t in range(lag, periods) for z in abs(scaled[t] - scaled[t - lag])) for lag in (1, 2))
    return ((periods - 2) * min(max((two / one) ** 2 - 1, 0), 0.95) + 2 * default) / periods


def history(count, regions, n=5, *, sizes=None, memory=0.6, jump=1.0):
    """Counts, oldest first. Net rates are an AR(1) with that `memory`; the first region's last count may `jump`."""
    rng, groups = np.random.default_rng(count * regions), 75 // n + 1
    sizes = np.geomspace(3, 3000, regions) if sizes is None else sizes
    people, rates = [sizes * rng.uniform(0.99, 1.01, (2, groups, regions))], np.zeros(regions)
    for _ in range(count - 1):
        rates, last = memory * rates + rng.normal(0, 0.006 * n, regions), people[-1]
        aged = np.concatenate([last[:, :1], last[:, :-2], 0.5 * (last[:, -2:-1] + last[:, -1:])], axis=1)
        people.append(aged * np.exp(rates + rng.normal(0, 0.03, (2, groups, 1))))
    people[-1][..., 0] *= jump
    return people


def with_an_extinct_and_an_empty_cohort(people):
    people[1][0, -2] = people[0][1, -3] = 0
    return people


CASES = {
    "one count": (5, lambda: history(1, 3)),
    "two counts": (5, lambda: history(2, 3)),
    "three counts": (5, lambda: history(3, 7)),
    "four counts": (5, lambda: history(4, 7)),
    "more than thirty years": (5, lambda: history(9, 7)),
    "rates that swing back": (5, lambda: history(7, 7, memory=-0.9)),
    "rates that run away": (5, lambda: history(7, 7, memory=1.5)),
    "many regions": (5, lambda: history(6, 41)),
    "one of many grows fivefold": (5, lambda: history(6, 61, sizes=np.full(61, 500), jump=5)),
    "one of many loses four fifths": (5, lambda: history(6, 61, sizes=np.full(61, 500), jump=0.2)),
    "regions of just unlike sizes": (5, lambda: history(6, 41, sizes=np.geomspace(500, 700, 41), memory=0)),
    "regions of nearly one size": (5, lambda: history(6, 41, sizes=np.geomspace(500, 660, 41), memory=0)),
    "old cohorts without people": (5, lambda: with_an_extinct_and_an_empty_cohort(history(4, 7))),
    "a hundred yearly errors": (1, lambda: history(12, 10, n=1, jump=2)),
    "more than thirty yearly counts": (1, lambda: history(35, 3, n=1)),
    "ninety-nine yearly errors": (1, lambda: history(13, 9, n=1)),
}


def measured(people, n, is_open=False):
    grid = Grid(tuple(map(str, range(people[0].shape[2]))), tuple(range(0, 76, n)))
    past = intervals({2020 - n * back: count for back, count in enumerate(people[::-1])}, 2020, n)
    return past_errors(past, people[-1], grid, is_open=is_open)


@pytest.mark.parametrize("is_open", [False, True], ids=["a nation", "an open area"])
@pytest.mark.parametrize("case", CASES)
def test_past_errors_equal_a_plain_loop(case, is_open):
    n, people = CASES[case][0], CASES[case][1]()
    found, used, p = measured(people, n, is_open), people[-(30 // n + 1) :], n / 5
    periods = [one_period(opening, closing, people[-1], n) for opening, closing in pairwise(used)]
    sizes = people[-1].sum(axis=(0, 1)) + 1
    assert found.count == max(len(periods) - 1, 0)

    children = [log(count[:, 0].sum() / count[1, 20 // n : 45 // n].sum()) for count in used]
    losses, abroad = [log(period[0]) for period in periods], [period[1] for period in periods]
    default = hypot(0.0003 * n * sqrt(p), is_open * default_of_a_region(sum(sizes), n), 0.5 * sum(abroad[-1:]))
    assert_allclose((found.fertility.deviation, found.fertility.drift), spread(children, 0.08 * sqrt(p), n))
    assert_allclose((found.mortality.deviation, found.mortality.drift), spread(losses, 0.05 * sqrt(p), n))
    assert_allclose((found.international.deviation, found.international.drift), spread(abroad, default, n))

    net = np.reshape([period[2] for period in periods], (len(periods), len(sizes)))
    deviations = regional_deviations(net, sizes, n)
    assert_allclose(found.internal, deviations)
    assert_allclose(found.loadings, np.reshape(common_patterns(net / deviations), net.shape))
    assert found.persistence == pytest.approx(correlation(net / deviations, n))


def test_a_count_without_children_leaves_the_default_for_fertility():
    people = history(4, 3)
    people[1][:, 0] = 0
    assert measured(people, 5).fertility == Spread(pytest.approx(0.08), 0)


def test_the_defaults_for_a_regions_fertility_are_those_of_the_manual():
    assert (REGIONAL_FERTILITY, FERTILITY_PERSISTENCE) == (0.03, 0.8)


def test_the_whole_spread_holds_the_drift():
    assert Spread(0.3, -0.4).whole == pytest.approx(0.5)


NORMAL = np.array([2.0, 2.0, -1.0, 0.5])


def test_an_ar1_has_variance_one_and_a_correlation_that_falls_by_powers():
    effects = stationary(np.eye(5), 0.6)
    assert_allclose(effects @ effects.T, [[0.6 ** abs(i - j) for j in range(5)] for i in range(5)])


def test_a_walk_adds_up_its_steps_and_one_drift():
    assert_allclose(Walk(2, 0.25)(NORMAL), [4.5, 3, 4.5])
    assert_allclose(Walk(2, 0.25, persistence=0.8)(NORMAL), [4.5, 2.1, 3.18])


def test_a_swing_has_its_deviation_after_one_step_and_levels_off():
    variances = (Swing(3, 0.6)(np.eye(4)) ** 2).sum(axis=1)
    assert_allclose(variances, [9, 9 * 1.6, 9 * 1.96])


def errors_at(opinion, score, periods=4):
    return opinion(np.full((1 + periods, 1), score))[:, 0]


def test_an_opinion_has_its_percentiles_in_its_period_and_is_linear_in_the_score_elsewhere():
    opinion = Opinion.of(np.array([10, 75, 97.5]), np.array([-1, 0.5, 4]), period=2, periods=4, correlation=1)
    low, middle, high = map(NormalDist().inv_cdf, (0.1, 0.75, 0.975))
    points = {low: -1, 0: 0, middle / 2: 0.25, high: 4, 3 * low: -3, high + 2 * (high - middle): 11}
    for score, error in points.items():
        assert_allclose(errors_at(opinion, score), error * np.sqrt([1 / 3, 2 / 3, 1, 1]), atol=1e-12)


@pytest.mark.parametrize(("errors", "middle"), [((1, 3), 2), ((0, 3), 1.5), ((-0.1, 0.3), 0)])
def test_an_opinions_median_is_no_error_unless_its_percentiles_rule_that_out(errors, middle):
    opinion = Opinion.of(np.array([10, 90]), np.array(errors, dtype=float), period=0, periods=4, correlation=1)
    assert_allclose(errors_at(opinion, 0.0), middle, atol=1e-12)


def test_an_opinions_errors_are_correlated_from_one_period_to_the_next():
    opinion = Opinion.of(100 * np.array([NormalDist().cdf(-1), NormalDist().cdf(1)]), np.array([-1, 1]), 0, 3, 0.6)
    assert_allclose(opinion(NORMAL[:, None])[:, 0], [2, 0.4, 0.64])
