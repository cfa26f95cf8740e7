"""`regionpop long-run`."""

from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Out, Scenario
from regionpop.language import Language
from regionpop.messages import translatable

Year = Annotated[
    int | None,
    typer.Option(
        help=translatable("The last year of the period whose rates are kept for ever. Default: the first period.")
    ),
]
Age = Annotated[int, typer.Option(help=translatable("The age group whose moves between regions are followed."))]
Years = Annotated[int, typer.Option(help=translatable("For how many years that age group is followed."))]

HELP = translatable("Work out where constant rates would lead: the multiregional life table and the stable population.")


def command(
    out: Out, scenario: Scenario = None, year: Year = None, age: Age = 20, years: Years = 20, lang: Lang = "en"
) -> None:
    from regionpop.cli.printing import print_ending, print_frame

    tables, say = regionpop.long_run(scenario, year=year, age=age, years=years), Language(lang)
    written = regionpop.save(tables, out, lang=lang)
    growth = tables["growth"].query("region == 'total'").set_index("model").rename(say.model)
    print_frame(say("The stable population"), (100 * growth.rate).to_frame(say("Growth, % a year")))
    print_ending(tables, out, written, say)
