"""Tables whose codes only their office's documentation explains, rewritten with labels that can be read.

Every row keeps its number, so that an error still names it.
"""

import re
from dataclasses import replace

from regionpop.inputs.files.sheet import Sheet
from regionpop.japan import small_areas
from regionpop.messages import Message
from regionpop.notices import Notices

_OLDEST_US_GROUP = 18


def spelled_out(sheet: Sheet, notices: Notices) -> Sheet:
    header = [text.strip() for text in sheet.rows[0]] if sheet.rows else []
    if header and re.fullmatch(r"[\w,]+\\\w+", header[0]):
        return _eurostat(sheet)
    if "OBS_VALUE" in header and {"DATAFLOW", "STRUCTURE"} & set(header):
        return _sdmx(sheet, header)
    if {"SUMLEV", "STATE", "AGEGRP", "YEAR", "TOT_MALE", "TOT_FEMALE", "COUNTY", "CTYNAME", "STNAME"} <= set(header):
        return _us_counties(sheet, header, notices)
    if {"SUMLEV", "STATE", "NAME", "SEX", "AGE"} <= set(header) and not {"RACE", "ORIGIN"} & set(header):
        return _us_states(sheet, header, notices)
    if header[:1] == ["KEY_CODE"] and len(sheet.rows) > 2 and any(map(small_areas.FIGURE.fullmatch, header)):
        title, rows = small_areas.readable(sheet.rows, notices)
        return replace(sheet, rows=rows, title=title)
    return sheet


def _eurostat(sheet: Sheet) -> Sheet:
    """The first column holds all the labels, parted by commas."""
    rows = [[*row[0].partition("\\")[0].split(","), *row[1:]] if row else row for row in sheet.rows]
    return replace(sheet, rows=rows, has_true_numbers=True, title=_eurostat_title(str(sheet.name)))


def _sdmx(sheet: Sheet, header: list[str]) -> Sheet:
    """Labels may be given as `code:label`, and the table's name is in every row."""
    flow = " ".join(sheet.rows[1][:3]) if len(sheet.rows) > 1 else ""
    about = re.compile("DATAFLOW|STRUCTURE.*|LAST UPDATE|OBS_FLAG|CONF_STATUS|OBS_STATUS")
    unused, geo = (
        {j for j, name in enumerate(header) if about.fullmatch(name)},
        header.index("geo") if "geo" in header else -1,
    )
    rows = [
        [
            "" if j in unused else text if j == geo else re.sub(r"^([A-Z0-9_-]+):.*", r"\1", text)
            for j, text in enumerate(row)
        ]
        for row in sheet.rows
    ]
    return replace(sheet, rows=rows, has_true_numbers=True, title=_eurostat_title(flow))


def _eurostat_title(name: str) -> str:
    subjects = {"pjan|d2jan|proj_": "Population on 1 January", "mag|_d?deaths": "Deaths", "fag|births": "Births"}
    found = (title for sign, title in subjects.items() if re.search(rf"(demo|proj)\w*?({sign})", name, re.I))
    return next(found, "")


def _us_counties(sheet: Sheet, header: list[str], notices: Notices) -> Sheet:
    """`YEAR` counts on from the census and its estimates base: two codes in the 2010s, and one since."""
    records = [dict(zip(header, row, strict=False)) for row in sheet.rows[1:]]
    codes = [int(record["YEAR"]) for record in records if record.get("YEAR", "").isdigit()]
    vintage = re.search(r"est(20\d\d)", str(sheet.name))
    is_2010s = int(vintage[1]) <= 2020 if vintage else max(codes, default=0) > 11
    first, year = (3, 2010) if is_2010s else (2, 2020)
    if not vintage:
        notices.warn(
            Message(
                "The file's name has no vintage, so YEAR {code} was taken for 1 July {year}.", code=first, year=year
            )
        )
    notices.assume(Message("Left out the census's own counts, and the columns by race and origin."))
    rows = [["county code", "county", "state", "date", "age", "male", "female"]]
    for record in records:
        code, group = record.get("YEAR", ""), record.get("AGEGRP", "")
        if len(record) < len(header) or not (code.isdigit() and group.isdigit()):
            rows.append(["", "", "", code, group, record.get("TOT_MALE", ""), record.get("TOT_FEMALE", "")])
        elif not first <= int(code) <= (12 if is_2010s else 99):
            rows.append([])
        else:
            age = 5 * (int(group) - 1)
            label = "total" if age < 0 else f"{age}+" if int(group) == _OLDEST_US_GROUP else f"{age}-{age + 4}"
            place = [record["STATE"].zfill(2) + record["COUNTY"].zfill(3), record["CTYNAME"], record["STNAME"]]
            rows.append([*place, f"{year + int(code) - first}-07-01", label, record["TOT_MALE"], record["TOT_FEMALE"]])
    return replace(sheet, rows=rows, title="Population estimates")


def _us_states(sheet: Sheet, header: list[str], notices: Notices) -> Sheet:
    years = {j: match[1] for j, name in enumerate(header) if (match := re.match(r"POPEST(?:IMATE)?(\d{4})", name))}
    notices.assume(Message("Left out the census's own counts, and the columns by race and origin."))
    if any(header[j].endswith("_CIV") for j in years):
        notices.warn(Message("The table counts only {category}.", category=Message("civilians")))
    rows = [["state code", "state", "sex", "age", *(f"{year}-07-01" for year in years.values())]]
    for row in sheet.rows[1:]:
        record = dict(zip(header, [*row, *[""] * len(header)], strict=False))
        sex = {"0": "total", "1": "male", "2": "female"}.get(record["SEX"], record["SEX"])
        rows.append([record["STATE"].zfill(2), record["NAME"], sex, record["AGE"], *(record[header[j]] for j in years)])
    return replace(sheet, rows=rows, title="Population estimates")
