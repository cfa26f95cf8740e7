"""What a study's report is about, and the view with which it opens."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.grid import ratio
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.migration.registry import AUTO, FIVE_MODELS
from regionpop.outputs import wording
from regionpop.outputs.study_findings import years_ahead
from regionpop.outputs.style import LINES
from regionpop.results.error_scores import FLOWS
from regionpop.results.study import means
from regionpop.results.study.dataset import BASES, has_hindsight
from regionpop.results.study.differences import Standing, standings
from regionpop.studies.backtest.baselines import BASELINES

QUANTITY_TITLES = {
    "share": Message("Regions' shares of the population"),
    "level": Message("Regions' populations"),
    "in_migrants": Message("In-migrants"),
    "out_migrants": Message("Out-migrants"),
    "net_migrants": Message("Net migrants, in per cent of the population"),
    "pairs": Message("Migrants between pairs of regions"),
}
_OFF_THE_SCALE = 2.0
"""A baseline with so many times the models' median error would flatten their lines, so figures begin without it."""


@dataclass(frozen=True)
class Subject:
    """A backtest or a comparison, with the choices that its page and its files share.

    `differences` is a backtest's table of that name. `asked_region` is the region whose paths the user wants charted.
    """

    study: xr.Dataset
    differences: pd.DataFrame | None
    say: Language
    asked_region: str | None = None

    @property
    def reference(self) -> str | None:
        """The model that a comparison sets the others against. A backtest has none."""
        return self.study.attrs.get("reference")

    @cached_property
    def titles(self) -> dict[str, str]:
        return wording.model_titles(self.study, self.say)

    def titles_for(self, quantity: str) -> dict[str, str]:
        """The models' titles for a quantity. Among flows, `no_change` repeats the migrants and not the population."""
        return self.titles | ({"no_change": self.say("Last flows repeated")} if quantity in FLOWS else {})

    @cached_property
    def names(self) -> dict[str, str]:
        return wording.names_of(self.study, self.say)

    def colour(self, model: str) -> str:
        return LINES[self._order_of_colours.index(model) % len(LINES)]

    @cached_property
    def _order_of_colours(self) -> list[str]:
        """The models in the order of their colours: that of a comparison's report, or one that all backtests share."""
        if self.reference is not None:
            return list(self.titles)
        models = [*(model.name for model in FIVE_MODELS), AUTO.name]
        others = [name for name in self.titles if name not in (*models, *BASELINES)]
        return [*models, *others, *BASELINES]

    def is_dashed(self, model: str) -> bool:
        is_baseline = self.reference is None and model in BASELINES
        return is_baseline or self._order_of_colours.index(model) >= len(LINES)

    @cached_property
    def bases(self) -> list[str]:
        """What can be scored, shares or populations, with the default first. A lone region's share is always right."""
        default = means.default_basis(self.study)
        others = [basis for basis in BASES if basis != default and basis in self.study.quantity]
        return [default, *others] if self.study.sizes["region"] > 1 else [default]

    @property
    def flows(self) -> list[str]:
        return [quantity for quantity in FLOWS if quantity in self.study.quantity]

    @cached_property
    def horizons(self) -> list[int]:
        return means.main_horizons(self.study)

    @cached_property
    def horizon(self) -> int:
        """The horizon with which the page opens: a comparison's last, or a backtest's best tested."""
        if self.reference is not None:
            return self.horizons[-1]
        return means.best_tested_horizon(self.study, self.bases[0])

    def standings(self, quantity: str) -> dict[int, Standing]:
        return {} if self.differences is None else standings(self.differences, quantity)

    @cached_property
    def _errors(self) -> pd.Series:
        """Each model's error in the opening view, the smallest first."""
        errors = means.by_horizon(self.study, self.bases[0]).reindex([self.horizon]).iloc[0]
        return errors.reindex(list(self.titles)).round(9).sort_values(kind="stable")

    @cached_property
    def pair(self) -> tuple[str, str]:
        """The two models first shown: a backtest's best two, or the furthest from the reference and the reference."""
        ranked = self._errors.index.tolist()
        if self.reference is not None:
            return [model for model in ranked if model != self.reference][-1], self.reference
        return ranked[0], ranked[min(1, len(ranked) - 1)]

    def off_the_scale(self, errors: pd.DataFrame) -> list[str]:
        """The baselines that are far worse than the models, in a table of errors with a column for each."""
        mean = errors.mean()
        usual = mean.drop(list(BASELINES), errors="ignore").median()
        if self.reference is not None or not usual > 0:
            return []
        return [baseline for baseline in BASELINES if mean.get(baseline, 0.0) > _OFF_THE_SCALE * usual]

    @cached_property
    def region(self) -> str:
        """The region to chart: the one asked for, a backtest's largest, or where compared models differ most."""
        if self.asked_region is not None:
            return self.asked_region
        if self.reference is None:
            scores = self.study.observed.fillna(0.0).max(["origin", "horizon"]).values
        else:
            ends = self.study.projected.values[:, 0, -1]
            scores = ratio(np.ptp(ends, axis=0), ends.mean(axis=0))
        return list(self.names)[int(np.argmax(scores))]

    def when(self, horizon: int) -> str:
        if self.reference is not None:
            return self.say("In {year}", year=int(self.study.origin[0]) + horizon)
        return years_ahead(horizon, self.say)

    def view(self, quantity: str, horizon: int | None = None) -> str:
        """The line under a figure's title. It tells of any hindsight, since a figure may be copied from its page."""
        parts = [
            self.say.text(QUANTITY_TITLES[quantity]),
            "" if horizon is None else self.when(horizon),
            self.hindsight,
        ]
        return " · ".join(filter(None, parts))

    @cached_property
    def hindsight(self) -> str:
        return self.say("With hindsight") if has_hindsight(self.study) else ""
