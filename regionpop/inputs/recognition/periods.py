"""One figure a year, from tables that have months, quarters or fiscal years."""

import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.recognition.account import Account
from regionpop.inputs.vocabulary.dates import FISCAL_YEAR, QUARTER
from regionpop.japan.counts import CENSUS_DAY
from regionpop.messages import Message, listed


def one_date_a_year(rows: pd.DataFrame, account: Account, *, is_japans: bool) -> pd.DataFrame:
    """Of a population: the day that most years have. Japan's monthly estimates are taken in the census's month."""
    given = rows[["year", "month", "day"]].drop_duplicates()
    if given.year.is_unique:
        return rows
    days = given.groupby(["month", "day"]).size()
    census = [day for day in days.index if day[0] == CENSUS_DAY[0]] if is_japans and (0, 0) not in days else []
    month, day = census[0] if census else days.idxmax()
    if month:
        account.notices.assume(Message("Kept month {month} of each year.", month=int(month)))
    else:
        account.notices.assume(Message("Kept the figures for each year, and left out those for months."))
    return account.without(rows, (rows.month != month) | (rows.day != day))


def whole_years(rows: pd.DataFrame, account: Account) -> pd.DataFrame:
    """Of events: the year's own figure, or else the sum of its twelve months or its four quarters."""
    periods = rows.kind.where(rows.kind != "", (rows.month > 0).map({True: "month", False: "year"}))
    counts = rows.month.groupby([rows.year, periods]).nunique()
    best: dict[int, str] = {}
    for period, needed in ((FISCAL_YEAR, 1), (QUARTER, 4), ("month", 12), ("year", 1)):
        best |= {year: period for (year, own), count in counts.items() if own == period and count >= needed}
    if not best:
        raise InputError(
            account.source, "", Message("it is monthly, and has no whole year"), Message("Download the yearly table")
        )
    if len(set(best.values())) > 1 and FISCAL_YEAR in best.values():
        best = {year: period for year, period in best.items() if period != FISCAL_YEAR}
    is_kept = periods == rows.year.map(best)
    if not is_kept.all():
        account.notices.assume(
            Message(
                "Left out parts of years, and years that repeat others: {years}.",
                years=listed(rows.year[~is_kept].unique(), 6),
            )
        )
    rows = account.without(rows, ~is_kept)
    if FISCAL_YEAR in best.values():
        account.notices.warn(
            Message("Its years are fiscal years. Each is listed under the calendar year that it begins in.")
        )
    if not {"month", QUARTER} & set(best.values()):
        return rows
    account.notices.assume(Message("Months and quarters are summed to years."))
    keys = [
        key for key in ("variant", "year", "origin", "origin_name", "area", "area_name", "sex", "age") if key in rows
    ]
    rows = rows.drop_duplicates([*keys, "month", "value"])
    sums = rows.groupby(keys, dropna=False).value.transform("sum", min_count=1)
    account.used += int(rows.month.between(1, 11).sum())
    return rows.assign(value=sums)[rows.month.isin([0, 12])]
