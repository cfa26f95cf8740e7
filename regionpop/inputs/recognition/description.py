"""A user's description of a table that is not recognised unaided. docs/importing.md explains its keys."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from regionpop import at
from regionpop.errors import InputError, nearest, will_not_do
from regionpop.inputs import files
from regionpop.inputs.invalid_keys import remedy_for
from regionpop.messages import Message

Role = Literal["region", "name", "parent", "year", "sex", "age", "origin", "destination"]
Words = Annotated[
    list[str], BeforeValidator(lambda value: [str(item) for item in (value if isinstance(value, list) else [value])])
]
Word = Annotated[str, BeforeValidator(str)]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Fixed(_Keys):
    """What holds for every figure."""

    year: Word | None = None
    sex: Literal["male", "female"] | None = None
    region: Word | None = None
    counts: Literal["population", "births", "deaths", "in_moves", "out_moves", "moves", "migrants"] | None = None
    unit: float | None = Field(default=None, gt=0, le=1e9)
    source: Literal["census", "register", "estimate"] | None = None
    coverage: Literal["all", "japanese", "nationals", "foreign"] | None = None


class Description(_Keys):
    """An empty one leaves everything to recognition."""

    file: Words = Field(default_factory=list)
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheets: Words = Field(default_factory=list)
    header_rows: list[Annotated[int, Field(ge=1)]] = Field(default_factory=list, max_length=50)
    last_row: int | None = Field(default=None, ge=1)
    figures: Words = Field(default_factory=list)
    columns: dict[Role, Words] = Field(default_factory=dict)
    rows: dict[Role, int] = Field(default_factory=dict)
    fixed: Fixed = Field(default_factory=Fixed)
    codes: dict[Literal["region", "year", "sex", "age", "headings"], dict[str, Word]] = Field(default_factory=dict)
    leave_out: Words = Field(default_factory=list)
    keep: dict[str, Words] = Field(default_factory=dict)


def is_description(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def load(path: Path) -> tuple[Description, list[Path]]:
    """The description, and the files that it describes."""
    keys = files.read_toml(path)
    if isinstance(keys.get("header_rows"), int):
        keys["header_rows"] = [keys["header_rows"]]
    try:
        description = Description.model_validate(keys)
    except ValidationError as invalid:
        raise _error(path, invalid.errors()[0]) from None
    if not description.file or any(is_description(Path(name)) for name in description.file):
        raise InputError(
            path,
            at.key("file"),
            Message("it names no table"),
            Message('Name the file described, like file = "table.csv"'),
        )
    try:
        if not codecs.lookup(description.encoding or "utf-8")._is_text_encoding:
            raise LookupError
    except LookupError:
        raise InputError(
            path,
            at.key("encoding"),
            Message("{encoding!r} is no code page", encoding=description.encoding),
            Message("Write it like cp1250"),
        ) from None
    return description, [path.parent / name.replace("\\", "/") for name in description.file]


def _error(path: Path, problem: Any) -> InputError:
    place = [str(part) for part in problem["loc"] if part != "[key]"]
    where = at.key(".".join(place))
    if problem["type"] == "extra_forbidden":
        known = (Fixed if len(place) > 1 else Description).model_fields
        remedy = Message("It belongs under [fixed]") if place[-1] in Fixed.model_fields else nearest(place[-1], known)
        if place[-1] in Description.model_fields:
            remedy = Message("It belongs at the top, above any [section]")
        return InputError(path, where, Message("there is no such key"), remedy)
    return InputError(path, where, will_not_do(problem["input"]), remedy_for(problem, Description))


def letters(column: int) -> str:
    """A spreadsheet's name for the column at this position from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_at(name: str) -> int | None:
    if not re.fullmatch("[A-Z]{1,3}", name):
        return None
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(name))) - 1
