"""The age groups that all of a scenario's tables can be brought to."""

from collections.abc import Mapping

import numpy as np

from regionpop.errors import InputError
from regionpop.grid import OLD_AGE, USUAL_OPEN_AGE
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message
from regionpop.notices import Notices

_BY_COHORT = {
    "control.file": Message("control totals"),
    "survival.file": Message("survival ratios"),
    "migration.transitions": Message("migrants between regions"),
    "migration.international": Message("net international migration"),
}
"""The tables that cannot be split into finer age groups, by their keys, with what to call them."""


def common_ages(ages: tuple[int, ...], tables: Mapping[str, Table], notices: Notices) -> tuple[int, ...]:
    """The population's `ages`, widened and closed earlier as far as another table requires."""
    for key, name in _BY_COHORT.items():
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
                    "To match the ages in the table of {table}, the population is summed to {width}-year groups, of "
                    "which the oldest is {age} and over.",
                    table=name,
                    width=shared[1],
                    age=shared[-1],
                )
            )
            ages = shared
    return ages
