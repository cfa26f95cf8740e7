"""Notices on what a backtest could not have known."""

from regionpop.assembly.data import Data
from regionpop.assembly.describe.phrases import TABLE_NAMES
from regionpop.inputs.arrays.events import EVENT_KEYS
from regionpop.messages import Message
from regionpop.notices import Notices


def tell_of_dates(notices: Notices, data: Data, origin: int) -> None:
    """Say which tables a backtest cannot date, and which begin after its earliest `origin`."""
    series = {
        "population.special": data.special,
        "survival.file": data.survival,
        "survival.death_rates": data.death_rates and data.death_rates.rates,
        "survival.life_expectancy": data.life_expectancy,
        "births.rates": data.fertility_rates and data.fertility_rates.rates,
        "births.tfr": data.tfr,
        "migration.international": data.international,
        "migration.international_shares": data.international_shares,
    }
    by_year = {
        "migration.transitions": data.transitions,
        "migration.moves": data.moves,
        "migration.moves_by_age": data.margins,
    }
    events = {key: getattr(data.events, kind) for kind, key in EVENT_KEYS.items()}
    dates = {key: table.years for key, table in series.items() if table}
    dates |= {key: tuple(table) for key, table in (by_year | events).items() if table}
    for key, years in dates.items():
        if not years:
            notices.warn(
                Message(
                    "No years are given in {table}, so the backtest uses it for every starting year, even if it was "
                    "not yet known then. This can make the errors look smaller than they are. To avoid that, add a "
                    "column `year` to {key}.",
                    table=TABLE_NAMES[key],
                    key=key,
                )
            )
        elif min(years) > origin:
            notices.assume(
                Message(
                    "Projections that start before {year} do not use {table}, because it begins in that year.",
                    table=TABLE_NAMES[key],
                    year=min(years),
                ),
                topic="counts",
            )
