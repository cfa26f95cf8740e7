"""The national projection, in three variants of fertility by three of mortality."""

import numpy as np

from regionpop.assembly.describe.nation import describe_nation
from regionpop.assembly.nation import Nation
from regionpop.engine.ledger import COMPONENTS
from regionpop.engine.step import project
from regionpop.grid import SEXES
from regionpop.results.tables import Tables, long_form, study
from regionpop.scenario.load import ScenarioLike, load_national


def national(scenario: ScenarioLike = None) -> Tables:
    """Project a nation by single ages and years.

    Args:
        scenario: a national scenario's file or dictionary; by default the built-in `japan-national`.

    Returns:
        Tables by name:

        - `control`: the `population` by `variant, year, sex, age`, which a regional scenario can take as its control.
        - `components`: each year's births, deaths and migration.
        - `nationalities`, if nationals and foreigners are projected apart: the population of each. In `components`,
          naturalisation then appears as their migration in and out.

    Examples:
        Japan's population in 2070, in millions, under three variants of fertility:

        >>> import regionpop
        >>> control = regionpop.national("japan-national")["control"]
        >>> totals = control.query("year == 2070").groupby("variant").population.sum()
        >>> (totals[["low", "medium", "high"]] / 1e6).round(1).to_dict()
        {'low': 84.7, 'medium': 90.3, 'high': 97.3}
    """
    nation = Nation(load_national(scenario))
    ledgers = {variant: project(nation.base, nation.periods(variant)) for variant in nation.variants}
    people = np.array([[nation.base, *ledger.end] for ledger in ledgers.values()])
    cells = {
        "variant": ledgers,
        "year": (nation.settings.base_year, *nation.years),
        "sex": SEXES,
        "age": nation.grid.ages,
    }
    nationalities = {"nationality": nation.grid.regions} if len(nation.grid.regions) > 1 else {}
    totals = {
        name: [getattr(ledger, name).sum(axis=(1, 2)) for ledger in ledgers.values()]
        for name in COMPONENTS
        if name != "adjustment"
    }
    frames = {
        "control": long_form(cells, population=people.sum(axis=-1)),
        "components": long_form({"variant": ledgers, "year": nation.years} | nationalities, **totals),
    }
    if nationalities:
        frames["nationalities"] = long_form(cells | nationalities, population=people)
    settings = nation.settings.model_dump(mode="json", exclude_none=True)
    return study("national", frames, settings, nation.tables, describe_nation(nation, ledgers))
