"""`regionpop compare`."""

from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Models, NoReport, Out

Scenarios = Annotated[
    list[str] | None,
    typer.Argument(help="One scenario, to compare models; or several, to compare them.", show_default=False),
]
Region = Annotated[str | None, typer.Option(metavar="CODE", help="The region whose paths are charted: code or name.")]


def command(
    out: Out, scenarios: Scenarios = None, models: Models = None, region: Region = None, no_report: NoReport = False
) -> None:
    """Project the same assumptions under the five models, or several scenarios side by side."""
    from regionpop.cli.printing import print_auto, print_files, print_frame, print_warnings

    result = regionpop.compare(*scenarios or (), models=models)
    written = regionpop.save(result, out, report=not no_report, region=region)
    if result.sizes["model"] > 1:
        scores = regionpop.comparison_tables(result)["scores"].query("age.isna()")
        by_year = scores.pivot(index="year", columns="model", values="mape")[scores.model.unique()]
        print_frame(f"Mean absolute gap of regions' totals to {scores.reference.iloc[0]}, %", by_year)
    print_auto(result)
    print_warnings(result.attrs["warnings"])
    print_files(out, written)
