"""`regionpop mortality`."""

from typing import Annotated, Literal

import typer

import regionpop
from regionpop import at
from regionpop.cli.options import DeathFiles, Fit, Lang, NoReport, Out, To, years_of
from regionpop.language import Language
from regionpop.messages import translatable

Model = Annotated[
    Literal["lee_carter", "age_shift", "ishii"], typer.Option(help=translatable("The model of mortality."))
]
Method = Annotated[
    Literal["svd", "svd_deaths", "poisson"] | None,
    typer.Option(help=translatable("How the model lee_carter is fitted. Default: svd.")),
]
JumpOff = Annotated[
    Literal["fitted", "observed", "recent"] | None,
    typer.Option(help=translatable("The rates that the model lee_carter projects from. Default: fitted.")),
]
Trend = Annotated[
    Literal["random_walk", "exponential", "averaged"] | None,
    typer.Option(help=translatable("How the past trend in mortality is extended. Default: the model's own way.")),
]

HELP = translatable("Project death rates and life expectancy.")


def command(
    files: DeathFiles,
    to: To,
    out: Out,
    model: Model = "lee_carter",
    fit: Fit = None,
    method: Method = None,
    jump_off: JumpOff = None,
    trend: Trend = None,
    no_report: NoReport = False,
    lang: Lang = "en",
) -> None:
    from regionpop.cli.printing import print_ending, print_frame
    from regionpop.outputs import wording

    tables = regionpop.mortality(
        files, to=to, model=model, fit=years_of(fit), method=method, jump_off=jump_off, trend=trend
    )
    written, say = regionpop.save(tables, out, report=not no_report, lang=lang), Language(lang)
    last = tables["life_expectancy"].query(f"year == {to}")
    if "region" in last:
        e0 = last.query("variant == 'medium'").pivot(index="region", columns="sex", values="e0")
    else:
        e0 = last.pivot(index="variant", columns="sex", values="e0")
        e0 = e0.rename(lambda variant: wording.variant_title(variant, say, of_mortality=True))
    print_frame(
        wording.title_with_year(say("Life expectancy"), to, say),
        e0.rename(columns=lambda sex: say.text(at.SEX_NAMES[sex])),
    )
    print_ending(tables, out, written, say)
