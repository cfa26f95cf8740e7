"""`import` and `init` on tables of births, deaths and moves."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from office import samples

import regionpop

ISLAND, TABLES = Path(__file__).parents[2] / "docs/samples/island", samples()


def saved(folder, **tables):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return [folder / f"{name}.csv" for name in tables]


def keys_in(file):
    return tomllib.loads(file.read_text(encoding="utf-8"))


def test_import_names_each_table_and_keeps_its_figures():
    tables = regionpop.import_tables(*sorted(ISLAND.glob("*.csv")))
    for file in ISLAND.glob("*.csv"):
        given = pd.read_csv(file)
        assert tables[file.stem][given.columns[-1]].sum() == given.iloc[:, -1].sum()
        assert list(tables[file.stem]) == list(given)


def test_import_keeps_every_death_of_a_table_without_its_zeros(tmp_path):
    deaths = TABLES["deaths.csv"].query("deaths > 0")
    assert regionpop.import_tables(*saved(tmp_path, sparse=deaths))["deaths"].deaths.sum() == deaths.deaths.sum()


def test_one_table_may_hold_all_the_components(tmp_path):
    births = TABLES["births.csv"].groupby(["year", "region"], as_index=False).births.sum()
    tables = regionpop.import_tables(
        *saved(tmp_path, all=births.merge(TABLES["abroad.csv"]).merge(TABLES["moves_in_out.csv"]))
    )
    assert set(tables) == {"births", "abroad", "moves_in_out"}


def test_init_writes_a_scenario_that_uses_them(tmp_path):
    regionpop.init(tmp_path / "plan", downloads=sorted(ISLAND.glob("*.csv")))
    keys = keys_in(tmp_path / "plan/scenario.toml")
    assert (keys["births"], keys["survival"]) == ({"counts": "births.csv"}, {"deaths": "deaths.csv"})
    result = regionpop.run(tmp_path / "plan/scenario.toml")
    assert not result.warnings
    assert {"counted_births_2024", "counted_deaths_2024", "counted_abroad_2024"} <= set(result.data_vars)


def test_a_towns_own_births_go_to_the_scenario_of_the_town(tmp_path):
    births = TABLES["births.csv"].groupby("year", as_index=False).births.sum().assign(region="Town")
    tenth = TABLES["population.csv"].eval("population = population // 10")
    files = saved(tmp_path, people=tenth, born=births.eval("births = births // 10")[["year", "region", "births"]])
    regionpop.init(tmp_path / "plan", downloads=files)
    assert "births" not in keys_in(tmp_path / "plan/scenario.toml")
    assert keys_in(tmp_path / "plan/town_scenario.toml")["births"] == {"counts": "town_births.csv"}
    assert regionpop.run(tmp_path / "plan/town_scenario.toml").counted_births_2024 == births.births.iloc[-1] // 10


def test_init_leaves_out_other_regions_and_says_so(cli, tmp_path):
    abroad = TABLES["abroad.csv"]
    more = pd.concat([abroad, abroad.query("region == 'Hills'").assign(region="Mainland")])
    _, _, warned = cli("init", ISLAND / "population.csv", *saved(tmp_path, abroad=more), "--out", tmp_path / "plan")
    assert "which are left out: Mainland" in warned
    np.testing.assert_array_equal(pd.read_csv(tmp_path / "plan/abroad.csv").immigrants, abroad.immigrants)


def test_a_year_that_is_all_blank_was_not_counted_and_a_single_blank_is_refused():
    births = TABLES["births.csv"].groupby(["year", "region"], as_index=False).births.sum()
    scenario = {"base_year": 2024, "end_year": 2029, "population": {"file": ISLAND / "population.csv"}}

    def projected(table):
        return regionpop.run(scenario | {"births": {"counts": table}}).population

    assert projected(births.assign(births=births.births.mask(births.year == 2024))).equals(projected(births[:-3]))
    with pytest.raises(regionpop.InputError, match="column births: it is empty"):
        projected(births.assign(births=births.births.mask(births.index == 29)))


def test_a_scenario_reads_events_from_a_table_of_many_measures(reference):
    table, people = reference / "downloads/SSDSE-B.csv", reference / "japan/census_prefecture_1980_2020.csv"
    scenario = {"base_year": 2020, "end_year": 2025, "population": {"file": people}}
    result = regionpop.run(scenario | {"births": {"counts": table}, "survival": {"deaths": table}})
    assert result.counted_births_2020.sum() == pytest.approx(840_835, rel=1e-3)


@pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig"])
def test_a_scenario_reads_japanese_headings_and_years_across(tmp_path, encoding):
    births = TABLES["births.csv"].groupby(["year", "region"], as_index=False).births.sum()
    births.set_axis(["年", "地域", "出生数"], axis=1).to_csv(tmp_path / "long.csv", index=False, encoding=encoding)
    births.pivot(index="region", columns="year", values="births").to_csv(tmp_path / "wide.csv", encoding=encoding)
    scenario = {"base_year": 2024, "end_year": 2029, "population": {"file": ISLAND / "population.csv"}}
    clean, *others = (
        regionpop.run(scenario | {"births": {"counts": own}}).population for own in (births, *tmp_path.glob("*.csv"))
    )
    assert all(map(clean.equals, others))


@pytest.mark.parametrize(
    "headings",
    [
        "年次,出生,死亡,転入,婚姻",
        "年次,出生総数,死亡計,転入,婚姻",
        "年次,自然動態,,社会動態,婚姻\n,出生,死亡,転入,",
    ],
)
def test_a_towns_vital_statistics_are_read_and_what_is_left_out_is_named(cli, tmp_path, headings):
    rows = ["人口動態の推移", headings, "令和4年,116,243,216,40", "令和5年,86,255,232,38", "令和6年,93,239,235,31"]
    (tmp_path / "t.csv").write_text("\n".join(rows), encoding="cp932")
    _, printed, _ = cli("import", tmp_path / "t.csv", "--out", tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/births.csv").births.tolist() == [116, 86, 93]
    assert pd.read_csv(tmp_path / "out/deaths.csv").deaths.tolist() == [243, 255, 239]
    assert "Left out as not a count that a projection uses: 婚姻" in printed
    assert "nation" not in printed


@pytest.mark.parametrize(
    "headings",
    [
        ("Immigration", "Emigration"),
        ("Invandringar", "Utvandringar"),
        ("Zuzüge aus dem Ausland", "Fortzüge in das Ausland"),
        ("In-migrants from abroad", "Out-migrants to abroad"),
        ("国外からの転入者数", "国外への転出者数"),
    ],
)
def test_moves_abroad_are_known_by_their_usual_headings(tmp_path, headings):
    abroad = TABLES["abroad.csv"]
    named = abroad.rename(columns=dict(zip(["immigrants", "emigrants"], headings, strict=True)))
    tables = regionpop.import_tables(*saved(tmp_path, moves=named))
    assert set(tables) == {"abroad", "regions"}
    assert tables["abroad"][["immigrants", "emigrants"]].sum().equals(abroad.iloc[:, 2:].sum().astype("Int64"))


def test_immigrants_and_emigrants_may_come_in_two_files(tmp_path):
    abroad = TABLES["abroad.csv"]
    files = saved(tmp_path, came=abroad.drop(columns="emigrants"), went=abroad.drop(columns="immigrants"))
    regionpop.init(tmp_path / "plan", downloads=[ISLAND / "population.csv", *files])
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "plan/abroad.csv"), abroad)


def test_immigrants_beside_natives_are_a_part_of_the_population(tmp_path):
    people = TABLES["population.csv"]
    parts = {"Total": people.population, "Immigrants": people.population // 5}
    parts["Natives"] = parts["Total"] - parts["Immigrants"]
    (file,) = saved(tmp_path, kinds=pd.concat(people.assign(kind=name, population=own) for name, own in parts.items()))
    assert regionpop.import_tables(file)["population"].population.sum() == parts["Total"].sum()
    assert (
        regionpop.import_tables(file, pick=["Immigrants"])["population"].population.sum() == parts["Immigrants"].sum()
    )


@pytest.mark.parametrize("label", ["2024*", "2024 (p)", "2024 provisional"])
def test_a_provisional_year_is_kept(tmp_path, label):
    deaths = TABLES["deaths.csv"]
    marked = deaths.assign(year=deaths.year.astype(str).replace("2024", label))
    assert regionpop.import_tables(*saved(tmp_path, deaths=marked))["deaths"].deaths.sum() == deaths.deaths.sum()


@pytest.mark.parametrize(
    ("title", "year", "heading", "day"),
    [
        ("", "{}-01-01", "population", "01-01"),
        ("", "31.12.{}", "Bevölkerung", "12-31"),
        ("", "{}", "Population on 1 January", "01-01"),
        ("Population at the beginning of the year\n", "{}", "Residents", "01-01"),
        ("Bevölkerung, Stichtag 30.06.\n", "{}", "Einwohner", "06-30"),
    ],
)
def test_the_day_of_the_counts_is_kept_wherever_it_stands(tmp_path, title, year, heading, day):
    """Some of the figures, such as 1830, could be taken for years."""
    people = TABLES["population.csv"]
    table = people.assign(year=people.year.map(year.format)).rename(columns={"population": heading})
    (tmp_path / "t.csv").write_text(title + table.to_csv(index=False), encoding="utf-8")
    read = regionpop.import_tables(tmp_path / "t.csv")["population"]
    assert read.date.unique().tolist() == [f"{own}-{day}" for own in (2014, 2019, 2024)]
    assert read.population.sum() == people.population.sum()


def test_moves_beside_moves_abroad_may_include_them_and_the_import_says_so(tmp_path):
    both = TABLES["moves_in_out.csv"].merge(TABLES["abroad.csv"])
    both.columns = ["Jahr", "Region", "Zuzüge", "Fortzüge", "Zuzüge aus dem Ausland", "Fortzüge ins Ausland"]
    tables = regionpop.import_tables(*saved(tmp_path, moves=both))
    assert any("subtract those" in warning for warning in tables["moves_in_out"].attrs["warnings"])
