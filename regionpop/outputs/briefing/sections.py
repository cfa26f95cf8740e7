"""The sections of a briefing, and the order that they come in."""

from collections.abc import Mapping, Sequence

from regionpop.japan.eras import formal_year
from regionpop.outputs import wording
from regionpop.outputs.briefing.assumptions import table_of_assumptions
from regionpop.outputs.briefing.cautions import points_to_check
from regionpop.outputs.briefing.document import Block, Bullets, Document, Heading, Paragraph, Table
from regionpop.outputs.briefing.findings import findings
from regionpop.outputs.briefing.panels import Panel
from regionpop.outputs.briefing.subject import Subject
from regionpop.results.definitions import STANDARD
from regionpop.results.indicators import indicators_of
from regionpop.results.join import KINDS

_MOST_COLUMNS, _MOST_WIDE_COLUMNS = 6, 5
_WIDE_FIGURE = 10_000_000
"""From this size on, a figure needs a wide column."""
_STRIDES = (1, 2, 5, 10, 15, 20, 25, 50, 100)
"""The distances in years that a table's columns may have."""
_OF_PEOPLE = ("population", "age_0_14", "age_15_64", "age_65_plus", "share_65_plus")
_OF_HOUSEHOLDS = ("households_alone_65_plus", "household_size")


def standard_briefing(subject: Subject, panels: Mapping[str, Panel], on_map: Sequence[Block]) -> Document:
    say = subject.say
    title = say("Population projection for {region}", region=subject.name) if subject.name else ""
    blocks = [
        Heading(say("Main findings")),
        Bullets(findings(subject)),
        Heading(say("The population ahead")),
        panels["path"].picture(),
        table_of(subject, _OF_PEOPLE),
        *details(subject, panels, on_map),
    ]
    return document_of(subject, title or wording.title_of(subject.result, say), blocks)


def document_of(subject: Subject, title: str, blocks: Sequence[Block]) -> Document:
    """The blocks under a title and the years. The scenario is named too, unless that would say nothing new."""
    say, scenario = subject.say, wording.title_of(subject.result, subject.say)
    first, last = formal_year(subject.years[0]), formal_year(subject.years[-1])
    subtitle = say("From {first} to {last}", first=first, last=last)
    if scenario not in (title, subject.name, say("Population projection")):
        subtitle = say("{years}. Scenario: {title}", years=subtitle, title=scenario)
    return Document(title, subtitle, blocks, say.code)


def details(subject: Subject, panels: Mapping[str, Panel], on_map: Sequence[Block]) -> list[Block]:
    """The sections after the main figures, from the age structure to the points to check."""
    say = subject.say
    blocks: list[Block] = [
        Heading(say("Age structure")),
        panels["pyramids"].picture(),
        *_beside_parent(subject, panels),
    ]
    if on_map:
        blocks += [Heading(say("Map")), *on_map]
    blocks += [Heading(say("Births, deaths and moves")), panels["causes"].picture()]
    blocks += [panels[name].picture() for name in KINDS if name in panels]
    if measures := [measure.name for measure in subject.people.measures if subject.has(measure.name)]:
        blocks.append(Heading(say("Households and demand for services")))
        if "households" in panels:
            blocks.append(panels["households"].picture())
        blocks.append(table_of(subject, [*measures, *_OF_HOUSEHOLDS]))
        blocks.append(
            Paragraph(
                say(
                    "These figures are estimated from the population by age, even in the base year, and so may differ "
                    "from published counts."
                ),
                is_note=True,
            )
        )

    blocks += [Heading(say("Assumptions")), table_of_assumptions(subject)]
    notes = [
        wording.note_of(subject.result, say),
        say("The Notes sheet of the workbook of results lists every assumption and warning."),
    ]
    blocks += [Paragraph(note, is_note=True) for note in (*notes, wording.credit(subject.result, say)) if note]
    if warnings := subject.record.warnings:
        blocks += [Heading(say("Points to check")), Bullets(points_to_check(warnings, say), is_note=True)]
    return blocks


def most_columns(largest: float) -> int:
    """How many years fit across the page, if no figure is to be broken."""
    return _MOST_COLUMNS if largest < _WIDE_FIGURE else _MOST_WIDE_COLUMNS


def years_for_a_table(years: Sequence[int], most: int = _MOST_COLUMNS) -> list[int]:
    """The first year, the last, and a few evenly spaced between. One that is too near the last is left out."""
    step, length = years[1] - years[0], years[-1] - years[0]
    stride = next((n for n in _STRIDES if not n % step and length <= n * (most - 1)), length)
    return [*range(years[0], years[-1] - (stride - 1) // 2, stride), years[-1]]


def table_of(subject: Subject, names: Sequence[str]) -> Table:
    """A table of those of the named indicators that the subject has, for a few of its years."""
    say = subject.say
    years = years_for_a_table(subject.years, most_columns(subject.values("population").max()))
    rows = [["", *(say("{year}", year=year) for year in years)]]
    for one in indicators_of(subject.people):
        if one.name in names and subject.has(one.name):
            values = subject.values(one.name)[[subject.years.index(year) for year in years]]
            figures = (wording.figure_with_unit(value, one) for value in values)
            rows.append([wording.title_for_planners(one, say), *figures])
    return Table(rows, label_width=0.36 if len(years) < _MOST_WIDE_COLUMNS else 0.31)


def _beside_parent(subject: Subject, panels: Mapping[str, Panel]) -> list[Block]:
    if (parent := subject.parent) is None:
        return []
    say, ends = subject.say, [subject.years[0], subject.years[-1]]
    rows = [[" → ".join(say("{year}", year=year) for year in ends), subject.label, parent.name]]
    for name in filter(subject.has, ("population", "share_0_14", "share_15_64", "share_65_plus")):
        indicator = STANDARD[name]
        row = [wording.title_for_planners(indicator, say)]
        for values in (subject.values(name)[[0, -1]], parent.values(name, ends)):
            row.append(" → ".join(wording.figure_with_unit(value, indicator) for value in values))
        rows.append(row)
    blocks: list[Block] = [
        Heading(say("Comparison with {parent}", parent=parent.name)),
        panels["parent"].picture(),
        Table(rows, 0.4),
    ]
    if parent.source is not None:
        note = say(
            "The figures for {parent} are from regionpop's built-in projection ({title}). It starts from the census "
            "and has assumptions of its own.",
            parent=parent.name,
            title=parent.source,
        )
        blocks.append(Paragraph(note, is_note=True))
    return blocks
