"""`regionpop merge`."""

from pathlib import Path
from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Out
from regionpop.errors import InputError
from regionpop.language import Language
from regionpop.messages import Message, translatable

Folder = Annotated[
    Path,
    typer.Argument(
        help=translatable(
            "A folder with population.csv, and any of regions.csv, moves.csv, transitions.csv and international.csv."
        )
    ),
]
Crosswalk = Annotated[
    Path,
    typer.Option(
        metavar="FILE",
        help=translatable(
            "Which regions merge: a table with the columns region and merged, or Kondo's converter of Japan's "
            "municipalities."
        ),
    ),
]
Commuting = Annotated[
    Path | None, typer.Option(metavar="FILE", help=translatable("Commuters between the regions before merging."))
]

HELP = translatable("Merge regions, summing their counts and flows.")


def command(folder: Folder, crosswalk: Crosswalk, out: Out, commuting: Commuting = None, lang: Lang = "en") -> None:
    from regionpop.cli.console import print_written
    from regionpop.cli.printing import print_frame
    from regionpop.outputs.input_tables import write_inputs

    if out.resolve() == folder.resolve():
        raise InputError(out, "", Message("the results would replace this input"), Message("Choose another folder"))
    optional = {name: folder / f"{name}.csv" for name in ("regions", "moves", "transitions", "international")}
    given = {name: path for name, path in optional.items() if path.is_file()}
    tables = regionpop.merge_regions(crosswalk, population=folder / "population.csv", commuting=commuting, **given)
    written, say = write_inputs(tables, out), Language(lang)
    if "ties" in tables:
        rates = tables["ties"][["gross_rate", "per_partner"]].describe().loc[["min", "50%", "max"]]
        rates = rates.set_axis([say("Gross rate"), say("Per partner")], axis=1)
        rates = rates.set_axis([say("Lowest"), say("Median"), say("Highest")])
        print_frame(say("Commuters to and from merger partners, per 100 residents"), rates)
    print_written(written, say)
