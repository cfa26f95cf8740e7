"""Finding all of a scenario's problems at once."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from regionpop.assembly.assumptions import controls_of, timeline_of
from regionpop.assembly.data import Data
from regionpop.assembly.reading import models_for, read_data
from regionpop.assembly.tables import columns_of, read_tables
from regionpop.errors import InputError, collecting
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.regions import read_regions
from regionpop.inputs.standard.count_kinds import read_in_all
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.notices import Notices
from regionpop.results.record import Record
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.scenario.schema import Scenario
from regionpop.studies.run import project_models

_PARSERS = {"year": cells.year, "sex": cells.sex, "age": cells.age}
_PLACES = ("region", "origin", "destination")
_LABELS = (*_PLACES, "variant", "group", "category", "date")
"""The columns of text that, with those of `_PARSERS`, tell one row from another."""
_WITH_OTHER_AREAS = ("control", "population", "measures", "outside")
"""The sections whose tables may name areas that are not among the scenario's regions."""
_YEARS_STATED = 3
"""The totals of this many of the latest counts are stated, for the user to recognise."""


def check(scenario: ScenarioLike = None) -> list[InputError]:
    """Find all the problems in a scenario and its tables, where `run` would stop at the first.

    Returns:
        The errors, which are returned and not raised. If there are none, the scenario can be run.

    Examples:
        >>> import regionpop
        >>> regionpop.check("japan")
        []
        >>> for problem in regionpop.check({"extends": "japan", "end_year": 2020}):
        ...     print(problem)
        the scenario, key end_year: 2020 is not after the base year 2025. Choose a later year.
    """
    return examine(scenario).problems


class Examined(NamedTuple):
    """All that checking a scenario finds.

    `said` has the totals that were read, and the warnings that a run would give. `read` has the scenario and its data
    if they can be run.
    """

    problems: list[InputError]
    said: Notices
    read: tuple[Scenario, Data] | None


def examine(given: ScenarioLike) -> Examined:
    """Check as much as can be checked despite the problems found so far, and run the scenario if there are none."""
    problems: list[InputError] = []
    said, read = Notices(), None
    with collecting(problems):
        scenario, models = load_scenario(given, problems), []
        with collecting(problems):
            models = models_for(scenario)
        tables = read_tables(scenario, Notices(), problems)
        codes = _region_codes(tables)
        for key, table in tables.items():
            _scan(key, table, codes, problems)
        if "population.file" in tables:
            data = read_data(scenario, models, problems)
            said.warnings = data.notices.warnings
            _state_totals(said, data, scenario.base_year)
            with collecting(problems):
                controls_of(scenario, data, timeline_of(scenario, data))
            if scenario.population.boundaries and data.centres:
                with collecting(problems):
                    data.centres()
            if not problems:
                said.warnings = Record.of(project_models(scenario, data, models)).warnings
                read = scenario, data
    distinct = {str(problem): problem for problem in problems}
    return Examined(list(distinct.values()), said, read)


def _region_codes(tables: Mapping[str, Table]) -> tuple[str, ...] | None:
    """The population's regions, or `None` if they cannot be read. That problem is reported when the data are read."""
    try:
        return read_regions(tables["population.file"], None).codes
    except (InputError, KeyError):
        return None


def _state_totals(notices: Notices, data: Data, base_year: int) -> None:
    years = sorted(year for year in data.censuses.used if year <= base_year)
    for year in years[-_YEARS_STATED:]:
        people = float(data.censuses.population[year].sum())
        notices.assume(read_in_all(data.censuses.about[year].kind, year, people, len(data.grid.regions)))


def _scan(key: str, table: Table, codes: tuple[str, ...] | None, problems: list[InputError]) -> None:
    """Check each column of a table by itself, so that a problem in one does not hide those in the next."""
    keys = []
    for column in table.columns:
        with collecting(problems):
            if column in _PARSERS:
                keys.append(table.parse(column, _PARSERS[column]))
            elif column in _LABELS:
                keys.append(np.unique(table.columns[column].astype(str), return_inverse=True)[1])
                is_of_regions = not key.startswith(_WITH_OTHER_AREAS)
                if codes and column in _PLACES and is_of_regions and not table.is_download:
                    cube.region_axis(table, codes, column)
            elif column in columns_of(key) and column != "name":
                table.numbers(column, low=-np.inf if column == "net_migrants" else 0.0)
    has_read_every_key = len(keys) == len({*_PARSERS, *_LABELS} & set(table.columns))
    if keys and has_read_every_key:
        with collecting(problems):
            cube.check_unique(table, keys)
