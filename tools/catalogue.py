"""Bring `regionpop/locale/ja.po` up to date with the code, and list what is still to be translated.

    python tools/catalogue.py

An entry that the code no longer has is kept as obsolete (`#~`), because saved results may hold its template.
"""

import ast
import tomllib
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

import regionpop
from regionpop.builtin import builtin_scenarios
from regionpop.language import LANGUAGES, catalogue_file
from regionpop.scenario.schema import Measure, OutsideProjection

PACKAGE = Path(regionpop.__file__).parent
KEYWORDS = dict.fromkeys(("Message", "say", "translatable"))


def templates_in_python(file, keywords, comment_tags, options):
    """For Babel, in place of its own reader, which misses some calls that stand within others or in f-strings."""
    calls = [node for node in ast.walk(ast.parse(file.read())) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        if name in keywords and isinstance(call.args[0], ast.Constant):
            yield call.lineno, name, call.args[0].value, []


def extracted():
    """Every text that regionpop can say, as (file, context, English)."""
    readers = [("**.py", templates_in_python), ("**.html", "jinja2.ext:babel_extract")]
    options = {"**.html": {"silent": "false"}}
    for file, _line, template, _comments, _context in extract_from_dir(PACKAGE, readers, options, KEYWORDS):
        yield Path(file).as_posix(), None, template
    for path in builtin_scenarios().values():
        for key, text in scenario_texts(tomllib.loads(path.read_text(encoding="utf-8"))):
            yield f"scenarios/{path.name}", key, text
    yield "scenario/schema.py", "unit", Measure.model_fields["unit"].default
    yield "scenario/schema.py", "outside.name", OutsideProjection.model_fields["name"].default


def scenario_texts(scenario):
    """Each with the key that a `ScenarioText` has for it."""
    yield from ((key, scenario[key]) for key in ("title", "note") if key in scenario)
    yield from (("sources", source) for source in scenario.get("sources", ()))
    for name, measure in scenario.get("measures", {}).items():
        yield from ((f"measures.{name}.{key}", measure[key]) for key in ("title", "note") if key in measure)
        yield from [("unit", measure["unit"])] if "unit" in measure else ()


def read(code):
    with catalogue_file(code).open("rb") as file:
        return read_po(file)


def updated(earlier):
    """The catalogue of today's texts, with the translations that `earlier` has."""
    known = {(entry.context, entry.id): entry for entry in (*earlier.obsolete.values(), *earlier) if entry.id}
    catalogue = Catalog(header_comment=earlier.header_comment, fuzzy=False)
    catalogue.mime_headers = earlier.mime_headers
    for file, context, english in extracted():
        translation = known[context, english].string if (context, english) in known else ""
        entry = catalogue.add(english, translation, locations=[(file, None)], context=context)
        entry.flags.discard("python-format")  # which Babel takes "80% range" for
    for (context, english), entry in known.items():
        if entry.string and catalogue.get(english, context) is None:
            catalogue.obsolete[english, context] = entry
    return catalogue


if __name__ == "__main__":
    for code in LANGUAGES[1:]:
        catalogue = updated(read(code))
        with catalogue_file(code).open("wb") as file:
            write_po(file, catalogue, width=0, include_lineno=False)
        for entry in catalogue:
            if not entry.string:
                print(f"{catalogue_file(code).name} lacks: {entry.id}")
