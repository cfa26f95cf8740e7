"""What a backtest shows, in sentences for its report and for the terminal."""

from collections.abc import Mapping, Sequence

import xarray as xr

from regionpop.language import Language
from regionpop.messages import Message, Text, joined
from regionpop.results.study import means
from regionpop.results.study.differences import Standing

_AIMED_COVERAGE = (70, 90)
"""An 80% range that holds so many per cent of the counts is about right, given how few periods can test it."""
_NEARLY_ALL = 0.95
"""A few regions that are empty in some year hardly change a mean over the rest."""
_SKEWED = 2.0
"""Errors that are spread like a bell curve's have a mean size of about 1.2 times their median size."""


def years_ahead(horizon: int, say: Language) -> str:
    return say("1 year ahead") if horizon == 1 else say("{years} years ahead", years=horizon)


def of_standing(standing: Standing, titles: Mapping[str, str], say: Language) -> str:
    """Which model was best at one horizon, and whether that means anything."""
    sentences = [
        say("{model} has the smallest error, {error:.2f}%.", model=titles[standing.best], error=standing.error)
    ]
    if standing.ties:
        sentences.append(say("It ties with {models}.", models=_models(standing.ties, titles)))
    if standing.beaten:
        sentences.append(say("It is clearly better than {models}.", models=_models(standing.beaten, titles)))
    if standing.unclear:
        sentences.append(
            say(
                "Its lead over {models} is large, but varies too much between regions and periods to be sure of.",
                models=_models(standing.unclear, titles),
            )
        )
    if standing.is_undecided and standing.origins == 1:
        sentences.append(say("One origin (starting year) is too few to tell which model is really better."))
    elif standing.is_undecided:
        sentences.append(
            say(
                "The {count} projections cover some of the same years, so there are too few separate periods to tell "
                "which model is really better.",
                count=standing.origins,
            )
        )
    return say.paragraph(sentences)


def of_origins(study: xr.Dataset, quantity: str, horizon: int, say: Language) -> str:
    """How many regions, and which origins, the comparison at one horizon rests on."""
    origins, regions = means.compared_origins(study, quantity, horizon), _regions_compared(study, quantity)
    return say("Regions scored: {regions:,}. Origins: {origins}.", regions=regions[horizon], origins=_years(origins))


def of_left_out(study: xr.Dataset, quantity: str, horizon: int, titles: Mapping[str, str], say: Language) -> str:
    """Which origins, models or regions the comparison at one horizon leaves out, if any."""
    is_scored = study.error.sel(quantity=quantity, horizon=horizon).notnull().any("region")
    is_compared = study.is_compared.sel(quantity=quantity, horizon=horizon)
    sentences = []
    if origins := study.origin[is_scored.any("model") & ~is_compared.any("model")].values.tolist():
        sentences.append(
            say(
                "These origins are left out, since not every projection starts from them: {origins}.",
                origins=_years(origins),
            )
        )
    if models := study.model[is_scored.any("origin") & ~is_compared.any("origin")].values.tolist():
        sentences.append(
            say(
                "These projections are not compared, since they lack the origins that the others share: {models}. "
                "Backtest them separately.",
                models=_models(models, titles),
            )
        )
    regions = _regions_compared(study, quantity).values()
    if min(regions) < _NEARLY_ALL * max(regions):
        sentences.append(
            say(
                "The number of regions scored varies with the years ahead, from {fewest:,} to {most:,}, so the "
                "errors at different numbers of years ahead cannot be compared.",
                fewest=min(regions),
                most=max(regions),
            )
        )
    return say.paragraph(sentences)


def _regions_compared(study: xr.Dataset, quantity: str) -> dict[int, int]:
    """The number of regions compared at each horizon that has any."""
    is_scored = study.error.sel(quantity=quantity).notnull() & study.is_compared.sel(quantity=quantity)
    counts = is_scored.any(["model", "origin"]).sum("region").to_series()
    return {int(horizon): int(count) for horizon, count in counts.items() if count}


def of_outliers(study: xr.Dataset, quantity: str, standing: Standing, names: Mapping[str, str], say: Language) -> str:
    """Names the few regions that make the best model's mean error far larger than its usual one, if there are any."""
    errors = means.by_region(study, quantity, standing.horizon, "error")[standing.best].dropna()
    if not errors.mean() > _SKEWED * errors.median():
        return ""
    return say(
        "A few regions raise the mean, above all {regions}. In half of the regions, the error is under {median:.2f}%.",
        regions=joined(names[code] for code in errors.nlargest(3).index if errors[code] > errors.mean()),
        median=float(errors.median()),
    )


def of_ranges(study: xr.Dataset, basis: str, horizon: int, titles: Mapping[str, str], say: Language) -> str:
    """Which models' 80% ranges were about right at one horizon, and which too narrow or too wide."""
    coverage = means.by_horizon(study, basis, "coverage")
    if horizon not in coverage.index:
        return ""
    own = coverage.loc[horizon].dropna().round()
    least, most = _AIMED_COVERAGE
    sentences = [
        say("An 80% range should contain about 80% of the later counts."),
        say("{when}:", when=years_ahead(horizon, say)),
    ]
    if right := own.index[own.between(least, most)].tolist():
        sentences.append(
            say("The ranges of {models} contained 70% to 90%, which is about right.", models=_models(right, titles))
        )
    if narrow := own.index[own < least].tolist():
        sentences.append(
            say("The ranges of {models} contained under 70%, and so were too narrow.", models=_models(narrow, titles))
        )
    if wide := own.index[own > most].tolist():
        sentences.append(
            say(
                "The ranges of {models} contained over 90%, and so were wider than needed.",
                models=_models(wide, titles),
            )
        )
    return say.paragraph(sentences)


def _models(models: Sequence[str], titles: Mapping[str, str]) -> Text:
    """The models' titles as a list within a sentence. Japanese sets each in brackets."""
    *others, last = (Message("{model_title}", model_title=titles[model]) for model in models)
    return Message("{others} and {last}", others=joined(others), last=last) if others else last


def _years(years: Sequence[int]) -> Text:
    """The years as a list or, if there are many, as their number and their ends."""
    if len(years) > 8:
        return Message("{count} years from {first} to {last}", count=len(years), first=years[0], last=years[-1])
    return joined(map(str, years))
