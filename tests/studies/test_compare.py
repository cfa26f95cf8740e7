"""Comparing models and scenarios."""

import pandas as pd
import pytest
from world import FIVE, World, write_scenario

import regionpop

WORLD = World()


def test_each_model_of_a_comparison_equals_its_own_run():
    scenario = WORLD.scenario(migration={"international": "residual"})
    result = regionpop.compare(scenario, models=[*FIVE, "auto", "none"])
    for model in result.model.values.tolist():
        assert result.sel(model=[model]).equals(regionpop.run(scenario, model=model))


def test_koikes_tables():
    result = regionpop.compare(WORLD.scenario())
    tables, people = regionpop.comparison_tables(result), result.population
    totals = people.sum(["sex", "age"]).sel(region="03", model="pool")
    assert tables["index"].set_index("region").pool["03"] == pytest.approx(100 * totals[-1] / totals[0])
    for age, rows in ((slice(None), "age.isna()"), ([20], "age == 20")):
        by_region = people.sel(year=2030, age=age).sum(["sex", "age"])
        gap = 100 * abs(by_region.sel(model="net_rate") / by_region.sel(model="rogers") - 1).mean()
        assert tables["scores"].query(f"model == 'net_rate' and year == 2030 and {rows}").mape.item() == pytest.approx(
            gap
        )
    assert tables["parameters"].per_sex_and_age.tolist() == [12, 8, 8, 4, 4]


def test_the_command(cli, tmp_path):
    scenario, out = write_scenario(WORLD.scenario(), tmp_path), tmp_path / "out"
    status, printed, _ = cli("compare", scenario, "--out", out, "--region", "2")
    assert status == 0
    assert "Split net rate" in printed
    assert pd.read_csv(out / "population.csv").model.unique().tolist() == FIVE
    assert {path.stem for path in out.glob("charts/*.png")} == {"mape_by_year", "mape_by_age", "paths"}
    assert regionpop.open_result(out).identical(regionpop.compare(scenario))
    assert cli("compare", scenario, "--out", out, "--region", "99")[0] == 2


def test_scenarios_take_the_place_of_models(tmp_path):
    first, second = WORLD.scenario(title="usual"), WORLD.scenario(title="half", end_year=2030, migration={"level": 0.5})
    result = regionpop.compare(first, second)
    assert result.model.values.tolist() == ["usual", "half"]
    assert (result.population.sel(model="half").values == regionpop.run(second).population[0].values).all()
    assert "half: In 2030, migration between the regions is set to 50%" in result.attrs["run"]
    regionpop.save(result, tmp_path, report=False)
    assert regionpop.open_result(tmp_path).identical(result)
    with pytest.raises(regionpop.InputError, match="does not have the regions of usual"):
        regionpop.compare(first, World(regions=3).scenario())
