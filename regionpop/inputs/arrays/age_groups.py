"""The age groups of one year of a population table, and telling a wide group from a missing one."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from regionpop.grid import Array

WIDEST = 15
"""The widest group, in years, that is split."""


def expected_groups(
    given: Sequence[int], people: Array, elsewhere: Collection[int], stated: Collection[int]
) -> list[int]:
    """The lower bounds that a year must have: those `given`, and any that look left out.

    `people` are the counts in the given groups. `elsewhere` are the bounds of all years, and `stated` those of the
    groups whose label reaches up to the next one.
    """
    widths = np.diff(given).tolist()
    expected = {0, *given}
    for position, (first, following) in enumerate(pairwise(given)):
        neighbours = [i for i in (position - 1, position + 1) if 0 <= i < len(widths)]
        usual = min((widths[i] for i in neighbours), default=widths[position])
        # Like 1-4 after age 0, and before five-year groups.
        ends_at_a_five = first // 5 == (following - 1) // 5 and not following % 5
        is_rest_of_five = ends_at_a_five and widths[position + 1 : position + 2] not in ([1], [])
        if widths[position] <= usual or first in stated or is_rest_of_five:
            continue
        # A truly wide group has more people than a usual one would; or else all the groups from it on are wide.
        per_year = np.mean([people[i] / widths[i] for i in neighbours])
        holds_its_width = people[position] > per_year * np.sqrt(usual * widths[position]) > 0
        widens_for_good = min(widths[position:]) >= widths[position] and not first % 5 and not following % 5
        if not (holds_its_width or (widens_for_good and not set(range(first + 1, following)) & set(elsewhere))):
            expected |= set(range(first, following, 1 if usual == 1 else 5))
    if given[0]:
        expected |= set(range(0, given[0], 1 if widths[:1] == [1] else 5))
    return sorted(expected)


def is_single_years(groups: Sequence[int]) -> bool:
    return len(groups) == groups[-1] + 1


def cut_by_fives(groups: Sequence[int]) -> list[tuple[int, int]]:
    """The first and last age of each group that five-year groups would split."""
    return [(first, end - 1) for first, end in pairwise(groups) if first // 5 != (end - 1) // 5]
