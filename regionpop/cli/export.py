"""`regionpop export`."""

from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Boundaries, BoundaryCode, Lang
from regionpop.language import Language
from regionpop.messages import translatable

Result = Annotated[Path, typer.Argument(help=translatable("A folder of results."))]
File = Annotated[
    Path, typer.Option("--out", metavar="FILE", help=translatable("A .xlsx, .csv, .gpkg or .geojson file."))
]

HELP = translatable("Write saved results for Excel or QGIS.")


def command(
    result: Result, out: File, boundaries: Boundaries = None, boundary_code: BoundaryCode = None, lang: Lang = "en"
) -> None:
    from regionpop.cli.console import print_written, printing_warnings

    saved, say = regionpop.open_result(result), Language(lang)
    with printing_warnings(say):
        written = regionpop.export(saved, out, boundaries=boundaries, boundary_code=boundary_code, lang=lang)
    print_written(written, say)
