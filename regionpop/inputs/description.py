"""How a table is laid out and what its labels mean. docs/describing.md explains the keys.

A user, a file's format, a known layout and the guess all say what they know in this one form.
"""

import codecs
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from regionpop import at
from regionpop.errors import InputError, invalid_value, nearest
from regionpop.inputs import files
from regionpop.inputs.invalid_keys import remedy_for
from regionpop.messages import Message

Role = Literal[
    "region",
    "name",
    "parent",
    "parent_name",
    "origin",
    "destination",
    "year",
    "month",
    "sex",
    "age",
    "counts",
    "unit",
    "variant",
    "category",
    "merged",
    "area_kind",
    "outline",
    "ignore",
]
Coded = Literal["region", "year", "sex", "age", "counts", "unit", "category", "headings"]
Counted = Literal[
    "population",
    "births",
    "deaths",
    "immigrants",
    "emigrants",
    "in_moves",
    "out_moves",
    "net_moves",
    "moves",
    "migrants",
    "commuters",
    "fertility_rate",
    "tfr",
    "e0",
]
Level = Literal["low", "medium", "high"]
AREA_ROLES = ("region", "name", "parent", "parent_name", "origin", "destination")
FACT_ROLES = ("year", "month", "sex", "age", "counts", "unit", "variant")
EVERY_AREA = "*"
"""Stands under `totals` for all the regions of the table."""


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


Words = Annotated[list[str], BeforeValidator(lambda value: list(map(str, _as_list(value))))]
Word = Annotated[str, BeforeValidator(str)]
Row = Annotated[int, Field(ge=1)]
Rows = Annotated[list[Row], BeforeValidator(_as_list), Field(max_length=50)]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def stated(self) -> dict[str, Any]:
        """The keys that were given, as a TOML file has them."""
        return self.model_dump(exclude_unset=True, exclude_none=True)


class Fixed(_Keys):
    """What holds for every figure whose own labels do not say otherwise."""

    year: Word | None = None
    day: Annotated[str, Field(pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])$")] | None = None
    sex: Literal["male", "female", "both"] | None = None
    age: Word | None = None
    region: Word | None = None
    name: Word | None = None
    category: Word | None = None
    counts: Counted | None = None
    unit: float | None = Field(default=None, gt=0, le=1e9)
    fertility: Level | None = None
    mortality: Level | None = None
    source: Literal["census", "register", "estimate"] | None = None
    coverage: Literal["all", "japanese", "nationals", "foreign"] | None = None
    japanese_series: Literal["census", "register", "estimate"] | None = None
    projection: bool | None = None
    fiscal_years: bool | None = None


class Block(_Keys):
    """One rectangle of figures with its labels, on each of `sheets`."""

    sheets: Words = Field(default_factory=list)
    header_rows: Rows = Field(default_factory=list)
    first_row: Row | None = None
    last_row: Row | None = None
    figures: Words = Field(default_factory=list)
    decimal: Literal[".", ","] | None = None
    fill_down: Words = Field(default_factory=list)
    outline: list[Literal["region", "parent", "category", "year", "sex", "age", "counts"]] = Field(default_factory=list)
    pattern: Words = Field(default_factory=list)
    columns: dict[Role, Words] = Field(default_factory=dict)
    rows: dict[Role, Rows] = Field(default_factory=dict)
    fixed: Fixed = Field(default_factory=Fixed)


class Description(Block):
    """A whole file's description. What it says of a block holds for each of its `blocks` that says nothing else."""

    file: Words = Field(default_factory=list)
    encoding: str | None = None
    guess: bool = True
    areas: Literal["own", "japan", "in_japan", "japan_districts", "nuts"] | None = None
    code_digits: list[Annotated[int, Field(ge=1, le=12)]] = Field(default_factory=list)
    lowest_open_age: int = Field(default=60, ge=0)
    repeats: Literal["areas", "categories"] | None = None
    ignore_words: Words = Field(default_factory=list)
    leave_out: Words = Field(default_factory=list)
    pick: Words = Field(default_factory=list)
    codes: dict[Coded, dict[str, Word]] = Field(default_factory=dict)
    keep: dict[str, Words] = Field(default_factory=dict)
    total_labels: dict[str, Word] = Field(default_factory=dict)
    totals: dict[str, Words] = Field(default_factory=dict)
    blocks: list[Block] = Field(default_factory=list, max_length=5000)

    @property
    def is_japanese(self) -> bool:
        """Whether its areas are in Japan, under any scheme of codes."""
        return self.areas in ("japan", "in_japan", "japan_districts")

    def each_block(self) -> list[Block]:
        """Its blocks, each with the keys that the description states for them all. Without any, it is one itself."""
        shared = {key: value for key, value in self.stated().items() if key in Block.model_fields}
        return [Block.model_validate(overlaid(shared, block.stated())) for block in self.blocks or [Block()]]

    def with_keys(self, **keys: Any) -> "Description":
        return Description.model_validate(overlaid(self.stated(), keys))


def overlaid(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """The keys of both, and of their sections. Where both have a key, the value is that of `above`."""
    shared = [key for key in above if isinstance(above[key], dict) and isinstance(below.get(key), dict)]
    return below | above | {key: overlaid(below[key], above[key]) for key in shared}


def is_description(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def load(path: Path) -> list[tuple[Path, Description]]:
    """Each file that is described, with its own description. A list under `fixed.year` has a year for each."""
    keys = files.read_toml(path)
    fixed = keys.get("fixed")
    years = fixed.pop("year") if isinstance(fixed, dict) and isinstance(fixed.get("year"), list) else None
    description = validated(keys, path)
    if not description.file or any(is_description(Path(name)) for name in description.file):
        raise InputError(
            path,
            at.key("file"),
            Message("the description names no table"),
            Message('Name the file described, like file = "table.csv"'),
        )
    if description.encoding and not _is_text_encoding(description.encoding):
        cause = Message("{encoding!r} is not a known text encoding", encoding=description.encoding)
        raise InputError(path, at.key("encoding"), cause, Message("Write it like cp1250"))
    paths = [path.parent / name.replace("\\", "/") for name in description.file]
    if years is None:
        return [(own, description) for own in paths]
    if len(years) != len(paths):
        raise InputError(path, at.key("fixed.year"), *years_do_not_match_files(len(years), len(paths)))
    return [(own, description.with_keys(fixed={"year": year})) for own, year in zip(paths, years, strict=True)]


def years_do_not_match_files(years: int, files: int) -> tuple[Message, Message]:
    """The cause and the remedy for a list of years that is not as long as the list of files."""
    cause = Message("the number of years ({years}) is not the number of files ({files})", years=years, files=files)
    return cause, Message("Give one year for each file, in their order")


def _is_text_encoding(name: str) -> bool:
    """Python also has codecs such as `hex` and `zip`, which give no text."""
    try:
        return codecs.lookup(name)._is_text_encoding
    except LookupError:
        return False


def validated(keys: dict[str, Any], path: Path) -> Description:
    try:
        return Description.model_validate(keys)
    except ValidationError as invalid:
        raise _error(path, invalid.errors()[0]) from None


def _error(path: Path, problem: Any) -> InputError:
    """Our own error for one of the problems that pydantic found."""
    place = [str(part) for part in problem["loc"] if part != "[key]"]
    where = at.key(".".join(place))
    if problem["type"] == "extra_forbidden":
        return InputError(path, where, Message("there is no such key"), _remedy_for_unknown_key(place))
    if place[-1] == "day":
        return InputError(path, where, invalid_value(problem["input"]), Message('Write the month and day like "10-01"'))
    return InputError(path, where, invalid_value(problem["input"]), remedy_for(problem, Description))


def _remedy_for_unknown_key(place: list[str]) -> Message:
    *sections, key = place
    if key in Description.model_fields:
        return Message("Move this key to the top of the file, above any [section]")
    if key in Fixed.model_fields:
        return Message("Move this key under [fixed]")
    if "fixed" in sections:
        return nearest(key, Fixed.model_fields)
    return nearest(key, Block.model_fields if sections else Description.model_fields)
