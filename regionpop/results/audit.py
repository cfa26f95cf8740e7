"""What in a projected ledger deserves a second look."""

import numpy as np

from regionpop.engine.ledger import Ledger
from regionpop.grid import Grid, position_of_largest, ratio
from regionpop.notices import Notices

_NOTABLE_RAKING = 0.1


def audit(notices: Notices, model: str, ledger: Ledger, grid: Grid, years: tuple[int, ...]) -> None:
    held_back = ledger.held_back
    if held_back.max() > 1e-6:
        period, *cell = worst = position_of_largest(held_back)
        notices.warn(
            "Under {model}, outflows were scaled down to keep {count:,} cell(s) from going negative, by "
            "{persons:,.1f} persons in all. The largest cut is {largest:,.1f} in {year}, region {region}, {sex}, "
            "age {age}; `held_back` lists them all.",
            model=model,
            count=int((held_back > 0).sum()),
            persons=float(held_back.sum()),
            largest=float(held_back[worst]),
            year=years[period],
            **grid.cell(cell),
        )
    adjustment, end = (values.sum(axis=(1, 2, 3)) for values in (ledger.adjustment, ledger.end))
    change = ratio(adjustment, end - adjustment)
    period = int(np.argmax(np.abs(change)))
    if abs(change[period]) > _NOTABLE_RAKING:
        template = "Under {model}, raking changes the total by {change:+.0%} in {year}: check that the control fits."
        notices.warn(template, model=model, change=float(change[period]), year=years[period])
