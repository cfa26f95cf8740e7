"""A study's figures as data, from which both the page and the vector files are drawn."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from babel.numbers import format_compact_decimal

from regionpop.language import Language
from regionpop.messages import Message, Text
from regionpop.outputs.study.subject import Subject
from regionpop.outputs.style import INK, LINES, MUTED
from regionpop.results.context import Context
from regionpop.results.sizes import SIZE_BREAKS
from regionpop.results.study import means

VERDICT_TITLES = {
    "better": Message("Better"),
    "worse": Message("Worse"),
    "tie": Message("Tie"),
    "unclear": Message("Unclear"),
    "too_few_origins": Message("Cannot tell"),
}
VERDICT_COLOURS = {"better": LINES[1], "worse": LINES[3], "tie": INK, "unclear": MUTED, "too_few_origins": MUTED}
_RANGE_PER_CENT = 80
_COLOUR_OF_COUNTS = "#8a93a3"
_WAYS = {
    "horizon": (Message("by years ahead"), Message("Years ahead")),
    "year": (Message("by year"), Message("Year")),
    "origin": (Message("by origin"), Message("Origin")),
    "size": (Message("by size of region"), Message("Population at the start")),
    "age": (Message("by age"), Message("Age")),
}
"""How errors are grouped: the words for a figure's title, and for its axis."""


@dataclass(frozen=True)
class Series:
    """One line of a chart. `label` heads its column in the table, and several may share a `key` in the legend."""

    label: str
    key: str
    colour: str
    is_dashed: bool
    values: list[float]
    model: str | None = None


@dataclass(frozen=True)
class Lines:
    """A line chart, with its table.

    `x` are numbers, or the names of classes. `aim` is where a perfect model's line would lie, if that is in view.
    The models that are `off_the_scale` are in the figure's table, but are not drawn unless the reader asks.
    """

    name: str
    title: str
    subtitle: str
    x_title: str
    y_title: str
    x: list[int] | list[str]
    series: list[Series]
    aim: float | None = None
    decimals: int = 2
    off_the_scale: Sequence[str] = ()


@dataclass(frozen=True)
class Intervals:
    """A chart of every other model's error less that of one model, with the interval of each difference.

    `rows` has `label`, `difference`, `low`, `high` and `verdict`.
    """

    name: str
    title: str
    subtitle: str
    x_title: str
    rows: pd.DataFrame


def over_horizons(subject: Subject, basis: str) -> Iterator[Lines]:
    """The charts of error and of bias by years ahead or, in a comparison, by year."""
    study, view = subject.study, subject.view(basis)

    def by_year(measure: str) -> pd.DataFrame:
        return means.by_horizon(study, basis, measure).rename(index=lambda horizon: int(study.origin[0]) + horizon)

    if subject.reference is None:
        return _error_and_bias(subject, "horizon", view, partial(means.by_horizon, study, basis))
    return _error_and_bias(subject, "year", view, by_year)


def at_horizon(subject: Subject, basis: str, horizon: int) -> Iterator[Lines]:
    """The charts of error and of bias at one horizon: by origin, by size of region and by age."""
    study, view = subject.study, subject.view(basis, horizon)

    def by_size(measure: str) -> pd.DataFrame:
        return means.by_size(study, basis, horizon, measure).rename(index=partial(_size, say=subject.say))

    if study.sizes["origin"] > 1:
        yield from _error_and_bias(subject, "origin", view, partial(means.by_origin, study, basis, horizon))
    yield from _error_and_bias(subject, "size", view, by_size)
    yield from _error_and_bias(subject, "age", view, partial(means.by_age, study, basis, horizon))


def of_ranges(subject: Subject, basis: str) -> Iterator[Lines]:
    """The charts of how often the ranges contained the counts, and how wide they were, if any were scored."""
    say = subject.say
    if "coverage" not in subject.study or subject.study.coverage.isnull().all():
        return
    kinds = (
        (
            "coverage",
            say("How often the 80% range contained the count"),
            say("Counts within the range, %"),
            _RANGE_PER_CENT,
        ),
        ("width", say("How wide the 80% range was"), say("Mean width, % of the count"), None),
    )
    for name, title, y_title, aim in kinds:
        table = means.by_horizon(subject.study, basis, name)
        x, series = table.index.tolist(), _by_model(subject, table, subject.titles)
        yield Lines(f"range_{name}", title, subject.view(basis), say("Years ahead"), y_title, x, series, aim, 1)


def of_flows(subject: Subject, quantity: str) -> Lines:
    say, table = subject.say, means.by_horizon(subject.study, quantity)
    return Lines(
        name=f"error_in_{quantity}",
        title=say("Error in the projected flows"),
        subtitle=subject.view(quantity),
        x_title=say("Years ahead"),
        y_title=say("Mean absolute error, %"),
        x=table.index.tolist(),
        series=_by_model(subject, table, subject.titles_for(quantity)),
    )


def of_differences(subject: Subject, quantity: str, horizon: int, model: str) -> Intervals:
    assert subject.differences is not None
    table, titles = subject.differences, subject.titles_for(quantity)
    rows = table[(table.quantity == quantity) & (table.horizon == horizon) & (table.other == model)]
    return Intervals(
        name="differences" if quantity in subject.bases else f"differences_in_{quantity}",
        title=title_of_differences(subject.say, titles[model]),
        subtitle=subject.view(quantity, horizon),
        x_title=axis_of_differences(subject.say, has_intervals=bool(rows.low.notna().any())),
        rows=rows.assign(label=rows.model.map(titles)).sort_values("difference", kind="stable"),
    )


def note_on_the_scale(say: Language, models: Text) -> str:
    return say("Shown only in the table, since the errors are too large for this chart: {models}.", models=models)


def title_of_differences(say: Language, model: str) -> str:
    return say("Each model's error compared with that of {model}", model=model)


def axis_of_differences(say: Language, *, has_intervals: bool) -> str:
    if has_intervals:
        return say("Difference in percentage points, with its 90% interval")
    return say("Difference in percentage points; too few origins for an interval")


def headings_of_differences(say: Language) -> dict[str, str]:
    return {
        "error": say("Mean absolute error, %"),
        "difference": say("Difference"),
        "low": say("90% interval: from"),
        "high": say("90% interval: to"),
        "regions_won": say("Regions where it did better"),
        "regions": say("Regions scored"),
        "origins_won": say("Origins where it did better"),
        "origins": say("Origins"),
    }


def beside_the_paths(subject: Subject) -> Iterator[tuple[Series, pd.DataFrame]]:
    """The counts, and any outside projection: the look of each, and its totals by year and position of the region."""
    say, study = subject.say, subject.study
    counted = Series(say("Observed"), say("Observed"), _COLOUR_OF_COUNTS, False, [])
    if subject.reference is None:
        later = study.observed.stack(case=["origin", "horizon"])
        years = np.r_[study.origin.values, later.origin.values + later.horizon.values]
        yield counted, pd.DataFrame(np.r_[study.start.values, later.values.T]).groupby(years).first().dropna(how="all")
        return
    context = Context.of(study, {})
    yield counted, context.observed
    if len(context.outside):
        name = say.text(context.outside_name)
        yield Series(name, name, LINES[3], True, []), context.outside


def of_paths(subject: Subject) -> Lines:
    """One region's population: under a backtest's best model from every origin, or under each compared model."""
    say, study = subject.say, subject.study.sel(region=subject.region)
    position = list(subject.names).index(subject.region)
    drawn = [(look, totals[position]) for look, totals in beside_the_paths(subject)]
    models = subject.pair[:1] if subject.reference is None else subject.titles
    for model in models:
        for origin in study.origin.values.tolist():
            path = study.projected.sel(model=model, origin=origin).to_pandas()
            path = path.set_axis(origin + path.index)
            path[origin] = float(study.start.sel(origin=origin))
            title = subject.titles[model]
            label = say("{model} from {year}", model=title, year=origin) if subject.reference is None else title
            drawn.append((Series(label, title, subject.colour(model), subject.is_dashed(model), [], model), path))
    years = sorted({year for _, path in drawn for year in path.dropna().index.tolist()})
    series = [replace(look, values=path.reindex(years).tolist()) for look, path in drawn if path.count()]
    title = say("Population of {region}", region=subject.names[subject.region])
    return Lines("paths", title, subject.hindsight, say("Year"), say("persons"), years, series, decimals=0)


def _error_and_bias(
    subject: Subject, by: str, subtitle: str, table_of: Callable[[str], pd.DataFrame]
) -> Iterator[Lines]:
    """A chart of the absolute errors and one of the signed errors, grouped `by` one of `_WAYS`.

    A comparison's charts are named after the columns of its scores, and leave out the reference's line of zeros.
    """
    say = subject.say
    way, x_title = _WAYS[by]
    if subject.reference is None:
        kinds = (
            ("error", say("Error {by}", by=way), say("Mean absolute error, %")),
            ("bias", say("Bias {by}", by=way), say("Mean error, % (plus means too high)")),
        )
    else:
        model = subject.titles[subject.reference]
        kinds = (
            ("mape", say("Gap to {model} {by}", model=model, by=way), say("Mean absolute gap, %")),
            ("malpe", say("Above or below {model} {by}", model=model, by=way), say("Mean gap, % (plus means above)")),
        )
    tables = [table_of(measure).drop(columns=[subject.reference], errors="ignore") for measure in ("error", "bias")]
    far_off = subject.off_the_scale(tables[0])
    for (name, title, y_title), table in zip(kinds, tables, strict=True):
        axes = say.text(x_title), y_title, table.index.tolist(), _by_model(subject, table, subject.titles)
        yield Lines(f"{name}_by_{by}", title, subtitle, *axes, aim=0.0, off_the_scale=far_off)


def _by_model(subject: Subject, table: pd.DataFrame, titles: Mapping[str, str]) -> list[Series]:
    table = table.round(9) + 0.0  # or the rounding error between two equal projections would fill a chart
    return [
        Series(titles[model], titles[model], subject.colour(model), subject.is_dashed(model), own.tolist(), str(model))
        for model, own in table.items()
    ]


def _size(position: int, say: Language) -> str:
    """The label of a class of size, in the units that the language counts in: thousands and millions, or 万."""
    ends = [format_compact_decimal(end, locale=say.code) for end in SIZE_BREAKS]
    if position == 0:
        return say("Under {size}", size=ends[0])
    if position == len(ends):
        return say("{size} or more", size=ends[-1])
    return say("{smallest} to {largest}", smallest=ends[position - 1], largest=ends[position])
