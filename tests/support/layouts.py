"""A known population, written in a random layout."""

import csv
import io
import itertools
from dataclasses import dataclass

import numpy as np

LANGUAGES = [
    {"keys": ["Year", "Region", "Sex", "Age"], "sexes": ["Male", "Female"], "total": "Total", "title": "Population"},
    {
        "keys": ["Jahr", "Gebiet", "Geschlecht", "Alter"],
        "sexes": ["männlich", "weiblich"],
        "total": "Insgesamt",
        "title": "Bevölkerung",
    },
    {
        "keys": ["Año", "Provincia", "Sexo", "Edad"],
        "sexes": ["Hombres", "Mujeres"],
        "total": "Total",
        "title": "Población",
    },
    {"keys": ["年", "地区", "性別", "年齢"], "sexes": ["男", "女"], "total": "総数", "title": "人口"},
    {
        "keys": ["Godina", "Opstina", "Pol", "Starost"],
        "sexes": ["Male", "Female"],
        "total": "Ukupno",
        "title": "Tabela 4",
    },
]
AGES = ["{}-{}", "{} to {} years", "{}～{}歳", "Y{}-{}"]
OPEN = ["{}+", "{} years and over", "{}歳以上", "Y_GE{}"]
NAMES = [
    "Isle of Man",
    "Aston",
    "Georgia",
    "Crest County",
    "Dale, Upper",
    "八女市",
    "Fen",
    "Le Mans",
    "# 竹町１丁目",
    "Nord-Est",
    "Totnes",
    "男山",
    "O'Brien",
]
YEAR, REGION, SEX, AGE = range(4)


@dataclass
class Written:
    """A file's bytes, and its `people` by (year, region, sex, age).

    `withheld` is the cell that is marked X. `whole` is the label of the total of all regions, if there is one.
    """

    content: bytes
    people: dict
    withheld: tuple | None
    whole: str | None
    sexes: list
    regions: list


def random_table(rng, *, with_total=False):
    words, style = LANGUAGES[rng.integers(len(LANGUAGES))], rng.integers(len(AGES))
    years, top = [2010, 2015, 2020][: rng.integers(1, 4)], rng.choice([75, 85, 100])
    regions, firsts = rng.permutation(NAMES)[: rng.integers(4, 8)].tolist(), range(0, top + 1, 5)
    people = rng.integers(20, 3000, (len(years), len(regions), 2, len(firsts)))
    ages = [AGES[style].format(first, first + 4) for first in firsts[:-1]] + [OPEN[style].format(top)]
    axes = [[(label, [i]) for i, label in enumerate(labels)] for labels in (years, regions, words["sexes"], ages)]
    if rng.random() < 0.4:
        axes[REGION].insert(rng.choice([0, 3]), ("North", [0, 1, 2]))
    totals = {}
    for axis in (REGION, SEX, AGE):
        if rng.random() < 0.6 or (with_total and axis == REGION):
            totals[axis] = "Republika" if axis == REGION and rng.random() < 0.5 else words["total"]
            axes[axis].insert(rng.choice([0, len(axes[axis])]), (totals[axis], list(range(people.shape[axis]))))
    if rng.random() < 0.4:
        axes[AGE] += [(AGES[style].format(0, 14), [0, 1, 2]), (OPEN[style].format(65), list(range(13, len(firsts))))]
    withheld = tuple(map(int, rng.integers(people.shape))) if rng.random() < 0.3 else None
    thousands, marks = rng.random() < 0.25, rng.choice(["", ",.", ".,", " ,"])

    def figure(cell):
        positions = [cell[axis][1] for axis in range(4)]
        if withheld and positions == [[i] for i in withheld]:
            return "X"
        value = people[np.ix_(*positions)].sum()
        text = f"{value / 1000:,.3f}" if thousands else f"{value:,}"
        return text.translate(str.maketrans(",.", marks)) if marks else text.replace(",", "")

    rows = [[words["title"] + " (thousands)" * thousands], []] if thousands or rng.random() < 0.6 else []
    rows += _laid_out(rng, axes, words, figure)
    rows += [[], ["Source: the office, 2024"], ["Note: 1) provisional"]][: rng.integers(4)]
    csv.writer(text := io.StringIO(), delimiter=rng.choice([",", ";", "\t"])).writerows(rows)
    keys = list(itertools.product(years, regions, ["male", "female"], map(str, firsts)))
    return Written(
        text.getvalue().encode(),
        dict(zip(keys, people.ravel().tolist(), strict=True)),
        withheld and keys[np.ravel_multi_index(withheld, people.shape)],
        totals.get(REGION),
        words["sexes"],
        regions,
    )


def _laid_out(rng, axes, words, figure):
    """Up to two axes run across. The first of the others may head its rows, or blocks with their own headers."""
    order, across = rng.permutation(4).tolist(), int(rng.integers(0, 3))
    down, over = order[across:], order[:across]
    outer = down.pop(0) if rng.random() < 0.3 and words["total"] != "Ukupno" else None
    is_stacked, merged = across and rng.random() < 0.5, rng.random() < 0.4
    columns, header = list(itertools.product(*(axes[axis] for axis in over))), []
    for level in range(max(across, 1)):
        labels = [column[level][0] for column in columns] if over else [rng.choice(["Value", words["title"]])]
        if merged and level + 1 < across:
            labels = [label * (i == 0 or label != labels[i - 1]) or "" for i, label in enumerate(labels)]
        header.append([*(words["keys"][axis] * (level + 1 >= across) for axis in down), *labels])
    rows = [] if outer is not None and is_stacked else list(header)
    for section in [None] if outer is None else axes[outer]:
        rows += [] if section is None else [[], [section[0]], *header] if is_stacked else [[section[0]]]
        before = [None] * len(down)
        for stubs in itertools.product(*(axes[axis] for axis in down)):
            labels = ["" if merged and stubs[: i + 1] == before[: i + 1] else stub[0] for i, stub in enumerate(stubs)]
            cells = (dict(zip([*down, *over, outer], [*stubs, *column, section], strict=True)) for column in columns)
            rows.append([*labels, *map(figure, cells)])
            before = stubs
    return rows
