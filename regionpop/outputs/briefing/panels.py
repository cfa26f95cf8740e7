"""What a briefing says and draws about its region."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from regionpop import at
from regionpop.grid import Array
from regionpop.inputs.arrays.groups import find_regions
from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.charts import draw_path, label_axes
from regionpop.outputs.join_charts import draw_join
from regionpop.outputs.ranges import Ranges
from regionpop.outputs.style import INK, LINES
from regionpop.results.context import Context
from regionpop.results.definitions import HOUSEHOLD_TITLES, STANDARD
from regionpop.results.groups import groups_of
from regionpop.results.indicators import indicators_of
from regionpop.results.join import Join, joins_of
from regionpop.results.people import People
from regionpop.results.projection import regions_of
from regionpop.results.selections import whole_result
from regionpop.results.simulation import QUANTILES, Simulation
from regionpop.results.yearly import check_projected, end_year, people_in, quantiles_in_years

_IN_THE_TABLE = (
    "population",
    "age_0_14",
    "age_15_64",
    "age_65_plus",
    "share_65_plus",
    "households",
    "households_alone_65_plus",
    "household_size",
)


@dataclass(frozen=True)
class Panel:
    title: str
    draw: Callable[[Axes], None]


@dataclass(frozen=True)
class Subject:
    """`area` is its position among the regions and then the groups, and `own` its position in `people`."""

    result: xr.Dataset
    name: str
    area: int
    people: People
    own: int
    quantiles: Array | None
    say: Language

    @classmethod
    def of(cls, given: xr.Dataset | Simulation, region: str, say: Language, year: int | None = None) -> "Subject":
        """Up to `year`, or else the end year."""
        result = whole_result(given).isel(model=[0])  # type: ignore[arg-type]
        steps, year = result.year.values.tolist(), end_year(result) if year is None else year
        check_projected(year, steps)
        result = result.isel(year=slice(bisect_left(steps, year) + 1))
        regions, groups = regions_of(result), groups_of(result)
        found = {regions.codes[i] for i in find_regions([region], regions, groups, at.option("region"), "")}
        if len(found) == 1:
            area = own = regions.codes.index(found.pop())
            people, name = people_in(result, [year]), str(result[say.name_field].values[own])
        else:
            own = max(
                range(len(groups)),
                key=lambda i: (
                    set(groups[i].regions) == found,
                    region in (groups[i].code, groups[i].name, groups[i].name_ja),
                ),
            )
            area, people, name = (
                len(regions.codes) + own,
                people_in(result, [year], groups),
                getattr(groups[own], say.name_field),
            )
        quantiles = None
        if isinstance(given, Simulation):
            of_regions, of_groups = np.split(Ranges(given, say).quantiles["population"], [len(regions.codes)], axis=1)
            simulated = of_regions if area < len(regions.codes) else of_groups
            quantiles = quantiles_in_years(simulated, STANDARD["population"], people)[:, own]
        return cls(result, name, area, people, own, quantiles, say)

    def values(self, name: str) -> Array:
        return indicators_of(self.people, [name])[0].compute(self.people)[0, :, self.own]

    @property
    def title(self) -> str:
        return self.say(
            "{what}, {first} to {last}", what=self.name, first=self.people.years[0], last=self.people.years[-1]
        )

    @property
    def subtitle(self) -> str:
        return wording.subtitle_of(self.result, self.say)

    @property
    def summary(self) -> str:
        say, years, people = self.say, self.people.years, self.values("population")
        text = say(
            "The population goes from {first:,.0f} in {base} to a projected {last:,.0f} in {end} ({change:+.1f}%).",
            first=people[0],
            base=years[0],
            last=people[-1],
            end=years[-1],
            change=np.nan_to_num(self.values("change")[-1]),
        )
        natural, social = (np.nansum(self.values(name)) for name in ("natural_change", "social_change"))
        text += " " + say(
            "Births less deaths account for {natural:+,.0f}, migration for {social:+,.0f}, and raking for "
            "{rest:+,.0f}.",
            natural=natural,
            social=social,
            rest=round(people[-1] - people[0] - natural - social),
        )
        if self.people.interpolation is not None:
            text += " " + say("The years between the five-year steps are interpolated.")
        if self.quantiles is None:
            return text + " " + say("No range was computed; the further ahead, the less certain the figures are.")
        low, high = (self.quantiles[-1, QUANTILES.index(quantile)] for quantile in (0.1, 0.9))
        return (
            text + " " + say("Its 80% range in {end} is {low:,.0f} to {high:,.0f}.", end=years[-1], low=low, high=high)
        )

    @property
    def table(self) -> list[list[str]]:
        years, measures = self.people.years, [measure.name for measure in self.people.measures]
        shown = sorted({0, len(years) // 2, len(years) - 1})
        rows = [["", *(str(years[i]) for i in shown)]]
        for one in indicators_of(self.people):
            if one.name in (*_IN_THE_TABLE, *measures):
                values = self.values(one.name)
                rows.append(
                    [
                        self.say.text(one.title),
                        *(wording.with_unit(wording.figure(values[i], one, signed=False), one) for i in shown),
                    ]
                )
        return rows


def panels_of(subject: Subject) -> dict[str, Panel]:
    say = subject.say
    drawers: dict[str, tuple[str, Callable[[Subject, Axes], None]]] = {
        "path": (say("Population"), _path),
        "pyramids": (say("Population by sex and age"), _pyramids),
        "causes": (say("Components of change"), _causes),
    }
    has_households = any(measure.name == "households" for measure in subject.people.measures)
    if has_households and np.isfinite(subject.values("households")).all():
        drawers["households"] = (say("Households"), _households)
    for name, join in joins_of(subject.result).items():
        drawers[name] = (say.text(join.title), partial(_join, join))
    return {name: Panel(title, partial(_plain, draw, subject)) for name, (title, draw) in drawers.items()}


def _plain(draw: Callable[[Subject, Axes], None], subject: Subject, axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    draw(subject, axes)


def _path(subject: Subject, axes: Axes) -> None:
    context = Context.of(subject.result, {group.code: group.regions for group in groups_of(subject.result)})
    path = pd.Series(subject.values("population"), subject.people.years)
    draw_path(axes, path, context, subject.area, subject.quantiles, subject.say)
    axes.set_ylim(bottom=0)


def _pyramids(subject: Subject, axes: Axes) -> None:
    say, people, years = subject.say, subject.people.population[0, :, subject.own], subject.people.years
    ages = np.array(subject.people.ages)
    edges = np.r_[ages, 2 * ages[-1] - ages[-2]]
    for sex, (sign, colour, name) in enumerate(((-1, "#7fb8dc", say("male")), (1, "#f0b95c", say("female")))):
        axes.stairs(
            sign * people[-1, sex],
            edges,
            orientation="horizontal",
            fill=True,
            color=colour,
            label=f"{years[-1]} {name}",
        )
        axes.stairs(sign * people[0, sex], edges, orientation="horizontal", color=INK, label=str(years[0]) * sex)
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
        say("Social change"): subject.values("social_change")[1:],
    }
    parts |= {say("Raking"): ledger["adjustment"]} if ledger["adjustment"].any() else {}
    _stacked(axes, years[1:], parts, (LINES[2], LINES[7], LINES[4], LINES[6]), say("Period to"), say("persons"))


def _join(join: Join, subject: Subject, axes: Axes) -> None:
    draw_join(axes, join, subject.area, {subject.say("Projection"): 0}, subject.say)


def _households(subject: Subject, axes: Axes) -> None:
    say, measure = subject.say, next(one for one in subject.people.measures if one.name == "households")
    parts = {
        say.text(HOUSEHOLD_TITLES.get(kind, kind or measure.title)): subject.values(f"households_{kind}".rstrip("_"))
        for kind in measure.categories
    }
    parts = {label: values for label, values in parts.items() if np.isfinite(values).all()}
    _stacked(axes, subject.people.years, parts, LINES[1:], say("Year"), say.text(measure.unit))


def _stacked(axes: Axes, years: Sequence[int], parts: dict[str, Array], colours: Sequence[str], x: str, y: str) -> None:
    above, below = np.zeros(len(years)), np.zeros(len(years))
    for (label, values), colour in zip(parts.items(), cycle(colours)):
        axes.bar(
            years,
            values,
            0.75 * np.diff(years).min(initial=5),
            np.where(values >= 0, above, below),
            color=colour,
            label=label,
        )
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    axes.axhline(0, color=INK, lw=0.6)
    axes.set_ylim(1.05 * below.min(), above.max() + 0.5 * (above.max() - below.min()) + 1)
    axes.legend(frameon=False, fontsize=7.5, ncols=4 if len(parts) < 5 else 2, loc="upper left")
    label_axes(axes, x, y)
