"""The docs' examples run, and give what the docs show."""

import os
from pathlib import Path
from types import SimpleNamespace

import manual_downloads
import manual_steps
import pytest
from manual import PAGES, Reader, missing_line, parts


@pytest.fixture(autouse=True)
def _at_a_plain_terminal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    for name in ("REGIONPOP_LANG", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    "path", [page for page in PAGES if any(parts(page.read_text(encoding="utf-8")))], ids=lambda page: page.name
)
def test_examples_give_what_the_page_shows(path, request):
    page = path.read_text(encoding="utf-8")
    reference = request.getfixturevalue("reference") if "REGIONPOP_REFERENCE" in os.environ else None
    manual_downloads.write_stand_ins()
    made_up = {file.name for file in Path().iterdir()}
    if reference:
        made_up -= manual_downloads.write_real(reference, page)
    manual_downloads.write_scenarios()

    reader = Reader(manual_steps, reference, made_up)
    faults = reader.follow(page)
    assert not faults, "\n\n".join(faults)
    if reader.uncompared and not reference:
        pytest.skip("REGIONPOP_REFERENCE is not set: the examples ran, but figures from real data were not compared")
    assert not reader.uncompared, "The page shows output from a made-up file. List the real one in REAL."


def test_every_step_is_on_a_page():
    used = {name for page in PAGES for kind, name, _ in parts(page.read_text(encoding="utf-8")) if kind == "step"}
    own = {name for name, step in vars(manual_steps).items() if getattr(step, "__module__", "") == "manual_steps"}
    assert used == {name for name in own if not name.startswith("_")}


PAGE = """
```python
print("Akita", f"{881_470:,}", "-56.9%")
print(round(4 / 3, 2))  # 1.33
```

1. It prints:

    ```text
    Akita   881,470   -56.9%
    ```

`regionpop init --out data` prints:

```
Written to data: scenario.toml, ...
```

That is about 380,000 people.

<!-- step: count -->
"""
STEPS = SimpleNamespace(count=lambda reader: ["380,000"])


def test_a_true_page_has_no_faults():
    assert Reader(STEPS).follow(PAGE) == []


@pytest.mark.parametrize(
    ("right", "wrong", "line"),
    [
        ("# 1.33", "# 1.34", 2),
        ("881,470", "881,471", 9),
        ("to data", "to date", 15),
        ("380,000", "381,000", 21),
        ("380,000", "1,380,000", 21),
        ("init --out data", "init --out DIR", 15),  # a synopsis is not run, so the block has nothing to rest on
    ],
)
def test_a_wrong_figure_is_noticed(right, wrong, line):
    (fault,) = Reader(STEPS).follow(PAGE.replace(right, wrong))
    assert f"line {line} " in fault


def test_output_from_a_stand_in_is_counted_as_not_compared():
    reader = Reader(STEPS, made_up={"data"})
    assert (reader.follow(PAGE.replace("to data", "to date")), reader.uncompared) == ([], 2)


@pytest.mark.parametrize(
    ("shown", "is_excerpt"),
    [
        ("2030 1,200.5 -3.1%\n...\n2050   980.25  -4.0%", True),
        ("2050 980.25 ...", True),
        ("… -3.1%", True),
        ("2050 980.25 -4.0%\n2030 1,200.5 -3.1%", False),
        ("2030 1,200.5", False),
        ("2030 1,200.5 3.1%", False),
        ("2030 ... 3.1%", False),
        ("2050 980.2...", False),
        ("2050 980...", False),
        ("... 200.5 -3.1%", False),
    ],
)
def test_what_counts_as_an_excerpt(shown, is_excerpt):
    printed = "2030  1,200.5  -3.1%\n2040  1,100.0  -3.5%\n2050   980.25  -4.0%\n"
    assert (missing_line(shown, printed) is None) == is_excerpt
