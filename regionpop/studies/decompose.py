"""Why each region's population changes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from regionpop.assembly.assumptions import assemble
from regionpop.assembly.describe import describe
from regionpop.assembly.plan import plan
from regionpop.assembly.reading import models_for, read_data
from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.step import Migration, Period
from regionpop.grid import Array, all_ages, ratio
from regionpop.inputs.arrays.groups import TOTAL
from regionpop.messages import Message
from regionpop.methods import implied
from regionpop.methods.series import Series
from regionpop.migration.protocol import MigrationModel
from regionpop.results.groups import TOTAL_NAME, TOTAL_NAME_JA
from regionpop.results.labelling import record_of
from regionpop.scenario.load import ScenarioLike, load_scenario

PARTS = {
    "age_structure": Message("Age structure"),
    "fertility": Message("Fertility"),
    "mortality": Message("Mortality"),
    "migration": Message("Migration"),
    "adjustment": Message("Adjustment"),
}


def decompose(scenario: ScenarioLike = None, *, model: str | MigrationModel | None = None) -> pd.DataFrame:
    """Split each region's change up to the end year into five causes, by switching those on in turn.

    The first projection has replacement fertility, the base period's survival and no migration, so its change is due
    to `age_structure`. Each of the next four adds one of the scenario's assumptions: its `fertility`, its `mortality`,
    its `migration` within the country and from abroad, and raking (`adjustment`). The part of each cause is the
    difference that adding it makes.

    Args:
        scenario, model: as for `run`.

    Returns:
        Persons by `region`, with the total first. The columns are `name, name_ja, start`, the five parts, and `end`.

    Examples:
        Why Akita shrinks from 2025 to 2070, in thousands:

        >>> import regionpop
        >>> akita = regionpop.decompose("japan").set_index("region").loc["05"]
        >>> for part in ["age_structure", "fertility", "mortality", "migration", "adjustment"]:
        ...     print(part, round(akita[part] / 1000))
        age_structure -369
        fertility -138
        mortality 31
        migration -17
        adjustment -9
    """
    loaded = load_scenario(scenario)
    models = models_for(loaded, model)
    assumptions = assemble(loaded, read_data(loaded, models), models)
    planned = plan(assumptions, models[0])
    base = assumptions.counted_base
    stages = _stages(planned.periods, assumptions.survival.at(loaded.base_year))

    def sizes_at_end(periods: Sequence[Period]) -> Array:
        sizes = all_ages(np.array([base, *assumptions.project(periods).end]))
        return Series((loaded.base_year, *assumptions.years), sizes).at(loaded.end_year)

    totals = np.array([all_ages(base), *map(sizes_at_end, stages)])
    totals = np.c_[totals.sum(axis=1), totals]
    regions = assumptions.data.regions
    labels = {
        "region": [TOTAL, *regions.codes],
        "name": [TOTAL_NAME, *regions.names],
        "name_ja": [TOTAL_NAME_JA, *regions.names_ja],
    }
    changes = dict(zip(PARTS, np.diff(totals, axis=0), strict=True))
    parts = pd.DataFrame(labels | {"start": totals[0], **changes, "end": totals[-1]})
    record = record_of(assumptions, [planned], describe(assumptions, [planned]))
    parts.attrs = record.to_attrs() | {"kind": "decomposition"}
    return parts


def _stages(final: Sequence[Period], base_survival: Array) -> list[Sequence[Period]]:
    """The periods of one projection for each of `PARTS`, each with one more cause switched on than the last."""

    def without_raking(period: Period) -> Period:
        return replace(period, control=None, outside=replace(period.outside, beyond_control=Exchange()))

    def at_replacement(period: Period) -> Period:
        factor = ratio(1.0, implied.reproduction(period.births, base_survival), otherwise=1.0)
        return replace(period, births=implied.with_fertility(period.births, factor))

    unraked = [without_raking(period) for period in final]
    closed = [replace(period, migration=Migration.none(), outside=Outside()) for period in unraked]
    fixed_mortality = [replace(period, survival_ratio=base_survival) for period in closed]
    return [[at_replacement(period) for period in fixed_mortality], fixed_mortality, closed, unraked, final]
