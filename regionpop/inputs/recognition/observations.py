"""From a block's labels to one row for each figure: which area, date, sex and age it is of, and what it counts."""

import re
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.recognition.account import Account
from regionpop.inputs.recognition.area_labels import area_columns
from regionpop.inputs.recognition.description import Description, letters
from regionpop.inputs.recognition.dimensions import Dimension, dimension_of, is_called, place_of
from regionpop.inputs.recognition.labels import ALL_AGES, NOT_A_COUNT, TOTAL, Facts, facts_of
from regionpop.inputs.recognition.layout import Crosstab, Labels
from regionpop.inputs.recognition.titles import from_title, place_in
from regionpop.inputs.vocabulary import dates, words
from regionpop.messages import Message, Text, joined, listed
from regionpop.text import compact, folded

CATEGORY, OTHER = "category: ", "other: "
"""The columns for what is left of labels that were partly understood, and for labels that were not."""
_RATES = ("fertility_rate", "tfr")


def dimensions_of(table: Crosstab, described: Description, account: Account) -> list[Dimension]:
    labels = [*_sections(table), *_filled_down(table.labels)]
    found = [dimension_of(one, table, described, account.notices) for one in labels]
    # e-Stat and PC-Axis put a column of codes before each column of labels.
    is_spelled_out = [
        words.CODE_HEADING.search(folded(one.labels.heading)) and one.role != "area" and following.role != "area"
        for one, following in pairwise(found)
    ]
    for i, one in enumerate(found[:-1]):
        if one.labels.heading == "area_code":
            found[i + 1] = Dimension(found[i + 1].labels, "area")
    return [one for one, is_code in zip(found, [*is_spelled_out, False], strict=False) if not is_code]


def observations(table: Crosstab, described: Description, account: Account) -> pd.DataFrame:
    """Where it is (`sheet, row, column, text`), what its labels say, and the columns of `CATEGORY` and `OTHER`."""
    shape = table.figures.shape
    dimensions, title = dimensions_of(table, described, account), from_title(table, described.fixed)
    understood = [one for one in dimensions if one.role == "facts"]
    found: dict[str, Any] = {"text": table.figures, "row": table.rows[:, None], "column": table.columns}
    areas = area_columns(dimensions, table, described.fixed.region)
    found["area_name"] = place_in(table.title) or ""
    found |= {name: _spread(labels) for name, labels in areas.items()}
    for position, one in enumerate(dimensions):
        name = " ".join(one.labels.heading.split()) or _unheaded(one.labels, position)
        if one.role == "other":
            found[OTHER + name] = _spread(one.labels)
        elif one.role == "facts" and one.says("rest") - {""}:
            found[CATEGORY + name] = _spread(one.labels, {text: facts.rest for text, facts in one.meanings.items()}, "")
    found[OTHER + "sheet"] = table.sheet.tab

    found["sex"] = _first(understood, "sex", title.sex if title.sex is not None else TOTAL, yields_to=TOTAL).astype(int)
    found["age"] = _first(understood, "age", ALL_AGES, as_text=True)
    found["unit"] = described.fixed.unit or _first(understood, "unit", title.unit or 1.0).astype(float)
    found["fertility"], found["mortality"] = (
        _first(understood, key, getattr(title, key)) for key in ("fertility", "mortality")
    )
    found["measure"] = _measures(understood, title, described, shape)
    found["measure"][(np.broadcast_to(found["unit"], shape) < 1) & ~np.isin(found["measure"], _RATES)] = NOT_A_COUNT
    found |= _dates(understood, title, found["measure"] == "population")

    frame = pd.DataFrame({name: np.broadcast_to(values, shape).ravel() for name, values in found.items()})
    frame["sheet"] = table.sheet.name
    account.read += int((table.figures != "").sum())
    unwanted = _filtered(dimensions, table, described, account)
    is_no_count = (found["measure"] == NOT_A_COUNT) & ~unwanted
    if is_no_count.any():
        items = [text for one in understood for text, facts in one.meanings.items() if facts.measure == NOT_A_COUNT]
        account.notices.assume(
            Message(
                "Left out as not a count that a projection uses: {items}.", items=listed(items, 6) or table.sheet.name
            )
        )
    return account.without(frame, pd.Series((unwanted | is_no_count).ravel()))


def _unheaded(labels: Labels, position: int) -> str:
    """A name for labels without a heading, which no heading can have since it holds line breaks."""
    kind = "between" if labels.place < 0 else "across" if labels.across else "down"
    return f"\n{kind}\n{position if kind == 'across' else labels.place}"


def place_of_labels(column: str) -> Text:
    """For an error: where the labels of a `CATEGORY` or `OTHER` column stand in the file."""
    match column.partition(": ")[2].split("\n"):
        case ["", "across", position]:
            return Message("heading {number}", number=int(position) + 1)
        case ["", "down", place]:
            return at.column(letters(int(place)))
        case ["", "between", _]:
            return Message("subheadings")
        case parts:
            return parts[0]


def _spread(labels: Labels, meanings: dict[str, Any] | None = None, otherwise: Any = None) -> np.ndarray:
    """A row or a column that broadcasts over the figures."""
    values = np.empty(len(labels.texts), dtype=object)
    values[:] = labels.texts if meanings is None else [meanings.get(text, otherwise) for text in labels.texts]
    return values[None, :] if labels.across else values[:, None]


def _first(
    dimensions: list[Dimension], what: str, default: Any, *, as_text: bool = False, yields_to: Any = None
) -> np.ndarray:
    """From the innermost label that says it."""
    values = np.full((1, 1), default, dtype=object)
    for one in dimensions:
        if said := one.says(what):
            meanings = {text: getattr(facts, what) for text, facts in one.meanings.items()}
            if as_text:
                meanings = {t: f"{m[0]}:{m[1]:g}" if isinstance(m, tuple) else m for t, m in meanings.items()}
            if what == "sex" and len(said - {TOTAL}) == 2:  # beside men and women, any other label is for both
                meanings = {text: TOTAL if sex is None else sex for text, sex in meanings.items()}
                values = np.where(values == default, yields_to, values)
            own = _spread(one.labels, meanings)
            is_silent = pd.isna(own) | ((own == yields_to) & (values != default) if yields_to is not None else False)
            values = np.where(is_silent, values, own)
    return values


def _measures(dimensions: list[Dimension], title: Facts, described: Description, shape: tuple[int, ...]) -> np.ndarray:
    """A label for what is no count overrules one for births or moves, and that one for population."""
    if described.fixed.counts and described.figures:
        return np.full(shape, described.fixed.counts, dtype=object)
    named = set().union(*(one.says("measure") for one in dimensions))
    default = described.fixed.counts or ("population" if "population" in named else title.measure)
    if default is None:
        has_ages = any(one.says("age") for one in dimensions) and not named - {NOT_A_COUNT}
        default = "population" if has_ages else NOT_A_COUNT
    values, ranks = np.full(shape, default, dtype=object), np.zeros(shape)
    for one in dimensions:
        meanings = {text: facts.measure for text, facts in one.meanings.items() if facts.measure is not None}
        order = {text: {NOT_A_COUNT: 3, "population": 1, "moves": 1.5}.get(name, 2) for text, name in meanings.items()}
        rank = _spread(one.labels, order, 0).astype(float)
        values, ranks = np.where(rank > ranks, _spread(one.labels, meanings), values), np.maximum(rank, ranks)
    return values


def _dates(dimensions: list[Dimension], title: Facts, is_stock: np.ndarray) -> dict[str, np.ndarray]:
    """Each part from the labels with the most dates, or else from others, or else from the title."""
    dated = sorted((one for one in dimensions if one.says("date")), key=lambda one: len(one.says("date")))
    stated = title.date or dates.Date(0)
    is_labelled = any(
        facts.date and facts.date.year and facts.measure != NOT_A_COUNT
        for one in dated
        for facts in one.meanings.values()
    )
    if is_labelled:  # a title's month belongs to its own year, unless it gives a day that every year has
        stated = dates.Date(0, *stated[1:3]) if stated.day else dates.Date(0)
    found = {}
    for part, default in stated._asdict().items():
        values = np.where(is_stock, default, 0) if part in ("month", "day") else np.full((1, 1), default, dtype=object)
        for one in dated:
            meanings = {text: getattr(facts.date, part) or None for text, facts in one.meanings.items() if facts.date}
            if part == "kind" and "年度" in one.labels.heading:
                meanings = dict.fromkeys(meanings, dates.FISCAL_YEAR)
            own = _spread(one.labels, meanings)
            values = np.where(pd.isna(own), values, own)
        found[part] = values if part == "kind" else values.astype(int)
    return found


def _filtered(dimensions: list[Dimension], table: Crosstab, described: Description, account: Account) -> np.ndarray:
    """The figures that the description's `keep` and `leave_out` reject."""

    def matching(labels: Labels, patterns: list[str]) -> np.ndarray:
        wanted = [compact(pattern).replace("[", "[[]") for pattern in patterns]
        fits = {text: any(fnmatchcase(compact(text), one) for one in wanted) for text in set(labels.texts)}
        return _spread(labels, fits).astype(bool)

    unwanted = np.zeros(table.figures.shape, dtype=bool)
    every = _filled_down(table.labels)
    for name, patterns in described.keep.items():
        labels = next((one for one in every if is_called(one, name)), None)
        if labels is None:
            choices = joined(one.heading or place_of(one) for one in every[:12])
            raise InputError(
                table.sheet.name,
                at.key("keep"),
                Message("there are no labels {name!r}", name=name),
                Message("Use one of {choices}", choices=choices),
            )
        unwanted |= ~matching(labels, patterns)
    for labels in (*every, *(one.labels for one in dimensions)) if described.leave_out else ():
        unwanted |= matching(labels, described.leave_out)
    if unwanted.any():
        account.notices.assume(Message("Left out what the description does not keep."))
    return unwanted


def _sections(table: Crosstab) -> list[Labels]:
    """Subheadings between the rows, as columns of labels: one for each kind of thing that they say."""

    def kind(text: str) -> str:
        facts = facts_of(text)
        if facts.rest or len(text) > 40:
            return "" if len(text) > 40 or re.search(r"再掲|^[(（※注*_]|note|source", text, re.I) else "name"
        return next((what for what in ("date", "sex", "measure", "unit") if getattr(facts, what) is not None), "total")

    kinds = {text: kind(text) for section in set(table.sections) for text in section}
    found = []
    for wanted in dict.fromkeys(filter(None, kinds.values())):
        ends = (wanted, "total") if wanted in ("sex", "name") else (wanted,)
        latest = {s: next((t for t in reversed(s) if kinds[t] in ends), "") for s in set(table.sections)}
        if wanted != "total":
            found.append(Labels("", [latest[section] for section in table.sections], -1))
    return found


def _filled_down(every: list[Labels]) -> list[Labels]:
    """A label that is given once for several rows, as in a merged cell, holds until one to its left changes."""
    down = [labels for labels in every if not labels.across]
    changes = np.zeros(len(down[0].texts) if down else 0, dtype=bool)
    filled = []
    for position, labels in enumerate(down):
        texts = np.array(labels.texts, dtype=object)
        if (texts == "").mean() > 0.4 and position + 1 < len(down):
            begins = (texts != "") | changes
            texts = texts[np.maximum.accumulate(np.where(begins, np.arange(len(texts)), 0))]
        changes[1:] |= texts[1:] != texts[:-1]
        filled.append(replace(labels, texts=texts.tolist()))
    return [*filled, *(labels for labels in every if labels.across)]
