"""The briefing on a population vision."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from regionpop.japan.eras import formal_year
from regionpop.messages import Message
from regionpop.outputs import vision_wording as words
from regionpop.outputs import wording
from regionpop.outputs.briefing import findings
from regionpop.outputs.briefing.document import Block, Bullets, Document, Heading, Paragraph, Table
from regionpop.outputs.briefing.panels import Panel
from regionpop.outputs.briefing.sections import details, document_of, most_columns, table_of
from regionpop.outputs.briefing.subject import Subject
from regionpop.outputs.charts import label_axes
from regionpop.outputs.lettering import shortened
from regionpop.outputs.style import LINES, MUTED
from regionpop.results import vision as labels
from regionpop.results.definitions import STANDARD
from regionpop.results.vision import Vision
from regionpop.results.vision_tables import AGE_BANDS

_MOST_REGIONS = 60
"""A longer table of regions is left to the workbook."""


def vision_briefing(vision: Vision, subject: Subject, panels: Mapping[str, Panel], on_map: Sequence[Block]) -> Document:
    say = subject.say
    blocks: list[Block] = [
        Heading(say("Main findings")),
        Bullets(main_findings(vision, subject)),
        Heading(say("The projections compared")),
        panels["scenarios"].picture(),
        _by_scenario(vision, subject),
        _definitions(vision, subject),
        *([panels["ageing"].picture()] if "ageing" in panels else []),
        Heading(say("The influence of natural and social change")),
        _influence(vision, subject),
        Paragraph(say.text(words.on_classes()), is_note=True),
    ]
    if "stages" in panels:
        blocks += [Heading(say("The stage of decline")), panels["stages"].picture()]
        blocks += [table_of(subject, ("population", *AGE_BANDS, "share_65_plus"))]
        blocks += [Paragraph(say.text(words.ON_STAGES), is_note=True)]
    regions = len(vision["influence"]) - 1  # the first row is the area itself
    if 0 < regions <= _MOST_REGIONS:
        blocks += [Heading(say("By region, in {year}", year=formal_year(vision.year))), _by_region(vision, subject)]
    for block in details(subject, panels, on_map):
        if isinstance(block, Heading) and block.text != say("Points to check"):
            blocks.append(Heading(say("{title} (baseline)", title=block.text)))
        else:
            blocks.append(block)
    title = say("Population vision for {region}", region=subject.name) if subject.name else say("Population vision")
    return document_of(subject, title, blocks)


def main_findings(vision: Vision, subject: Subject) -> list[str]:
    parts = [
        [
            Message("The baseline projection assumes no new policy."),
            *findings.on_population(subject),
            *findings.on_causes(subject),
        ],
        findings.on_ages(subject),
        findings.on_parent(subject),
        words.on_stage(vision),
        words.on_simulations(vision),
        words.on_influence(vision),
        words.on_others(vision),
        *words.on_targets(vision),
        findings.on_certainty(subject),
    ]
    return [findings.said(sentences, subject) for sentences in parts if sentences]


def vision_panels(vision: Vision, subject: Subject) -> dict[str, Panel]:
    say, titles = subject.say, words.titles_of(vision, subject.say)
    draw = partial(_scenarios, vision.path(), titles, say("Year"), say("persons"))
    panels = {"scenarios": Panel(say("Population under each projection"), draw, height=3.1)}
    if subject.has("share_65_plus"):
        draw = partial(_scenarios, vision.path("share_65_plus"), titles, say("Year"), "%")
        panels["ageing"] = Panel(say("Share aged 65 and over under each projection"), draw)
        panels["stages"] = Panel(say("The three age groups in the baseline"), partial(_stages, vision, subject))
    return panels


def _scenarios(paths: pd.DataFrame, titles: Mapping[str, str], x: str, y: str, axes: Axes) -> None:
    for name, path in paths.items():
        colour, line = words.LOOKS[name]
        size = {labels.TARGET: 9, labels.OBSERVED: 4}.get(name, 0)
        axes.plot(path.dropna(), line, color=colour, lw=2, ms=size, label=shortened(f" {titles[name]}", 44))
    axes.set_ylim(0, 1.08 * np.nanmax(paths.to_numpy(), initial=1.0))
    axes.legend(frameon=False, fontsize=8, loc="lower left")
    label_axes(axes, x, y)


def _stages(vision: Vision, subject: Subject, axes: Axes) -> None:
    say = subject.say
    for name, colour, line in zip(AGE_BANDS, (LINES[5], LINES[1], LINES[3]), (":", "--", "-"), strict=True):
        path = vision.path(name)[labels.BASELINE]
        if path.iloc[0]:
            axes.plot(
                100 * path / path.iloc[0],
                line,
                color=colour,
                lw=2,
                label=wording.title_for_planners(STANDARD[name], say),
            )
    axes.axhline(100, color=MUTED, lw=0.6)
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False, fontsize=8, loc="lower left")
    label_axes(axes, say("Year"), say("base year = 100"))


def _by_scenario(vision: Vision, subject: Subject) -> Table:
    """Each projection's population in the years that the findings name and, while there is room, every tenth year."""
    say, paths, titles = subject.say, vision.path(), words.titles_of(vision, subject.say)
    projected = paths[labels.BASELINE].dropna().index.tolist()
    targets = paths[labels.TARGET].dropna().index.tolist() if labels.TARGET in paths else []
    named = [projected[0], projected[-1], vision.year, words.year_of_outside(vision), *targets[::-1]]
    decades = range(projected[0], projected[-1], 10)
    wanted = [year for year in dict.fromkeys([*named, *decades]) if year is not None and year in projected]
    years = sorted(wanted[: most_columns(paths.max(axis=None))])
    rows = [["", *(say("{year}", year=year) for year in years)]]
    for name in paths.columns.drop(labels.OBSERVED, errors="ignore"):
        figures = (wording.figure(value, STANDARD["population"], signed=False) for value in paths[name][years])
        rows.append([titles[name], *figures])
    return Table(rows, label_width=0.26)


def _definitions(vision: Vision, subject: Subject) -> Bullets:
    say, titles = subject.say, words.titles_of(vision, subject.say)
    items = [
        say("{title}: {model}", title=titles[name], model=text) for name, text in words.definitions(vision).items()
    ]
    if assumed := words.what_own_assumes(vision):
        items.append(
            findings.said([Message("Our own projection differs from the baseline as follows."), *assumed], subject)
        )
    return Bullets(items, is_note=True)


def _influence(vision: Vision, subject: Subject) -> Table:
    say, row = subject.say, vision["influence"].iloc[0]
    rows = [["", say("Populations compared, {when}", when=formal_year(vision.year)), say("Ratio"), say("Class")]]
    for kind, title, above, below in (
        ("natural", say("Births and deaths"), labels.FERTILITY, labels.BASELINE),
        ("social", say("Moves in and out"), labels.CLOSED, labels.FERTILITY),
    ):
        quotient = f"{row[above]:,.0f} ÷ {row[below]:,.0f}"
        rows.append([title, quotient, _figure(row[f"{kind}_influence"], "{:.1f}%"), _figure(row[f"{kind}_class"])])
    return Table(rows, label_width=0.25)


def _by_region(vision: Vision, subject: Subject) -> Table:
    say, columns = subject.say, ("baseline", "population_index", "natural_influence", "social_influence", "stage")
    patterns = ("{:,.0f}", "{:.1f}", "{:.1f}", "{:.1f}", "{}")
    rows = [[say("Region"), *(say.text(words.HEADINGS[column]) for column in columns)]]
    for _, row in vision["influence"].iloc[1:].iterrows():
        rows.append([row[say.name_field], *map(_figure, row[list(columns)], patterns)])
    return Table(rows, label_width=0.25)


def _figure(value: float, pattern: str = "{}") -> str:
    return "–" if pd.isna(value) else pattern.format(value)
