"""The result of a study that gives several tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from regionpop.inputs.standard.table import Table
from regionpop.messages import listed
from regionpop.notices import Notices
from regionpop.results.record import Record
from regionpop.version import __version__


class Tables(dict[str, pd.DataFrame]):
    """A dictionary of data frames, as given by a study that has several tables.

    `attrs` says how they were made, and `attrs["warnings"]` lists what deserves a second look.

    Examples:
        Under a death rate of 2% at every age, life lasts 50 years on average:

        >>> import pandas as pd
        >>> import regionpop
        >>> tables = regionpop.life_table(pd.DataFrame({"year": 2025, "age": range(101), "mx": 0.02}))
        >>> list(tables)
        ['life_table', 'life_table_summary']
        >>> round(tables["life_table_summary"].e0.item(), 1)
        50.0
    """

    def __init__(self, frames: Mapping[str, pd.DataFrame], attrs: dict[str, Any]) -> None:
        super().__init__(frames)
        self.attrs = attrs

    def __repr__(self) -> str:
        lines = [f"<regionpop.{type(self).__name__}>"]
        for name, frame in self.items():
            rows = "1 row" if len(frame) == 1 else f"{len(frame):,} rows"
            lines.append(f"  {name}: {rows} of {listed(frame.columns, 6)}")
        return "\n".join(lines)


def study(
    kind: str, frames: Mapping[str, pd.DataFrame], settings: dict[str, Any], read: Sequence[Table], notices: Notices
) -> Tables:
    """The tables of a study that has no regional scenario, with a record of its settings and input tables."""
    inputs = {f"input {i}": {"path": str(table.name), "sha256": table.sha256} for i, table in enumerate(read, start=1)}
    record = Record(__version__, settings, inputs, {"source": "none"}, notices.assumptions, notices.warnings, {})
    return Tables(frames, record.to_attrs() | {"kind": kind})


def long_form(keys: Mapping[str, Any], **columns: ArrayLike) -> pd.DataFrame:
    """Arrays whose axes are `keys`, in that order, as one row for each cell."""
    index = pd.MultiIndex.from_product([list(labels) for labels in keys.values()], names=list(keys))
    return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()}, index).reset_index()


def by_region(parts: Mapping[str, Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Each region's tables joined, with a first column `region`; that is left out for a lone region without a name."""
    if list(parts) == [""]:
        return dict(parts[""])
    return {
        name: pd.concat({region: frames[name] for region, frames in parts.items()}, names=["region"])
        .reset_index("region")
        .reset_index(drop=True)
        for name in next(iter(parts.values()))
    }
