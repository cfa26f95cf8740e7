"""Migration between the regions and the world outside them."""

from dataclasses import dataclass

import numpy as np

from regionpop.engine.ledger import Book
from regionpop.grid import Array


@dataclass(frozen=True)
class Exchange:
    """Net migration in one period: `persons` plus `rate` times the cohort, by (..., sex, age at the end, region).

    Either may be absent. `persons` has every region, while one `rate` may hold for all.
    """

    persons: Array | None = None
    rate: Array | None = None

    def __add__(self, other: "Exchange") -> "Exchange":
        return Exchange(_sum(self.persons, other.persons), _sum(self.rate, other.rate))

    def scaled(self, factor: Array) -> "Exchange":
        return Exchange(*(None if part is None else part * factor for part in (self.persons, self.rate)))

    def net(self, at_risk: Array) -> Array:
        """The net migrants of these cohorts, which have all the ages."""
        by_rate = at_risk * (0.0 if self.rate is None else self.rate)
        return by_rate if self.persons is None else by_rate + self.persons


@dataclass(frozen=True)
class Outside:
    """A period's exchanges with the outside, kept apart as the ledger books them.

    `abroad` also holds whatever cannot be told from moves abroad. `country` is with the rest of the country.
    `beyond_control` is what the regions' own past has beyond the migration that their control assumes. Raking takes
    that back, so it is booked as raking.
    """

    abroad: Exchange = Exchange()
    country: Exchange = Exchange()
    beyond_control: Exchange = Exchange()

    @classmethod
    def of_persons(cls, net: Array, *, is_at_home: bool) -> "Outside":
        """An exchange of these `net` migrants, with the rest of the country or else with abroad."""
        return cls(country=Exchange(net)) if is_at_home else cls(abroad=Exchange(net))

    def __add__(self, other: "Outside") -> "Outside":
        return Outside(
            self.abroad + other.abroad, self.country + other.country, self.beyond_control + other.beyond_control
        )

    @property
    def whole(self) -> Exchange:
        return self.abroad + self.country + self.beyond_control

    def move_at_rates(self, at_risk: Array, people: Array, ages: slice, book: Book) -> Array:
        """The `people` after the moves that are rates of the cohorts `at_risk`."""
        rates = self.abroad.rate, self.country.rate, self.beyond_control.rate
        return _move(people, ages, book, *(None if rate is None else at_risk * rate[..., ages, :] for rate in rates))

    def move_in_persons(self, people: Array, ages: slice, book: Book) -> Array:
        """The `people` after the moves that are numbers."""
        numbers = self.abroad.persons, self.country.persons, self.beyond_control.persons
        return _move(
            people,
            ages,
            book,
            *(None if one is None else np.broadcast_to(one[..., ages, :], people.shape) for one in numbers),
        )


def _move(
    people: Array, ages: slice, book: Book, abroad: Array | None, country: Array | None, beyond_control: Array | None
) -> Array:
    """The `people` after these net moves, which are entered in the `book`.

    A cell that would go below zero loses only the people that it has. The rest of its loss is entered as held back.
    """
    moves = [net for net in (abroad, country, beyond_control) if net is not None]
    if not moves:
        return people
    people = sum(moves, people)
    if people.min() < 0:
        wanted, people = people, np.maximum(people, 0.0)
        missing = np.subtract(people, wanted, out=wanted)
        book.enter("held_back", ages, missing)
        if abroad is None and country is not None:
            country = country + missing
        else:
            book.enter("international", ages, missing)
    if abroad is not None:
        book.enter("international", ages, abroad)
    if country is not None:
        book.enter_net(ages, country)
    if beyond_control is not None:
        book.enter("adjustment", ages, beyond_control)
    return people


def _sum(first: Array | None, second: Array | None) -> Array | None:
    if first is None or second is None:
        return second if first is None else first
    return first + second
