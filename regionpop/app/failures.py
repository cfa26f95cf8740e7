"""What the page is told when a request fails."""

import traceback
from typing import Any

from regionpop import at
from regionpop.errors import InputError, system_reason
from regionpop.language import Language
from regionpop.messages import Message, Text

_CONTROLS: dict[Text, Message] = {
    at.SCENARIO: Message("Your settings"),
    at.option("prefecture"): Message("The area to project"),
    at.option("municipality"): Message("The area to project"),
    at.option("within"): Message("The area to project"),
    at.option("value"): Message("Target"),
    at.option("year"): Message("Target"),
    at.option("target"): Message("Target"),
}
"""The part of the page that stands for an option or a scenario file, which the app's user never wrote."""


class Cancelled(Exception):
    """The user has stopped a simulation, or the app."""


def failure(error: Exception, say: Language) -> dict[str, Any]:
    """The answer to a request that failed. A fault of our own is also printed in full, so that it can be reported."""
    if isinstance(error, Cancelled):
        return {"cancelled": True}
    if isinstance(error, InputError):
        if control := _CONTROLS.get(error.source):
            error = InputError(control, "", error.cause, error.remedy)
        return {"error": say.text(error.message)}
    if isinstance(error, MemoryError):
        return {"error": say("There is not enough memory. Choose fewer regions or years.")}
    if isinstance(error, OSError) and error.errno:
        return {"error": say("A file could not be read or written ({reason}).", reason=system_reason(error))}
    traceback.print_exception(error)
    text = say(
        "This is a fault in regionpop, not in your files, and your work is not lost. The details are printed in the "
        "window in which you started the app. Please include them when you report it."
    )
    return {"error": text}
