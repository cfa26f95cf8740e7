"""The census's tables of districts (小地域) and of grid squares (地域メッシュ), as e-Stat's map service gives them."""

import re

from regionpop.messages import Message
from regionpop.notices import Notices

FIGURE = re.compile(r"T(\d{6})\d{3}")
_CENSUS_OF_TABLES = {
    range(40, 160): 2000,
    range(160, 400): 2005,
    range(570, 670): 2010,
    range(840, 900): 2015,
    range(1080, 1240): 2020,
}
_SECRET = "2"


def readable(rows: list[list[str]], notices: Notices) -> tuple[str, list[list[str]]]:
    """A title, and the rows of the smallest areas. One that is kept secret is added to the area that reports for it."""
    header = [text.strip() for text in rows[0]]
    columns = [j for j, name in enumerate(header) if FIGURE.fullmatch(name)]
    body = [dict(zip(header, [*row, *[""] * len(header)], strict=False)) for row in rows[2:]]
    is_districts = "HYOSYO" in header
    divided = {code[:9] for code in map(_padded, (record["KEY_CODE"] for record in body)) if len(code) > 9}
    found: dict[str, list[str]] = {}
    for record in body:
        code = _padded(record["KEY_CODE"]) if is_districts else record["KEY_CODE"]
        if code and (not is_districts or (len(code) > 5 and code not in divided)):
            place = [code[:5], record.get("CITYNAME", "")] if is_districts else ["", ""]
            found[record["KEY_CODE"]] = [*place, code, record.get("NAME", ""), *(record[header[j]] for j in columns)]
    if is_districts:
        found |= _remainders(body, divided, list(found.values()), [header[j] for j in columns])
    by_code, merged = {row[2]: row for row in found.values()}, 0
    for record in body:
        own = found.get(record["KEY_CODE"])
        if own and record.get("HTKSYORI") == _SECRET:
            target = record.get("HTKSAKI", "")
            spellings = (own[0] + target.zfill(width) for width in (len(target), 4, 6))
            if into := next(filter(None, map(by_code.get, spellings)), None):
                into[4:] = [_added(*pair) for pair in zip(into[4:], own[4:], strict=True)]
                del found[record["KEY_CODE"]]
                merged += 1
    if merged:
        notices.assume(
            Message(
                "{count:,} area(s) whose figures are secret are counted with those that report for them.", count=merged
            )
        )
    if is_districts:
        notices.assume(Message("Left out the totals of towns and of districts that have 丁目."))

    table = int(header[columns[0]][1:7])
    year = next((f"{year}年10月1日" for tables, year in _CENSUS_OF_TABLES.items() if table in tables), "")
    labels = [[*rows[1], *[""] * len(header)][j] for j in columns]
    rows = [
        [],
        ["市区町村コード", "市区町村名", "地域コード", "地域名", *labels],
        *(found.get(r["KEY_CODE"], []) for r in body),
    ]
    return f"国勢調査 人口 {year}", rows


def _remainders(
    body: list[dict[str, str]], divided: set[str], smallest: list[list[str]], columns: list[str]
) -> dict[str, list[str]]:
    """A district with 丁目 may also have people who live in none of them."""
    sums = {code: [0] * len(columns) for code in divided}
    for row in smallest:
        if len(row[2]) > 9:
            sums[row[2][:9]] = [
                a + int(b) if b.isdigit() else a for a, b in zip(sums[row[2][:9]], row[4:], strict=True)
            ]
    found = {}
    for record in body:
        if (code := _padded(record["KEY_CODE"])) in divided:
            rest = [
                int(record[name]) - own if record[name].isdigit() else 0
                for name, own in zip(columns, sums[code], strict=True)
            ]
            if rest[0] > 0:
                found[record["KEY_CODE"]] = [code[:5], record["CITYNAME"], code, record["NAME"], *map(str, rest)]
    return found


def _padded(code: str) -> str:
    """Codes have 5, 9 or 11 digits, and a spreadsheet drops their first zero."""
    return "0" + code if code and len(code) % 2 == 0 else code


def _added(reported: str, secret: str) -> str:
    return str(int(reported) + int(secret)) if reported.isdigit() and secret.isdigit() else reported
