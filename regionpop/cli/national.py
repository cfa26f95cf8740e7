"""`regionpop national`."""

from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, NoReport, Out
from regionpop.language import Language
from regionpop.messages import translatable

Scenario = Annotated[
    str | None,
    typer.Argument(
        help=translatable(
            "A TOML file of a national scenario, or japan-national or japan-nationality. Default: japan-national."
        ),
        show_default=False,
    ),
]

HELP = translatable("Project the nation by single ages, to give totals that the regions can be scaled to.")


def command(out: Out, scenario: Scenario = None, no_report: NoReport = False, lang: Lang = "en") -> None:
    from regionpop.cli.printing import print_ending, print_frame
    from regionpop.outputs.wording import variant_title

    tables, say = regionpop.national(scenario), Language(lang)
    written = regionpop.save(tables, out, report=not no_report, lang=lang)
    totals = tables["control"].pivot_table("population", "variant", "year", "sum", sort=False)
    first_middle_and_last = sorted({0, totals.shape[1] // 2, totals.shape[1] - 1})
    shown = totals.iloc[:, first_middle_and_last].rename(lambda variant: variant_title(variant, say))
    print_frame(say("Population"), shown, decimals=0)
    print_ending(tables, out, written, say)
