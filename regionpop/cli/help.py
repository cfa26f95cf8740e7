"""`--help`, with the commands grouped by task, in the language that `main` puts in `Context.obj`.

A help text is a `translatable` template, filled in from `_VALUES`. Contexts, parameters and formatters are typed `Any`,
as they are Click's own or Typer's copies, depending on Typer's version.
"""

import os
import re
from collections.abc import Sequence
from typing import Any

from regionpop.builtin import DEFAULT_SCENARIO, PREFECTURES_KEYWORD, builtin_scenarios
from regionpop.language import LANGUAGES, Language
from regionpop.messages import from_json

_VALUES = {"scenarios": ", ".join(builtin_scenarios()), "default": DEFAULT_SCENARIO, "prefectures": PREFECTURES_KEYWORD}
_UNBROKEN = re.compile(r"\[[^\x00-\x7f]+[\]:] *|[（「]?(?:[!-~]+|.)[。、：）」]* *")
"""What stays on one line: the start of a note like [既定:, a Latin word, or one character, with its punctuation."""
_WIDEST_TERM = 28
"""A longer option has its text on the next line, so that the other texts keep enough room."""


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


def usage_line(ctx: Any) -> str:
    say = Language(ctx.obj or "en")
    return say("Usage: {command}", command=" ".join([ctx.command_path, *ctx.command.collect_usage_pieces(ctx)]))


def help_text(ctx: Any, width: int) -> str:
    say, command = Language(ctx.obj or "en"), ctx.command
    sections: dict[str, list[tuple[str, str]]] = {}
    for parameter in command.get_params(ctx):
        heading = say("Options") if parameter.param_type_name == "option" else say("Arguments")
        sections.setdefault(heading, []).append((parameter.get_help_record(ctx)[0], _described(parameter, say)))
    sections = dict(sorted(sections.items(), key=lambda section: section[0] != say("Arguments")))
    commands = getattr(command, "commands", {})
    for name, one in commands.items():
        row = name.ljust(max(map(len, commands))), _filled(one.help, say)
        sections.setdefault(_filled(one.rich_help_panel, say), []).append(row)

    lines = [usage_line(ctx), "", *(f"  {line}" for line in _wrapped(_filled(command.help, say), width - 2))]
    for heading, rows in sections.items():
        lines += ["", f"{heading}:", *_rows(rows, width)]
    return "\n".join(lines)


def _filled(template: str, say: Language) -> str:
    return say.text(from_json({"template": template, "values": _VALUES}))


def _described(parameter: Any, say: Language) -> str:
    """A parameter's help, followed by its environment variable and its default, or by the word "required"."""
    if parameter.name == "help":
        return say("Show this message and exit.")
    notes = [say("env var: {name}", name=parameter.envvar)] if parameter.envvar else []
    if parameter.required:
        notes.append(say("required"))
    elif parameter.default is not None and not isinstance(parameter.default, bool):
        notes.append(say("default: {value}", value=parameter.default))
    text = _filled(parameter.help, say) if parameter.help else ""  # an old Typer loses an argument's to a new Click
    return f"{text}  [{'; '.join(notes)}]".strip() if notes else text


def _rows(rows: Sequence[tuple[str, str]], width: int) -> list[str]:
    """The lines of a list of terms, each with its text beside it or, if the term is long, under it."""
    column = min(max(len(term) for term, _ in rows), _WIDEST_TERM) + 2
    lines = []
    for term, text in rows:
        texts = _wrapped(text, width - 2 - column)
        first, *others = ["", *texts] if len(term) > _WIDEST_TERM else texts
        lines.append(f"  {term.ljust(column)}{first}".rstrip())
        lines += [" " * (2 + column) + line for line in others]
    return lines


def _wrapped(text: str, width: int) -> list[str]:
    """The text in lines of `width` cells. Japanese has no spaces to break at, and its characters take two cells."""
    from rich.cells import cell_len

    lines = [""]
    for piece in _UNBROKEN.findall(text):
        if lines[-1] and cell_len(lines[-1] + piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip() for line in lines]
