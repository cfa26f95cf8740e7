"""Guesses that need the figures: which category is the total, why figures repeat, and what a label among ages is."""

import numpy as np
import pandas as pd

from regionpop.errors import InputError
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
_LEAST_SHARE_UNDER_50 = 0.12
"""The oldest villages have a fifth of their people under 50, and a table of deaths has a twentieth."""


def by_label(cells: pd.DataFrame, column: str, keys: list[str]) -> pd.DataFrame:
    """The values, with a row for each combination of the other `keys` and a column for each label."""
    rows, (codes, labels) = group_numbers(cells, [key for key in keys if key != column]), pd.factorize(cells[column])
    values = np.full((rows.max() + 1, len(labels)), np.nan)
    values[rows[::-1], codes[::-1]] = cells.value.to_numpy()[::-1]
    return pd.DataFrame(values, columns=pd.Index(list(labels), dtype=object, tupleize_cols=False))


def guess_repeats(figures: Figures) -> str | None:
    """Without codes, two areas may share a name. A table that has lost a column gives everything several times."""
    cells = figures.cells.assign(earlier=occurrences(figures))
    if not cells.earlier.any():
        return None
    keys = [*KEYS, *category_columns(figures)]
    is_repeated = cells.groupby("area").earlier.transform("mean") >= 0.5
    are_named = (figures.areas.name[cells.area[is_repeated].unique()] != "").all()
    if is_repeated.any() and is_repeated.mean() < 0.7 and are_named and (figures.areas.code == "").all():
        return None if cells.duplicated([*keys, "value"])[is_repeated].mean() > 0.4 else "areas"
    return "categories" if cells.earlier.mean() >= 0.9 and _sum_of_the_rest(cells, "earlier", keys) else None


def guess_pick(figures: Figures, places: dict[str, Text], pick: list[str]) -> list[str]:
    """For each line of categories that has no plain total: one by its words or its figures, or all marital statuses."""
    keys = [*KEYS, *category_columns(figures)]
    found: list[str] = []
    for name in category_columns(figures):
        for _, cells in figures.cells.groupby("measure", observed=True):
            labels = list(cells[name].unique())
            if kept_labels(labels, pick):
                continue
            wholes = [label for label in labels if words.WHOLE_CATEGORY.search(folded(label))][:1]
            is_marital = words.MARITAL_HEADING.search(folded(str(places[name]))) or (
                len(labels) > 2 and any(words.SINGLE.fullmatch(folded(label)) for label in labels)
            )
            are_both_nationalities = sorted(facts_of(label).rest.removesuffix("住民") for label in labels) == [
                "外国人",
                "日本人",
            ]
            found += (
                wholes
                or _sum_of_the_rest(cells, name, keys)
                or (labels if is_marital or are_both_nationalities else [])
            )
    return found


def _sum_of_the_rest(cells: pd.DataFrame, name: str, keys: list[str]) -> list[str]:
    table = by_label(cells, name, keys).fillna(0.0)
    largest = table.sum().idxmax()
    gap = np.abs(table.drop(columns=largest).sum(axis=1) - table[largest]).sum()
    is_sum = table.shape[1] > 2 and gap <= cells.rounding.max() * table.size + 1e-6 and table[largest].sum() > 0
    return [str(largest)] if is_sum else []


def guess_unread_ages(figures: Figures) -> dict[str, str]:
    """The meaning of each label that its figures show to be the total of the ages, or a run of them, or the rest."""
    unread = [age for age in figures.cells.age.unique() if isinstance(age, str) and age.startswith(UNREAD)]
    if not unread:
        return {}
    table = by_label(figures.cells, "age", list(KEYS))
    groups = chain(age for age in table if isinstance(age, tuple))
    table = table[table[groups].notna().all(axis=1)]
    running = np.cumsum([np.zeros(len(table)), *(table[group] for group in groups)], axis=0)
    tolerance, found = figures.cells.rounding.max() * (len(groups) + 1) + 1e-6, {}
    for label in sorted(unread, key=lambda label: -table[label].sum()) if groups and len(table) else ():
        values = table[label].to_numpy()
        ends = np.argwhere(
            np.abs(running.sum(axis=1)[None] - running.sum(axis=1)[:, None] - values.sum()) <= tolerance * len(table)
        )
        if ALL_AGES not in table and (np.abs(values - running[-1]) <= tolerance + _NEARLY * running[-1]).all():
            found[label[1:]], table = "total", table.assign(**{ALL_AGES: values})
        elif values.any() and any(
            (np.abs(running[last] - running[first] - values) <= tolerance).all() for first, last in ends
        ):
            found[label[1:]] = "of which"
        elif (
            ALL_AGES in table
            and UNKNOWN not in table
            and values.any()
            and np.allclose(table[ALL_AGES] - running[-1], values)
        ):
            found[label[1:]] = "unknown"
    return found


def check_they_are_people(figures: Figures, title: str) -> None:
    """Shares and deaths have the layout of a population, and their titles may be in any language."""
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
    young = sum(people for age, people in by_age.items() if age[0] < 50)
    is_named = words.MEASURES["population"].search(folded(title))
    if not is_named and len(by_age) > 12 and young < _LEAST_SHARE_UNDER_50 * sum(by_age.values()):
        raise InputError(
            figures.source,
            "",
            Message("nearly everyone in the table is aged {age} or over, so it looks like a table of deaths", age=50),
            remedy,
        )
