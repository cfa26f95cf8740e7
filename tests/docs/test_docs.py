"""The docs' scenarios run, their links lead somewhere, and they cover every key."""

import re
import shutil

import pytest
from manual import PAGES, TOP, blocks

import regionpop
from regionpop.scenario.schema import SECTIONS


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml")], ids=lambda page: page.name)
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
