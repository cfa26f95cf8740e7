"""`regionpop decompose`."""

import regionpop
from regionpop.cli.options import Lang, Model, NoReport, Out, Scenario
from regionpop.language import Language
from regionpop.messages import translatable

HELP = translatable("Split each region's change into age structure, fertility, mortality and migration.")


def command(
    out: Out, scenario: Scenario = None, model: Model = None, no_report: NoReport = False, lang: Lang = "en"
) -> None:
    from regionpop.cli.printing import print_ending, print_frame
    from regionpop.studies.decompose import PARTS

    parts, say = regionpop.decompose(scenario, model=model), Language(lang)
    written = regionpop.save(parts, out, report=not no_report, lang=lang)
    total = parts.iloc[0][list(PARTS)].rename({part: say.text(title) for part, title in PARTS.items()})
    print_frame(say("Causes of population change"), total.to_frame(say("All regions")), decimals=0)
    print_ending(parts, out, written, say)
