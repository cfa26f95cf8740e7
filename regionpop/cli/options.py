"""Arguments that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from regionpop.errors import InputError, will_not_do
from regionpop.messages import Message, translatable

Scenario = Annotated[
    str | None,
    typer.Argument(
        help=translatable("A TOML file, or one of {scenarios}. Default: {default}."),
        show_default=False,
    ),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help=translatable("The folder for the results."))]
NoReport = Annotated[bool, typer.Option("--no-report", help=translatable("Write the CSV tables only."))]
Model = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help=translatable("rogers, pool, biregional, net_rate, split_net_rate, none or auto.")
    ),
]
Models = Annotated[
    list[str] | None, typer.Option("--model", metavar="NAME", help=translatable("A model to include; may be repeated."))
]
Lang = Annotated[
    Literal["en", "ja"], typer.Option(envvar="REGIONPOP_LANG", help=translatable("The language of the output."))
]
Seed = Annotated[int, typer.Option(metavar="K", help=translatable("The same seed gives the same numbers."))]
Workers = Annotated[int | None, typer.Option(metavar="N", help=translatable("Use so many processes, through Dask."))]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help=translatable("Use the Dask cluster at this address."))
]
Boundaries = Annotated[
    str | None,
    typer.Option(
        metavar="FILE", help=translatable("Shapes in place of the scenario's; {prefectures} for the prefectures.")
    ),
]
BoundaryCode = Annotated[
    str | None, typer.Option(metavar="FIELD", help=translatable("The shapes' field of codes. Default: the best match."))
]
Prefecture = Annotated[
    str | None, typer.Option(metavar="NAME", help=translatable("One prefecture, like 05, Akita or 秋田県."))
]
Level = Annotated[
    Literal["nation", "prefecture", "municipality", "ward", "nuts1", "nuts2", "nuts3"] | None,
    typer.Option(help=translatable("The areas to keep. Default: Japan's prefectures, or else the finest.")),
]
Pick = Annotated[
    list[str] | None, typer.Option(metavar="LABEL", help=translatable("A category to keep in place of its total."))
]
Within = Annotated[
    str | None,
    typer.Option(
        metavar="AREA", help=translatable("Keep the areas in this one: its name, or the start of their codes.")
    ),
]
Municipality = Annotated[
    str | None,
    typer.Option(metavar="NAME", help=translatable("One town: alone, or by its districts if the tables have them.")),
]
Years = Annotated[
    list[int] | None,
    typer.Option(
        "--year", metavar="YEAR", help=translatable("The year of a table that states none; one for each file.")
    ),
]
Expect = Annotated[
    float | None,
    typer.Option(metavar="N", help=translatable("The latest year's total. A table that misses it by 0.1% is refused.")),
]
DeathFiles = Annotated[
    list[Path], typer.Argument(help=translatable("Death rates, or deaths and exposures, by year, sex and age."))
]
Fit = Annotated[str | None, typer.Option(metavar="FIRST:LAST", help=translatable("The years to fit. Default: all."))]
To = Annotated[int, typer.Option(metavar="YEAR", help=translatable("The last year to project."))]


def years_of(fit: str | None) -> tuple[int, int] | None:
    if fit is None:
        return None
    if not (match := re.fullmatch(r"([0-9]{1,4})[:-]([0-9]{1,4})", fit)):
        raise InputError("--fit", "", will_not_do(fit), Message("Write it like 1970:2005"))
    return int(match[1]), int(match[2])
