"""A workbook with a sheet for each year, whose later rows stand in a second block under headings of their own."""

import numpy as np
import openpyxl
import pytest

import regionpop

AGES = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]
MAINLAND, ISLANDS = {"Ash": 110, "Birch": 230, "Cedar": 370}, {"Dune": 13, "Eyot": 29}


@pytest.fixture
def workbook(tmp_path):
    rng = np.random.default_rng(0)
    people = {name: rng.integers(size, 2 * size, 2 * len(AGES)) for name, size in (MAINLAND | ISLANDS).items()}

    def row(name, *parts):
        return [name, *sum(people[part] for part in parts or [name]).tolist()]

    headings = [["", *(sex for sex in ("Males", "Females") for _ in AGES)], ["Region", *AGES, *AGES]]
    book = openpyxl.Workbook()
    book.remove(book.active)
    for year in (2015, 2020):
        rows = [[f"Population on 1 January {year}"], [], *headings]
        rows += [*map(row, MAINLAND), row("Mainland", *MAINLAND)]
        rows += [[], *headings] if year == 2015 else []
        rows += [*map(row, ISLANDS), row("Islands", *ISLANDS)]
        rows += [row("Mainland and islands", *people)]
        sheet = book.create_sheet(str(year))
        for cells in rows:
            sheet.append(cells)
    book.save(path := tmp_path / "people.xlsx")
    return path


def regions_by_year(tables):
    return tables["population"].groupby("year").region.agg(set).to_dict()


def test_a_block_without_the_sheets_date_is_not_taken_for_another_count(workbook):
    regions = {*MAINLAND, *ISLANDS}
    assert regions_by_year(regionpop.import_tables(workbook)) == {2015: regions, 2020: regions}


def test_a_place_is_not_taken_for_a_larger_one_whose_name_begins_with_it(workbook):
    tables = regionpop.import_tables(workbook, within="Mainland")
    assert regions_by_year(tables) == {2015: set(MAINLAND), 2020: set(MAINLAND)}


def test_frances_overseas_departments_are_read_from_their_own_block(reference):
    path = reference / "abroad/downloads/estim-pop-dep-sexe-aq-1975-2022.xlsx"
    assert regionpop.import_tables(path)["population"].query("year == 1995").population.sum() == 59_280_577
