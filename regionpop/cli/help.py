"""`--help` and usage errors: the commands grouped by task, in the language that `main` puts in `Context.obj`.

Contexts and formatters are typed `Any`, as they are Click's own or Typer's copies, depending on Typer's version.
"""

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

from typer.core import TyperCommand, TyperGroup

from regionpop.language import LANGUAGES
from regionpop.messages import translated

_NOTES = re.compile(r"(?:^|  )\\?\[((?:env var|default|required).*)\]$")
_UNBROKEN = re.compile(r"[!-~]+[。、）]* *|.[。、）]* *")


def language_of(arguments: Sequence[str]) -> str:
    """The language asked for, which is needed before the arguments are parsed, and when they cannot be."""
    asked = os.environ.get("REGIONPOP_LANG", "en")
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        if word == "--":
            break
        if word == "--lang":
            asked = following
        elif word.startswith("--lang="):
            asked = word.removeprefix("--lang=")
    return asked if asked in LANGUAGES else "en"


def usage_error_text(error: Any, lang: str) -> str:
    message = translated(" ".join(error.format_message().split()), lang)
    lines = [f"{translated('Error', lang)}: {message}"]
    if ctx := getattr(error, "ctx", None):
        lines[:0] = [ctx.get_usage(), translated(f"Try '{ctx.command_path} --help' for help.", lang), ""]
    return "\n".join(lines)


def _wrapped(text: str, width: int) -> list[str]:
    """Japanese has no spaces to break at, and its characters are two cells wide."""
    from rich.cells import cell_len

    lines = [""]
    for piece in _UNBROKEN.findall(text):
        if lines[-1] and cell_len(lines[-1] + piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip() for line in lines]


class _Translating:
    """A help formatter that translates what it is given."""

    def __init__(self, formatter: Any, lang: str) -> None:
        self.formatter, self.lang = formatter, lang

    def __getattr__(self, name: str) -> Any:
        return getattr(self.formatter, name)

    def section(self, name: str) -> Any:
        return self.formatter.section(translated(name, self.lang))

    def write_usage(self, prog: str, args: str = "") -> None:
        self.formatter.write_usage(prog, args, prefix=translated("Usage:", self.lang) + " ")

    def write_text(self, text: str) -> None:
        for paragraph in text.split("\n\n"):
            self._write("", translated(" ".join(paragraph.split()), self.lang), 0)

    def write_dl(self, rows: Iterable[tuple[str, str]]) -> None:
        rows = list(rows)
        column = min(max(len(term) for term, _ in rows), 28) + 2
        for term, described in rows:
            text, *notes = _NOTES.split(described)
            text = translated(text, self.lang)
            if notes:
                text += f" [{'; '.join(translated(note, self.lang) for note in notes[0].split('; '))}]"
            self._write(term, text.strip(), column)

    def _write(self, term: str, text: str, column: int) -> None:
        lines = _wrapped(text, self.width - self.current_indent - column)
        if term and len(term) + 2 > column:
            lines.insert(0, "")
        for line in lines:
            self.write(f"{' ' * self.current_indent}{term:{column}}{line}".rstrip() + "\n")
            term = ""


def _speaking(ctx: Any, formatter: Any) -> Any:
    if ctx.obj in (None, "en") or isinstance(formatter, _Translating):
        return formatter
    return _Translating(formatter, ctx.obj)


class Command(TyperCommand):
    def format_usage(self, ctx: Any, formatter: Any) -> None:
        super().format_usage(ctx, _speaking(ctx, formatter))

    def format_help(self, ctx: Any, formatter: Any) -> None:
        super().format_help(ctx, _speaking(ctx, formatter))


class Program(TyperGroup):
    def format_usage(self, ctx: Any, formatter: Any) -> None:
        super().format_usage(ctx, _speaking(ctx, formatter))

    def format_help(self, ctx: Any, formatter: Any) -> None:
        super().format_help(ctx, _speaking(ctx, formatter))

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        tasks: dict[str, list[tuple[str, str]]] = {}
        width = max(map(len, self.commands))
        for name, command in self.commands.items():
            summary = " ".join((command.help or "").split("\n\n")[0].split())
            task = getattr(command, "rich_help_panel", None) or "Other commands"
            tasks.setdefault(task, []).append((name.ljust(width), summary))
        for task, rows in tasks.items():
            with formatter.section(task):
                formatter.write_dl(rows)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """Hand a `--lang` that came before the command on to it."""
        name, command, rest = super().resolve_command(ctx, args)
        if ctx.params.get("lang") and command and any(parameter.name == "lang" for parameter in command.params):
            rest = ["--lang", ctx.obj or ctx.params["lang"], *rest]
        return name, command, rest
