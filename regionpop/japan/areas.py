"""The levels of Japan's areas, and choosing one so that nobody is counted twice."""

import re

import pandas as pd

from regionpop.japan.codes import city_of_ward, prefecture_named, prefectures
from regionpop.text import compact, is_total

NATION = "00000"
LEVELS = ("nation", "prefecture", "municipality", "ward")
OUTSIDE = {"外国": "abroad", "不詳": "unknown"}
"""Places of residence in vital statistics that are in no prefecture but do count in the nation."""

_KINDS = {
    "nation": ("nation",),
    "prefecture": ("prefecture",),
    "municipality": ("municipality", "designated cities", "special ward"),
    "ward": ("municipality", "wards", "special ward"),
}
_TOKYO_WARDS = "13100"


def area_code(code: str, name: str) -> str:
    """Five characters, as e-Stat has them; an area with neither a code nor a prefecture's name keeps its name."""
    if is_total(name) and not re.fullmatch(r"(0?[1-9]|[1-3]\d|4[0-7])\d{3}", code):
        return NATION
    if re.fullmatch(r"[0-9]{1,2}", code):
        return f"{int(code):02}000"
    if re.fullmatch(r"[0-9][0-9A-Z]{3,4}", code):
        return code.zfill(5)
    prefecture = prefecture_named(name)
    return f"{prefecture}000" if prefecture else name


def kind_of(code: str, name: str) -> str:
    name = compact(name)
    if code == NATION:
        return "nation"
    if name.startswith(("(旧", "旧")) or re.fullmatch(r"\d{3,4}[A-Z]+", code):
        return "former municipalities"
    if not (re.fullmatch(r"[0-9]{5}", code) and code[:2] in prefectures()):
        return "other areas"
    if "01695" <= code <= "01700":  # the Northern Territories, which the register lists with no residents
        return "other areas"
    if code.endswith("000"):
        return "prefecture"
    if code[2] == "0" or code == _TOKYO_WARDS or not re.search("[市区町村]$|^浜通り地域$|^[0-9]+$", name):
        return "districts and other subtotals"
    if city := city_of_ward(code):
        return "special ward" if city == _TOKYO_WARDS else "wards"
    return "designated cities" if code[2] == "1" else "municipality"


def kinds(codes: pd.Series, names: pd.Series) -> pd.Series:
    known = {pair: kind_of(*pair) for pair in set(zip(codes.tolist(), names.tolist(), strict=True))}
    return pd.Series(
        [known[pair] for pair in zip(codes.tolist(), names.tolist(), strict=True)], codes.index, dtype=object
    )


def levels_in(found: pd.Series) -> list[str]:
    """The levels that areas of these kinds give. Large cities alone, as beside prefectures, are no level."""
    present = set(found.unique())
    towns = ["municipality", "ward"] if present & {"municipality", "special ward"} else []
    return [*(level for level in LEVELS[:2] if level in present), *towns]


def at_level(codes: pd.Series, found: pd.Series, level: str) -> pd.Series:
    """Each area's code in a standard table, or NaN. A city given only by its wards, or only whole, still counts."""
    regions = codes.where(found.isin(_KINDS[level]))
    wards = codes[found == "wards"]
    cities = wards.map({code: city_of_ward(code) for code in wards.unique()})
    if level == "municipality":
        regions = regions.fillna(cities[~cities.isin(regions.unique())])
    if level == "ward":
        regions = regions.fillna(codes[(found == "designated cities") & ~codes.isin(cities.unique())])
    return regions.str[:2] if level in LEVELS[:2] and regions.notna().any() else regions


def regions_table(names: pd.Series) -> pd.DataFrame:
    """From names by code: the regions, and after them a row that names each parent."""
    named, rows = prefectures() | {"00": ("Japan", "全国")}, []
    for code, name in names.sort_index().items():
        short = re.sub(r"^.+?郡(?=.+[町村]$)", "", name)
        rows.append((code, *named[code], "") if code in named else (code, short, short, code[:2]))
    parents = sorted({row[3] for row in rows} & set(named))
    rows += [(code, *named[code], "") for code in parents]
    return pd.DataFrame(rows, columns=["region", "name", "name_ja", "parent"])
