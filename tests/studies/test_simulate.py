"""Random projections."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from world import FIVE, World, changed, planned, write_scenario

import regionpop
from regionpop.assembly.uncertainty import draws_of
from regionpop.engine.step import freeze_raking, project
from regionpop.methods.random_paths import Opinion, Swing
from regionpop.results.error_scores import interval_rows

WORLD = World(censuses=5)
RAKED = WORLD.scenario(control={"file": WORLD.control})
BARE = {"base_year": 2020, "end_year": 2035, "population": {"file": WORLD.population}}


def pick(table, **keys):
    return table[(table[list(keys)] == pd.Series(keys)).all(axis=1)].set_index("quantile").value


def source(scenario, model=None):
    assumptions, periods = planned(scenario, model)
    return draws_of(assumptions, freeze_raking(assumptions.base, periods))


@pytest.mark.parametrize(
    ("scenario", "model"), [*((RAKED, m) for m in FIVE), (BARE, "auto"), ({"extends": "japan-tfr-1.8"}, None)]
)
def test_without_spread_every_quantile_is_the_run(scenario, model):
    names = None if model else ["share_above_decile_8", "median_age", "social_change"]
    tables = regionpop.simulate(
        changed(scenario, {"uncertainty": {"spread": 0}}), draws=3, model=model, indicators=names
    )
    result = regionpop.run(scenario, model=model)
    for table, groups in (("quantiles", False), ("group_quantiles", True)):
        values = regionpop.indicators(result, names and ["population", *names], groups=groups)
        expected = values.isel(model=0).to_dataarray("indicator").to_series().dropna()
        ours = tables[table].set_index(["indicator", "year", "region"]).value
        assert len(ours) == 7 * len(expected)
        assert_allclose(ours, expected[ours.index], rtol=1e-10, atol=1e-5)


def test_quantiles_and_chances_are_those_of_the_draws():
    tables = regionpop.simulate(RAKED, draws=201, seed=3, events=["index<90"])
    totals = source(RAKED).totals(201, 3)
    for table, region, draws in (
        ("quantiles", "02", totals[-1, :, 1]),
        ("group_quantiles", "total", totals[-1].sum(1)),
    ):
        ours = pick(tables[table], year=2035, region=region, indicator="population")
        assert_allclose(ours, np.quantile(draws, ours.index, method="nearest"), rtol=1e-6)  # single precision
        assert ours[0.9] > 1.01 * ours[0.1]
    below = totals < 0.9 * WORLD.population.query("year == 2020").groupby("region").population.sum().to_numpy()
    last = tables["probabilities"].query("year == 2035")
    assert_allclose(last[["probability", "by_then"]].T, [below[-1].mean(axis=0), below.any(axis=0).mean(axis=0)])


@pytest.mark.parametrize("model", FIVE)
def test_each_draw_balances_and_wild_errors_leave_nobody_negative(model):
    draws = source(changed(RAKED, {"uncertainty": {"spread": 5, "internal_migration": 5}}), model)
    for a in project(np.stack([draws.base] * draws.block), list(draws.varied(draws.errors(0, 0)))):
        change = a.births - a.deaths + a.in_migrants - a.out_migrants + a.international + a.adjustment
        assert_allclose(a.start + change, a.end, atol=1e-6)
        assert a.end.min() >= 0
        if model in ("rogers", "pool"):
            assert_allclose((a.in_migrants - a.out_migrants).sum(axis=-1), 0, atol=1e-6)


def test_totals_of_the_components_are_those_of_the_whole_ledger():
    wild, names = changed(RAKED, {"uncertainty": {"spread": 5}}), ["natural_change_rate", "social_change"]
    lean, whole = (
        regionpop.simulate(wild, draws=50, indicators=names + more)["quantiles"].set_index("indicator").value[names]
        for more in ([], ["share_above_decile_8"])  # which needs deaths by cell
    )
    assert lean.abs().min() > 0
    assert_allclose(lean, whole, rtol=1e-5)


def test_the_seed_alone_decides_the_numbers():
    first, *others = (regionpop.simulate(draws=150, seed=7, batch=batch) for batch in (None, 1, 100))
    for other in others:
        for name, table in first.items():
            assert_frame_equal(table, other[name], check_exact=True)
    assert not first["quantiles"].equals(regionpop.simulate(draws=150, seed=8)["quantiles"])


@pytest.mark.parametrize("given", [{2.5: 0.95, 97.5: 1.84}, {2.5: 0.95, 25: 1.15, 75: 1.31, 97.5: 1.84}])
def test_the_papers_interval_for_tfr_in_2055(given):
    opinion = {"year": 2055, "percentiles": list(given), "values": list(given.values())}
    draws = source({"extends": "japan", "uncertainty": {"tfr": opinion}})
    tfr = np.concatenate([draws.vital_levels(draws.errors(0, block))[0, 5] for block in range(600)])
    assert_allclose(np.percentile(tfr, list(given)), list(given.values()), atol=0.015)
    assert 1.84 - np.median(tfr) > np.median(tfr) - 0.95
    assert tfr.mean() > np.median(tfr)


@pytest.mark.parametrize(("name", "values"), [("life_expectancy", [70, 90]), ("international", [-50, 200])])
def test_other_opinions_reach_the_projection(name, values):
    scenario = changed(RAKED, {"uncertainty": {name: {"year": 2030, "percentiles": [10, 90], "values": values}}})
    tables = regionpop.simulate(scenario, draws=4000, indicators=[])
    ours = pick(tables["assumptions"], year=2030, assumption=name)[[0.1, 0.9]]
    assert_allclose(ours, values, atol=0.05 * np.ptp(values))
    assert not tables["quantiles"].equals(regionpop.simulate(RAKED, draws=4000, indicators=[])["quantiles"])


def test_errors_have_the_stated_correlations():
    normal = np.random.default_rng(0).standard_normal((4, 50_000))
    assert_allclose(Swing(2.0, 0.6)(normal).var(axis=1)[:2], [4, 4 * 1.6], rtol=0.03)
    opinion = Opinion.of(np.array([10, 90]), np.array([-1, 1]), 0, 3, 0.7)
    assert np.corrcoef(opinion(normal))[0, 1] == pytest.approx(0.7, abs=0.01)
    draws = source(None)
    internal = np.concatenate([draws.errors(0, block).internal[0] for block in range(200)])
    assert_allclose(internal.std(axis=0), draws.internal.deviation, rtol=0.05)
    between = draws.loadings.T @ draws.loadings
    assert abs(between).max() > 0.3
    assert_allclose(np.corrcoef(internal.T), between + np.diag(1 - between.diagonal()), atol=0.06)


def test_a_backtests_ranges_see_nothing_later():
    later = WORLD.population.assign(population=lambda t: t.population * np.where(t.year > 2015, 2, 1))
    opinion = {"uncertainty": {"tfr": {"year": 2030, "values": [0.5, 5]}}}
    first, second = (
        regionpop.backtest(s, models=["pool"], origins=[2015], draws=200).query("model == 'pool' and by == 'region'")
        for s in (BARE, changed(BARE, {"population": {"file": later}, **opinion}))
    )
    levels = first.basis == "level"
    assert_allclose(first.width[levels], 2 * second.width[levels])
    assert (second.coverage[levels] == 0).all()


def test_an_empty_region_has_no_chances(tmp_path):
    people = WORLD.population.assign(population=lambda t: t.population * (t.region != "01"))
    tables = regionpop.simulate(changed(BARE, {"population": {"file": people}}), draws=20, events=["index<90"])
    chances = tables["probabilities"]
    assert chances.probability.isna().equals(chances.region == "01")
    assert tmp_path / "maps/chance_1.png" in regionpop.save(tables, tmp_path)


def test_an_opinion_away_from_the_scenario_is_warned_of():
    for values, warned in (([0.8, 1.2], True), ([0.95, 1.84], False)):
        scenario = {"extends": "japan", "uncertainty": {"tfr": {"year": 2055, "values": values}}}
        assert any("one side" in text for text in regionpop.simulate(scenario, draws=1).attrs["warnings"]) == warned


def test_interval_measures():
    scores = interval_rows(np.array([[90.0, 90]]), np.array([[110.0, 95]]), np.array([[100.0, 100]]))
    assert_allclose(np.ravel(list(scores.values())), [50, 12.5, 37.5])


@pytest.mark.parametrize(
    ("options", "keys", "message"),
    [
        ({"draws": 0}, {}, "draws option"),
        ({"seed": -1}, {}, "seed option"),
        ({"events": ["index=80"]}, {}, "event option"),
        ({"workers": 0}, {}, "workers option"),
        ({}, {"tfr": {"year": 2031, "values": [1, 2]}}, "no period ends in 2031"),
        ({}, {"tfr": {"year": 2030, "values": [2, 1]}}, "do not match the percentiles"),
    ],
)
def test_bad_options(options, keys, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.simulate(changed(RAKED, {"uncertainty": keys}), **options)


def test_the_command_writes_a_report_and_a_folder_that_opens(cli, tmp_path):
    scenario, out = write_scenario(BARE, tmp_path), tmp_path / "out"
    assert cli("simulate", scenario, "--draws", 50, "--seed", 1, "--event", "share_65_plus>10", "--out", out)[0] == 0
    assert pd.read_csv(out / "quantiles.csv").columns.tolist() == ["year", "region", "indicator", "quantile", "value"]
    assert {"Ranges", "Group chances"} <= set(openpyxl.load_workbook(out / "tables.xlsx").sheetnames)
    assert all((out / name).exists() for name in ("maps/chance_1.png", "charts/fan_total.png", "report.html"))
    saved, made = (
        regionpop.open_result(out),
        regionpop.simulate(scenario, draws=50, seed=1, events=["share_65_plus>10"]),
    )
    assert saved.projection.identical(made.projection)
    for name, table in made.items():
        assert_frame_equal(saved[name], table, check_exact=True)

    assert cli("map", out, "--out", tmp_path / "map.png")[0] == 0
    assert cli("export", out, "--out", tmp_path / "tables.xlsx")[0] == 0

    def interrupted(*_):
        raise KeyboardInterrupt

    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("regionpop.outputs.ranges.Ranges.write_fans", interrupted)
        assert cli("simulate", scenario, "--draws", 20, "--out", out)[0] != 0
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before
