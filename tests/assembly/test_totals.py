"""Holding regions, parents and groups to totals."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from world import FIVE, World, assert_sound, changed

import regionpop
from regionpop.methods.totals import Sums, shared_out

WORLD = World()
REGIONS = pd.DataFrame({"region": WORLD.codes, "name": list("ABCD"), "parent": ["N", "N", "S", "S"]})
GROUPS = pd.DataFrame({"group": "Middle", "region": ["02", "03"]})
OPEN = WORLD.scenario(population={"regions": REGIONS, "groups": GROUPS})
RAKED = changed(OPEN, {"control": {"file": WORLD.control}})
MEMBERS = {"N": ["01", "02"], "S": ["03", "04"], "Middle": ["02", "03"], "total": WORLD.codes}


def sizes(result):
    return result.population.sum(["model", "sex", "age"]).to_pandas()


def held(scenario, *rows):
    return changed(scenario, {"control": {"totals": pd.DataFrame(rows, columns=["year", "region", "population"])}})


def size_of(table, year, area):
    return table.loc[year, MEMBERS.get(area, [area])].sum()


FREE, FREE_RAKED = (sizes(regionpop.run(scenario)) for scenario in (OPEN, RAKED))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("scenario", [OPEN, RAKED], ids=["open", "raked"])
def test_any_totals_that_can_hold_do_and_only_migration_makes_the_difference(seed, scenario):
    rng, model = np.random.default_rng(seed), ["auto", *FIVE][seed % 6]
    scenario = changed(scenario, {"births": {"rates": WORLD.fertility}} if seed % 4 else {})
    free = regionpop.run(scenario, model=model)
    wanted = sizes(free) * rng.uniform(0.8, 1.25, FREE.shape)
    if "control" in scenario:
        wanted = wanted.mul(sizes(free).sum(axis=1) / wanted.sum(axis=1), axis=0)
    areas = [(year, area) for year in WORLD.future for area in [*WORLD.codes, *MEMBERS] if rng.random() < 0.4]
    result = regionpop.run(held(scenario, *((*own, size_of(wanted, *own)) for own in areas)), model=model)
    assert_sound(result)
    np.testing.assert_allclose(
        [size_of(sizes(result), *own) for own in areas], [size_of(wanted, *own) for own in areas], atol=0.01
    )
    first = {"year": 2025, "age": slice(5, None)}
    np.testing.assert_allclose(result.deaths.sel(first), free.deaths.sel(first))
    np.testing.assert_allclose(
        result.adjustment.sel(first).sum("region"), free.adjustment.sel(first).sum("region"), atol=1e-3
    )
    if "control" in scenario:
        np.testing.assert_allclose(result.population.sum("region"), free.population.sum("region"), rtol=1e-7)


def test_the_migrants_are_of_the_ages_that_move_and_come_from_outside():
    result, free = regionpop.run(held(OPEN, (2025, "01", FREE.loc[2025, "01"] + 3000))), regionpop.run(OPEN)
    added = (result.population - free.population).sel(year=2025).sum(["model", "sex"])
    np.testing.assert_allclose(added.sel(region=["02", "03", "04"]), 0, atol=1e-6)
    own = added.sel(region="01")
    assert own.sel(age=slice(15, 39)).sum() > 1800
    assert own.sel(age=slice(60, None)).sum() < 120


def test_the_gap_is_closed_evenly_and_the_model_takes_over_after_the_last_total():
    result = regionpop.run(held(OPEN, (2030, "01", FREE.loc[2030, "01"] - 4000)), model="none")
    free = regionpop.run(OPEN, model="none")
    gap = sizes(result)["01"] - sizes(free)["01"]
    assert gap[2025] == pytest.approx(gap[2030] / 2, abs=0.01)
    assert result.out_migrants.sel(year=2035).sum() == result.international.sel(year=2035).sum() == 0


def test_a_total_after_the_end_year_is_steered_towards():
    far = held(OPEN, (2035, "01", FREE.loc[2035, "01"] + 6000))
    short, whole = (sizes(regionpop.run(changed(far, {"end_year": year})))["01"] for year in (2030, 2035))
    assert short[2030] - FREE.loc[2030, "01"] == pytest.approx(whole[2030] - FREE.loc[2030, "01"], rel=0.3)


@pytest.mark.parametrize("scenario", [OPEN, RAKED], ids=["open", "raked"])
def test_totals_between_the_steps_are_met_in_the_yearly_figures(scenario, tmp_path):
    start = FREE.loc[2020, "01"]
    rows = [
        (2021, "01", start - 500),
        (2026, "01", start - 4000),
        (2031, "01", start - 6000),
        (2033, "01", start - 6500),
    ]
    regionpop.save(regionpop.run(held(scenario, *rows)), tmp_path, report=False)
    result = regionpop.open_result(tmp_path)
    people = regionpop.yearly_population(result).sum(["model", "sex", "age"]).to_pandas()
    np.testing.assert_allclose([people.loc[year, "01"] for year, _, _ in rows], [row[2] for row in rows], atol=0.01)
    assert people["01"].between(start - 9000, start + 1).all()


def test_levers_move_regions_away_from_their_totals():
    scenario = held(OPEN, (2035, "01", 80_000))
    result = regionpop.run(changed(scenario, {"what_if": {"migrants": {"per_year": 100, "regions": ["01"]}}}))
    assert 81_000 < sizes(result).loc[2035, "01"] < 82_500
    closed = regionpop.run(changed(scenario, {"what_if": {"zero_net_migration": {"year": 2025}}}))
    np.testing.assert_allclose((closed.in_migrants - closed.out_migrants)[:, 1:], 0, atol=1e-6)


def test_ranges_lie_around_the_totals():
    tables = regionpop.simulate(held(RAKED, (2035, "01", 70_000)), draws=300, indicators=["population"])
    own = tables["quantiles"].query("year == 2035 and region == '01'").set_index("quantile").value
    assert own[0.1] < 70_000 < own[0.9]
    assert own[0.5] == pytest.approx(70_000, rel=0.02)


def test_an_empty_region_can_be_filled_and_a_region_emptied():
    people = WORLD.population.assign(population=WORLD.population.population * (WORLD.population.region != "04"))
    scenario = changed(OPEN, {"population": {"file": people}, "migration": {"transitions": None}})
    result = regionpop.run(held(scenario, (2025, "04", 500), (2030, "01", 0)), model="auto")
    assert_sound(result)
    np.testing.assert_allclose([sizes(result).loc[2025, "04"], sizes(result).loc[2030, "01"]], [500, 0], atol=0.5)


def test_totals_of_other_people_than_the_base_are_warned_of():
    start = FREE.loc[2020, "01"]
    for factor, is_warned in ((0.97, True), (1.0, False)):
        warnings = regionpop.run(
            held(OPEN, (2016, "01", start * factor + 400), (2021, "01", start * factor - 100))
        ).warnings
        assert any("a census where the base population is a register" in warning for warning in warnings) == is_warned


def test_rounded_totals_may_miss_their_sum_by_rounding():
    rows = [(2025, code, round(size)) for code, size in FREE_RAKED.loc[2025].items()]
    result = regionpop.run(held(RAKED, *rows, (2025, "total", sum(row[2] for row in rows) + 2)))
    assert np.abs(sizes(result).loc[2025] - [row[2] for row in rows]).max() < 1


@pytest.mark.parametrize(
    ("scenario", "rows", "message"),
    [
        (
            OPEN,
            [(2025, "01", 9e4), (2025, "02", 9e4), (2025, "03", 9e4), (2025, "N", 17e4)],
            "year 2025: the totals of 01, 02, N contradict each other, by 10,000 persons",
        ),
        (OPEN, [(2030, "Middle", 9e4), (2030, "02", 1e5)], "year 2030: the totals of 02, Middle contradict each other"),
        (OPEN, [(2027, "A", 9e4), (2027, "01", 8e4)], "year 2027: the totals of 01, A contradict each other"),
        (
            RAKED,
            [(2025, "total", FREE_RAKED.loc[2025].sum() + 900)],
            "and the control totals by sex and age are 900 persons apart",
        ),
        (RAKED, [(2025, "01", 9e5)], "the totals of 01 and the control"),
        (OPEN, [(2025, "E", 9e4)], "column region: there is no region or group 'E'"),
        (OPEN, [(2025, "01", 90)], "Give the totals in persons"),
        (OPEN, [(2020, "01", 9e4)], "no year after the base year 2020"),
        (OPEN, [(2025, "01", 9e4), (2025, "01", 8e4)], "duplicate"),
    ],
)
def test_totals_that_will_not_do(scenario, rows, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.run(held(scenario, *rows))


def test_totals_that_name_no_area_are_those_of_all_regions(tmp_path):
    (tmp_path / "t.csv").write_text("年,総人口\n2025,380000\n2030,370000\n", encoding="cp932")
    result = regionpop.run(changed(OPEN, {"control": {"totals": tmp_path / "t.csv"}}))
    np.testing.assert_allclose(sizes(result).loc[[2025, 2030]].sum(axis=1), [380_000, 370_000])


def test_a_blank_or_a_dash_in_a_grid_of_totals_is_no_total(tmp_path):
    (tmp_path / "t.csv").write_text("region,2025,2030\n01,90000,\n02,-,80000\n", encoding="utf-8")
    grid = regionpop.run(changed(OPEN, {"control": {"totals": tmp_path / "t.csv"}}))
    assert grid.population.equals(regionpop.run(held(OPEN, (2025, "01", 9e4), (2030, "02", 8e4))).population)


BY_CELL = pd.MultiIndex.from_product(
    [[2025], ["01", "02"], ["male", "female"], [0, 15, 65]], names=["year", "region", "sex", "age"]
).to_frame(index=False)


def test_totals_by_sex_and_age_are_summed():
    result = regionpop.run(changed(OPEN, {"control": {"totals": BY_CELL.assign(population=15_000)}}))
    np.testing.assert_allclose(sizes(result).loc[2025, ["01", "02"]], 90_000)


@pytest.mark.parametrize(
    ("kept", "cell"),
    [
        ("sex == 'male'", "region 01, sex female, age 0"),
        ("sex == 'male' or region == '01'", "region 02, sex female, age 0"),
        ("age > 0", "region 01, sex female, age 0"),
        ("age < 65 or region == '01'", "region 02, sex female, age 65"),
    ],
)
def test_a_part_of_an_areas_people_is_not_taken_for_its_total(kept, cell):
    with pytest.raises(regionpop.InputError, match=f"year 2025, {cell}: this cell is missing"):
        regionpop.run(changed(OPEN, {"control": {"totals": BY_CELL.query(kept).assign(population=15_000)}}))


def test_totals_alone_rake_nothing_and_outlast_a_control_that_is_removed(tmp_path):
    (tmp_path / "totals.csv").write_text("年,地域,人口\n2030,秋田県,800000\n2030,総数,120000000\n", encoding="cp932")
    scenario = {"extends": "japan", "end_year": 2030, "control": {"file": "", "totals": tmp_path / "totals.csv"}}
    result = regionpop.run(scenario)
    assert not result.adjustment.sum()
    assert [sizes(result).loc[2030, "05"], sizes(result).loc[2030].sum()] == pytest.approx([8e5, 12e7], abs=0.01)
    assert not [warning for warning in result.warnings if "no effect" in warning]


def test_sharing_out_is_what_proportional_fitting_converges_to():
    areas, persons = np.array([[1, 1, 1, 1], [1, 1, 0, 0], [0, 1, 1, 0]], float), np.array([100.0, 45, 60])
    fitted = start = np.array([10.0, 20, 30, 25])
    for _ in range(2000):
        for area, wanted in zip(areas, persons, strict=True):
            fitted = fitted * (wanted / (area @ fitted)) ** area
    np.testing.assert_allclose(shared_out(start, Sums(sp.csr_array(areas), persons)), fitted, rtol=1e-8)
