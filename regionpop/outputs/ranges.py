"""A simulation's ranges and chances, as the report, the workbook and the charts need them."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from regionpop.assembly.demand import Demand
from regionpop.grid import Array
from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.charts import chart, draw_path
from regionpop.outputs.lettering import shortened
from regionpop.outputs.maps import drawing
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.page import new_page
from regionpop.outputs.maps.scale import CHANCES
from regionpop.outputs.maps.tiles import MOST_LABELLED
from regionpop.outputs.sheets import WHOLE, ExportTable, number_format
from regionpop.results.context import Context
from regionpop.results.definitions import PERSONS, find_indicators
from regionpop.results.demand import measures_of
from regionpop.results.events import Event
from regionpop.results.groups import groups_of
from regionpop.results.simulation import QUANTILES, Simulation

_MOST_FANS = 5
"""How many of the largest regions get a chart of their own as a file."""


@dataclass(frozen=True)
class Ranges:
    """A simulation's tables as arrays by (year, area), where the areas are the regions and then the groups."""

    simulation: Simulation
    say: Language

    @cached_property
    def years(self) -> list[int]:
        return self.simulation.projection.year.values.tolist()

    @cached_property
    def names(self) -> dict[str, dict[str, str]]:
        """The areas' names by code: those of the regions under "", and of the groups under "group_", as tables are."""
        result = self.simulation.projection
        return {
            "": wording.names_of(result, self.say),
            "group_": wording.group_names(result, self.say),
        }

    @cached_property
    def quantiles(self) -> dict[str, Array]:
        """For each indicator, its values by (year, area, quantile)."""
        names = self.simulation["quantiles"].indicator.unique().tolist()
        values = self._cube("quantiles", "value", {"indicator": names, "quantile": list(QUANTILES)})
        return dict(zip(names, np.moveaxis(values, 2, 0), strict=True))

    @cached_property
    def chances(self) -> dict[str, Array]:
        """The chance of each event in per cent, by its label in planners' terms."""
        return {
            replace(event, indicator=wording.for_planners(event.indicator)).label(self.say): values
            for event, values in self._events
        }

    @cached_property
    def _events(self) -> list[tuple[Event, Array]]:
        """Each event with its chance in per cent."""
        texts = self.simulation["probabilities"].event.unique().tolist()
        values = 100 * self._cube("probabilities", "probability", {"event": texts})
        return [(Event.parse(text, self._ages, self._measures), values[..., i]) for i, text in enumerate(texts)]

    @cached_property
    def _measures(self) -> list[Demand]:
        return measures_of(self.simulation.projection)[0]

    @property
    def _ages(self) -> list[int]:
        return self.simulation.projection.age.values.tolist()

    def _cube(self, table: str, column: str, more: dict[str, list[Any]]) -> Array:
        """A column of the regions' table and of the groups', as one array by (year, area, *more)."""
        cubes = []
        for prefix, names in self.names.items():
            rows = self.simulation[prefix + table]
            axes: dict[str, list[Any]] = {"year": self.years, "region": list(names), **more}
            cubes.append(np.full([len(labels) for labels in axes.values()], np.nan))
            cubes[-1][tuple(pd.Index(labels).get_indexer(rows[key]) for key, labels in axes.items())] = rows[column]
        return np.concatenate(cubes, axis=1)

    def sheets(self) -> list[ExportTable]:
        """The workbook's tables of ranges and of chances, for the regions and for the groups."""
        say = self.say
        numbers, formats = {}, []
        for indicator in find_indicators(list(self.quantiles), self._ages, measures=self._measures):
            for quantile, name in ((0.1, "10%"), (0.5, say("Median")), (0.9, "90%")):
                heading = say("{title}: {model}", title=wording.export_heading(indicator, say), model=name)
                values = self.quantiles[indicator.name][..., QUANTILES.index(quantile)]
                numbers[heading] = np.round(values) if indicator.unit == PERSONS or indicator.is_count else values
                formats.append(number_format(indicator))
        chances = {f"{_export_heading(event, say)} (%)": values for event, values in self._events}
        regions = len(self.names[""])
        wanted = (
            (say("Ranges"), "", numbers, formats),
            (say("Chances"), "", chances, [WHOLE] * len(chances)),
            (say("Group ranges"), "group_", numbers, formats),
            (say("Group chances"), "group_", chances, [WHOLE] * len(chances)),
        )
        sheets = []
        for title, prefix, columns, number_formats in wanted:
            if not columns:
                continue
            names = self.names[prefix]
            part = slice(regions, None) if prefix else slice(regions)
            rows = [(code, name, year) for code, name in names.items() for year in self.years]
            labels = pd.DataFrame(rows, columns=[say("Code"), say("Region"), say("Year")])
            table = pd.DataFrame({heading: values[:, part].T.ravel() for heading, values in columns.items()})
            sheets.append(ExportTable(title, title, labels, table, number_formats))
        return sheets

    def write_fans(self, folder: Path) -> None:
        """Chart the population with its ranges, for all regions together and for each of the largest."""
        say, names, people = self.say, self.names[""], self.quantiles["population"]
        result = self.simulation.projection
        totals = result.population.sum(["sex", "age"]).values[0]
        context = Context.of(result, {group.code: group.regions for group in groups_of(result)[:1]})
        fans = {"total": (say("All regions"), len(names), totals.sum(axis=1))}
        for rank, i in enumerate(np.argsort(-totals[0], kind="stable")[:_MOST_FANS], start=1):
            fans[f"largest_{rank:02}"] = (list(names.values())[i], int(i), totals[:, i])
        for file, (name, area, line) in fans.items():
            with chart(folder, f"fan_{file}", say("{title}: {model}", title=say("Population"), model=name)) as axes:
                draw_path(axes, pd.Series(line, self.years), context, area, people[:, area], say)

    def maps(self, atlas: Atlas) -> list[Figure]:
        """A map of each event's chance in the last year. Call it inside `style()`."""
        say, result, names = self.say, self.simulation.projection, self.names[""]
        figures = []
        layout = atlas.land if atlas.boundaries else atlas.tiles
        subtitle = wording.subtitle_of(result, say)
        for label, values in self.chances.items():
            chance = dict(zip(names, values[-1].tolist(), strict=False))
            title = wording.title_with_year(label, self.years[-1], say)
            page = new_page(layout, title, [subtitle], [""], wording.credit(result, say))
            colours = {code: CHANCES.colour(value) for code, value in chance.items()}
            drawing.draw_regions(page.panels[0], layout, colours, say, small=False)
            if layout.is_tiles and len(names) <= MOST_LABELLED:
                texts = {
                    code: (shortened(names[code], 7), "–" if np.isnan(value) else f"{value:.0f}")
                    for code, value in chance.items()
                }
                drawing.label_tiles(page.panels[0], layout, texts, colours)
            gaps = say("No value") if np.isnan(list(chance.values())).any() else ""
            drawing.draw_legend(page.legend, CHANCES, CHANCES.labels(signed=False, grouped=False), "%", gaps)
            figures.append(page.figure)
        return figures


def _export_heading(event: Event, say: Language) -> str:
    """The heading of an event's column in the workbook. Programs read it, so it stays when its label is reworded."""
    value = f"{event.threshold:,.15g}"
    if event.indicator.name == "index" and event.below:
        return say("Chance that the population is below {value}% of the base year's", value=value)
    what = wording.export_heading(event.indicator, say)
    if event.below:
        return say("Chance of under {value}: {what}", what=what, value=value)
    return say("Chance of over {value}: {what}", what=what, value=value)
