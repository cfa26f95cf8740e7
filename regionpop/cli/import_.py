"""`regionpop import`."""

from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Level, Out, Pick, Prefecture, Within
from regionpop.language import Language
from regionpop.messages import translatable
from regionpop.notices import Notices

Files = Annotated[
    list[Path], typer.Argument(help=translatable("Tables as they were downloaded, or descriptions of them."))
]

HELP = translatable("Turn anyone's tables into the standard ones.")


def command(
    files: Files,
    out: Out,
    level: Level = None,
    prefecture: Prefecture = None,
    pick: Pick = None,
    within: Within = None,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.console import print_notices, print_written
    from regionpop.outputs.drafts import drafting
    from regionpop.outputs.input_tables import write_inputs

    say = Language(lang)
    with drafting(out, say):
        tables = regionpop.import_tables(*files, level=level, prefecture=prefecture, pick=pick or (), within=within)
    written = write_inputs(tables, out)
    said = next(iter(tables.values())).attrs["notices"]
    print_notices(Notices.from_json(said), say)
    print_written(written, say)
