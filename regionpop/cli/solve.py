"""`regionpop solve`."""

from typing import Annotated, Literal

import typer

import regionpop
from regionpop.cli.options import Lang, Out, Scenario
from regionpop.language import Language
from regionpop.messages import translatable

Lever = Literal["tfr", "migrants", "flows"]

HELP = translatable("Find the fertility, migrants or cut in outflows that reaches a target.")


def command(
    out: Out,
    year: Annotated[int, typer.Option("--year", metavar="YEAR", help=translatable("The year of the target."))],
    value: Annotated[float, typer.Option(metavar="X", help=translatable("The value to reach."))],
    lever: Annotated[Lever, typer.Option(help=translatable("What to change."))],
    scenario: Scenario = None,
    region: Annotated[
        str, typer.Option(metavar="NAME", help=translatable("A region or group, by code or name."))
    ] = "total",
    indicator: Annotated[
        str, typer.Option(metavar="NAME", help=translatable("The indicator of the target."))
    ] = "population",
    against: Annotated[
        Lever | None, typer.Option(help=translatable("Chart the trade-off with this second lever."))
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
    target, answer = wording.of_solution(solution, region, indicator, year, say)
    written = write_solution(solution, scenario, target, out, say)
    console().print(f"{target}\n{answer}", soft_wrap=True)
    for notice in Record.of(solution.result).warnings:
        print_warning(say.notice(notice), say)
    print_written(written, say)
