"""The app's ranges, which reuse the scenario that a tab has read."""

from contextvars import copy_context

from pandas.testing import assert_frame_equal

import regionpop
from regionpop.app.choices import Choices
from regionpop.app.workspace import Workspace
from regionpop.language import Language


def test_they_are_those_of_the_scenario_with_its_levers(tmp_path):
    tab, say = Workspace(tmp_path / "tab"), Language("en")
    choices = Choices(end_year=2035, model="pool", region="13", tfr=1.8, flows=0.5)
    tab.project(choices.unchanged, say)
    copy_context().run(tab.simulate, choices, say)  # as a request has its own watcher of progress
    simulation = tab.projections.simulation_at_hand(choices)
    for name, table in regionpop.simulate(choices.as_keys(), draws=500).items():
        assert_frame_equal(simulation[name], table, check_exact=True)
