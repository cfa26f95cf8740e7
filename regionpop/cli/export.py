"""`regionpop export`."""

from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Boundaries, BoundaryCode, Lang
from regionpop.language import Language

Result = Annotated[Path, typer.Argument(help="A folder of results.")]
File = Annotated[Path, typer.Option("--out", metavar="FILE", help="A .xlsx, .csv, .gpkg or .geojson file.")]


def command(
    result: Result, out: File, boundaries: Boundaries = None, boundary_code: BoundaryCode = None, lang: Lang = "en"
) -> None:
    """Write saved results for Excel or QGIS."""
    from regionpop.cli.printing import print_written, printing_warnings

    saved, say = regionpop.open_result(result), Language(lang)
    with printing_warnings(say):
        written = regionpop.export(saved, out, boundaries=boundaries, boundary_code=boundary_code, lang=lang)
    print_written(written, say)
