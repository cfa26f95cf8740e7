"""`regionpop fertility`."""

import math
from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Fit, Lang, NoReport, Out, To, years_of
from regionpop.errors import InputError, will_not_do
from regionpop.language import Language
from regionpop.messages import Message, translatable

File = Annotated[Path, typer.Argument(help=translatable("Fertility rates by year and single age, such as the HFD's."))]
Cohort = Annotated[
    int | None, typer.Option(metavar="YEAR", help=translatable("Default: those aged 15 in the last year."))
]
Level = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[VARIANT=]TFR",
        help=translatable(
            "The reference cohort's TFR, or its parts NEVER_MARRIED,MARITAL_FERTILITY,DIVORCE; may be repeated."
        ),
    ),
]

HELP = translatable("Complete cohorts' fertility, and project it by period.")


def command(
    file: File,
    to: To,
    out: Out,
    fit: Fit = None,
    reference_cohort: Cohort = None,
    reference_tfr: Level = None,
    no_report: NoReport = False,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.printing import print_ending, print_frame

    levels = dict(map(_level, reference_tfr)) if reference_tfr else None
    if reference_tfr and len(levels or {}) < len(reference_tfr):
        raise InputError(
            "--reference-tfr", "", Message("a variant is given twice"), Message("Name each, like high=1.5")
        )
    tables = regionpop.fertility(
        file, to=to, fit=years_of(fit), reference_cohort=reference_cohort, reference_tfr=levels
    )
    written, say = regionpop.save(tables, out, report=not no_report, lang=lang), Language(lang)
    tfr = tables["tfr"].pivot(index="year", columns="variant", values="tfr")
    print_frame(say("Total fertility rate"), tfr[(tfr.index % 10 == 0) | tfr.index.isin(tfr.index[[0, -1]])])
    print_ending(tables, out, written, say)


def _level(option: str) -> tuple[str, float]:
    variant, _, text = option.rpartition("=")
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) == 3 and 0 <= numbers[0] < 1:
        numbers = [regionpop.cohort_tfr(never_married=numbers[0], marital_fertility=numbers[1], divorce=numbers[2])]
    if len(numbers) != 1 or not math.isfinite(numbers[0]):
        raise InputError(
            "--reference-tfr", "", will_not_do(option), Message("Write it like 1.2, or low=0.27,1.52,0.918")
        )
    return variant or "medium", numbers[0]
