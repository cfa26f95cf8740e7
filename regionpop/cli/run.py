"""`regionpop run`."""

import regionpop
from regionpop.cli.options import Lang, Model, NoReport, Out, Scenario
from regionpop.language import Language
from regionpop.messages import translatable

HELP = translatable("Project a scenario, and write its tables, maps and report.")


def command(
    out: Out, scenario: Scenario = None, model: Model = None, no_report: NoReport = False, lang: Lang = "en"
) -> None:
    from regionpop.cli.printing import print_ending, print_summary

    result, say = regionpop.run(scenario, model=model), Language(lang)
    written = regionpop.save(result, out, report=not no_report, lang=lang)
    print_summary(result, say)
    print_ending(result, out, written, say)
