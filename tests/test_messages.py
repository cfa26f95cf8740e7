"""Errors, notices and help in Japanese, with users' own text left as it is; and model names in any letter case."""

import json
import pickle
import re

import openpyxl
import pandas as pd
import pytest
from typer.main import get_command
from world import World, write_scenario

import regionpop
from regionpop.cli import app
from regionpop.language import Language
from regionpop.messages import Message, ScenarioText, from_json, to_json
from regionpop.migration.registry import AUTO, find_models
from regionpop.results.record import Record
from regionpop.text import is_total

ENGLISH = re.compile(r"\b[A-Za-z]+ [a-z]+ [a-z]+\b|Error|Usage|Options|Arguments|default|required")
AWKWARD_NAMES = [
    "Argyll and Bute",
    "Truth or Consequences",
    "{region} {0} {",
    "it is empty",
    "Population",
    "All regions",
    "Households",
    "male",
    "all regions",
    "row 3",
    "high",
    "pool",
    "There are no moves for 2015-2020, so those of 2025 stand in for them.",
]
each_name = pytest.mark.parametrize("name", AWKWARD_NAMES)
JAPANESE = Language("ja")


def test_an_error_names_its_place_and_cell_in_both_languages():
    people = World().population
    with pytest.raises(regionpop.InputError) as caught:
        regionpop.run(World().scenario(population={"file": pd.concat([people, people[3:4]])}))
    cell = "(year 2010, region 01, sex male, age 15)"
    expected = ("the data frame for population.file", "row 360", f"this row is a duplicate of row 3 {cell}")
    assert caught.value.args[:3] == expected
    assert JAPANESE.error(pickle.loads(pickle.dumps(caught.value))) == (
        "population.fileのデータフレーム、360行目：3行目（2010年、地域01、男、15歳）と重複しています。"
        "同じ組み合わせの行は1行だけにしてください。"
    )


def test_an_error_of_plain_strings_is_left_alone():
    error = regionpop.InputError("a.csv", "row 3", "it is empty", "Write {0}")
    assert str(error) == "a.csv, row 3: it is empty. Write {0}."
    assert JAPANESE.error(error) == "a.csv、row 3：it is empty。Write {0}。"


def test_a_message_is_saved_with_its_values():
    values = {
        "measure": ScenarioText("unit", "households"),
        "note": Message("region {region}", region={"en": "A", "ja": "甲"}),
    }
    message = from_json(json.loads(json.dumps(to_json(Message("{measure}: {note}", **values)))))
    assert (str(message), JAPANESE.text(message)) == ("households: region A", "世帯：地域甲")


@each_name
def test_a_name_comes_through_a_japanese_error(name, cli, tmp_path):
    world = World()
    people = world.population.replace({"region": {"01": name}}).drop(index=5)
    path = write_scenario({"base_year": 2020, "end_year": 2025, "population": {"file": people}}, tmp_path)
    said = cli("check", path, "--lang", "ja")[2]
    assert (f"地域{name}）：総数は" if is_total(name) else f"2010年、地域{name}、男、25歳：") in said
    path = write_scenario(world.scenario(what_if={"tfr": [{"path": 2, "regions": [name]}]}), tmp_path)
    assert f"{name!r}という地域やグループはありません" in cli("check", path, "--lang", "ja")[2]


@each_name
def test_a_name_comes_through_japanese_notices_and_tables(name, tmp_path):
    world = World()
    scenario = world.scenario(
        title=name,
        note=name,
        sources=[name],
        population={"regions": pd.DataFrame({"region": world.codes, "name": [name, "B", "C", "D"]})},
        measures={"young": {"ages": [0, 9], "title": name, "unit": name, "note": name}},
        what_if={"migrants": [{"per_year": 10, "regions": [name]}]},
    )
    regionpop.save(regionpop.run(scenario), tmp_path / "out", report=False)
    regionpop.export(regionpop.open_result(tmp_path / "out"), tmp_path / "tables.xlsx", lang="ja")
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    notes = [tuple(row) for row in book["注記"].values]
    assert {("表題", name), ("注", name), ("資料", name), ("仮定", f"{name}：{name}")} <= set(notes)
    assert sum(name in text and "10人" in text for _, text in notes) == 1
    assert f"{name}（{name}）" in next(book["指標"].values)
    assert book["総人口"]["C2"].value == name


def test_compared_scenarios_keep_their_names(tmp_path):
    names = ["high", "pool", "Population"]
    result = regionpop.compare(*(World().scenario(title=name) for name in names))
    regionpop.export(result, tmp_path / "tables.csv", lang="ja")
    assert pd.read_csv(tmp_path / "tables-totals.csv")["モデル"].unique().tolist() == names


def test_a_built_in_scenario_is_described_in_japanese(japan):
    said = [JAPANESE.notice(notice) for notice in Record.of(japan).assumptions]
    assert any(text.startswith("世帯数：") for text in said)
    assert [text for text in said if ENGLISH.search(text)] == []


def test_the_summary_and_warnings_are_in_japanese(cli, tmp_path):
    status, printed, warned = cli("run", "japan-2020", "--out", tmp_path, "--no-report", "--lang", "ja")
    assert status == 0
    assert "秋田県" in printed
    assert warned.startswith("注意: 2015～2020年の移動数の実績がない")


def test_all_that_is_said_of_the_awkward_cases_is_in_japanese(cli, cases, tmp_path):
    for path in sorted(cases.glob("abroad/*/s.toml")):
        said = "".join(cli("check", path, "--lang", "ja")[1:])
        assert said and not ENGLISH.search(said), said


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"base_year": "x"}, "It must be a valid integer"),
        ({"births": {"method": "x"}}, "It must be 'child_woman_ratio' or 'fertility_rates'"),
        ({"what_if": {"flows": [{"factor": 1, "sex": "x"}]}}, "It must be 'male' or 'female'"),
        ({"births": {"sex_ratio": 3}}, "It must be less than or equal to 2"),
        ({"births": {"calibrate": "x"}}, "It must be true or false"),
        ({"sources": ["Census", 2020]}, "It must be text in quotes"),
        ({"births": 1}, "It must be a [section] of keys"),
        ({"migration": {"weights": []}}, "The number of items must be at least 1"),
        (
            {"migration": {"level": "x"}},
            "It must be a number in range, or years with numbers like { 2030 = 1, 2050 = 0.5 }",
        ),
    ],
)
def test_a_wrong_value_of_a_key_says_what_it_must_be(keys, remedy):
    (problem,) = regionpop.check(World().scenario(**keys))
    assert str(problem.remedy) == remedy
    assert not ENGLISH.search(JAPANESE.text(problem.remedy))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("run", "Missing option '--out'."),
        ("map --out m.png", "Missing argument 'RESULTS'."),
        ("run --ou out", "No such option: --ou. Did you mean --out?"),
        ("run --out", "Option '--out' requires an argument."),
        ("run --out out --no-report=1", "Option '--no-report' does not take a value."),
        ("run a b --out out", "There are more arguments than the command takes: b"),
        ("simulate --draws many --out out", "Invalid value for '--draws': 'many'. It must be a valid integer."),
        ("app --port 70000", "Invalid value for '--port': '70000'. It must be from 0 to 65535."),
        ("run --out out --lang fr", "Invalid value for '--lang': 'fr'. Use one of en, ja."),
        ("rum", "No such command 'rum'. Did you mean run?"),
        ("--lang en", "Missing command."),
    ],
)
def test_a_usage_error_says_what_is_wrong(cli, arguments, expected):
    status, _, said = cli(*arguments.split())
    assert (status, said.splitlines()[-1]) == (2, f"Error: {expected}")


@pytest.mark.parametrize(
    "arguments",
    [
        "run nowhere --out out",
        "run --model rodgers --out out",
        "check bad.toml",
        "run",
        "run --nothing",
        "run --ou out",
        "run --out",
        "simulate --draws many --out out",
        "import a.csv --level street --out out",
        "rum",
    ],
)
def test_errors_have_no_english(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.toml").write_text('extends = "japan"\n[migration]\nmodle = 1\nperiods = "x"\n')
    status, _, said = cli("--lang", "ja", *arguments.split())
    assert status == 2
    assert "エラー: " in said
    assert not ENGLISH.search(said), said


@pytest.mark.parametrize("command", ["", *get_command(app).commands])
def test_help_has_no_english(cli, monkeypatch, command):
    monkeypatch.setenv("REGIONPOP_LANG", "ja")
    status, printed, _ = cli(*command.split(), "--help")
    assert status == 0
    assert printed.startswith("使い方: ")
    assert not ENGLISH.search(printed), printed


def test_commands_are_grouped_and_described_in_full(cli):
    printed = " ".join(cli("--help")[1].split())
    assert "Prepare the data:" in printed
    assert all(command.help.splitlines()[0] in printed for command in get_command(app).commands.values())


def test_model_names_in_any_case(cli, tmp_path):
    pool, auto = find_models(["Pool", "AUTO"])
    assert (pool.name, auto) == ("pool", AUTO)
    (tmp_path / "s.toml").write_text('extends = "japan-2020"\n[migration]\nmodel = "POOL"\n')
    assert cli("run", tmp_path / "s.toml", "--out", tmp_path / "out", "--no-report")[0] == 0
    assert cli("map", tmp_path / "out", "--model", "Pool", "--minus", "POOL", "--out", tmp_path / "m.png")[0] == 0
