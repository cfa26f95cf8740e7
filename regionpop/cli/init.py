"""`regionpop init`."""

from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Out, Prefecture
from regionpop.language import Language

Downloads = Annotated[
    list[Path] | None, typer.Argument(help="Official downloads of two censuses or more.", show_default=False)
]


def command(out: Out, downloads: Downloads = None, prefecture: Prefecture = None, lang: Lang = "en") -> None:
    """Write a working scenario with its tables; with --prefecture, for its municipalities."""
    from regionpop.cli.printing import console, print_written

    say = Language(lang)
    print_written(regionpop.init(out, prefecture=prefecture, downloads=downloads or (), lang=lang), say)
    console().print(
        say("Next: regionpop run {scenario} --out {out}", scenario=out / "scenario.toml", out=out / "out"),
        soft_wrap=True,
    )
