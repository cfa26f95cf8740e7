"""Errors, warnings and help in Japanese, and model names in any letter case."""

import re
import time

import pytest
from messages import untranslated
from typer.main import get_command

from regionpop.cli import app
from regionpop.errors import InputError
from regionpop.language import locale_file
from regionpop.messages import error_text, translated
from regionpop.migration.registry import AUTO, find_models

ENGLISH = re.compile(r"\b[A-Za-z]+ [a-z]+ [a-z]+\b|Error|Usage|Options|Arguments|default|required")


def test_every_text_is_translated():
    assert untranslated() == []


def test_holes_agree():
    for english, japanese in locale_file("ja.messages").items():
        assert sorted(map(int, re.findall(r"\{(\d+)\}", japanese))) == list(range(english.count("{}"))), english


def test_each_template_is_matched_by_its_own_text():
    for english, japanese in locale_file("ja.messages").items():
        if len(english.replace("{}", "").split()) > 1 and "{}{}" not in english:
            assert translated(english.replace("{}", "7"), "ja") == re.sub(r"\{\d+\}", "7", japanese), english


def test_an_error_with_its_place_and_further_lines():
    error = InputError("a.csv", "row 3, column age", "'it is empty' is not a number", "Write a number, or 0\n補足")
    assert error_text(error, "en") == str(error)
    assert (
        error_text(error, "ja")
        == "a.csv、3行目、age列：'it is empty'は数値ではありません。数値か0を書いてください。\n補足"
    )


def test_the_cell_that_a_cause_names():
    cause = "it is a duplicate of row 5 (year 2010, region 01, sex male, age 15)"
    assert translated(cause, "ja") == "5行目と重複しています（2010年、地域01、男、15歳）"


def test_unknown_text_is_left_alone_and_quickly():
    start = time.process_time()
    for text in ("Neither this or that", "With " + "a from b to c, d in " * 190, "x" * 100_000):
        assert translated(text, "ja") == text
    assert time.process_time() - start < 1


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
