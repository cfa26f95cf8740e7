"""Everything that a scenario's files hold, checked and on one grid."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

from regionpop.assumptions.flows.pairs import Margins, Pairs
from regionpop.assumptions.series import Schedule, Series
from regionpop.errors import InputError, listed
from regionpop.grid import Array, Grid
from regionpop.inputs import files, flows, rates
from regionpop.inputs.cube import select_variant
from regionpop.inputs.groups import Group, parent_groups, read_groups
from regionpop.inputs.population import Censuses, ControlTable, read_censuses, read_control
from regionpop.inputs.regions import Regions, read_regions
from regionpop.inputs.table import Table, read_table
from regionpop.scenario import rules
from regionpop.scenario.schema import Scenario

T = TypeVar("T")


@dataclass(frozen=True)
class Data:
    """`names` and `hashes` are by scenario key, like `control.file`; `names[""]` is the scenario's own."""

    regions: Regions
    groups: list[Group]
    censuses: Censuses
    survival: Series | None
    death_rates: Schedule | None
    life_expectancy: Series | None
    life_expectancy_path: Series | None
    fertility_rates: Schedule | None
    tfr: Series | None
    tfr_path: Series | None
    transitions: dict[int, Pairs] | None
    moves: dict[int, Pairs] | None
    margins: dict[int, Margins] | None
    international: Series | None
    international_shares: Series | None
    control: ControlTable | None
    centres: Callable[[], Array] | None
    names: dict[str, str]
    hashes: dict[str, str]

    @property
    def grid(self) -> Grid:
        return self.censuses.grid

    @property
    def has_flows(self) -> bool:
        return self.transitions is not None or self.moves is not None


class _Reader:
    """Reads the table that a key names, unless the key is absent or has no effect."""

    def __init__(self, scenario: Scenario, source: str) -> None:
        self.scenario, self.idle = scenario, set(rules.idle_keys(scenario))
        self.names = {"": source}
        self.hashes: dict[str, str] = {}

    def table(self, name: str, columns: Sequence[str]) -> Table | None:
        section, key = name.split(".")
        source = getattr(getattr(self.scenario, section), key, None)
        if source is None or isinstance(source, str) or (section, key) in self.idle:
            return None
        table = read_table(source, columns, name)
        self.names[name], self.hashes[name] = table.name, table.sha256
        return table


def read_data(scenario: Scenario, source: str, past: float | None = None) -> Data:
    """`past` is how many censuses before the base year will be used; without it, every census is."""
    reader = _Reader(scenario, source)
    population = reader.table("population.file", ("year", "region", "sex", "age", "population"))
    assert population is not None
    named = reader.table("population.regions", ("region", "name"))
    regions = read_regions(population, named)
    groups = parent_groups(regions, named)
    if (table := reader.table("population.groups", ("group", "region"))) is not None:
        groups = (
            read_groups(table, regions.codes, [] if named is None else [c.strip() for c in named.columns["region"]])
            + groups
        )
    censuses = read_censuses(population, regions.codes, None if past is None else scenario.base_year, past or 0)

    def read(name: str, columns: str, parse: Callable[[Table, Grid], T]) -> T | None:
        table = reader.table(name, columns.split())
        return None if table is None else parse(table, censuses.grid)

    def tfr_path(table: Table, grid: Grid) -> Series:
        return rates.read_tfr(select_variant(table, scenario.births.variant), grid)

    def e0_path(table: Table, grid: Grid) -> Series:
        return rates.read_life_expectancy(select_variant(table, None), grid)

    def control(table: Table, grid: Grid) -> ControlTable:
        return read_control(
            select_variant(table, scenario.control.variant if scenario.control else None), grid, regions
        )

    centres = None
    if (boundaries := scenario.population.boundaries) is not None:
        reader.names["population.boundaries"] = str(boundaries)
        reader.hashes["population.boundaries"] = hashlib.sha256(files.read_bytes(boundaries)).hexdigest()
        centres = cache(partial(_centres, boundaries, scenario.population.boundary_code, regions.codes))

    return Data(
        regions=regions,
        groups=groups,
        censuses=censuses,
        survival=read("survival.file", "age ratio", partial(rates.read_survival, newborn=scenario.births.by_rates)),
        death_rates=read("survival.death_rates", "age mx", rates.read_death_rates),
        life_expectancy=read("survival.life_expectancy", "e0", rates.read_life_expectancy),
        life_expectancy_path=read("survival.life_expectancy_path", "year e0", e0_path),
        fertility_rates=read("births.rates", "age rate", rates.read_fertility_rates),
        tfr=read("births.tfr", "tfr", rates.read_tfr),
        tfr_path=read("births.tfr_path", "year tfr", tfr_path),
        transitions=read("migration.transitions", "year origin destination sex age migrants", flows.read_transitions),
        moves=read("migration.moves", "year origin destination moves", flows.read_moves),
        margins=read("migration.moves_by_age", "year region age in_moves out_moves", flows.read_margins),
        international=read("migration.international", "sex age net_migrants", rates.read_international),
        international_shares=read(
            "migration.international_shares", "region immigrants", rates.read_international_shares
        ),
        control=read("control.file", "year sex age population", control),
        centres=centres,
        names=reader.names,
        hashes=reader.hashes,
    )


def _centres(path: Path, code_column: str | None, codes: tuple[str, ...]) -> Array:
    from regionpop.inputs.boundaries import centres, read_boundaries

    shapes = read_boundaries(path, code_column, codes).shapes
    if missing := [code for code in codes if code not in shapes.index]:
        cause = f"flows are estimated from distances, but there is no shape for {listed(missing)}"
        raise InputError(path, "", cause, "Add the shapes, or leave `boundaries` out")
    return centres(shapes[list(codes)])
