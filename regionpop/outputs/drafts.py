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
_BLOCKS_SHOWN = 3


@contextmanager
def drafting(folder: Path, say: Language) -> Iterator[None]:
    """Add to an error how the table was seen under its description, and write that description to `folder`."""
    try:
        yield
    except Unread as error:
        seen = _seen(error.file, error.description, say)
        if written := _write(error.file, error.description, folder, say):
            seen.append(say("A description to correct and import in its place is in {file}", file=written[0]))
        heading = (
            say("Under your description, the table is seen so:")
            if error.file.described
            else say("Without a description, the table is seen so:")
        )
        error.further_lines = [heading, *(f"  {line}" for line in seen)]
        raise


def write_descriptions(files: Sequence[Imported], folder: Path, say: Language) -> list[Path]:
    return [path for one in files if one.description for path in _write(one.file, one.description, folder, say)]


def _write(file: Opened, description: Description, folder: Path, say: Language) -> list[Path]:
    """A description that the user has edited is left as it is."""
    name = f"{Path(file.path.name.removesuffix('.gz')).stem}.layout.toml"
    with suppress(InputError, OSError):
        return write_inputs({name: _text(file, description, folder, say)}, folder)
    return []


def _seen(file: Opened, description: Description, say: Language) -> list[str]:
    """For the first few blocks: where the figures are, and the role and first labels of each line of labels."""
    lines, blocks = [], description.each_block()
    for block in (block for block in blocks[:_BLOCKS_SHOWN] if block.header_rows and block.figures):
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
            lines += ["[fixed] " + ", ".join(_pairs(block.fixed.stated()))] if block.fixed.stated() else []
    if lines and len(blocks) > _BLOCKS_SHOWN:
        lines.append(say("{count} more block(s) follow.", count=len(blocks) - _BLOCKS_SHOWN))
    return lines or [say("No header with figures under it was found.")]


def _text(file: Opened, description: Description, folder: Path, say: Language) -> str:
    advice = say("Correct this, take the # from the lines that you need, and give this file in place of the table.")
    comments = ["# " + "".join(filter(str.isprintable, line)) for line in (advice, *_seen(file, description, say))]
    keys = {key: value for key, value in description.stated().items() if value not in ([], {}) or key == "totals"}
    blocks = keys.pop("blocks", [])
    sections: dict[str, Any] = {"columns": {}, "fixed": {}, "codes": {}} | {
        key: value for key, value in keys.items() if isinstance(value, dict)
    }
    top = {"file": relative_path(file.path, folder)} | {
        key: value for key, value in keys.items() if key not in (*sections, "file")
    }
    lines = [
        *comments,
        "",
        *_pairs(top),
        *([] if blocks or "figures" in top else ["# header_rows = [1]", '# figures = "C:Z"']),
    ]
    lines += [] if "guess" in top else ["# guess = false"]
    hints = _hints(description)
    for name, section in sections.items():
        long = {
            key: value
            for key, value in section.items()
            if isinstance(value, dict) and len(_value(value)) > _LONGEST_LINE
        }
        own = [*_pairs({key: value for key, value in section.items() if key not in long}), *hints.get(name, ())]
        lines += ["", f"[{name}]", *own]
        lines += [line for key, value in long.items() for line in ("", f"[{name}.{key}]", *_pairs(value))]
    lines += [line for block in blocks for line in ("", "[[blocks]]", *_pairs(block))]
    return "\n".join(lines) + "\n"


def _hints(description: Description) -> dict[str, list[str]]:
    """Lines to fill in for what was not found."""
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
    """Lists and small tables stay on one line, which TOML libraries do not offer."""
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _value(key)} = {_value(value)}" for key, value in keys.items()
    ]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pairs(value)) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
