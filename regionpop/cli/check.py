"""`regionpop check`."""

import typer

from regionpop.cli.options import Lang, Scenario
from regionpop.language import Language
from regionpop.messages import translatable

HELP = translatable("List all of a scenario's problems at once.")


def command(scenario: Scenario = None, lang: Lang = "en") -> None:
    from regionpop.cli.console import print_notices
    from regionpop.studies.check import examine

    say = Language(lang)
    problems, notices, read = examine(scenario)
    print_notices(notices, say)
    if read is not None:
        loaded, data = read
        if data.events:
            from regionpop.cli.accounts import print_accounts

            print_accounts(data, loaded.base_year, say)
    for problem in problems:
        typer.echo(say("Error: {problem}", problem=say.error(problem)), err=True)
    if problems:
        typer.echo(
            say("Problems found: {count}. Mending them may bring others to light.", count=len(problems)), err=True
        )
        raise typer.Exit(2)
    if notices.warnings:
        typer.echo(say("The scenario runs. Warnings: {count}.", count=len(notices.warnings)))
    else:
        typer.echo(say("No problem found."))
