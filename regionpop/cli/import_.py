"""`regionpop import`."""

from pathlib import Path
from typing import Annotated

import typer

from regionpop.cli.options import Expect, Lang, Level, Municipality, Out, Pick, Prefecture, Within, Years
from regionpop.language import Language
from regionpop.messages import translatable
from regionpop.notices import Notices

Files = Annotated[
    list[Path],
    typer.Argument(help=translatable("Tables as they were downloaded, or files that describe their layout.")),
]

HELP = translatable("Convert downloaded tables, in any layout, into regionpop's standard ones.")


def command(
    files: Files,
    out: Out,
    level: Level = None,
    prefecture: Prefecture = None,
    pick: Pick = None,
    within: Within = None,
    municipality: Municipality = None,
    year: Years = None,
    expect: Expect = None,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.console import print_notices, print_written
    from regionpop.inputs.importing import choice_of, combined, read_files
    from regionpop.outputs.drafts import drafting, write_descriptions
    from regionpop.outputs.input_tables import write_inputs

    say, choice = Language(lang), choice_of(level, prefecture, pick or (), within, municipality)
    with drafting(out, say):
        imported = read_files(files, choice, year, expect)
    tables = combined(imported)
    written = [*write_inputs(tables, out), *write_descriptions(imported, out, say)]
    print_notices(Notices.from_json(next(iter(tables.values())).attrs["notices"]), say)
    print_written(written, say)
