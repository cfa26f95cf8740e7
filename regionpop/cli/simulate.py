"""`regionpop simulate`."""

from typing import Annotated

import typer

import regionpop
from regionpop.cli.options import Lang, Model, NoReport, Out, Scenario, Scheduler, Seed, Workers
from regionpop.language import Language
from regionpop.messages import translatable

Draws = Annotated[int, typer.Option(metavar="N", help=translatable("How many random projections (draws) to make."))]
Indicators = Annotated[
    list[str] | None,
    typer.Option(
        "--indicator",
        metavar="NAME",
        help=translatable("An indicator to give ranges for; may be repeated. Default: all."),
    ),
]
Events = Annotated[
    list[str] | None,
    typer.Option(
        "--event",
        metavar="TEXT",
        help=translatable(
            'An outcome whose chance is wanted, like "index<80" for a population below 80% of the base year; may be '
            "repeated."
        ),
    ),
]
Batch = Annotated[
    int | None,
    typer.Option(
        metavar="N", help=translatable("About how many draws are worked out at a time. It does not change the results.")
    ),
]

HELP = translatable("Estimate a range for every region's future, from many random projections.")


def command(
    out: Out,
    scenario: Scenario = None,
    draws: Draws = 1000,
    seed: Seed = 0,
    model: Model = None,
    indicators: Indicators = None,
    events: Events = None,
    batch: Batch = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.printing import print_ending, print_frame

    tables = regionpop.simulate(
        scenario,
        draws=draws,
        seed=seed,
        model=model,
        indicators=indicators,
        events=events,
        batch=batch,
        workers=workers,
        scheduler=scheduler,
    )
    written, say = regionpop.save(tables, out, report=not no_report, lang=lang), Language(lang)
    total = tables["group_quantiles"].query("region == 'total' and indicator == 'population'")
    ranges = total.pivot(index="year", columns="quantile", values="value")[[0.1, 0.5, 0.9]]
    title = say("{title}: {model}", title=say("Population"), model=say("All regions"))
    print_frame(title, ranges.set_axis(["10%", say("Median"), "90%"], axis=1), decimals=0)
    print_ending(tables, out, written, say)
