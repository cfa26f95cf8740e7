"""A result holds its own data, so it can be selected, renamed, concatenated and sent through netCDF."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from world import SEXES, World, changed, frame

import regionpop
from regionpop.results.streams import streams_of

WORLD = World()
NAMES = ["Argyll and Bute", "甲 / 乙", "Cedar", "Dale"]
# netCDF4's own wheels warn of NumPy's newer array header when they are imported.
pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


def scenario(**sections):
    headship = frame(category=["alone", "other"], sex=SEXES, age=[20, 65, 85])
    observed = frame(year=[2020], region=WORLD.codes, category=["alone", "other"])
    keys = WORLD.scenario(
        population={
            "regions": pd.DataFrame({"region": WORLD.codes, "name": NAMES}),
            "groups": pd.DataFrame({"group": "North", "region": ["01", "03"]}),
        },
        births={"rates": WORLD.fertility},
        measures={
            "households": {
                "rates": headship.assign(rate=0.1 + headship.age / 200 * (1 + headship.index % 2)),
                "observed": observed.assign(total=5000 + 900 * observed.index),
            },
            "care": {"rates": pd.DataFrame({"age": [65, 80, 90], "rate": [0.05, 0.3, 0.7]})},
        },
        outside={"file": frame(year=[2025], region=WORLD.codes).assign(population=1e5)},
    )
    return changed(keys, sections)


@pytest.fixture(scope="module")
def result():
    return regionpop.compare(scenario(), models=["rogers", "net_rate"])


def assert_same_indicators(ours, theirs, **options):
    ours, theirs = (regionpop.indicators(one, **options) for one in (ours, theirs))
    assert list(ours) == list(theirs)
    np.testing.assert_allclose(ours.to_dataarray(), theirs.to_dataarray(), rtol=1e-12)


def test_every_variable_is_described_and_the_record_holds_no_arrays(result):
    assert all(variable.attrs["units"] and variable.attrs["long_name"] for variable in result.data_vars.values())
    assert set(json.loads(result.attrs["run"])["details"]) == {"groups", "moves"}
    assert set(result.attrs) == {"run", "flows", "warnings", "open_age", "step"}


def test_the_variables_say_what_their_names_do(result):
    people = WORLD.population.query("year == 2015").groupby("region").population.sum()
    np.testing.assert_allclose(result.observed_2015, people)
    np.testing.assert_allclose(result.outside_2025, 1e5)
    alone = (result.population * result.rate_households_alone * result.factor_households_alone).sum(["sex", "age"])
    np.testing.assert_allclose(alone, regionpop.indicators(result).households_alone)
    shares = result.share_of_tfr.sel(model="rogers", year=2025, age=WORLD.fertility.age.tolist())
    np.testing.assert_allclose(shares, WORLD.fertility.rate / WORLD.fertility.rate.sum(), atol=1e-9)
    largest = streams_of(result).iloc[0]
    stream = result[f"stream_to_{largest.destination}"].sel(model="rogers", year=2020, region=largest.origin)
    assert stream == largest.net_migrants > 0


def test_a_result_is_still_one_row_for_each_cell_and_can_be_subtracted(result):
    assert len(result.to_dataframe()) == result.population.size
    gap = result.sel(model="rogers") - result.sel(model="net_rate")
    assert abs(gap.population).max() > 0


def test_a_model_has_the_same_measures_wherever_it_is_listed(result):
    reversed_order = regionpop.compare(scenario(), models=["net_rate", "rogers"])
    for model in ("rogers", "net_rate"):
        alone = regionpop.run(scenario(), model=model)
        assert_same_indicators(result.sel(model=model), alone)
        assert_same_indicators(reversed_order.sel(model=model), alone)


@pytest.mark.parametrize(
    "renamed",
    [
        lambda result: result.assign_coords(region=NAMES),
        lambda result: result.assign_coords(region=WORLD.codes[::-1]),
        lambda result: result.assign_coords(region=[1, 2, 3, 4], model=["a", "b"]),
        lambda result: result.set_index(region="name"),
    ],
)
def test_renaming_changes_no_figure(result, renamed, tmp_path):
    other = renamed(result)
    assert_same_indicators(other, result)
    assert_same_indicators(other, result, groups=True)
    assert regionpop.indicators(other).region.values.tolist() == other.region.values.tolist()

    regionpop.save(other, tmp_path, report=False)
    assert_same_indicators(regionpop.open_result(tmp_path), result, groups=True)
    labels = dict(zip(WORLD.codes, map(str, other.region.values), strict=True))
    saved, expected = streams_of(regionpop.open_result(tmp_path)), streams_of(result)
    assert saved.destination.tolist() == expected.destination.map(labels).tolist()
    assert saved.net_migrants.tolist() == expected.net_migrants.tolist()


def test_renamed_regions_keep_their_shapes_and_their_past(result, tmp_path):
    shapes, renamed = WORLD.boundaries(tmp_path / "shapes.geojson"), result.assign_coords(region=NAMES)
    for name, own in (("coded", result), ("named", renamed)):
        regionpop.export(own, tmp_path / f"{name}.geojson", boundaries=shapes, boundary_code="region")
    coded, named = (json.loads((tmp_path / f"{n}.geojson").read_bytes())["features"] for n in ("coded", "named"))
    assert [one["geometry"] for one in named] == [one["geometry"] for one in coded]
    assert regionpop.draw_map(renamed, tmp_path / "flows.svg", kind="flows", boundaries=shapes).exists()
    assert regionpop.brief(renamed, tmp_path / "brief", region="North")[0].exists()


@pytest.mark.parametrize(
    "selection",
    [{"region": ["04", "02"]}, {"region": "03"}, {"model": "net_rate"}, {"year": slice(None, 2030)}],
    ids=str,
)
def test_a_selection_keeps_its_own_figures(result, selection):
    names = ["households", "care", "tfr", "e0"]
    selected = regionpop.indicators(result.sel(selection), names).squeeze()
    expected = regionpop.indicators(result, names).sel(selection).squeeze()
    np.testing.assert_allclose(selected.to_dataarray(), expected.to_dataarray(), rtol=1e-12)


@pytest.mark.parametrize("data_vars", ["all", "minimal"])
@pytest.mark.parametrize("dim", ["model", "region", "year"])
def test_parts_concatenate_to_the_whole(result, dim, data_vars, tmp_path):
    parts = [result.isel({dim: slice(None, 1)}), result.isel({dim: slice(1, None)})]
    whole = xr.concat(parts, dim, data_vars=data_vars)
    assert_same_indicators(whole, result, groups=True)
    regionpop.save(whole, tmp_path, report=False)
    assert_same_indicators(regionpop.open_result(tmp_path), result)
    pd.testing.assert_frame_equal(streams_of(regionpop.open_result(tmp_path)), streams_of(result))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("join", ["concat", "compare"])
def test_different_scenarios_keep_their_own_rates(join, order):
    later = WORLD.fertility.assign(age=WORLD.fertility.age + 5)
    homes = frame(category=["alone", "other", "couple"], age=[20]).assign(rate=0.1)
    keys = [scenario(title="a"), scenario(title="b", births={"rates": later})]
    keys[1]["measures"] = {"households": {"rates": homes}}
    runs = [regionpop.run(one).assign_coords(model=[one["title"]]) for one in keys[::order]]
    together = xr.concat(runs, "model", data_vars="all") if join == "concat" else regionpop.compare(*keys[::order])
    for groups in (False, True):
        found = regionpop.indicators(together, groups=groups)
        for run in runs:
            own = regionpop.indicators(run, groups=groups)
            xr.testing.assert_allclose(found[list(own)].sel(model=own.model), own, rtol=1e-12)
        assert found.care.sel(model="b").isnull().all()


def test_runs_of_different_regions_can_be_joined():
    later = WORLD.fertility.assign(age=WORLD.fertility.age + 5)
    first, second = regionpop.run(scenario()), regionpop.run(scenario(births={"rates": later}))
    together = xr.concat([first, second.assign_coords(region=list("wxyz"))], "region", data_vars="all")
    assert_same_indicators(together.sel(region=list("wxyz")), second)
    expected = xr.concat([regionpop.indicators(one).tfr for one in (first, second)], "region")
    np.testing.assert_allclose(regionpop.indicators(together).tfr, expected)


@pytest.mark.parametrize("idle_keys", [{}, {"move_rate": 0.1}, {"move_rate": 0.1, "shrink": 1}])
def test_a_result_comes_back_from_netcdf(idle_keys, tmp_path):
    result = regionpop.run(scenario(migration=idle_keys))
    result.to_netcdf(tmp_path / "result.nc")
    with xr.open_dataset(tmp_path / "result.nc") as read:
        assert_same_indicators(read, result, groups=True)
        regionpop.save(read, tmp_path / "out", report=False)
    xr.testing.assert_identical(regionpop.open_result(tmp_path / "out"), result)


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (lambda result: result.assign_coords(model=["a", "a"]), "its model has the label 'a' twice"),
        (lambda result: result.assign_coords(region=list("abca")), "its region has the label 'a' twice"),
        (lambda result: xr.concat([result, result], "case", data_vars="all"), "the further dimension 'case'"),
        (lambda result: result.drop_vars("share_of_tfr"), "not a whole projection"),
        (lambda result: result.isel(year=[0, 2], age=slice(None, None, 2)), "lacks a sex, an age or a year"),
        (lambda result: result.reindex(year=[*result.year.values, 2040]), "some of its population is missing"),
    ],
)
def test_what_would_give_wrong_figures_is_refused(result, broken, cause, tmp_path):
    with pytest.raises(regionpop.InputError, match=cause):
        regionpop.save(broken(result), tmp_path)


@pytest.mark.parametrize(
    "changed_whole",
    [
        lambda result: result / 1000,
        lambda result: result.round(),
        lambda result: result.round(4),
        lambda result: result.assign_coords(half=("region", list("aabb"))).groupby("half").sum().rename(half="region"),
    ],
)
def test_arithmetic_on_a_whole_result_is_refused_since_it_changes_the_rates(result, changed_whole):
    with pytest.raises(regionpop.InputError, match="scaled, rounded or summed"):
        regionpop.indicators(changed_whole(result).assign_attrs(result.attrs))


def test_a_count_may_be_changed_by_itself(result):
    doubled = regionpop.indicators(result.assign(population=2 * result.population), ["households"])
    np.testing.assert_allclose(doubled.households, 2 * regionpop.indicators(result).households)


def test_the_order_of_sexes_ages_and_years_does_not_matter(result):
    backwards = slice(None, None, -1)
    assert_same_indicators(result.isel(sex=backwards, age=backwards, year=backwards), result)


def test_years_from_two_scenarios_keep_their_own_factors():
    first, second = (
        regionpop.run(scenario(measures={"care": {"factors": pd.DataFrame({"region": ["01"], "factor": [factor]})}}))
        for factor in (1.5, 3.0)
    )
    spliced = xr.concat([first.sel(year=[2020, 2025]), second.sel(year=[2030, 2035])], "year", data_vars="all")
    care, alone = (regionpop.indicators(one).care.sel(region="01").values[0] for one in (spliced, first))
    np.testing.assert_allclose(care / alone, [1, 1, 2, 2])


def test_a_briefing_leaves_out_households_that_some_regions_lack(tmp_path):
    parts = [regionpop.run(scenario()), regionpop.run(WORLD.scenario()).assign_coords(region=list("wxyz"))]
    written = regionpop.brief(xr.concat(parts, "region", data_vars="all"), tmp_path)
    assert {path.stem for path in written} == {"briefing", "path", "pyramids", "causes", "map"}


def test_a_damaged_table_of_the_basis_is_refused(result, tmp_path):
    regionpop.save(result, tmp_path, report=False)
    lines = (tmp_path / "basis.csv").read_text(encoding="utf-8").splitlines()
    (tmp_path / "basis.csv").write_text("\n".join([lines[0], *lines[:0:-1]]), encoding="utf-8")
    with pytest.raises(regionpop.InputError, match="damaged"):
        regionpop.open_result(tmp_path)


def test_what_the_studies_return_is_exported_and_prints_briefly():
    simulation = regionpop.simulate(scenario(), draws=5)
    solution = regionpop.solve(scenario(), year=2030, indicator="index", value=100, lever="migrants")
    tables = regionpop.long_run(scenario())
    for value, kind in ((simulation, regionpop.Simulation), (solution, regionpop.Solution), (tables, regionpop.Tables)):
        assert type(value) is kind
        assert kind.__name__ in repr(value) and len(repr(value)) < 600
    assert "growth: 6 rows of model, region, factor, rate" in repr(tables)


def test_with_over_a_hundred_regions_only_those_that_receive_a_stream_have_a_variable():
    def destinations(result):
        return {name.removeprefix("stream_to_") for name in result if name.startswith("stream_to_")}

    assert len(destinations(regionpop.run(World(regions=100, censuses=2).scenario(), model="none"))) == 100
    many = regionpop.run(World(regions=101, censuses=2).scenario(), model="pool")
    assert destinations(many) == set(streams_of(many).destination) < set(many.region.values)
