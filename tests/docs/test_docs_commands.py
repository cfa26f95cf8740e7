"""The docs' command lines: a synopsis has the flags that its command has, and an example runs as written."""

import re
from pathlib import Path

import estat
import pytest
import typer
from test_docs import PAGES, TOP, blocks

from regionpop.cli import app

COMMANDS = typer.main.get_command(app).commands
DESCRIBED_ONCE = {"--lang", "--no-report"}


def command_lines(page):
    """Those in backticks, and those in blocks with their continuation lines."""
    pattern = rf"`(regionpop (?:{'|'.join(COMMANDS)}) [^`]*)`|^ *(regionpop (?:{'|'.join(COMMANDS)}) .*(?:\n +\[.*)*)"
    return ["".join(found) for found in re.findall(pattern, page.read_text(encoding="utf-8"), re.M)]


def examples(page):
    return [line for line in command_lines(page) if "--out" in line or "/" in line if not re.search("[A-Z]{3}", line)]


@pytest.mark.parametrize("name", COMMANDS)
def test_documented_flags_are_the_commands_own(name):
    lines = [line for page in PAGES for line in command_lines(page) if line.split()[1] == name]
    documented = set(re.findall(r"--[\w-]+", " ".join(lines)))
    flags = {flag for parameter in COMMANDS[name].params for flag in parameter.opts if flag.startswith("--")}
    assert lines
    assert flags - DESCRIBED_ONCE <= documented <= flags


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for year, names in ((2015, ["2015", "census2015"]), (2020, ["2020", "census2020", "国勢調査"])):
        for name in names:
            Path(f"{name}.csv").write_bytes(re.sub(rb'"01(?=\w{3}")', b'"05', estat.crosstab(year)))  # towns in Akita
    Path("東北.toml").write_text(blocks(TOP / "README.ja.md", "toml")[0], encoding="utf-8")
    for line in examples(page):
        status, _, error = cli(*line.split()[1:])
        assert status == 0, f"{line}\n{error}"
