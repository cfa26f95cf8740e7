"""`regionpop fertility`."""

import math
from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Fit, Lang, NoReport, Out, To, years_of
from regionpop.errors import InputError, invalid_value
from regionpop.language import Language
from regionpop.messages import Message, translatable

File = Annotated[
    Path,
    typer.Argument(
        help=translatable("Fertility rates by year and single age, such as those of the Human Fertility Database.")
    ),
]
Cohort = Annotated[
    int | None,
    typer.Option(
        metavar="YEAR",
        help=translatable(
            "The year of birth of the reference cohort, after which completed fertility stays the same. Default: "
            "those aged 15 in the last year."
        ),
    ),
]
ReferenceTfr = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[VARIANT=]TFR",
        help=translatable(
            "The reference cohort's total fertility rate, or its three parts as "
            "NEVER_MARRIED,MARITAL_FERTILITY,DIVORCE; may be repeated."
        ),
    ),
]

HELP = translatable("Project fertility rates, by completing the childbearing of each cohort.")


def command(
    file: File,
    to: To,
    out: Out,
    fit: Fit = None,
    reference_cohort: Cohort = None,
    reference_tfr: ReferenceTfr = None,
    no_report: NoReport = False,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.printing import print_ending, print_frame
    from regionpop.outputs.wording import variant_title

    options = reference_tfr or []
    tfr_by_variant = dict(map(_variant_and_tfr, options))
    if len(tfr_by_variant) < len(options):
        raise InputError(
            "--reference-tfr", "", Message("a variant is given twice"), Message("Name each, like high=1.5")
        )
    tables = regionpop.fertility(
        file, to=to, fit=years_of(fit), reference_cohort=reference_cohort, reference_tfr=tfr_by_variant or None
    )
    written, say = regionpop.save(tables, out, report=not no_report, lang=lang), Language(lang)
    tfr = tables["tfr"].pivot(index="year", columns="variant", values="tfr")
    is_shown = (tfr.index % 10 == 0) | tfr.index.isin(tfr.index[[0, -1]])
    print_frame(say("Total fertility rate"), tfr[is_shown].rename(columns=lambda name: variant_title(name, say)))
    print_ending(tables, out, written, say)


def _variant_and_tfr(option: str) -> tuple[str, float]:
    """The variant and the rate that one `--reference-tfr` gives."""
    variant, _, text = option.rpartition("=")
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) == 3 and 0 <= numbers[0] < 1:
        numbers = [regionpop.cohort_tfr(never_married=numbers[0], marital_fertility=numbers[1], divorce=numbers[2])]
    if len(numbers) != 1 or not math.isfinite(numbers[0]):
        raise InputError(
            "--reference-tfr", "", invalid_value(option), Message("Write it like 1.2, or low=0.27,1.52,0.918")
        )
    return variant or "medium", numbers[0]
