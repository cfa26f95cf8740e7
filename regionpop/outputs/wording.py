"""Titles, names and numbers as people read them, which maps, briefings, workbooks, pages and the console share."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import xarray as xr

from regionpop.japan.eras import formal_year
from regionpop.language import Language
from regionpop.messages import Message, ScenarioText, Text
from regionpop.outputs.sources import for_one_line, sources_in
from regionpop.results.areas import area_named
from regionpop.results.definitions import PER_CENT, PERSONS, YEAR, Indicator
from regionpop.results.groups import groups_of
from regionpop.results.indicators import indicators_of
from regionpop.results.record import Record
from regionpop.results.yearly import people_in
from regionpop.studies.solve import Solution

_PLANNERS_TITLES = {
    "age_0_14": Message("Children aged 0 to 14"),
    "age_15_64": Message("People of working age, 15 to 64"),
    "age_65_plus": Message("People aged 65 and over"),
    "age_75_plus": Message("People aged 75 and over"),
    "women_20_39": Message("Women aged 20 to 39"),
    "share_0_14": Message("Share aged 0 to 14"),
    "share_15_64": Message("Share aged 15 to 64"),
    "share_65_plus": Message("Share aged 65 and over"),
    "share_75_plus": Message("Share aged 75 and over"),
    "age_0_14_change": Message("Change in the number of children aged 0 to 14"),
    "age_15_64_change": Message("Change in the number of people of working age, 15 to 64"),
    "age_65_plus_change": Message("Change in the number of people aged 65 and over"),
    "age_75_plus_change": Message("Change in the number of people aged 75 and over"),
    "women_20_39_change": Message("Change in the number of women aged 20 to 39"),
    "households_alone_65_plus": Message("People aged 65 and over who live alone"),
    "household_size": Message("Persons per household"),
}
"""By the name of the indicator. The Japanese are the terms of municipal plans, such as 高齢化率."""
_PLANNERS_TITLES_OF_MEASURES = {
    "Inpatients on one day": Message("Inpatients on a given day"),
    "Outpatients on one day": Message("Outpatients on a given day"),
    "Children of nursery age, 0 to 5": Message("Preschool children, 0 to 5"),
    "Children of primary school age, 6 to 11": Message("Children of primary-school age, 6 to 11"),
    "Children of junior high school age, 12 to 14": Message("Children of junior-high-school age, 12 to 14"),
}
"""By the measure's title in the built-in scenarios, so that a title of the user's own is kept."""
_PER_100_OF_WORKING_AGE = Message("per 100 people of working age")
_PLANNERS_UNITS = {
    "dependency": _PER_100_OF_WORKING_AGE,
    "child_dependency": _PER_100_OF_WORKING_AGE,
    "old_age_dependency": _PER_100_OF_WORKING_AGE,
    "ageing_index": Message("per 100 children"),
    "tfr": Message("births per woman"),
    "household_size": PERSONS,
}
_VARIANT_TITLES = {"medium": Message("Medium"), "high": Message("High"), "low": Message("Low")}
_MORTALITY_TITLES = {
    "observed": Message("Observed"),
    "medium": Message("Medium"),
    "high": Message("High mortality"),
    "low": Message("Low mortality"),
}
"""High mortality is the lowest line of life expectancy, so a plain "High" would mislead."""


def for_planners(indicator: Indicator) -> Indicator:
    """The indicator with the title and the unit that plans use.

    Everything that people read shows these. Workbooks and CSV files keep the indicator's own, since programs read them.
    """
    if isinstance(indicator.title, ScenarioText):
        return replace(indicator, title=_PLANNERS_TITLES_OF_MEASURES.get(indicator.title.text, indicator.title))
    title = _PLANNERS_TITLES.get(indicator.name, indicator.title)
    return replace(indicator, title=title, unit=_PLANNERS_UNITS.get(indicator.name, indicator.unit))


def title_for_planners(indicator: Indicator, say: Language) -> str:
    return say.text(for_planners(indicator).title)


def heading(indicator: Indicator, say: Language) -> str:
    """The planners' title with its unit, for a page or a chart."""
    return export_heading(for_planners(indicator), say)


def export_heading(indicator: Indicator, say: Language) -> str:
    """The heading of the indicator's column in a workbook or a CSV file. Programs read it, so it never changes."""
    return say("{indicator} ({unit})", indicator=indicator.title, unit=indicator.unit)


def title_with_years(what: Text, first: int, last: int, say: Language) -> str:
    """A title with the years that it covers, which in Japanese have their era."""
    return say("{what}, {start} to {end}", what=what, start=formal_year(first), end=formal_year(last))


def title_with_year(what: Text, year: int, say: Language) -> str:
    return say("{what}, {when}", what=what, when=formal_year(year))


def variant_title(variant: str, say: Language, *, of_mortality: bool = False) -> str:
    """The title of a variant of fertility, of mortality, or of both. One that the user named keeps its name."""
    if both := re.fullmatch("(medium|high|low)-(high|low)-mortality", variant):
        fertility, mortality = _VARIANT_TITLES[both[1]], _MORTALITY_TITLES[both[2]]
        return say("{fertility} / {mortality}", fertility=fertility, mortality=mortality)
    return say.text((_MORTALITY_TITLES if of_mortality else _VARIANT_TITLES).get(variant, variant))


def title_of(result: xr.Dataset, say: Language) -> str:
    record = Record.of(result)
    if "scenarios" in record.details:
        return say("Scenarios compared")
    title = record.scenario.get("title")
    return say("Population projection") if title is None else say.text(ScenarioText("title", title))


def model_titles(result: xr.Dataset, say: Language) -> dict[str, str]:
    """The title of each model, by its label. Compared scenarios keep their names, even one like `pool`."""
    scenarios = Record.of(result).details.get("scenarios", ())
    return {label: label if label in scenarios else say.model(label) for label in result.model.values.tolist()}


def subtitle_of(result: xr.Dataset, say: Language, model: str | None = None) -> str:
    """The scenario's title with that of `model`, which may be left out if the result has only one."""
    own = model_titles(result, say)[result.model.item() if model is None else model]
    return say("{title}: {model}", title=title_of(result, say), model=own)


def note_of(result: xr.Dataset, say: Language) -> str:
    """The scenario's own line for its readers, if it has one."""
    record = Record.of(result)
    return "" if "scenarios" in record.details else say.text(ScenarioText("note", record.scenario.get("note", "")))


def interpolation_of(result: xr.Dataset, say: Language) -> str:
    """The notice that says which figures are interpolated, if the result is shown for every year."""
    return say.paragraph(say.notice(notice) for notice in Record.of(result).assumptions if notice.topic == "yearly")


def sources_of(result: xr.Dataset, say: Language) -> list[str]:
    """The sources that the scenario states, and then the names of the user's files that those do not cover."""
    return sources_in(Record.of(result), say)


def credit(result: xr.Dataset, say: Language, more: Sequence[str] = ()) -> str:
    """The line at the foot of a map or a briefing. `more` are further sources, such as that of the boundaries."""
    if sources := [*for_one_line(sources_of(result, say), say), *more]:
        return say("Projected with regionpop. Data: {sources}.", sources="; ".join(sources))
    return say("Projected with regionpop.")


def names_of(result: xr.Dataset, say: Language) -> dict[str, str]:
    return dict(zip(result.region.values.tolist(), result[say.name_field].values.tolist(), strict=True))


def group_names(result: xr.Dataset, say: Language) -> dict[str, str]:
    return {group.code: getattr(group, say.name_field) for group in groups_of(result)}


def figure(value: float, indicator: Indicator, *, signed: bool, decimals: int | None = None) -> str:
    """A value as people read it, with a true minus sign."""
    if math.isnan(value):
        return "–"
    decimals = indicator.decimals if decimals is None else decimals
    value = round(value, decimals) + 0.0
    sign = "+" if signed and value else ""
    grouping = "" if indicator.unit == YEAR else ","
    return f"{value:{sign}{grouping}.{decimals}f}".replace("-", "−")


def with_unit(text: str, indicator: Indicator) -> str:
    """A written figure with its per cent sign, if it is a percentage. Other units are left to the heading."""
    return text + "%" if indicator.unit == PER_CENT else text


def figure_with_unit(value: float, indicator: Indicator, *, signed: bool = False) -> str:
    return with_unit(figure(value, indicator, signed=signed), indicator)


def of_solution(
    solution: Solution, region: str, indicator: str, year: int, value: float, say: Language
) -> tuple[str, str]:
    """A title that states the target, and the sentences that say what reaching it takes."""
    result = solution.result
    (own,) = indicators_of(people_in(result, [year]), [indicator])

    def written(number: float) -> Text:
        text = figure_with_unit(number, own)
        return Message("{persons} people", persons=text) if own.unit == PERSONS else text

    target = say(
        "{region}: {indicator} at {value} in {when}",
        region=area_named(result, region).name(say),
        indicator=title_for_planners(own, say),
        value=written(value),
        when=formal_year(year),
    )
    without = say("Without that change, the figure would be {without}.", without=written(solution.without))
    return target, say.paragraph([_what_it_takes(solution), without])


def _what_it_takes(solution: Solution) -> Message:
    def number(value: float) -> str:
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.2f}"

    setting = solution.setting
    if solution.lever == "tfr":
        return Message("This takes a total fertility rate of {rate}, from the first period on.", rate=number(setting))
    if solution.lever == "flows":
        return Message(
            "This takes moves out of the area at {factor} times their projected rate, from the first period on.",
            factor=number(setting),
        )
    if setting < 0:
        return Message(
            "This takes a further net loss of {persons} people aged 20 to 39 a year, from the first period on.",
            persons=number(-setting),
        )
    return Message(
        "This takes a further net gain of {persons} people aged 20 to 39 a year, from the first period on.",
        persons=number(setting),
    )


def text_of(result: xr.Dataset, say: Language) -> str:
    """The user's own words that a map may show, for which fonts have to be found."""
    return "".join([*names_of(result, say).values(), title_of(result, say), credit(result, say)])
