"""`report.html` and the maps in it."""

import base64
from pathlib import Path

import pandas as pd
import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined

from regionpop.inputs.boundaries import read_boundaries
from regionpop.outputs.maps.choropleth import write_choropleth
from regionpop.outputs.maps.layout import lay_out
from regionpop.studies.record import Record
from regionpop.studies.summary import summarise, summarise_total


def write_report(result: xr.Dataset, folder: Path) -> None:
    record, population = Record.of(result), result.population.isel(model=0)
    first, last = result.year.values[[0, -1]].tolist()
    title, model = record.scenario.get("title", "Population projection"), population.model.item()
    regions, maps, unmapped = summarise(population), {}, []

    if boundaries := record.scenario["population"].get("boundaries"):
        shapes = read_boundaries(Path(boundaries), record.scenario["population"]["boundary_code"], list(regions.index))
        layout, unmapped = lay_out(shapes), regions.name.drop(shapes.index).tolist()
        sources = "; ".join(record.scenario["sources"])
        (folder / "maps").mkdir()
        for name, column, heading, unit, no_change in (
            ("population_change", "change", f"Population change, {first} to {last}", "per cent", 0.0),
            (
                "share_65_plus",
                "old_last",
                f"Share aged 65 and over, {last}",
                "per cent of the population",
                None,
            ),
        ):
            path = folder / "maps" / f"{name}.png"
            write_choropleth(
                path,
                layout,
                regions[column],
                title=heading,
                subtitles=[
                    f"{title}, model {model}",
                    _extremes(regions, column, "+" if no_change == 0 else ""),
                ],
                unit=unit,
                source="Projected with regionpop." + (f" Data: {sources}." if sources else ""),
                no_change=no_change,
            )
            maps[heading] = base64.b64encode(path.read_bytes()).decode()

    pages = Environment(loader=PackageLoader("regionpop.outputs"), autoescape=True, undefined=StrictUndefined)
    pages.filters["percent"] = _percent
    page = pages.get_template("report.html").render(
        title=title,
        model=model,
        first=first,
        last=last,
        total=summarise_total(population),
        regions=regions.reset_index(names="code").to_dict("records"),
        maps=maps,
        unmapped=unmapped,
        record=record,
    )
    (folder / "report.html").write_text(page, encoding="utf-8", newline="\n")


def _percent(value: float, sign: str = "") -> str:
    return "–" if pd.isna(value) else f"{value:{sign}.1f}%".replace("-", "−")


def _extremes(regions: pd.DataFrame, column: str, sign: str) -> str:
    ranked = regions.dropna(subset=column).sort_values(column)
    if ranked.empty:
        return ""
    low, high = (f"{row['name']} {_percent(row[column], sign)}" for row in (ranked.iloc[0], ranked.iloc[-1]))
    return f"Highest: {high}. Lowest: {low}."
