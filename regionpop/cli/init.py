"""`regionpop init`."""

from pathlib import Path
from typing import Annotated

import typer

from regionpop.cli.options import Expect, Lang, Level, Municipality, Out, Pick, Prefecture, Within, Years
from regionpop.language import Language
from regionpop.messages import translatable
from regionpop.notices import Notices

Downloads = Annotated[
    list[Path] | None,
    typer.Argument(
        help=translatable("Tables of population for two years or more, or files that describe their layout."),
        show_default=False,
    ),
]

HELP = translatable("Write a scenario that is ready to run, with its tables: from your downloads, or else an example.")


def command(
    out: Out,
    downloads: Downloads = None,
    prefecture: Prefecture = None,
    municipality: Municipality = None,
    within: Within = None,
    level: Level = None,
    pick: Pick = None,
    year: Years = None,
    expect: Expect = None,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.console import console, print_notices, print_written
    from regionpop.inputs.importing import choice_of
    from regionpop.outputs.input_tables import write_inputs
    from regionpop.outputs.starter import starting_files

    say, notices = Language(lang), Notices()
    choice = choice_of(level, prefecture, pick or (), within, municipality)
    files = starting_files(out, downloads or (), choice, say, notices, year, expect)
    written = write_inputs(files, out)
    print_notices(notices, say)
    print_written(written, say)
    console().print(
        say("Next: regionpop run {scenario} --out {out}", scenario=out / "scenario.toml", out=out / "out"),
        soft_wrap=True,
    )
