"""The public surface of the installed package, as plain values: what a release promises to keep."""

import dataclasses
import inspect
import typing

import typer

import regionpop
from regionpop.cli import app
from regionpop.scenario.national_schema import NATIONAL
from regionpop.scenario.schema import SECTIONS

REQUIRED = "(required)"


def surface():
    return {
        "names": {name: _described(getattr(regionpop, name)) for name in regionpop.__all__},
        "commands": {name: _parameters(command) for name, command in typer.main.get_command(app).commands.items()},
        "scenario keys": _keys(SECTIONS),
        "national scenario keys": _keys(NATIONAL.sections),
    }


def _described(thing):
    if inspect.isfunction(thing):
        return _signature(thing)
    if not inspect.isclass(thing):
        return {}
    members = {name: member for name, member in vars(thing).items() if not name.startswith("_")}
    described = {name: _signature(member) if inspect.isfunction(member) else {} for name, member in members.items()}
    if dataclasses.is_dataclass(thing) or issubclass(thing, Exception):
        described["__init__"] = _signature(thing.__init__)
    return described | {"is a": {base.__name__: {} for base in thing.__mro__ if base.__module__ == "builtins"}}


def _signature(function):
    described = {}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        is_needed = parameter.default is parameter.empty and parameter.kind is not parameter.VAR_POSITIONAL
        described[name] = {"kind": parameter.kind.name, "default": REQUIRED if is_needed else repr(parameter.default)}
        if parameter.kind is not parameter.KEYWORD_ONLY:
            described[name]["position"] = position
    return described


def _parameters(command):
    described, arguments, hints = {}, 0, typing.get_type_hints(inspect.unwrap(command.callback))
    for parameter in command.params:
        is_option = parameter.opts[0].startswith("-")
        arguments += not is_option
        described[parameter.opts[0] if is_option else f"argument {arguments}"] = {
            "default": REQUIRED if parameter.required else repr(parameter.default),
            "repeats": parameter.multiple or parameter.nargs == -1,
            "choices": {str(choice): {} for choice in _choices(hints[parameter.name])},
            "variable": {parameter.envvar: {}} if parameter.envvar else {},
        }
    return described


def _choices(hint):
    if typing.get_origin(hint) is typing.Literal:
        return typing.get_args(hint)
    return [choice for part in typing.get_args(hint) for choice in _choices(part)]


def _keys(sections):
    def default(field):
        value = field.get_default(call_default_factory=True)
        return REQUIRED if field.is_required() else "(section)" if hasattr(value, "model_dump") else repr(value)

    return {
        name or "(top)": {
            key: {"default": default(field), "choices": {choice: {} for choice in _choices(field.annotation)}}
            for key, field in section.model_fields.items()
        }
        for name, section in sections.items()
    }


def broken(promised, now, place=""):
    """How `now` falls short of `promised`. It may have more, as long as none of that is required."""
    if not isinstance(promised, dict):
        return [] if promised in (now, REQUIRED) else [f"{place} was {promised}, and is {now}"]
    found = []
    for name, part in promised.items():
        found += broken(part, now[name], f"{place}/{name}") if name in now else [f"{place}/{name} is gone"]
    for name, part in now.items():
        if name not in promised and isinstance(part, dict) and part.get("default") == REQUIRED:
            found.append(f"{place}/{name} is new, and required")
    return found
