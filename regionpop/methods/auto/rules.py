"""The settings of `auto`. `tools/fit_auto.py` fits them, and docs/method.md has the equations that they enter."""

from dataclasses import asdict, dataclass

SPAN = 5
"""Years in one span of history. Every setting is per span."""
SPANS_USED = 4
"""At the default `memory`, an earlier span would have under 1% of the weight."""

_SAVED_NAMES = {"persistence_of_one_span": "carried_from_one", "persistence": "carried", "rate_cap": "soft_limit"}
"""Results have always recorded these settings under other names."""


@dataclass(frozen=True)
class Rules:
    """A region's *level* is its net migration rate over all ages, and its *pattern* what each cohort has beyond that.

    The settings that shrink or fade a figure apply only as far as the figure has not been steady.
    """

    memory: float = 0.3
    """The weight of a span, relative to that of the span after it."""
    persistence_of_one_span: float = 0.45
    """The share of a region's past level that continues, where only one span is known."""
    persistence: float = 0.9
    """The share of a region's past level that continues, where several spans are known."""
    damping: float = 0.95
    """The factor on the level in each further projected span."""
    rate_cap: float = 0.5
    """A level `m` is capped smoothly, as `m / (1 + abs(m) / rate_cap)`, so that it never reaches this size."""
    small_region: float = 2000
    """Prior size for shrinking a region's level towards zero. A region of this size keeps half of its level."""
    small_cohort: float = 150
    """Prior size for shrinking a cohort's rate towards its region's. A cohort of this size keeps half of the gap."""
    own_sex: float = 0.55
    """The weight of each sex's own pattern. The rest goes to the pattern of both sexes together."""
    own_sex_fading: float = 0.75
    """The factor on `own_sex` in each further span, so that one inflow of men does not repeat for ever."""
    smoothing: float = 0.5
    """How far the pattern at each older age is moved towards the mean of the two ages next to it."""
    trend: float = 0.5
    """The weight of the ten-year trend in a region's growth. The rest goes to what its cohorts' rates give."""
    pull_of_size: float = 0.004
    """The further growth of a region per unit of the logarithm of its size."""
    steering_fading: float = 0.9
    """The factor on the effects of `trend` and `pull_of_size` in each further span."""
    own_children: float = 0.8
    """The power to which a region's child-woman ratio, relative to that of all regions, is raised."""
    own_children_fading: float = 0.9
    """The factor on `own_children` in each further span, so that the regions' ratios converge."""
    steady_pattern: float = 0.3
    """Rates by age count as half steady if they changed from span to span by this share of their size."""
    steady_level: float = 0.1
    """A level counts as half steady if it changed from span to span by this share of its size."""
    steady_children: float = 0.1
    """The logarithm of a relative child-woman ratio counts as half steady if it changed by this share of its size."""
    large_area: float = 400_000
    """An area of this size keeps half of the net migration with the outside that the other rules would take away."""

    def to_json(self) -> dict[str, float]:
        return {_SAVED_NAMES.get(name, name): value for name, value in asdict(self).items()}
