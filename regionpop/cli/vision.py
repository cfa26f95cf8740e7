"""`regionpop vision`."""

import re
from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Model, NoReport, Out, Region, Scenario
from regionpop.errors import InputError, invalid_value
from regionpop.language import Language
from regionpop.messages import Message, translatable
from regionpop.text import compact

Year = Annotated[
    int | None,
    typer.Option(
        "--year",
        metavar="YEAR",
        help=translatable(
            "The year in which the influence of natural and social change is measured. Default: 30 years after the "
            "base year."
        ),
    ),
]
Tfr = Annotated[
    float, typer.Option(metavar="RATE", help=translatable("The total fertility rate that the two simulations rise to."))
]
By = Annotated[
    int | None,
    typer.Option(
        metavar="YEAR",
        help=translatable("The year in which that fertility rate is reached. Default: 15 years after the base year."),
    ),
]
Own = Annotated[
    str | None,
    typer.Option(
        metavar="SCENARIO",
        help=translatable("A scenario of your own, to show beside the baseline and the two simulations."),
    ),
]
Targets = Annotated[
    list[str] | None,
    typer.Option(
        "--target",
        metavar="YEAR=N",
        help=translatable("A target population and its year, like 2060=30000; may be repeated."),
    ),
]
Outside = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help=translatable("Someone else's projection to show too, such as the official one.")),
]
OutsideName = Annotated[
    str | None,
    typer.Option(metavar="TEXT", help=translatable("The name to show for the projection given with --outside.")),
]

HELP = translatable("Make a population vision: the baseline, two standard simulations, and a briefing.")


def command(
    out: Out,
    scenario: Scenario = None,
    region: Region = "total",
    year: Year = None,
    tfr: Tfr = 2.07,
    by: By = None,
    own: Own = None,
    targets: Targets = None,
    outside: Outside = None,
    outside_name: OutsideName = None,
    model: Model = None,
    no_report: NoReport = False,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.console import console, printing_warnings
    from regionpop.cli.printing import print_ending
    from regionpop.outputs.briefing.subject import Subject
    from regionpop.outputs.briefing.vision import main_findings

    say = Language(lang)
    vision = regionpop.vision(
        scenario,
        region=region,
        year=year,
        tfr=tfr,
        by=by,
        own=own,
        target=_by_year(targets or []),
        outside=outside,
        outside_name=outside_name,
        model=model,
    )
    with printing_warnings(say):
        written = regionpop.save(vision, out, report=not no_report, lang=lang)
    for finding in main_findings(vision, Subject.of(vision.projection, vision.region, say, vision.year)):
        console().print(finding, soft_wrap=True)
    print_ending(vision, out, written, say)


def _by_year(options: list[str]) -> dict[int, float]:
    """The target population by year, from options like 2060=30,000."""
    targets = {}
    for option in options:
        match = re.fullmatch(r"([0-9]{1,4})=([0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)", compact(option))
        if not match or int(match[1]) in targets:
            raise InputError("--target", "", invalid_value(option), Message("Give each year once, like 2060=30000"))
        targets[int(match[1])] = float(match[2].replace(",", ""))
    return targets
