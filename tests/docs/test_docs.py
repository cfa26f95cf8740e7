"""The docs' examples run, their links lead somewhere, and they cover every key."""

import re
import shutil
from pathlib import Path

import pytest

import regionpop
from regionpop.scenario.schema import SECTIONS

TOP = Path(__file__).parents[2]
PAGES = sorted([*TOP.glob("README*.md"), *TOP.glob("docs/*.md"), TOP / "data/README.md", TOP / "CONTRIBUTING.md"])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def with_blocks(language):
    return pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, language)], ids=lambda page: page.name)


@with_blocks("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert names["regionpop"] is regionpop


@with_blocks("toml")
def test_scenario_examples_run(page, tmp_path):
    shutil.copy(TOP / "data/population.csv", tmp_path)
    for text in blocks(page, "toml"):
        (tmp_path / "example.toml").write_text(text, encoding="utf-8")
        assert regionpop.run(tmp_path / "example.toml").population.min() >= 0


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_key_is_documented():
    text = "".join(
        (TOP / "docs" / name).read_text(encoding="utf-8") for name in ("scenario.md", "what-if.md", "uncertainty.md")
    )
    keys = {key for section in SECTIONS.values() for key in section.model_fields}
    assert not {key for key in keys if not re.search(rf"`\[*(\w+\.)?{key}\]*`", text)}


def test_every_public_name_is_in_the_api_page():
    listed = re.findall(r"^::: .*\.(\w+)$", (TOP / "docs/api.md").read_text(encoding="utf-8"), re.M)
    assert {*listed, "__version__"} == set(regionpop.__all__)
