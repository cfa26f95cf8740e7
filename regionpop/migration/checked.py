"""A guard around models from outside the package, so that a slip in one cannot corrupt the ledger."""

from dataclasses import dataclass, replace

import numpy as np

from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.messages import Message
from regionpop.migration.protocol import BasePeriod, FittedModel, MigrationModel


@dataclass(frozen=True)
class Checked:
    """A user's model, which gets its flows as a `sparse.COO` and has its answers checked."""

    model: MigrationModel

    @property
    def name(self) -> str:
        return self.model.name

    def fit(self, base: BasePeriod) -> FittedModel:
        return CheckedFit(self.name, self.model.fit(replace(base, flows=base.flows.as_tensor())))


@dataclass(frozen=True)
class CheckedFit:
    """A user's fitted model. It gets copies of the arrays, always in double precision, and its answers are checked."""

    name: str
    fitted: FittedModel

    def out_migrants(self, start: Array) -> Array:
        return self._check("out_migrants", self.fitted.out_migrants(start.astype(float)), start)

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        answer = self.fitted.in_migrants(start.astype(float), out_migrants.astype(float))
        return self._check("in_migrants", answer, start)

    def _check(self, method: str, answer: Array, start: Array) -> Array:
        migrants = np.asarray(answer, dtype=float)
        if migrants.shape != start.shape:
            cause = Message(
                "it returned the shape {returned} for a population of shape {expected}",
                returned=migrants.shape,
                expected=start.shape,
            )
        elif not (np.isfinite(migrants) & (migrants >= 0)).all():
            cause = Message("it returned a negative, infinite or missing number")
        else:
            return migrants
        remedy = Message("Return a number of persons, zero or more, for every cell")
        raise InputError(Message("model {name!r}", name=self.name), method, cause, remedy)
