"""A simulation's ranges and chances, as the report, the workbook and the charts need them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from regionpop.assembly.measures import Measured
from regionpop.grid import Array
from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.charts import chart, draw_path
from regionpop.outputs.maps import drawing
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.scale import CHANCES
from regionpop.outputs.maps.sheet import new_sheet, shortened
from regionpop.outputs.maps.tiles import MOST_LABELLED
from regionpop.outputs.sheets import WHOLE, Sheet, number_format
from regionpop.results.context import Context
from regionpop.results.definitions import PERSONS, find_indicators
from regionpop.results.demand import measures_of
from regionpop.results.events import Event
from regionpop.results.groups import groups_of
from regionpop.results.simulation import QUANTILES, Simulation

_MOST_FANS = 5


@dataclass(frozen=True)
class Ranges:
    """Its arrays are by (year, area); the areas are the regions and then the groups."""

    simulation: Simulation
    say: Language

    @cached_property
    def years(self) -> list[int]:
        return self.simulation.projection.year.values.tolist()

    @cached_property
    def names(self) -> dict[str, dict[str, str]]:
        """By the prefix of the tables, and the code."""
        result = self.simulation.projection
        return {
            "": wording.names_of(result, self.say),
            "group_": wording.group_names(result, self.say),
        }

    @cached_property
    def quantiles(self) -> dict[str, Array]:
        """By indicator, (year, area, quantile)."""
        names = self.simulation["quantiles"].indicator.unique().tolist()
        values = self._cube("quantiles", "value", {"indicator": names, "quantile": list(QUANTILES)})
        return dict(zip(names, np.moveaxis(values, 2, 0), strict=True))

    @cached_property
    def chances(self) -> dict[str, Array]:
        """In per cent, by the event's label."""
        events, ages = self.simulation["probabilities"].event.unique().tolist(), self._ages
        values = 100 * self._cube("probabilities", "probability", {"event": events})
        return {
            Event.parse(event, ages, self._measures).label(self.say): values[..., i] for i, event in enumerate(events)
        }

    @cached_property
    def _measures(self) -> list[Measured]:
        return measures_of(self.simulation.projection)[0]

    @property
    def _ages(self) -> list[int]:
        return self.simulation.projection.age.values.tolist()

    def _cube(self, table: str, column: str, more: dict[str, list[Any]]) -> Array:
        cubes = []
        for prefix, names in self.names.items():
            rows = self.simulation[prefix + table]
            axes: dict[str, list[Any]] = {"year": self.years, "region": list(names), **more}
            cubes.append(np.full([len(labels) for labels in axes.values()], np.nan))
            cubes[-1][tuple(pd.Index(labels).get_indexer(rows[key]) for key, labels in axes.items())] = rows[column]
        return np.concatenate(cubes, axis=1)

    def sheets(self) -> list[Sheet]:
        say, numbers, formats = self.say, {}, []
        for indicator in find_indicators(list(self.quantiles), self._ages, measures=self._measures):
            for quantile, name in ((0.1, "10%"), (0.5, say("Median")), (0.9, "90%")):
                heading = say("{title}: {model}", title=wording.heading(indicator, say), model=name)
                values = self.quantiles[indicator.name][..., QUANTILES.index(quantile)]
                numbers[heading] = np.round(values) if indicator.unit == PERSONS or indicator.is_count else values
                formats.append(number_format(indicator))
        chances = {f"{label} (%)": values for label, values in self.chances.items()}
        regions = len(self.names[""])
        wanted = (
            (say("Ranges"), "", numbers, formats),
            (say("Chances"), "", chances, [WHOLE] * len(chances)),
            (say("Group ranges"), "group_", numbers, formats),
            (say("Group chances"), "group_", chances, [WHOLE] * len(chances)),
        )
        sheets = []
        for title, prefix, columns, number_formats in wanted:
            part, names = slice(regions, None) if prefix else slice(regions), self.names[prefix]
            rows = [(code, name, year) for code, name in names.items() for year in self.years]
            labels = pd.DataFrame(rows, columns=[say("Code"), say("Region"), say("Year")])
            table = pd.DataFrame({heading: values[:, part].T.ravel() for heading, values in columns.items()})
            sheets += [Sheet(title, title, labels, table, number_formats)] if columns else []
        return sheets

    def write_fans(self, folder: Path) -> None:
        """The population of all regions together, and of each of the largest. The report has every region's."""
        say, names, people = self.say, self.names[""], self.quantiles["population"]
        run = self.simulation.projection.population.sum(["sex", "age"]).values[0]
        result = self.simulation.projection
        context = Context.of(result, {group.code: group.regions for group in groups_of(result)[:1]})
        fans = {"total": (say("All regions"), len(names), run.sum(axis=1))}
        for rank, i in enumerate(np.argsort(-run[0], kind="stable")[:_MOST_FANS], start=1):
            fans[f"largest_{rank:02}"] = (list(names.values())[i], int(i), run[:, i])
        for file, (name, area, line) in fans.items():
            with chart(folder, f"fan_{file}", say("{title}: {model}", title=say("Population"), model=name)) as axes:
                draw_path(axes, pd.Series(line, self.years), context, area, people[:, area], say)

    def maps(self, atlas: Atlas) -> list[Figure]:
        """Each event's chance in the last year. Call it inside `style()`."""
        say, result, names, figures = self.say, self.simulation.projection, self.names[""], []
        layout = atlas.land if atlas.boundaries else atlas.tiles
        subtitle = wording.subtitle_of(result, say)
        for label, values in self.chances.items():
            chance = dict(zip(names, values[-1].tolist(), strict=False))
            title = say("{what}, {year}", what=label, year=self.years[-1])
            sheet = new_sheet(layout, title, [subtitle], [""], wording.credit(result, say))
            colours = {code: CHANCES.colour(value) for code, value in chance.items()}
            drawing.draw_regions(sheet.panels[0], layout, colours, say, small=False)
            if layout.is_tiles and len(names) <= MOST_LABELLED:
                texts = {
                    code: (shortened(names[code], 7), "–" if np.isnan(value) else f"{value:.0f}")
                    for code, value in chance.items()
                }
                drawing.label_tiles(sheet.panels[0], layout, texts, colours)
            gaps = say("No value") if np.isnan(list(chance.values())).any() else ""
            drawing.draw_legend(sheet.legend, CHANCES, CHANCES.labels(signed=False, grouped=False), "%", gaps)
            figures.append(sheet.figure)
        return figures
