"""Labels that were not understood: they are the areas, or kinds of people of which one is kept, or say nothing."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.recognition.account import Account
from regionpop.inputs.recognition.area_labels import are_codes, code_and_name
from regionpop.inputs.recognition.labels import facts_of
from regionpop.inputs.recognition.observations import CATEGORY, OTHER, place_of_labels
from regionpop.inputs.vocabulary import cells, words
from regionpop.messages import Message, listed
from regionpop.text import compact, folded, is_total

AREA_COLUMNS = ("area", "area_name", "parent", "parent_name")
KEYS = ("measure", "year", "month", "day", "kind", "sex", "age", "fertility", "mortality", "origin", "origin_name")


def settle(figures: pd.DataFrame, pick: Sequence[str], account: Account) -> pd.DataFrame:
    """Every figure gets an area, and `chosen` says which categories it is of. No other labels remain."""
    texts = [name for name in figures if name.startswith((CATEGORY, OTHER))]
    figures = figures.assign(
        **{name: figures[name].fillna("") if name in figures else "" for name in (*AREA_COLUMNS, *texts)}
    )
    others = [name for name in texts if name.startswith(OTHER)]
    varied = [name for name in others if figures[name].nunique() > 1]
    categories = [name for name in texts if name.startswith(CATEGORY)]
    needed = _needed(figures, [*(key for key in KEYS if key in figures), *AREA_COLUMNS, *categories], varied)
    figures, needed = _with_areas(figures, needed, varied, account)
    figures = _with_names(figures, [name for name in others if name not in needed and name != OTHER + "sheet"])

    wanted = {compact(word) for word in pick}
    constant = [name for name in others if name not in varied and _matters(figures[name].iloc[0], wanted)]
    figures = figures.assign(chosen="")
    for name in (*needed, *constant, *categories):
        rest = [other for other in (*needed, *categories) if other != name]
        chosen = {
            measure: _one_category(rows, name, rest, wanted, account) for measure, rows in figures.groupby("measure")
        }
        pairs = [(measure, label) for measure, labels in chosen.items() for label in labels]
        is_kept = pd.MultiIndex.from_frame(figures[["measure", name]]).isin(pairs)
        figures = account.without(figures, pd.Series(~is_kept, figures.index))
        if any(len(labels) > 1 for labels in chosen.values()):
            keys = [key for key in (*KEYS, *AREA_COLUMNS, *rest) if key in figures]
            sums = figures.groupby(keys, sort=False, dropna=False).value.transform("sum", min_count=1)
            account.used += int((repeats := figures.duplicated(keys)).sum())
            figures = figures.assign(value=sums, **{name: ""})[~repeats]
        figures = figures.assign(chosen=figures.chosen + " " + figures[name])
    return _without_repeats(figures.drop(columns=texts), account)


def _without_repeats(figures: pd.DataFrame, account: Account) -> pd.DataFrame:
    """A table that has lost its column of categories gives everything several times, and once as their sum.

    In one without codes, two areas may share a name.
    """
    keys = [key for key in (*KEYS, *AREA_COLUMNS) if key in figures]
    numbered = figures.assign(block=figures.groupby(keys, sort=False, dropna=False).cumcount())
    repeated = numbered.groupby("area_name").block.transform("mean") >= 0.5
    if (
        repeated.any()
        and repeated.mean() < 0.7
        and (figures.area == "").all()
        and not numbered.duplicated([*keys, "value"])[repeated].mean() > 0.4
    ):
        account.notices.warn(
            Message(
                "Several areas have the name {items}, and were numbered.",
                items=listed(figures.area_name[repeated].unique(), 6),
            )
        )
        return figures.assign(
            area_name=figures.area_name.mask(
                numbered.block > 0, figures.area_name + " " + (numbered.block + 1).astype(str)
            )
        )
    if numbered.block.mean() < 0.9 or not (whole := _sum_of_the_rest(numbered, "block", [])):
        return figures
    account.notices.warn(
        Message("Every figure comes several times, with no label to say why. Kept those that are the sum of the rest.")
    )
    return account.without(figures, numbered.block != int(whole[0]))


def _count(figures: pd.DataFrame, columns: Sequence[str]) -> int:
    return int(figures.groupby(list(columns), sort=False, dropna=False).ngroups)


def _needed(figures: pd.DataFrame, known: list[str], others: list[str]) -> list[str]:
    """Those that tell apart figures which would otherwise be for the same thing. Names are preferred to numbers."""
    if not others:
        return []
    figures = figures[figures.text != ""]
    figures = figures[others].assign(known=figures.groupby(known, sort=False, dropna=False).ngroup())
    needed, distinct = list(others), _count(figures, ["known", *others])
    for name in sorted(
        others, key=lambda name: (not are_codes(figures[name].unique().tolist()), -figures[name].nunique())
    ):
        if _count(figures, ["known", *(rest := [other for other in needed if other != name])]) == distinct:
            needed = rest
    return needed


def _is_of_people(figures: pd.DataFrame, name: str) -> bool:
    labels = [folded(text) for text in figures[name].unique() if text and not is_total(text)]
    heading = folded(name.removeprefix(OTHER))
    is_headed = any(pattern.search(heading) for pattern in (words.CATEGORY_HEADING, *words.KEY_HEADINGS.values()))
    return is_headed or 3 * sum(bool(words.CATEGORY.search(label)) for label in labels) >= len(labels)


def _with_areas(
    figures: pd.DataFrame, needed: list[str], others: list[str], account: Account
) -> tuple[pd.DataFrame, list[str]]:
    """Where no heading named the areas, they are the labels that there are most of."""
    places = sorted((name for name in needed if not _is_of_people(figures, name)), key=lambda n: figures[n].nunique())
    if places and _count(figures, ["area", "area_name"]) == 1:
        own = places.pop()
        needed, labels = [name for name in needed if name != own], figures[own].unique().tolist()
        split = {label: (cells.code(label), "") if are_codes(labels) else code_and_name(label) for label in labels}
        codes, names = (figures[own].map({label: parts[i] for label, parts in split.items()}) for i in (0, 1))
        twins = [name for name in others if _count(figures, [own, name]) == len(labels) == figures[name].nunique()]
        coded = [name for name in twins if are_codes(figures[name].unique().tolist())]
        codes = figures[coded[0]].map(cells.code) if coded else codes
        figures = figures.assign(area=codes, area_name=names, parent=figures.area, parent_name=figures.area_name)
        account.notices.assume(
            Message("No heading names the regions; they were taken to be {items}.", items=listed(labels, 4))
        )
    for name in places:  # a province that tells apart towns of one name
        areas = _count(figures, ["area", "area_name"])
        if _count(figures, ["area", "area_name", name]) < 1.5 * areas and not are_codes(
            figures[name].unique().tolist()
        ):
            figures, needed = figures.assign(parent_name=figures[name]), [one for one in needed if one != name]
    return figures, needed


def _with_names(figures: pd.DataFrame, others: list[str]) -> pd.DataFrame:
    """Areas that have only codes take their names from labels that go with them."""
    if (figures.area_name != "").any() or (figures.area == "").all():
        return figures
    names = [
        name
        for name in others
        if not are_codes(figures[name].unique().tolist())
        and figures.area.nunique() / 2 < figures[name].nunique()
        and _count(figures, ["area", name]) < 1.5 * figures.area.nunique()
    ]
    return figures.assign(area_name=figures[names[-1]]) if names else figures


def _matters(label: str, wanted: set[str]) -> bool:
    return bool(words.CATEGORY.search(folded(label))) or is_picked(label, wanted)


def is_picked(label: str, wanted: set[str]) -> bool:
    spellings = {compact(label), compact(code_and_name(label)[1]), compact(facts_of(label).rest)} - {""}
    return bool(spellings & (wanted | {compact(facts_of(word).rest) for word in wanted}))


def _one_category(rows: pd.DataFrame, name: str, others: list[str], wanted: set[str], account: Account) -> list[str]:
    """Those picked, or else their total by its name or by its figures, or else the only one."""
    labels = rows[name].unique().tolist()
    picked = [label for label in labels if is_picked(label, wanted)]
    wholes = [label for label in labels if is_total(label) or not facts_of(label).rest]
    wholes = sorted(wholes, key=lambda label: -(rows[name] == label).sum())
    wholes = wholes or [label for label in labels if words.WHOLE_CATEGORY.search(folded(label))]
    chosen = next(iter(picked or wholes or _sum_of_the_rest(rows, name, others)), None)
    is_marital = words.MARITAL_HEADING.search(folded(name)) or (
        len(labels) > 2 and any(map(words.SINGLE.fullmatch, map(folded, labels)))
    )
    if len(parts := picked or (labels if chosen is None and is_marital else [])) > 1:
        left = listed((label for label in labels if label not in parts), 6) or "-"
        account.notices.assume(Message("Added up {kept}; left out {others}.", kept=listed(parts, 50), others=left))
        account.categories += parts
        return parts
    if chosen is None:
        cause = Message("it has the categories {labels} and no total of them", labels=listed(labels, 6))
        remedy = Message(
            "Name one with `regionpop import --pick`, or each of those to add up; or describe what the labels are"
        )
        raise InputError(rows.sheet.iloc[0], place_of_labels(name), cause, remedy)
    if len(labels) > 1 or picked:
        account.categories.append(chosen)
        left = listed((label or "-" for label in labels if label != chosen), 6) or "-"
        account.notices.assume(Message("Kept {kept}; left out {others}.", kept=chosen or "-", others=left))
    elif not wholes and (kind := words.CATEGORY.search(folded(chosen))):
        account.notices.warn(
            Message("The table counts only {category}.", category=chosen if len(chosen) < 16 else kind[0])
        )
    elif not wholes:
        account.notices.assume(Message("Every figure is labelled {category}.", category=chosen))
    return [chosen]


def _sum_of_the_rest(rows: pd.DataFrame, name: str, others: list[str]) -> list[str]:
    if rows[name].nunique() == 1:
        return [rows[name].iloc[0]]
    keys = [key for key in (*KEYS, *AREA_COLUMNS, *others) if key in rows]
    table = rows.groupby([*keys, name], dropna=False).value.sum().unstack(name).fillna(0.0)
    largest = table.sum().idxmax()
    gap = np.abs(table.drop(columns=largest).sum(axis=1) - table[largest]).sum()
    is_sum = table.shape[1] > 2 and gap <= rows.slack.max() * table.size + 1e-6 and table[largest].sum() > 0
    return [str(largest)] if is_sum else []
