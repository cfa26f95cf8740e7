"""Events whose chance is wanted, like `index<80`."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from regionpop import at
from regionpop.assembly.demand import Demand
from regionpop.errors import InputError, invalid_value
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.results.definitions import Indicator, find_indicators

DEFAULT_EVENTS = ("index<100", "index<80", "index<50")
_EVENT = re.compile(r"\s*(\w+)\s*([<>])\s*(-?[0-9]{1,15}(?:\.[0-9]+)?)\s*")


@dataclass(frozen=True)
class Event:
    """An indicator being `below` a threshold, or else above it."""

    indicator: Indicator
    below: bool
    threshold: float

    @classmethod
    def parse(cls, text: str, ages: Sequence[int], measures: Sequence[Demand] = ()) -> "Event":
        match = _EVENT.fullmatch(unicodedata.normalize("NFKC", text))
        if not match:
            remedy = Message('Write an indicator, < or >, and a number, in quotes: "index<80"')
            raise InputError(at.option("event"), "", invalid_value(text), remedy)
        name, sign, threshold = match.groups()
        (indicator,) = find_indicators([name], ages, at.option("event"), measures)
        return cls(indicator, below=sign == "<", threshold=float(threshold))

    def __str__(self) -> str:
        return f"{self.indicator.name}{'<' if self.below else '>'}{self.threshold:.15g}"

    def label(self, say: Language) -> str:
        value = f"{self.threshold:,.15g}"
        if self.indicator.name == "index" and self.below:
            return say("Chance that the population is below {value}% of the base year's", value=value)
        what = say("{indicator} ({unit})", indicator=self.indicator.title, unit=self.indicator.unit)
        if self.below:
            return say("Chance of under {value}: {what}", what=what, value=value)
        return say("Chance of over {value}: {what}", what=what, value=value)
