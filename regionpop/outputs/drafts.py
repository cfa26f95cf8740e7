"""The description that a table was read by, as a file for its user to check and correct."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from regionpop.errors import InputError
from regionpop.inputs.apply.lines import crosstab, sheets_of
from regionpop.inputs.description import Description
from regionpop.inputs.files.sheet import letters
from regionpop.inputs.importing import Imported
from regionpop.inputs.reader import Opened, Unread
from regionpop.language import Language
from regionpop.messages import listed
from regionpop.outputs.files import relative_path
from regionpop.outputs.input_tables import write_inputs

_LONGEST_LINE = 100
"""A table of codes that is longer than this gets a section of its own, with a line for each code."""
_BLOCKS_SHOWN = 3


@contextmanager
def drafting(folder: Path, say: Language) -> Iterator[None]:
    """If a table cannot be read, add to the error how it was understood, and write its description to `folder`."""
    try:
        yield
    except Unread as error:
        seen = _seen(error.file, error.description, say)
        if written := _write(error.file, error.description, folder, say):
            seen.append(
                say(
                    "That reading is described in {file}. Correct that file, and give it in place of the table.",
                    file=written[0],
                )
            )
        heading = (
            say("With your description, the table was read as follows:")
            if error.file.described
            else say("The table has no description, so its layout was guessed as follows:")
        )
        error.further_lines = [heading, *(f"  {line}" for line in seen)]
        raise


def write_descriptions(files: Sequence[Imported], folder: Path, say: Language) -> list[Path]:
    return [path for one in files if one.description for path in _write(one.file, one.description, folder, say)]


def _write(file: Opened, description: Description, folder: Path, say: Language) -> list[Path]:
    """Write `NAME.layout.toml` and return its path, unless the user has edited that file or it cannot be written."""
    name = f"{Path(file.path.name.removesuffix('.gz')).stem}.layout.toml"
    with suppress(InputError, OSError):
        return write_inputs({name: _text(file, description, folder, say)}, folder)
    return []


def _seen(file: Opened, description: Description, say: Language) -> list[str]:
    """For the first few blocks: where the figures are, and the role and first labels of each line of labels."""
    lines = []
    blocks = description.each_block()
    for block in blocks[:_BLOCKS_SHOWN]:
        if not (block.header_rows and block.figures):
            continue
        with suppress(InputError, IndexError):
            table = crosstab(sheets_of(block, file.sheets)[0], block)
            span = f"{letters(table.columns[0])}:{letters(table.columns[-1])}"
            place = say(
                "Figures: columns {span}, rows {first} to {last}.",
                span=span,
                first=table.rows[0] + 1,
                last=table.rows[-1] + 1,
            )
            lines.append(f"[{table.sheet.tab}] {place}" if len(file.sheets) > 1 else place)
            for line in table.lines:
                sample = listed((" ".join(label.split()) for label in line.labels if label), 5)
                lines.append(f"{say.text(line.where)} -> {' + '.join(line.roles) or '?'}: {sample}")
            if fixed := block.fixed.stated():
                lines.append("[fixed] " + ", ".join(_pairs(fixed)))
    if lines and len(blocks) > _BLOCKS_SHOWN:
        lines.append(
            say("Further blocks of figures, which are not shown here: {count}.", count=len(blocks) - _BLOCKS_SHOWN)
        )
    return lines or [say("No header with figures under it was found.")]


def _text(file: Opened, description: Description, folder: Path, say: Language) -> str:
    """The description as TOML, under comments that say how to use it and how the table was understood."""
    advice = say(
        "This file describes how the table is read. Correct it, remove the # from any lines that you need, and "
        "give this file in place of the table."
    )
    comments = ["# " + "".join(filter(str.isprintable, line)) for line in (advice, *_seen(file, description, say))]
    keys = {key: value for key, value in description.stated().items() if value not in ([], {}) or key == "totals"}
    blocks = keys.pop("blocks", [])
    sections: dict[str, Any] = {"columns": {}, "fixed": {}, "codes": {}}
    sections |= {key: value for key, value in keys.items() if isinstance(value, dict)}
    top = {"file": relative_path(file.path, folder)}
    top |= {key: value for key, value in keys.items() if key not in (*sections, "file")}

    lines = [*comments, "", *_pairs(top)]
    if not blocks and "figures" not in top:
        lines += ["# header_rows = [1]", '# figures = "C:Z"']
    if "guess" not in top:
        lines.append("# guess = false")
    hints = _hints(description)
    for name, section in sections.items():
        lines += _section(name, section, hints.get(name, []))
    for block in blocks:
        lines += ["", "[[blocks]]", *_pairs(block)]
    return "\n".join(lines) + "\n"


def _section(name: str, keys: dict[str, Any], hints: list[str]) -> list[str]:
    """The lines of one section. A table in it that is too long for one line follows as a section of its own."""
    long = [key for key, value in keys.items() if isinstance(value, dict) and len(_value(value)) > _LONGEST_LINE]
    lines = ["", f"[{name}]", *_pairs({key: value for key, value in keys.items() if key not in long}), *hints]
    for key in long:
        lines += ["", f"[{name}.{key}]", *_pairs(keys[key])]
    return lines


def _hints(description: Description) -> dict[str, list[str]]:
    """By section, example lines in comments, which the user can fill in for the roles that were not found."""
    block = description.each_block()[0]
    found = {
        *block.columns,
        *block.rows,
        *block.outline,
        *block.fixed.stated(),
        *re.findall(r"\{(\w+)", " ".join(block.pattern)),
    }
    fixed = {"year": "# year = 2020", "sex": '# sex = "female"', "counts": '# counts = "population"'}
    codes = {"sex": '# sex = { 1 = "male", 2 = "female" }', "age": "# age = { first = 1, width = 5 }"}
    return {
        name: [line for role, line in lines.items() if role not in found]
        for name, lines in (("fixed", fixed), ("codes", codes))
    }


def _pairs(keys: dict[str, Any]) -> list[str]:
    """TOML lines of `key = value`. Lists and small tables stay on one line, which TOML libraries do not offer."""
    return [f"{_key(key)} = {_value(value)}" for key, value in keys.items()]


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pairs(value)) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
