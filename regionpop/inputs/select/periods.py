"""One figure a year, from tables that have months, quarters or fiscal years."""

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.figures import group_numbers, summed
from regionpop.inputs.vocabulary.dates import FISCAL_YEAR, QUARTER
from regionpop.japan.counts import CENSUS_DAY
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_PERIODS_IN_A_YEAR = {FISCAL_YEAR: 1, QUARTER: 4, "month": 12, "year": 1}
"""Where a year is given whole in several kinds of period, the last of these is used."""


def one_date_a_year(cells: pd.DataFrame, notices: Notices, *, is_japans: bool) -> pd.DataFrame:
    """A population's figures on the month and day that most years have.

    Japan's monthly estimates are taken in the month of the census.
    """
    if cells[["year", "month", "day"]].drop_duplicates().year.is_unique:
        return cells
    cells = _dated_like_their_year(cells)
    given = cells[["year", "month", "day"]].drop_duplicates()
    if given.year.is_unique:
        return cells
    days = given.groupby(["month", "day"]).size()
    census = [day for day in days.index if day[0] == CENSUS_DAY[0]] if is_japans and (0, 0) not in days else []
    month, day = census[0] if census else days.idxmax()
    if month:
        notices.assume(
            Message(
                "The table has several dates in a year, so only the figures for month {month} of each year were kept.",
                month=int(month),
            )
        )
    else:
        notices.assume(Message("Kept the figures for each year, and left out those for months."))
    return cells[(cells.month == month) & (cells.day == day)]


def _dated_like_their_year(cells: pd.DataFrame) -> pd.DataFrame:
    """The figures, with a year's only stated date given also to those of its figures that state none.

    A second block on a sheet may lack the title that dates the first. If the undated figures repeat a cell of the dated
    ones, they are another count, and stay undated.
    """
    cells = cells.copy()
    for _, of_year in cells.groupby("year"):
        is_undated = of_year.month == 0
        dates = of_year.loc[~is_undated, ["month", "day", "period"]].drop_duplicates()
        numbers = group_numbers(of_year, ("variant", "area", "sex", "age"))
        if len(dates) == 1 and not np.isin(numbers[is_undated], numbers[~is_undated]).any():
            for part, value in dates.iloc[0].items():
                cells.loc[of_year.index[is_undated], part] = value
    return cells


def whole_years(cells: pd.DataFrame, source: str, notices: Notices) -> pd.DataFrame:
    """One figure of events for each year: the year's own, or else the sum of its twelve months or four quarters."""
    periods = cells.period.astype(object)
    periods = periods.where(periods != "", (cells.month > 0).map({True: "month", False: "year"}))
    counts = cells.month.groupby([cells.year, periods]).nunique()
    best: dict[int, str] = {}
    for period, needed in _PERIODS_IN_A_YEAR.items():
        best |= {year: period for (year, own), count in counts.items() if own == period and count >= needed}
    if not best:
        cause = Message("the table is by month or quarter, and has no whole year")
        raise InputError(source, "", cause, Message("Download the yearly table"))
    if len(set(best.values())) > 1 and FISCAL_YEAR in best.values():
        best = {year: period for year, period in best.items() if period != FISCAL_YEAR}
    is_kept = periods == cells.year.map(best)
    if not is_kept.all():
        years = listed(cells.year[~is_kept].unique(), 6)
        notices.assume(
            Message(
                "Left out figures that cover only part of a year, or that repeat a year's total, in {years}.",
                years=years,
            )
        )
    if FISCAL_YEAR in best.values():
        notices.warn(
            Message("The table is by fiscal year. Each fiscal year is treated as the calendar year in which it begins.")
        )
    if not {"month", QUARTER} & set(best.values()):
        return cells[is_kept]
    notices.assume(Message("The monthly or quarterly figures were added up to give each year's total."))
    keys = ["variant", "year", "area", "sex", "age"]
    return summed(cells[is_kept].drop_duplicates([*keys, "month", "value"]), keys)
