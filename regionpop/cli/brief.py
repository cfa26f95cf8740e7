"""`regionpop brief`."""

from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Out, Region
from regionpop.language import Language
from regionpop.messages import translatable

HELP = translatable("Write a briefing on one region, as PDF and for Word, and its charts for slides.")


def command(
    result: Annotated[Path, typer.Argument(help=translatable("A folder of results."))],
    out: Out,
    region: Region = "total",
    lang: Lang = "en",
    year: Annotated[
        int | None,
        typer.Option("--year", metavar="YEAR", help=translatable("The last year to show. Default: the end year.")),
    ] = None,
) -> None:
    from regionpop.cli.console import print_written, printing_warnings

    say = Language(lang)
    with printing_warnings(say):
        written = regionpop.brief(regionpop.open_result(result), out, region=region, lang=lang, year=year)
    print_written(written, say)
