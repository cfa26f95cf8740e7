"""From a sheet's labels to one row for each figure: which area, date, sex and age it is of, and what it counts."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from regionpop.errors import InputError, listed
from regionpop.inputs import cells
from regionpop.inputs.official import labels as words
from regionpop.inputs.official.layout import Crosstab, Labels
from regionpop.japan.areas import NATION, area_code
from regionpop.japan.codes import prefecture_named, standard_codes
from regionpop.notices import Notices
from regionpop.text import compact, plain

_AREA = re.compile("地域|都道府県|市区町村|市町村|団体|全国|住所地|常住地|現住地|従業地|^area|^コード$")
_KIND_OF_AREA = re.compile("地域識別|市などの別")
_ORIGIN = re.compile("移動前|年前|転出元|前住")
_CODE = re.compile("コード$|_code$")
_UNUSED = re.compile("補助コード|^元号|^和暦|^2000年_?(都道府県|地域)|^annotation|^注釈")


def observations(table: Crosstab, pick: Sequence[str], notices: Notices) -> pd.DataFrame:
    """The columns `area, name, origin, year, month, sex, age, variant, measure, unit, text, place`."""
    shape = table.figures.shape
    found: dict[str, Any] = {}
    keep, units = np.ones(shape, dtype=bool), np.full(shape, np.nan)

    def spread(labels: Labels, meaning: Callable[[str], Any]) -> np.ndarray:
        meanings = {text: meaning(text) for text in set(labels.texts)}
        values = np.array([meanings[text] for text in labels.texts], dtype=object)
        return np.broadcast_to(values if labels.across else values[:, None], shape)

    areas, others = _split_off_areas(
        [labels for labels in table.labels if not _UNUSED.search(labels.heading)], table.name
    )
    for side, (codes, names) in areas.items():
        found[side], found[f"{side}_name"] = spread(codes, str), spread(names, str)
    for labels in others:
        declared = spread(labels, lambda text: cells.unit(text) or (1.0 if re.search("人[)】]?$", text) else np.nan))
        units = np.fmax(units, declared.astype(float))
    for labels in (part for one in others if not _CODE.search(one.heading) for part in _parts(one)):
        role = _role(labels, found)
        if role == "date":
            found["year"] = spread(labels, lambda text: (words.date(text) or (None,))[0])
            found["month"] = spread(labels, lambda text: (words.date(text) or (0, 0))[1])
        elif role == "variant":
            for i, what in enumerate(("fertility", "mortality")):
                if words.variant(labels.texts[0])[i]:
                    found[what] = spread(labels, lambda text, i=i: words.variant(text)[i])  # type: ignore[misc]
        elif role == "category":
            chosen = _one_category(labels, pick, table.name, notices)
            keep &= spread(labels, chosen.__eq__).astype(bool)
        elif role:
            found[role] = spread(labels, getattr(words, role))
        if role == "measure":
            unused = dict.fromkeys(words.bare(text) for text in labels.texts if not words.measure(text))
            if unused:
                notices.assume("Left out as not a count that a projection uses: {items}.", items=listed(unused, 6))

    for role, value in _from_titles(table).items():
        found.setdefault(role, np.broadcast_to(np.array(value, dtype=object).reshape(-1, 1), shape))
    found["unit"] = np.where(np.isnan(units), cells.unit(table.title) or 1.0, units)
    found |= {
        "text": table.figures,
        "row": np.broadcast_to(table.rows[:, None], shape),
        "column": np.broadcast_to(table.columns, shape),
    }
    for role in ("measure", "year", "sex", "age"):
        keep &= pd.notna(found[role]) & (found[role] != "")
    frame = pd.DataFrame({role: values[keep] for role, values in found.items()})
    return frame.assign(sheet=table.name).astype({"year": int, "month": int, "sex": int})


def _split_off_areas(labels: list[Labels], source: str) -> tuple[dict[str, tuple[Labels, Labels]], list[Labels]]:
    """The codes and the names of the `area`, and of the `origin` in a table of flows; and the other labels."""
    sides: dict[str, list[Labels]] = {"area": [], "origin": []}
    others, kinds = [], None
    works = any("従業地" in one.heading for one in labels)
    for previous, one in zip([None, *labels], labels, strict=False):
        heading, distinct = compact(one.heading), list(dict.fromkeys(one.texts))[:60]
        named = sum(prefecture_named(words.bare(text)) is not None for text in distinct) > len(distinct) / 2
        if _KIND_OF_AREA.search(heading):
            kinds = one
        elif (
            named
            or (previous and previous.heading == "area_code")
            or (_AREA.search(heading) and not re.search("集中|の別$", heading))
        ):
            is_origin = _ORIGIN.search(heading) or (works and "常住地" in heading)
            sides["origin" if is_origin else "area"].append(one)
        else:
            others.append(one)
    # A side that no heading calls the origin may still be told apart by running across the columns.
    if not sides["origin"] and len({one.across for one in sides["area"]}) == 2:
        sides = {side: [one for one in sides["area"] if one.across == (side == "area")] for side in sides}
    if any(len({one.across for one in group}) > 1 for group in sides.values()):
        cause = "its areas run both down and across, and the headings do not say which are the origins"
        raise InputError(source, "header", cause, "Download the table again, and import it unedited")
    return {side: _codes_and_names(group, kinds) for side, group in sides.items() if group}, others


def _codes_and_names(group: list[Labels], kinds: Labels | None) -> tuple[Labels, Labels]:
    coded = [one for one in group if _CODE.search(one.heading)]
    named = [one for one in group if one not in coded] or coded
    rows = zip(*(one.texts for one in named), strict=True)
    labels = [next((text for text in reversed(row) if text not in ("", "-")), "") for row in rows]
    names = [re.sub(r"^[0-9A-Z]+[_ ]|\s|【.*】", "", label) for label in labels]
    if kinds is not None and kinds.across == named[0].across:
        former = [kind == "9" and not name.endswith("地域") for kind, name in zip(kinds.texts, names, strict=True)]
        names = [f"(旧:{name})" if is_former else name for is_former, name in zip(former, names, strict=True)]
    given = coded[-1].texts if coded else [(re.match("[0-9A-Z]+(?=[_ ])", label) or [""])[0] for label in labels]
    standard = standard_codes({code for code in map(cells.code, given) if code.isdigit() and int(code)})
    codes = {
        pair: area_code(standard.get(cells.code(pair[0]), cells.code(pair[0])), pair[1])
        for pair in set(zip(given, names, strict=True))
    }
    return replace(named[0], texts=[codes[pair] for pair in zip(given, names, strict=True)]), replace(
        named[0], texts=names
    )


def _parts(labels: Labels) -> Iterator[Labels]:
    """Labels like 出生数_15～19歳 and 人口(男) say two things at once."""
    pattern = re.compile(r"([^_]+)_(.+)|(.+)\((男|女|総数|計)\)")
    matches = {text: pattern.fullmatch(words.bare(text)) for text in set(labels.texts)}
    halves = {text: [part for part in match.groups() if part] for text, match in matches.items() if match}
    if len(halves) < len(matches):
        yield labels
        return
    yield replace(labels, heading="", texts=[halves[text][0] for text in labels.texts])
    yield replace(labels, texts=[halves[text][1] for text in labels.texts])


def _role(labels: Labels, found: dict[str, Any]) -> str:
    """By what most of the labels are, leaving aside those for a total; an empty string for labels that add nothing."""
    distinct = set(labels.texts) - {""}
    telling = [text for text in distinct if not words.is_whole(text)]
    tests: dict[str, Callable[[str], object]] = {
        "sex": words.sex,
        "date": lambda text: words.date(text) if words.measure(text) is None else None,
        "age": lambda text: words.age(text) if re.search("[歳~～-]", text) or "年齢" in labels.heading else None,
        "variant": lambda text: any(words.variant(text)) or None,
    }
    for role, test in tests.items():
        if sum(test(text) is not None for text in telling) > len(telling) / 2:
            return role
    if all(map(words.is_unit, distinct)) or ("".join(labels.heading.split()) == "年次" and labels.texts[-1].isdigit()):
        return ""
    names_counts = any(words.measure(text) for text in distinct)
    is_measure = re.search("表章", labels.heading) or (names_counts and not labels.heading)
    return "measure" if is_measure and "measure" not in found else "category"


def _one_category(labels: Labels, pick: Sequence[str], source: str, notices: Notices) -> str:
    """Of categories such as nationalities: the one picked, or else the only one, or else their total."""
    distinct, wanted = list(dict.fromkeys(labels.texts)), {words.bare(word) for word in pick}
    picked = [text for text in distinct if words.bare(text) in wanted]
    wholes = [text for text in distinct if words.is_whole(text)]
    chosen = (picked or wholes or distinct)[0]
    if not (picked or wholes) and len(distinct) > 1:
        cause = f"it has the categories {listed(distinct, 6)} and no total of them"
        raise InputError(source, labels.heading, cause, "Choose one with `regionpop import --pick`")
    if len(distinct) > 1 or picked:
        notices.assume(
            "Kept {kept}; left out {others}.",
            kept=chosen,
            others=listed((t for t in distinct if t != chosen), 6) or "-",
        )
    elif re.search("日本人|外国人", chosen) and not wholes:
        notices.warn("The table counts only {category}.", category=chosen)
    return chosen


def _from_titles(table: Crosstab) -> dict[str, Any]:
    """What no label says may be in a subheading or in the title: one value for all rows, or one for each."""
    title = plain(table.title)
    subject = title.partition("表題")[2] or title

    def by_section(meaning: Callable[[str], Any], otherwise: Any) -> list[Any]:
        known = {
            s: next((m for m in map(meaning, reversed(s)) if m is not None), otherwise) for s in set(table.sections)
        }
        return [known[section] for section in table.sections]

    dated = words.date(title.partition("実施年月")[2]) or words.date(title) or (None, 0)
    area = re.search(
        r"(?<!\d)(\d{4,5})[ _]*([^\s\d]+[都道府県市区町村])(?!別)", f"{title} {table.name.rpartition(', sheet ')[2]}"
    )
    counted = next(
        (
            name
            for name, sign in (
                ("deaths", "死亡数"),
                ("births", "出生数"),
                ("moves", "移動|通勤"),
                ("population", "人口|国勢調査|推計"),
            )
            if re.search(sign, subject)
        ),
        None,
    )
    fertility, mortality = words.variant(title)
    return {
        "year": by_section(lambda text: (words.date(text) or (None,))[0] if len(text) < 24 else None, dated[0]),
        "month": 0,
        "sex": by_section(words.sex, words.TOTAL),
        "age": words.ALL_AGES,
        "area": area[1].zfill(5) if area else NATION,
        "area_name": area[2] if area else "全国",
        "measure": counted,
        "fertility": fertility,
        "mortality": mortality,
    }
