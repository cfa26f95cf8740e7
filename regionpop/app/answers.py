"""What the page is sent to show a projection: its figures, the scenario's own settings, and the words around them."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import regionpop
from regionpop.app.choices import Choices
from regionpop.app.projections import Projections
from regionpop.builtin import builtin_scenarios
from regionpop.inputs import files
from regionpop.japan.codes import prefectures
from regionpop.language import LANGUAGES, Language
from regionpop.messages import Message, ScenarioText, Text
from regionpop.outputs import wording
from regionpop.outputs.ranges import Ranges
from regionpop.outputs.report.assumptions import assumptions_html
from regionpop.outputs.report.page import page_data
from regionpop.results.groups import groups_of
from regionpop.results.record import Record
from regionpop.results.yearly import end_year

_PLAIN_TITLE = Message("Population projection")
_YOUNG_ADULTS = slice(20, 39)
"""The ages at which the slider of migrants adds people."""


def answer(
    choices: Choices,
    projections: Projections,
    say: Language,
    *,
    shown: xr.Dataset,
    position: int,
    ranges: Ranges | None = None,
    warnings_of: xr.Dataset | None = None,
) -> dict[str, Any]:
    """`shown` has the lines to draw, and that of the `choices` is at `position`. By default its warnings are shown."""
    baseline, own = projections.baseline(choices), projections.result(choices)
    title, note = _title_and_note(choices, projections.folder, say)
    settings = _settings_in(baseline.result, choices.region)
    warnings = Record.of(shown if warnings_of is None else warnings_of).warnings
    return {
        "data": page_data(shown, baseline.drawings(say), say, ranges),
        "position": position,
        "title": wording.title_with_years(title, int(own.year[0]), end_year(own), say),
        "note": note,
        "model": baseline.result.model.item(),
        "own": settings,
        "inForce": _settings_in(own, choices.region) if choices.elsewhere else settings,
        "warnings": list(map(say.notice, [*warnings, *baseline.atlas.notices.warnings])),
        "assumptions": assumptions_html(own, say),
        "sources": [*wording.sources_of(own, say), *baseline.atlas.credits(say)],
    }


def _title_and_note(choices: Choices, folder: Path, say: Language) -> tuple[Text, str]:
    """Those of the scenario that the choices start from. Its note may be untrue once something has been changed."""
    keys = files.read_toml(builtin_scenarios().get(choices.start, folder / choices.start))
    title = keys.get("title") or str(_PLAIN_TITLE)
    note = "" if choices.what_if() else say.text(ScenarioText("note", keys.get("note", "")))
    return _titles_that_init_writes().get(title, ScenarioText("title", title)), note


@cache
def _titles_that_init_writes() -> dict[str, Message]:
    """By their text in each language, so that a scenario made in one language is titled in the page's present one."""
    names = ({"en": english, "ja": japanese} for english, japanese in prefectures().values())
    titles = [_PLAIN_TITLE, *(Message("Municipalities of {prefecture}", prefecture=name) for name in names)]
    return {Language(code).text(title): title for title in titles for code in LANGUAGES}


def _settings_in(result: xr.Dataset, region: str) -> dict[str, Any]:
    """What a projection has in a region or group, for the sliders.

    That is its fertility and life expectancy in each period, its net young migrants a year in the first, and its size.
    """
    members = {group.code: list(group.regions) for group in groups_of(result)}.get(region, [region])
    indicators = regionpop.indicators(result, ["tfr", "e0", "population"], groups={"": [region]})
    values, years = indicators.squeeze(["model", "region"]), result.year.values.tolist()
    young = result.sel(region=members, age=_YOUNG_ADULTS).isel(year=1)
    net_migrants = (young.in_migrants - young.out_migrants + young.international).sum().item()
    return {
        "years": years,
        "tfr": np.nan_to_num(values.tfr.sel(year=years[1:]).values).tolist(),
        "e0": np.nan_to_num(values.e0.sel(year=years[1:]).values).tolist(),
        "migrants": net_migrants / (years[1] - years[0]),
        "population": values.population[0].item(),
    }
