"""Complete and abridged life tables, and their summary measures."""

from itertools import product

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError, one_of
from regionpop.grid import Array, ratio
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.vital_series import Deaths, read_deaths
from regionpop.inputs.reading import TableLike
from regionpop.inputs.standard.table import Table
from regionpop.messages import Message, Text
from regionpop.methods import life_table as functions
from regionpop.notices import Notices
from regionpop.results.tables import Tables, by_region, long_form, study

CLOSINGS = ("constant_hazard", "kannisto")
_ALWAYS_KNOWN_TO = 95
"""A missing rate up to this age is an error. Above it, the table is closed at the first gap instead."""
_KANNISTO_FROM, _KANNISTO_TO = 95, 110
"""The ages whose rates Kannisto's curve replaces."""
_LOWEST_OPEN_AGE_FOR_KANNISTO = 85
"""Below this, the curve would be fitted to ages at which mortality does not yet level off."""


def life_table(
    source: TableLike, *, a0: str | None = None, closing: str | None = None, abridged: bool = False
) -> Tables:
    """Make a life table for each year and sex, and for each region if the source has several.

    Args:
        source: a table of `year, age, mx`, or of `deaths` and `exposure` in one file or two, with optionally `region`,
            `sex` and `ax`; or JMD or HMD text.
        a0: the rule for the part of a year that dying infants live: `andreev_kingkade` (the default),
            `coale_demeny` or `keyfitz`.
        closing: `constant_hazard` in the open group (the default), or `kannisto`: a logistic curve from 95 to 110.
        abridged: sum single ages to 0, 1-4, 5-9, ...

    Returns:
        Tables by name:

        - `life_table`: the usual columns `mx, ax, qx, lx, dx, Lx, Tx, ex`, for a radix of one birth.
        - `life_table_summary`: life expectancy `e0`, the interquartile range of the age at death `iqr`, and the ages
          `decile_1` to `decile_9` by which one to nine tenths of all years are lived.

    Examples:
        Death rates that rise by a tenth with each year of age:

        >>> import pandas as pd
        >>> import regionpop
        >>> rates = pd.DataFrame({"year": 2025, "age": range(101)}).eval("mx = 0.00003 * 1.1 ** age")
        >>> summary = regionpop.life_table(rates)["life_table_summary"]
        >>> summary.loc[0, ["e0", "iqr"]].astype(float).round(1).to_dict()
        {'e0': 79.1, 'iqr': 16.5}
    """
    a0, closing = one_of(a0, functions.INFANT_RULES, "a0"), one_of(closing, CLOSINGS, "closing")
    data = read_deaths(source)
    frames = by_region({region: _life_tables(own, a0, closing, abridged) for region, own in data.items()})
    settings = {"a0": a0, "closing": closing, "abridged": abridged}
    return study("life_table", frames, settings, next(iter(data.values())).tables, Notices())


def _life_tables(data: Deaths, a0: str, closing: str, abridged: bool) -> dict[str, pd.DataFrame]:
    given, rows, summaries = _given_separation(data), [], []
    for (i, sex), (j, year) in product(enumerate(data.sexes), enumerate(data.years)):
        rates = known_rates(data, data.rates[i, j : j + 1], sex, year)[0]
        ages = list(data.ages[: len(rates)])
        if closing == "kannisto":
            rates, ages = _with_kannisto(data, rates, ages)
        separation = functions.infant_separation(rates, ages, a0, sex)
        if given is not None and closing != "kannisto":
            stated = given[i, j, : len(separation)]
            separation = np.where(np.isnan(stated), separation, stated)
        alive, lived = functions.survivors_and_years(rates, ages, separation)
        keys = {"year": [year], "sex": [sex]}
        quartiles = np.interp([-0.75, -0.25], -alive, ages, right=np.nan)
        deciles = {f"decile_{n}": functions.age_at_share(lived, ages, n / 10) for n in range(1, 10)}
        summaries.append(long_form(keys, e0=lived.sum(), iqr=np.diff(quartiles), **deciles))
        shown = [age for age in ages if age == 1 or age % 5 == 0] if abridged else ages
        rows.append(long_form(keys | {"age": shown}, **_columns(alive, lived, ages, shown)))
    return {
        "life_table": pd.concat(rows, ignore_index=True),
        "life_table_summary": pd.concat(summaries, ignore_index=True),
    }


def known_rates(data: Deaths, rates: Array, sex: str, first_year: int) -> Array:
    """`rates` (year, age), ending below the first age above 95 at which some year has no deaths or nobody at risk."""
    gaps = ~(rates > 0).all(axis=0) & (np.array(data.ages) > _ALWAYS_KNOWN_TO)
    rates = rates[:, : int(np.argmax(gaps)) if gaps.any() else None]
    unusable = np.isnan(rates)
    unusable[:, -1] |= rates[:, -1] == 0
    if unusable.any():
        year, age = np.argwhere(unusable)[0]
        raise no_death_rate(data.tables[0], data.place(first_year + year, sex, data.ages[age]))
    return rates


def no_death_rate(table: Table, cell: Text) -> InputError:
    remedy = Message("Add the rate, or end the table with an open group at a younger age")
    return InputError(table.name, cell, Message("this cell has no death rate"), remedy)


def _with_kannisto(data: Deaths, rates: Array, ages: list[int]) -> tuple[Array, list[int]]:
    if ages[-1] < _LOWEST_OPEN_AGE_FOR_KANNISTO or ages[-1] - ages[-2] > 1:
        cause = Message("Kannisto's curve needs single ages up to 85 or more")
        raise InputError(
            data.tables[0].name, at.column("age"), cause, Message("Give such ages, or use `--closing constant_hazard`")
        )
    kept = min(_KANNISTO_FROM + 1, len(ages))
    return functions.extended(rates[:kept], ages[:kept], _KANNISTO_TO), list(range(_KANNISTO_TO + 1))


def _given_separation(data: Deaths) -> Array | None:
    """The table's own `ax` by (sex, year, age), or `None` if it has no such column."""
    table = data.tables[0]
    if "ax" not in table:
        return None
    sexes = cube.sex_axis(table) if len(data.sexes) > 1 else cube.Axis("sex", (), np.zeros(len(table), dtype=int))
    return cube.to_cube(
        table, [sexes, cube.year_axis(table), cube.axis_of("age", cube.known_ages(table))], table.numbers("ax")
    )


def _columns(alive: Array, lived: Array, ages: list[int], shown: list[int]) -> dict[str, Array]:
    """The columns of a life table whose age groups begin at the ages `shown`, from `l(x)` and `L(x)` at `ages`."""
    firsts = np.searchsorted(ages, shown)
    alive, lived = alive[firsts], np.add.reduceat(lived, firsts)
    dying, above = -np.diff(alive, append=0.0), np.cumsum(lived[::-1])[::-1]
    separation = ratio(lived - np.diff(shown, append=0) * (alive - dying), dying, np.nan)
    rates = {"mx": ratio(dying, lived, np.nan), "ax": separation, "qx": ratio(dying, alive, np.nan)}
    return rates | {"lx": alive, "dx": dying, "Lx": lived, "Tx": above, "ex": ratio(above, alive, np.nan)}
