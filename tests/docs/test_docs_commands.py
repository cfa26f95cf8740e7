"""The docs' command lines: a synopsis has the flags that its command has, and an example runs as written."""

import gzip
import re
from itertools import product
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


def write_downloads():
    """Made-up stand-ins for the files that the pages have the reader download."""
    towns = {f"05{code[2:]}": code for code in ("01202", "01303")}
    for year, names in ((2015, ["2015", "census2015"]), (2020, ["2020", "census2020", "国勢調査"])):
        in_akita = re.sub(r'"01(?=\w{3}")', '"05', estat.crosstab(year).decode("cp932")).replace("函館市", "横手市")
        for name in names:
            Path(f"{name}.csv").write_bytes(in_akita.encode("cp932"))
    for name in ("register2020.xls", "register2020.xlsx", "register2022.xlsx", "register2025.xlsx"):
        year = int(name[8:12])
        rows = [["year", "region", "sex", "age", "source", "date", "population"]]
        for (town, code), (i, sex), j in product(towns.items(), enumerate(("male", "female")), range(11)):
            rows.append([year, town, sex, 5 * j, "register", f"{year}-01-01", int(estat.PEOPLE[2020, code][i, j])])
        Path(name).write_bytes(estat.as_workbook(rows))

    def abroad(*regions):
        cells = product(range(2015, 2022), enumerate(regions), ("male", "female"), range(86))
        rows = [[year, name, sex, age, 2000 + 300 * i - 15 * age + year % 7] for year, (i, name), sex, age in cells]
        return estat.as_csv([["year", "region", "sex", "age", "population"], *rows], "utf-8")

    Path("12411-0013.csv").write_bytes(abroad("Bayern", "Berlin", "Hamburg"))
    Path("estat_demo_r_pjangrp3.tsv.gz").write_bytes(gzip.compress(abroad("ES111", "ES112", "PT111")))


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
    write_downloads()
    Path("policy.toml").write_text(blocks(TOP / "docs/what-if.md", "toml")[0], encoding="utf-8")
    Path("東北.toml").write_text(blocks(TOP / "README.ja.md", "toml")[0], encoding="utf-8")
    for line in examples(page):
        status, _, error = cli(*line.split()[1:])
        assert status == 0, f"{line}\n{error}"
