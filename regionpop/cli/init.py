"""`regionpop init`."""

from pathlib import Path
from typing import Annotated

import typer

from regionpop.cli.options import Lang, Level, Out, Pick, Prefecture, Within
from regionpop.language import Language
from regionpop.messages import translatable
from regionpop.notices import Notices

Downloads = Annotated[
    list[Path] | None,
    typer.Argument(
        help=translatable("Tables of population for two years or more, or descriptions of them."), show_default=False
    ),
]
Municipality = Annotated[
    str | None,
    typer.Option(metavar="NAME", help=translatable("One town: alone, or by its districts if the tables have them.")),
]

HELP = translatable("Write a working scenario with its tables; with --prefecture, for its municipalities.")


def command(
    out: Out,
    downloads: Downloads = None,
    prefecture: Prefecture = None,
    municipality: Municipality = None,
    within: Within = None,
    level: Level = None,
    pick: Pick = None,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.console import console, print_notices, print_written
    from regionpop.outputs.input_tables import write_inputs
    from regionpop.outputs.starter import starting_files

    say, notices = Language(lang), Notices()
    files = starting_files(out, prefecture, downloads or (), say, municipality, within, level, pick or (), notices)
    written = write_inputs(files, out)
    print_notices(notices, say)
    print_written(written, say)
    console().print(
        say("Next: regionpop run {scenario} --out {out}", scenario=out / "scenario.toml", out=out / "out"),
        soft_wrap=True,
    )
