"""`regionpop life-table`."""

from typing import Annotated, Literal

import typer

import regionpop
from regionpop import at
from regionpop.cli.options import DeathFiles, Lang, Out
from regionpop.language import Language
from regionpop.messages import translatable

A0 = Annotated[
    Literal["andreev_kingkade", "coale_demeny", "keyfitz"],
    typer.Option("--a0", help=translatable("How to estimate the time lived by infants who die in their first year.")),
]
Closing = Annotated[
    Literal["constant_hazard", "kannisto"],
    typer.Option(help=translatable("How to extend the death rates to the oldest ages.")),
]
Abridged = Annotated[
    bool, typer.Option("--abridged", help=translatable("Give the age groups 0, 1-4, 5-9, ... in place of single ages."))
]

HELP = translatable("Build life tables from death rates.")


def command(
    files: DeathFiles,
    out: Out,
    a0: A0 = "andreev_kingkade",
    closing: Closing = "constant_hazard",
    abridged: Abridged = False,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.printing import print_ending, print_frame

    tables, say = regionpop.life_table(files, a0=a0, closing=closing, abridged=abridged), Language(lang)
    written, summary = regionpop.save(tables, out, lang=lang), tables["life_table_summary"]
    latest = summary[summary.year == summary.year.max()]
    sexes = latest.sex.map(lambda sex: say.text(at.SEX_NAMES[sex]))
    latest.index = latest.region + ", " + sexes if "region" in latest else sexes
    headings = {
        "e0": say("Life expectancy"),
        "iqr": say("Interquartile range of age at death"),
        "decile_8": say("Age by which {share}% of years are lived", share=80),
        "decile_9": say("Age by which {share}% of years are lived", share=90),
    }
    print_frame(say("{year}", year=summary.year.max()), latest[list(headings)].rename(columns=headings))
    print_ending(tables, out, written, say)
