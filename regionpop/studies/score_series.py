"""The errors of past assumptions, such as the TFR paths of successive projections."""

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.arrays import cube
from regionpop.inputs.reading import TableLike, read_table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message
from regionpop.results.error_scores import measure_rows
from regionpop.text import plain


def score_series(assumed: TableLike, observed: TableLike, *, column: str) -> pd.DataFrame:
    """Score past assumptions, such as the TFR paths of successive projections, against what was observed.

    Args:
        assumed: a table of `origin, year` and `column`. Years that an origin skips are interpolated.
        observed: a table of `year` and `column`.
        column: the name of the column that holds the figures in both tables.

    Returns:
        The `error_measures` for each `horizon`, which is the number of years since the origin.

    Examples:
        By how much an assumed TFR was too high, one to three years ahead:

        >>> import pandas as pd
        >>> import regionpop
        >>> assumed = pd.DataFrame({"origin": 2020, "year": [2021, 2023], "tfr": [1.32, 1.36]})
        >>> observed = pd.DataFrame({"year": [2021, 2022, 2023], "tfr": [1.30, 1.26, 1.20]})
        >>> scores = regionpop.score_series(assumed, observed, column="tfr")
        >>> scores.me.round(2).to_dict()
        {1: 0.02, 2: 0.08, 3: 0.16}
    """
    guesses, truth = _read(assumed, ["origin", "year"], column), _read(observed, ["year"], column)
    paths = guesses.unstack("origin")
    paths = paths.reindex(range(paths.index.min(), paths.index.max() + 1)).interpolate(limit_area="inside")
    pairs = paths.rename_axis("year").stack().dropna().rename("assumed").reset_index()
    pairs = pairs.assign(observed=pairs.year.map(truth), horizon=pairs.year - pairs.origin)
    pairs = pairs.dropna().query("horizon > 0")
    if pairs.empty:
        cause = Message("none of the assumed years after an origin has an observed value")
        raise InputError("score_series", "", cause, Message("Add later observations"))
    wide = pairs.pivot(index="horizon", columns="origin")
    return pd.DataFrame(measure_rows(wide.assumed.to_numpy(), wide.observed.to_numpy()), wide.index)


def _read(source: TableLike, keys: list[str], column: str) -> pd.Series:
    column = plain(column)
    table = read_table(source, [*keys, column])
    years = [table.parse(key, cells.year) for key in keys]
    cube.check_unique(table, years)
    frame = pd.DataFrame(dict(zip(keys, years, strict=True)))
    return frame.assign(value=table.numbers(column, low=-np.inf)).set_index(keys).value
