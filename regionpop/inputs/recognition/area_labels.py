"""From the labels that are areas to a code, a name and a parent for each."""

import re
import unicodedata
from dataclasses import replace

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.recognition.dimensions import AREAS, Dimension
from regionpop.inputs.recognition.layout import Crosstab, Labels
from regionpop.inputs.vocabulary import cells, words
from regionpop.messages import Message
from regionpop.text import folded

_CODE = re.compile(r"[A-Z]{0,4}[0-9][0-9A-Z._-]*|[A-Z]{2,5}")
_CODE_AND_NAME = re.compile(r"((?=[A-Z]{0,3}[0-9])[0-9A-Z]{1,12})(?:[_:]| ?- ?| +)(\D.*)|(\D.*?) *\(([0-9]{2,12})\)")


def area_columns(dimensions: list[Dimension], table: Crosstab, fixed: str | None) -> dict[str, Labels]:
    """`area`, `area_name`, `parent` and `parent_name`; and in a table of flows `origin` and `origin_name`."""
    areas = [one for one in dimensions if one.role in (*AREAS, "area")]
    told = [one for one in areas if one.role != "area"]
    if fixed is not None:
        return {"area": Labels("", [fixed * are_codes([fixed])], 0), "area_name": Labels("", [fixed], 0)}
    if any(one.role in ("region", "destination") for one in told):
        areas = told
    works = any("従業地" in one.labels.heading for one in areas)

    def is_origin(one: Dimension) -> bool:
        heading = folded(one.labels.heading)
        return one.role == "origin" or bool(words.ORIGIN_HEADING.search(heading) or (works and "常住地" in heading))

    origins = [one for one in areas if is_origin(one)]
    # A side that no heading calls the origin may still be told apart by running down, the other across.
    if not origins and len({one.labels.across for one in areas if len(set(one.labels.texts)) > 1}) == 2:
        origins = [one for one in areas if not one.labels.across]
    others = [one for one in areas if not any(one is origin for origin in origins)]
    found = _identify(others or origins, table) if areas else {}
    if origins and others:
        origin = _identify(origins, table)
        found |= {"origin": origin["area"], "origin_name": origin["area_name"]}
    return found


def are_codes(texts: list[str]) -> bool:
    distinct = [cells.code(text) for text in list(dict.fromkeys(filter(None, texts)))[:500]]
    return 2 * sum(bool(_CODE.fullmatch(text)) for text in distinct) > len(distinct)


def code_and_name(label: str) -> tuple[str, str]:
    """Of a label like `42001-Abejar` or `Seoul (11)`; the code is empty if it has none."""
    label = (
        unicodedata.normalize("NFC", label) if re.search("[\u0300-\u036f\u3099\u309a\u1100-\u11ff]", label) else label
    )
    match = _CODE_AND_NAME.fullmatch(label := " ".join(label.replace("\0", "").split()))
    return (match[1] or match[4], match[2] or match[3]) if match else ("", label)


def _identify(group: list[Dimension], table: Crosstab) -> dict[str, Labels]:
    varied = [one for one in group if len(set(one.labels.texts)) > 1] or group
    group = [one for one in group if one.labels.across == varied[-1].labels.across]
    if any(one.labels.across != varied[-1].labels.across for one in varied):
        cause = Message("its areas run both down and across, and the headings do not say which are the origins")
        raise InputError(table.sheet.name, at.HEADER, cause, Message("Describe them as `origin` and `destination`"))
    group = sorted(group, key=lambda one: (one.role != "parent", len(set(one.labels.texts))))
    coded = [list(map(cells.code, one.labels.texts)) for one in group if are_codes(one.labels.texts)]
    named = [one.labels.texts for one in group if not are_codes(one.labels.texts)]
    named = [texts for texts in named if not all(words.KIND_OF_AREA.fullmatch(folded(text)) for text in set(texts))]
    blank = [""] * len(group[0].labels.texts)
    paths = [[text for text in row if text not in ("", "-")] for row in zip(*named or [blank], strict=True)]
    split = {label: code_and_name(label) for label in {"", *(text for path in paths for text in path[-2:])}}
    codes, names = map(list, zip(*(split[path[-1] if path else ""] for path in paths), strict=True))
    parents, parent_names = map(list, zip(*(split[path[-2] if len(path) > 1 else ""] for path in paths), strict=True))

    if coded and len(set(zip(coded[-1], names, strict=True))) > 1.5 * len(set(coded[-1])) and len(coded) == 1:
        parents = coded[-1]  # the same for many names, so not their own
    elif coded:
        codes, parents = coded[-1], coded[-2] if len(coded) > 1 else parents
        if len(coded) > 1 and len(set(zip(parents, codes, strict=True))) > 1.05 * len(set(codes)):
            codes = [f"{parent}-{code}" if code else parent for parent, code in zip(parents, codes, strict=True)]
    names = _marking_former(names, table, across=group[0].labels.across)
    columns = {"area": codes, "area_name": names, "parent": parents, "parent_name": parent_names}
    return {name: replace(group[-1].labels, texts=texts) for name, texts in columns.items()}


def _marking_former(names: list[str], table: Crosstab, *, across: bool) -> list[str]:
    """Japan's tables list former municipalities beside today's, and mark them with a 9."""
    kinds = next((one for one in table.labels if re.search("地域識別|市などの別", "".join(one.heading.split()))), None)
    if kinds is None or kinds.across != across:
        return names
    marked = zip(kinds.texts, names, strict=True)
    return [f"(旧:{name})" if kind == "9" and not name.endswith("地域") else name for kind, name in marked]
