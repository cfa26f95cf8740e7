"""Pupils and classes for people: the findings, a workbook, and a chart of each school's classes."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from regionpop.language import Language
from regionpop.messages import Message, listed
from regionpop.outputs.charts import chart
from regionpop.outputs.lettering import shortened
from regionpop.outputs.sheets import PLAIN, WHOLE, ExportTable, notes_sheet
from regionpop.outputs.spreadsheets import write_workbook
from regionpop.results.record import Record
from regionpop.results.tables import Tables

_MOST_SCHOOLS, _MOST_YEARS = 40, 26
"""What one chart can show legibly. The workbook has every school and year."""
_ENOUGH_ROOMS, _TOO_FEW_ROOMS, _ONE_CLASS_A_GRADE = range(3)
_COLOURS = ("#f3f5f8", "#f2a470", "#9ccbe8")
"""The colour of a school's year in each of those three states."""
_OUTLOOK = {
    "share_attending": (Message("Share attending"), "0.0%"),
    "roll_year": (Message("Year of the roll"), PLAIN),
    "classrooms": (Message("Classrooms"), WHOLE),
    "classes_at_first": (Message("Classes at first"), WHOLE),
    "most_classes": (Message("Most classes needed"), WHOLE),
    "short_from": (Message("First year short of classrooms"), PLAIN),
    "short_until": (Message("Last year short of classrooms"), PLAIN),
    "one_class_from": (Message("First year of one class a grade"), PLAIN),
}


def findings(tables: Tables, say: Language) -> list[str]:
    """Sentences on the number of pupils, on the schools that run short of classrooms, and on those that grow small."""
    outlook, by_year = tables["outlook"], tables["schools"].groupby("year").pupils.sum()

    def earliest_first(schools: pd.DataFrame, column: str) -> str:
        rows = schools.dropna(subset=column).sort_values(column, kind="stable")
        named = zip(rows[say.name_field], rows[column], strict=True)
        return listed((say("{school} (from {year})", school=name, year=int(year)) for name, year in named), 8)

    sentences = [
        say(
            "The schools ({count:,} in all) have {before:,.0f} pupils in {first}, and {after:,.0f} in {last}.",
            count=len(outlook),
            before=by_year.iloc[0],
            first=by_year.index[0],
            after=by_year.iloc[-1],
            last=by_year.index[-1],
        )
    ]
    has_rooms = outlook.classrooms.notna()
    if short := earliest_first(outlook[has_rooms], "short_from"):
        sentences.append(say("Classrooms run short at {schools}.", schools=short))
    if growing := earliest_first(outlook[~has_rooms], "short_from"):
        sentences.append(say("More classes will be needed than in the first year at {schools}.", schools=growing))
    if not (short or growing):
        is_known = has_rooms.any()
        sentences.append(
            say("No school runs short of classrooms.") if is_known else say("No school needs more classes.")
        )
    if small := earliest_first(outlook, "one_class_from"):
        return [*sentences, say("There is one class a grade, or fewer, at {schools}.", schools=small)]
    return [*sentences, say("No school falls to one class a grade.")]


def write_schools(tables: Tables, folder: Path, say: Language) -> None:
    write_workbook(_sheets(tables, say), folder / "schools.xlsx", say)
    _draw_classes(tables, folder, say)


def _sheets(tables: Tables, say: Language) -> list[ExportTable]:
    """The workbook's tables. Pupils are rounded in each grade, so that the grades add up to the school."""
    outlook, grades = tables["outlook"], tables["grades"]
    names = pd.DataFrame({say("School"): outlook[say.name_field]})
    years, numbers = grades.year.unique().tolist(), grades.grade.unique().tolist()
    shape = (len(outlook), len(years), len(numbers))
    figures = {say.text(title): outlook[column].astype(float) for column, (title, _) in _OUTLOOK.items()}
    sheets = [
        ExportTable("outlook", say("Outlook"), names, pd.DataFrame(figures), [own for _, own in _OUTLOOK.values()])
    ]

    by_year = names.merge(pd.DataFrame({say("School year"): years}), how="cross")
    headings = [say("All grades"), *(say("Grade {grade}", grade=grade) for grade in numbers)]
    for column, title, detail in (
        ("pupils", say("Pupils"), say("Pupils by grade")),
        ("classes", say("Classes"), say("Classes by grade")),
        ("children", "", say("Children in the zone")),
    ):
        values = grades[column].round().to_numpy().reshape(shape)
        if title:
            totals = pd.DataFrame(values.sum(axis=-1), columns=[say("{year}", year=year) for year in years])
            sheets.append(ExportTable(column, title, names, totals, [WHOLE] * len(years)))
        rows = values.reshape(-1, len(numbers))
        by_grade = pd.DataFrame(np.c_[rows.sum(axis=1), rows], columns=headings)
        sheets.append(ExportTable(f"{column}-by-grade", detail, by_year, by_grade, [WHOLE] * len(headings)))
    return [*sheets, notes_sheet([(say("Result"), line) for line in findings(tables, say)], Record.of(tables), say)]


def _draw_classes(tables: Tables, folder: Path, say: Language) -> None:
    """Chart the classes needed, by school and year. Of too many schools, those that change soonest are shown."""
    outlook, grades = tables["outlook"], tables["grades"]
    years = grades.year.unique()
    classes = grades.classes.to_numpy().reshape(len(outlook), len(years), -1)[:, :_MOST_YEARS]
    years, needed = years[:_MOST_YEARS], classes.sum(axis=-1)
    is_short = needed > outlook.classrooms.fillna(outlook.classes_at_first).to_numpy()[:, None]
    states = np.select([is_short, classes.max(axis=-1) <= 1], [_TOO_FEW_ROOMS, _ONE_CLASS_A_GRADE], _ENOUGH_ROOMS)
    soonest = outlook[["short_from", "one_class_from"]].astype(float).min(axis=1).fillna(np.inf)
    shown = np.sort(np.argsort(soonest.to_numpy(), kind="stable")[:_MOST_SCHOOLS])

    title = say("Classes needed at each school")
    if len(shown) < len(outlook):
        title = say("Classes needed at {shown} of the {count:,} schools", shown=len(shown), count=len(outlook))
    names = [shortened(name, 14) for name in outlook[say.name_field].iloc[shown]]
    labels = [
        name if np.isnan(rooms) else say("{school} ({rooms:,.0f} rooms)", school=name, rooms=rooms)
        for name, rooms in zip(names, outlook.classrooms.iloc[shown], strict=True)
    ]
    with chart(folder, "classes", title, height=2.0 + 0.24 * len(shown), text="".join(labels)) as axes:
        colours = ListedColormap(list(_COLOURS))
        axes.pcolormesh(states[shown], cmap=colours, vmin=0, vmax=len(_COLOURS) - 1, edgecolors="white", linewidth=0.6)
        size = min(7.5, 500 / len(years) / len(str(needed[shown].max())))
        for (row, column), count in np.ndenumerate(needed[shown]):
            axes.text(column + 0.5, row + 0.5, str(count), ha="center", va="center", size=size)
        axes.set_xticks(np.arange(len(years)) + 0.5, years, size=7.5, rotation=90)
        axes.set_yticks(np.arange(len(shown)) + 0.5, labels, size=8)
        axes.set(ylim=(len(shown), 0), xlabel=say("School year"))
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        short = say("Short of classrooms") if outlook.classrooms.notna().any() else say("More classes than at first")
        keys = [
            Patch(color=_COLOURS[_TOO_FEW_ROOMS], label=short),
            Patch(color=_COLOURS[_ONE_CLASS_A_GRADE], label=say("One class a grade, or fewer")),
        ]
        axes.figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False, fontsize=9)
