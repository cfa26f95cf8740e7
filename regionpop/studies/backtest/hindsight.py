"""The options that let a backtest's models see something later than their origin, and how the scores disclose it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario
from regionpop.studies.backtest.baselines import BASELINES


@dataclass(frozen=True)
class Hindsight:
    """The three arguments of `backtest` with these names."""

    observed_control: bool
    update_years: int
    future_housing: bool

    def check(self, scenario: Scenario) -> None:
        """Refuse an option that has nothing in the scenario to act on."""
        if self.update_years < 0:
            raise InputError(at.option("update_years"), "", Message("it cannot be negative"), Message("Use 0 or more"))
        if self.update_years and scenario.population.updates is None:
            remedy = Message("Give the later counts as `updates` under [population], or leave this option out")
            raise InputError(at.option("update_years"), "", Message("the scenario has no updates"), remedy)
        if self.future_housing and not _has_housing(scenario):
            remedy = Message("Give `occupied` or `completions` under [housing]")
            raise InputError(at.option("future_housing"), "", Message("the scenario has no housing"), remedy)

    def mark(self, scores: pd.DataFrame, models: Sequence[str]) -> None:
        """Add the columns that say which rows had hindsight. Other people's projections never have any."""
        is_model = scores.model.isin(models)
        can_be_raked = is_model | scores.model.isin([name for name in BASELINES if name != "no_change"])
        scores.insert(1, "control", np.where(can_be_raked & self.observed_control, "observed", "none"))
        if self.update_years:
            scores.insert(2, "update_years", self.update_years * is_model)
        if self.future_housing:
            scores.insert(2, "future_housing", is_model.astype(int))

    def tell(self, notices: Notices, scenario: Scenario) -> None:
        """Warn of each kind of hindsight that was used, and of the scenario's later data that were left out."""
        if self.observed_control:
            notices.warn(
                Message(
                    "The projections were scaled to add up to the national population as later observed, which no "
                    "forecaster could know. Real projections would be likely to have larger errors."
                )
            )
        if self.update_years:
            span = Message("one year") if self.update_years == 1 else Message("{step} years", step=self.update_years)
            notices.warn(
                Message(
                    "The models saw the population updates for up to {span} after each origin. The errors are "
                    "therefore those of projections made that much later.",
                    span=span,
                )
            )
        elif scenario.population.updates is not None:
            notices.warn(
                Message(
                    "The population updates that are later than an origin are left out, because they were not known "
                    "then. To let the models see them, use `--update-years`."
                )
            )
        if self.future_housing:
            notices.warn(
                Message(
                    "The models saw the housing built after each origin, which no forecaster knows so exactly. Real "
                    "projections would be likely to have larger errors."
                )
            )
        elif _has_housing(scenario):
            notices.warn(
                Message(
                    "The housing built after an origin is left out, because it was not known then. To let the models "
                    "see it, use `--future-housing`."
                )
            )

    def to_json(self) -> dict[str, int]:
        """As the record keeps it: the last two options only if they were used."""
        saved: dict[str, int] = {"observed_control": self.observed_control}
        if self.update_years:
            saved["update_years"] = self.update_years
        if self.future_housing:
            saved["future_housing"] = True
        return saved


def _has_housing(scenario: Scenario) -> bool:
    return scenario.housing.occupied is not None or scenario.housing.completions is not None
