"""The age groups that all of a scenario's tables can be brought to."""

from collections.abc import Mapping

import numpy as np

from regionpop.errors import InputError
from regionpop.grid import OLD_AGE, USUAL_OPEN_AGE
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message
from regionpop.notices import Notices

_BY_COHORT = ("control.file", "survival.file", "migration.transitions", "migration.international")
"""Tables that cannot be split into finer groups."""


def common_ages(ages: tuple[int, ...], tables: Mapping[str, Table], notices: Notices) -> tuple[int, ...]:
    """The population's `ages`, widened and closed earlier as far as another table requires."""
    for key in _BY_COHORT:
        try:
            given = np.unique(tables[key].parse("age", cells.age)) if key in tables else np.array([])
        except InputError:  # it is reported when the table is read
            continue
        given = given[given > 0]
        width = int(np.diff(given).min()) if len(given) > 1 else 0
        if width not in (1, 5) or given[-1] < OLD_AGE or len(given) != given[-1] // width:
            continue  # with ages left out, its highest need not be an open group
        shared = tuple(age for age in ages if age % width == 0 and age <= given[-1])
        if shared != ages and len(shared) > 1:
            loses_little = shared[1] == ages[1] and shared[-1] >= USUAL_OPEN_AGE
            (notices.assume if loses_little else notices.warn)(
                Message(
                    "To match {key}, the population is summed to {width}-year groups, open from {age}.",
                    key=key,
                    width=shared[1],
                    age=shared[-1],
                )
            )
            ages = shared
    return ages
