"""Find the English texts that outputs use. Run it to list those that `locale/ja.toml` lacks."""

import ast
import json
import re
import tomllib
from pathlib import Path

import regionpop
from regionpop import language
from regionpop.builtin import builtin_scenarios
from regionpop.inputs.boundaries import CREDITS
from regionpop.japan.islands import INSET_NAMES
from regionpop.outputs.sheets import COMPONENT_TITLES, FROM_OUTSIDE
from regionpop.results import definitions
from regionpop.studies.decompose import PARTS
from regionpop.studies.solve import LEVERS

PACKAGE = Path(regionpop.__file__).parent
SPEAKERS = {"say", "self", "assume", "warn"}


def _spoken(node):
    """The literal that a node hands to a `Language` or to `Notices`, if any."""
    if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "template":
        return node.value
    if isinstance(node, ast.Call) and node.args:
        called = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        return node.args[0] if called in SPEAKERS else None
    return None


def templates():
    found = []
    for path in sorted(PACKAGE.rglob("*.py")):
        literals = map(_spoken, ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        found += [node.value for node in literals if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    for path in sorted(PACKAGE.rglob("*.html")):
        found += re.findall(r'say\("([^"]+)"', path.read_text(encoding="utf-8"))
    for path in builtin_scenarios().values():
        scenario = tomllib.loads(path.read_text(encoding="utf-8"))
        found += [scenario["title"], *scenario.get("sources", []), *filter(None, [scenario.get("note")])]
        found += [
            m[key] for m in scenario.get("measures", {}).values() for key in ("title", "unit", "note") if key in m
        ]
    found += [
        text
        for indicator in (definitions.STANDARD | definitions.ON_REQUEST).values()
        for text in (indicator.title, indicator.unit)
    ]
    for table in (
        definitions.BAND_TITLES,
        language.MODEL_TITLES,
        COMPONENT_TITLES,
        PARTS,
        LEVERS,
        CREDITS,
        definitions.HOUSEHOLD_TITLES,
    ):
        found += table.values()
    found += [*language.WORDS_AS_VALUES, *INSET_NAMES, FROM_OUTSIDE, definitions.PER_HOUSEHOLD, "Outside projection"]
    return list(
        dict.fromkeys([*found, "Population projection", "Share above decile {ages} of the years lived", "points"])
    )


if __name__ == "__main__":
    for template in templates():
        if template not in language.locale_file("ja"):
            print(f'{json.dumps(template, ensure_ascii=False)} = ""')
