"""What pydantic found wrong with a key, as a remedy of our own. It is worded from the kind of fault and its bounds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from regionpop.messages import Message, either


def remedy_for(problem: Mapping[str, Any], keys: type[BaseModel]) -> Message:
    """The remedy for a `problem`, which is one of the errors from validating `keys`.

    Our own validators give theirs by raising `ValueError(Message)`.
    """
    bounds = problem.get("ctx", {})
    match problem["type"]:
        case "value_error" if isinstance(own := bounds["error"].args[0], Message):
            return own
        case "literal_error":
            return Message("It must be {choices}", choices=either(map(repr, _choices(keys, problem["loc"]))))
        case "int_type" | "int_parsing" | "int_from_float" | "int_parsing_size":
            return Message("It must be a valid integer")
        case "float_type" | "float_parsing":
            return Message("It must be a valid number")
        case "finite_number":
            return Message("It must be a finite number")
        case "bool_type" | "bool_parsing":
            return Message("It must be true or false")
        case "string_type" | "path_type":
            return Message("It must be text in quotes")
        case "string_pattern_mismatch":
            return Message("It must be a short name of small letters, digits and _ that begins with a letter")
        case "list_type" | "tuple_type":
            return Message("It must be a list in [ ]")
        case "dict_type" | "model_type":
            return Message("It must be a [section] of keys")
        case "greater_than":
            return Message("It must be greater than {bound:.15g}", bound=bounds["gt"])
        case "greater_than_equal":
            return Message("It must be greater than or equal to {bound:.15g}", bound=bounds["ge"])
        case "less_than":
            return Message("It must be less than {bound:.15g}", bound=bounds["lt"])
        case "less_than_equal":
            return Message("It must be less than or equal to {bound:.15g}", bound=bounds["le"])
        case "too_short":
            return Message("The number of items must be at least {count}", count=bounds["min_length"])
        case "too_long":
            return Message("The number of items must be at most {count}", count=bounds["max_length"])
    return Message("Look up the values that this key takes in the manual")


def _choices(keys: type[BaseModel], location: Sequence[str | int]) -> list[str]:
    """The words that the key at `location` may have. Parts of it that name no field are positions in a list."""
    parts: list[Any] = [keys]
    for name in location:
        sections = (part for part in parts if isinstance(part, type) and issubclass(part, BaseModel))
        if field := next((one.model_fields[str(name)] for one in sections if name in one.model_fields), None):
            parts = list(_parts(field.annotation))
    return [word for part in parts if get_origin(part) is Literal for word in get_args(part)]


def _parts(annotation: Any) -> Iterator[Any]:
    """A type, and all the types within it."""
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)
