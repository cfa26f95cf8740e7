"""The levels of Japan's areas, and choosing one so that nobody is counted twice."""

import re

import pandas as pd

from regionpop.errors import InputError
from regionpop.japan.codes import city_of_ward, has_check_digit, prefecture_named, prefectures, standard_codes
from regionpop.messages import Message, listed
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
"""The kinds of area that make up each level."""
_TOKYO_WARDS = "13100"


def is_japanese(text: str) -> bool:
    """Whether a text has kana, or characters that Chinese writes otherwise, or the word Japan."""
    return bool(re.search("[ぁ-んァ-ヶ総歳齢県団勢]|市区町村|丁目|転[入出]|令和|平成|(?<![a-z])japan", text.lower()))


def is_coded_as_japans(areas: pd.DataFrame, context: str) -> bool:
    """Whether `code, name, parent` are the nation, prefectures or municipalities under their official codes."""
    names = areas.name.map(compact)
    telling = ~names.map(is_total).astype(bool) & ((areas.code != "") | (names != ""))
    if not telling.any():
        return is_japanese(context)
    if 2 * names[telling].map(prefecture_named).count() > telling.sum():
        return True
    if not is_japanese(context) or areas.parent.str.fullmatch("[0-9]{4,6}").all():  # districts of a town
        return False
    found = identified(areas.code, areas.name)[telling]
    are_prefectures = re.search("都道府県|prefecture", context) or names.str.contains("[都道府県]$").any()
    known = found.extent.isin(["municipality", "designated cities", "wards", "special ward", "former municipalities"])
    known |= found.extent.isin(LEVELS[:2]) & bool(are_prefectures)
    return bool(2 * known.sum() > len(found))


def identified(codes: pd.Series, names: pd.Series) -> pd.DataFrame:
    """A table of each area's standard `code`, its `name` and its `extent`, which is the kind of area."""
    codes = codes.str.replace(r"^R(?=\d{5}$)", "", regex=True)
    names = names.str.replace(r"\s|【.*】", "", regex=True)
    standard = standard_codes({code for code in codes if code.isdigit() and int(code)}, is_japans=True)
    codes = [
        _area_code(standard.get(code, code), name) if code or name else NATION
        for code, name in zip(codes, names, strict=True)
    ]
    names = [name or code for code, name in zip(codes, names, strict=True)]
    return pd.DataFrame({"code": codes, "name": names, "extent": list(map(_kind_of, codes, names))}, dtype=object)


def town_code(code: str) -> str:
    """Five digits, from a municipality's code that may have a check digit or have lost its zero."""
    if has_check_digit(code) and (len(code) == 6 or code[:2] not in prefectures()):
        return code.zfill(6)[:5]
    return code.zfill(5) if re.fullmatch("[0-9]{4}", code) else code


def municipality_of(code: str) -> str:
    """The code of the city that a ward is in. Any other code stays, as do Tokyo's wards, which are municipalities."""
    city = city_of_ward(code)
    return city if city and city != _TOKYO_WARDS else code


def is_in_town(name: str, town: str) -> bool:
    """Whether `name` is the town, with or without its district, or one of its wards."""
    return bool(re.fullmatch(f"(.+郡)?{re.escape(town)}([市区町村]|(?<=市).+区)?", name))


def within_place(regions: pd.Series, areas: pd.DataFrame, town: str, source: str) -> pd.Series:
    """The `regions`, with NaN for those outside the prefecture or town that has this name or code."""
    prefecture, word = prefecture_named(town), compact(town)
    if prefecture or word.zfill(2) in prefectures():
        return regions.where(regions.str[:2] == (prefecture or word.zfill(2)))
    is_meant = areas.name.map(lambda name: is_in_town(compact(name), word)) | (regions == town_code(word))
    found = regions[is_meant].dropna().unique()
    if len({municipality_of(code) for code in found}) > 1:
        raise InputError(
            source,
            "",
            Message("several towns are called {town}", town=town),
            Message("Give one of the codes {codes}", codes=listed(found)),
        )
    return regions.where(regions.isin(found))


def _area_code(code: str, name: str) -> str:
    """Five characters, as e-Stat has them; an area with neither a code nor a prefecture's name keeps its name."""
    if is_total(name) and not re.fullmatch(r"(0?[1-9]|[1-3]\d|4[0-7])\d{3}", code):
        return NATION
    if re.fullmatch(r"[0-9]{1,2}", code):
        return f"{int(code):02}000"
    if re.fullmatch(r"[0-9][0-9A-Z]{3,4}", code):
        return code.zfill(5)
    prefecture = prefecture_named(name)
    return f"{prefecture}000" if prefecture else name


def _kind_of(code: str, name: str) -> str:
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
    """The standard table of regions for these `names` by code, with a row after them for each prefecture."""
    named, rows = prefectures() | {"00": ("Japan", "全国")}, []
    for code, name in names.sort_index().items():
        short = re.sub(r"^.+?郡(?=.+[町村]$)", "", name)
        rows.append((code, *named[code], "") if code in named else (code, short, short, code[:2]))
    parents = sorted({row[3] for row in rows} & set(named))
    rows += [(code, *named[code], "") for code in parents]
    return pd.DataFrame(rows, columns=["region", "name", "name_ja", "parent"])
