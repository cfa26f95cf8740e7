"""Keeping the parts of each total by sex and age, and checking them against it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import FEMALE, MALE, ratio
from regionpop.inputs.recognition.account import Account
from regionpop.inputs.recognition.labels import ALL_AGES, OPEN, RECAP, TOTAL, UNKNOWN, UNREAD
from regionpop.inputs.standard.overlaps import OLDEST_CLOSED
from regionpop.inputs.vocabulary.ages import Group, chain
from regionpop.messages import Message, Text, listed

_TOLERATED_EXCESS = 0.01


def finest_parts(
    figures: pd.DataFrame, keys: Sequence[str], account: Account, *, whole_life: bool, slack: float
) -> pd.DataFrame:
    """`keys`, `sex`, `age` and `value`, in the finest sexes and ages given, with what the totals have besides.

    That remainder goes to the age `unknown`. With `whole_life`, the ages must run from 0 to an open group.
    `slack` is how far rounding can have moved one figure.
    """
    figures = figures[figures.age != RECAP]
    by_year = {
        year: _by_age(rows.set_index([*keys, "sex", "age"]).value, account, whole_life, slack)
        for year, rows in figures.groupby("year")
    }
    usable = [frame for frame in by_year.values() if frame is not None]
    if not usable:
        raise _incomplete(figures.age.unique(), account.source)
    if skipped := [year for year, frame in by_year.items() if frame is None]:
        account.left_out += int(figures.year.isin(skipped).sum())
        account.notices.warn(
            Message("Left out {years}, whose age groups do not run from 0 to an open group.", years=listed(skipped))
        )
    if any(ALL_AGES not in frame for frame in usable) and whole_life:
        if totals_only := [year for year, frame in by_year.items() if frame is not None and ALL_AGES in frame]:
            account.notices.warn(Message("Left out {years}, which have no ages.", years=listed(totals_only)))
        usable = [frame for frame in usable if ALL_AGES not in frame]
    return pd.concat([_by_sex(frame, slack) for frame in usable]).rename("value").reset_index()


def _incomplete(labels: Sequence[str], source: str) -> InputError:
    groups = [_group(label) for label in labels if _is_group(label)]
    reached = chain(groups)
    if unread := [label[1:] for label in labels if label.startswith(UNREAD)]:
        return _unread(unread[0], source)
    if not reached:
        return InputError(
            source, "", Message("its ages are missing"), Message("Download the table again with all ages")
        )
    cause = Message(
        "its ages run from {first} to {last:g}, not from 0 to an open group", first=reached[0][0], last=reached[-1][1]
    )
    remedy = Message("Download the table again with all ages; if these are codes, describe them under [codes] age")
    return InputError(source, "", Message("{cause}, so it cannot serve as a population", cause=cause), remedy)


def _unread(label: str, source: str) -> InputError:
    remedy = Message("Describe the table: say what it means under [codes], or list it in leave_out")
    return InputError(
        source,
        Message("label {label!r}", label=label),
        Message("it stands among the ages, but is no age and no total"),
        remedy,
    )


def _is_group(label: str) -> bool:
    return label[:1].isdigit()


def _group(label: str) -> Group:
    first, last = label.split(":")
    return int(first), float(last)


def _chain(labels: Sequence[str]) -> list[str]:
    by_group = {_group(label): label for label in labels if label != OPEN}
    found = [by_group[group] for group in chain(by_group)]
    return [*found, OPEN] if OPEN in labels and found and _group(found[-1])[1] < np.inf else found


def _bounds(labels: list[str]) -> list[Group]:
    groups = [_group(label) for label in labels if label != OPEN]
    return [*groups, (int(groups[-1][1]) + 1, np.inf)] if OPEN in labels else groups


def _is_a_life(labels: list[str]) -> bool:
    return bool(labels) and _bounds(labels)[0][0] == 0 and _bounds(labels)[-1][1] >= OLDEST_CLOSED


def _chains(table: pd.DataFrame, is_listed: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The rows that have the same groups, with the finest of those: all with figures if they make a life."""
    labels = np.array([label for label in table if _is_group(label) or label == OPEN])
    states = is_listed.loc[table.index, labels].to_numpy(dtype=np.int8) + table[labels].notna().to_numpy()
    patterns, pattern_of = np.unique(states, axis=0, return_inverse=True)
    for i, pattern in enumerate(patterns):
        given = _chain(labels[pattern == 2].tolist())
        yield table.loc[pattern_of.ravel() == i, given if _is_a_life(given) else _chain(labels[pattern > 0].tolist())]


def _by_age(values: pd.Series, account: Account, whole_life: bool, slack: float) -> pd.DataFrame | None:
    """One year, with the ages' lower bounds as columns."""
    table, is_listed = values.unstack("age"), pd.Series(True, values.index).unstack("age", fill_value=False)
    table = table.dropna(how="all").dropna(axis=1, how="all")
    sexes = table.index.get_level_values("sex")
    is_used = pd.Series((sexes != TOTAL) | (not {MALE, FEMALE} <= set(sexes)), table.index)
    if not any(map(_is_group, table)):
        account.used += int(is_used.sum())
        return table.reindex(columns=[ALL_AGES]).dropna()
    blocks = list(_chains(table, is_listed))
    bounds = [_bounds(list(block)) for block in blocks]
    top = min((groups[-1][0] for groups in bounds if groups and groups[-1][1] == np.inf), default=np.inf)
    withheld = pd.concat([block.isna().any(axis=1) for block in blocks]).reindex(table.index)
    summed = [
        b.T.groupby([min(first, top) for first, _ in own]).sum().T for b, own in zip(blocks, bounds, strict=True) if own
    ]
    ages = pd.concat(summed).reindex(table.index).fillna(0.0).sort_index(axis=1)

    unknown = table[UNKNOWN].fillna(0.0) if UNKNOWN in table else pd.Series(0.0, table.index)
    slack = max(slack, 500.0 * (table.size > 100 and not (table.fillna(0.0) % 1000).any(axis=None)))
    tolerance = slack * (ages.shape[1] + 1) + 1e-6
    total = _total(table, ages.sum(axis=1) + unknown, tolerance, account)
    rest = total - ages.sum(axis=1) - unknown
    rest = rest.mask(rest.abs() <= tolerance, 0.0)
    for block, groups in zip(blocks, bounds, strict=True):
        is_complete = _is_a_life(list(block)) or (rest[block.index] == 0).all()
        if whole_life and not (is_complete and groups and groups[0][0] == 0) and (groups or is_used[block.index].any()):
            return None
    account.used += sum(int(block[is_used[block.index]].count().sum()) for block in blocks)
    account.used += int(table[UNKNOWN][is_used].count()) if UNKNOWN in table else 0
    if not (table < 0).any(axis=None):  # net moves may fall short of their parts
        _check_rest(rest, total, withheld & whole_life, account)
        rest = rest.clip(lower=0.0)
    unknown = unknown + rest.fillna(0.0)
    return ages.assign(**{UNKNOWN: unknown}) if unknown.any() else ages


def _total(table: pd.DataFrame, sums: pd.Series, tolerance: float, account: Account) -> pd.Series:
    """A label that is not understood may be the total, or may stand beside groups that make up the total without it."""
    total = table[ALL_AGES] if ALL_AGES in table else pd.Series(np.nan, table.index)
    unread = sorted((label for label in table if label.startswith(UNREAD)), key=lambda label: -table[label].sum())
    if unread and total.isna().all() and not ((table[unread[0]] - sums).abs() > tolerance + 0.02 * sums).any():
        total = table[unread.pop(0)]
    for label in unread:
        is_a_total = not ((table[label] - sums).abs() > tolerance + 0.02 * sums).any()
        if not is_a_total and not ((total - sums).abs() <= tolerance).all():
            raise _unread(label[1:], account.source)
        account.notices.assume(
            Message("Left out {label}: the age groups make up the total without it.", label=label[1:])
        )
    return total


def _check_rest(rest: pd.Series, total: pd.Series, withheld: pd.Series, account: Account) -> None:
    notices = account.notices
    excess = -rest > _TOLERATED_EXCESS * total + 5
    if -rest[excess].sum() > _TOLERATED_EXCESS * total.sum() / 10:
        cause = Message("its age groups add up to {excess:,.0f} more than its total", excess=-rest[excess].iloc[0])
        raise InputError(
            account.source, _cell(excess), cause, Message("Download the table again, and import it unedited")
        )
    if (rest < 0).any():
        notices.warn_first(
            Message("The age groups exceed the file's own total in places, first at {cell}.", cell=_cell(rest < 0))
        )
    if (hidden := withheld & (rest != 0)).any():
        notices.warn_first(
            Message(
                "Figures marked as secret or not available count as of unknown age, or as none, first at {cell}.",
                cell=_cell(hidden),
            )
        )
    if (rest > 0).any():
        notices.assume(Message("What a total has beyond its age groups is counted as of unknown age."))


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


def _cell(where: pd.Series) -> Text:
    labels = dict(zip(where.index.names, where.index[where.to_numpy().argmax()], strict=True))
    return at.cell(**{key: str(labels[key]) for key in ("year", "origin", "region") if key in labels})
