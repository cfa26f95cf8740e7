"""Made-up figures in the layouts that e-Stat and IPSS use."""

import csv
import io
from itertools import product

import numpy as np
import xlsxwriter

AGES = [*(f"{a}～{a + 4}歳" for a in range(0, 50, 5)), "50歳以上", "年齢「不詳」"]
LEAVES = {
    "01101": "札幌市中央区",
    "01102": "札幌市北区",
    "01202": "函館市",
    "01303": "当別町",
    "13101": "千代田区",
    "13201": "八王子市",
}
AREAS = {
    "00000": ("全国", list(LEAVES)),
    "01000": ("北海道", list(LEAVES)[:4]),
    "01001": ("北海道市部", list(LEAVES)[:3]),
    "01100": ("札幌市", list(LEAVES)[:2]),
    "01300": ("石狩振興局", ["01303"]),
    "13000": ("東京都", list(LEAVES)[4:]),
    "13100": ("特別区部", ["13101"]),
    **{code: (name, [code]) for code, name in LEAVES.items()},
    "0120B": ("（旧：函館市）", ["01202"]),
    "01339": ("（旧：戸井町）", ["01202"]),
}
PEOPLE = {
    (year, code): np.random.default_rng(year + int(code)).integers(900, 1100, (2, len(AGES)))
    for year in (2015, 2020)
    for code in LEAVES
}


def people(year, area):
    return sum(PEOPLE[year, code] for code in AREAS[area][1])


def census_rows(year):
    """(nationality, sex, area code, area name, figures), with totals, recaps and Japanese nationals."""
    for (nationality, share), (sex, rows), area in product(
        (("国籍総数", 1), ("うち日本人", 0.9)), (("総数", [0, 1]), ("男", [0]), ("女", [1])), AREAS
    ):
        ages = sum((PEOPLE[year, code] * share).astype(int) for code in AREAS[area][1])[rows].sum(axis=0)
        yield nationality, sex, area, AREAS[area][0], [int(ages.sum()), *ages.tolist(), int(ages[:3].sum())]


COLUMNS = ["総数", *AGES, "（再掲）15歳未満"]


def as_csv(rows, encoding="cp932"):
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue().encode(encoding)


def as_workbook(*sheets):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def crosstab(year, preamble=True):
    stubs = [
        name + end
        for name in ("表章事項", "時間軸（年次）", "国籍総数か日本人", "男女", "全国，都道府県，市区町村")
        for end in (" コード", "")
    ]
    rows = [["統計名：", "国勢調査"], ["表題：", "男女，年齢別人口"], [], ["-", "当該数値がないもの"], []] * preamble
    rows += [[""] * 10 + ["/年齢 コード", *range(len(COLUMNS))], [*stubs, "/年齢", *COLUMNS]]
    for nationality, sex, area, name, figures in census_rows(year):
        rows.append(
            [
                "1",
                "人口【人】",
                f"{year}000000",
                f"{year}年",
                0,
                nationality,
                0,
                sex,
                area,
                name,
                "",
                *(f"{n:,}" for n in figures),
            ]
        )
    return as_csv(rows)


def long_export(year):
    rows = [
        [
            "tab_code",
            "表章項目",
            "cat01_code",
            "国籍",
            "cat02_code",
            "男女別",
            "cat03_code",
            "年齢",
            "area_code",
            "地域（2020）",
            "time_code",
            "時間軸（年次）",
            "unit",
            "value",
            "annotation",
        ]
    ]
    for nationality, sex, area, name, figures in census_rows(year):
        for age, figure in zip(COLUMNS, figures, strict=True):
            rows.append(
                [
                    "1",
                    "人口",
                    0,
                    nationality,
                    0,
                    sex,
                    0,
                    age,
                    area,
                    name,
                    f"{year}000000",
                    f"{year}年",
                    "千人",
                    figure / 1000,
                    "",
                ]
            )
    return as_csv(rows, "utf-8-sig")


def census_workbook(year):
    pad = [""] * 4
    rows = [
        [f"{'令和２' if year == 2020 else '平成27'}年国勢調査　人口等基本集計"],
        ["第２－７表　男女，年齢（5歳階級）別人口"],
        [],
    ]
    rows += [
        [*pad, "表章項目", *["人口"] * len(COLUMNS)],
        [*pad, "事項名", *["年齢"] * len(COLUMNS)],
        [*pad, "階層レベル", *[1] * len(COLUMNS)],
    ]
    rows += [
        [*pad, "項目名", *(f"{i:02}_{age}" for i, age in enumerate(COLUMNS))],
        [*pad, "表章単位", *["人"] * len(COLUMNS)],
    ]
    rows += [["国籍総数か日本人", "男女", "地域識別コード", "2020年_地域コード", "地域名"]]
    for number, (nationality, sex, area, name, figures) in enumerate(census_rows(year)):
        kind = "9" if "旧" in name else "a" if area.endswith("000") else "2"
        rows.append([f"0_{nationality}", f"0_{sex}", kind, area, f"{number:04}_{name.strip('（旧：）')}", *figures])
    return as_workbook(rows)


def flows(title, origin_heading, destination_heading):
    """Between two prefectures: 10 of each sex and age one way, 20 the other, and 500 who stayed."""
    areas = {"00000": "全国", "01000": "北海道", "13000": "東京都"}
    stubs = [name + end for name in ("時間軸（年次）", "男女", "年齢", destination_heading) for end in (" コード", "")]
    rows = [
        ["統計名：", "国勢調査"],
        ["表題：", title],
        [""] * 8 + [f"/{origin_heading} コード", *areas],
        [*stubs, f"/{origin_heading}", *areas.values()],
    ]
    counts = {"00000": [1030, 510, 520], "01000": [520, 500, 20], "13000": [510, 10, 500]}
    for sex, age, (code, name) in product("男女", AGES[1:-1], areas.items()):
        rows.append(["2020000000", "2020年", 0, sex, 0, age, code, name, "", *counts[code]])
    return as_csv(rows)


def ipss_regional():
    def sheet(code, name):
        rows = [["男女・年齢（5歳）階級別の将来推計人口"], [f"{code} {name}"]]
        for sex, chosen in (("男女計", [0, 1]), ("男", [0]), ("女", [1])):
            ages = [people(year, code)[chosen].sum(axis=0)[:-1].tolist() for year in (2015, 2020)]
            rows += [
                [sex, "2015年", "2020年"],
                ["総数", *map(sum, ages)],
                *map(list, zip(AGES, *ages, strict=False)),
                [],
            ]
        return rows

    return as_workbook(sheet("01000", "北海道"), sheet("13000", "東京都"))
