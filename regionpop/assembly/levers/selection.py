"""The regions and cells that a lever names."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import SEXES, Grid
from regionpop.inputs.arrays.groups import TOTAL, Group, find_regions
from regionpop.inputs.arrays.regions import Regions
from regionpop.messages import Message, Text
from regionpop.scenario.schema import CellLever


@dataclass(frozen=True)
class Selection:
    """Each method takes the `key` of the lever, like `flows`, for its errors."""

    known: Regions
    groups: Sequence[Group]
    grid: Grid
    scenario_name: Text

    def regions(self, words: Sequence[str | int], key: str) -> np.ndarray:
        """By region, whether the `words` name it or a group of it. No words, or the word `total`, name all regions."""
        words = words or self.grid.regions
        groups = [Group(TOTAL, TOTAL, TOTAL, self.grid.regions), *self.groups]
        found = find_regions(words, self.known, groups, self.scenario_name, at.key(f"what_if.{key}"))
        return np.isin(np.arange(len(self.grid.regions)), found)

    def cells(self, lever: CellLever, key: str) -> np.ndarray:
        """By (sex, age, 1), whether the lever applies there."""
        ages = self.grid.ages
        first, last = lever.ages or (0, ages[-1])
        ends_a_group = last >= ages[-1] or last + 1 in ages
        if first not in ages or last < first or not ends_a_group:
            cause = Message("the ages {first} to {last} are not whole age groups", first=first, last=last)
            raise self.error(
                f"{key}.ages",
                cause,
                Message("Give the first age of one group and the last age of another, like [20, 39]"),
            )
        is_its_sex = [lever.sex in (None, sex) for sex in SEXES]
        is_its_age = [first <= age <= last for age in ages]
        return np.outer(is_its_sex, is_its_age)[..., None]

    def error(self, key: str, cause: Message, remedy: Message) -> InputError:
        return InputError(self.scenario_name, at.key(f"what_if.{key}"), cause, remedy)
