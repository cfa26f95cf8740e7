"""Maps of any indicator, year and model."""

import io
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regionpop import at
from regionpop.errors import InputError, nearest, use_one_of
from regionpop.grid import Array
from regionpop.inputs.arrays.groups import find_regions
from regionpop.japan.eras import formal_year
from regionpop.language import Language
from regionpop.messages import Message, joined, listed
from regionpop.outputs import wording
from regionpop.outputs.files import replacing
from regionpop.outputs.maps import drawing
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.callouts import name_always
from regionpop.outputs.maps.choropleth import Choropleth
from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.maps.mentions import regions_named_in
from regionpop.outputs.maps.page import new_page
from regionpop.outputs.maps.scale import Scale, classify, with_breaks
from regionpop.outputs.style import style
from regionpop.results.definitions import PER_CENT, YEAR, Indicator
from regionpop.results.groups import groups_of
from regionpop.results.indicators import indicators_of
from regionpop.results.people import People
from regionpop.results.people_of import with_areas
from regionpop.results.projection import regions_of
from regionpop.results.record import Record
from regionpop.results.selections import whole_result
from regionpop.results.streams import streams_of
from regionpop.results.yearly import end_year, people_in

KINDS = ("regions", "tiles", "flows")
FORMATS = (".png", ".svg", ".pdf")
_MOST_PANELS = 30
_MOST_STREAMS = 20
"""More arrows than this hide each other."""
_MOST_BREAKS = 19
_LAND = "#f1efe9"
"""The colour of the regions under the arrows of a flow map."""


def draw_map(
    result: xr.Dataset,
    file: str | os.PathLike[str],
    *,
    indicator: str | None = None,
    years: Sequence[int] | None = None,
    models: Sequence[str] | None = None,
    minus: str | None = None,
    kind: str | None = None,
    boundaries: str | os.PathLike[str] | None = None,
    boundary_code: str | None = None,
    title: str | None = None,
    lang: str = "en",
    breaks: Sequence[float] | None = None,
    within: str | None = None,
) -> Path:
    """Draw a map as PNG, SVG or PDF, by the ending of `file`. Regions and shapes that do not match get a warning.

    Args:
        indicator: by default `change`.
        years, models: each pair gets a panel, all on one scale. By default the end year, and every model.
            A year between two steps is interpolated.
        minus: map the difference from this model, or compared scenario.
        kind: `regions`; `tiles`, the default without boundaries; or `flows`, the largest net streams.
        boundaries, boundary_code: a file of shapes in place of the scenario's, and its field of codes.
        breaks: the bounds between the classes, in place of those chosen from the values.
        within: draw only the regions of this parent or group.

    Examples:
        >>> import regionpop
        >>> result = regionpop.run("japan")
        >>> regionpop.draw_map(result, "aged.png", indicator="share_65_plus", years=[2050]).name
        'aged.png'
    """
    result, say, path = whole_result(result), Language(lang), Path(file)
    if path.suffix.lower() not in FORMATS:
        raise InputError(path, "", Message("a map cannot be saved with that ending"), use_one_of(FORMATS))
    if kind not in (None, *KINDS):
        raise InputError(
            at.option("kind"), "", Message("there is no kind of map {kind!r}", kind=kind), nearest(str(kind), KINDS)
        )
    if breaks is not None:
        _check_breaks(breaks)
    if within is not None:
        result = result.isel(
            region=find_regions([within], regions_of(result), groups_of(result), at.option("within"), "")
        )
    atlas = Atlas(result, boundaries, boundary_code, is_cropped=within is not None)
    maps = Maps(result, atlas, say, title, breaks)
    with style(wording.text_of(result, say) + (title or "")):
        if kind != "flows":
            figure = maps.of_indicator(indicator or "change", years, models, minus, kind)
        elif indicator or minus or breaks:
            raise InputError(
                at.option("kind"),
                "",
                Message("a map of flows cannot show an indicator, a difference or classes of colour"),
                Message("Leave out the options indicator, minus and breaks"),
            )
        else:
            figure = maps.of_streams(years, models)
        figure.savefig(drawn := io.BytesIO(), format=path.suffix[1:].lower(), dpi=160)
    with replacing(path) as draft:
        draft.write_bytes(drawn.getvalue())
    for notice in atlas.notices.warnings:
        warnings.warn(say.notice(notice), stacklevel=2)
    return path


def _check_breaks(breaks: Sequence[float]) -> None:
    are_rising = np.isfinite(breaks).all() and (np.diff(breaks) > 0).all()
    if not (are_rising and 0 < len(breaks) <= _MOST_BREAKS):
        cause = Message("the breaks must be 1 to {most} rising numbers", most=_MOST_BREAKS)
        raise InputError(at.option("breaks"), "", cause, Message("Write them like -50,-25,0"))


@dataclass(frozen=True)
class Maps:
    """Draws the maps of one result. Call its methods inside `style()`.

    The regions whose codes are `marked` are outlined and named on every panel.
    """

    result: xr.Dataset
    atlas: Atlas
    say: Language
    title: str | None = None
    breaks: Sequence[float] | None = None
    marked: Sequence[str] = ()

    def of_indicator(
        self,
        name: str,
        years: Sequence[int] | None = None,
        models: Sequence[str] | None = None,
        minus: str | None = None,
        kind: str | None = None,
    ) -> Figure:
        """A page of its own, with a panel for each model and year."""
        shown = self._choropleth(name, years, models, minus, kind)
        subtitles = [*shown.subtitles, shown.line_on_extremes()]
        credit = wording.credit(self.result, self.say, self.atlas.credits(self.say))
        page = new_page(shown.layout, shown.title, subtitles, shown.headings, credit)
        named = self._named(shown.layout, [*shown.subtitles, *shown.headings])
        shown.draw(page.panels, page.legend, named, self._marked(shown.layout))
        return page.figure

    def draw_on(
        self, axes: Axes, legend: Axes, name: str, *, year: int | None = None, model: str | None = None
    ) -> tuple[str, str]:
        """One panel on a caller's axes, which must have their final size. By default the end year and first model.

        Returns the title and the line on the highest and lowest regions, which may be empty, for the caller to write.
        """
        shown = self._choropleth(name, None if year is None else [year], [model or self.result.model.values[0]])
        shown.draw([axes], legend, self._named(shown.layout, []), self._marked(shown.layout))
        return shown.title, shown.line_on_extremes()

    def _choropleth(
        self,
        name: str,
        years: Sequence[int] | None,
        models: Sequence[str] | None,
        minus: str | None = None,
        kind: str | None = None,
    ) -> Choropleth:
        say, names = self.say, wording.names_of(self.result, self.say)
        steps = self.result.year.values.tolist()
        years = _chosen(years, range(steps[0], steps[-1] + 1), "year") or [end_year(self.result)]
        people = people_in(self.result, years)
        if self.atlas.boundaries:  # they need not be the scenario's
            people = with_areas(people, lambda: self.atlas.square_km)
        indicator = wording.for_planners(indicators_of(people, [name])[0])
        all_models = self.result.model.values.tolist()
        values = np.round(indicator.compute(people), 9)
        if minus is not None:
            (minus,) = _chosen([minus], all_models, "minus")
            values = values - values[all_models.index(minus)]
        years = _chosen(years, people.years[1:] if indicator.of_period else people.years, "year")
        models = _chosen(models, all_models, "model") or [model for model in all_models if model != minus]
        pairs, headings = self._panels(models, years)
        panels = [pd.Series(values[all_models.index(m), people.years.index(y)], list(names)) for m, y in pairs]

        no_change = indicator.no_change if minus is None else 0.0
        subtitles = [self._subtitle(models)]
        if minus is not None:
            subtitles.append(say("Difference from {model}", model=wording.model_titles(self.result, say)[minus]))
        if people.interpolation is not None:
            subtitles.append(say("The years between the five-year steps are interpolated."))
        is_in_points = minus and (indicator.unit == PER_CENT or indicator.name == "index")
        is_tiled = kind == "tiles" or (kind is None and self.atlas.boundaries is None)
        if not is_tiled and (missing := self.atlas.required().regions_without_shape):
            without = listed((names[code] for code in missing), 4)
            subtitles.append(say("Left out, for lack of a shape: {regions}.", regions=without))
        return Choropleth(
            layout=self.atlas.tiles if is_tiled else self.atlas.land,
            names=names,
            indicator=indicator,
            panels=panels,
            headings=headings,
            scale=self._scale(indicator, np.concatenate(panels), no_change),
            unit=Message("percentage points") if is_in_points else indicator.unit,
            signed=no_change == 0,
            title=self.title or self._title(indicator, years, people),
            subtitles=subtitles,
            say=say,
        )

    def _scale(self, indicator: Indicator, values: Array, no_change: float | None) -> Scale:
        """One scale for the `values` of all panels: by the user's breaks, or else by round ones that suit them."""
        if self.breaks is None:
            whole, regions = indicator.decimals == 0, self.result.sizes["region"]
            return classify(values, no_change=no_change, whole=whole, regions=regions, skewed=indicator.is_skewed)
        bounds = np.r_[self.breaks[0] - 1e-9, self.breaks, self.breaks[-1] + 1e-9]
        return replace(with_breaks(bounds, values, no_change), open_below=True, open_above=True)

    def of_streams(self, years: Sequence[int] | None, models: Sequence[str] | None) -> Figure:
        """A page of the largest net flows between regions, as arrows. By default, of the first period."""
        say, layout, rows = self.say, self.atlas.land, streams_of(self.result)
        rows = rows[rows.origin.isin(layout.shapes) & rows.destination.isin(layout.shapes)]
        if rows.empty:
            raise InputError(
                at.RESULT,
                "",
                Message("it has no flows between regions"),
                Message("Run the scenario again with --model rogers, which projects each flow"),
            )
        models = _chosen(models, rows.model.unique().tolist(), "model") or [rows.model.iloc[0]]
        models_by_year = rows[rows.model.isin(models)].groupby("year").model.nunique()
        shared_years = models_by_year.index[models_by_year == len(models)].tolist()
        years = _chosen(years, shared_years, "year") or shared_years[:1]
        pairs, headings = self._panels(models, years)
        panels = [rows[(rows.model == model) & (rows.year == year)].head(_MOST_STREAMS) for model, year in pairs]
        largest, step = max(panel.net_migrants.max() for panel in panels), int(self.result.age[1])

        title = say("Largest net flows between regions")
        if len(years) == 1:
            title = wording.title_with_years(title, years[0] - step, years[0], say)
        observed = Record.of(self.result).flows == {"source": "transitions", "reconciled": False}
        past = (
            say("The flows up to the base year are from the census.")
            if observed
            else say("All the flows are estimates.")
        )
        subtitles = [self._subtitle(models), past]
        page = new_page(
            layout, self.title or title, subtitles, headings, wording.credit(self.result, say, self.atlas.credits(say))
        )
        names = wording.names_of(self.result, say)
        always = self._named(layout, [*subtitles, *headings])
        for axes, panel in zip(page.panels, panels, strict=True):
            drawing.draw_regions(axes, layout, dict.fromkeys(layout.shapes, _LAND), say, small=len(panels) > 1)
            drawing.outline_regions(axes, layout, dict.fromkeys(self._marked(layout), _LAND))
            named = drawing.draw_streams(axes, layout, panel, largest, names)
            name_always(axes, layout, {code: names[code] for code in always if code not in named})
        unit = say("net migrants in a year") if step == 1 else say("net migrants in {step} years", step=step)
        drawing.draw_stream_legend(page.legend, largest, unit)
        return page.figure

    def _panels(self, models: Sequence[str], years: Sequence[int]) -> tuple[list[tuple[str, int]], list[str]]:
        """The model and year of each panel, and its heading, which names only what differs between panels."""
        pairs = list(product(models, years))
        if not 0 < len(pairs) <= _MOST_PANELS:
            remedy = Message("Choose models and years that make 1 to {most} panels", most=_MOST_PANELS)
            raise InputError(Message("the map"), "", Message("it would have {count} panels", count=len(pairs)), remedy)
        titles = wording.model_titles(self.result, self.say)
        headings = []
        for model, year in pairs:
            parts = [titles[model] if len(models) > 1 else "", self.say("{year}", year=year) if len(years) > 1 else ""]
            headings.append(self.say.text(joined(parts)))
        return pairs, headings

    def _title(self, indicator: Indicator, years: Sequence[int], people: People) -> str:
        """The indicator, with the year that it is for or the years that it spans."""
        say, what, all_years = self.say, self.say.text(indicator.title), people.years
        if indicator.reads_cells and people.interpolation is not None:  # it is that of the year's whole period
            all_years, periods = people.interpolation.steps.years, people.interpolation.periods
            years = [all_years[periods[people.years.index(year)]] for year in years]
        from_base = indicator.no_change is not None and not indicator.of_period
        if indicator.unit == YEAR:
            return wording.title_with_years(what, all_years[0], all_years[-1], say)
        if len(years) > 1:
            return say("{what}, from {start}", what=what, start=formal_year(all_years[0])) if from_base else what
        if from_base or indicator.of_period:
            first = all_years[0] if from_base else all_years[all_years.index(years[0]) - 1]
            return wording.title_with_years(what, first, years[0], say)
        return wording.title_with_year(what, years[0], say)

    def _subtitle(self, models: Sequence[str]) -> str:
        if len(models) > 1:
            return wording.title_of(self.result, self.say)
        return wording.subtitle_of(self.result, self.say, models[0])

    def _marked(self, layout: Layout) -> list[str]:
        """The marked regions that have a shape. The atlas warns of any that has none."""
        return [code for code in _chosen(self.marked, self.atlas.codes, "region") if code in layout.shapes]

    def _named(self, layout: Layout, lines: Sequence[str]) -> list[str]:
        """The marked regions, and those that the user's own title or the other `lines` of the page mention."""
        text = "\n".join([self.title or "", *lines])
        mentioned = regions_named_in(text, wording.names_of(self.result, self.say))
        return [*self._marked(layout), *(code for code in mentioned if code in layout.shapes)]


def _chosen(asked: Any, available: Sequence[Any], option: str) -> list[Any]:
    """The values `asked` for an option, once each, which must be `available`. A name may be in any letter case."""
    spelt = {item.lower(): item for item in available if isinstance(item, str)}
    given = [] if asked is None else np.atleast_1d(asked).tolist()
    chosen = list(dict.fromkeys(item if item in available else spelt.get(str(item).lower(), item) for item in given))
    for item in chosen:
        if item not in available:
            raise InputError(
                at.option(option), "", Message("this map cannot show {item!r}", item=item), use_one_of(available)
            )
    return chosen
