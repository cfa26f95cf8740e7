"""The command line: one small module for each command."""

import io
import sys
import warnings
from functools import partial
from importlib import import_module
from typing import Annotated, Literal

import typer

from regionpop.cli.help import language_of
from regionpop.cli.parsing import Command, Program, UsageError
from regionpop.errors import Caution, InputError
from regionpop.language import Language
from regionpop.messages import Message, translatable
from regionpop.version import __version__

app = typer.Typer(
    cls=Program,
    help=translatable("Regional population projection with five migration models."),
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_COMMANDS = {
    translatable("Make a projection"): ("app_", "run", "compare", "simulate"),
    translatable("Prepare the data"): ("init", "import_", "merge", "check"),
    translatable("Study the results"): ("backtest", "decompose", "solve", "long_run"),
    translatable("Plan for a town"): ("vision", "schools"),
    translatable("Present the results"): ("brief", "map", "export"),
    translatable("Work out the assumptions"): ("life_table", "mortality", "fertility", "national"),
}
"""The modules of the commands, under the headings of `--help`."""


def _add_commands() -> None:
    """Each module has a function `command` and its `HELP`. `import_` gives `import`, and `long_run` `long-run`."""
    for task, modules in _COMMANDS.items():
        for name in modules:
            module = import_module(f"regionpop.cli.{name}")
            command = name.rstrip("_").replace("_", "-")
            app.command(command, cls=Command, help=module.HELP, rich_help_panel=task)(module.command)


_add_commands()


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"regionpop {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help=translatable("Show the version."))
    ] = False,
    lang: Annotated[Literal["en", "ja"] | None, typer.Option(help=translatable("The language of the output."))] = None,
) -> None:
    """These come before the command, and each is dealt with before any command runs."""


def _show_warning(say: Language, warning: object, *_place: object, **_more: object) -> None:
    if isinstance(warning, DeprecationWarning):  # between libraries, and nothing that a user can act on
        return
    text = warning.message if isinstance(warning, Caution) else str(warning)
    typer.echo(say("Warning: {text}", text=text), err=True)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit with 0 on success, and with 2 and one message on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe may not have every region's characters
            stream.reconfigure(errors="replace")
    say = Language(language_of(sys.argv[1:] if arguments is None else arguments))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, say)
            sys.exit(app(arguments, prog_name="regionpop", obj=say.code) or 0)
    except UsageError as error:
        problem = error.text(say)
    except InputError as error:
        problem = say("Error: {problem}", problem=say.error(error))
    except MemoryError:
        lack = InputError(
            "regionpop", "", Message("there is not enough memory"), Message("Use fewer regions, years, models or draws")
        )
        problem = say("Error: {problem}", problem=lack.message)
    typer.echo(problem, err=True)
    sys.exit(2)
