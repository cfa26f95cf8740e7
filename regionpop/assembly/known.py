"""A scenario as it could have been written in an earlier year."""

from collections.abc import Mapping
from typing import Any, TypeVar

from regionpop.assembly.data import Data
from regionpop.inputs.population import Censuses
from regionpop.methods.series import Schedule, Series
from regionpop.notices import Notices
from regionpop.scenario.schema import Births, Scenario, WhatIf

T = TypeVar("T")


def known_at(origin: int, end_year: int, scenario: Scenario, data: Data, notices: Notices) -> tuple[Scenario, Data]:
    """Drop every row dated after `origin`, and the control, paths, levers and opinions, which are later views.

    The new `Data` is built field by field, so a field that is added
    to `Data` cannot reach a backtest until it is dealt with here.
    """

    def series(key: str, values: Series | None) -> Series | None:
        if values is None:
            return None
        if not values.years:
            notices.warn("The table {key} has no years, so the backtest cannot tell when it became known.", key=key)
            return values
        points = by_year(key, dict(zip(values.years, values.values, strict=True)))
        return Series.of(points) if points else None

    def schedule(key: str, values: Schedule | None) -> Schedule | None:
        rates = None if values is None else series(key, values.rates)
        return None if values is None or rates is None else Schedule(values.ages, rates)

    def by_year(key: str, values: Mapping[int, T] | None) -> dict[int, T] | None:
        kept = {year: value for year, value in (values or {}).items() if year <= origin}
        if values and not kept:
            template = "The table {key} begins in {year}, so projections from before then do without it."
            notices.assume(template, key=key, year=min(values))
        return kept or None

    def up_to_origin(values: Mapping[int, T]) -> dict[int, T]:
        return {year: value for year, value in values.items() if year <= origin}

    censuses = data.censuses

    known = Data(
        regions=data.regions,
        groups=data.groups,
        censuses=Censuses(
            censuses.grid,
            up_to_origin(censuses.population),
            up_to_origin(censuses.unknown_share),
            up_to_origin(censuses.open_ages),
        ),
        survival=series("survival.file", data.survival),
        death_rates=schedule("survival.death_rates", data.death_rates),
        life_expectancy=series("survival.life_expectancy", data.life_expectancy),
        life_expectancy_path=None,
        fertility_rates=schedule("births.rates", data.fertility_rates),
        tfr=series("births.tfr", data.tfr),
        tfr_path=None,
        transitions=by_year("migration.transitions", data.transitions),
        moves=by_year("migration.moves", data.moves),
        margins=by_year("migration.moves_by_age", data.margins),
        international=series("migration.international", data.international),
        international_shares=series("migration.international_shares", data.international_shares),
        control=None,
        centres=data.centres,
        names=data.names,
        hashes={},
    )

    # A course of migration keeps its distance from the base year, so it tells nothing of the years that followed.
    settings, shift = scenario.migration, origin - scenario.base_year
    migration: dict[str, Any] = {}
    if isinstance(settings.level, dict):
        migration["level"] = {year + shift: level for year, level in settings.level.items()}
    if settings.target is not None:
        migration["target"] = settings.target.model_copy(update={"year": settings.target.year + shift})
    if data.transitions and not known.transitions:
        migration |= {"transitions": None, "reconcile": True}
    if data.international and not known.international:
        migration |= {"international": "residual"}
    changes = {
        "base_year": origin,
        "end_year": end_year,
        "control": None,
        "what_if": WhatIf(),
        "uncertainty": scenario.uncertainty.model_copy(
            update=dict.fromkeys(("tfr", "life_expectancy", "international"))
        ),
        "births": scenario.births if known.fertility_rates else Births(),
        "migration": scenario.migration.model_copy(update=migration),
    }
    return scenario.model_copy(update=changes), known
