"""Typer's commands, with help and usage errors that are messages of our own.

Typer words its errors in English only, so each is worded anew from its class and its fields. The classes are known by
their names, as they are Click's own or Typer's copies, depending on Typer's version.
"""

import inspect
from difflib import get_close_matches
from typing import Any, get_args, get_type_hints

import typer
from typer.core import TyperCommand, TyperGroup
from typer.models import OptionInfo

from regionpop.cli.help import help_text, usage_line
from regionpop.errors import use_one_of
from regionpop.language import Language
from regionpop.messages import Message, listed


class UsageError(Exception):
    def __init__(self, message: Message, ctx: Any) -> None:
        super().__init__(str(message))
        self.message, self.ctx = message, ctx

    def text(self, say: Language) -> str:
        advice = say("Try '{command} --help' for help.", command=self.ctx.command_path)
        return "\n".join([usage_line(self.ctx), advice, "", say("Error: {problem}", problem=self.message)])


class Command(TyperCommand):
    allow_extra_args = True  # so that they come back to `parse_args`

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(help_text(ctx, formatter.width))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if extra := _parsed(super().parse_args, ctx, args):
            raise UsageError(
                Message("There are more arguments than the command takes: {words}", words=" ".join(extra)), ctx
            )
        return extra


class Program(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(help_text(ctx, formatter.width))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args:
            typer.echo(ctx.get_help(), err=True)
            raise typer.Exit(2)
        rest = _parsed(super().parse_args, ctx, args)
        if not _as_typed(ctx, args)[1]:
            raise UsageError(Message("Missing command."), ctx)
        return rest

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """Hand a `--lang` that came before the command on to it."""
        if args[0] not in self.commands:
            unknown = Message("No such command {name!r}.", name=args[0])
            raise UsageError(_with_suggestions(unknown, get_close_matches(args[0], self.commands)), ctx)
        name, command, rest = super().resolve_command(ctx, args)
        if ctx.params.get("lang") and command and any(parameter.name == "lang" for parameter in command.params):
            rest = ["--lang", ctx.obj or ctx.params["lang"], *rest]
        return name, command, rest


def _parsed(parse: Any, ctx: Any, args: list[str]) -> list[str]:
    """Call Typer's `parse`, and raise its usage errors as our own."""
    try:
        return parse(ctx, list(args))
    except Exception as error:
        if (message := _message_for(error, ctx, args)) is None:
            raise
        raise UsageError(message, ctx) from None


def _message_for(error: Any, ctx: Any, args: list[str]) -> Message | None:
    """Our own message for one of Typer's usage errors, or `None` for any other exception."""
    match type(error).__name__:
        case "NoSuchOption":
            return _with_suggestions(Message("No such option: {name}.", name=error.option_name), error.possibilities)
        case "BadOptionUsage":
            if any(error.option_name in one.opts and one.is_flag for one in ctx.command.get_params(ctx)):
                return Message("Option {name!r} does not take a value.", name=error.option_name)
            return Message("Option {name!r} requires an argument.", name=error.option_name)
        case "MissingParameter" if error.param.param_type_name == "argument":
            return Message("Missing argument {name!r}.", name=error.param.name.upper())
        case "MissingParameter":
            missing = Message("Missing option {name!r}.", name=error.param.opts[0])
            return _with_suggestions(missing, _choices(_annotation(error.param, ctx)))
        case "BadParameter":
            name, remedy = error.param.opts[0], _wanted(_annotation(error.param, ctx))
            typed = _as_typed(ctx, args)[0].get(error.param.name)
            if not isinstance(typed, str | list | tuple):  # it was not on the command line
                typed = error.param.resolve_envvar_value(ctx) or ""
            value = typed if isinstance(typed, str) else " ".join(typed)
            return Message("Invalid value for {name!r}: {value!r}. {remedy}.", name=name, value=value, remedy=remedy)
    return None


def _as_typed(ctx: Any, args: list[str]) -> tuple[dict[str, Any], list[str]]:
    """The text of each parameter before it is converted, and the words that are left over."""
    return ctx.command.make_parser(ctx).parse_args(list(args))[:2]


def _annotation(parameter: Any, ctx: Any) -> list[Any]:
    """The parts of a parameter's annotation in its command's function."""
    hints = get_type_hints(inspect.unwrap(ctx.command.callback), include_extras=True)
    return _parts(hints[parameter.name])


def _parts(annotation: Any) -> list[Any]:
    return [annotation, *(part for argument in get_args(annotation) for part in _parts(argument))]


def _choices(annotation: list[Any]) -> list[str]:
    return [part for part in annotation if isinstance(part, str)]


def _wanted(annotation: list[Any]) -> Message:
    """The remedy for a wrong value of a parameter that has this annotation."""
    if choices := _choices(annotation):
        return use_one_of(choices)
    if bounded := next((part for part in annotation if isinstance(part, OptionInfo) and part.max is not None), None):
        return Message("It must be from {low:g} to {high:g}", low=bounded.min, high=bounded.max)
    if int in annotation:
        return Message("It must be a valid integer")
    return (
        Message("It must be a valid number")
        if float in annotation
        else Message("Name a file that you have permission to read")
    )


def _with_suggestions(problem: Message, close: list[str] | None) -> Message:
    return Message("{problem} Did you mean {names}?", problem=problem, names=listed(close)) if close else problem
