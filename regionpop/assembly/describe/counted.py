"""Notices on the births, deaths and moves abroad that were counted, and on the rates made of them."""

from functools import reduce
from typing import Any

import numpy as np

from regionpop.assembly.accounts import Account, accounts, is_complete, latest_years
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import fit
from regionpop.assembly.describe.phrases import TABLE_NAMES, number_of_regions, span_of_years, trend_of_death_rates
from regionpop.assembly.from_counts import events_before_base
from regionpop.inputs.arrays.events import EVENT_KEYS
from regionpop.inputs.standard.count_kinds import COUNT_NAMES
from regionpop.messages import Message, listed
from regionpop.methods.events.counted import Counted, pooled_years
from regionpop.notices import Notices

_STALE_AFTER = 2
"""Events that stop more than this many years before the base year are out of date. Publishing takes a year or two."""
_NOTABLE_REMAINDER = 0.005
"""A region is warned of if its events leave more than this share of its population unexplained in each year."""
_FEWEST_UNEXPLAINED = 50
"""Fewer people than this are not worth that warning, however small the region."""
_UNUSUAL_CHANGE = {"births": 0.12, "deaths": 0.12, "immigrants": 0.4}
"""The relative change in one year, beyond chance, that is warned of. Births and deaths exceed it only in a crisis."""


def tell_of_deaths(notices: Notices, assumptions: Assumptions, deaths: Counted) -> None:
    data, settings = assumptions.data, assumptions.scenario.survival
    if _has_ages(deaths):
        notices.assume(
            Message(
                "Death rates come from the {count:,.0f} deaths recorded in {years}, smoothed from age to age. The "
                "projection starts from their level in {last}. A region with few deaths is given rates close to the "
                "average of all regions.",
                **_pooled(deaths),
            ),
            topic="deaths",
        )
    else:
        has_standard = settings.death_rates is not None
        standard = TABLE_NAMES["survival.death_rates"] if has_standard else Message("a model life table")
        notices.assume(
            Message(
                "The deaths are not recorded by age, so the age pattern of death rates is taken from {standard}. The "
                "rates are scaled to give the {count:,.0f} deaths recorded in {years}, and the projection starts from "
                "their level in {last}.",
                standard=standard,
                **_pooled(deaths),
            ),
            topic="deaths",
        )
        fit.warn_of_standard_deaths(notices, assumptions)
    if data.from_counts.fall is not None and settings.improvement is None:
        notices.assume(
            Message(
                "{trend} This pace follows the trend in the recorded deaths, and is close to a standard pace where "
                "they are too few to show a trend. To change it, set `improvement` under [survival].",
                trend=trend_of_death_rates(data.from_counts.fall),
            ),
            topic="deaths",
        )
    if data.life_expectancy is not None:
        _warn_of_level(notices, "survival.life_expectancy", EVENT_KEYS["deaths"])


def tell_of_births(notices: Notices, assumptions: Assumptions, births: Counted) -> None:
    if _has_ages(births):
        notices.assume(
            Message(
                "Fertility rates come from the {count:,.0f} births recorded in {years}, smoothed over the mother's "
                "age. The projection starts from their level in {last}. A region with few births is given rates close "
                "to the average of all regions.",
                **_pooled(births),
            ),
            topic="births",
        )
    else:
        has_standard = assumptions.scenario.births.rates is not None
        notices.assume(
            Message(
                "The births are not recorded by the mother's age, so the age pattern of fertility is taken from "
                "{standard}. The rates are scaled to give the {count:,.0f} births recorded in {years}, and the "
                "projection starts from their level in {last}.",
                standard=TABLE_NAMES["births.rates"]
                if has_standard
                else Message("a standard pattern in which mothers are aged 30.5 on average"),
                **_pooled(births),
            ),
            topic="births",
        )
        if not has_standard:
            fit.warn_of_young_mothers(notices, assumptions)
    if assumptions.data.tfr is not None:
        _warn_of_level(notices, "births.tfr", EVENT_KEYS["births"])


def tell_of_abroad(notices: Notices, assumptions: Assumptions, immigrants: Counted) -> None:
    pooled = _pooled(immigrants)
    notices.assume(
        Message(
            "Immigration from abroad stays at {persons:,.0f} people a year, the average recorded in {years}. "
            "Emigration continues at the same rates as in {years}.",
            persons=pooled["count"] / len(pooled_years(immigrants)),
            years=pooled["years"],
        ),
        topic="outside",
    )


def tell_of_counts(notices: Notices, assumptions: Assumptions) -> None:
    """Say what the tables of events lack, which figures are not used, and what change is left unexplained."""
    data, base_year = assumptions.data, assumptions.scenario.base_year
    known = events_before_base(data, base_year)
    sets_rates = {
        "births": data.from_counts.births is not None,
        "deaths": data.from_counts.deaths is not None,
        "immigrants": assumptions.projects_counted_abroad,
    }
    for kind, key in EVENT_KEYS.items():
        if (counted := getattr(known, kind)) is None:
            continue
        if not sets_rates[kind]:
            notices.assume(
                Message(
                    "The figures in {table} are used only to describe the past, because the scenario sets its "
                    "assumption for the future in another way.",
                    table=TABLE_NAMES[key],
                ),
                topic="counts",
            )
            fit.warn_of_given_rates(notices, assumptions, kind)
            continue
        _warn_of_gaps(notices, assumptions, key, counted)
        _warn_of_last_year(notices, kind, counted)
        if max(getattr(data.events, kind)) > max(counted):
            notices.assume(
                Message(
                    "The years after {year} in {table} are later than the base population. They appear in the charts, "
                    "but are not used in the projection.",
                    year=max(counted),
                    table=TABLE_NAMES[key],
                ),
                topic="counts",
            )
    if is_complete(data) and (recent := latest_years(accounts(data, base_year))):
        _tell_of_remainder(notices, assumptions, reduce(Account.followed_by, recent))


def _warn_of_gaps(notices: Notices, assumptions: Assumptions, key: str, counted: Counted) -> None:
    pooled = pooled_years(counted)
    if (is_missing := ~np.all([own.is_known for own in pooled.values()], axis=0)).any():
        notices.warn(
            Message(
                "In {table}, some of the years {years} are missing for {count}: {regions}. Such a region's rates come "
                "from the years that it has, or from the other regions if it has none. If the true number was zero, "
                "add a row with 0.",
                table=TABLE_NAMES[key],
                count=number_of_regions(is_missing.sum()),
                years=listed(year for year, own in pooled.items() if not own.is_known.all()),
                regions=assumptions.data.regions.named(is_missing, 5),
            )
        )
    if assumptions.scenario.base_year - max(counted) > _STALE_AFTER:
        notices.warn(
            Message(
                "The figures in {table} stop in {year}, so the rates taken from them may be out of date. Add the "
                "later years.",
                table=TABLE_NAMES[key],
                year=max(counted),
            )
        )


def _warn_of_last_year(notices: Notices, kind: str, counted: Counted) -> None:
    """The last year weighs most in the level and the trend, and it is the one that is often incomplete."""
    *earlier, last = list(counted)[-3:]
    totals = np.array([counted[year].totals for year in (*earlier, last)])
    has_every_year = np.isfinite(totals).all(axis=0)
    *before, latest = totals[:, has_every_year].sum(axis=1).tolist()

    def is_far_from(total: float) -> bool:
        by_chance = 3 * np.sqrt(latest + total)
        return bool(abs(latest - total) > _UNUSUAL_CHANGE[kind] * total + by_chance)

    if before and all(map(is_far_from, before)):
        notices.warn(
            Message(
                "The number of {events} changed sharply, from {before:,.0f} in {earlier} to {latest:,.0f} in {year}, "
                "and the projection depends heavily on that last year. If {year} is incomplete or was a year of "
                "crisis, remove its rows from {table}.",
                events=COUNT_NAMES[kind],
                table=TABLE_NAMES[EVENT_KEYS[kind]],
                latest=latest,
                year=last,
                before=before[-1],
                earlier=earlier[-1],
            )
        )


def _tell_of_remainder(notices: Notices, assumptions: Assumptions, account: Account) -> None:
    is_counted = np.isfinite(account.abroad + account.moves + account.migration)
    if not is_counted.any():
        return
    remainder, years = np.where(is_counted, account.unexplained, 0.0), account.year - account.since
    notices.assume(
        Message(
            "As a check on the data, the population change of {since}-{year} was compared with the births, deaths and "
            "moves recorded in those years. With all regions added together, they leave {persons:,.0f} people "
            "unexplained.",
            persons=abs(float(remainder.sum())),
            since=account.since,
            year=account.year,
        ),
        topic="counts",
    )
    is_large = np.abs(remainder) > np.maximum(_NOTABLE_REMAINDER * years * account.closing, _FEWEST_UNEXPLAINED)
    if is_large.any():
        notices.warn(
            Message(
                "In {count}, the recorded births, deaths and moves do not explain the population change of "
                "{since}-{year}: {regions}. The difference is over {share:.1%} of the population a year, so the rates "
                "there may be wrong. Run `regionpop check` to see the figures, and look for missing rows. If the "
                "population was not counted at the end of the year, add a column `date` to its table.",
                count=number_of_regions(is_large.sum()),
                since=account.since,
                year=account.year,
                share=_NOTABLE_REMAINDER,
                regions=assumptions.data.regions.named(is_large, 5),
            )
        )


def _warn_of_level(notices: Notices, key: str, counts: str) -> None:
    notices.warn(
        Message(
            "The overall level of the rates is set by {levels}, so {counts} gives only their pattern by age. To take "
            "the level from {counts} too, remove the key {key}.",
            levels=TABLE_NAMES[key],
            counts=TABLE_NAMES[counts],
            key=key,
        )
    )


def _has_ages(counted: Counted) -> bool:
    return any(len(own.ages) > 1 for own in pooled_years(counted).values())


def _pooled(counted: Counted) -> dict[str, Any]:
    """The values for a message: the `years` that rates come from, the `last` of them, and their events' `count`."""
    pooled = pooled_years(counted)
    count = float(sum(np.nansum(events.counts) for events in pooled.values()))
    return {"years": span_of_years(min(pooled), max(pooled)), "last": max(pooled), "count": count}
