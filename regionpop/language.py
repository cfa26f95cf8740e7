"""The language of outputs. Text is written in English, and `locale/ja.toml` gives the Japanese for each template."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from regionpop.errors import InputError
from regionpop.notices import Notice

LANGUAGES = ("en", "ja")
WORDS_AS_VALUES = (
    "male",
    "female",
    "both sexes",
    "all regions",
    "other regions",
    "nation",
    "prefecture",
    "municipality",
    "ward",
    "censuses",
    "register counts",
    "counts",
    "population",
    "births",
    "deaths",
    "moves",
    "in_moves",
    "out_moves",
)

_MONTHS = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
)

MODEL_TITLES = {
    "rogers": "Rogers",
    "pool": "Pool",
    "biregional": "Bi-regional",
    "net_rate": "Net rate",
    "split_net_rate": "Split net rate",
    "none": "No migration",
    "auto": "Automatic",
    "no_change": "No change",
    "constant_share": "Constant share",
    "linear_trend": "Linear trend",
    "cohort_ratios": "Cohort ratios",
    "observed": "Observed",
    "medium": "Medium",
    "high": "High",
    "low": "Low",
}


@dataclass(frozen=True)
class Language:
    code: str = "en"

    def __post_init__(self) -> None:
        if self.code not in LANGUAGES:
            raise InputError("the lang option", "", f"there is no language {self.code!r}", "Use en or ja")

    def __call__(self, template: str, /, **values: Any) -> str:
        return self.text(template).format(**values)

    def text(self, english: str) -> str:
        """A fixed text; one that has no translation, such as a user's own title, stays as it is."""
        return english if self.code == "en" else catalogue(self.code).get(english, english)

    def notice(self, notice: Notice) -> str:
        values = {
            key: self.text(value) if value in WORDS_AS_VALUES else value
            for key, value in notice.values_in(self.code).items()
        }
        return (f"{notice.about}: " if notice.about else "") + self(notice.template, **values)

    def model(self, name: str) -> str:
        return self.text(MODEL_TITLES[name]) if name in MODEL_TITLES else name

    def ages(self, first: int, last: int | None) -> str:
        """An age group, worded so that a spreadsheet does not take it for a date."""
        if last is None:
            return self("{first} and over", first=first)
        return (
            self("Age {first}", first=first)
            if first == last
            else self("{first} to {last} years", first=first, last=last)
        )

    def date(self, year: int, month: int, day: int) -> str:
        return f"{year}年{month}月{day}日" if self.code == "ja" else f"{day} {_MONTHS[month - 1]} {year}"

    def age_groups(self, ages: list[int]) -> list[str]:
        return [self.ages(age, end) for age, end in zip(ages, [*(age - 1 for age in ages[1:]), None], strict=True)]

    @property
    def name_field(self) -> str:
        """Which of a result's coordinates holds the regions' names."""
        return "name_ja" if self.code == "ja" else "name"


@cache
def catalogue(code: str) -> dict[str, str]:
    """With the texts that only results of earlier releases have."""
    return locale_file(f"{code}.retired") | locale_file(code)


def locale_file(name: str) -> dict[str, str]:
    return tomllib.loads((Path(__file__).parent / "locale" / f"{name}.toml").read_text(encoding="utf-8"))
