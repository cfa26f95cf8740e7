"""Finding a sheet's blocks of figures, stacked or side by side."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from regionpop.inputs.apply.lines import Crosstab, Line, address_of, crosstab, header_of, named_columns
from regionpop.inputs.description import Block, overlaid
from regionpop.inputs.files.sheet import Sheet, letters
from regionpop.inputs.guess import header as headers
from regionpop.inputs.guess.header import Rows
from regionpop.inputs.vocabulary.cells import is_figure
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.text import compact

_TITLE_LINES = 4
"""Of the text between two blocks, so many lines belong to the second. Earlier ones are footnotes of the first."""
_LONGEST_SLIP = 12
"""A longer text in place of a figure is a note, and no slip of the hand."""
_USUAL_HEADER_ROWS = 4
"""So many rows above the figures serve for a first guess at their columns, before the header itself is found."""


@dataclass(eq=False)
class Candidate:
    """A block that is being guessed at. `keys` are its description so far, and `told` what was known before.

    `top` has the lines above the sheet's first block, and `own_title` those just above this one.
    """

    sheet: Sheet
    told: Block
    keys: dict[str, Any]
    top: list[str]
    own_title: list[str]
    table: Crosstab = field(init=False)
    lines: list[Line] = field(default_factory=list)
    """Those that have a role, once the roles are guessed."""

    def __post_init__(self) -> None:
        self.describe()

    @property
    def fixed(self) -> dict[str, Any]:
        return self.keys.setdefault("fixed", {})

    def describe(self, **keys: Any) -> None:
        """Add these keys to the block's description, and lay out its table anew."""
        self.keys = overlaid(self.keys, keys)
        self.table = crosstab(self.sheet, Block.model_validate(self.keys))

    def fix(self, **facts: Any) -> None:
        """Add to `fixed` what is not known yet."""
        self.keys["fixed"] = {key: value for key, value in facts.items() if value} | self.keys.get("fixed", {})

    def has_role(self, *roles: str, across: bool | None = None) -> bool:
        return any(set(roles) & set(line.roles) for line in self.lines if across in (None, line.across))

    def addresses(self, columns: Iterable[int]) -> list[str]:
        return [address_of(j, self.sheet, header_of(self.table.block, self.sheet)) for j in columns]

    @property
    def title(self) -> str:
        return "\n".join(dict.fromkeys([*self.top, *self.own_title]))


def find_blocks(sheet: Sheet, told: Block, notices: Notices) -> list[Candidate]:
    """The sheet's blocks of figures. It has several where a header comes again further down or further right.

    If the description gives a `first_row`, there is only one.
    """
    rows = sheet.padded[: told.last_row]
    header, columns = _first_header(sheet, rows, told)
    if not header or not columns:
        return []
    told = _without_absent_columns(told, sheet, header, notices)
    keys = told.stated() | ({"sheets": [sheet.tab]} if sheet.tab else {})
    top = [*sheet.title.splitlines(), *_lines(rows, range(header[0]))]
    if told.first_row:
        keys |= {"header_rows": _ends(header), "figures": _spans(columns, sheet, header)}
        return [Candidate(sheet, told, keys, top, top)]
    found, above = [], 0
    for own_header, last in _stacked(rows, header, columns):
        own_title = _lines(rows, range(above, own_header[0]))[-_TITLE_LINES:] if above else top
        extent = {"header_rows": _ends(own_header), "first_row": own_header[-1] + 2, "last_row": last + 1}
        for panel in _panels(sheet, rows, own_header, columns):
            found.append(Candidate(sheet, told, overlaid(keys | extent, panel), top, own_title))
        above = last + 1
    return [one for one in found if one.table.columns.size]


def _panels(sheet: Sheet, rows: Rows, header: list[int], columns: list[int]) -> Iterator[dict[str, Any]]:
    """For each of the blocks that stand side by side under one header, the keys that pick its columns."""
    panels = _side_by_side(rows, header, columns)
    for panel in panels:
        keys: dict[str, Any] = {"figures": _spans([j for j in columns if j in panel], sheet, header)}
        if len(panels) > 1:
            keys["columns"] = {"ignore": _spans([j for j in range(len(rows[0])) if j not in panel], sheet, header)}
        if keys["figures"]:
            yield keys


def _without_absent_columns(told: Block, sheet: Sheet, header: list[int], notices: Notices) -> Block:
    """The description without the columns that this sheet lacks, since one may serve several files or sheets."""
    absent = [name for names in told.columns.values() for name in names if not named_columns(name, sheet, header)]
    if not absent:
        return told
    notices.warn(
        Message(
            "The description names a column that is not there: {names}. The table was read without it.",
            names=listed(absent),
        )
    )
    columns = {role: [name for name in names if name not in absent] for role, names in told.columns.items()}
    return told.model_copy(update={"columns": {role: names for role, names in columns.items() if names}})


def _spans(columns: Sequence[int], sheet: Sheet, header: list[int]) -> list[str]:
    """The columns as a description names them, like `["C:F", "H"]`."""
    firsts = [j for j in columns if j - 1 not in columns]
    lasts = [j for j in columns if j + 1 not in columns]
    return [
        f"{letters(first)}:{letters(last)}" if last > first else address_of(first, sheet, header)
        for first, last in zip(firsts, lasts, strict=True)
    ]


def _ends(header: list[int]) -> list[int]:
    """The header's first and last row, counted from 1 as in a description."""
    return sorted({header[0] + 1, header[-1] + 1})


def _lines(rows: Rows, numbers: range) -> list[str]:
    """The text of the rows with these `numbers`, as the lines of a title."""
    texts = ((": " if headers.is_key_and_value(rows[i]) else " ").join(filter(None, rows[i])) for i in numbers)
    return [line for text in texts for line in text.splitlines() if line.strip()]


def _first_header(sheet: Sheet, rows: Rows, told: Block) -> tuple[list[int], list[int]]:
    """The rows of the sheet's first header, and the columns of figures under it."""
    header = header_of(told, sheet)

    def named(names: Sequence[str], above: list[int]) -> list[int]:
        return sorted({j for name in names for j in named_columns(name, sheet, above)})

    def figure_columns(above: list[int], first: int) -> list[int]:
        labels = named([name for names in told.columns.values() for name in names], above)
        if told.figures:
            return [j for j in named(told.figures, above) if j not in labels]
        return headers.figure_columns(rows, above, first, numeric, labels)

    numeric = [] if header and told.figures else headers.numeric_columns(rows[max(told.header_rows, default=0) :])
    first = header[-1] + 1 if header else headers.first_row_of_figures(rows, numeric)
    if first and not header:
        end = next(i for i in range(first, -1, -1) if not i or any(rows[i - 1][j] for j in numeric))
        likely_header = list(range(max(end - _USUAL_HEADER_ROWS, 0), first))
        header = headers.header_rows(rows, first, figure_columns(likely_header, first) or numeric)
        header += [i for i in range(max(header, default=first) + 1, first) if _names_label_columns(rows, i)]
    columns = figure_columns(header, first) if header else []
    if columns and not told.header_rows:
        header = _without_subheadings(rows, header, columns)
    if header and told.figures and not columns:
        crosstab(sheet, told.model_copy(update={"header_rows": _ends(header)}))  # which says what is wrong with them
    return header, columns


def _without_subheadings(rows: Rows, header: list[int], columns: list[int]) -> list[int]:
    """Drop the last rows of a header if they head no column, as the name of the first area does."""
    while len(header) > 1:
        last = header[-1]
        if any(rows[last][j] for j in columns) or _names_label_columns(rows, last):
            break
        header = header[:-1]
    return header


def _names_label_columns(rows: Rows, i: int) -> bool:
    """Whether row `i` holds the headings of the columns of labels, like `Code, Name`.

    An area's name may contain the word for such a heading, as `Orange County` and 中央地区 do. So a cell that is alone
    in its row counts as an area's name if it is several words in ASCII, or if the cell above already heads its column.
    """
    filled = [j for j, text in enumerate(rows[i]) if text]
    if not any(headers.is_key_heading(rows[i][j]) for j in filled):
        return False
    if len(filled) > 1:
        return True
    column = filled[0]
    text = rows[i][column]
    if text.isascii() and " " in text:
        return False
    return not headers.is_key_heading(rows[i - 1][column])


def _stacked(rows: Rows, header: list[int], columns: list[int]) -> Iterator[tuple[list[int], int]]:
    """Each header, and the last row of figures under it."""
    first_header = [[rows[i][j] for j in columns] for i in header]
    last = 0
    for i in range(header[-1] + 1, len(rows)):
        cells = [rows[i][j] for j in columns]
        filled = [text for text in cells if text]
        if not filled:
            continue
        repeats_header = cells in first_header
        has_figures = any(map(is_figure, filled))
        is_stray = len(filled) == headers.filled_cells(rows[i]) < len(cells) and all(map(is_figure, filled))
        if (is_stray and not repeats_header) or (len(columns) > 1 and headers.is_key_and_value(rows[i])):
            continue
        holds_only_headings = len(filled) > 1 and not has_figures
        is_mistyped_figure = len(columns) == 1 and last == i - 1 and len(filled[0]) <= _LONGEST_SLIP and rows[i][0]
        if repeats_header or holds_only_headings or _is_new_scale(rows[i], rows[header[-1]], columns):
            if last:
                yield header, last
                header, last = [], 0
            header = [*header, i]
        elif has_figures or is_mistyped_figure:
            last = i
    if last:
        yield header, last


def _is_new_scale(row: Sequence[str], header: Sequence[str], columns: list[int]) -> bool:
    """Whether the row is a new header of other years or ages, with the same heading over the labels."""
    stubs = row[: columns[0]]
    return stubs == header[: columns[0]] and any(map(headers.is_key_heading, stubs))


def _side_by_side(rows: Rows, header: list[int], columns: list[int]) -> list[range]:
    """The columns of each block that stands under this header. Each begins with the same heading of labels."""
    width = len(rows[0])
    headings = ["".join(compact(rows[i][j]) for i in header) for j in range(width)]
    first = next((headings[j] for j in range(columns[0]) if headings[j]), None)
    starts = [j for j in range(columns[0], columns[-1]) if j not in columns and headings[j] == first]
    return [range(start, end) for start, end in pairwise([0, *starts, width])]
