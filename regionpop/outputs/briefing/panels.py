"""The charts of a briefing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from regionpop.grid import FEMALE, MALE, Array, ratio
from regionpop.outputs.briefing.document import WIDTH, Picture
from regionpop.outputs.briefing.subject import Parent, Subject
from regionpop.outputs.charts import draw_path, label_axes
from regionpop.outputs.join_charts import draw_join
from regionpop.outputs.lettering import shortened
from regionpop.outputs.style import INK, LINES, MUTED
from regionpop.results.context import Context
from regionpop.results.definitions import HOUSEHOLD_TITLES
from regionpop.results.groups import groups_of
from regionpop.results.join import Join, joins_of

_SLIDE = (9, 5)
"""In inches."""
_MEN, _WOMEN = "#7fb8dc", "#f0b95c"


@dataclass(frozen=True)
class Panel:
    """A chart that can be drawn for the page, `height` inches high, or as a slide. Draw it inside `style()`."""

    title: str
    draw: Callable[[Axes], None]
    height: float = 2.6

    def picture(self) -> Picture:
        axes = self._drawn((WIDTH, self.height))
        axes.tick_params(labelsize=8)
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set_fontsize(8)
        return Picture.of(self.title, _figure_of(axes))

    def slide(self, subject: Subject) -> Figure:
        axes = self._drawn(_SLIDE)
        title = subject.say("{title}: {model}", title=self.title, model=subject.name) if subject.name else self.title
        axes.set_title(title, loc="left", size=14, pad=12)
        return _figure_of(axes)

    def _drawn(self, size: tuple[float, float]) -> Axes:
        axes = Figure(size, layout="constrained", facecolor="white").add_subplot()
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
        self.draw(axes)
        return axes


def _figure_of(axes: Axes) -> Figure:
    assert isinstance(axes.figure, Figure)
    return axes.figure


def panels_of(subject: Subject) -> dict[str, Panel]:
    """The charts that the subject has the figures for, by the names of their files."""
    say = subject.say
    panels = {
        "path": Panel(say("Population"), partial(_path, subject)),
        "pyramids": Panel(say("Population pyramid"), partial(_pyramids, subject), height=3.0),
        "causes": Panel(say("Components of change"), partial(_causes, subject)),
    }
    if subject.parent is not None:
        panels["parent"] = Panel(say("Population index"), partial(_beside_parent, subject, subject.parent), height=2.0)
    if subject.has("households"):
        panels["households"] = Panel(say("Households"), partial(_households, subject), height=2.0)
    for name, join in joins_of(subject.result).items():
        panels[name] = Panel(say.text(join.title), partial(_join, join, subject), height=2.0)
    return panels


def _beside_parent(subject: Subject, parent: Parent, axes: Axes) -> None:
    say, years = subject.say, subject.years
    lines = (
        (subject.label, subject.values("population"), LINES[1], "-"),
        (parent.name, parent.values("population", years), MUTED, "--"),
    )
    for name, people, colour, line in lines:
        axes.plot(
            years, 100 * ratio(people, people[0], np.nan), line, color=colour, lw=2, label=shortened(f" {name}", 30)
        )
    axes.legend(frameon=False, fontsize=8)
    label_axes(axes, say("Year"), say("base year = 100"))


def _path(subject: Subject, axes: Axes) -> None:
    context = Context.of(subject.result, {group.code: group.regions for group in groups_of(subject.result)})
    path = pd.Series(subject.values("population"), subject.people.years)
    draw_path(axes, path, context, subject.area.position, subject.quantiles, subject.say)
    axes.set_ylim(bottom=0)


def _pyramids(subject: Subject, axes: Axes) -> None:
    """The last year's pyramid in colour, with the base year's as an outline over it."""
    say, people, years = subject.say, subject.people.population[0, :, subject.own], subject.people.years
    ages = np.array(subject.people.ages)
    edges = np.r_[ages, 2 * ages[-1] - ages[-2]]
    first, last = say("{year}", year=years[0]), say("{year}", year=years[-1])
    for sex, side, colour, name in ((MALE, -1, _MEN, say("male")), (FEMALE, 1, _WOMEN, say("female"))):
        label = f"{last} {name}"
        axes.stairs(side * people[-1, sex], edges, orientation="horizontal", fill=True, color=colour, label=label)
        label = first if sex == FEMALE else ""  # the legend needs the outline only once
        axes.stairs(side * people[0, sex], edges, orientation="horizontal", color=INK, label=label)
    widest = 1.3 * max(people[[0, -1]].max(), 1)
    marks = [age for age in ages[:-1] if not age % 10 and age <= ages[-1] - 5]
    axes.set(xlim=(-widest, widest), xlabel=say("persons"), ylabel=say("Age"))
    axes.set_yticks([*marks, ages[-1]], [*map(str, marks), f"{ages[-1]}+"])
    axes.locator_params(axis="x", nbins=6)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value):,.0f}"))
    axes.legend(frameon=False, fontsize=8, loc="lower right")


def _causes(subject: Subject, axes: Axes) -> None:
    say, years = subject.say, subject.people.years
    ledger = {name: values[0, 1:, subject.own] for name, values in subject.people.ledger.items()}
    parts = {
        say("Births"): ledger["births"],
        say("Deaths"): -ledger["deaths"],
        say("Net migration (social change)"): subject.values("social_change")[1:],
    }
    if not subject.is_negligible(np.abs(subject.adjustments).sum()):
        parts[say("Adjustment")] = subject.adjustments
    _stacked(
        axes, years[1:], parts, (LINES[2], LINES[7], LINES[4], LINES[6]), say("Last year of the period"), say("persons")
    )


def _join(join: Join, subject: Subject, axes: Axes) -> None:
    draw_join(axes, join, subject.area.position, {subject.say("Projection"): 0}, subject.say)


def _households(subject: Subject, axes: Axes) -> None:
    say = subject.say
    measure = next(one for one in subject.people.measures if one.name == "households")
    parts = {}
    for kind in measure.categories:
        values = subject.values(f"households_{kind}" if kind else "households")
        if np.isfinite(values).all():
            parts[say.text(HOUSEHOLD_TITLES.get(kind, kind or measure.title))] = values
    _stacked(axes, subject.people.years, parts, LINES[1:], say("Year"), say.text(measure.unit))


def _stacked(axes: Axes, years: Sequence[int], parts: dict[str, Array], colours: Sequence[str], x: str, y: str) -> None:
    """A bar for each year, with the positive parts stacked upward from zero and the negative ones downward."""
    width = 0.75 * np.diff(years).min(initial=5)
    above, below = np.zeros(len(years)), np.zeros(len(years))
    for (label, values), colour in zip(parts.items(), cycle(colours)):
        axes.bar(years, values, width, np.where(values >= 0, above, below), color=colour, label=label)
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    axes.axhline(0, color=INK, lw=0.6)
    axes.set_ylim(1.05 * below.min(), 1.05 * above.max() + 1)
    axes.figure.legend(frameon=False, fontsize=7.5, loc="outside right center", reverse=bool(below.min() == 0))
    label_axes(axes, x, y)
