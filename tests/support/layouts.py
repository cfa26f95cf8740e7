"""A known population, written in a random layout."""

import csv
import io
import itertools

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
NAMES = ["Isle of Man", "Aston", "Brook", "Crest", "Dale", "八女市", "Fen"]


def random_table(rng):
    """The file's bytes, and its people by (year, region, sex, age)."""
    words, style = LANGUAGES[rng.integers(len(LANGUAGES))], rng.integers(len(AGES))
    years, regions, top = [2015, 2020][: rng.integers(1, 3)], NAMES[: rng.integers(4, 8)], rng.choice([75, 85, 100])
    firsts = range(0, top + 1, 5)
    people = rng.integers(20, 3000, (len(years), len(regions), 2, len(firsts)))
    ages = [AGES[style].format(first, first + 4) for first in firsts[:-1]] + [OPEN[style].format(top)]
    axes = [[(label, [i]) for i, label in enumerate(labels)] for labels in (years, regions, words["sexes"], ages)]
    if rng.random() < 0.4:
        axes[1].insert(rng.choice([0, 3]), ("North", [0, 1, 2]))
    for axis, size in zip(axes[1:], people.shape[1:], strict=True):
        if rng.random() < 0.6:
            label = "Republika" if axis is axes[1] and rng.random() < 0.5 else words["total"]
            axis.insert(rng.choice([0, len(axis)]), (label, list(range(size))))
    if rng.random() < 0.4:
        axes[3] += [(AGES[style].format(0, 14), [0, 1, 2]), (OPEN[style].format(65), list(range(13, len(firsts))))]

    order, across = rng.permutation(4).tolist(), int(rng.integers(0, 3))
    down, over = order[across:], order[:across]
    thousands, delimiter = rng.random() < 0.25, rng.choice([",", ";", "\t"])
    marks = rng.choice(["", ",.", ".,", " ,"])

    def figure(cell):
        value = people[np.ix_(*(cell[axis][1] for axis in range(4)))].sum()
        text = f"{value / 1000:,.3f}" if thousands else f"{value:,}"
        return text.translate(str.maketrans(",.", marks)) if marks else text.replace(",", "")

    rows = [[words["title"] + " (thousands)" * thousands], []] if thousands or rng.random() < 0.6 else []
    columns, merged = list(itertools.product(*(axes[axis] for axis in over))), rng.random() < 0.4
    for level in range(max(across, 1)):
        labels = [column[level][0] for column in columns] if over else [rng.choice(["Value", words["title"]])]
        if merged and level + 1 < across:
            labels = [label * (i == 0 or label != labels[i - 1]) or "" for i, label in enumerate(labels)]
        rows.append([*(words["keys"][axis] * (level + 1 >= across) for axis in down), *labels])
    before = [None] * len(down)
    for stubs in itertools.product(*(axes[axis] for axis in down)):
        labels = ["" if merged and stubs[: i + 1] == before[: i + 1] else stub[0] for i, stub in enumerate(stubs)]
        rows.append(
            [*labels, *(figure(dict(zip([*down, *over], [*stubs, *column], strict=True))) for column in columns)]
        )
        before = stubs
    rows += [[], ["Source: the office, 2024"], ["Note: 1) provisional"]][: rng.integers(4)]

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    keys = itertools.product(years, regions, ["male", "female"], map(str, firsts))
    return text.getvalue().encode(), dict(zip(keys, people.ravel().tolist(), strict=True))
