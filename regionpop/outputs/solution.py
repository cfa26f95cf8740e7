"""Saving a solved target: a scenario that reaches it, and the trade-off between two levers."""

from pathlib import Path

import tomli_w

from regionpop.builtin import DEFAULT_SCENARIO
from regionpop.errors import InputError
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.outputs.files import relative_path
from regionpop.outputs.input_tables import write_inputs
from regionpop.studies.solve import LEVERS, Solution


def write_solution(solution: Solution, scenario: str | None, target: str, folder: Path, say: Language) -> list[Path]:
    """Write a scenario titled `target` that extends the solved `scenario`, and any trade-off as a table and a chart."""
    extends = scenario or DEFAULT_SCENARIO
    if Path(extends).is_file():
        if Path(extends).resolve() == (folder / "scenario.toml").resolve():
            raise InputError(
                folder, "", Message("the results would replace this input"), Message("Choose another folder")
            )
        extends = relative_path(Path(extends), folder)
    text = tomli_w.dumps({"extends": extends, "title": target, "what_if": solution.what_if})
    if solution.trade_off is None:
        return write_inputs({"scenario.toml": text}, folder)

    from regionpop.outputs.charts import chart, label_axes
    from regionpop.outputs.style import LINES

    written = write_inputs({"scenario.toml": text, "trade_off": solution.trade_off}, folder)
    against, lever = solution.trade_off.columns
    with chart(folder, "trade_off", say("Ways to reach: {target}", target=target)) as axes:
        axes.plot(solution.trade_off[against], solution.trade_off[lever], "o-", color=LINES[1])
        label_axes(axes, say.text(LEVERS[against]), say.text(LEVERS[lever]))
        axes.locator_params(axis="x", integer=False)
    return [*written, folder / "charts" / "trade_off.png"]
