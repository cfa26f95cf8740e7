"""`regionpop solve`."""

from typing import Annotated, Literal

import typer

import regionpop
from regionpop.cli.options import Lang, Out, Region, Scenario
from regionpop.language import Language
from regionpop.messages import translatable

Lever = Literal["tfr", "migrants", "flows"]

HELP = translatable("Find the fertility rate, net migration or cut in moves out that would reach a target.")


def command(
    out: Out,
    year: Annotated[int, typer.Option("--year", metavar="YEAR", help=translatable("The year of the target."))],
    value: Annotated[float, typer.Option(metavar="X", help=translatable("The value that the indicator is to reach."))],
    lever: Annotated[
        Lever,
        typer.Option(
            help=translatable(
                "What to change: the total fertility rate, the net migrants a year, or the moves out of the region."
            )
        ),
    ],
    scenario: Scenario = None,
    region: Region = "total",
    indicator: Annotated[
        str, typer.Option(metavar="NAME", help=translatable("The indicator of the target."))
    ] = "population",
    against: Annotated[
        Lever | None,
        typer.Option(
            help=translatable(
                "A second thing to change, as for --lever. The combinations that reach the target are charted."
            )
        ),
    ] = None,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.console import console, print_warning, print_written
    from regionpop.outputs import wording
    from regionpop.outputs.solution import write_solution
    from regionpop.results.record import Record

    say = Language(lang)
    solution = regionpop.solve(
        scenario, region=region, indicator=indicator, year=year, value=value, lever=lever, against=against
    )
    target, answer = wording.of_solution(solution, region, indicator, year, value, say)
    written = write_solution(solution, scenario, target, out, say)
    console().print(f"{target}\n{answer}", soft_wrap=True)
    for notice in Record.of(solution.result).warnings:
        print_warning(say.notice(notice), say)
    print_written(written, say)
