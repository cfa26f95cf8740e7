"""Saving a result as a folder, and opening it again."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from regionpop.errors import InputError
from regionpop.grid import SEXES
from regionpop.inputs import files
from regionpop.inputs.regions import Regions
from regionpop.outputs.staging import MANIFEST, files_in, recover, staged
from regionpop.outputs.tables import read_scores, read_tables, write_csv, write_tables
from regionpop.studies.compare import comparison_tables
from regionpop.studies.record import Record
from regionpop.studies.result import DIMS, LEDGER_VARIABLES, find_region, labelled

FORMAT_VERSION = 1


def save(
    result: xr.Dataset | pd.DataFrame, folder: str | os.PathLike[str], *, report: bool = True, region: str | None = None
) -> list[Path]:
    """Write a projection, a comparison or a backtest's scores. Returns the files written.

    Earlier results in `folder` are replaced as a whole, or not at all. Other files there are left alone.

    Args:
        report: also draw the maps and charts, and write `report.html`.
        region: in a comparison, whose paths to chart; by default the region on which the models differ most.
    """
    if isinstance(result, pd.DataFrame) and "run" in result.attrs:
        if region is not None:
            raise InputError("the region option", "", "a backtest has no chart of one region", "Leave it out")
        with writing(Path(folder), Record.of(result), {"kind": "backtest"}) as (place, written):
            write_csv(result, place / "scores.csv")
            if report:
                from regionpop.outputs.charts import write_backtest_chart

                write_backtest_chart(result, place)
        return written

    result = whole_result(result)
    compared = result.sizes["model"] > 1
    if region is not None and not (compared and report):
        raise InputError("the region option", "", "only a comparison's report charts one region", "Leave it out")
    focus = None if region is None else find_region(result, region)
    with writing(Path(folder), Record.of(result), {"kind": "projection", **_labels(result)}) as (place, written):
        write_tables(result, place)
        tables = comparison_tables(result) if compared else {}
        for name, table in tables.items():
            if len(table):
                write_csv(table, place / f"{name}.csv")
        if report:
            from regionpop.outputs.charts import write_comparison_charts
            from regionpop.outputs.report import write_report

            if compared:
                write_comparison_charts(result, tables["scores"], focus, place)
            write_report(result, place)
    return written


def open_result(folder: str | os.PathLike[str]) -> Any:
    """The result saved in `folder`, as it was returned: a dataset, or for a backtest a data frame."""
    folder = Path(folder)
    recover(folder)
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(folder, "", f"there is no {MANIFEST} in it", "Name a folder that `regionpop run` wrote")
    text = files.decode(path, files.read_bytes(path))
    try:
        manifest = json.loads(text)
        version = int(manifest["format_version"])
        if version <= FORMAT_VERSION and manifest["kind"] == "backtest":
            return read_scores(folder / "scores.csv", Record.from_json(manifest))
        if version <= FORMAT_VERSION:
            record, names, given = Record.from_json(manifest), manifest["files"], manifest["labels"]
            regions = Regions(*(tuple(given[key]) for key in ("region", "name", "name_ja", "parent")))
            labels = {dim: given[dim] for dim in DIMS}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(path, "", "it is damaged, or not of a projection", "Run the scenario again") from None
    if version > FORMAT_VERSION:
        raise InputError(path, "format_version", f"format {version} is newer than this release", "Upgrade regionpop")
    variables = read_tables(folder, labels, names)
    return labelled(variables, labels["model"], labels["year"], regions, labels["age"], record)


@contextmanager
def writing(folder: Path, record: Record, extra: dict[str, Any]) -> Iterator[tuple[Path, list[Path]]]:
    """Yield a place to write, and a list that ends up holding the files now in `folder`."""
    written: list[Path] = []
    with staged(folder, [Path(source["path"]) for source in record.inputs.values()]) as place:
        yield place, written
        names = files_in(place)
        manifest = {"format_version": FORMAT_VERSION, **record.to_json(), "files": names, **extra}
        text = json.dumps(manifest, ensure_ascii=False, indent=1)
        (place / MANIFEST).write_text(text + "\n", encoding="utf-8", newline="\n")
    written += [folder / name for name in (*names, MANIFEST)]


def whole_result(result: xr.Dataset) -> xr.Dataset:
    """A result or a selection from one, with any dimension that selecting dropped put back."""
    needed = {"population", *LEDGER_VARIABLES, *DIMS}
    if not (isinstance(result, xr.Dataset) and "run" in result.attrs and needed <= set(result.variables)):
        raise InputError("the result", "", "it is not a whole projection", "Pass what `run` or `open_result` returned")
    if "model" not in result.dims:
        result = result.expand_dims("model")
    if not set(DIMS) <= set(result.dims) or result.sizes["year"] < 2 or tuple(result.sex.values) != SEXES:
        cause = "it lacks a dimension, a sex or a second year"
        raise InputError("the result", "", cause, "Select with lists, and keep both sexes and two years or more")
    return result


def _labels(result: xr.Dataset) -> dict[str, Any]:
    return {"labels": {name: result[name].values.tolist() for name in (*DIMS, "name", "name_ja", "parent")}}
