"""Rates from the births, deaths and moves abroad of a made-up office, whose true rates are known."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from office import REGIONS, TFR, Office
from world import FIVE, assert_sound, changed, frame, planned, write_scenario

import regionpop

EXACT, BY_CHANCE = Office(scale=100, last=2029), Office(seed=3)
CELLS = ["model", "year", "sex", "age"]


@cache
def exact(width=1, by=("sex", "age")):
    return EXACT.scenario(width, base_year=2024, end_year=2029, by=by)


def alone(region):
    return {
        name: {key: own[own.region == region] for key, own in keys.items()} if isinstance(keys, dict) else keys
        for name, keys in exact().items()
    }


def later(*columns):
    return EXACT.table(*columns, by=()).query("year > 2024").groupby("region")[list(columns)].sum()


def said(result):
    return " ".join(json.loads(result.attrs["run"])["assumptions"])


def same(first, second, **options):
    np.testing.assert_allclose(regionpop.run(first).population, regionpop.run(second).population, **options)


@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize("by", [("sex", "age"), ("age",), ("sex",), ()])
def test_the_next_five_years_come_out_as_they_happened(width, by):
    result = regionpop.run(exact(width, by), model="pool")
    assert_sound(result)
    np.testing.assert_allclose(result.deaths.sum(CELLS), later("deaths").deaths, rtol=0.03)
    # Fertility is held, while the office's goes on falling by 1% a year.
    np.testing.assert_allclose(result.births.sum(CELLS), later("births").births * 1.025, rtol=0.035)
    abroad = later("immigrants", "emigrants")
    gap = result.international.sum(CELLS) - (abroad.immigrants - abroad.emigrants).to_numpy()
    assert (abs(gap) < 0.05 * abroad.emigrants.to_numpy()).all()
    assert not [warning for warning in result.warnings if "join" in warning]


def test_the_rates_are_those_of_the_base_year_and_not_of_the_pooled_years():
    office = Office(scale=100, fall=0.03, decline=0.04)
    data = planned(office.scenario())[0].data
    np.testing.assert_allclose(data.fertility_rates.rates.at(2024).sum(axis=0), TFR, rtol=0.01)
    np.testing.assert_allclose(
        data.death_rates.rates.at(2024)[:, 50:90], office.death_rates(2024.5)[:, 50:90], rtol=0.035
    )


@pytest.mark.parametrize(("fall", "low", "high"), [(0.0, 0.0, 0.002), (0.015, 0.016, 0.023), (-0.02, 0.0, 0.0)])
def test_death_rates_go_on_falling_as_they_have(fall, low, high):
    """The office's fall at all ages, so more than that is needed where it fades above 75."""
    assert low <= planned(Office(scale=100, fall=fall).scenario())[0].data.from_counts.fall <= high


def test_one_year_of_deaths_gets_the_usual_fall_and_improvement_replaces_it():
    scenario = changed(exact(), {"survival": {"deaths": exact()["survival"]["deaths"].query("year == 2024")}})
    assert planned(scenario)[0].data.from_counts.fall == pytest.approx(0.019)
    for model in ("auto", "rogers"):
        assumptions, periods = planned(changed(scenario, {"survival": {"improvement": 0.03}}), model)
        rates = assumptions.data.death_rates.rates
        np.testing.assert_allclose(rates.at(2029)[:, :75] / rates.at(2024)[:, :75], 0.97**5)
        np.testing.assert_allclose(
            periods[-1].survival_ratio, planned(given_back(assumptions), model)[1][-1].survival_ratio
        )


def given_back(assumptions):
    rates = assumptions.data.death_rates.rates
    table = frame(year=rates.years, sex=["male", "female"], age=range(101), region=REGIONS).assign(
        mx=rates.values.ravel()
    )
    return changed(exact(), {"survival": {"deaths": None, "death_rates": table}})


def test_a_small_region_has_smooth_rates_and_none_of_zero():
    scenario = BY_CHANCE.scenario()
    data = planned(scenario)[0].data
    assert (
        scenario["survival"]["deaths"].query("region == 'Hills' and year > 2019").groupby("age").deaths.sum() == 0
    ).sum() > 20
    hills = data.death_rates.rates.at(2024)[..., 2]
    assert np.abs(np.log(hills / BY_CHANCE.death_rates(2024)[..., 2]))[:, 40:95].max() < 0.4
    assert (data.fertility_rates.rates.at(2024)[15:50] > 0).all()


@pytest.mark.parametrize("model", ["auto", *FIVE, "none"])
@pytest.mark.parametrize("width", [1, 5])
def test_every_model_runs_on_counts_and_the_written_rates_give_the_same_again(model, width, tmp_path):
    scenario = changed(BY_CHANCE.scenario(width), {"migration": {"model": model}})
    result = regionpop.run(scenario)
    assert_sound(result)
    regionpop.save(result, tmp_path, report=False)
    assert regionpop.open_result(tmp_path).identical(result)
    rates = {
        "survival": {"death_rates": tmp_path / "rates/death_rates.csv"},
        "births": {"rates": tmp_path / "rates/fertility_rates.csv"},
        "migration": {"international": tmp_path / "rates/international.csv"},
    }
    again = regionpop.run(changed(scenario, rates))
    np.testing.assert_allclose(again.population, result.population, atol=0.3)
    assert "the table of deaths are used only to describe the past" in said(again)


def test_edited_rates_are_used_as_they_are_even_for_one_region(tmp_path):
    town = alone("Coast")
    regionpop.save(result := regionpop.run(town), tmp_path, report=False)
    edited = pd.read_csv(tmp_path / "rates/fertility_rates.csv").eval("rate = rate * 1.5")
    again = regionpop.run(changed(town, {"births": {"rates": edited}}))
    assert again.births.sel(year=2025).sum() / result.births.sel(year=2025).sum() == pytest.approx(1.5)
    assert any(warning.startswith("Births: the projection does not join") for warning in again.warnings)


def test_rates_without_regions_are_the_standard_that_totals_scale():
    young = pd.DataFrame({"age": [15, 20, 25], "rate": [0.1, 0.2, 0.1]})
    flat = pd.DataFrame({"age": range(101), "mx": 0.3})
    scenario = changed(exact(by=()), {"births": {"rates": young}, "survival": {"death_rates": flat}})
    assumptions, result = planned(scenario)[0], regionpop.run(scenario)
    rates = assumptions.data.fertility_rates.rates.at(2024)[:, 0]
    np.testing.assert_allclose(rates[[15, 20, 29, 30]] / rates[15], [1, 2, 1, 0])
    np.testing.assert_allclose(assumptions.data.death_rates.rates.at(2024)[:, :70, 0], 0.011, rtol=0.1)
    for name in ("births", "deaths"):
        counted = EXACT.table(name, by=()).query("year == 2024")[name].sum()
        assert result[name].sel(year=2025).sum() == pytest.approx(counted, rel=0.04)


def test_rows_of_zeros_may_be_left_out_and_ages_may_be_unknown():
    scenario = BY_CHANCE.scenario(5)
    deaths = scenario["survival"]["deaths"]
    same(scenario, changed(scenario, {"survival": {"deaths": deaths[deaths.deaths > 0]}}), rtol=3e-3)
    unknown = deaths.groupby(["year", "region", "sex"], as_index=False).deaths.sum().assign(age="unknown")
    halves = pd.concat([deaths, unknown]).eval("deaths = deaths / 2")
    same(scenario, changed(scenario, {"survival": {"deaths": halves}}))


def test_the_years_may_differ_in_their_age_groups():
    fine, coarse = exact()["survival"]["deaths"], exact(5)["survival"]["deaths"]
    mixed = pd.concat([fine[fine.year > 2022], coarse[coarse.year <= 2022]])
    ours, all_fine = (regionpop.run(changed(exact(), {"survival": {"deaths": own}})) for own in (mixed, fine))
    np.testing.assert_allclose(ours.deaths.sum(CELLS), all_fine.deaths.sum(CELLS), rtol=3e-3)


def test_events_after_the_base_population_are_charted_but_not_used():
    births = EXACT.table("births").eval("births = births * (1 + (year > 2024))")
    result = regionpop.run(with_later := changed(exact(), {"births": {"counts": births}}))
    same(with_later, exact())
    assert "counted_births_2029" in result
    assert "The years after 2024 in the table of births" in said(result)


def test_a_count_on_new_years_day_follows_the_events_of_the_year_before():
    people = exact()["population"]["file"].eval("year = year + 1")
    people["date"] = people.year.astype(str) + "-01-01"
    early = changed(exact(), {"base_year": 2025, "end_year": 2030, "population": {"file": people}})
    same(changed(early, {"births": {"counts": EXACT.table("births")}}), exact(), rtol=1e-9)


def test_a_region_without_rows_in_a_year_is_not_taken_to_have_had_no_events():
    births = exact()["births"]["counts"].query("region != 'Coast' or year < 2023")
    result = regionpop.run(changed(exact(), {"births": {"counts": births}}))
    np.testing.assert_allclose(result.births.sum(CELLS), regionpop.run(exact()).births.sum(CELLS), rtol=0.015)
    assert "births, some of the years 2023, 2024 are missing for one region: Coast" in " ".join(result.warnings)


@pytest.mark.parametrize("model", ["auto", "rogers"])
def test_a_towns_other_migration_goes_on_as_moves_within_the_country(model):
    town = alone("Coast")
    result, moves = regionpop.run(town, model=model), later("in_moves", "out_moves").loc["Coast"]
    assert (result.in_migrants - result.out_migrants).sum() == pytest.approx(moves.in_moves - moves.out_moves, rel=0.3)
    assert "Moves to and from the rest of the country are projected" in said(result)


def test_what_a_whole_countrys_events_leave_unexplained_does_not_go_on():
    too_few = exact()["migration"]["abroad"].eval("immigrants = immigrants / 10")
    result = regionpop.run(changed(exact(), {"migration": {"abroad": too_few}}))
    assert result.in_migrants.sum() == pytest.approx(result.out_migrants.sum())
    assert any("do not explain the population change of 2019-2024" in warning for warning in result.warnings)


@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize("model", ["auto", "pool"])
def test_a_province_whose_table_has_only_its_own_moves_is_warned_of_and_the_advice_works(model, width):
    def run(scenario):
        result = regionpop.run(scenario, model=model)
        is_warned = "treated as a whole country" in " ".join(result.warnings)
        return (result.in_migrants - result.out_migrants).sum().item(), is_warned

    people = exact(width)["population"]["file"].eval("population = population * 1.004 ** (year - 2024)")
    gaining = changed(exact(width), {"population": {"file": people}})
    assert not run(exact(width))[1]
    assert run(gaining) == (pytest.approx(0, abs=1), True)
    gain = 5 * 0.004 * people.query("year == 2024").population.sum()
    assert run(changed(gaining, {"migration": {"moves_by_age": None}})) == (pytest.approx(gain, rel=0.35), False)


def test_keys_and_levers_reach_the_counted_moves_abroad():
    def abroad(model="auto", **keys):
        return regionpop.run(changed(exact(5), keys), model=model).international.sum().item()

    assert abroad(migration={"level": 0.5}) == pytest.approx(abroad() / 2, rel=0.01)
    assert abroad("rogers", migration={"level": 0.5}) == pytest.approx(abroad("rogers"), rel=0.01)
    assert abroad(migration={"net_per_year": 700}) == pytest.approx(3500, rel=1e-3)
    assert abroad(migration={"international": "none"}) == 0
    assert abroad(what_if={"zero_net_migration": {"year": 2029, "international": True}}) == 0


def test_infant_deaths_in_five_year_groups_are_not_taken_for_migration():
    scenario = changed(Office(scale=100, moving=0, infants=0.08).scenario(5), {"migration": None})
    latest = planned({key: value for key, value in scenario.items() if value is not None})[0].past[0]
    assert (np.abs(latest.from_outside.sum(axis=(0, 2))) < 0.015 * latest.cohorts.sum(axis=(0, 2)))[:2].all()


@pytest.mark.parametrize(
    ("section", "key", "column"), [("survival", "deaths", "deaths"), ("births", "counts", "births")]
)
def test_an_incomplete_last_year_is_warned_of_and_the_advice_works(section, key, column):
    table = exact(5)[section][key]
    partial = table.assign(**{column: table[column] * np.where(table.year == 2024, 0.75, 1)})
    warnings = regionpop.run(changed(exact(5), {section: {key: partial}})).warnings
    assert any("If 2024 is incomplete or was a year of crisis, remove its rows" in warning for warning in warnings)
    without = regionpop.run(changed(exact(5), {section: {key: partial[partial.year < 2024]}}))
    assert without[column].sum() == pytest.approx(regionpop.run(exact(5))[column].sum().item(), rel=0.015)


@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize(
    ("section", "key", "file", "column"),
    [("survival", "death_rates", "death_rates", "mx"), ("births", "rates", "fertility_rates", "rate")],
)
def test_an_edit_to_the_rates_of_the_past_is_warned_of(section, key, file, column, width, tmp_path):
    regionpop.save(regionpop.run(exact(width)), tmp_path, report=False)
    rates = pd.read_csv(tmp_path / f"rates/{file}.csv")

    def is_warned(table):
        return "edit only the rates for the years after 2024" in " ".join(
            regionpop.run(changed(exact(width), {section: {key: table}})).warnings
        )

    raised = rates.assign(**{column: 1.2 * rates[column]})
    assert is_warned(raised)
    assert not is_warned(pd.concat([rates.query("year <= 2024"), raised.query("year == 2024").assign(year=2025)]))


def test_migrants_from_abroad_that_stop_for_only_some_regions_are_warned_of():
    table = frame(year=[2029, 2034], region=REGIONS, sex=["male", "female"], age=[20]).assign(net_migrants=5)
    for rows, is_warned in ((table, False), (table.query("year == 2029 or region == 'Hills'"), True)):
        result = regionpop.run(changed(exact(5), {"migration": {"international": rows}}))
        words = "zero in Capital, Coast, because its table has no migrants there in its last year, 2034"
        assert (words in " ".join(result.warnings)) == is_warned


def test_a_standard_that_does_not_fit_the_total_deaths_is_warned_of():
    steep = frame(age=range(101)).eval("mx = 1e-4 + 1e-8 * exp(0.18 * age)")
    totals = exact(5, by=())
    assert not regionpop.run(totals).warnings
    assert "fits this population poorly" in " ".join(
        regionpop.run(changed(totals, {"survival": {"death_rates": steep}})).warnings
    )


def test_high_fertility_without_the_mothers_ages_is_warned_of():
    births = exact(5, by=())["births"]["counts"].eval("births = 3 * births")
    young = frame(age=range(15, 50, 5)).assign(rate=[0.1, 0.25, 0.25, 0.2, 0.12, 0.05, 0.01])
    for standard, is_warned in ((None, True), (young, False)):
        result = regionpop.run(changed(exact(5), {"births": {"counts": births, "rates": standard}}))
        assert ("they are usually younger" in " ".join(result.warnings)) == is_warned


def test_ranges_lie_around_a_projection_from_counts():
    tables = regionpop.simulate(BY_CHANCE.scenario(5), draws=200, indicators=["population"], model="auto")
    low, middle, high = tables["group_quantiles"].query("year == 2034 and quantile in [0.1, 0.5, 0.9]").value
    assert low < middle < high
    assert middle == pytest.approx(tables.projection.population.sel(year=2034).sum().item(), rel=0.01)


BIRTHS = frame(year=[2024], region=REGIONS, age=[20, 30]).assign(births=10)
DEATHS = exact(5)["survival"]["deaths"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"births": {"counts": BIRTHS.assign(births=-1)}}, "column births: -1 is negative"),
        ({"births": {"counts": BIRTHS.assign(year=2026)}}, "covers 2026 to 2026, and has none of the 20 years"),
        ({"births": {"counts": BIRTHS.replace(30, 70)}}, "births to mothers aged 70"),
        ({"births": {"counts": BIRTHS.replace("Hills", "Hils")}}, "'Hils' is an unknown region"),
        ({"births": {"counts": BIRTHS.assign(age=20)}}, "duplicate of row"),
        ({"survival": {"deaths": BIRTHS.rename(columns={"births": "deaths"}).assign(sex="male")}}, "only one sex"),
        ({"survival": {"deaths": DEATHS.query("age >= 65")}}, "has no age below 65"),
        (
            {"survival": {"deaths": DEATHS.query("sex == 'male' or year < 2024 or region != 'Coast'")}},
            "year 2024, region Coast: there are rows for only one sex",
        ),
        ({"migration": {"abroad": BIRTHS.rename(columns={"births": "immigrants"})}}, "no column 'emigrants'"),
    ],
)
def test_unusable_counts_are_refused(keys, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.run(changed(exact(5), keys))


def test_check_sets_the_events_against_the_counts(cli, tmp_path):
    scenario = BY_CHANCE.scenario()
    deaths = scenario["survival"]["deaths"]
    row = deaths.query("year == 2023 and region == 'Hills'").index[0]
    deaths.loc[row, "deaths"] += 77
    printed = [line.split() for line in cli("check", write_scenario(scenario, tmp_path))[1].splitlines()]
    unexplained = {line[0]: line[-1] for line in printed if line}
    assert [unexplained[key] for key in ("2021-2022", "2022-2023", "Hills", "Coast")] == ["0", "77", "77", "0"]


def test_a_count_in_the_middle_of_a_year_shares_that_years_events():
    people = exact(5)["population"]["file"]
    people = people.assign(date=people.year.astype(str) + "-07-01")
    result = regionpop.run(changed(exact(5), {"population": {"file": people}}))
    natural = (EXACT.table("births", by=()).births - EXACT.table("deaths", by=()).deaths).to_numpy().reshape(-1, 3)
    between = natural[2019 - 2005 : 2025 - 2005].T @ [0.5, 1, 1, 1, 1, 0.5]
    change = (result.observed_2024 - result.observed_2019).values
    np.testing.assert_allclose(result.counted_migration_2022, (change - between) / 5)
