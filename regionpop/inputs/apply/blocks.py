"""From one block's labels to a row for each figure: which area, date, sex and age it is of, and what it counts."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import FEMALE, MALE
from regionpop.inputs.apply.areas import AreaLabels, areas_of
from regionpop.inputs.apply.lines import UNFITTING, Crosstab, Line, matcher
from regionpop.inputs.apply.meanings import age_of, meanings, spelled_out
from regionpop.inputs.apply.values import read_values
from regionpop.inputs.description import FACT_ROLES, Description
from regionpop.inputs.figures import NO_ORIGIN, RATES
from regionpop.inputs.vocabulary import dates
from regionpop.inputs.vocabulary.labels import ALL_AGES, BOTH, NOT_A_COUNT, UNREAD, Facts
from regionpop.inputs.vocabulary.places import are_codes
from regionpop.messages import Message, Text, joined, listed
from regionpop.notices import Notices
from regionpop.text import folded

CATEGORY = "category "
"""Begins the name of each column of categories."""
_SEXES = {"male": MALE, "female": FEMALE}
_RANKS = {NOT_A_COUNT: 4, "population": 1, "moves": 2}
"""Where a figure's labels name several measures, that of the highest rank holds.

So "rate" overrules "births", which overrules a vague word like "population".
"""
_RANK_OF_OTHERS = 3
_CHECKED_ROLES = {"year": ("date", Message("year")), "sex": ("sex", Message("sex")), "age": ("age", Message("age"))}
"""For each role, the attribute of `Facts` that its labels must give, and what to call it."""
_MOST_DECIMALS = 4
ReadLines = list[tuple[Line, list[Facts]]]
"""Lines, each with the meaning of each of its distinct labels."""


@dataclass
class Numbering:
    """A number for each distinct label of each column, shared by the blocks of a file."""

    labels: dict[str, dict[Any, int]] = field(default_factory=dict)
    areas: dict[AreaLabels, int] = field(default_factory=dict)
    places: dict[str, Text] = field(default_factory=dict)
    """Where the labels of each column of categories stand."""

    def number(self, column: str, label: Hashable) -> int:
        known = self.labels.setdefault(column, {"": 0})
        return known.setdefault(label, len(known))


def block_figures(
    table: Crosstab, description: Description, numbering: Numbering, notices: Notices
) -> dict[str, np.ndarray]:
    """The columns of `Figures.cells`, with labels as their numbers."""
    read = [(line, meanings(line, description)) for line in table.with_role(*FACT_ROLES, "category")]
    _check_roles(read, table)
    found = _labels(table, read, description, numbering)
    found |= {"row": table.rows[:, None], "column": table.columns}

    shape = (len(table.rows), len(table.columns))
    is_wanted = _wanted(table, description, notices)
    is_count = np.broadcast_to(found["measure"] != numbering.number("measure", NOT_A_COUNT), shape)
    if (is_wanted & ~is_count).any():
        items = listed(_labels_left_out(table, read, is_count), 6) or table.sheet.name
        notices.assume(Message("Left out as not a count that a projection uses: {items}.", items=items))
    is_kept = is_wanted & is_count
    found = {name: np.broadcast_to(values, shape)[is_kept] for name, values in found.items()}

    unit = found.pop("unit")
    values = read_values(table, found["row"], found["column"])
    is_rounded = (unit > 1) | (values.decimals > 0)
    half_of_last_digit = unit * 10.0 ** -np.minimum(values.decimals, _MOST_DECIMALS) / 2
    rounding = np.where(is_rounded, half_of_last_digit, 0.0)
    return found | {"value": np.round(values.numbers * unit, 9), "withheld": values.withheld, "rounding": rounding}


def _labels(table: Crosstab, read: ReadLines, description: Description, numbering: Numbering) -> dict[str, np.ndarray]:
    """The figures' area, sex, age, unit and so on, each as an array that broadcasts over the block."""
    fixed = table.block.fixed

    def numbered(column: str, role: str, fact: str, default: Hashable) -> np.ndarray:
        said = [(line, [getattr(facts, fact) for facts in own]) for line, own in read if role in line.roles]
        codes = [(line, [None if one is None else numbering.number(column, one) for one in own]) for line, own in said]
        return _innermost(codes, numbering.number(column, default))

    found = {
        "area": areas_of(table, description, numbering.areas),
        "sex": _sexes(read, _SEXES.get(fixed.sex or "", BOTH)),
    }
    is_flow = bool(table.with_role("origin"))
    found["origin"] = areas_of(table, description, numbering.areas, origins=True) if is_flow else np.array(NO_ORIGIN)
    found["age"] = numbered("age", "age", "age", age_of(fixed.age) if fixed.age else ALL_AGES)
    found["fertility"] = numbered("level", "variant", "fertility", fixed.fertility or "")
    found["mortality"] = numbered("level", "variant", "mortality", fixed.mortality or "")
    unit = _innermost([(line, [f.unit for f in own]) for line, own in read if "unit" in line.roles], fixed.unit or 1.0)
    measure = _measures(read, fixed.counts or NOT_A_COUNT, numbering)
    if is_flow and fixed.counts:
        measure = _as_flows(measure, fixed.counts, numbering)
    is_rate = np.isin(measure, [numbering.number("measure", name) for name in RATES])
    found["measure"] = np.where((unit < 1) & ~is_rate, numbering.number("measure", NOT_A_COUNT), measure)
    found |= _dates(read, table, found["measure"] == numbering.number("measure", "population"), numbering)
    for position, (line, own) in enumerate(one for one in read if "category" in one[0].roles):
        name = CATEGORY + (" ".join(line.heading.split()) or str(position))
        numbering.places.setdefault(name, line.heading or line.where)
        found[name] = line.spread([numbering.number(name, facts.rest) for facts in own])
    if fixed.category is not None:
        numbering.places[CATEGORY] = at.key("fixed.category")
        found[CATEGORY] = np.array(numbering.number(CATEGORY, fixed.category))
    return found | {"unit": unit}


def _check_roles(read: ReadLines, table: Crosstab) -> None:
    """Refuse a line that has the role of years, sexes or ages, if none of its labels can be read as one."""
    for line, own in read:
        for role, (fact, what) in _CHECKED_ROLES.items():
            if role not in line.roles:
                continue
            telling = [
                label for label, facts in zip(line.labels, own, strict=True) if facts.rest or facts.says_something
            ]
            said = (getattr(facts, fact) for facts in own)
            if telling and all(one is None or str(one).startswith(UNREAD) for one in said):
                cause = Message(
                    "the labels here should give the {what}, but {label!r} cannot be read that way",
                    label=telling[0],
                    what=what,
                )
                remedy = Message(
                    "In a description of the table, say what the labels mean under [codes] {role}", role=role
                )
                raise InputError(table.sheet.name, line.where, cause, remedy)


def _innermost(said: list[tuple[Line, list[Any]]], default: float) -> np.ndarray:
    """For each figure, the value that its innermost label gives. A label that gives `None` leaves it to the outer."""
    values = np.full((1, 1), default)
    for line, own in said:
        is_silent = line.spread([one is None for one in own])
        values = np.where(is_silent, values, line.spread([default if one is None else one for one in own]))
    return values


def _sexes(read: ReadLines, default: int) -> np.ndarray:
    """Each figure's sex. Beside men and women, any other label is for both; and one for both yields to either."""
    sexes = np.full((1, 1), default)
    for line, own in (one for one in read if "sex" in one[0].roles):
        said = [BOTH if facts.sex is None else facts.sex for facts in own]
        if {MALE, FEMALE} <= set(said) and default != BOTH:
            sexes, default = np.full((1, 1), BOTH), BOTH
        sexes = np.where(line.spread(said) == BOTH, sexes, line.spread(said))
    return sexes


def _measures(read: ReadLines, default: str, numbering: Numbering) -> np.ndarray:
    """Each figure's measure, from the label of the highest rank. A unit like % also shows that it is no count."""
    measures, ranks = np.full((1, 1), numbering.number("measure", default)), np.zeros((1, 1))
    for line, own in read:
        said = [facts.measure for facts in own]
        if "counts" not in line.roles:
            said = [NOT_A_COUNT if one == NOT_A_COUNT and "unit" in line.roles else None for one in said]
        rank = line.spread([0 if one is None else _RANKS.get(one, _RANK_OF_OTHERS) for one in said])
        measures = np.where(
            rank > ranks, line.spread([numbering.number("measure", one or "") for one in said]), measures
        )
        ranks = np.maximum(rank, ranks)
    return measures


def _labels_left_out(table: Crosstab, read: ReadLines, is_count: np.ndarray) -> list[str]:
    """The labels whose figures are not used.

    Those that were not understood come first, as they may be counts. Rates, households and the like follow.
    """
    known = [text for line, own in read for text, f in zip(line.labels, own, strict=True) if f.measure == NOT_A_COUNT]
    unused = []
    for line in table.lines:
        is_unread_heading = line.across and not line.roles and not are_codes(line.labels)
        if "counts" in line.roles or is_unread_heading:
            counts_under = np.bincount(line.codes, is_count.any(axis=0 if line.across else 1), len(line.labels))
            unused += [text for text, count in zip(line.labels, counts_under, strict=True) if text and not count]
    not_understood = [text for text in unused if text not in known]
    return list(dict.fromkeys(not_understood + known))


def _as_flows(measures: np.ndarray, flow: str, numbering: Numbering) -> np.ndarray:
    """The `measures` of a table by origin and destination, in which every count is the `flow`.

    Where it has moves in, any moves out and net moves only repeat those, and are dropped.
    """
    nothing, moves_in, *repeating = (
        numbering.number("measure", name) for name in (NOT_A_COUNT, "in_moves", "out_moves", "net_moves")
    )
    is_unwanted = (measures == nothing) | (np.isin(measures, repeating) & (measures == moves_in).any())
    return np.where(is_unwanted, nothing, numbering.number("measure", flow))


def _dates(read: ReadLines, table: Crosstab, is_stock: np.ndarray, numbering: Numbering) -> dict[str, np.ndarray]:
    """Each figure's year, month, day and kind of period.

    Each is from the line with the most dates, or else from the others, or else as it is fixed. A fixed month and day
    hold only where the figure `is_stock`, a count of people, and say nothing of the events in a year.
    """
    dated = [(line, [facts.date for facts in own]) for line, own in read if {"year", "month"} & set(line.roles)]
    dated.sort(key=lambda one: len(set(one[1])))
    fixed = _fixed_date(read, table)
    parts = {}
    for part in ("year", "month", "day"):
        said = [(line, [(date and getattr(date, part)) or None for date in own]) for line, own in dated]
        labelled = _innermost(said, 0)
        default = fixed.year if part == "year" else np.where(is_stock, getattr(fixed, part), 0)
        parts[part] = np.where(labelled > 0, labelled, default)
    kinds = [
        (line, [numbering.number("period", date.kind) if date and date.kind else None for date in own])
        for line, own in dated
    ]
    return parts | {"period": _innermost(kinds, numbering.number("period", fixed.kind))}


def _fixed_date(read: ReadLines, table: Crosstab) -> dates.Date:
    """The date under the block's `fixed`. Its `year` is ignored if the labels have years of their own."""
    fixed, date = table.block.fixed, dates.Date(0)
    counted = [facts for line, own in read if "year" in line.roles for facts in own if facts.measure != NOT_A_COUNT]
    if fixed.year is not None and not any(facts.date and facts.date.year for facts in counted):
        if not (found := dates.find_date(folded(fixed.year))):
            cause = Message("{text!r} is not a year", text=fixed.year)
            raise InputError(table.sheet.name, at.key("fixed.year"), cause, Message("Write it like 2025"))
        date = found[0]
    if fixed.day and not date.month:
        month, day = map(int, fixed.day.split("-"))
        date = date._replace(month=month, day=day)
    return date._replace(kind=dates.FISCAL_YEAR) if fixed.fiscal_years else date


def _wanted(table: Crosstab, description: Description, notices: Notices) -> np.ndarray:
    """The figures that the description's `keep`, `leave_out` and `pattern` let through."""
    is_wanted = np.ones((len(table.rows), len(table.columns)), dtype=bool)
    for name, patterns in description.keep.items():
        line = next((one for one in table.lines if one.is_called(name)), None)
        if line is None:
            choices = joined(one.heading or one.where for one in table.lines[:12])
            cause = Message("no row or column of labels is called {name!r}", name=name)
            raise InputError(table.sheet.name, at.key("keep"), cause, Message("Use one of {choices}", choices=choices))
        is_wanted &= line.spread(list(map(matcher(patterns), line.labels)))
    is_left_out = matcher(description.leave_out)
    for line in table.lines if description.leave_out else ():
        for labels in (line.labels, spelled_out(line, description)):
            is_wanted &= ~line.spread(list(map(is_left_out, labels)))
    fixed = table.block.fixed
    is_wanted &= not any(is_left_out(label) for label in (fixed.region, fixed.name, fixed.category) if label)
    for line in table.with_role(UNFITTING):
        is_wanted &= line.spread([not label for label in line.labels])
    if not is_wanted.all():
        notices.assume(Message("Some figures were left out, as the description of the table asks."))
    return is_wanted
