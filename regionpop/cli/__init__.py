"""The command line: one small module for each command."""

import gc
import io
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from regionpop.errors import InputError
from regionpop.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_COMMANDS = (
    "run",
    "compare",
    "simulate",
    "backtest",
    "decompose",
    "solve",
    "brief",
    "map",
    "export",
    "import_",
    "init",
    "check",
    "merge",
    "life_table",
    "mortality",
    "fertility",
    "national",
    "long_run",
)
for _name in _COMMANDS:
    app.command(_name.rstrip("_").replace("_", "-"))(import_module(f"regionpop.cli.{_name}").command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"regionpop {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Regional population projection with five migration models."""


def _show_warning(message: object, *_place: object, **_more: object) -> None:
    typer.echo(f"Warning: {message}", err=True)


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, and with 2 and one message on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe may not have every region's characters
            stream.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            app(arguments, prog_name="regionpop")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)


def program() -> None:
    """`main` for a process of its own, which need not sweep the imported packages for garbage again and again."""
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
