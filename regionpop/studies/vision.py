"""The analysis that local population visions share: a baseline, two simulations, and the ratios between them."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from regionpop import at
from regionpop.assembly.assumptions import Assumptions, assemble
from regionpop.assembly.plan import plan
from regionpop.assembly.reading import models_for, read_data
from regionpop.assembly.vision import simulations
from regionpop.errors import InputError, invalid_value
from regionpop.inputs.arrays.groups import TOTAL, Group
from regionpop.inputs.arrays.rates import TFR_RANGE
from regionpop.inputs.outside_totals import read_outside_totals
from regionpop.language import LANGUAGES, Language
from regionpop.messages import Message
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import Model
from regionpop.notices import Notice, Notices
from regionpop.results import vision as labels
from regionpop.results.areas import Area, area_named, name_of_whole
from regionpop.results.context import Context
from regionpop.results.labelling import label
from regionpop.results.projection import regions_of
from regionpop.results.record import Record
from regionpop.results.vision import Vision
from regionpop.results.vision_tables import influence_table, paths_table, populations_table
from regionpop.results.yearly import check_projected, end_year
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.scenario.schema import OutsideProjection, Scenario, WhatIf
from regionpop.studies.run import project_assumptions

REPLACEMENT = 2.07
"""The total fertility rate at which a population with Japan's mortality replaces itself."""
_YEARS_TO_REPLACEMENT, _YEARS_TO_RATIOS = 15, 30
"""By default, fertility reaches replacement after the first, and the influences are measured after the second."""


def vision(
    scenario: ScenarioLike = None,
    *,
    region: str = TOTAL,
    year: int | None = None,
    tfr: float = REPLACEMENT,
    by: int | None = None,
    own: ScenarioLike = None,
    target: Mapping[int, float] | None = None,
    outside: str | os.PathLike[str] | None = None,
    outside_name: str | None = None,
    model: str | MigrationModel | None = None,
) -> Vision:
    """Make the three projections of a local population vision, and compare them.

    The first is the baseline. In the second, fertility rises to replacement. The third also has no net migration.

    Args:
        scenario, model: as for `run`. The baseline is the scenario without its levers.
        region: a region or group, by code or name; by default all regions together.
        year: the year in which the three are compared; by default 30 years on, or the end year if that is sooner.
        tfr, by: the fertility to reach, and the year by which to reach it; by default 2.07, 15 years on.
        own: a scenario of the same regions to set beside the three; by default `scenario` itself, if it has levers.
        target: the population aimed at, by year.
        outside, outside_name: a table of someone else's projection, in place of the scenario's `[outside]`, and what
            to call it. It may have the area's regions, or only the area itself.

    Returns:
        Tables by name, whose attribute `projection` is the baseline:

        - `vision`: the population by `scenario, year, region`.
        - `influence`: the influence of natural and of social change, their classes, and the stage of decline, for the
          area and each of its regions.
        - `paths`: the area's population, ages and fertility by scenario and year, with the past counts, the target and
          the outside projection.

    Examples:
        Akita in 2050, in thousands, and what replacement fertility would add to its baseline:

        >>> import regionpop
        >>> tables = regionpop.vision("japan", region="Akita", year=2050)
        >>> (tables["vision"].query("year == 2050").set_index("scenario").population / 1000).round().to_dict()
        {'baseline': 561.0, 'fertility': 598.0, 'fertility_and_migration': 633.0}
        >>> round(tables["influence"].natural_influence.item(), 1)
        106.7
    """
    loaded = load_scenario(scenario)
    if outside_name is not None and outside is None:
        cause = Message("there is no outside projection to give this name to")
        remedy = Message("Give its file with `--outside`, or leave the name out")
        raise InputError(at.option("outside_name"), "", cause, remedy)
    if outside is not None:
        loaded = loaded.model_copy(update={"outside": None})
    year, by = _checked_years(loaded, year, by, tfr, target or {})
    models = models_for(loaded, model)
    levered = assemble(loaded, read_data(loaded, models), models)
    assumptions = replace(levered, scenario=loaded.model_copy(update={"what_if": WhatIf()}))

    results = _standard_three(assumptions, models[0], tfr, by)
    baseline = results[labels.BASELINE]
    area = area_named(baseline, region)
    if own is not None:
        results[labels.OWN] = _own_projection(load_scenario(own), baseline, model)
    elif loaded.what_if != WhatIf():
        results[labels.OWN] = project_assumptions(levered, models)

    record = Record.of(baseline)
    name = outside_name or (loaded.outside.name if loaded.outside else OutsideProjection.model_fields["name"].default)
    record.details["vision"] = {"region": area.code, "year": year, "tfr": tfr, "by": by, "outside_name": name}
    if labels.OWN in results:
        _tell_of_own(record, Record.of(results[labels.OWN]), has_only_levers=own is None)
    if own is not None and loaded.what_if != WhatIf():
        unused = Message(
            "The first scenario's policy assumptions are not used, because the baseline never has any and your own "
            "projection comes from another scenario. To use them, put them in the scenario given as `--own`."
        )
        record.warnings.append(Notice(unused))
    whole = Group(area.code, area.names["en"], area.names["ja"], area.regions)
    frames = {
        "vision": populations_table(results, area.regions),
        "influence": influence_table(results, whole, year),
        "paths": paths_table(results, whole, year, target or {}, _outside_totals(outside, baseline, area, record)),
    }
    return Vision(frames, record.to_attrs() | {"kind": "vision"}, baseline.assign_attrs(record.to_attrs()))


def _checked_years(
    scenario: Scenario, year: int | None, by: int | None, tfr: float, target: Mapping[int, float]
) -> tuple[int, int]:
    """Check the options, and give `year` and `by` with their defaults filled in."""
    base_year, last = scenario.base_year, scenario.end_year
    year = min(base_year + _YEARS_TO_RATIOS, last) if year is None else year
    by = base_year + _YEARS_TO_REPLACEMENT if by is None else by
    check_projected(year, [base_year, last])
    if by <= base_year:
        cause = Message("{year} is not after the base year {base_year}", year=by, base_year=base_year)
        raise InputError(at.option("by"), "", cause, Message("Choose a later year"))
    if not TFR_RANGE[0] <= tfr <= TFR_RANGE[1]:
        remedy = Message("It must be from {low:g} to {high:g}", low=TFR_RANGE[0], high=TFR_RANGE[1])
        raise InputError(at.option("tfr"), "", invalid_value(tfr), remedy)
    for own_year, persons in target.items():
        check_projected(own_year, [base_year, last], option="target")
        if not (np.isfinite(persons) and persons > 0):
            raise InputError(at.option("target"), "", invalid_value(persons), Message("Give a number of people"))
    return year, by


def _standard_three(assumptions: Assumptions, model: Model, tfr: float, by: int) -> dict[str, xr.Dataset]:
    planned = plan(assumptions, model)
    fertile, closed = simulations(planned.periods, assumptions, tfr, by)
    plans = {
        labels.BASELINE: planned,
        labels.FERTILITY: replace(planned, periods=fertile),
        labels.CLOSED: replace(planned, periods=closed, totals_adjustment=None),  # totals are met by migration
    }
    return {name: label(assumptions, [own], [assumptions.project(own.periods)]) for name, own in plans.items()}


def _own_projection(scenario: Scenario, baseline: xr.Dataset, model: str | MigrationModel | None) -> xr.Dataset:
    """The projection of the user's own scenario up to the baseline's end year. It must match the baseline's grid."""
    first = Record.of(baseline).scenario
    remedy = Message("Begin it with `extends`, naming the first scenario")
    if scenario.base_year != first["base_year"]:
        cause = Message("the base year differs from that of the first scenario")
        raise InputError(scenario.name, at.key("base_year"), cause, remedy)
    scenario = scenario.model_copy(update={"end_year": first["end_year"]})
    models = models_for(scenario, model)
    result = project_assumptions(assemble(scenario, read_data(scenario, models), models), models)
    has_same_regions = result.get_index("region").equals(baseline.get_index("region"))
    if not (has_same_regions and result.year.equals(baseline.year)):
        raise InputError(scenario.name, "", Message("its regions or steps are not those of the first scenario"), remedy)
    return result


def _tell_of_own(baseline: Record, own: Record, *, has_only_levers: bool) -> None:
    """Add to the record what the user's scenario assumes, and is warned of, beyond the baseline."""
    added = [notice for notice in own.assumptions if notice not in baseline.assumptions]
    stated = [notice for notice in added if notice.is_of_a_lever or notice.topic == "housing" or not has_only_levers]
    baseline.details["vision"]["own"] = [notice.to_json() for notice in stated]
    for notice in [notice for notice in own.warnings if notice not in baseline.warnings]:
        baseline.warnings.append(replace(notice, message=Message("In our own projection: {text}", text=notice.message)))


def _outside_totals(
    file: str | os.PathLike[str] | None, baseline: xr.Dataset, area: Area, record: Record
) -> dict[int, float]:
    """The area's population by year in that file, or else in the scenario's `[outside]`."""
    if file is None:
        totals = Context.of(baseline, {area.code: area.regions}).outside.iloc[:, -1].dropna()
        if totals.empty and "outside" in record.scenario:
            lacking = Message(
                "The outside projection is not shown, because it lacks some of the area's regions. To show it, add "
                "those regions to its table."
            )
            record.warnings.append(Notice(lacking))
        return totals.to_dict()
    names = [area.code, *area.names.values()]
    if area.code == TOTAL:
        names += [name for code in LANGUAGES if (name := name_of_whole(baseline, Language(code)))]
    notices = Notices(warnings=record.warnings)
    by_year, table = read_outside_totals(Path(file), regions_of(baseline), area.regions, names, notices)
    record.inputs["outside"] = {"path": str(Path(file).resolve()), "sha256": table.sha256}
    return {year: persons for year, persons in by_year.items() if year <= end_year(baseline)}
