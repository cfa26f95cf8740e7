"""What the proof has found of one year so far."""

from dataclasses import dataclass, field

import numpy as np

from regionpop.grid import FEMALE, MALE, Array
from regionpop.inputs.prove.ages import People
from regionpop.inputs.prove.cube import Cube
from regionpop.inputs.vocabulary.labels import TOTAL
from regionpop.messages import Message, Text
from regionpop.notices import Notices

NEGLIGIBLE = 1e-5
"""Some offices round each figure of an estimate by itself, to whole persons."""
PERTURBATION = 5
"""Offices move small cells by up to so many persons, to keep them secret."""


@dataclass(eq=False)
class Findings:
    """On one year. `is_covered` is by area, and says whether it lies in a total that is met."""

    cube: Cube
    people: People
    notices: Notices
    is_covered: np.ndarray
    doubts: list[Message] = field(default_factory=list)
    pools: list[tuple[int, Array, Array]] = field(default_factory=list)
    """For withheld areas that can be counted only together: their total, its people by age, and of unknown age."""

    @property
    def is_used(self) -> np.ndarray:
        """By area and sex."""
        return self.cube.is_kept[:, None] & np.isin([MALE, FEMALE, TOTAL], self.people.sexes)

    @property
    def is_blank(self) -> np.ndarray:
        """By area."""
        return np.asarray(self.people.is_blank[:, self.people.sexes].all(axis=1))


def first_gap(found: Findings, rows: np.ndarray) -> Text:
    area, sex = np.argwhere(rows)[0]
    missing = np.flatnonzero(np.isnan(found.people.by_age[area, sex]))
    return found.cube.labels(area, sex, found.people.groups[missing[0]] if missing.size else None)
