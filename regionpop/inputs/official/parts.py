"""Keeping the parts of each total by sex and age, and checking them against it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from regionpop.errors import InputError, listed
from regionpop.grid import FEMALE, MALE, ratio
from regionpop.inputs.official.labels import ALL_AGES, RECAP, TOTAL, UNKNOWN
from regionpop.notices import Notices

_TOLERATED_EXCESS = 0.01
Group = tuple[int, float]


def finest_parts(
    figures: pd.DataFrame, keys: Sequence[str], source: str, notices: Notices, *, whole_life: bool, slack: float
) -> pd.DataFrame:
    """`keys`, `sex`, `age` and `value`, in the finest sexes and ages given, with what the totals have besides.

    That remainder goes to the age `unknown`. With `whole_life`, the ages must run from 0 to an open group.
    `slack` is how far rounding can have moved one figure.
    """
    figures = figures[figures.age != RECAP]
    index = [*keys, "sex"]
    by_year = [
        _by_age(year.set_index([*index, "age"]).value, source, notices, whole_life, slack)
        for _, year in figures.groupby("year")
    ]
    usable = [frame for frame in by_year if frame is not None]
    if not usable:
        groups = sorted({_group(label) for label in figures.age.unique() if ":" in label})
        span = f"run from {groups[0][0]} to {groups[-1][1]:g}" if groups else "are missing"
        cause = f"its ages {span}, not from 0 to an open group, so it cannot serve as a population"
        raise InputError(source, "", cause, "Download the table again with all ages")
    if skipped := [year for year, frame in zip(sorted(figures.year.unique()), by_year, strict=True) if frame is None]:
        notices.warn("Left out {years}, whose age groups do not run from 0 to an open group.", years=listed(skipped))
    return pd.concat([_by_sex(frame, slack) for frame in usable]).rename("value").reset_index()


def _group(label: str) -> Group:
    first, last = label.split(":")
    return int(first), float(last)


def _chain(labels: Sequence[str]) -> list[str]:
    """From the youngest age, always the narrowest group that begins where the last one ended."""
    groups = sorted((_group(label), label) for label in labels if ":" in label)
    chain: list[str] = []
    following = groups[0][0][0] if groups else 0.0
    for (first, last), label in groups:
        if first == following:
            chain.append(label)
            following = last + 1
    return chain


def _by_age(values: pd.Series, source: str, notices: Notices, whole_life: bool, slack: float) -> pd.DataFrame | None:
    """One year, with the ages' lower bounds as columns."""
    table, listed_ = values.unstack("age"), pd.Series(True, values.index).unstack("age", fill_value=False)
    table = table.dropna(how="all").dropna(axis=1, how="all")
    labels = [label for label in table if ":" in label]
    if not labels:
        return table.reindex(columns=[ALL_AGES]).dropna()
    patterns, pattern_of = np.unique(listed_.loc[table.index, labels].to_numpy(dtype=bool), axis=0, return_inverse=True)
    chains = [_chain([label for label, given in zip(labels, pattern, strict=True) if given]) for pattern in patterns]
    if whole_life and not all(
        chain and _group(chain[0])[0] == 0 and _group(chain[-1])[1] == np.inf for chain in chains
    ):
        return None
    top = min((_group(chain[-1])[0] for chain in chains if chain and _group(chain[-1])[1] == np.inf), default=np.inf)
    blocks = [table.loc[pattern_of.ravel() == i, chain] for i, chain in enumerate(chains)]
    withheld = pd.concat([block.isna().any(axis=1) for block in blocks]).reindex(table.index)
    ages = pd.concat([block.T.groupby([min(_group(c)[0], top) for c in block]).sum().T for block in blocks])
    ages = ages.reindex(table.index).fillna(0.0).sort_index(axis=1)

    unknown = table[UNKNOWN].fillna(0.0) if UNKNOWN in table else pd.Series(0.0, table.index)
    total = table[ALL_AGES] if ALL_AGES in table else pd.Series(np.nan, table.index)
    rest = total - ages.sum(axis=1) - unknown
    rest = rest.mask(rest.abs() <= slack * (ages.shape[1] + 1) + 1e-6, 0.0)
    if (excess := -rest > _TOLERATED_EXCESS * total + 5).any():
        cause = f"its age groups add up to {-rest[excess].iloc[0]:,.0f} more than its total"
        raise InputError(source, _cell(excess), cause, "Download the table again, and import it unedited")
    if (rest < 0).any():
        notices.warn("The age groups exceed the file's own total in places, first at {cell}.", cell=_cell(rest < 0))
    if (hidden := withheld & (rest != 0)).any() and whole_life:
        template = "Figures marked as secret or not available count as of unknown age, or as none, first at {cell}."
        notices.warn(template, cell=_cell(hidden))
    if (rest > 0).any():
        notices.assume("What a total has beyond its age groups is counted as of unknown age.")
    unknown = unknown + rest.clip(lower=0.0).fillna(0.0)
    return ages.assign(**{UNKNOWN: unknown}) if unknown.any() else ages


def _by_sex(ages: pd.DataFrame, slack: float) -> pd.Series:
    """Men and women if both are given. Those counted only in the total of both are shared between them."""
    sexes = set(ages.index.get_level_values("sex"))
    if not {MALE, FEMALE} <= sexes:
        return ages.query(f"sex == {min(sexes, default=TOTAL)}").rename_axis(columns="age").stack()
    totals = ages.sum(axis=1).unstack("sex").reindex(columns=[MALE, FEMALE, TOTAL])
    rest = (totals[TOTAL] - totals[MALE] - totals[FEMALE]).fillna(0.0)
    rest = rest.where(rest > 3 * slack * ages.shape[1] + 1e-6, 0.0)
    if rest.any() and ALL_AGES not in ages:
        male = (rest * ratio(totals[MALE].to_numpy(), (totals[MALE] + totals[FEMALE]).to_numpy(), 0.5)).round()
        extra = pd.DataFrame({MALE: male, FEMALE: rest - male}).rename_axis(columns="sex").stack()
        ages = ages.assign(**{UNKNOWN: extra.reindex(ages.index).fillna(0.0) + ages.get(UNKNOWN, 0.0)})
    return ages.query(f"sex != {TOTAL}").rename_axis(columns="age").stack()


def _cell(where: pd.Series) -> str:
    labels = dict(zip(where.index.names, where.index[where.to_numpy().argmax()], strict=True))
    return ", ".join(f"{key} {labels[key]}" for key in ("year", "origin", "region") if key in labels)
