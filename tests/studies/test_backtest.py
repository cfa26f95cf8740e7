"""Backtests: what they may see, and what they score."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from world import World, as_array, frame, write_scenario

import regionpop
from regionpop.assembly.data import Data
from regionpop.assembly.known import known_at
from regionpop.assembly.reading import read_data
from regionpop.methods.share_of_growth import csp_vsg
from regionpop.migration.registry import AUTO, FIVE_MODELS
from regionpop.scenario.load import load_scenario
from regionpop.studies.backtest.from_origin import project_from

WORLD = World(censuses=5)
CENSUS = as_array(WORLD.population, "population")


def by_year(table):
    return pd.concat(table.assign(year=year) for year in [*WORLD.years, 2030])


FLOWS = {"transitions": WORLD.transitions, "international": by_year(frame(sex=["male"], age=[20], net_migrants=[50.0]))}
MOVES = {
    "moves": WORLD.total_moves(),
    "moves_by_age": by_year(frame(region=WORLD.codes, age=WORLD.ages, in_moves=[50.0], out_moves=[50.0])),
    "international_shares": by_year(pd.DataFrame({"region": WORLD.codes, "immigrants": [1.0, 2, 3, 4]})),
}
LIFE = {
    "death_rates": by_year(WORLD.death_rates),
    "life_expectancy": by_year(frame(region=WORLD.codes, e0=[75.0])),
    "life_expectancy_path": by_year(frame(e0=[80.0])),
    "calibrate": True,
}
BIRTHS = {
    "rates": by_year(WORLD.fertility),
    "tfr": by_year(frame(region=WORLD.codes, tfr=[2.0])),
    "tfr_path": by_year(frame(tfr=[1.5])),
    "calibrate": True,
}
REST = {
    "base_year": 2020,
    "end_year": 2035,
    "population": {"file": WORLD.population},
    "control": {"file": WORLD.control},
}
EVENTS = frame(year=range(2001, 2025), region=WORLD.codes)
COUNTED = {
    "population": {
        "file": WORLD.population,
        "special": by_year(frame(region=["01"], sex=["male"], age=[20], population=[500.0])),
    },
    "births": {"counts": EVENTS.assign(births=1500.0)},
    "survival": {"deaths": EVENTS.assign(deaths=900.0)},
    "migration": {"abroad": EVENTS.assign(immigrants=300.0, emigrants=200.0)},
    "housing": {
        "completions": EVENTS.query("region == '02'").assign(dwellings=lambda rows: rows.year - 2000.0),
        "occupied": EVENTS.query("region == '03'").assign(dwellings=30_000.0),
    },
    "control": {"totals": frame(year=[2015, 2020, 2030], region=["01"], population=[100_000.0])},
}
FULL = [
    REST | COUNTED,
    REST | {"survival": {"file": WORLD.survival}, "migration": FLOWS},
    REST | {"survival": LIFE, "births": BIRTHS, "migration": MOVES},
]


def disturbed(scenario, later):
    """The scenario with other numbers in the rows of every table for which `later(year)` holds."""

    def disturb(table):
        if not isinstance(table, pd.DataFrame):
            return table
        factor = np.where(later(table.year), np.random.default_rng(0).uniform(0.9, 1, len(table)), 1)
        return table.assign(**{column: table[column] * factor for column in table.select_dtypes(float)})

    return {k: {key: disturb(v) for key, v in s.items()} if isinstance(s, dict) else s for k, s in scenario.items()}


def projections(keys, origin):
    scenario = load_scenario(keys)
    known = known_at(origin, 2020, scenario, read_data(scenario))
    found = project_from(*known, [*FIVE_MODELS, AUTO], [2020], [2020], None, draws=3, seed=0)
    counts = [path[2020] for path in found.paths.values()]
    moves = [own.net for own in found.migrants.values()]
    return [*(own.totals if own.cells is None else own.cells for own in counts), *found.drawn.values(), *moves]


@pytest.mark.parametrize("scenario", FULL)
@pytest.mark.parametrize("origin", [2005, 2015])
def test_nothing_later_than_the_origin_reaches_a_projection_or_its_draws(scenario, origin):
    expected = projections(scenario, origin)
    assert all(map(np.array_equal, projections(disturbed(scenario, lambda year: year > origin), origin), expected))
    assert not any(map(np.array_equal, projections(disturbed(scenario, lambda year: year == origin), origin), expected))


def test_those_scenarios_use_every_table():
    read = [read_data(load_scenario(scenario)) for scenario in FULL]
    assert [f.name for f in dataclasses.fields(Data) if all(getattr(d, f.name) is None for d in read)] == [
        "centres",
        "control_rates",
        "updates",
        "outside",
    ]


@pytest.fixture(scope="module")
def scores():
    return regionpop.backtest(WORLD.scenario(), models=["pool"])


def pick(scores, model, by="total", basis="level", origin=2010, horizon=10):
    return scores.query(f"{model=} and {by=} and {basis=} and {origin=} and {horizon=}".replace("=", "=="))


def test_scores_equal_direct_sums(scores):
    known = {name: {"file": getattr(WORLD, name).query("year <= 2010")} for name in ("population", "survival")}
    projected = regionpop.run(WORLD.scenario(base_year=2010, end_year=2020, **known), model="pool").population[0, -1]
    observed = CENSUS.sel(year=2020)

    def errors(dims, shares=False):
        first, second = projected.sum(dims), observed.sum(dims)
        return 100 * (first / second * (second.sum("region") / first.sum("region") if shares else 1) - 1)

    assert pick(scores, "pool").mape.item() == pytest.approx(abs(errors(["sex", "age"])).mean())
    assert pick(scores, "pool", basis="share").mape.item() == pytest.approx(abs(errors(["sex", "age"], True)).mean())
    assert pick(scores, "pool", "cell", "share").mape.item() == pytest.approx(abs(errors([], True)).mean())
    np.testing.assert_allclose(pick(scores, "pool", "region").malpe, errors(["sex", "age"]))
    np.testing.assert_allclose(pick(scores, "pool", "age").mape, abs(errors("sex")).mean("region"))
    large = CENSUS.sel(year=2010).sum(["sex", "age"]) >= 100_000
    by_size = pick(scores, "pool", "size").set_index("group").mape
    assert by_size["100k to 300k"] == pytest.approx(abs(errors(["sex", "age"]))[large].mean())


def test_a_regions_row_holds_the_totals_that_were_compared(scores):
    rows, totals = pick(scores, "pool", "region"), CENSUS.sum(["sex", "age"])
    np.testing.assert_allclose(rows.start, totals.sel(year=2010))
    np.testing.assert_allclose(rows.observed, totals.sel(year=2020))
    np.testing.assert_allclose(rows.projected, rows.observed + rows.me)
    assert pick(scores, "pool").projected.isna().all()


def test_every_origin_and_horizon_is_scored_and_pooled(scores):
    totals = scores.query("model == 'pool' and by == 'total' and basis == 'level'")
    cases = totals.dropna(subset="origin")
    assert cases.groupby("origin").horizon.agg(list).to_dict() == {2005: [5, 10, 15], 2010: [5, 10], 2015: [5]}
    assert totals[totals.horizon.isna()].mape.item() == pytest.approx(cases.mape.mean())


def test_the_baselines(scores):
    totals = CENSUS.sum(["sex", "age"])
    trend = totals.sel(year=2010) * 3 - totals.sel(year=2005) * 2
    np.testing.assert_allclose(pick(scores, "linear_trend", "region").me, trend - totals.sel(year=2020))
    np.testing.assert_allclose(pick(scores, "no_change", "region").me, totals.sel(year=2010) - totals.sel(year=2020))
    same_shares = [pick(scores, model, basis="share").mape.item() for model in ("constant_share", "no_change")]
    assert same_shares[0] == pytest.approx(same_shares[1])


def test_csp_vsg_rests_on_the_last_ten_years_and_adds_up_to_the_same_nation_as_constant_share(scores):
    totals = CENSUS.sum(["sex", "age"]).transpose("year", "region").to_pandas()
    ours, constant = (
        pick(scores, m, "region", origin=2015, horizon=5).me.to_numpy() for m in ("csp_vsg", "constant_share")
    )
    nation = (constant + totals.loc[2020]).sum()
    expected = csp_vsg(totals.loc[2005].to_numpy(), totals.loc[2015].to_numpy(), base_periods_ahead=0.5, nation=nation)
    np.testing.assert_allclose(ours + totals.loc[2020], expected)
    assert pick(scores, "csp_vsg", "age").empty


def test_an_observed_control_is_labelled(scores):
    raked = regionpop.backtest(WORLD.scenario(), models=["pool"], observed_control=True)
    assert pick(raked, "pool").me.item() == pytest.approx(0, abs=1e-6) != pick(scores, "pool").me.item()
    assert (pick(raked, "pool").control.item(), pick(scores, "pool").control.item()) == ("observed", "none")
    assert any("later observed" in warning for warning in raked.attrs["warnings"])


def test_the_command_scores_an_outside_projection_on_common_regions(cli, tmp_path):
    totals = WORLD.population.query("region != '04'").groupby(["year", "region"], as_index=False).population.sum()
    totals.eval("population = population * 1.02").to_csv(tmp_path / "theirs.csv", index=False)
    arguments = [write_scenario(WORLD.scenario(), tmp_path), "--origin", 2010, "--out", tmp_path / "out"]
    status, printed, warnings = cli("backtest", *arguments, "--outside", f"official={tmp_path / 'theirs.csv'}@2010")
    assert status == 0
    assert "official" in printed
    assert "One origin (starting year) is too few to tell" in " ".join(printed.split())
    assert "left out of every model's scores" in warnings
    saved = regionpop.open_result(tmp_path / "out")
    assert pick(saved, "official")[["n", "malpe"]].iloc[0].tolist() == pytest.approx([3, 2])
    assert pick(saved, "auto").n.item() == 3
    assert cli("backtest", *arguments, "--origin", 2020)[0] == 2


def test_scores_survive_saving(scores, tmp_path):
    regionpop.save(scores, tmp_path, report=False)
    pd.testing.assert_frame_equal(regionpop.open_result(tmp_path), scores)


def test_the_built_in_data_can_be_backtested():
    scores = regionpop.backtest(models=["rogers", "auto"])
    assert pick(scores, "auto", basis="share", origin=2020, horizon=5).mape.item() < 1
    assert "start before 2025 do not use the table of moves between regions" in scores.attrs["run"]


def test_a_target_keeps_its_distance_from_the_base_year():
    def errors(**migration):
        return pick(regionpop.backtest(WORLD.scenario(migration=migration), models=["pool"]), "pool").mape.item()

    assert errors(target={"year": 2025, "level": 0.5}) == pytest.approx(errors(level=0.5))


def test_a_lone_regions_errors_are_printed_in_persons_as_its_share_is_always_right(cases, cli, tmp_path):
    status, printed, _ = cli(
        "backtest", cases / "projection/town_alone/auto.toml", "--model", "auto", "--out", tmp_path
    )
    assert status == 0
    assert "error in the population" in printed
    assert "0.00  0.00" not in printed


def with_transitions(rows):
    return WORLD.scenario(migration={"transitions": WORLD.transitions.query(rows)})


def test_origins_without_counted_flows_are_told_of_and_their_flows_are_not_scored():
    scores = regionpop.backtest(with_transitions("year >= 2015"), models=["pool"])
    assert any(
        text.startswith("In the projections from 2005, 2010, the flows between regions are estimated")
        for text in scores.attrs["warnings"]
    )
    assert set(scores.origin[scores.by == "pairs"].dropna()) == {2015}


@pytest.mark.parametrize(("model", "is_told"), [("pool", True), ("net_rate", False)])
def test_flows_that_are_all_estimated_are_said_to_be_where_a_model_uses_them(model, is_told, scores):
    estimated = regionpop.backtest(WORLD.scenario(migration={"transitions": None}), models=[model], origins=[2015])
    assert ("estimated, not observed" in estimated.attrs["run"]) == is_told
    assert "estimated, not observed" not in scores.attrs["run"]


def test_a_gap_in_the_transitions_is_named():
    scores = regionpop.backtest(with_transitions("year != 2010"), models=["pool"])
    skipped = "Nothing is projected from 2010, because the table of transitions lacks the period before."
    assert any(warning.startswith(skipped) for warning in scores.attrs["warnings"])
    with pytest.raises(regionpop.InputError, match="no moves for the base period before 2010"):
        regionpop.backtest(with_transitions("year != 2010"), origins=[2010])


def test_tables_that_have_no_part_in_the_scores_are_told_of():
    totals = WORLD.population.query("year == 2020").groupby(["year", "region"], as_index=False).population.sum()
    between_steps, revised = totals.assign(year=2022), totals.eval("population = 1.03 * population")
    options = {"observed": pd.concat([between_steps, revised]), "outside": {"theirs": {2015: between_steps}}}
    warnings = " ".join(regionpop.backtest(WORLD.scenario(), models=["pool"], **options).attrs["warnings"])
    for words in (
        "differs from the scenario's population in 2020",
        "table's count of 2022 is not scored",
        "theirs from 2015 is not",
    ):
        assert words in warnings


def test_the_command_says_what_its_table_leaves_out(cli, tmp_path):
    totals = WORLD.population.query("region != '04'").groupby(["year", "region"], as_index=False).population.sum()
    totals.query("year < 2020").to_csv(file := tmp_path / "theirs.csv", index=False)
    rivals = ["--outside", f"early={file}@2005", "--outside", f"late={file}@2010"]
    arguments = [write_scenario(WORLD.scenario(), tmp_path), "--model", "pool", *rivals, "--no-report"]
    _, printed, warnings = cli("backtest", *arguments, "--out", tmp_path / "out")
    printed = " ".join(printed.split())
    assert "not every projection starts from them: 2010, 2015." in printed
    assert "not compared, since they lack the origins that the others share: late." in printed
    assert "regions scored varies with the years ahead, from 3 to 4" in printed
    assert warnings.count("left out of every model's scores") == 1
