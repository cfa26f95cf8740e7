"""What the proof has found of one year so far."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from regionpop.grid import FEMALE, MALE, Array
from regionpop.inputs.prove.ages import People
from regionpop.inputs.prove.cube import Cube
from regionpop.inputs.vocabulary.labels import BOTH
from regionpop.messages import Message, Text
from regionpop.notices import Notices

NEGLIGIBLE = 1e-5
"""A gap below this share of a total is ignored, since some offices round each figure of an estimate by itself."""
PERTURBATION = 5
"""A gap of up to this many persons is ignored, since some offices alter small cells by so much to keep them secret."""


class Pool(NamedTuple):
    """Withheld areas that can be counted only together, as what the area `whole` has beyond its other parts.

    `by_age` is (sex, age), and `unknown` has the people of unknown age by sex.
    """

    whole: int
    by_age: Array
    unknown: Array


@dataclass(eq=False)
class Findings:
    """The proof's findings on one year. `is_covered` says of each area whether it lies in a total that is met."""

    cube: Cube
    people: People
    notices: Notices
    is_covered: np.ndarray
    doubts: list[Message] = field(default_factory=list)
    pools: list[Pool] = field(default_factory=list)

    @property
    def is_used(self) -> np.ndarray:
        """By area and sex, whether the figures go into the table, and are not just totals to check against."""
        return self.cube.is_kept[:, None] & np.isin([MALE, FEMALE, BOTH], self.people.sexes)

    @property
    def is_blank(self) -> np.ndarray:
        """By area, whether it has no figure for any sex that the table is to have."""
        return np.asarray(self.people.is_blank[:, self.people.sexes].all(axis=1))


def first_gap(found: Findings, rows: np.ndarray) -> Text:
    """The labels of the first missing figure in the `rows`, which are marked by area and sex."""
    area, sex = np.argwhere(rows)[0]
    missing = np.flatnonzero(np.isnan(found.people.by_age[area, sex]))
    return found.cube.labels(area, sex, found.people.groups[missing[0]] if missing.size else None)
