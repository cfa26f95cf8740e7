"""Reading the table of each of a scenario's keys, and bringing them all to one grid."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

import pandas as pd

from regionpop.assembly.data import Data
from regionpop.errors import InputError, collecting
from regionpop.grid import Array, Grid
from regionpop.inputs import files
from regionpop.inputs.arrays import cube, migrants, rates
from regionpop.inputs.arrays.common_grid import common_ages
from regionpop.inputs.arrays.counts import read_counts
from regionpop.inputs.arrays.events import EVENT_KEYS, Events, read_births, read_events, without_blank_years
from regionpop.inputs.arrays.groups import Group, area_finder, parent_groups, read_groups
from regionpop.inputs.arrays.housing import Dwellings, read_dwellings
from regionpop.inputs.arrays.measure_tables import (
    AreaFinder,
    MeasureRates,
    read_factors,
    read_measure_rates,
    read_observed,
)
from regionpop.inputs.arrays.population import comparable_years, read_censuses, read_control
from regionpop.inputs.arrays.regions import Regions, implied_names, read_regions
from regionpop.inputs.arrays.schools import SchoolTables, Zones, read_classrooms, read_rolls, read_zones
from regionpop.inputs.arrays.special import read_special
from regionpop.inputs.arrays.totals import read_totals
from regionpop.inputs.arrays.updates import read_updates
from regionpop.inputs.reading import Downloads, read_table
from regionpop.inputs.standard.table import Table
from regionpop.japan.locating import level_of
from regionpop.messages import Message, runs_of_years
from regionpop.methods.events.counted import Counted
from regionpop.notices import Notices
from regionpop.scenario import rules
from regionpop.scenario.schema import Scenario

T = TypeVar("T")

COLUMNS = {
    "population.file": "year region sex age population",
    "population.regions": "region name",
    "population.updates": "date region population",
    "population.special": "region sex age population",
    "population.groups": "group region",
    "survival.file": "age ratio",
    "survival.deaths": "year region deaths",
    "survival.death_rates": "age mx",
    "survival.life_expectancy": "e0",
    "survival.life_expectancy_path": "year e0",
    "births.counts": "year region births",
    "births.rates": "age rate",
    "births.tfr": "tfr",
    "births.tfr_path": "year tfr",
    "migration.transitions": "year origin destination sex age migrants",
    "migration.moves": "year origin destination moves",
    "migration.moves_by_age": "year region in_moves out_moves",
    "migration.international": "sex age net_migrants",
    "migration.international_shares": "region immigrants",
    "migration.abroad": "year region immigrants emigrants",
    "control.file": "year sex age population",
    "control.totals": "year region population",
    "housing.occupied": "year region dwellings",
    "housing.completions": "year region dwellings",
    "schools.zones": "school region",
    "schools.rolls": "year school pupils",
    "schools.classrooms": "school classrooms",
    "outside.file": "year region population",
}
"""The columns that the table of each key must have."""
_AT_THE_POPULATIONS_LEVEL = ("population.updates", "outside.file", "control.totals", *EVENT_KEYS.values())
"""Downloads that are read at the population's level of areas, and that name no regions for it."""
_MEASURE_COLUMNS = {"rates": "age rate", "observed": "year region total", "factors": "region factor"}


def read_tables(scenario: Scenario, notices: Notices, problems: list[InputError] | None = None) -> dict[str, Table]:
    """The table of every key that has an effect. Regions get their names from a download if they have no others."""
    idle = {".".join(key) for key in rules.idle_keys(scenario)}
    tables: dict[str, Table] = {}
    downloads = Downloads(scenario.population.level, notices)
    for name, columns in COLUMNS.items():
        section, key = name.split(".")
        source = getattr(getattr(scenario, section), key, None)
        if name == "population.regions":
            if source is None and downloads.regions:
                source = pd.concat(downloads.regions).drop_duplicates("region", keep="last")
            if downloads.level and not downloads.regions and "population.file" in tables:
                notices.idle("population.level")
        is_a_table = source is not None and not isinstance(source, str)  # `international` may be a word
        if is_a_table and name not in idle:
            with collecting(problems):
                table = read_table(source, columns.split(), name, _downloads_for(name, downloads, tables, notices))
                if name in EVENT_KEYS.values():
                    table = without_blank_years(table, columns.split()[2:])
                tables[name] = table
    for measure, keys in scenario.measures.items():
        for key, columns in _MEASURE_COLUMNS.items():
            name = f"measures.{measure}.{key}"
            if (source := getattr(keys, key)) is not None:
                with collecting(problems):
                    tables[name] = read_table(source, columns.split(), name)
    return tables


def _downloads_for(key: str, shared: Downloads, tables: dict[str, Table], notices: Notices) -> Downloads:
    """How to read the table of `key` if it is a download. Most use the `shared` way, which gathers regions' names."""
    downloads = shared
    if key in _AT_THE_POPULATIONS_LEVEL and "population.file" in tables:
        downloads = Downloads(shared.level or level_of(tables["population.file"].columns["region"]), notices)
    elif key.startswith("control."):
        downloads = Downloads(notices=notices)
    return replace(downloads, keeps_wholes=key == "control.totals")


def columns_of(key: str) -> list[str]:
    return (COLUMNS.get(key) or _MEASURE_COLUMNS[key.rpartition(".")[2]]).split()


def _demand_rates(
    scenario: Scenario, tables: dict[str, Table], grid: Grid, areas_of: AreaFinder, problems: list[InputError] | None
) -> dict[str, MeasureRates]:
    """The rates of households and other demand under [measures], with any factors and observed totals."""
    found = {}
    for name, keys in scenario.measures.items():
        table, observed, factors = (tables.get(f"measures.{name}.{key}") for key in _MEASURE_COLUMNS)
        with collecting(problems):
            if table is not None:
                own = read_measure_rates(table, grid, keys.per)
            elif keys.ages:
                own = MeasureRates.of_ages(*keys.ages)
            else:
                continue  # its table could not be read, which is among the problems already
            if factors is not None:
                own = replace(own, factors=read_factors(factors, own.categories))
            if observed is not None:
                own = replace(own, observed=read_observed(observed, grid, areas_of, own.categories))
            found[name] = own
    return found


def _schools(scenario: Scenario, tables: dict[str, Table], regions: Regions, groups: list[Group]) -> SchoolTables:
    """Without a table of zones, the scenario's own `groups` are the zones if they do not overlap; else the regions."""
    table, rolls, classrooms = (tables.get(f"schools.{key}") for key in ("zones", "rolls", "classrooms"))
    members = [code for group in groups for code in group.regions]
    if table is not None:
        zones = read_zones(table, regions)
    elif members and len(members) == len(set(members)):
        zones = Zones.of_groups(groups, regions.codes)
    else:
        zones = Zones.of_regions(regions)
    return SchoolTables(
        zones,
        {} if rolls is None else read_rolls(rolls, zones, scenario.schools.grades),
        None if classrooms is None else read_classrooms(classrooms, zones),
    )


def _comparable_population(scenario: Scenario, table: Table, notices: Notices, past: float | None) -> Table:
    """The years that have the regions of the base year. Others are warned of if a model would have used them."""
    population, left_out = comparable_years(table, scenario.base_year, scenario.migration.periods_needed)
    if not left_out:
        return population
    message = Message(
        "The population of {years} is not used, because the regions then differ from those of the base year. For "
        "example, {region} is in only one of {year} and {base_year}. To use more years, merge the regions that "
        "changed, or leave them out of every year.",
        years=runs_of_years(left_out),
        region=left_out[max(left_out)],
        year=max(left_out),
        base_year=scenario.base_year,
    )
    if past is None or (past > scenario.migration.periods_needed and min(left_out) < scenario.base_year):
        notices.warn(message)
    else:
        notices.assume(message, topic="counts")
    return population


def on_one_grid(
    scenario: Scenario,
    tables: dict[str, Table],
    notices: Notices,
    past: float | None = None,
    problems: list[InputError] | None = None,
) -> Data:
    """The tables as arrays on the population's grid.

    `past` is how many counts before the base year will be used. Without it, every count is.
    """
    population = _comparable_population(scenario, tables["population.file"], notices, past)
    named = tables.get("population.regions") or implied_names(population)
    regions = read_regions(population, named)
    censuses = read_censuses(population, regions.codes, None if past is None else scenario.base_year, past or 0)
    censuses = censuses.regrouped(common_ages(censuses.grid.ages, tables, notices))
    censuses = censuses.with_source(scenario.population.source or "")
    names = {key: table.name for key, table in tables.items()}
    hashes = {key: table.sha256 for key, table in tables.items()}

    def read(key: str, parse: Callable[[Table, Grid], T], variant: str | None = None) -> T | None:
        with collecting(problems):
            if key in tables:
                return parse(cube.select_variant(tables[key], variant), censuses.grid)
        return None

    centres = None
    if (boundaries := scenario.population.boundaries) is not None:
        with collecting(problems):
            names["population.boundaries"] = str(boundaries)
            hashes["population.boundaries"] = hashlib.sha256(files.read_bytes(boundaries)).hexdigest()
            centres = _Centres(boundaries, scenario.population.boundary_code, regions.codes)

    def read_counted(key: str, parse: Callable[[Table, Grid], Counted]) -> Counted | None:
        return read(key, lambda table, grid: parse(cube.without_strangers(table, regions.codes), grid))

    events = Events(
        births=read_counted("births.counts", read_births),
        deaths=read_counted("survival.deaths", partial(read_events, column="deaths")),
        immigrants=read_counted("migration.abroad", partial(read_events, column="immigrants")),
        emigrants=read_counted("migration.abroad", partial(read_events, column="emigrants")),
    )

    def read_homes(key: str, *, are_completions: bool) -> Dwellings | None:
        return read(key, lambda table, grid: read_dwellings(table, regions, notices, are_completions=are_completions))

    listed_codes = [] if named is None else named.columns["region"].tolist()
    groups = read("population.groups", lambda table, grid: read_groups(table, grid.regions, listed_codes))
    schools = None
    with collecting(problems):
        schools = _schools(scenario, tables, regions, groups or [])
    # A table of observed demand often covers more than the regions do, so a parent's row is not their total.
    own_areas = area_finder(regions, groups or [])
    groups = [*(groups or []), *parent_groups(regions, named)]
    control_variant = scenario.control.variant if scenario.control else None
    totals_variant = control_variant if "variant" in tables.get("control.totals", ()) else None
    return Data(
        regions=regions,
        groups=groups,
        censuses=censuses,
        survival=read("survival.file", partial(rates.read_survival, newborn=scenario.births.by_rates)),
        death_rates=read("survival.death_rates", rates.read_death_rates),
        life_expectancy=read("survival.life_expectancy", rates.read_life_expectancy),
        life_expectancy_path=read("survival.life_expectancy_path", rates.read_life_expectancy),
        fertility_rates=read("births.rates", rates.read_fertility_rates),
        tfr=read("births.tfr", rates.read_tfr),
        tfr_path=read("births.tfr_path", rates.read_tfr, scenario.births.variant),
        transitions=read("migration.transitions", migrants.read_transitions),
        moves=read("migration.moves", migrants.read_moves),
        margins=read("migration.moves_by_age", migrants.read_margins),
        international=read("migration.international", rates.read_international),
        international_shares=read("migration.international_shares", rates.read_international_shares),
        control=read("control.file", lambda table, grid: read_control(table, grid, regions), control_variant),
        updates=read("population.updates", read_updates),
        measures=_demand_rates(scenario, tables, censuses.grid, own_areas, problems),
        outside=read("outside.file", lambda table, grid: read_counts(table, grid)[0]),
        special_by_age=read(
            "population.special", lambda table, grid: read_special(table, censuses, scenario.base_year)
        ),
        totals=read("control.totals", lambda table, grid: read_totals(table, regions, groups), totals_variant),
        occupied=read_homes("housing.occupied", are_completions=False),
        completions=read_homes("housing.completions", are_completions=True),
        schools=schools,
        events=events,
        centres=centres,
        names=names,
        hashes=hashes,
        notices=notices,
    )


@dataclass(frozen=True)
class _Centres:
    """Gives the regions' positions, which it reads when first called. Unlike a cached function, it can be pickled."""

    path: Path
    code_column: str | None
    codes: tuple[str, ...]

    @cached_property
    def _points(self) -> Array:
        """NaN for a region without a shape."""
        from regionpop.inputs.boundaries import centres, read_boundaries

        shapes = read_boundaries(self.path, self.code_column, self.codes).shapes
        return pd.DataFrame(centres(shapes), shapes.index).reindex(self.codes).to_numpy()

    def __call__(self) -> Array:
        return self._points
