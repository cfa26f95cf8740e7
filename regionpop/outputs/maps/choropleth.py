"""An indicator's panels and their legend, ready to be drawn on any axes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes

from regionpop.language import Language
from regionpop.messages import Text
from regionpop.outputs import wording
from regionpop.outputs.lettering import shortened
from regionpop.outputs.maps import drawing
from regionpop.outputs.maps.callouts import name_always
from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.maps.scale import Scale
from regionpop.outputs.maps.tiles import MOST_LABELLED
from regionpop.results.definitions import YEAR, Indicator

_MOST_NAMED_WHERE_ROOM = 400
"""Among more regions than this, the few that have room for a name would be an arbitrary choice."""
_EMS_ON_A_TILE = 7
_NARROW_INCHES = 5
"""On a narrower panel, the captions of the insets would run over their frames unless they were set smaller."""


@dataclass(frozen=True)
class Choropleth:
    """A map of regions coloured by value, with one panel or several.

    Each of the `panels` has values by region, and one of the `headings`. `signed` values are written with a plus.
    """

    layout: Layout
    names: Mapping[str, str]
    indicator: Indicator
    panels: Sequence[pd.Series]
    headings: Sequence[str]
    scale: Scale
    unit: Text
    signed: bool
    title: str
    subtitles: Sequence[str]
    say: Language

    def extremes(self) -> list[str]:
        """The highest and the lowest of the regions that are drawn, where there is one panel and they differ."""
        values = self.panels[0][self.panels[0].index.isin(self.layout.shapes)]
        if len(self.panels) > 1 or values.nunique() < 2 or self.indicator.unit == YEAR:
            return []
        return [str(values.idxmax()), str(values.idxmin())]

    def line_on_extremes(self) -> str:
        if not (codes := self.extremes()):
            return ""
        figures = (wording.figure_with_unit(self.panels[0][code], self.indicator, signed=self.signed) for code in codes)
        high, low = (f"{self.names[code]} {figure}" for code, figure in zip(codes, figures, strict=True))
        return self.say("Highest: {high}. Lowest: {low}.", high=high, low=low)

    def draw(self, panels: Sequence[Axes], legend: Axes, named: Sequence[str], outlined: Sequence[str]) -> None:
        """Draw the panels and the legend. The extremes and the regions `named` get their names whatever their size."""
        always = {code: self.names[code] for code in (*named, *self.extremes())}
        for axes, values in zip(panels, self.panels, strict=True):
            colours = values.map(self.scale.colour).to_dict()
            is_small = len(panels) > 1 or axes.bbox.width / axes.figure.dpi < _NARROW_INCHES
            drawing.draw_regions(axes, self.layout, colours, self.say, small=is_small)
            if self.layout.is_tiles:
                self._name_tiles(axes, values, colours, always)
            else:
                self._name_land(axes, always)
            drawing.outline_regions(axes, self.layout, {code: colours[code] for code in outlined})
        labels = self.scale.labels(signed=self.signed, grouped=self.indicator.unit != YEAR)
        has_gaps = any(values[list(self.layout.shapes)].isna().any() for values in self.panels)
        no_value = self.say("No value") if has_gaps else ""
        drawing.draw_legend(legend, self.scale, labels, self.say.text(self.unit), no_value)

    def _name_land(self, axes: Axes, always: Mapping[str, str]) -> None:
        covered = name_always(axes, self.layout, always)
        if len(self.panels) == 1 and len(self.names) <= _MOST_NAMED_WHERE_ROOM:
            others = {code: name for code, name in self.names.items() if code not in always}
            drawing.name_where_room(axes, self.layout, others, covered)

    def _name_tiles(self, axes: Axes, values: pd.Series, colours: Mapping[str, str], always: Mapping[str, str]) -> None:
        """Label the tiles. A name in `always` is written in full: on its tile if legible, and else on a leader."""
        drawing.outline_regions(axes, self.layout, {code: colours[code] for code in always}, marked=False)
        on_tiles: dict[str, str] = {}
        if len(self.names) <= MOST_LABELLED:
            on_tiles = drawing.fitted_to_tiles(axes, always)
            names = {code: shortened(name, _EMS_ON_A_TILE) for code, name in self.names.items()} | on_tiles
            labels = {code: (name, self._figure(values[code])) for code, name in names.items()}
            drawing.label_tiles(axes, self.layout, labels, colours)
        name_always(axes, self.layout, {code: name for code, name in always.items() if code not in on_tiles})

    def _figure(self, value: float) -> str:
        return wording.figure(value, self.indicator, signed=self.signed)
