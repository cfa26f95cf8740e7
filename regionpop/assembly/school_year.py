"""The ages of the grades, and the day on which they are taken."""

from dataclasses import dataclass

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.data import part_of_year
from regionpop.japan.counts import SCHOOL_CUT_OFF


@dataclass(frozen=True)
class SchoolYear:
    """Pupils are the children of these `ages` on the `cut_off`: a month and day, or `None` for the day of the count.

    `after_count` is the time in years from the count to the cut-off of the same calendar year, and may be negative.
    """

    ages: range
    cut_off: tuple[int, int] | None
    after_count: float

    @classmethod
    def of(cls, assumptions: Assumptions) -> "SchoolYear":
        settings, data, year = assumptions.scenario.schools, assumptions.data, assumptions.scenario.base_year
        ages = range(settings.entry_age, settings.entry_age + settings.grades)
        cut_off = settings.cut_off_day or (SCHOOL_CUT_OFF if data.prefectures else None)
        if cut_off is None:
            return cls(ages, None, 0.0)
        return cls(ages, cut_off, year + part_of_year(cut_off) - data.time_of_count(year))
