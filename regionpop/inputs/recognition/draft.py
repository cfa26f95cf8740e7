"""How a table was seen, as a description for its user to correct."""

import json
from collections.abc import Sequence

from regionpop.inputs.files.sheet import Sheet
from regionpop.inputs.recognition.account import Account
from regionpop.inputs.recognition.area_labels import are_codes
from regionpop.inputs.recognition.description import Description, letters
from regionpop.inputs.recognition.dimensions import Dimension, place_of
from regionpop.inputs.recognition.layout import Crosstab, find_crosstabs
from regionpop.inputs.recognition.observations import dimensions_of
from regionpop.inputs.recognition.titles import from_title
from regionpop.language import Language
from regionpop.messages import listed
from regionpop.notices import Notices


def draft(file: str, sheets: Sequence[Sheet], say: Language) -> tuple[list[str], str]:
    """Lines that say how the first table in `sheets` was seen, and a description that begins with them."""
    blocks = [block for sheet in sheets for block in find_crosstabs(sheet, Description()) if block.figures.size]
    lines = [f"file = {_quoted(file)}"]
    if not blocks:
        seen = [say("No header with figures under it was found.")]
        lines += ["header_rows = [1]", '# figures = "C:Z"', "", "[columns]", '# region = "A"', '# age = "B"']
        return seen, _text(seen, [*lines, "", "[fixed]", "# year = 2020"], say)

    block = max(blocks, key=lambda one: one.figures.size)
    dimensions = [one for one in dimensions_of(block, Description(), Account(file, Notices())) if one.labels.place >= 0]
    roles = [_role(one, dimensions) for one in dimensions]
    span = f"{letters(block.columns[0])}:{letters(block.columns[-1])}"
    seen = [
        say(
            "Figures: columns {span}, rows {first} to {last}.",
            span=span,
            first=block.rows[0] + 1,
            last=block.rows[-1] + 1,
        )
    ]
    for one, role in zip(dimensions, roles, strict=True):
        sample = listed((" ".join(text.split())[:24] for text in dict.fromkeys(one.labels.texts) if text), 5)
        seen.append(f"{say.text(place_of(one.labels))} -> {role or '?'}: {sample}")

    if len(sheets) > 1:
        lines.append(f"# sheets = [{_quoted(block.sheet.tab)}]")
    lines += [f"header_rows = {[row + 1 for row in block.header]}", f'# figures = "{span}"', '# leave_out = ["..."]']
    for section, across in (("columns", False), ("rows", True)):
        own = {
            role: one.labels.place for one, role in zip(dimensions, roles, strict=True) if one.labels.across == across
        }
        places = {
            role: place + 1 if across else _quoted(letters(place)) for role, place in own.items() if role.isalpha()
        }
        lines += ["", f"[{section}]", *(f"{role} = {place}" for role, place in places.items())]
    return seen, _text(seen, [*lines, "", *_hints(block, dimensions)], say)


def _role(one: Dimension, every: list[Dimension]) -> str:
    if one.role == "area":
        areas = [other for other in every if other.role == "area"]
        most = max(len(set(other.labels.texts)) for other in areas)
        finest = [other for other in areas if 2 * len(set(other.labels.texts)) > most]
        if not any(one is other for other in finest):
            return "parent"
        return "name" if len(finest) > 1 and not are_codes(one.labels.texts) else "region"
    said = [role for role, what in (("year", "date"), ("sex", "sex"), ("age", "age")) if one.says(what)]
    return " + ".join(said) or ("(figures)" if one.says("measure") else "")


def _hints(block: Crosstab, dimensions: list[Dimension]) -> list[str]:
    title = from_title(block, Description().fixed)
    lacks_year = not (title.date and title.date.year) and not any(one.says("date") for one in dimensions)
    lacks_sex = title.sex is None and not any(one.says("sex") for one in dimensions)
    fixed = ["# year = 2020"] * lacks_year + ['# sex = "female"'] * lacks_sex + ['# counts = "population"']
    codes = ['# sex = { 1 = "male", 2 = "female" }', "# age = { first = 1, width = 5 }"]
    return ["[fixed]", *fixed, "", "[codes]", *codes]


def _text(seen: list[str], lines: list[str], say: Language) -> str:
    advice = say("Correct this, take the # from the lines that you need, and give this file in place of the table.")
    comments = ("# " + "".join(c for c in line if c.isprintable()) for line in (advice, *seen))
    return "\n".join([*comments, "", *lines]) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
