"""The command line: one small module for each command."""

import gc
import io
import sys
import warnings
from functools import partial
from importlib import import_module
from typing import Annotated, Literal

import typer

from regionpop.cli.help import Command, Program, language_of, usage_error_text
from regionpop.errors import InputError
from regionpop.messages import error_text, translated
from regionpop.version import __version__

app = typer.Typer(
    cls=Program, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
_COMMANDS = {
    "Make a projection": ("app_", "run", "compare", "simulate"),
    "Prepare the data": ("init", "import_", "merge", "check"),
    "Study the results": ("backtest", "decompose", "solve", "long_run"),
    "Present the results": ("brief", "map", "export"),
    "Work out the assumptions": ("life_table", "mortality", "fertility", "national"),
}
"""The modules of the commands, under the headings of `--help`."""
for _task, _names in _COMMANDS.items():
    for _name in _names:
        _command = import_module(f"regionpop.cli.{_name}").command
        app.command(_name.rstrip("_").replace("_", "-"), cls=Command, rich_help_panel=_task)(_command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"regionpop {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    lang: Annotated[Literal["en", "ja"] | None, typer.Option(help="The language of the output.")] = None,
) -> None:
    """Regional population projection with five migration models."""


def _show_warning(lang: str, message: object, *_place: object, **_more: object) -> None:
    if isinstance(message, DeprecationWarning):  # between libraries, and nothing that a user can act on
        return
    typer.echo(f"{translated('Warning', lang)}: {translated(str(message), lang)}", err=True)


def _run(arguments: list[str] | None, lang: str) -> None:
    """Typer words usage errors in English only, so for another language they are caught and worded here."""
    try:
        sys.exit(app(arguments, prog_name="regionpop", obj=lang, standalone_mode=lang == "en") or 0)
    except typer.Abort:
        sys.exit(1)
    except Exception as error:
        if not hasattr(error, "format_message"):  # their class is Click's or Typer's, depending on Typer's version
            raise
        is_help = type(error).__name__ == "NoArgsIsHelpError"
        typer.echo(error.format_message() if is_help else usage_error_text(error, lang), err=True)
        sys.exit(2)


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, and with 2 and one message on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe may not have every region's characters
            stream.reconfigure(errors="replace")
    lang = language_of(sys.argv[1:] if arguments is None else arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, lang)
            _run(arguments, lang)
    except InputError as error:
        typer.echo(f"{translated('Error', lang)}: {error_text(error, lang)}", err=True)
        sys.exit(2)
    except MemoryError:
        lack = InputError("regionpop", "", "there is not enough memory", "Use fewer regions, years, models or draws")
        typer.echo(f"{translated('Error', lang)}: {error_text(lack, lang)}", err=True)
        sys.exit(2)


def program() -> None:
    """`main` for a process of its own, which need not sweep the imported packages for garbage again and again."""
    gc.set_threshold(200_000)
    if not any(word.startswith(("--workers", "--scheduler")) for word in sys.argv):
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]  # or xarray spends a third of a second importing it
    try:
        main()
    finally:
        gc.freeze()
