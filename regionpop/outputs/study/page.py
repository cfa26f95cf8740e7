"""A study's page: one HTML file that holds its own data, scripts and styles."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from regionpop.outputs import study_findings as findings
from regionpop.outputs import wording
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.scale import NO_VALUE
from regionpop.outputs.maps.tiles import MOST_LABELLED
from regionpop.outputs.report.page import drawings_of, self_contained
from regionpop.outputs.study import figures
from regionpop.outputs.study.figures import VERDICT_COLOURS, VERDICT_TITLES, Lines
from regionpop.outputs.study.maps import scale_of
from regionpop.outputs.study.subject import QUANTITY_TITLES, Subject
from regionpop.results.record import Record
from regionpop.results.study import means
from regionpop.results.study.differences import Standing
from regionpop.studies.backtest.origins import FLOWS_ARE_ESTIMATED

_SCRIPTS = ("data.js", "charts.js", "maps.js", "figure.js", "tables.js", "controls.js")
"""They are not included as templates, because their types are written with double braces."""


def render_page(subject: Subject, atlas: Atlas | None) -> str:
    say, study, record = subject.say, subject.study, Record.of(subject.study)
    is_backtest = subject.reference is None
    kind = say("How the models did in the past") if is_backtest else say("How far the projections differ")
    has_title = record.scenario.get("title") or "scenarios" in record.details
    warnings = [*record.warnings, *(atlas.notices.warnings if atlas else ())]
    return self_contained(
        Path(__file__).with_name("study.html"),
        _page_data(subject, atlas),
        scripts="\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _SCRIPTS),
        say=say,
        subject=subject,
        title=say("{title}: {model}", title=wording.title_of(study, say), model=kind) if has_title else kind,
        is_backtest=is_backtest,
        quantity_titles={quantity: say.text(title) for quantity, title in QUANTITY_TITLES.items()},
        on_flows=say.text(FLOWS_ARE_ESTIMATED) if _has_estimated_flows(record) else "",
        has_maps=atlas is not None,
        has_shapes=atlas is not None and atlas.boundaries is not None,
        has_ranges=any(figures.of_ranges(subject, subject.bases[0])),
        warnings=[say.notice(notice) for notice in warnings],
        assumptions=[say.notice(notice) for notice in record.assumptions if notice.topic != "flows"],
        sources=[*wording.sources_of(study, say), *(atlas.credits(say) if atlas else ())],
        version=record.package_version,
    )


def _has_estimated_flows(record: Record) -> bool:
    """Whether models are compared whose flows were not observed."""
    is_of_models = "scenarios" not in record.details and record.flows["source"] in ("size_only", "gravity")
    return is_of_models or any(notice.topic == "flows" for notice in record.assumptions)


def _page_data(subject: Subject, atlas: Atlas | None) -> dict[str, Any]:
    """All that the page's scripts draw from. `StudyData` in data.js describes it."""
    study, say = subject.study, subject.say
    models, regions = list(subject.titles), list(subject.names)
    drawings = drawings_of(atlas, say) if atlas else {}
    return {
        "isBacktest": subject.reference is None,
        "models": [
            {"name": model, "title": title, "colour": subject.colour(model), "is_dashed": subject.is_dashed(model)}
            for model, title in subject.titles.items()
        ],
        "regions": [{"code": code, "name": name} for code, name in subject.names.items()],
        "origins": study.origin.values.tolist(),
        "opening": {
            "horizon": subject.horizon,
            "model": models.index(subject.pair[0]),
            "other": models.index(subject.pair[1]),
            "region": regions.index(subject.region),
        },
        "quantities": {quantity: _of_quantity(subject, quantity) for quantity in (*subject.bases, *subject.flows)},
        "differences": _differences(subject),
        **_totals(study),
        "beside": [
            {"look": look, "years": totals.index.tolist(), "values": _flat(totals.to_numpy())}
            for look, totals in figures.beside_the_paths(subject)
        ],
        "layout": drawings.get("land") or drawings.get("tiles"),
        "labelTiles": len(regions) <= MOST_LABELLED,
        "noValue": NO_VALUE,
        "verdicts": {
            verdict: {"title": say.text(title), "colour": VERDICT_COLOURS[verdict]}
            for verdict, title in VERDICT_TITLES.items()
        },
        "headings": figures.headings_of_differences(say),
        "words": _words(subject),
    }


def _totals(study: xr.Dataset) -> dict[str, Any]:
    """The regions' counted and projected totals in each case: an origin and a horizon that has a count to score."""
    is_case = study.observed.notnull().any("region").values
    origins, horizons = np.nonzero(is_case)
    cases = zip(study.origin.values[origins].tolist(), study.horizon.values[horizons].tolist(), strict=True)
    ends = {end: _flat(study[end].values[:, is_case]) for end in ("low", "high") if study[end].notnull().any()}
    return {
        "cases": [{"origin": origin, "horizon": horizon} for origin, horizon in cases],
        "start": _flat(study.start.values),
        "observed": _flat(study.observed.values[is_case]),
        "projected": _flat(study.projected.values[:, is_case]),
        **ends,
    }


def _flat(values: np.ndarray) -> np.ndarray:
    """The values as one list, to a tenth of a person, which keeps a village's error right to a tenth of a per cent."""
    return np.round(values, 1).ravel()


def _of_quantity(subject: Subject, quantity: str) -> dict[str, Any]:
    """The charts over all horizons, and a view for each horizon that the page offers."""
    study, say, standings = subject.study, subject.say, subject.standings(quantity)
    titles = subject.titles_for(quantity)
    is_basis = quantity in subject.bases
    has_ranges = any(figures.of_ranges(subject, subject.bases[0]))

    def base_periods(standing: Standing) -> str:
        sentences = [
            findings.of_origins(study, quantity, standing.horizon, say),
            findings.of_left_out(study, quantity, standing.horizon, titles, say),
            findings.of_outliers(study, quantity, standing, subject.names, say),
        ]
        return say.paragraph(sentences)

    def view(horizon: int) -> dict[str, Any]:
        standing = standings.get(horizon)
        found: dict[str, Any] = {
            "subtitle": subject.view(quantity, horizon),
            "origins": means.compared_origins(study, quantity, horizon),
            "best": standing and standing.best,
            "finding": findings.of_standing(standing, titles, say) if standing else "",
            "restsOn": base_periods(standing) if standing else "",
        }
        if not is_basis:
            return found
        scale = scale_of(subject, quantity, horizon)
        return found | {
            "charts": _by_name(figures.at_horizon(subject, quantity, horizon)),
            "ranges": findings.of_ranges(study, quantity, horizon, titles, say) if has_ranges else "",
            "scale": {
                "breaks": scale.breaks,
                "colours": scale.colours,
                "labels": scale.labels(signed=True, grouped=True),
            },
        }

    if is_basis:
        charts = _by_name([*figures.over_horizons(subject, quantity), *figures.of_ranges(subject, quantity)])
    else:
        charts = {"flows": figures.of_flows(subject, quantity)}
    return {"titles": titles, "charts": charts, "views": {str(horizon): view(horizon) for horizon in subject.horizons}}


def _by_name(charts: Iterable[Lines]) -> dict[str, Lines]:
    return {chart.name: chart for chart in charts}


def _differences(subject: Subject) -> list[dict[str, Any]]:
    if (table := subject.differences) is None:
        return []
    return table[table.horizon.isin(subject.horizons)].round(6).to_dict("records")


def _words(subject: Subject) -> dict[str, str]:
    """The texts that the page's scripts write. They fill in what stands in braces."""
    say = subject.say
    return {
        "differences": figures.title_of_differences(say, "{model}"),
        "withIntervals": figures.axis_of_differences(say, has_intervals=True),
        "withoutIntervals": figures.axis_of_differences(say, has_intervals=False),
        "hindsight": subject.hindsight,
        "errorMap": say("Where {model} was too high or too low", model="{model}"),
        "gapMap": say("Where {model} projects more or fewer people than {other}", model="{model}", other="{other}"),
        "meanOfOrigins": say("Mean over the origins"),
        "fromOrigin": say("From {year}", year="{year}"),
        "paths": say("Population of {region}", region="{region}"),
        "pathFrom": say("{model} from {year}", model="{model}", year="{year}"),
        "range": say("{title}: {model}", title="{model}", model=say("{width}% range", width=80)),
        "offTheScale": figures.note_on_the_scale(say, "{models}"),
        "low": say("lower end"),
        "high": say("upper end"),
        "year": say("Year"),
        "persons": say("persons"),
        "model": say("Model"),
        "verdict": say("Verdict"),
        "code": say("Code"),
        "region": say("Region"),
        "table": say("Table"),
        "saveSvg": say("Save as SVG"),
        "saveCsv": say("Save as CSV"),
        "noValue": say("No value"),
        "nothing": say("There are no figures for this choice."),
    }
