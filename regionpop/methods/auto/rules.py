"""The settings of `auto`."""

from dataclasses import dataclass

SPAN = 5
"""Years in one span of history. Every setting is per span."""
SPANS_USED = 4


@dataclass(frozen=True)
class Rules:
    memory: float = 0.3
    """A span's weight, relative to the next."""
    carried_from_one: float = 0.45
    """The part of a region's all-age net rate that goes on, where one span is all that is known of it."""
    carried: float = 0.9
    damping: float = 0.95
    soft_limit: float = 0.5
    """No all-age rate reaches this."""
    small_region: float = 2000
    """The all-age rate of a region this size counts half."""
    small_cohort: float = 150
    """So does what a cohort this size has beyond its region's rate."""
    own_sex: float = 0.55
    own_sex_fading: float = 0.75
    smoothing: float = 0.5
    trend: float = 0.5
    """The weight of the ten-year trend in a region's growth."""
    pull_of_size: float = 0.004
    """Growth per unit of the logarithm of size."""
    steering_fading: float = 0.9
    own_children: float = 0.8
    """The power to which a region's child-woman ratio, relative to all regions', is raised."""
    own_children_fading: float = 0.9
    steady_pattern: float = 0.3
    """Rates by age that changed from span to span by this part of their size are half steady."""
    steady_level: float = 0.1
    """The same for the all-age rate."""
    steady_children: float = 0.1
    """The same for the logarithm of a region's relative child-woman ratio."""
    large_area: float = 400_000
    """An area of this size keeps half of the net migration with the outside that the other rules would take away."""
