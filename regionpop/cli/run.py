"""`regionpop run`."""

from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Model, NoReport, Out, Scenario
from regionpop.language import Language
from regionpop.messages import translatable

Yearly = Annotated[
    bool, typer.Option("--yearly", help=translatable("Also give every year and single age, by interpolation."))
]

HELP = translatable("Project a scenario, and write its tables, maps and report.")


def command(
    out: Out,
    scenario: Scenario = None,
    model: Model = None,
    no_report: NoReport = False,
    lang: Lang = "en",
    yearly: Yearly = False,
) -> None:
    from regionpop.cli.printing import print_ending, print_summary

    result, say = regionpop.run(scenario, model=model, yearly=yearly), Language(lang)
    written = regionpop.save(result, out, report=not no_report, lang=lang)
    print_summary(result, say)
    print_ending(result, out, written, say)
