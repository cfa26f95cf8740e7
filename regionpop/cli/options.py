"""Arguments that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from regionpop.errors import InputError, invalid_value
from regionpop.messages import Message, translatable

Scenario = Annotated[
    str | None,
    typer.Argument(
        help=translatable("A scenario's TOML file, or one of the built-in {scenarios}. Default: {default}."),
        show_default=False,
    ),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help=translatable("The folder for the results."))]
NoReport = Annotated[
    bool,
    typer.Option(
        "--no-report", help=translatable("Write only the CSV tables, without the report, maps, charts or workbook.")
    ),
]
Model = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help=translatable("The migration model: rogers, pool, biregional, net_rate, split_net_rate, none or auto."),
    ),
]
Models = Annotated[
    list[str] | None, typer.Option("--model", metavar="NAME", help=translatable("A model to include; may be repeated."))
]
Region = Annotated[str, typer.Option(metavar="NAME", help=translatable("A region or group, by code or name."))]
Lang = Annotated[
    Literal["en", "ja"], typer.Option(envvar="REGIONPOP_LANG", help=translatable("The language of the output."))
]
Seed = Annotated[
    int,
    typer.Option(
        metavar="K", help=translatable("The seed of the random numbers. The same seed gives the same results.")
    ),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help=translatable("Share the work among this many processes, through Dask."))
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help=translatable("Use the Dask cluster at this address."))
]
Boundaries = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help=translatable(
            "A file of boundaries to use in place of the scenario's, or {prefectures} for Japan's prefectures."
        ),
    ),
]
BoundaryCode = Annotated[
    str | None,
    typer.Option(
        metavar="FIELD",
        help=translatable(
            "The field of the boundaries that holds the regions' codes. Default: the one that matches best."
        ),
    ),
]
Prefecture = Annotated[
    str | None, typer.Option(metavar="NAME", help=translatable("One prefecture, like 05, Akita or 秋田県."))
]
Level = Annotated[
    Literal["nation", "prefecture", "municipality", "ward", "nuts1", "nuts2", "nuts3"] | None,
    typer.Option(
        help=translatable(
            "The level of areas to keep. Default: prefectures in Japan's tables, and the smallest areas in others."
        )
    ),
]
Pick = Annotated[
    list[str] | None,
    typer.Option(
        metavar="LABEL",
        help=translatable("Keep only this category, such as a nationality, in place of the total; may be repeated."),
    ),
]
Within = Annotated[
    str | None,
    typer.Option(
        metavar="AREA",
        help=translatable("Keep only the areas within this one. Give its name, or the start of their codes."),
    ),
]
Municipality = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help=translatable("Keep only this municipality, by its districts if the tables have them.")
    ),
]
Years = Annotated[
    list[int] | None,
    typer.Option(
        "--year",
        metavar="YEAR",
        help=translatable("The year of a table that does not state one. With several files, give one for each."),
    ),
]
Expect = Annotated[
    float | None,
    typer.Option(
        metavar="N",
        help=translatable(
            "The total that you expect in the latest year. A table that differs from it by over 0.1% is refused."
        ),
    ),
]
DeathFiles = Annotated[
    list[Path], typer.Argument(help=translatable("Death rates, or deaths and exposures, by year, sex and age."))
]
Fit = Annotated[
    str | None,
    typer.Option(metavar="FIRST:LAST", help=translatable("The past years to fit the model to. Default: all.")),
]
To = Annotated[int, typer.Option(metavar="YEAR", help=translatable("The last year to project."))]


def years_of(fit: str | None) -> tuple[int, int] | None:
    """The first and the last year of a `--fit` like 1970:2005."""
    if fit is None:
        return None
    if not (match := re.fullmatch(r"([0-9]{1,4})[:-]([0-9]{1,4})", fit)):
        raise InputError("--fit", "", invalid_value(fit), Message("Write it like 1970:2005"))
    return int(match[1]), int(match[2])
