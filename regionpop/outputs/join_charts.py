"""Charts of births, deaths and migration that run from the counted years into the projected ones."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.charts import chart, label_axes
from regionpop.outputs.lettering import shortened
from regionpop.outputs.style import INK, LINES, MUTED
from regionpop.results.join import Join, joins_of


def write_join_charts(result: xr.Dataset, folder: Path, say: Language) -> None:
    """Write `charts/births.png` and its like, for all the regions together."""
    models = wording.model_titles(result, say)
    lines = {title if len(models) > 1 else say("Projection"): i for i, title in enumerate(models.values())}
    for name, join in joins_of(result).items():
        title = say("{title}: {model}", title=join.title, model=wording.title_of(result, say))
        with chart(folder, name, title) as axes:
            draw_join(axes, join, result.sizes["region"], lines, say)


def draw_join(axes: Axes, join: Join, area: int, lines: Mapping[str, int], say: Language) -> None:
    """Draw an area's counted years, and then a line for each model in `lines`, which has their positions by label."""
    observed = join.observed[area]
    axes.plot(observed.index, observed, "o-", color=MUTED, ms=3.5, lw=1, label=say("Observed"))
    for label, model in lines.items():
        colour, values = LINES[(model + 1) % len(LINES)], join.projected[model, :, area]
        marker = "o" if len(values) == 1 else ""
        axes.plot(join.years, values, color=colour, lw=2.2, marker=marker, label=shortened(label, 24))
    if join.is_net:
        axes.axhline(0, color=INK, lw=0.6)
    else:
        axes.set_ylim(0, 1.1 * np.nanmax([*observed, join.projected[:, :, area].max(), 1.0]))
    axes.legend(frameon=False, fontsize=8)
    label_axes(axes, say("Year"), say("persons a year"))
