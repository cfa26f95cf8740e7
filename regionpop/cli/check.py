"""`regionpop check`."""

import typer

from regionpop.cli.options import Lang, Scenario
from regionpop.language import Language
from regionpop.messages import translatable

HELP = translatable("List all of a scenario's problems at once.")


def command(scenario: Scenario = None, lang: Lang = "en") -> None:
    from regionpop.cli.console import print_notices
    from regionpop.studies.check import examine

    (problems, said, read), say = examine(scenario), Language(lang)
    print_notices(said, say)
    if read is not None and read[1].events:
        from regionpop.cli.accounts import print_accounts

        print_accounts(read[1], read[0].base_year, say)
    warnings = said.warnings
    for problem in problems:
        typer.echo(say("Error: {problem}", problem=say.error(problem)), err=True)
    if problems:
        typer.echo(
            say("{count} problem(s) found. Mending them may bring others to light.", count=len(problems)), err=True
        )
        raise typer.Exit(2)
    typer.echo(say("It runs, with {count} warning(s).", count=len(warnings)) if warnings else say("No problem found."))
