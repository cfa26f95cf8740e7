"""`regionpop backtest`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import regionpop
from regionpop.cli.console import console
from regionpop.cli.options import Lang, Models, NoReport, Out, Scenario, Scheduler, Seed, Workers
from regionpop.errors import InputError
from regionpop.language import Language
from regionpop.messages import Message, translatable

if TYPE_CHECKING:  # it is slow to import, and the help needs none of it
    import pandas as pd

Origins = Annotated[
    list[int] | None,
    typer.Option(
        "--origin", metavar="YEAR", help=translatable("The year of a past count to project from; may be repeated.")
    ),
]
Outside = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[NAME=]FILE[@ORIGIN]",
        help=translatable("Someone else's projection, to score beside the models; may be repeated."),
    ),
]
Observed = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help=translatable("A table of further counts of the population, to score the projections against."),
    ),
]
Draws = Annotated[
    int | None,
    typer.Option(
        metavar="N", help=translatable("Also score the 80% ranges, simulating this many draws for each projection.")
    ),
]
UpdateYears = Annotated[
    int,
    typer.Option(
        metavar="N",
        help=translatable(
            "Let the models use the scenario's updates for this many years after each origin. This is hindsight."
        ),
    ),
]
FutureHousing = Annotated[
    bool,
    typer.Option(
        "--future-housing",
        help=translatable("Let the models use the housing figures from after each origin. This is hindsight."),
    ),
]
ObservedControl = Annotated[
    bool,
    typer.Option(
        "--observed-control",
        help=translatable("Scale the regions to add up to their total as it was later counted. This is hindsight."),
    ),
]

HELP = translatable("Project from past censuses, and score the models and some simple methods against the later ones.")


def command(
    out: Out,
    scenario: Scenario = None,
    models: Models = None,
    origins: Origins = None,
    outside: Outside = None,
    observed: Observed = None,
    observed_control: ObservedControl = False,
    update_years: UpdateYears = 0,
    future_housing: FutureHousing = False,
    draws: Draws = None,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.printing import print_ending

    scores = regionpop.backtest(
        scenario,
        models=models,
        origins=origins,
        outside=_by_name(outside or []),
        observed=observed,
        observed_control=observed_control,
        update_years=update_years,
        future_housing=future_housing,
        draws=draws,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
    )
    written, say = regionpop.save(scores, out, report=not no_report, lang=lang), Language(lang)
    _print_findings(scores, say)
    print_ending(scores, out, written, say)


def _print_findings(scores: "pd.DataFrame", say: Language) -> None:
    """Print the errors and the verdict, with the horizons and the basis that the report opens with."""
    from regionpop.cli.printing import print_frame
    from regionpop.outputs import study_findings as findings
    from regionpop.outputs.wording import model_titles
    from regionpop.results.study import means
    from regionpop.results.study.dataset import of_backtest
    from regionpop.results.study.differences import differences, standings

    study = of_backtest(scores)
    basis, titles = means.default_basis(study), model_titles(study, say)
    horizon = means.best_tested_horizon(study, basis)
    study = study.sel(horizon=means.main_horizons(study))
    if basis == "share":
        of_errors = say("Mean absolute error in regions' shares, %, by years ahead")
        of_ranges = say("Regions' shares within their 80% range, %, by years ahead")
    else:
        of_errors = say("Mean absolute error in the population, %, by years ahead")
        of_ranges = say("Regions within their 80% range, %, by years ahead")
    print_frame(of_errors, means.by_horizon(study, basis).T.rename(titles))
    if len(coverage := means.by_horizon(study, basis, "coverage")):
        print_frame(f"\n{of_ranges}", coverage.T.rename(titles), decimals=0)
    if standing := standings(differences(study.sel(quantity=[basis], horizon=[horizon])), basis).get(horizon):
        verdict = [
            say("{when}:", when=findings.years_ahead(horizon, say)),
            findings.of_standing(standing, titles, say),
            findings.of_left_out(study, basis, horizon, titles, say),
        ]
        console().print("\n" + say.paragraph(verdict))


def _by_name(options: list[str]) -> dict[str, Any]:
    """The `--outside` options by the name of the projection: its file, or its files by origin."""
    projections: dict[str, Any] = {}
    for option in options:
        match = re.fullmatch(r"(?:([^=/\\]+)=)?(.*?)(?:@(\d{1,4}))?", option, re.DOTALL)
        assert match is not None
        name, file, origin = match[1] or Path(match[2]).stem, match[2], match[3]
        earlier = projections.get(name, {})
        is_another_origin = origin and isinstance(earlier, dict) and int(origin) not in earlier
        if earlier and not is_another_origin:
            raise InputError(
                "--outside",
                option,
                Message("{name!r} is given twice", name=name),
                Message("Give each its own name or @ORIGIN"),
            )
        projections[name] = earlier | {int(origin): file} if origin else file
    return projections
