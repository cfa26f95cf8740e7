"""`regionpop run`."""

from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import NoReport, Out, Scenario

Model = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="rogers, pool, biregional, net_rate, split_net_rate, none or auto."),
]


def command(out: Out, scenario: Scenario = None, model: Model = None, no_report: NoReport = False) -> None:
    """Project a scenario, and write its tables, maps and report."""
    from regionpop.cli.printing import print_auto, print_files, print_summary, print_warnings

    result = regionpop.run(scenario, model=model)
    written = regionpop.save(result, out, report=not no_report)
    print_summary(result)
    print_auto(result)
    print_warnings(result.attrs["warnings"])
    print_files(out, written)
