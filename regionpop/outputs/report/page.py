"""One HTML file that holds its own data, script and styles."""

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandas as pd
import shapely
import xarray as xr
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from regionpop.grid import Array
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.outputs import wording
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.maps.scale import CHANCES, NO_VALUE, classify
from regionpop.outputs.maps.tiles import MOST_LABELLED
from regionpop.outputs.ranges import Ranges
from regionpop.outputs.report.assumptions import assumptions_html
from regionpop.outputs.sheets import component_titles
from regionpop.outputs.style import LINES, japanese_font_file
from regionpop.results.context import Context
from regionpop.results.definitions import DENSITY, YEAR, Indicator
from regionpop.results.groups import groups_of, membership
from regionpop.results.indicators import indicators_of
from regionpop.results.join import Join, joins_of
from regionpop.results.people import People
from regionpop.results.people_of import with_areas
from regionpop.results.record import Record
from regionpop.results.simulation import QUANTILES
from regionpop.results.yearly import end_year, in_years, people_shown, quantiles_in_years
from regionpop.text import in_natural_order

_MAP_UNITS = 2000


def render_page(result: xr.Dataset, atlas: Atlas, say: Language, ranges: Ranges | None, study: str = "") -> str:
    """`study` is the name of the page that compares the models, if there is one."""
    record = Record.of(result)
    return self_contained(
        Path(__file__).with_name("page.html"),
        page_data(result, drawings_of(atlas, say), say, ranges),
        assumptions=assumptions_html(result, say),
        say=say,
        title=wording.title_with_years(wording.title_of(result, say), int(result.year[0]), end_year(result), say),
        note=wording.note_of(result, say),
        first=int(result.year[0]),
        interpolation=wording.interpolation_of(result, say),
        study=study,
        has_scenarios="scenarios" in record.details,
        warnings=[say.notice(notice) for notice in (*record.warnings, *atlas.notices.warnings)],
        sources=[*wording.sources_of(result, say), *atlas.credits(say)],
        version=record.package_version,
    )


def self_contained(template: Path, data: dict[str, Any], /, **values: Any) -> str:
    """A page with its `data` and font inside it. It may include the files beside it, and those of the report."""
    folders = FileSystemLoader([template.parent, Path(__file__).parent])
    pages = Environment(loader=folders, autoescape=True, undefined=StrictUndefined)
    text = orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY).decode().replace("<", "\\u003c")
    page = pages.get_template(template.name).render(data=text, **values)
    return page.replace("/* font */", _font_script(page), 1)


def drawings_of(atlas: Atlas, say: Language) -> dict[str, Any]:
    """All that the page needs of the boundaries, which the app keeps from one answer to the next."""
    layouts = {"land": atlas.land} if atlas.boundaries else {}
    if not layouts or len(atlas.codes) <= MOST_LABELLED:
        layouts["tiles"] = atlas.tiles
    drawings = {kind: _drawing(layout, atlas.codes, say) for kind, layout in layouts.items()}
    if atlas.boundaries:
        drawings["land"]["squareKm"] = np.ascontiguousarray(atlas.square_km)
    return drawings


def page_data(result: xr.Dataset, drawings: dict[str, Any], say: Language, ranges: Ranges | None) -> dict[str, Any]:
    """Arrays are flat, in the order (model, year, area, ...); the areas are the regions and then the groups."""
    members, codes = groups_of(result), result.region.values.tolist()
    regions, summed = people_shown(result), people_shown(result, members)
    definitions = indicators_of(regions)
    if "land" in drawings and all(indicator.name != DENSITY.name for indicator in definitions):
        definitions.insert(1, DENSITY)  # after the population
        square_km = drawings["land"]["squareKm"]
        regions = with_areas(regions, lambda: square_km)
        summed = with_areas(summed, lambda: square_km, membership(members, codes))

    def flat(of_regions: Array, of_groups: Array, decimals: int = 0) -> Any:
        values = np.round(np.concatenate([of_regions, of_groups], axis=2).ravel(), decimals) + 0.0
        return values if decimals or np.isnan(values).any() else values.astype(np.int64)

    indicators = []
    for indicator in definitions:
        values, signed = indicator.compute(regions), indicator.no_change == 0
        scale = classify(
            values.ravel(),
            no_change=indicator.no_change,
            whole=indicator.decimals == 0,
            regions=len(codes),
            focus=values[0, -1],
            skewed=indicator.is_skewed,
        )
        indicators.append(
            {
                "name": indicator.name,
                "label": wording.heading(indicator, say),
                "decimals": indicator.decimals,
                "signed": signed,
                "isMeasure": indicator.is_count,
                "grouped": indicator.unit != YEAR,
                "breaks": scale.breaks,
                "breakLabels": scale.labels(signed=signed, grouped=indicator.unit != YEAR),
                "colours": scale.colours,
                "values": flat(values, indicator.compute(summed), indicator.decimals),
            }
        )
    if ranges:
        indicators = _with_ranges(indicators, definitions, ranges, regions, summed)
    position = {code: i for i, code in enumerate(codes)}
    parents = {group.code: len(codes) + i for i, group in enumerate(members)}
    context = Context.of(result, {group.code: group.regions for group in members})
    names = [*wording.names_of(result, say).items(), *wording.group_names(result, say).items()]
    ranks = {name: rank for rank, name in enumerate(in_natural_order(name for _, name in names))}
    return {
        "models": list(wording.model_titles(result, say).values()),
        "years": regions.years,
        "ages": regions.ages,
        "ageLabels": say.age_groups(list(regions.ages)),
        "regions": len(codes),
        "areas": [{"code": code, "name": name} for code, name in names],
        "nameRanks": [ranks[name] for _, name in names],
        "members": [[position[code] for code in group.regions] for group in members],
        "parents": [parents.get(code) for code in result.parent.values.tolist()],
        "observed": _lines(context.observed, say("Observed")),
        "outside": _lines(context.outside, say.text(context.outside_name)),
        "indicators": indicators,
        "population": flat(regions.population, summed.population),
        "components": [
            {"label": say.text(text), "values": flat(regions.ledger[key][:, 1:], summed.ledger[key][:, 1:])}
            for key, text in (component_titles(result) | {"adjustment": Message("Adjustment")}).items()
        ],
        "joins": [_join(join, say) for join in joins_of(result).values()],
        "layouts": drawings,
        "labelTiles": len(codes) <= MOST_LABELLED,
        "lines": LINES,
        "noValue": NO_VALUE,
        "rangeLabel": say("{width}% range", width=80),
        "rangeText": say("80% range: {low} to {high}", low="{low}", high="{high}"),
    }


def _lines(totals: pd.DataFrame, label: str) -> dict[str, Any]:
    return {
        "label": label,
        "years": totals.index.tolist(),
        "values": np.ascontiguousarray(totals.round().to_numpy().ravel()),
    }


def _join(join: Join, say: Language) -> dict[str, Any]:
    projected = {"years": join.years.tolist(), "values": np.round(join.projected.ravel(), 1)}
    return {"label": say.text(join.title), "observed": _lines(join.observed, ""), "projected": projected}


def _with_ranges(
    indicators: list[dict[str, Any]], definitions: list[Indicator], ranges: Ranges, regions: People, groups: People
) -> list[dict[str, Any]]:
    """Each simulated indicator gets the ends of its 80% range, and each event becomes an indicator."""
    for indicator, definition in zip(indicators, definitions, strict=True):
        if (values := ranges.quantiles.get(indicator["name"])) is not None:
            parts = zip(np.split(values, [regions.population.shape[2]], axis=1), (regions, groups), strict=True)
            values = np.concatenate([quantiles_in_years(own, definition, people) for own, people in parts], axis=1)
            for end, quantile in (("low", 0.1), ("high", 0.9)):
                indicator[end] = np.round(values[..., QUANTILES.index(quantile)].ravel(), indicator["decimals"]) + 0.0
    look = {"decimals": 0, "signed": False, "grouped": False, "breaks": CHANCES.breaks, "colours": CHANCES.colours}
    look["breakLabels"] = CHANCES.labels(signed=False, grouped=False)
    return indicators + [
        look
        | {
            "name": f"chance_{number}",
            "label": f"{label} (%)",
            "values": np.round(in_years(values, ranges.years, regions.years).ravel()),
        }
        for number, (label, values) in enumerate(ranges.chances.items(), start=1)
    ]


def _drawing(layout: Layout, codes: list[str], say: Language) -> dict[str, Any]:
    """SVG paths in whole units, with y downwards."""
    left, bottom, right, top = layout.bounds
    unit = max(right - left, top - bottom) / _MAP_UNITS

    def on_page(points: Any) -> Any:
        return np.rint((np.asarray(points) - [left, top]) / [unit, -unit]).astype(int)

    def path(shape: shapely.Geometry) -> str:
        rings = [
            on_page(shapely.get_coordinates(r)) for r in shapely.get_rings(shapely.get_parts(shape.simplify(unit / 2)))
        ]
        return "".join(
            f"M{r[0, 0]} {r[0, 1]}l{' '.join(map(str, np.diff(r, axis=0).ravel().tolist()))}z" for r in rings
        )

    return {
        "size": on_page([right, bottom]).tolist(),
        "tile": 1 / unit,
        "paths": [path(layout.shapes[code]) if code in layout.shapes else "" for code in codes],
        "borders": "".join(map(path, layout.borders)),
        "centres": [on_page(layout.centre(code)).tolist() for code in codes] if layout.is_tiles else [],
        "insets": [
            {"label": i.caption(say), "box": on_page(np.reshape(i.frame, (2, 2))).ravel().tolist()}
            for i in layout.insets
        ],
    }


def _font_script(page: str) -> str:
    """Adds the page's Japanese characters, for readers whose machine has no font with them.

    A font made from bytes is ready at once. An `@font-face` rule loads in the background, even from a data URL, and
    Chromium keeps the empty boxes of any text that it has laid out meanwhile.
    """
    characters = "".join(sorted(character for character in set(page) if character >= "\u3000"))
    if not characters:
        return ""
    from fontTools import subset
    from fontTools.ttLib import TTFont

    font, subsetter = (
        TTFont(japanese_font_file(), lazy=True, recalcBBoxes=False),
        subset.Subsetter(subset.Options(layout_features=[], hinting=False)),
    )
    subsetter.populate(text=characters + "万億兆")  # the browser itself writes these, in short numbers
    subsetter.subset(font)
    font.flavor, file = "woff", io.BytesIO()
    font.save(file)
    encoded = base64.b64encode(file.getvalue()).decode()
    return f'document.fonts.add(new FontFace("embedded", Uint8Array.from(atob("{encoded}"), (c) => c.charCodeAt(0))));'
