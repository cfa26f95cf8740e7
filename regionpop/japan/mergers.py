"""Keisuke Kondo's converter of municipal codes, which has each area's code at every census."""

import re
from collections.abc import Callable, Mapping, Sequence

from regionpop import at
from regionpop.errors import InputError
from regionpop.messages import Message, Text

KEY_COLUMN = "merge_id_muni"


def crosswalk(file: Text, columns: Mapping[str, Sequence[str]]) -> tuple[Callable[[str, int], str], dict[str, str]]:
    """A function from a code and the year of its row to today's code; and today's names by code."""
    years = sorted(int(match[1]) for column in columns if (match := re.fullmatch(r"id_muni(\d{4})", column)))
    if not years:
        raise InputError(
            file,
            at.HEADER,
            Message("there is no column like 'id_muni2020'"),
            Message("Give the converter of municipal codes with all of its columns"),
        )
    codes = {year: [code.zfill(5) for code in columns[f"id_muni{year}"]] for year in years}
    latest = codes[years[-1]]
    into = {year: dict(zip(reversed(codes[year]), reversed(latest), strict=True)) for year in years}

    def merged(code: str, year: int) -> str:
        nearest_first = sorted(years, key=lambda census: (abs(census - year), census))
        return next((into[census][code.zfill(5)] for census in nearest_first if code.zfill(5) in into[census]), code)

    labels = columns.get(f"name_muni{years[-1]}", latest)
    return merged, {code: label.split()[-1] for code, label in zip(latest, labels, strict=True) if label.strip()}
