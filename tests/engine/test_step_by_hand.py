"""The parts of one step, on examples small enough to work by hand."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from regionpop.engine.births import ChildWomanRatio, FertilityRates, mother_ages
from regionpop.engine.ledger import Entries, Ledger, Totals
from regionpop.engine.operator import growth_matrix, transition
from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.raking import Control, FrozenRaking, Parents, rake
from regionpop.engine.step import Migration, Period, advance, freeze_raking, project, step
from regionpop.grid import ALIVE_AT_START, NEWBORN, Grid
from regionpop.migration.flows import flows_from_pairs
from regionpop.migration.margins import Rates
from regionpop.migration.net_rate import NetRate
from regionpop.migration.none import NoMigration
from regionpop.migration.pool import Pool
from regionpop.migration.protocol import BasePeriod
from regionpop.migration.rogers import Rogers

SHAPE = (2, 3, 2)
OPENING = np.array([[[100.0, 300], [200, 100], [50, 20]], [[80, 240], [160, 120], [40, 80]]])
"""The boys of the first age group, 100 and 300, are the cohort that most examples follow."""
BY_RATIO = ChildWomanRatio(np.array([[[0.5, 0.25]], [[0.4, 0.2]]]), slice(1, 2))
BY_RATES = FertilityRates(np.array([[9.0, 9.0], [0.1, 0.2], [0.02, 0.0]]), years=5, sex_ratio=1.5)


def cells(*by_region):
    return np.broadcast_to(np.array(by_region, dtype=float), (2, 3, len(by_region))).copy()


def period(**changes):
    return replace(Period(cells(0.9, 0.8), BY_RATIO, Migration(NoMigration(), NoMigration())), **changes)


def pool(out_rate, shares):
    return Migration(*(Pool(out_rate[:, ages], shares[:, ages]) for ages in (ALIVE_AT_START, NEWBORN)))


def assert_boys(ledger, **expected):
    """Accounts that are not named must be zero. The whole ledger must balance."""
    for name in ("in_migrants", "out_migrants", "international", "adjustment", "held_back", "end"):
        assert_allclose(getattr(ledger, name)[0, 1], expected.get(name, 0), atol=1e-9, err_msg=name)
    gains = ledger.births + ledger.in_migrants + ledger.international + ledger.adjustment
    assert_allclose(ledger.start + gains - ledger.deaths - ledger.out_migrants, ledger.end, atol=1e-9)


def test_cohorts_age_and_survive_and_the_open_group_takes_in_two():
    ledger = step(OPENING, period())
    assert_allclose(ledger.start[0], [[0, 0], [100, 300], [250, 120]])
    assert_allclose(ledger.deaths[0], [[0, 0], [10, 60], [25, 24]])
    assert_allclose(ledger.end[0, 1:], [[90, 240], [225, 96]])


def test_a_child_woman_ratio_applies_to_the_closing_women_and_its_children_do_not_die():
    assert_allclose(step(OPENING, period()).end[:, 0], [[72 * 0.5, 192 * 0.25], [72 * 0.4, 192 * 0.2]])


@pytest.mark.parametrize(("width", "expected"), [(5, [20, 25, 30, 35, 40]), (1, list(range(20, 45)))])
def test_the_mothers_of_a_child_woman_ratio_are_aged_20_to_44(width, expected):
    grid = Grid(("a",), tuple(range(0, 61, width)))
    assert list(grid.ages[mother_ages(grid)]) == expected


def test_fertility_rates_apply_to_the_mean_of_opening_and_closing_women_and_the_newborn_then_die():
    born = 5 * np.array([0.1 * (160 + 72) / 2 + 0.02 * (40 + 180) / 2, 0.2 * (120 + 192) / 2])
    ledger = step(OPENING, period(births=BY_RATES))
    assert_allclose(ledger.births[:, 0], [0.6 * born, 0.4 * born])
    assert_allclose(ledger.end[:, 0], ledger.births[:, 0] * [0.9, 0.8])


def test_international_migrants_are_a_number_plus_a_rate_of_the_opening_cohort():
    ledger = step(OPENING, period(outside=Outside(Exchange(cells(7), cells(0.1, -0.05)))))
    assert_boys(ledger, international=[17, -8], end=[107, 232])
    assert_boys(
        step(OPENING, period(outside=Outside(Exchange(rate=cells(0.1, 0))))), international=[10, 0], end=[100, 240]
    )


def test_emigrants_whom_a_cell_does_not_have_are_held_back():
    ledger = step(OPENING, period(outside=Outside(Exchange(cells(-100, -40)))))
    assert_boys(ledger, international=[-90, -40], held_back=[10, 0], end=[0, 200])


def test_an_outflow_is_cut_until_its_cell_is_just_empty_and_that_many_fewer_arrive():
    # With x leaving the first region, 90 + (x + 30)/20 - x = 0.
    ledger, x = step(OPENING, period(migration=pool(cells(1.2, 0.1), cells(0.05, 0.95)))), 91.5 / 0.95
    arriving = [0.05 * (x + 30), 0.95 * (x + 30)]
    assert_boys(ledger, out_migrants=[x, 30], in_migrants=arriving, held_back=[120 - x, 0], end=[0, 330])


def test_cuts_that_do_not_settle_leave_a_cell_to_lose_only_its_survivors():
    ledger = step(OPENING, period(migration=pool(cells(1e6, 0), cells(0.999, 0.001))))
    assert_allclose(ledger.out_migrants[0, 1], [90, 0])
    assert_allclose(ledger.end[0, 1], [89.91, 240.09])


def test_fractions_of_a_person_are_cut_like_any_other_number():
    assumed = period(migration=pool(cells(1.2, 0.1), cells(0.05, 0.95)))
    assert_allclose(1000 * step(OPENING / 1000, assumed).end, step(OPENING, assumed).end, atol=1e-9)


def test_a_cell_that_ends_just_empty_is_not_cut():
    ledger = step(OPENING, period(survival_ratio=cells(0.5, 0.5), migration=pool(cells(0.5, 0), cells(0, 1))))
    assert_boys(ledger, out_migrants=[50, 0], in_migrants=[0, 50], end=[0, 200])


@pytest.mark.parametrize(("extra", "moved"), [(30, 30), (-100, -90)], ids=["as asked", "no more than a cell has"])
def test_extra_moves_between_regions_leave_their_total_as_it_is(extra, moved):
    migration = (
        Migration(NoMigration(), NoMigration()).with_extra(cells(10, -10)).with_extra(cells(extra - 10, 10 - extra))
    )
    gains, losses = np.maximum([moved, -moved], 0), np.maximum([-moved, moved], 0)
    ledger = step(OPENING, period(migration=migration))
    assert_boys(ledger, in_migrants=gains, out_migrants=losses, end=[90 + moved, 240 - moved])


def test_moves_with_the_outside_are_booked_by_their_kind():
    outside = Outside(*(Exchange(rate=cells(*rates)) for rates in ((0.01, -0.02), (0.1, -0.2), (-0.03, 0.04))))
    assert_boys(
        step(OPENING, period(outside=outside)),
        international=[1, -6],
        in_migrants=[10, 0],
        out_migrants=[0, 60],
        adjustment=[-3, 12],
        end=[98, 186],
    )


def test_no_more_leave_for_the_outside_than_survive():
    losing = Exchange(rate=cells(-0.95, 0.1))
    assert_boys(step(OPENING, period(outside=Outside(losing))), international=[-90, 30], held_back=[5, 0], end=[0, 270])
    at_home = step(OPENING, period(outside=Outside(country=losing)))
    assert_boys(at_home, in_migrants=[0, 30], out_migrants=[90, 0], held_back=[5, 0], end=[0, 270])


def test_children_are_born_to_the_raked_women_and_then_raked_themselves():
    ledger = step(OPENING, period(control=Control(cells(660), Parents.nation(2))))
    assert_boys(ledger, adjustment=[90, 240], end=[180, 480])
    assert_allclose(ledger.births[0, 0], [180 * 0.5, 480 * 0.25])
    assert_allclose(ledger.end[0, 0], np.array([90, 120]) * 660 / 210)


def test_each_parents_regions_share_one_factor_and_an_empty_cell_beside_others_stays_empty():
    parents, people = Parents(np.array([1, 0, 1, 0, 1]), 2), cells(10, 5, 30, 15, 0)
    assert_allclose(rake(people, cells(10, 80), parents, cells(1, 1, 1, 1, 1)), cells(20, 2.5, 60, 7.5, 0))


def test_a_cell_that_is_empty_in_all_of_a_parents_regions_is_shared_by_their_opening_size():
    parents, people, opening = Parents(np.array([0, 0, 1, 1, 1]), 2), cells(0.1, 0.3, 0, 0.2, 0.2), cells(0, 0, 9, 9, 9)
    people[0, 1, :2] = 0
    opening[0, 0, 0], opening[1, 2, 0], opening[1, 1, 1] = 0.2, 0.1, 0.1
    expected = cells(10, 30, 0, 4, 4)
    expected[0, 1, :2] = 30, 10
    assert_allclose(rake(people, cells(40, 8), parents, opening), expected)


def test_a_parent_that_has_nobody_shares_its_control_equally():
    parents = Parents(np.array([0, 0, 1, 1]), 2)
    assert_allclose(rake(cells(0, 0, 0, 0), cells(40, 8), parents, cells(0, 0, 1, 3)), cells(20, 20, 2, 6))


def test_frozen_raking_keeps_a_factor_for_cells_with_people_and_a_number_for_empty_ones():
    ledger = replace(Ledger.blank((2, 3, 4)), end=cells(120, 6, 0, 5), adjustment=cells(20, 6, 0, 5 - 1e-13))
    frozen = FrozenRaking.of(ledger)
    assert_allclose(frozen.apply(cells(50, 2, 3, 1), slice(None), OPENING), cells(60, 8, 3, 6))


def test_faded_raking_loses_a_part_of_its_logarithm_and_of_its_number_at_the_ages_named():
    frozen = FrozenRaking(cells(16, 4), cells(8, 8))
    faded = frozen.faded(ALIVE_AT_START, np.array([0.25, 1.0]))
    assert_allclose(faded.factor[0], [[16, 4], [8, 1], [8, 1]])
    assert_allclose(faded.added[0], [[8, 8], [6, 0], [6, 0]])
    assert_allclose([frozen.factor, frozen.added], [cells(16, 4), cells(8, 8)])


def test_spared_people_are_not_raked_and_no_cell_goes_negative():
    sparing = FrozenRaking(cells(0.5, 3), cells(1, 0)).sparing(cells(20, 20))
    assert_allclose(sparing.apply(cells(120, 5), slice(None), OPENING), cells(100 * 0.5 + 20 + 1, 0))


@pytest.mark.parametrize("births", [BY_RATIO, BY_RATES], ids=["ratio", "rates"])
@pytest.mark.parametrize(
    "outside",
    [Outside(), Outside(Exchange(rate=cells(0.1, 0))), Outside(beyond_control=Exchange(rate=cells(0.1, -0.2)))],
)
def test_frozen_raking_repeats_its_own_projection_and_lets_a_difference_through(births, outside):
    periods = [period(births=births, outside=outside, control=Control(cells(n), Parents.nation(2))) for n in (660, 500)]
    periods.append(period(births=births))
    frozen, raked = freeze_raking(OPENING, periods), project(OPENING, periods)
    assert frozen[-1].control is None
    assert_allclose(project(OPENING, frozen).end, raked.end)
    assert_allclose(project(2 * OPENING, frozen).end, 2 * raked.end)


def test_a_ledger_adds_up_its_entries():
    book = Entries(ledger := Ledger.blank(SHAPE))
    book.enter("deaths", slice(None), cells(5, 7), less=cells(1, 2))
    book.enter("deaths", slice(None), cells(10, 10), less=cells(3, 0))
    book.enter("deaths", slice(None), cells(100, 100))
    assert_allclose(ledger.deaths, cells(111, 115))


def test_a_book_of_totals_has_the_ledgers_sums():
    assumed = period(
        births=BY_RATES, outside=Outside(Exchange(cells(3, -2))), migration=pool(cells(0.2, 0.1), cells(0.3, 0.7))
    )
    book = Totals({name: np.zeros(2) for name in ("deaths", "births", "in_migrants")})
    closing, ledger = advance(OPENING, assumed, book), step(OPENING, assumed)
    assert_allclose(closing, ledger.end)
    for name, totals in book.accounts.items():
        assert_allclose(totals, getattr(ledger, name).sum(axis=(0, 1)))


def test_net_rates_are_parted_between_the_newborn_and_the_rest():
    by_age = np.array([0.1, 0.2, 0.3])[:, None] * cells(1, 1)
    ledger = step(OPENING, period(births=BY_RATES, migration=Migration.of(Rates(by_age, by_age / 2, by_age / 10))))
    at_risk = ledger.start + ledger.births
    assert_allclose(ledger.out_migrants, at_risk * by_age)
    assert_allclose(ledger.in_migrants, at_risk * by_age / 2 + at_risk[..., ::-1] * by_age / 10)


@pytest.mark.parametrize("births", [BY_RATIO, BY_RATES], ids=["ratio", "rates"])
@pytest.mark.parametrize("model", [Rogers, NetRate])
def test_the_growth_matrix_makes_the_same_step(model, births):
    moved = np.random.default_rng(0).uniform(1, 15, SHAPE)
    flows = flows_from_pairs(np.array([0, 1]), np.array([1, 0]), moved, 2)
    assumed = period(births=births, migration=Migration.fit(model, BasePeriod(OPENING, flows, (0, 5, 10), ("a", "b"))))
    assert_allclose(growth_matrix(assumed, SHAPE) @ OPENING.ravel(), step(OPENING, assumed).end.ravel())


def test_in_the_growth_matrix_no_more_leave_than_survive():
    losing = NetRate(np.array([2.0, 0.1]), np.zeros(2))
    end = growth_matrix(period(migration=Migration(losing, losing)), SHAPE) @ OPENING.ravel()
    assert_allclose(end.reshape(SHAPE)[0, 1], [0, 210], atol=1e-12)


def test_the_children_of_a_child_woman_ratio_pass_through_the_transition_matrix_unchanged():
    assert_allclose(transition(period(), SHAPE).diagonal().reshape(SHAPE)[0], [[1, 1], [0.9, 0.8], [0.9, 0.8]])
