"""Migration between the regions and the world outside them."""

from dataclasses import dataclass

import numpy as np

from regionpop.engine.ledger import Book
from regionpop.grid import Array


@dataclass(frozen=True)
class Outside:
    """Net rates per person of a cohort, by (..., sex, age at the end, region).

    `domestic` is with the rest of the country. `abroad` also holds whatever cannot be told from that. `correction`
    belongs to raking: it is where the regions' own past differs from what their control assumes.
    """

    abroad: Array
    domestic: Array | None = None
    correction: Array | None = None

    @property
    def net(self) -> Array:
        return sum((rate for rate in (self.domestic, self.correction) if rate is not None), self.abroad)

    def leaving(self, at_risk: Array, ages: slice) -> Array | float:
        """Those whom the ledger counts as out-migrants."""
        return 0.0 if self.domestic is None else at_risk * np.maximum(-self.domestic[..., ages, :], 0.0)

    def move(self, at_risk: Array, survivors: Array, ages: slice, book: Book) -> Array:
        """The survivors after these moves, never below zero."""
        people = at_risk * self.net[..., ages, :]
        people += survivors
        book.enter("international", ages, at_risk * self.abroad[..., ages, :])
        if self.domestic is not None:
            book.enter("in_migrants", ages, at_risk * np.maximum(self.domestic[..., ages, :], 0.0))
            book.enter("out_migrants", ages, np.asarray(self.leaving(at_risk, ages)))
        if self.correction is not None:
            book.enter("adjustment", ages, at_risk * self.correction[..., ages, :])
        if people.min() < 0:
            missing = np.maximum(-people, 0.0)
            book.enter("international", ages, missing)
            people += missing
        return people
