"""Saving a result as a folder, and opening it again."""

import json
import os
from pathlib import Path
from typing import Any, cast

import pandas as pd
import xarray as xr

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs import files
from regionpop.inputs.arrays.regions import Regions
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.outputs.array_store import read_store, write_store
from regionpop.outputs.basis import read_basis, write_basis
from regionpop.outputs.staging import MANIFEST, files_in, settled, staged
from regionpop.outputs.tables import read_frame, read_tables, write_csv, write_frame, write_tables
from regionpop.results import earlier_results
from regionpop.results.comparison import comparison_tables
from regionpop.results.projection import find_region, labelled
from regionpop.results.record import Record
from regionpop.results.selections import whole_result
from regionpop.results.simulation import Simulation
from regionpop.results.streams import read_streams, stream_variables
from regionpop.results.study.dataset import of_backtest, of_comparison
from regionpop.results.study.differences import differences
from regionpop.results.tables import Tables
from regionpop.results.variables import DIMS
from regionpop.results.vision import Vision

FORMAT_VERSION = 2
"""Format 1 had no `basis.csv`: see `results/earlier_results.py`."""

_PROJECTION = "projection"
_STUDY_PAGE = "study.html"
_SINGLE_FRAMES = {"backtest": "scores", "decomposition": "decomposition"}
"""The kinds of result that are one data frame, and the name of its table."""
_WITH_A_PROJECTION: dict[str, type[Simulation | Vision]] = {"simulation": Simulation, "vision": Vision}


def save(
    result: xr.Dataset | pd.DataFrame | Tables,
    folder: str | os.PathLike[str],
    *,
    report: bool = True,
    region: str | None = None,
    lang: str = "en",
) -> list[Path]:
    """Write what any of the studies returned. Returns the files written.

    Earlier results in `folder` are replaced as a whole, or not at all. Other files there are left alone.

    Args:
        report: also write what is meant for people: maps, charts, `report.html` and the workbook.
        region: in a comparison, whose paths to chart; by default the region on which the models differ most.
        lang: the language of those, `en` or `ja`. The CSV tables and `run.json` are the same in both.

    Examples:
        >>> import regionpop
        >>> files = regionpop.save(regionpop.run("japan"), "out", report=False)
        >>> sorted(file.name for file in files if file.parent.name == "out")
        ['basis.csv', 'components.csv', 'group_indicators.csv', 'indicators.csv', 'population.csv', 'run.json',
         'streams.csv']
    """
    say, folder = Language(lang), Path(folder)
    kind = getattr(result, "attrs", {}).get("kind", _PROJECTION)
    projection = whole_result(cast(xr.Dataset, result)) if kind == _PROJECTION else None
    if region is not None:
        if projection is None or projection.sizes["model"] == 1 or not report:
            raise InputError(
                at.option("region"),
                "",
                Message("a region to chart can be chosen only for a comparison's report"),
                Message("Leave it out"),
            )
        region = find_region(projection, region)

    record = Record.of(result if projection is None else projection)
    with staged(folder, [Path(source["path"]) for source in record.inputs.values()]) as place:
        if projection is not None:
            layout = _write_projection(projection, place, say if report else None, region)
        else:
            layout = _write_study(kind, cast("pd.DataFrame | Tables", result), place, say if report else None)
        names = files_in(place)
        manifest = {"format_version": FORMAT_VERSION, "kind": kind, **record.to_json(), "files": names, **layout}
        text = json.dumps(manifest, ensure_ascii=False, indent=1)
        (place / MANIFEST).write_text(text + "\n", encoding="utf-8", newline="\n")
    return [folder / name for name in (*names, MANIFEST)]


def open_result(folder: str | os.PathLike[str]) -> Any:
    """The dataset, data frame or tables saved in `folder`, as it was returned.

    Examples:
        Japan's population in 2070, in millions, from a saved result:

        >>> import regionpop
        >>> files = regionpop.save(regionpop.run("japan"), "out", report=False)
        >>> result = regionpop.open_result("out")
        >>> round(result.population.sel(year=2070).sum().item() / 1e6, 1)
        87.1
    """
    with settled(Path(folder)):
        return _opened(Path(folder))


def _opened(folder: Path) -> Any:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(
            folder,
            "",
            Message("there is no {file} in it", file=MANIFEST),
            Message("Name a folder that regionpop wrote"),
        )
    try:
        manifest = json.loads(files.read_text(path))
        if (version := int(manifest["format_version"])) > FORMAT_VERSION:
            raise InputError(
                path,
                "format_version",
                Message(
                    "these results were saved by a later release of regionpop, in format {version}", version=version
                ),
                Message("Upgrade regionpop"),
            )
        record, kind = Record.from_json(manifest), manifest["kind"]
        if kind == _PROJECTION:
            return _read_projection(folder, manifest, record)
        frames = {name: read_frame(folder / f"{name}.csv", columns) for name, columns in manifest["columns"].items()}
        if kind in _WITH_A_PROJECTION:
            projection = _read_projection(folder, manifest, record)
            return _WITH_A_PROJECTION[kind](frames, Record.of(projection).to_attrs() | {"kind": kind}, projection)
        saved = frames[_SINGLE_FRAMES[kind]] if kind in _SINGLE_FRAMES else Tables(frames, {})
        saved.attrs = record.to_attrs() | {"kind": kind}
        return saved
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            folder, "", Message("the results in it are damaged"), Message("Run the scenario again")
        ) from None


def _write_study(kind: str, result: pd.DataFrame | Tables, place: Path, say: Language | None) -> dict[str, Any]:
    """Write a result that consists of tables, with any projection in it. See `_write_projection` for the rest."""
    frames = result if isinstance(result, Tables) else {_SINGLE_FRAMES[kind]: result}
    layout = {"columns": {name: write_frame(frame, place / f"{name}.csv") for name, frame in frames.items()}}
    if isinstance(result, Simulation):
        return layout | _write_simulation(result, place, say)
    if isinstance(result, Vision):
        return layout | _write_vision(result, place, say)
    if kind == "backtest":
        _write_backtest(cast(pd.DataFrame, result), place, say)
    elif say is not None:
        from regionpop.outputs.study_charts import write_study_charts

        write_study_charts(kind, result, place, say)
    return layout


def _write_projection(result: xr.Dataset, place: Path, say: Language | None, region: str | None) -> dict[str, Any]:
    """Write the tables and, if there is a language, the report. Returns what the manifest needs to read them back."""
    write_tables(result, place)
    layout = write_store(result, place) | write_basis(result, place)
    tables = comparison_tables(result) if result.sizes["model"] > 1 else {}
    for name, table in tables.items():
        if len(table):
            write_csv(table, place / f"{name}.csv")
    if say is not None:
        from regionpop.outputs.maps.atlas import Atlas
        from regionpop.outputs.report import write_report

        atlas = Atlas(result)
        write_report(result, atlas, place, say, study=_STUDY_PAGE if tables else "")
        if tables:
            from regionpop.outputs.study import Subject, write_study

            subject = Subject(of_comparison(result, tables["scores"].reference.iloc[0]), None, say, region)
            write_study(subject, atlas if result.sizes["region"] > 1 else None, place / _STUDY_PAGE)
    labels = {name: result[name].values.tolist() for name in (*DIMS, "name", "name_ja", "parent", "code")}
    return {"labels": labels} | layout


def _write_backtest(scores: pd.DataFrame, place: Path, say: Language | None) -> None:
    study = of_backtest(scores)
    write_csv(table := differences(study), place / "differences.csv")
    if say is not None and study.is_compared.any():
        from regionpop.outputs.maps.atlas import Atlas
        from regionpop.outputs.study import Subject, write_study

        # The scores do not need the shapes, so a file that has moved must not keep them from being saved.
        atlas = Atlas(study, or_tiles=True) if study.sizes["region"] > 1 else None
        write_study(Subject(study, table, say), atlas, place / "report.html")


def _write_simulation(simulation: Simulation, place: Path, say: Language | None) -> dict[str, Any]:
    layout = _write_projection(whole_result(simulation.projection), place, None, None)
    if say is not None:
        from regionpop.outputs.maps.atlas import Atlas
        from regionpop.outputs.ranges import Ranges
        from regionpop.outputs.report import write_report

        write_report(simulation.projection, Atlas(simulation.projection), place, say, ranges=Ranges(simulation, say))
    return layout


def _write_vision(vision: Vision, place: Path, say: Language | None) -> dict[str, Any]:
    if say is not None:
        from regionpop.outputs.vision import write_vision

        write_vision(vision, place, say)
    return _write_projection(whole_result(vision.projection), place, None, None)


def _read_projection(folder: Path, manifest: dict[str, Any], record: Record) -> xr.Dataset:
    labels, names = manifest["labels"], manifest["files"]
    regions = Regions(*(tuple(labels[key]) for key in ("region", "name", "name_ja", "parent")))
    result = labelled(
        read_store(folder, manifest) or read_tables(folder, labels, names),
        labels["model"],
        labels["year"],
        regions,
        labels["age"],
        record,
    )
    streams = files.read_text(folder / "streams.csv") if "streams.csv" in names else ""
    if int(manifest["format_version"]) == 1:
        return earlier_results.upgraded(result.assign_attrs(streams=streams))
    basis = read_basis(folder, manifest["variables"], result)
    result = result.assign_coords(code=("region", labels["code"])).assign(basis)
    return result.assign(stream_variables(read_streams(streams), result))
