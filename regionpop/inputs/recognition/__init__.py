"""The second stage of reading: from the cells of anyone's table to the standard tables."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.files.sheet import Sheet
from regionpop.inputs.recognition import hmd
from regionpop.inputs.recognition.account import Account, at_cell
from regionpop.inputs.recognition.categories import settle
from regionpop.inputs.recognition.choice import Choice
from regionpop.inputs.recognition.description import Description
from regionpop.inputs.recognition.header import without_flags
from regionpop.inputs.recognition.layout import Crosstab, find_crosstabs
from regionpop.inputs.recognition.observations import observations
from regionpop.inputs.recognition.offices import spelled_out
from regionpop.inputs.recognition.standard import standard_tables
from regionpop.inputs.vocabulary import cells, dates
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.text import compact, folded, plain

_SIGNS = re.compile(
    "統計名：|表章|_code,.*,value|Last modified|住民基本台帳年齢|出生[中高低]位|元号,和暦|地域識別コード|市などの別"
)


def is_official(sheet: Sheet) -> bool:
    """Whether a sheet bears the marks of a download, and so is not in the standard form whatever its headings."""
    return bool(_SIGNS.search("\n".join(",".join(row) for row in sheet.rows[:20])))


class Recognised(NamedTuple):
    """The standard tables by name, and the labels of the categories that they were chosen from."""

    tables: dict[str, pd.DataFrame]
    categories: Sequence[str] = ()


def recognise(
    path: Path, sheets: Sequence[Sheet], described: Description, choice: Choice, notices: Notices
) -> Recognised:
    """What one file holds."""
    if hmd.is_hmd(sheets[0]):
        return Recognised(hmd.read_hmd(sheets[0], notices))
    account, blocks = Account(str(path), notices), crosstabs(sheets, described, notices)
    if not blocks:
        raise InputError(path, "", Message("it has no table of figures with headings"), Message("Describe its layout"))
    found = [_with_values(observations(block, described, account), block, described) for block in blocks]
    figures = pd.concat([frame for frame in found if len(frame)] or found, ignore_index=True)
    if figures.value.isna().all():
        cause = Message("it has no figures of population, migration, births, deaths or a projection")
        raise InputError(
            path, "", cause, Message("Give a table of counts, not of rates or shares, or describe what it counts")
        )
    kept = [label for labels in described.keep.values() for label in labels]
    figures = settle(_with_years(figures, path, account), [*choice.pick, *kept], account)
    headings = [text for block in blocks[:3] for i in block.header for text in block.sheet.rows[i][:200]]
    title = plain(blocks[0].title)
    tables = standard_tables(figures, title, " ".join(headings), described.fixed, choice, account)
    account.close()
    return Recognised(tables, account.categories)


def crosstabs(sheets: Sequence[Sheet], described: Description, notices: Notices) -> list[Crosstab]:
    wanted = [compact(name) for name in described.sheets]
    chosen = [sheet for sheet in sheets if not wanted or any(fnmatchcase(compact(sheet.tab), name) for name in wanted)]
    if not chosen:
        remedy = (
            Message("Use any of {sheets}", sheets=listed(sheet.tab for sheet in sheets))
            if sheets[0].tab
            else Message("Leave out the key")
        )
        raise InputError(
            sheets[0].name,
            at.key("sheets"),
            Message("there is no sheet {sheets}", sheets=listed(described.sheets)),
            remedy,
        )
    is_laid_out = described.header_rows or described.columns or described.figures
    found = [
        (sheet.tab, find_crosstabs(sheet if is_laid_out else spelled_out(sheet, notices), described))
        for sheet in chosen
    ]
    if empty := [tab for tab, blocks in found if tab and not blocks]:
        notices.assume(Message("Left out sheets with no table: {items}.", items=listed(empty, 6)))
    return [_with_area_of_sheet(block) for _, blocks in found for block in blocks if block.figures.size]


def _with_area_of_sheet(block: Crosstab) -> Crosstab:
    """IPSS gives each area a sheet, and names it in the title with its code."""
    area = re.search(
        r"(?<!\d)(\d{4,5})[ _]*([^\s\d年]+[都道府県市区町村])(?![別年])", plain(f"{block.title} {block.sheet.tab}")
    )
    if not area or any(len(set(labels.texts)) > 1 and "県" in "".join(labels.texts[:99]) for labels in block.labels):
        return block
    own = replace(
        block.labels[0], heading="地域", texts=[f"{area[1].zfill(5)}_{area[2]}"] * len(block.labels[0].texts), place=-1
    )
    return replace(block, labels=[own, *block.labels])


def _with_values(figures: pd.DataFrame, block: Crosstab, described: Description) -> pd.DataFrame:
    """`value` is in persons, NaN where a figure is withheld; `slack` is how far rounding can have moved it."""
    positions, distinct = pd.factorize(figures.text)
    texts = ["" if plain(text) in cells.WITHHELD else text for text in map(without_flags, distinct)]
    mark: str | None = described.decimal or ("." if block.sheet.has_true_numbers else None)
    mark = mark or cells.decimal_mark(
        set(filter(None, texts)), delimiter=block.sheet.delimiter, whole=bool((figures.unit == 1).all())
    )
    values, decimals = np.full(len(texts), np.nan), 0
    for i, text in enumerate(texts):
        try:
            if mark is None and cells.IN_DOUBT.fullmatch(plain(text)):
                cause = Message("in {text!r} the mark could be for decimals or for thousands", text=text)
                raise cells.BadCell(cause, Message('Describe the table with decimal = "." or decimal = ","'))
            if text and not text.endswith("%"):
                values[i] = cells.number(text, decimal_comma=mark == ",")
                decimals = max(decimals, len(text.partition(mark or ".")[2]))
        except cells.BadCell as bad:
            raise at_cell(figures.iloc[int(np.argmax(positions == i))], *bad.args) from None
    value = np.round(values[positions] * figures.unit.to_numpy(dtype=float), 9)
    is_rounded = (figures.unit > 1) | (decimals > 0)
    return figures.assign(value=value, slack=is_rounded * figures.unit * 10.0 ** -min(decimals, 3) / 2)


def _with_years(figures: pd.DataFrame, path: Path, account: Account) -> pd.DataFrame:
    is_undated = figures.year == 0
    if not is_undated.all():
        if is_undated.any():
            first = figures[is_undated].iloc[0]
            account.notices.warn(
                Message("Left out figures that have no year, first in row {row}.", row=int(first.row) + 1)
            )
        return account.without(figures, is_undated)
    years = set(re.findall(r"(?<!\d)((?:19|20)\d\d)(?:[01]\d){0,1}(?:[0-3]\d)?(?!\d)", path.name))
    named = dates.find_date(folded(path.stem)) if len(years) < 2 and not path.name.startswith("NM_") else None
    if not named and (len(years) != 1 or path.name.startswith("NM_")):
        raise InputError(
            path,
            "",
            Message("it does not say which year it is for"),
            Message("Describe it, with the year under [fixed]"),
        )
    year = named[0].year if named else int(years.pop())
    account.notices.warn(
        Message("The table has no date, so the year {year} was taken from the file's name.", year=year)
    )
    return figures.assign(year=year)
