"""The files that the pages have the reader download or write, put into the current folder."""

import gzip
import re
import shutil
from itertools import product
from pathlib import Path

import estat
import geopandas as gpd
import shapely
from manual import TOP, blocks
from reference_data import read

REAL = {
    "census2020.csv": "downloads/population_census_2020.csv",
    "register2020.xls": "downloads/2008nsnen.xls",
    "register2022.xlsx": "downloads/2208nsnen.xlsx",
    "N03-21_05_210101.json": "downloads/N03-21_05_210101.json",
    "12411-0013.csv": "abroad/downloads/12411-0013.csv",
}
"""Where the reference data has the downloads whose output a page shows."""


def write_scenarios():
    for name, page in (("policy.toml", "docs/what-if.md"), ("東北.toml", "README.ja.md")):
        Path(name).write_text(blocks(TOP / page, "toml")[0], encoding="utf-8")


def write_stand_ins():
    """Made-up figures in the layouts of the downloads."""
    towns = {f"05{code[2:]}": code for code in ("01202", "01303")}
    for year, names in ((2015, ["2015", "census2015"]), (2020, ["2020", "census2020", "国勢調査"])):
        in_akita = re.sub(r'"01(?=\w{3}")', '"05', estat.crosstab(year).decode("cp932")).replace("函館市", "横手市")
        for name in names:
            Path(f"{name}.csv").write_bytes(in_akita.encode("cp932"))
    for name in ("register2020.xls", "register2022.xlsx"):
        year = int(name[8:12])
        rows = [["year", "region", "sex", "age", "source", "date", "population"]]
        for (town, code), (i, sex), j in product(towns.items(), enumerate(("male", "female")), range(11)):
            rows.append([year, town, sex, 5 * j, "register", f"{year}-01-01", int(estat.PEOPLE[2020, code][i, j])])
        Path(name).write_bytes(estat.as_workbook(rows))
    squares = [shapely.box(140, 39 + i / 10, 140.1, 39.1 + i / 10) for i in range(3)]
    shapes = gpd.GeoDataFrame({"N03_007": ["05100", *towns]}, geometry=squares)
    Path("N03-21_05_210101.json").write_text(shapes.to_json(), encoding="utf-8")

    def abroad(*regions):
        cells = product(range(2015, 2022), enumerate(regions), ("male", "female"), range(86))
        rows = [[year, name, sex, age, 2000 + 300 * i - 15 * age + year % 7] for year, (i, name), sex, age in cells]
        return estat.as_csv([["year", "region", "sex", "age", "population"], *rows], "utf-8")

    Path("12411-0013.csv").write_bytes(abroad("Bayern", "Berlin", "Hamburg"))
    Path("estat_demo_r_pjangrp3.tsv.gz").write_bytes(gzip.compress(abroad("ES111", "ES112", "PT111")))


def write_real(reference, page):
    """Puts the real downloads that the page names in place of their stand-ins, and returns their names."""
    names = {name for name in REAL if name in page}
    for name in names:
        shutil.copyfile(reference / REAL[name], name)
    if "census2015.csv" in page:  # the reference data has this census's counts, but not e-Stat's file of them
        people = read(reference / "japan/census_municipality_1980_2015.csv.gz").query("year == 2015")
        towns = read(reference / "japan/municipalities.csv")[["region", "name"]]
        people.merge(towns).to_csv("census2015.csv", index=False)
        names.add("census2015.csv")
    return names
