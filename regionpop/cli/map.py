"""`regionpop map`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import regionpop
from regionpop.cli.options import Boundaries, BoundaryCode, Lang, Models
from regionpop.errors import InputError, invalid_value
from regionpop.language import Language
from regionpop.messages import Message, translatable

Results = Annotated[
    list[Path], typer.Argument(help=translatable("A folder of results; or several, to set them side by side."))
]
File = Annotated[
    Path, typer.Option("--out", metavar="FILE", help=translatable("A .png, .svg or .pdf file, or a folder."))
]
Indicator = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help=translatable("The indicator to map, such as share_65_plus. Default: change, that of the population."),
    ),
]
Years = Annotated[
    list[int] | None,
    typer.Option("--year", metavar="YEAR", help=translatable("A year to map; may be repeated. Default: the end year.")),
]
Minus = Annotated[
    str | None, typer.Option(metavar="NAME", help=translatable("Map the difference from this model or result."))
]
Kind = Annotated[
    Literal["regions", "tiles", "flows"] | None,
    typer.Option(
        help=translatable(
            "Draw the regions' shapes, a square tile for each, or arrows of net flows. Default: regions, or tiles "
            "without boundaries."
        )
    ),
]
Breaks = Annotated[
    str | None, typer.Option(metavar="A,B,...", help=translatable("The bounds between the classes of colour."))
]
Within = Annotated[
    str | None, typer.Option(metavar="NAME", help=translatable("Draw only the regions of this parent area or group."))
]
Title = Annotated[str | None, typer.Option(metavar="TEXT", help=translatable("A title of your own."))]

HELP = translatable("Draw a map from saved results.")


def command(
    results: Results,
    out: File,
    indicator: Indicator = None,
    years: Years = None,
    models: Models = None,
    minus: Minus = None,
    kind: Kind = None,
    boundaries: Boundaries = None,
    boundary_code: BoundaryCode = None,
    title: Title = None,
    breaks: Breaks = None,
    within: Within = None,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.console import print_written, printing_warnings
    from regionpop.results.comparison import side_by_side
    from regionpop.results.selections import whole_result

    say = Language(lang)
    opened = [whole_result(regionpop.open_result(folder)) for folder in results]
    result, regions = opened[0], opened[0].region.values.tolist()
    if len(opened) > 1:
        # A folder from an earlier release may have the same regions in another order.
        opened = [one.sel(region=regions) if set(one.region.values) == set(regions) else one for one in opened]
        result = side_by_side([folder.resolve().name for folder in results], opened)
    if out.is_dir() or not out.suffix:
        out /= "flows.png" if kind == "flows" else f"{indicator or 'change'}.png"
    with printing_warnings(say):
        regionpop.draw_map(
            result,
            out,
            indicator=indicator,
            years=years,
            models=models,
            minus=minus,
            kind=kind,
            boundaries=boundaries,
            boundary_code=boundary_code,
            title=title,
            lang=lang,
            breaks=_numbers(breaks),
            within=within,
        )
    print_written([out], say)


def _numbers(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError("--breaks", "", invalid_value(text), Message("Write them like -50,-25,0")) from None
