"""A scenario as it could have been written in an earlier year."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from regionpop.assembly.data import Data
from regionpop.assembly.from_counts import events_before_base
from regionpop.methods.series import Schedule, Series
from regionpop.notices import Notices
from regionpop.scenario.schema import Births, Housing, Migration, Scenario, WhatIf

T = TypeVar("T")


def known_at(
    origin: int, end_year: int, scenario: Scenario, data: Data, update_years: int = 0, *, future_housing: bool = False
) -> tuple[Scenario, Data]:
    """The scenario and data without any row dated after `origin`, and without any later view of the future.

    Such views are the control, paths, `net_per_year`, levers and opinions. Of the updates, those of the next
    `update_years` calendar years are kept. Housing acts only through its later rows, so it is dropped whole, or with
    `future_housing` kept whole.

    The new `Data` is built field by field, so a new field cannot reach a backtest until it is dealt with here.
    """

    def series(values: Series | None) -> Series | None:
        if values is None or not values.years:
            return values
        points = up_to_origin(dict(zip(values.years, values.values, strict=True)))
        return Series.of(points) if points else None

    def schedule(values: Schedule | None) -> Schedule | None:
        rates = None if values is None else series(values.rates)
        return None if values is None or rates is None else replace(values, rates=rates)

    def by_year(values: Mapping[int, T] | None) -> dict[int, T] | None:
        return up_to_origin(values or {}) or None

    def up_to_origin(values: Mapping[int, T]) -> dict[int, T]:
        return {year: value for year, value in values.items() if year <= origin}

    known = Data(
        regions=data.regions,
        groups=data.groups,
        censuses=data.censuses.up_to(origin),
        survival=series(data.survival),
        death_rates=schedule(data.death_rates),
        life_expectancy=series(data.life_expectancy),
        life_expectancy_path=None,
        fertility_rates=schedule(data.fertility_rates),
        tfr=series(data.tfr),
        tfr_path=None,
        transitions=by_year(data.transitions),
        moves=by_year(data.moves),
        margins=by_year(data.margins),
        international=series(data.international),
        international_shares=series(data.international_shares),
        control=None,
        control_rates=None,
        measures=None,
        outside=None,
        updates=data.updates.up_to(origin + update_years) if data.updates and update_years else None,
        special_by_age=series(data.special_by_age),
        occupied=data.occupied if future_housing else None,
        completions=data.completions if future_housing else None,
        events=events_before_base(data, origin),
        centres=data.centres,
        names=data.names,
        hashes={},
        notices=Notices(),
    )

    changes = {
        "base_year": origin,
        "end_year": end_year,
        "control": None,
        "housing": scenario.housing if future_housing else Housing(),
        "what_if": WhatIf(),
        "uncertainty": scenario.uncertainty.model_copy(
            update=dict.fromkeys(("tfr", "life_expectancy", "international"))
        ),
        "births": scenario.births if known.fertility_rates or known.events.births else Births(),
        "migration": _migration_known_at(origin, scenario, data, known),
    }
    return scenario.model_copy(update=changes), known


def _migration_known_at(origin: int, scenario: Scenario, data: Data, known: Data) -> Migration:
    """The keys under [migration], with others in place of the tables of `data` that are not yet `known`."""
    # A migration path keeps its distance from the base year, so it tells nothing of the years that followed.
    settings, shift = scenario.migration, origin - scenario.base_year
    changes: dict[str, Any] = {}
    if isinstance(settings.level, dict):
        changes["level"] = {year + shift: level for year, level in settings.level.items()}
    if settings.net_per_year is not None:
        changes["net_per_year"] = None
    if settings.target is not None:
        changes["target"] = settings.target.model_copy(update={"year": settings.target.year + shift})
    if data.transitions and not known.transitions:
        changes |= {"transitions": None, "reconcile": True}
    if data.international and not known.international:
        changes |= {"international": "residual"}
    if not known.events.immigrants:
        changes |= {"abroad": None}
    return settings.model_copy(update=changes)
