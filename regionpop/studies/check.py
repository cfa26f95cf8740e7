"""Finding all of a scenario's problems at once."""

from contextlib import suppress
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


def check(scenario: ScenarioLike = None) -> list[InputError]:
    """Every problem that can be found in a scenario and its tables. If there is none, it runs.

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
    """`said` has the totals that were read, and the warnings that a run would give. `read` is there if it runs."""

    problems: list[InputError]
    said: Notices
    read: tuple[Scenario, Data] | None


def examine(given: ScenarioLike) -> Examined:
    problems: list[InputError] = []
    said, read = Notices(), None
    with collecting(problems):
        scenario, models = load_scenario(given, problems), []
        with collecting(problems):
            models = models_for(scenario)
        tables, codes = read_tables(scenario, Notices(), problems), None
        with suppress(InputError, KeyError):
            codes = read_regions(tables["population.file"], None).codes
        for key, table in tables.items():
            _scan(key, table, codes, problems)
        if "population.file" in tables:
            data = read_data(scenario, models, problems)
            said.warnings = data.notices.warnings
            for year in sorted(year for year in data.censuses.used if year <= scenario.base_year)[-3:]:
                people = float(data.censuses.population[year].sum())
                said.assume(read_in_all(data.censuses.about[year].kind, year, people, len(data.grid.regions)))
            with collecting(problems):
                controls_of(scenario, data, timeline_of(scenario, data))
            if scenario.population.boundaries and data.centres:
                with collecting(problems):
                    data.centres()
            if not problems:
                said.warnings = Record.of(project_models(scenario, data, models)).warnings
                read = scenario, data
    return Examined(list({str(problem): problem for problem in problems}.values()), said, read)


def _scan(key: str, table: Table, codes: tuple[str, ...] | None, problems: list[InputError]) -> None:
    """Each column by itself, so that a problem in one does not hide those in the next."""
    keys = []
    for column in table.columns:
        with collecting(problems):
            if column in _PARSERS:
                keys.append(table.parse(column, _PARSERS[column]))
            elif column in (*_PLACES, "variant", "group", "category", "date"):
                keys.append(np.unique(table.columns[column].astype(str), return_inverse=True)[1])
                is_of_regions = not key.startswith(("control", "population", "measures", "outside"))
                if codes and column in _PLACES and is_of_regions and not table.is_download:
                    cube.region_axis(table, codes, column)
            elif column in columns_of(key) and column != "name":
                table.numbers(column, low=-np.inf if column == "net_migrants" else 0.0)
    if keys and len(keys) == len({*_PARSERS, *_PLACES, "variant", "group", "category", "date"} & set(table.columns)):
        with collecting(problems):
            cube.check_unique(table, keys)
