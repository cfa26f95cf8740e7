"""From a file's cells and a complete description to labelled figures. Nothing here guesses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.apply.areas import with_merged_areas
from regionpop.inputs.apply.blocks import CATEGORY, Numbering, block_figures
from regionpop.inputs.apply.categories import category_columns, in_one_category
from regionpop.inputs.apply.lines import crosstab, sheets_of
from regionpop.inputs.apply.meanings import exact_groups
from regionpop.inputs.description import Description
from regionpop.inputs.figures import AREA_COLUMNS, KEYS, Figures, group_numbers
from regionpop.inputs.files.sheet import Sheet
from regionpop.messages import Message, Text, listed
from regionpop.notices import Notices

REPEATS = CATEGORY + "repeats"
_MORTALITY = {"high": "-high-mortality", "low": "-low-mortality"}


def apply(
    source: str, sheets: Sequence[Sheet], description: Description, notices: Notices
) -> tuple[Figures, list[str]]:
    """The figures of one category, and the labels of the categories that were kept in place of a total."""
    figures, places = in_all_categories(source, sheets, description, notices)
    return in_one_category(with_repeats_told_apart(figures, description, notices), description.pick, places, notices)


def in_all_categories(
    source: str, sheets: Sequence[Sheet], description: Description, notices: Notices
) -> tuple[Figures, dict[str, Text]]:
    """The figures with a column for each line of categories, and where each of those lines stands."""
    numbering, blocks = Numbering(), []
    for block in description.each_block():
        for sheet in sheets_of(block, sheets):
            own = block_figures(crosstab(sheet, block), description, numbering, notices)
            position = next(i for i, one in enumerate(sheets) if one is sheet)
            blocks.append(own | {"sheet": np.full(len(own["value"]), position)})
    names = dict.fromkeys(name for block in blocks for name in block)
    found = {
        name: np.concatenate([block.get(name, np.zeros(len(block["value"]), dtype=int)) for block in blocks])
        for name in names
    }
    if np.isnan(found["value"]).all():
        cause = Message("no figures of population, migration, births, deaths or a projection were found in the file")
        remedy = Message("Give a table of counts, not of rates or shares, or describe what it counts")
        raise InputError(source, "", cause, remedy)

    _make_ages_exact(found, numbering, description.lowest_open_age)
    found["variant"] = _variants(found.pop("fertility"), found.pop("mortality"), numbering)
    columns: dict[str, object] = dict(found)
    for name in set(found) & set(numbering.labels):
        labels = pd.Index(list(numbering.labels[name]), dtype=object, tupleize_cols=False)
        columns[name] = pd.Categorical.from_codes(found[name], labels)
    areas = pd.DataFrame(list(numbering.areas), columns=list(AREA_COLUMNS), dtype=object)
    figures = Figures(source, [sheet.name for sheet in sheets], pd.DataFrame(columns), areas)
    figures = with_merged_areas(figures, [*KEYS, *category_columns(figures)], notices)
    return _each_area_once(figures), numbering.places | {REPEATS: ""}


def _variants(fertility: np.ndarray, mortality: np.ndarray, numbering: Numbering) -> np.ndarray:
    """Each figure's variant, like `medium` or `low-high-mortality`, from its levels of fertility and of mortality."""
    levels = list(numbering.labels["level"])
    variants = [[numbering.number("variant", own + _MORTALITY.get(other, "")) for other in levels] for own in levels]
    return np.array(variants)[fertility, mortality]


def _make_ages_exact(found: dict[str, np.ndarray], numbering: Numbering, lowest_open: int) -> None:
    """Turn each age that is a bare lower bound into its group, by the other ages of the same year."""
    ages = list(numbering.labels["age"])
    for year in pd.unique(found["year"]):
        is_own = found["year"] == year
        given = np.flatnonzero(np.bincount(found["age"][is_own]))
        if exact := exact_groups([ages[code] for code in given], lowest_open):
            recoded = np.array([numbering.number("age", exact.get(age, age)) for age in ages])
            found["age"][is_own] = recoded[found["age"][is_own]]


def _each_area_once(figures: Figures) -> Figures:
    """The figures with one row of `areas` for an area that is marked as merged on only some dates."""
    areas = figures.areas.assign(merged="")
    return figures.renumbered(group_numbers(areas, AREA_COLUMNS), areas.drop_duplicates().reset_index(drop=True))


def occurrences(figures: Figures) -> np.ndarray:
    """For each figure, how many earlier ones have all the same labels."""
    groups = group_numbers(figures.cells, [*KEYS, *category_columns(figures)])
    return pd.Series(groups).groupby(groups).cumcount().to_numpy()


def with_repeats_told_apart(figures: Figures, description: Description, notices: Notices) -> Figures:
    """The figures with those of the same labels numbered, as further areas of one name or as categories 1, 2, ..."""
    if description.repeats is None:
        return figures
    cells, earlier = figures.cells, occurrences(figures)
    if description.repeats == "categories":
        return replace(figures, cells=cells.assign(**{REPEATS: pd.Categorical((earlier + 1).astype(str))}))
    codes, pairs = pd.factorize(pd.MultiIndex.from_arrays([cells.area, earlier]))
    areas = figures.areas.loc[pairs.get_level_values(0)].reset_index(drop=True)
    number = pd.Series(pairs.get_level_values(1)) + 1
    items = listed(areas.name[number > 1].unique(), 6)
    notices.warn(
        Message(
            "Some areas share a name ({items}), so they were kept apart by adding a number. Check that they are "
            "different areas.",
            items=items,
        )
    )
    areas["name"] = areas.name.mask(number > 1, areas.name + " " + number.astype(str))
    return replace(figures, cells=cells.assign(area=codes), areas=areas)
