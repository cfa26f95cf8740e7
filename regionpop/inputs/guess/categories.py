"""Guesses that need the figures: which category is the total, why figures repeat, and what a label among ages is."""

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.inputs.apply import occurrences
from regionpop.inputs.apply.categories import category_columns, kept_labels
from regionpop.inputs.figures import KEYS, Figures, group_numbers
from regionpop.inputs.vocabulary import words
from regionpop.inputs.vocabulary.ages import chain
from regionpop.inputs.vocabulary.labels import ALL_AGES, UNKNOWN, UNREAD, facts_of
from regionpop.messages import Message, Text
from regionpop.text import folded

_NEARLY = 0.02
"""A total of ages may have a few people of unknown age besides."""
_MOST_IN_PER_CENT = 100.5
"""Rounded shares may add up to a little more than 100."""
_MIDDLE_AGE = 50
_LEAST_SHARE_OF_THE_YOUNG = 0.12
"""The oldest villages have a fifth of their people under 50, and a table of deaths has a twentieth."""


def _by_label(cells: pd.DataFrame, column: str, keys: list[str]) -> pd.DataFrame:
    """The values, with a row for each combination of the other `keys` and a column for each label."""
    rows = group_numbers(cells, [key for key in keys if key != column])
    codes, labels = pd.factorize(cells[column])
    values = np.full((rows.max() + 1, len(labels)), np.nan)
    values[rows[::-1], codes[::-1]] = cells.value.to_numpy()[::-1]
    return pd.DataFrame(values, columns=pd.Index(list(labels), dtype=object, tupleize_cols=False))


def guess_repeats(figures: Figures) -> str | None:
    """Why several figures have the same labels, as the description's `repeats`, or `None` if that cannot be told.

    Without codes, two "areas" may share a name. A table that has lost a column of "categories" gives everything
    several times.
    """
    cells = figures.cells.assign(earlier=occurrences(figures))
    if not cells.earlier.any():
        return None
    keys = [*KEYS, *category_columns(figures)]
    is_repeated = cells.groupby("area").earlier.transform("mean") >= 0.5  # in an area that is given twice or more
    are_only_some = is_repeated.any() and is_repeated.mean() < 0.7
    are_named = (figures.areas.name[cells.area[is_repeated].unique()] != "").all()
    if are_only_some and are_named and (figures.areas.code == "").all():
        are_copies = cells.duplicated([*keys, "value"])[is_repeated].mean() > 0.4  # an exact copy makes it a half
        return None if are_copies else "areas"
    are_three_or_more = cells.earlier.mean() >= 0.9  # a total and two parts make it 1
    return "categories" if are_three_or_more and _sum_of_the_rest(cells, "earlier", keys) else None


def guess_pick(figures: Figures, places: dict[str, Text], pick: list[str]) -> list[str]:
    """The labels to keep, in each line of categories that has no plain total and none that the user picked."""
    keys = [*KEYS, *category_columns(figures)]
    found: list[str] = []
    for name in category_columns(figures):
        for _, cells in figures.cells.groupby("measure", observed=True):
            labels = list(cells[name].unique())
            if kept_labels(labels, pick):
                continue
            wholes = [label for label in labels if words.WHOLE_CATEGORY.search(folded(label))]
            if whole := wholes[:1] or _sum_of_the_rest(cells, name, keys):
                found += whole
            elif _make_up_everyone(labels, heading=str(places[name])):
                found += labels
    return found


def _make_up_everyone(labels: list[str], heading: str) -> bool:
    """Whether the labels are marital statuses, or Japanese and foreigners, which can be added up."""
    if words.MARITAL_HEADING.search(folded(heading)):
        return True
    if len(labels) > 2 and any(words.SINGLE.fullmatch(folded(label)) for label in labels):
        return True
    return sorted(facts_of(label).rest.removesuffix("住民") for label in labels) == ["外国人", "日本人"]


def _sum_of_the_rest(cells: pd.DataFrame, name: str, keys: list[str]) -> list[str]:
    """The label in the column `name` whose figures are the sum of two or more others', or an empty list."""
    table = _by_label(cells, name, keys).fillna(0.0)
    largest = table.sum().idxmax()
    gap = np.abs(table.drop(columns=largest).sum(axis=1) - table[largest]).sum()
    is_sum = table.shape[1] > 2 and gap <= cells.rounding.max() * table.size + 1e-6 and table[largest].sum() > 0
    return [str(largest)] if is_sum else []


def guess_unread_ages(figures: Figures) -> dict[str, str]:
    """The meaning of each label that its figures show to be the total of the ages, or a run of them, or the rest."""
    unread = [age for age in figures.cells.age.unique() if isinstance(age, str) and age.startswith(UNREAD)]
    if not unread:
        return {}
    table = _by_label(figures.cells, "age", list(KEYS))
    groups = chain(age for age in table if isinstance(age, tuple))
    table = table[table[groups].notna().all(axis=1)]
    running = np.cumsum([np.zeros(len(table)), *(table[group] for group in groups)], axis=0)
    if not groups or not len(table):
        return {}
    tolerance = figures.cells.rounding.max() * (len(groups) + 1) + 1e-6
    in_groups, found = running[-1], {}
    for age in sorted(unread, key=lambda age: -table[age].sum()):
        label, values = age.removeprefix(UNREAD), table[age].to_numpy()
        if ALL_AGES not in table and (np.abs(values - in_groups) <= tolerance + _NEARLY * in_groups).all():
            found[label] = "total"
            table = table.assign(**{ALL_AGES: values})
        elif not values.any():
            continue
        elif _is_a_run(values, running, tolerance):
            found[label] = "of which"
        elif ALL_AGES in table and UNKNOWN not in table and np.allclose(table[ALL_AGES] - in_groups, values):
            found[label] = "unknown"
    return found


def _is_a_run(values: Array, running: Array, tolerance: float) -> bool:
    """Whether the `values` are, in every row, the sum of the same run of ages. `running` (age, row) is cumulative."""
    sums = running.sum(axis=1)
    likely = np.argwhere(np.abs(sums[None] - sums[:, None] - values.sum()) <= tolerance * len(values))
    return any((np.abs(running[last] - running[first] - values) <= tolerance).all() for first, last in likely)


def check_they_are_people(figures: Figures, title: str) -> None:
    """Refuse shares or deaths that were taken for a population, as they are if their title is not understood."""
    cells = figures.cells[(figures.cells.measure == "population") & figures.cells.value.notna()]
    if cells.empty:
        return
    remedy = Message('Give a table of persons; if it is one, describe it with counts = "population" under [fixed]')
    totals = cells.value[cells.age == ALL_AGES]
    is_fractional = bool((cells.value % 1).any())
    if (is_fractional and cells.value.max() <= _MOST_IN_PER_CENT) or (len(totals) > 1 and (totals == 100).all()):
        raise figures.error(cells.iloc[0], Message("the figures look like shares or rates, not persons"), remedy)
    by_age = {
        age: people for age, people in cells.groupby("age", observed=True).value.sum().items() if isinstance(age, tuple)
    }
    young = sum(people for age, people in by_age.items() if age[0] < _MIDDLE_AGE)
    is_named = words.MEASURES["population"].search(folded(title))
    if not is_named and len(by_age) > 12 and young < _LEAST_SHARE_OF_THE_YOUNG * sum(by_age.values()):
        raise InputError(
            figures.source,
            "",
            Message(
                "nearly everyone in the table is aged {age} or over, so it looks like a table of deaths",
                age=_MIDDLE_AGE,
            ),
            remedy,
        )
