"""Results side by side, their tables, and the streams that a result keeps."""

import json
import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from by_hand import AGES, assumed, bare, closed, flat, moving, ratios, still, streams, survived, table, warned
from numpy.testing import assert_allclose
from world import changed

import regionpop

THREE = moving(1000, 2000, 4000, flows=streams(AB=100, BA=40, CA=80), end_year=2030)
BY_RATES = {"rates": table("rate", 0.2, age=[25, 30]), "sex_ratio": 1}


def test_the_index_is_each_regions_last_population_with_the_base_year_as_100():
    result = regionpop.compare(changed(THREE, {"end_year": 2025}), models=["none", "rogers"])
    index = regionpop.comparison_tables(result)["index"]
    assert index.name.tolist() == ["All regions", "A", "B", "C"]
    assert_allclose(index[["none", "rogers"]].T, [[100] * 4, [100, 102, 103, 98]])
    longer = regionpop.compare(THREE, models=["none", "rogers"])
    totals = longer.population.sel(model="rogers").sum(["sex", "age"])
    assert_allclose(regionpop.comparison_tables(longer)["index"].rogers[1:], 100 * totals[-1] / totals[0])


@pytest.mark.parametrize(("models", "reference"), [(["none", "rogers"], "rogers"), (["pool", "none"], "pool")])
def test_the_scores_are_against_rogers_or_else_the_first_model(models, reference):
    result = regionpop.compare(THREE, models=models)
    scores = regionpop.comparison_tables(result)["scores"]
    assert set(zip(scores.model, scores.reference, strict=True)) == {("none", reference)}
    assert scores.year.tolist() == [2025] * 19 + [2030] * 19
    for age, row in ((slice(None), scores.iloc[19]), ([40], scores.query("year == 2030 and age == 40").iloc[0])):
        people = result.population.sel(year=2030, age=age).sum(["sex", "age"])
        errors = 100 * (people.sel(model="none") / people.sel(model=reference) - 1).values
        assert row.mae == pytest.approx(abs(people.sel(model="none") - people.sel(model=reference)).mean().item())
        assert (row.malpe, row.mape) == pytest.approx((errors.mean(), np.abs(errors).mean()))


def test_the_rates_that_each_model_needs_are_those_of_the_method():
    models = ["rogers", "pool", "biregional", "net_rate", "split_net_rate", "none", "auto"]
    result = regionpop.compare(still(1000, 2000, 4000, 8000, end_year=2025), models=models)
    parameters = regionpop.comparison_tables(result)["parameters"]
    assert parameters.model.tolist() == models[:-1]
    assert parameters.per_sex_and_age.tolist() == [12, 8, 8, 4, 4, 0]
    assert (parameters.in_all == 36 * parameters.per_sex_and_age).all()


def test_scenarios_are_named_apart_and_set_side_by_side_over_the_years_that_they_share():
    scenarios = [still(1000, title="Plan"), still(2000, title="Plan", end_year=2030), still(3000, title="Other")]
    result = regionpop.compare(*scenarios)
    assert result.model.values.tolist() == ["Plan (1)", "Plan (2)", "Other"]
    assert_allclose(result.population.sel(age=40, sex="male", region="A"), [[1000] * 3, [2000] * 3, [3000] * 3])
    both = regionpop.compare(*scenarios[1:], models=["none", "pool"])
    assert both.model.values.tolist() == ["Plan: none", "Plan: pool", "Other: none", "Other: pool"]


def test_what_all_scenarios_assume_is_said_once_and_the_rest_under_its_scenarios_name():
    dated = {"file": ratios().assign(year=2020)}
    result = regionpop.compare(still(1000, title="One"), still(1000, title="Two", survival=dated, births=BY_RATES))
    (shared,) = assumed(result, "Survival ratios (")
    assert shared.startswith("Survival ratios")
    assert assumed(result, "One: Births are projected from each region's child-woman ratio")
    (warning,) = warned(result)
    assert warning.startswith("Two: The survival ratios stop in 2020")
    assert {"One: population.file", "Two: births.rates"} <= set(json.loads(result.attrs["run"])["inputs"])


def test_each_scenario_keeps_its_own_ages_of_mothers():
    people = {"file": still(1000)["population"]["file"].eval("population = population + 10 * age")}
    scenarios = [still(1000, population=people, births={"rates": table("rate", 0.2, age=[a, a + 5])}) for a in (20, 35)]
    assert_allclose(regionpop.indicators(regionpop.compare(*scenarios), ["tfr"]).tfr[:, 1:], 2)


@pytest.mark.parametrize(
    ("other", "lacking"),
    [
        (still(1000, 3000), "regions"),
        (still(1000, ages=AGES[:-1]), "age groups"),
        (still(1000, base_year=2015), "base year"),
    ],
)
def test_scenarios_must_start_alike(other, lacking):
    with pytest.raises(regionpop.InputError, match=f"scenario 2: it does not have the {lacking} of scenario 1"):
        regionpop.compare(still(1000), other)


def test_the_report_has_the_counts_up_to_the_base_year_and_an_outside_projection_up_to_the_end(tmp_path):
    by_year = {2015: flat(10, 30), 2020: flat(20, 50), 2025: flat(99, 77)}
    theirs = table("population", [[700, 1900], [600, 2000], [1, 1]], year=[2025, 2035, 2040], region=["A", "B"])
    outside = {"file": theirs.query("population != 1900"), "name": "Theirs"}
    regionpop.save(regionpop.run(closed(by_year, outside=outside)), tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    data = json.loads(re.search('<script id="data" type="application/json">(.*?)</script>', page)[1])
    assert (data["observed"]["years"], data["observed"]["values"]) == ([2015, 2020], [360, 1080, 1440, 720, 1800, 2520])
    assert data["outside"] == {"label": "Theirs", "years": [2025, 2035], "values": [700, None, None, 600, 2000, 2600]}


def saved_streams(result, folder):
    regionpop.save(result, folder / "out", report=False)
    if not (folder / "out/streams.csv").exists():
        return {}
    rows = pd.read_csv(folder / "out/streams.csv", dtype={"origin": str, "destination": str})
    return {(r.model, r.year, r.origin + r.destination): r.net_migrants for r in rows.itertuples()}


def test_all_moving_models_keep_the_base_periods_net_streams_and_rogers_the_projected_ones(tmp_path):
    result = regionpop.compare(
        changed(THREE, {"migration": {"level": 0.5}, "end_year": 2025}), models=["rogers", "pool", "none"]
    )
    base = {"CA": 34 * 80, "AB": 34 * 60}
    expected = {(model, 2020, pair): persons for model in ("rogers", "pool") for pair, persons in base.items()}
    expected |= {("rogers", 2025, pair): persons / 2 for pair, persons in base.items()}
    assert saved_streams(result, tmp_path) == expected


def test_projected_streams_take_in_the_newborn(tmp_path):
    result = regionpop.run(moving(1000, 3000, flows=streams(AB=[100] + [0] * 17), births=BY_RATES, end_year=2025))
    assert saved_streams(result, tmp_path)["rogers", 2025, "AB"] == 200


def test_those_who_leave_the_area_are_in_no_stream(tmp_path):
    by_year = {2015: flat(1000, 3000), 2020: survived(flat(1000, 3000), [0.8] * 17 + [0.4])}
    flows = streams(AB=np.where(np.array(AGES) == 40, 100, 0))
    result = regionpop.run(bare(by_year, migration={"transitions": flows, "international": "none"}, end_year=2025))
    assert saved_streams(result, tmp_path)["rogers", 2025, "AB"] == 2 * 80


def test_streams_are_rounded_to_a_tenth_and_dropped_if_that_is_nothing(tmp_path):
    one_cell = np.zeros((2, 18))
    one_cell[0, 8] = 1
    flows = streams(AB=0.049 * one_cell, AC=0.051 * one_cell, BC=12.34 * one_cell)
    result = regionpop.run(moving(1000, 2000, 4000, flows=flows), model="pool")
    assert saved_streams(result, tmp_path) == {("pool", 2020, "BC"): 12.3, ("pool", 2020, "AC"): 0.1}


def test_the_hundred_largest_streams_are_kept(tmp_path):
    pairs = list(combinations("ABCDEFGHIJKLMNO", 2))
    flows = pd.DataFrame(pairs, columns=["origin", "destination"]).assign(
        year=2020, sex="male", age=40, migrants=range(1, 106)
    )
    result = regionpop.run(moving(*[5000] * 15, flows=flows, end_year=2025), model="pool")
    assert list(saved_streams(result, tmp_path).values()) == list(range(105, 5, -1))


def test_a_model_that_needs_no_flows_keeps_no_streams(tmp_path):
    by_year = {2015: flat(1000, 3000), 2020: flat(900, 3100)}
    assert saved_streams(regionpop.run(bare(by_year), model="net_rate"), tmp_path) == {}


def test_compared_scenarios_keep_their_streams_under_their_names(tmp_path):
    scenarios = [moving(1000, 3000, flows=streams(AB=n), title=f"At {n}", end_year=2025) for n in (10, 20)]
    found = saved_streams(regionpop.compare(*scenarios), tmp_path)
    assert found == {(f"At {n}", year, "AB"): 34 * n for n in (10, 20) for year in (2020, 2025)}
