"""The years that a backtest projects from, and what was known of the flows in each."""

from collections.abc import Collection, Sequence

from regionpop import at
from regionpop.assembly.data import Data
from regionpop.errors import InputError, use_one_of
from regionpop.messages import Message, listed
from regionpop.methods.intervals import intervals
from regionpop.migration.net_rate import NetRate
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO, Model
from regionpop.migration.split_net_rate import SplitNetRate
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario

FLOWS_ARE_ESTIMATED = Message(
    "The flows between regions are estimated, not observed. Rogers, Pool and Bi-regional differ only in how they use "
    "flows, so their ranking could be different with observed flows."
)


def origins_of(
    scenario: Scenario, data: Data, counted: Collection[int], asked: Sequence[int] | None, notices: Notices
) -> list[int]:
    """The years to project from: those `asked` for, or else all that are possible.

    `counted` are the years that can be scored against. By default, origins that lie a whole number of steps before the
    scenario's base year are preferred.
    """
    step, needed = data.grid.step, scenario.migration.periods_needed
    transitions = data.transitions or {}
    base_periods = {year: intervals(data.censuses.population, year, step)[:needed] for year in data.censuses.population}
    between_counts = [
        year
        for year, periods in base_periods.items()
        if len(periods) == needed and any(later > year and (later - year) % step == 0 for later in counted)
    ]
    if not between_counts:
        raise _too_few_counts(data, needed)

    # Before the transitions begin, flows are estimated. After that, a gap in them cannot be filled.
    with_a_gap = [
        year
        for year in between_counts
        if transitions and year >= min(transitions) and any(one.year not in transitions for one in base_periods[year])
    ]
    possible = [year for year in between_counts if year not in with_a_gap]
    if refused := [year for year in with_a_gap if year in (asked or ()) or not possible]:
        cause = Message("the table has no moves for the base period before {year}", year=refused[0])
        remedy = use_one_of(possible) if possible else Message("Add its rows")
        raise InputError(data.names["migration.transitions"], at.column("year"), cause, remedy)
    for year in asked or ():
        if year not in possible:
            cause = Message(
                "{year} cannot be an origin, which must be a count with a base period before it and another count "
                "after it",
                year=year,
            )
            raise InputError(at.option("origin"), "", cause, use_one_of(possible))
    if asked:
        return sorted(set(asked))
    if with_a_gap:
        notices.warn(
            Message(
                "Nothing is projected from {years}, because the table of transitions lacks the period before. To test "
                "those origins too, add that period's moves.",
                years=listed(with_a_gap),
            )
        )
    return [year for year in possible if (scenario.base_year - year) % step == 0] or possible


def tell_of_flows(notices: Notices, data: Data, origins: Sequence[int], models: Sequence[Model]) -> None:
    """Say so if some origins, or all of them, have only estimated flows between the regions."""
    if len(data.grid.regions) == 1:
        return
    first_known = min(data.transitions or data.moves or [origins[-1] + 1])
    without = [origin for origin in origins if origin < first_known]
    if without and without != list(origins):
        notices.warn(
            Message(
                "In the projections from {years}, the flows between regions are estimated, because none had been "
                "counted yet. The mean errors mix these projections with later ones that use counted flows. To score "
                "them separately, choose the origins with `--origin`.",
                years=listed(without),
            )
        )
    elif without and any(model not in (AUTO, NetRate, SplitNetRate, NoMigration) for model in models):
        notices.assume(FLOWS_ARE_ESTIMATED, "flows")


def _too_few_counts(data: Data, needed: int) -> InputError:
    years, step = list(data.censuses.population), data.grid.step
    cause = Message(
        "a backtest starts from a year that has {span} of counts before it and a count a whole number of {step}-year "
        "steps after it, and none of the years given ({years}) has both",
        span=Message("one year") if needed * step == 1 else Message("{step} years", step=needed * step),
        step=step,
        years=listed(years),
    )
    lacking = [year for year in range(years[-1] - step * (needed + 1), years[-1], step) if year not in years]
    if lacking:
        remedy = Message("Add the population of {years}", years=listed(lacking))
    else:
        remedy = Message("Add the population of more years")
    return InputError(data.names["population.file"], at.column("year"), cause, remedy)
