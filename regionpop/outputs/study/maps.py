"""Maps of each model's errors, and of the gaps between models."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from regionpop.messages import joined
from regionpop.outputs import wording
from regionpop.outputs.charts import save_figure
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.choropleth import Choropleth
from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.maps.page import new_page
from regionpop.outputs.maps.scale import Scale, with_breaks
from regionpop.outputs.sheets import TWO_DECIMALS
from regionpop.outputs.study.drawing import write_table
from regionpop.outputs.study.subject import Subject
from regionpop.outputs.style import style
from regionpop.results.definitions import PER_CENT, STANDARD
from regionpop.results.study import means

_MOST_PANELS = 9
_ROUND_SIZES = np.outer(10.0 ** np.arange(-2, 5), [1, 2, 5]).ravel().round(2)
_BREAKS_EACH_WAY = 3
"""The classes widen, since most errors are small and a few large. The last break is near their 90th percentile."""
_POINTS_ACROSS = 1500
"""A panel cannot show finer detail than its width over this, and the file would only be larger for it."""


def scale_of(subject: Subject, basis: str, horizon: int) -> Scale:
    """One scale for all the models' errors and gaps at a horizon, so that their sizes can be compared."""
    errors = means.by_region(subject.study, basis, horizon, "error")
    sizes = errors.drop(columns=[*subject.off_the_scale(errors), subject.reference], errors="ignore").to_numpy()
    large = float(np.nanpercentile(sizes, 90)) if np.isfinite(sizes).any() else 1.0
    nearest = int(np.abs(np.log(_ROUND_SIZES / max(large, 1e-9))).argmin())
    last = max(nearest + 1, _BREAKS_EACH_WAY)
    upward = _ROUND_SIZES[last - _BREAKS_EACH_WAY : last]
    upward = np.r_[upward, 2 * upward[-1]]  # the end of the open class
    breaks = np.r_[-upward[::-1], 0.0, upward]
    return replace(with_breaks(breaks, breaks, 0.0), open_below=True, open_above=True)


def write_maps(subject: Subject, atlas: Atlas, folder: Path) -> None:
    """Write `maps/gaps.svg` and, for a backtest, `maps/errors.svg`, each with a panel a model and with its table."""
    say, study, basis, horizon = subject.say, subject.study, subject.bases[0], subject.horizon
    other = subject.reference or subject.pair[0]
    gaps = means.gap_by_region(study, basis, horizon, other).drop(columns=other, errors="ignore")
    maps = {
        "gaps": (
            say("Gap to the projection of {model}", model=subject.titles[other]),
            say("Blue regions are projected to have more people than under that model, and red ones fewer."),
            gaps,
        )
    }
    if subject.reference is None:
        note = say("Errors are averaged over the origins. Blue regions were projected too high, and red ones too low.")
        maps["errors"] = (
            say("Where each model was too high or too low"),
            note,
            means.by_region(study, basis, horizon, "bias"),
        )
    layout = _simplified(atlas.land) if atlas.boundaries else atlas.tiles
    credit, scale = wording.credit(study, say, atlas.credits(say)), scale_of(subject, basis, horizon)
    far_off = subject.off_the_scale(means.by_region(study, basis, horizon, "error"))

    for name, (title, note, table) in maps.items():
        if table.empty:
            continue
        table, stem = table.reindex(list(subject.names)), folder / "maps" / name
        labels = pd.DataFrame({say("Code"): list(subject.names), say("Region"): list(subject.names.values())})
        write_table(stem, labels, table.rename(columns=subject.titles), [TWO_DECIMALS] * table.shape[1], subject)
        models = [model for model in table if model not in far_off][:_MOST_PANELS]
        if not models:
            continue
        headings = [subject.titles[model] for model in models]
        subtitles = [subject.view(basis, horizon), note, headings[0] if len(models) == 1 else ""]
        if others := [subject.titles[model] for model in table if model not in models]:
            subtitles.append(say("In the table only: {models}.", models=joined(others)))
        shown = Choropleth(
            layout=layout,
            names=subject.names,
            indicator=STANDARD["change"],  # for its form: a signed percentage
            panels=[table[model] for model in models],
            headings=headings,
            scale=scale,
            unit=PER_CENT,
            signed=True,
            title=title,
            subtitles=subtitles,
            say=say,
        )
        with style(wording.text_of(study, say) + "".join(headings)):
            page = new_page(layout, title, subtitles, headings, credit)
            shown.draw(page.panels, page.legend, [], [])
            save_figure(page.figure, stem.with_suffix(".svg"))


def _simplified(layout: Layout) -> Layout:
    left, bottom, right, top = layout.bounds
    tolerance = max(right - left, top - bottom) / _POINTS_ACROSS
    shapes = {code: shape.simplify(tolerance) for code, shape in layout.shapes.items()}
    return replace(layout, shapes=shapes, borders=tuple(border.simplify(tolerance) for border in layout.borders))
