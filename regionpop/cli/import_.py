"""`regionpop import`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import regionpop
from regionpop.cli.options import Lang, Out, Prefecture
from regionpop.language import Language
from regionpop.notices import Notice

Files = Annotated[list[Path], typer.Argument(help="Downloads from e-Stat, IPSS, JMD, HMD or HFD.")]
Level = Annotated[
    Literal["nation", "prefecture", "municipality", "ward"] | None,
    typer.Option(help="Default: prefectures, or the only level that a file has."),
]
Pick = Annotated[list[str] | None, typer.Option(metavar="LABEL", help="A category to keep in place of its total.")]


def command(
    files: Files, out: Out, level: Level = None, prefecture: Prefecture = None, pick: Pick = None, lang: Lang = "en"
) -> None:
    """Turn official downloads into the standard tables."""
    from regionpop.cli.printing import console, print_warning, print_written
    from regionpop.outputs.input_tables import write_inputs

    tables, say = regionpop.import_tables(*files, level=level, prefecture=prefecture, pick=pick or ()), Language(lang)
    written = write_inputs(tables, out)
    said = next(iter(tables.values())).attrs["notices"]
    for notice in said["assumptions"]:
        console().print(say.notice(Notice(**notice)), soft_wrap=True)
    for notice in said["warnings"]:
        print_warning(say.notice(Notice(**notice)), say)
    print_written(written, say)
