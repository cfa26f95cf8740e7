"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from regionpop.builtin import DEFAULT_SCENARIO, builtin_scenarios

Scenario = Annotated[
    str | None,
    typer.Argument(
        help=f"A TOML file, or one of {', '.join(builtin_scenarios())}. Default: {DEFAULT_SCENARIO}.",
        show_default=False,
    ),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write the tables only: no maps, no report.")]
Models = Annotated[
    list[str] | None, typer.Option("--model", metavar="NAME", help="A model to include; may be repeated.")
]
