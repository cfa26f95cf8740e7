"""Notices on the births, deaths and moves abroad that were counted, and on the rates made of them."""

from functools import reduce

import numpy as np

from regionpop.assembly.accounts import Account, accounts, is_complete, latest_years
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import fit
from regionpop.assembly.from_counts import events_before_base
from regionpop.inputs.arrays.events import EVENT_KEYS
from regionpop.messages import Message, listed
from regionpop.methods.events.counted import Counted, pooled_years
from regionpop.notices import Notices

_STALE_AFTER = 2
"""Years between the last events and the base year."""
_NOTABLE_REMAINDER, _FEWEST_UNEXPLAINED = 0.005, 50
"""As a part of the population in each year, and in persons."""
_UNUSUAL_CHANGE = {"births": 0.12, "deaths": 0.12, "immigrants": 0.4}
"""From one year to the next, beyond chance. Births and deaths change by more only in a crisis."""


def tell_of_deaths(notices: Notices, assumptions: Assumptions, deaths: Counted) -> None:
    data, settings = assumptions.data, assumptions.scenario.survival
    if _has_ages(deaths):
        notices.assume(
            Message(
                "Death rates come from the {count:,.0f} deaths counted in {first}-{last}. They are smoothed over age, "
                "and start from the level of {last}. Where a region has few deaths, they stay near those of all "
                "regions.",
                **_pooled(deaths),
            ),
            topic="deaths",
        )
    else:
        notices.assume(
            Message(
                "Death rates are those of {standard}, scaled to the {count:,.0f} deaths counted in {first}-{last}. "
                "They start from the level of {last}, and their ages are assumed, not counted.",
                standard=Message("a model life table") if settings.death_rates is None else "`death_rates`",
                **_pooled(deaths),
            ),
            topic="deaths",
        )
        fit.warn_of_standard_deaths(notices, assumptions)
    if data.from_counts.fall is not None and settings.improvement is None:
        notices.assume(
            Message(
                "Death rates fall by {rate:.1%} a year, and by less above age 75. That is the counted trend, as far "
                "as the counts can show one; `improvement` sets another.",
                rate=data.from_counts.fall,
            ),
            topic="deaths",
        )
    if data.life_expectancy is not None:
        _warn_of_level(notices, "survival.life_expectancy", EVENT_KEYS["deaths"])


def tell_of_births(notices: Notices, assumptions: Assumptions, births: Counted) -> None:
    if _has_ages(births):
        notices.assume(
            Message(
                "Fertility rates come from the {count:,.0f} births counted in {first}-{last}. They are smoothed over "
                "age, and start from the level of {last}. Where a region has few births, they stay near those of all "
                "regions.",
                **_pooled(births),
            ),
            topic="births",
        )
    else:
        has_standard = assumptions.scenario.births.rates is not None
        notices.assume(
            Message(
                "Fertility rates are those of {standard}, scaled to the {count:,.0f} births counted in "
                "{first}-{last}. They start from the level of {last}, and the mothers' ages are assumed, not counted.",
                standard="`rates`" if has_standard else Message("a schedule with a mean age of 30.5"),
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
            "Immigration stays at the {persons:,.0f} a year counted in {first}-{last}, and emigration at the rates of "
            "those years.",
            persons=pooled["count"] / len(pooled_years(immigrants)),
            first=pooled["first"],
            last=pooled["last"],
        ),
        topic="outside",
    )


def tell_of_counts(notices: Notices, assumptions: Assumptions) -> None:
    """What the tables lack, what of them is not used, and what they leave unexplained."""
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
                Message("Other keys set the future, so the table {key} serves only to describe the past.", key=key),
                topic="counts",
            )
            fit.warn_of_given_rates(notices, assumptions, kind)
            continue
        _warn_of_gaps(notices, assumptions, key, counted)
        _warn_of_last_year(notices, key, counted, _UNUSUAL_CHANGE[kind])
        if max(getattr(data.events, kind)) > max(counted):
            notices.assume(
                Message(
                    "The years after {year} in {key} are later than the base population. They are charted, but not "
                    "used.",
                    year=max(counted),
                    key=key,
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
                "The table {key} has no rows for {count:,} region(s) in some of {years}: {regions}. Those years are "
                "left out there, and a region that has none takes the rates of the others. If there were no events, "
                "add a row with 0.",
                key=key,
                count=int(is_missing.sum()),
                years=listed(year for year, own in pooled.items() if not own.is_known.all()),
                regions=assumptions.data.regions.named(is_missing, 5),
            )
        )
    if assumptions.scenario.base_year - max(counted) > _STALE_AFTER:
        notices.warn(
            Message(
                "The table {key} stops in {year}, so the rates may be out of date. Add the later years.",
                key=key,
                year=max(counted),
            )
        )


def _warn_of_last_year(notices: Notices, key: str, counted: Counted, unusual: float) -> None:
    """The last year weighs most in the level and the trend, and it is the one that is often incomplete."""
    *earlier, last = list(counted)[-3:]
    totals = np.array([counted[year].totals for year in (*earlier, last)])
    *before, latest = totals[:, np.isfinite(totals).all(axis=0)].sum(axis=1).tolist()
    if before and min(abs(latest - one) - unusual * one - 3 * np.sqrt(latest + one) for one in before) > 0:
        notices.warn(
            Message(
                "The table {key} has {latest:,.0f} in {year}, against {before:,.0f} in {earlier}, and the projection "
                "goes on from that. If {year} is incomplete, or was a year of crisis, remove its rows.",
                key=key,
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
            "The counted births, deaths and moves miss the change of {since}-{year} by {persons:,.0f} in all.",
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
                "In {count:,} region(s), the counted events miss the change in {since}-{year} by over {share:.1%} of "
                "the population a year: {regions}. `regionpop check` shows the accounts. Look for missing rows, and "
                "give the population a column date if it is not counted at the end of the year.",
                count=int(is_large.sum()),
                since=account.since,
                year=account.year,
                share=_NOTABLE_REMAINDER,
                regions=assumptions.data.regions.named(is_large, 5),
            )
        )


def _warn_of_level(notices: Notices, key: str, counts: str) -> None:
    notices.warn(
        Message(
            "The key {key} sets the level of the rates, so {counts} gives only their pattern by age. Remove the key "
            "for the counts to set the level too.",
            key=key,
            counts=counts,
        )
    )


def _has_ages(counted: Counted) -> bool:
    return any(len(own.ages) > 1 for own in pooled_years(counted).values())


def _pooled(counted: Counted) -> dict[str, float]:
    years = list(pooled_years(counted))
    return {"first": years[0], "last": years[-1], "count": float(sum(np.nansum(counted[y].counts) for y in years))}
