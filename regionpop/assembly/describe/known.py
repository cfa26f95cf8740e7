"""Notices on what a backtest could not have known."""

from regionpop.assembly.data import Data
from regionpop.inputs.arrays.events import EVENT_KEYS
from regionpop.messages import Message
from regionpop.notices import Notices


def tell_of_dates(notices: Notices, data: Data, origin: int) -> None:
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
    by_year = {"migration.transitions": data.transitions, "migration.moves": data.moves}
    dates = {key: table.years for key, table in series.items() if table}
    dates |= {key: tuple(table) for key, table in (by_year | {"migration.moves_by_age": data.margins}).items() if table}
    dates |= {key: tuple(own) for kind, key in EVENT_KEYS.items() if (own := getattr(data.events, kind))}
    for key, years in dates.items():
        if not years:
            notices.warn(
                Message("The table {key} has no years, so the backtest cannot tell when it became known.", key=key)
            )
        elif min(years) > origin:
            notices.assume(
                Message(
                    "The table {key} begins in {year}, so projections from before then do without it.",
                    key=key,
                    year=min(years),
                ),
                topic="counts",
            )
