"""`regionpop life-table`."""

from typing import Annotated, Literal

import typer

import regionpop
from regionpop.cli.options import DeathFiles, Lang, Out
from regionpop.language import Language

A0 = Annotated[
    Literal["andreev_kingkade", "coale_demeny", "keyfitz"], typer.Option("--a0", help="The rule for infants.")
]
Closing = Annotated[Literal["constant_hazard", "kannisto"], typer.Option(help="The rule for the oldest ages.")]
Abridged = Annotated[bool, typer.Option("--abridged", help="Sum to the groups 0, 1-4, 5-9, ...")]


def command(
    files: DeathFiles,
    out: Out,
    a0: A0 = "andreev_kingkade",
    closing: Closing = "constant_hazard",
    abridged: Abridged = False,
    lang: Lang = "en",
) -> None:
    """Build life tables from death rates."""
    from regionpop.cli.printing import print_ending, print_frame

    tables, say = regionpop.life_table(files, a0=a0, closing=closing, abridged=abridged), Language(lang)
    written, summary = regionpop.save(tables, out, lang=lang), tables["life_table_summary"]
    latest = summary[summary.year == summary.year.max()]
    latest.index = (
        latest.sex.map(say.text) if "region" not in latest else latest.region + ", " + latest.sex.map(say.text)
    )
    print_frame(say("{year}", year=summary.year.max()), latest[["e0", "iqr", "decile_8", "decile_9"]])
    print_ending(tables, out, written, say)
