"""What a ledger's in- and out-migrants are, so that they are not taken for counted moves when they are not."""

from collections.abc import Iterable
from typing import Literal

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.plan import Plan
from regionpop.migration.net_rate import NetRate
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO
from regionpop.migration.split_net_rate import SplitNetRate
from regionpop.results.record import Record

Kind = Literal["counted", "estimated", "net", "mixed"]
"""Gross moves projected from `counted` or from `estimated` ones; only each cell's `net` move; or a mix of these."""


def kind_under(plan: Plan, assumptions: Assumptions) -> Kind:
    """The kind of moves that this plan's ledger holds."""
    data = assumptions.data
    is_counted = data.has_counted_moves
    has_net_only = plan.model in (NetRate, SplitNetRate, NoMigration) or (plan.model is AUTO and not is_counted)
    if has_net_only or len(data.grid.regions) == 1:
        return "net"
    return "counted" if is_counted else "estimated"


def common_kind(kinds: Iterable[Kind]) -> Kind:
    distinct = set(kinds)
    return distinct.pop() if len(distinct) == 1 else "mixed"


def kind_of(record: Record) -> Kind:
    """The kind of moves in a result. For one of an earlier release, it is inferred from where the flows came from."""
    by_source: dict[str, Kind] = {"transitions": "counted", "moves": "counted", "net_only": "net", "none": "net"}
    kind: Kind = record.details.get("moves") or by_source.get(record.flows["source"], "mixed")
    return kind
