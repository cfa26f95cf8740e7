"""Kinds of people, such as nationalities, of which one is kept or several are added up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regionpop.errors import InputError
from regionpop.inputs.apply.blocks import CATEGORY
from regionpop.inputs.figures import KEYS, Figures, summed
from regionpop.inputs.vocabulary import words
from regionpop.inputs.vocabulary.labels import facts_of
from regionpop.inputs.vocabulary.places import code_and_name
from regionpop.messages import Message, Text, listed
from regionpop.notices import Notices
from regionpop.text import compact, folded

EVERYONE = ""
"""The category of a figure whose label is a total, or names no kind of people."""


def category_columns(figures: Figures) -> list[str]:
    return [name for name in figures.cells if name.startswith(CATEGORY)]


def is_picked(label: str, pick: Sequence[str]) -> bool:
    """Whether the label is among those to `pick`, with or without its code and words like "of which"."""
    if compact(label) in map(compact, pick):
        return bool(label)
    spellings = {compact(code_and_name(label)[1]), compact(facts_of(label).rest)} - {""}
    return bool(spellings & {compact(text) for word in pick for text in (word, facts_of(word).rest)})


def kept_labels(labels: Sequence[str], pick: Sequence[str]) -> list[str]:
    """The labels picked, or else their total, or else the only one. It is empty for several without a total."""
    if picked := [label for label in labels if is_picked(label, pick)]:
        return picked
    if EVERYONE in labels:
        return [EVERYONE]
    return list(labels) if len(labels) == 1 else []


def in_one_category(
    figures: Figures, pick: Sequence[str], places: dict[str, Text], notices: Notices
) -> tuple[Figures, list[str]]:
    """The figures without columns of categories, and the labels that were kept in place of a total."""
    chosen: list[str] = []
    for name in category_columns(figures):
        cells = figures.cells
        is_kept, is_sum = np.zeros(len(cells), dtype=bool), False
        for measure in cells.measure.unique():
            is_own = (cells.measure == measure).to_numpy()
            labels = list(cells[name][is_own].unique())
            if not (kept := kept_labels(labels, pick)):
                cause = Message(
                    "the table is divided into the categories {labels} and has no total of them",
                    labels=listed(labels, 6),
                )
                remedy = Message(
                    "If these are kinds of people, name one with --pick, or several that do not overlap; if they are "
                    "areas, sexes or years, give them that role in a description"
                )
                raise InputError(figures.source, places[name], cause, remedy)
            _say_what_is_kept(
                kept, [label for label in labels if label not in (*kept, EVERYONE)], notices, is_only=len(labels) == 1
            )
            is_kept |= is_own & cells[name].isin(kept).to_numpy()
            is_sum |= len(kept) > 1
            chosen += filter(None, kept)
        cells = cells[is_kept].drop(columns=name)
        others = [other for other in cells if other.startswith(CATEGORY)]
        figures = replace(figures, cells=summed(cells, [*KEYS, *others]) if is_sum else cells)
    return figures, chosen


def _say_what_is_kept(kept: list[str], others: list[str], notices: Notices, *, is_only: bool) -> None:
    if len(kept) > 1:
        notices.assume(Message("Added up the figures of the categories {kept}.", kept=listed(kept, 50)))
    elif kept[0] and is_only and words.CATEGORY.search(folded(kept[0])):
        notices.warn(
            Message(
                "The table counts only the category {category}, and not all residents. Check that your other tables "
                "count the same people.",
                category=kept[0],
            )
        )
    elif kept[0] and not is_only:
        notices.assume(Message("Kept the figures labelled {category}.", category=kept[0]))
    if others and kept[0] == EVERYONE:
        notices.assume(Message("Kept the figures for everyone; left out {others}.", others=listed(others, 6)))
    elif others:
        notices.assume(Message("Left out the other categories: {others}.", others=listed(others, 6)))
