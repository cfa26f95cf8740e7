"""The plausibility audit: warnings about anything in a result that a demographer would not believe.

Planners read these warnings in the app and in briefings, without a scenario file. So each says what was found, what
that means for the figures, and only then what to do. docs/warnings.md lists them with their thresholds.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regionpop import at
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.plan import Plan
from regionpop.engine.ledger import Ledger
from regionpop.grid import SEXES, Array, Grid, all_ages, position_of_largest, ratio
from regionpop.inputs.arrays.regions import Regions
from regionpop.language import MODEL_TITLES
from regionpop.messages import Message, Text, joined, listed
from regionpop.notices import Notices
from regionpop.results.audit import findings
from regionpop.results.audit.advice import milder_migration
from regionpop.results.audit.findings import Finding
from regionpop.results.audit.jumps import Start, jump
from regionpop.results.groups import TOTAL_NAME, TOTAL_NAME_JA
from regionpop.results.join import KINDS, observed_events

_NOTABLE_RAKING = 0.1
"""Raking that changes the total by more than this part suggests a control for another area or other people."""
_NOTABLE_MISS = 0.01
"""The part of a loss set by `net_per_year` that may go unmet without a warning."""
_NOTABLE_CUT = 1e-6
"""In persons. A smaller cut in an outflow is an error of rounding."""
_MOST_NAMED = 30
"""A warning names at most this many regions."""

Test = Callable[[Array, Ledger, Grid], Finding | None]


def audit(notices: Notices, assumptions: Assumptions, plans: Sequence[Plan], ledgers: Sequence[Ledger]) -> None:
    """Add a warning for each implausible finding. One warning covers all the regions that have the same fault."""
    by_model = {plan.model.name: ledger for plan, ledger in zip(plans, ledgers, strict=True)}
    auditor = _Auditor(by_model, assumptions.counted_base, assumptions.data.grid, assumptions.data.regions)
    for model, ledger in by_model.items():
        which_model = auditor.which_models([model])
        _warn_of_cuts(notices, ledger, assumptions, which_model)
        _warn_of_unmet_loss(notices, ledger, assumptions, which_model)
        _warn_of_raking(notices, ledger, assumptions, which_model)
    _warn_of_runaway_growth(notices, auditor, assumptions, plans)
    _warn_of_drifting_sexes(notices, auditor, assumptions, plans)
    _warn_of_open_group(notices, auditor, assumptions, plans)
    _warn_of_deaths(notices, auditor)
    _warn_of_old_migrants(notices, ledgers[0], assumptions)
    _warn_of_jumps(notices, auditor, assumptions)
    if repeating := [plan for plan in plans if _repeats_base_period(plan, assumptions)]:
        _warn_of_base_period(notices, auditor, assumptions, repeating)


def _repeats_base_period(plan: Plan, assumptions: Assumptions) -> bool:
    """Whether the plan repeats the base period's migration in full, as every model but `auto` and `none` does.

    A lone region has only its moves with the outside to repeat.
    """
    keeps_past_rates = bool(plan.internal.base_periods) and plan.internal.choice is None
    repeats_outside = assumptions.projects_past_net_gain and not plan.includes_outside
    return keeps_past_rates and (len(assumptions.data.grid.regions) > 1 or repeats_outside)


@dataclass(frozen=True)
class _Auditor:
    """Runs a test on every model's ledger, and turns what it finds into the values of one warning."""

    ledgers: Mapping[str, Ledger]
    base: Array
    grid: Grid
    regions: Regions

    def by_model(self, test: Test) -> dict[str, Finding]:
        """The finding of each model that has the fault."""
        tested = {model: test(self.base, ledger, self.grid) for model, ledger in self.ledgers.items()}
        return {model: finding for model, finding in tested.items() if finding}

    def worst(self, found: Mapping[str, Finding]) -> dict[str, Any]:
        """The values for a warning, with the figures of the model under which the fault is worst."""
        worst_first = sorted(found, key=lambda model: -found[model].severity)
        return self.named([found[model] for model in worst_first]) | {"which_models": self.which_models(worst_first)}

    def named(self, found: Sequence[Finding]) -> dict[str, Any]:
        """The first finding's figures and worst `region`, and a sentence on `which_regions` if there are several."""
        positions = list(dict.fromkeys(region for finding in found for region in finding.regions))
        names = {
            "en": self._labels(self.regions.names, positions),
            "ja": self._labels(self.regions.names_ja, positions),
        }
        which_regions: Text = ""
        if len(positions) > 1:
            which_regions = Message(
                " In all, {count:,} areas are affected: {regions}.",
                count=len(positions),
                regions={language: listed(labels, _MOST_NAMED) for language, labels in names.items()},
            )
        worst = {language: labels[0] for language, labels in names.items()}
        return found[0].values | {"region": worst, "which_regions": which_regions}

    def which_models(self, worst_first: Sequence[str]) -> Text:
        """A sentence that names the models with the fault, or nothing if the result has only one model."""
        if len(self.ledgers) == 1:
            return ""
        titles = [MODEL_TITLES.get(model, model) for model in worst_first]
        if len(titles) == 1:
            return Message(" This arises under the model {model}.", model=titles[0])
        return Message(
            " This arises under the models {models}; the figures above are those of {worst}.",
            models=joined(titles),
            worst=titles[0],
        )

    def _labels(self, names: Sequence[str], positions: Sequence[int]) -> list[str]:
        """Each region's name, followed by its code where that adds something."""
        named = ((names[position], self.regions.codes[position]) for position in positions)
        return [name if code in (name, "") else f"{name} ({code})" for name, code in named]


def _warn_of_runaway_growth(
    notices: Notices, auditor: _Auditor, assumptions: Assumptions, plans: Sequence[Plan]
) -> None:
    def unplanned_growth(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
        """A region that owes half of its growth or more to planned homes is meant to grow, and is passed over."""
        housed = sum((all_ages(one.migrants).sum(axis=0) for one in plans[0].settled), np.zeros(len(grid.regions)))
        is_meant = (housed > 0) & (2 * housed >= all_ages(ledger.end[-1] - base))
        return findings.runaway_growth(np.where(is_meant, ledger.end[-1], base), ledger, grid)

    if found := auditor.by_model(unplanned_growth):
        notices.warn(
            Message(
                "Runaway growth: {region} goes from {before:,.0f} to {after:,.0f} people by {year}, because its "
                "in-migration is repeated or compounded in every period. That population is probably far too high. "
                "{advice}{which_regions}{which_models}",
                year=assumptions.years[-1],
                advice=milder_migration(assumptions, _plans_with(found, plans), of_growth=True),
                **auditor.worst(found),
            )
        )


def _warn_of_drifting_sexes(
    notices: Notices, auditor: _Auditor, assumptions: Assumptions, plans: Sequence[Plan]
) -> None:
    def drifting_sexes(_base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
        """Special populations are left out, since a prison for men is no drift."""
        others = replace(ledger, end=ledger.end[-1:] - assumptions.special_in(assumptions.years[-1]))
        return findings.drifting_sexes(assumptions.base, others, grid)

    if found := auditor.by_model(drifting_sexes):
        notices.warn(
            Message(
                "Unbalanced sexes: {region} has {men:,.0f} men and {women:,.0f} women in {year}, because "
                "migration that was mostly of one sex is repeated in every period. Its figures by sex, and its births, "
                "are therefore unreliable. {advice}{which_regions}{which_models}",
                year=assumptions.years[-1],
                advice=milder_migration(assumptions, _plans_with(found, plans), of_growth=False),
                **auditor.worst(found),
            )
        )


def _warn_of_open_group(notices: Notices, auditor: _Auditor, assumptions: Assumptions, plans: Sequence[Plan]) -> None:
    if found := auditor.by_model(findings.exploding_open_group):
        notices.warn(
            Message(
                "The oldest group grows implausibly fast: in {region}, people aged {age} and over go from "
                "{before:,.0f} to {after:,.0f} by {year}, which even the lowest death rates on record would not allow. "
                "That figure is probably far too high. {advice}{which_regions}{which_models}",
                age=auditor.grid.ages[-1],
                year=assumptions.years[-1],
                advice=milder_migration(assumptions, _plans_with(found, plans), of_growth=False),
                **auditor.worst(found),
            )
        )


def _plans_with(found: Mapping[str, Finding], plans: Sequence[Plan]) -> list[Plan]:
    """The plans of the models that have the fault."""
    return [plan for plan in plans if plan.model.name in found]


def _warn_of_deaths(notices: Notices, auditor: _Auditor) -> None:
    if found := auditor.by_model(findings.young_deaths):
        notices.warn(
            Message(
                "Deaths are far above those of any life table: in {region}, {share:.0%} of the cohort reaching age "
                "{age} die in one period. The survival ratios may include out-migration, which would then be shown as "
                "deaths. If they do, remove the table under [survival], and deaths will be estimated "
                "instead.{which_regions}{which_models}",
                **auditor.worst(found),
            )
        )
    elif found := auditor.by_model(findings.impossible_life_expectancy):
        notices.warn(
            Message(
                "Deaths are far from those of any life table: they give {region} a life expectancy of {e0:.0f} years. "
                "Its projected deaths and older population are therefore unreliable. Check the units and the ages of "
                "the table under [survival].{which_regions}{which_models}",
                **auditor.worst(found),
            )
        )


def _warn_of_old_migrants(notices: Notices, ledger: Ledger, assumptions: Assumptions) -> None:
    if (remainder := findings.old_age_remainder(ledger, assumptions.data.grid)) is None:
        return
    deaths, migrants = remainder
    if assumptions.survival.estimate is None:
        advice = Message("Check the counts at those ages, and the table under [survival].")
    else:
        advice = Message("Check the counts at those ages, or give the area's own `death_rates` under [survival].")
    notices.warn(
        Message(
            "At 75 and over, the first period has {deaths:,.0f} deaths, and the moves into and out of the area come to "
            "{migration}. Few people move at those ages, so the counts or the death rates may be wrong, and with them "
            "the projected number of older people. {advice}",
            deaths=deaths,
            migration=_persons(migrants, is_net=True),
            advice=advice,
        )
    )


def _persons(count: float, *, is_net: bool) -> Message:
    """A number of events, or net migration worded as a gain or a loss."""
    if not is_net:
        return Message("{count:,.0f} people", count=count)
    if count < 0:
        return Message("a net loss of {count:,.0f} migrants", count=-count)
    return Message("a net gain of {count:,.0f} migrants", count=count)


def _warn_of_jumps(notices: Notices, auditor: _Auditor, assumptions: Assumptions) -> None:
    """Warn of births, deaths or migration that start far from those counted just before the projection."""
    data, base_year, step = assumptions.data, assumptions.scenario.base_year, assumptions.timeline.step
    last_counted = data.last_year_of_events(base_year)
    with_total = replace(auditor, regions=auditor.regions.followed_by(TOTAL_NAME, TOTAL_NAME_JA))
    for name, by_year in observed_events(data, base_year).items():
        observed = {year: persons for year, persons in by_year.items() if year <= last_counted}
        if not observed:
            continue
        kind, years_ahead = KINDS[name], step + last_counted - max(observed)
        found = {}
        for model, ledger in auditor.ledgers.items():
            first_period = {account: all_ages(persons) for account, persons in vars(ledger[0]).items()}
            start = Start.of(observed, kind.projected(first_period) / step, all_ages(auditor.base))
            if finding := jump(start, years_ahead, is_migration=kind.is_net):
                found[model] = finding
        if found:
            values = with_total.worst(found)
            values |= {side: _persons(values[side], is_net=kind.is_net) for side in ("counted", "projected")}
            notices.warn(
                Message(
                    "{what}: the projection does not join up with the counts. For {region}, the counts of the last few "
                    "years to {year} average {counted} a year, but the projection starts at {projected} a year. Unless "
                    "such a break is intended, the projected population will be off: check the counts, and the rates "
                    "that the scenario assumes.{which_regions}{which_models}",
                    what=kind.title,
                    year=max(observed),
                    **values,
                )
            )


def _warn_of_base_period(notices: Notices, auditor: _Auditor, assumptions: Assumptions, plans: Sequence[Plan]) -> None:
    past, weights = [period.interval for period in assumptions.past], assumptions.scenario.migration.period_weights
    if found := findings.unusual_base(past, weights, len(assumptions.years), auditor.grid):
        notices.warn(
            Message(
                "Migration is based on {since}-{year}, which was unusual: in {region}, the cohorts under 65 changed by "
                "{latest:+.1%} in a period, against {usual:+.1%} in earlier periods. The projection repeats that "
                "unusual change in every period. {advice}{which_regions}",
                since=past[len(weights) - 1].since,
                year=past[0].year,
                advice=milder_migration(assumptions, plans, of_growth=False),
                **auditor.named([found]),
            )
        )


def _warn_of_cuts(notices: Notices, ledger: Ledger, assumptions: Assumptions, which_model: Text) -> None:
    """Warn where the engine cut outflows to keep a cell from going negative."""
    held_back = ledger.held_back
    if held_back.max() > _NOTABLE_CUT:
        largest = position_of_largest(held_back)
        period, *cell = largest
        notices.warn(
            Message(
                "Out-migration was scaled down by {persons:,.1f} people in all, because it would have taken more "
                "people than some age groups have. So fewer people leave than was assumed. The largest cut is "
                "{largest:,.1f} in {year} (region {region}, {sex}, age {age}); `held_back` in the result lists every "
                "cut, {count:,} in all. If the cuts are large, try another migration model.{which_model}",
                count=int((held_back > 0).sum()),
                persons=float(held_back.sum()),
                largest=float(held_back[largest]),
                year=assumptions.years[period],
                which_model=which_model,
                **at.grid_cell(assumptions.data.grid, cell),
            )
        )


def _warn_of_unmet_loss(notices: Notices, ledger: Ledger, assumptions: Assumptions, which_model: Text) -> None:
    """Warn, once, of the first period that has too few people for the loss that `net_per_year` sets."""
    for year, held_back in zip(assumptions.years, ledger.held_back, strict=True):
        loss = -assumptions.stated_net.get(year, 0.0)
        if loss > 0 and held_back.sum() > _NOTABLE_MISS * loss:
            notices.warn_first(
                Message(
                    "The assumed net out-migration is not reached from the period ending in {year}, because too few "
                    "people are left at the ages that move. The population therefore falls by less than was assumed. "
                    "To avoid this, set a smaller loss as `net_per_year` under [migration].{which_model}",
                    year=year,
                    which_model=which_model,
                )
            )


def _warn_of_raking(notices: Notices, ledger: Ledger, assumptions: Assumptions, which_model: Text) -> None:
    """Warn of raking that changes the total by much, or else of raking that changes one cohort by much."""
    if (control := assumptions.data.control) is None:
        return
    adjustment, end = (values.sum(axis=(1, 2, 3)) for values in (ledger.adjustment, ledger.end))
    change, years = ratio(adjustment, end - adjustment), assumptions.years
    period = int(np.argmax(np.abs(change)))
    if abs(change[period]) > _NOTABLE_RAKING:
        notices.warn(
            Message(
                "Scaling the regions to add up to the control totals changes the total by {change:+.0%} in {year}. The "
                "projected population then depends more on this adjustment than on the regions' own trends. Check that "
                "the control totals cover the same area and the same people as the population.{which_model}",
                change=float(change[period]),
                year=years[period],
                which_model=which_model,
            )
        )
    elif found := findings.raked_cohort(ledger, control.parents):
        cohort_change, (period, sex, age, parent) = found
        notices.warn(
            Message(
                "Scaling the regions to add up to the control totals changes a cohort by {change:+.0%} ({place}, "
                "{sex}, age {age}, {year}). No deaths or migration account for this change, so the figures for that "
                "cohort are doubtful. {advice}{which_model}",
                change=cohort_change,
                place=control.codes[parent] if len(control.codes) > 1 else Message("all regions"),
                sex=at.SEX_NAMES[SEXES[sex]],
                age=assumptions.data.grid.ages[age],
                year=years[period],
                advice=_advice_on_control(assumptions),
                which_model=which_model,
            )
        )


def _advice_on_control(assumptions: Assumptions) -> Message:
    settings = assumptions.scenario.control
    if settings is not None and settings.rebase:
        return Message("Check that the control totals count the same people as the population.")
    return Message(
        "Check that the control totals count the same people as the population, or set `rebase = true` under "
        "[control] to start them from the base year's count."
    )
