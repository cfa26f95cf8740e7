"""The made-up scenarios of tests/cases/projection, each of which once gave a wrong result in silence."""

import tomllib

import pytest
from by_hand import assumed, warned
from numpy.testing import assert_allclose
from open_areas import above_the_whole
from reference_data import read
from world import assert_sound, changed

import regionpop


@pytest.fixture
def run(cases):
    def call(name, **changes):
        result = regionpop.run(changed({"extends": cases / "projection" / f"{name}.toml"}, changes))
        assert_sound(result)
        return result.isel(model=0).assign_attrs(result.attrs)

    return call


def last(result, **chosen):
    return result.population.isel(year=-1).sel(chosen).sum().item()


def test_a_town_alone_has_the_future_that_it_has_beside_the_rest_of_the_country(run):
    alone = last(run("town_alone/auto"))
    assert alone == pytest.approx(last(run("town_with_rest/auto"), region="Town"), rel=0.05)
    assert alone == pytest.approx(47_046, rel=0.1)
    assert last(run("town_alone/net_rate")) == pytest.approx(81_300, abs=1)


def test_level_and_damping_act_on_a_town_alone(run):
    plain, damped, stopped = (run(f"town_alone/{name}") for name in ("auto", "damping", "level0"))
    assert last(stopped) < last(damped) < 0.9 * last(plain)
    assert not stopped.international.sum()
    assert not damped.warnings + stopped.warnings


def test_a_steady_towns_districts_end_where_the_whole_does(cases, tmp_path):
    for name in ("districts", "whole"):
        regionpop.init(tmp_path / name, downloads=[cases / f"projection/steady_town/{name}.csv"])
    scenario = tmp_path / "districts/scenario.toml"
    raked, unraked = regionpop.run(scenario), regionpop.run({"extends": scenario, "control": {"file": ""}})
    assert len(warned(raked, "but the projection advances one year at a time")) == 1
    assert assumed(raked, "The area as a whole: Migration into and out of the area gave")
    assert assumed(raked, "The area as a whole: Death rates fall by 1.9% a year")
    assert not unraked.adjustment.sum()
    assert last(unraked) == pytest.approx(last(regionpop.run(tmp_path / "whole/scenario.toml")), rel=0.03)
    assert last(raked) == pytest.approx(last(regionpop.run(tmp_path / "districts/town_scenario.toml")))
    assert "control" not in tomllib.loads((tmp_path / "whole/scenario.toml").read_text(encoding="utf-8"))
    assert above_the_whole(read(tmp_path / "districts/population.csv")).abs().max() < 3


def test_districts_that_init_raked_can_be_projected_further_than_their_whole_says(cases, tmp_path):
    regionpop.init(tmp_path, downloads=[cases / "projection/steady_town/districts.csv"])
    assert regionpop.run({"extends": tmp_path / "scenario.toml", "end_year": 2075}).year[-1] == 2075
    stated = regionpop.run({"extends": tmp_path / "scenario.toml", "migration": {"net_per_year": 0}})
    assert warned(stated, "migration.net_per_year to that scenario, town_scenario.toml")


def test_an_unchanging_college_town_and_prison_town_stay_as_they_are(run):
    people = run("prison_college/s").population
    assert_allclose(people.isel(year=-1), people.isel(year=0), rtol=1e-6)


@pytest.mark.parametrize("table", ["dated", "undated"])
def test_a_table_that_does_not_set_the_net_gain_is_warned_of_with_the_key_that_does(run, table):
    assert warned(run(f"international_assumption/{table}"), "`net_per_year`")
    stated = run("international_assumption/none", migration={"net_per_year": 40})
    assert_allclose(stated.international.sum(["region", "sex", "age"])[1:], 200)


def test_yearly_rows_under_five_year_steps_are_said_to_be_per_period(run):
    assert warned(run("yearly_international/s"), "per period of 5 years, not per year")


def test_counted_moves_in_and_out_beat_the_default_rate(run):
    counted, newborn = 1805.4 * 5 * 0.6, 120 * 5 * 0.6 / 2  # a child-woman ratio already holds the moves of the newborn
    leaving = run("moves_by_age_alone/s").out_migrants.sel(region="C").sum()
    assert leaving == pytest.approx(counted - newborn, rel=0.001)


@pytest.mark.parametrize("model", ["auto", "pool", "net_rate"])
def test_zero_net_migration_is_zero_under_updates(run, model):
    result = run("zero_net_updates/s", migration={"model": model})
    assert_allclose((result.in_migrants - result.out_migrants)[1:], 0, atol=1e-6)


def test_a_regions_own_tfr_holds_beside_one_for_all(cases):
    tfr = regionpop.indicators(regionpop.run(cases / "projection/two_levers/s.toml"), ["tfr"]).tfr[0, 1:]
    assert_allclose(tfr, [[2.1, 2.1, 1.2]] * 2, rtol=0.01)


def test_a_lever_whose_effect_rests_on_the_default_move_rate_says_so(run):
    assert warned(run("flows_lever/default"), "set `move_rate` to the area's own rate")
    assert not run("flows_lever/rate04").warnings + run("flows_lever/plain").warnings


def test_death_rates_that_close_at_85_give_as_many_of_the_oldest_as_the_whole_table(run):
    short, full = (last(run(f"short_life_table/{name}"), age=slice(95, None)) for name in ("short", "full"))
    assert short == pytest.approx(full, rel=0.02)


def test_swapped_sexes_are_named(run):
    result = run("swapped_sexes/s")
    assert warned(result, "the sexes seem to be swapped")
    assert not warned(result, "age group that is missing")


def test_a_simulation_reports_the_net_migrants_of_its_ledger(cases):
    tables = regionpop.simulate(cases / "projection/simulate_assumptions/s.toml", draws=2, indicators=[])
    reported = tables["assumptions"].query("assumption == 'international' and quantile == 0.5").value
    assert_allclose(reported, tables.projection.international.sum(["model", "region", "sex", "age"])[1:] / 5)


def test_a_town_gets_the_life_tables_of_its_districts(cases, tmp_path):
    regionpop.init(tmp_path, downloads=[cases / "projection/steady_town/districts.csv"], municipality="架空町")
    town = regionpop.run(tmp_path / "town_scenario.toml")
    districts = regionpop.run({"extends": tmp_path / "scenario.toml", "control": {"file": ""}})
    assert town.deaths.sel(year=2026).sum().item() == pytest.approx(districts.deaths.sel(year=2026).sum().item())
