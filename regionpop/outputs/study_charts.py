"""The chart of each study that gives tables."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.charts import chart, draw_lines
from regionpop.outputs.lettering import shortened
from regionpop.outputs.schools import write_schools
from regionpop.outputs.style import INK, LINES
from regionpop.results.record import Record
from regionpop.results.tables import Tables
from regionpop.studies.decompose import PARTS

_MOST_BARS, _MOST_LINES = 60, 12
"""The most regions that one chart can show legibly. The tables have them all."""
_EXTREME_VARIANTS = ("high-low-mortality", "low-high-mortality")


def write_study_charts(kind: str, result: Any, folder: Path, say: Language) -> None:
    writers = {
        "decomposition": _decomposition,
        "mortality": _mortality,
        "fertility": _fertility,
        "national": _national,
        "schools": write_schools,
    }
    if kind in writers:
        writers[kind](result, folder, say)


def _variant_titles(variants: Iterable[str], say: Language) -> dict[str, str]:
    return {variant: wording.variant_title(variant, say) for variant in variants}


def _decomposition(parts: pd.DataFrame, folder: Path, say: Language) -> None:
    """Chart the causes of change as a bar for all regions together, then for the largest in order of their change."""
    scenario, parts = Record.of(parts).scenario, parts[parts.start > 0]
    regions = parts.iloc[1:].nlargest(_MOST_BARS, "start")
    parts = pd.concat([parts.iloc[:1], regions.iloc[(-regions.end / regions.start).argsort()]])
    shares = 100 * parts[list(PARTS)].div(parts.start, axis=0)
    title = wording.title_with_years(
        say("Causes of population change"), scenario["base_year"], scenario["end_year"], say
    )
    with chart(folder, "decomposition", title, height=1.8 + 0.2 * len(parts)) as axes:
        rows, ends = np.arange(len(parts)), np.zeros((2, len(parts)))
        for (part, text), colour in zip(PARTS.items(), (LINES[i] for i in (4, 3, 5, 1, 7)), strict=True):
            values = shares[part].to_numpy()
            side = (values > 0).astype(int)
            axes.barh(rows, values, left=ends[side, rows], color=colour, label=say.text(text))
            ends[side, rows] += values
        axes.plot(shares.sum(axis=1), rows, "o", color=INK, mec="white", ms=6, label=say("Population change"))
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.set_yticks(rows, [shortened(name, 16) for name in parts[say.name_field]], size=8)
        axes.set(ylim=(len(parts) - 0.4, -0.6), xlabel=say("% of the base year's population"))
        axes.use_sticky_edges = False
        axes.figure.legend(loc="outside lower center", ncols=3, frameon=False)


def _mortality(tables: Tables, folder: Path, say: Language) -> None:
    """Chart life expectancy by sex: in each variant or, with several regions, in the medium one for the first few."""
    paths = pd.concat([tables["year_parameters"].assign(variant="observed"), tables["life_expectancy"]])
    line = "variant"
    if "region" in paths:
        shown = paths.variant.isin(["observed", "medium"]) & paths.region.isin(paths.region.unique()[:_MOST_LINES])
        paths, line = paths[shown].drop_duplicates(["region", "sex", "year"]), "region"
    for sex, rows in paths.groupby("sex"):
        lines, title = rows.pivot(index="year", columns=line, values="e0"), say("Life expectancy")
        with chart(
            folder, f"life_expectancy_{sex}", say("{title}: {model}", title=title, model=at.SEX_NAMES[sex])
        ) as axes:
            titles = {name: name for name in rows[line].unique()}
            if line == "variant":
                titles = {name: wording.variant_title(name, say, of_mortality=True) for name in titles}
            draw_lines(axes, lines, titles, say("Year"), title)


def _fertility(tables: Tables, folder: Path, say: Language) -> None:
    lines = tables["tfr"].pivot(index="year", columns="variant", values="tfr")
    with chart(folder, "tfr", say("Total fertility rate")) as axes:
        draw_lines(axes, lines, _variant_titles(tables["tfr"].variant.unique(), say), say("Year"), "")


def _national(tables: Tables, folder: Path, say: Language) -> None:
    """Chart the population in the variants of fertility, and in the two extremes of fertility and mortality."""
    lines = tables["control"].pivot_table("population", "year", "variant", "sum", sort=False)
    lines = lines[[variant for variant in lines if "-" not in variant or variant in _EXTREME_VARIANTS]]
    with chart(folder, "population", say("Population")) as axes:
        draw_lines(axes, lines, _variant_titles(lines, say), say("Year"), say("persons"))
