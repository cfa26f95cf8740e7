"""`regionpop compare`."""

from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Models, NoReport, Out, Scheduler, Workers
from regionpop.language import Language
from regionpop.messages import translatable

Scenarios = Annotated[
    list[str] | None,
    typer.Argument(
        help=translatable("One scenario, to compare the models on it; or several, to compare the scenarios."),
        show_default=False,
    ),
]
Region = Annotated[
    str | None,
    typer.Option(metavar="CODE", help=translatable("The region whose population is charted, by code or name.")),
]

HELP = translatable("Project the same assumptions under the five models, or several scenarios side by side.")


def command(
    out: Out,
    scenarios: Scenarios = None,
    models: Models = None,
    region: Region = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.printing import print_comparison, print_ending

    result = regionpop.compare(*scenarios or (), models=models, workers=workers, scheduler=scheduler)
    say = Language(lang)
    written = regionpop.save(result, out, report=not no_report, region=region, lang=lang)
    if result.sizes["model"] > 1:
        print_comparison(result, say)
    print_ending(result, out, written, say)
