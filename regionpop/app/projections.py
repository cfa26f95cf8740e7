"""The projections of one tab's choices. Those that are costly are remembered until its files change."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import xarray as xr

from regionpop.app.choices import Choices, Sliders
from regionpop.assembly.assumptions import Assumptions, assemble
from regionpop.assembly.reading import models_for, read_data
from regionpop.inputs.arrays.groups import TOTAL
from regionpop.language import Language
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.report.page import drawings_of
from regionpop.results.simulation import Simulation
from regionpop.scenario.load import load_scenario
from regionpop.studies.run import project_assumptions
from regionpop.studies.simulate import simulate_assumptions

MOST_SCENARIOS = 8
"""As many as the charts have colours that can be told apart."""
_DRAWS, _DRAWS_AT_A_TIME = 500, 10


@dataclass(frozen=True)
class Baseline:
    """A scenario's projection without the user's changes, and all that the answer to a slider can reuse."""

    assumptions: Assumptions
    result: xr.Dataset
    atlas: Atlas
    _drawings: dict[str, dict[str, Any]] = field(default_factory=dict)

    def drawings(self, say: Language) -> dict[str, Any]:
        if say.code not in self._drawings:
            self._drawings[say.code] = drawings_of(self.atlas, say)
        return self._drawings[say.code]


class Projections:
    """`folder` has the added files. Make a new instance whenever one of them changes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._baselines = lru_cache(maxsize=3)(self._baseline)
        self.result = lru_cache(maxsize=MOST_SCENARIOS)(self._result)
        self._simulated: dict[Choices, Simulation] = {}

    def baseline(self, choices: Choices) -> Baseline:
        return self._baselines(choices.unchanged)

    def keys(self, choices: Choices) -> dict[str, Any]:
        """The scenario, as any public function takes it."""
        return self.as_meant(choices).as_keys(self.folder)

    def as_meant(self, choices: Choices) -> Choices:
        """A lone region's moves out are those to the outside, which a lever scales only if it names the region."""
        every: tuple[Sliders, ...] = (choices, *choices.elsewhere)
        if not any(sliders.flows is not None and sliders.region == TOTAL for sliders in every):
            return choices
        regions = self.baseline(choices).assumptions.data.grid.regions
        return choices.model_copy(update={"region": regions[0]}) if len(regions) == 1 else choices

    def simulation(self, choices: Choices) -> Simulation:
        if (simulation := self.simulation_at_hand(choices)) is None:
            assumptions = self._assumptions(choices)
            (model,) = models_for(assumptions.scenario)
            simulation = simulate_assumptions(assumptions, model, draws=_DRAWS, batch=_DRAWS_AT_A_TIME)
            self._simulated = {choices: simulation}
        return simulation

    def simulation_at_hand(self, choices: Choices) -> Simulation | None:
        """The latest simulation, if it was of these very choices."""
        return self._simulated.get(choices)

    def _baseline(self, unchanged: Choices) -> Baseline:
        scenario = load_scenario(self.keys(unchanged))
        models = models_for(scenario)
        assumptions = assemble(scenario, read_data(scenario, models), models)
        result = project_assumptions(assumptions, models)
        return Baseline(assumptions, result, Atlas(result))

    def _assumptions(self, choices: Choices) -> Assumptions:
        """Levers and a title change nothing that was read or assembled."""
        return replace(self.baseline(choices).assumptions, scenario=load_scenario(self.keys(choices)))

    def _result(self, choices: Choices) -> xr.Dataset:
        if not (choices.what_if() or choices.title):
            return self.baseline(choices).result
        assumptions = self._assumptions(choices)
        return project_assumptions(assumptions, models_for(assumptions.scenario))
