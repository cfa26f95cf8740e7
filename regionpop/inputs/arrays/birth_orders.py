"""The column `order` of fertility rates, which may have an open last order and a total beside the orders."""

import re

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.inputs.arrays import cube
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary.cells import BadCell
from regionpop.messages import Message
from regionpop.text import folded, is_total

_HEADINGS = ("order", "birth_order", "birth order", "出生順位")
_TOTAL = -1
_CODES_OF_TOTALS = (0, 99)
"""Either is taken for the total only if the other orders add up to it."""
_ORDER = re.compile(
    r"(?:order|asfr|第)?(\d{1,2})(?:\.0+|st|nd|rd|th|子)?(\+|p|plus|(?:or|and)(?:more|over|higher)|以上)?"
)
_ROUNDING = 0.01
"""The share of a year's TFR by which rounded rates by order may miss their total."""


def order_axis(table: Table) -> cube.Axis:
    """The table's birth orders. A table without the column has the total alone."""
    column = next((heading for heading in _HEADINGS if heading in table), None)
    if column is None:
        return cube.axis_of("order", np.full(len(table), _TOTAL))
    orders = table.parse(column, _order)
    highest = orders[~np.isin(orders, _CODES_OF_TOTALS)].max(initial=0)
    overlaps = table.parse(column, _is_open, bool) & (orders < highest)
    if overlaps.any():
        row = int(overlaps.argmax())
        cause = Message("{text!r} includes higher orders that are given too", text=table.columns[column][row])
        raise table.error(row, column, cause, Message("Remove its rows, or those of the higher orders"))
    return cube.axis_of("order", orders)


def without_total(table: Table, orders: cube.Axis, years: cube.Axis, rates: Array) -> Array:
    """`rates` (order, year, age) without a total that stands beside the orders, which must add up to it."""
    if len(rates) == 1:
        return rates
    tfr = rates.sum(axis=2)
    for position, order in enumerate(orders.numbers):
        total, parts = tfr[position], np.delete(tfr, position, axis=0).sum(axis=0)
        misses = np.abs(parts - total) > _ROUNDING * total
        if order in (_TOTAL, *_CODES_OF_TOTALS) and not misses.any():
            return np.delete(rates, position, axis=0)
        if order == _TOTAL:
            year = int(misses.argmax())
            cause = Message(
                "the birth orders add up to a TFR of {parts:.3f}, but their total is {total:.3f}",
                parts=float(parts[year]),
                total=float(total[year]),
            )
            remedy = Message("Give every order, or only the rows of the total")
            raise InputError(table.name, at.cell(year=years.numbers[year]), cause, remedy)
    return rates


def _match(text: str) -> re.Match[str] | None:
    return _ORDER.fullmatch("".join(folded(text).split()))


def _order(text: str) -> int:
    if match := _match(text):
        return int(match[1])
    if is_total(text) or folded(text).strip() in ("all orders", "all births", "tot", "asfr"):
        return _TOTAL
    remedy = Message("Write it like 1, 5+ or total, and share births of unknown order among the others")
    raise BadCell(Message("{text!r} is not a birth order", text=text), remedy)


def _is_open(text: str) -> bool:
    match = _match(text)
    return bool(match and match[2])
