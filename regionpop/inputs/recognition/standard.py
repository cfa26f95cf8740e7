"""From a download's figures to the standard tables."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import SEXES
from regionpop.inputs.recognition.account import Account, at_cell
from regionpop.inputs.recognition.choice import Choice
from regionpop.inputs.recognition.description import Fixed
from regionpop.inputs.recognition.labels import ALL_AGES, RECAP, TOTAL, UNKNOWN
from regionpop.inputs.recognition.parts import finest_parts
from regionpop.inputs.recognition.periods import one_date_a_year, whole_years
from regionpop.inputs.recognition.places import with_regions
from regionpop.inputs.standard.count_kinds import COUNT_NAMES
from regionpop.inputs.standard.table import ABOUT_A_COUNT
from regionpop.inputs.vocabulary import words
from regionpop.japan.areas import is_japanese
from regionpop.japan.counts import kind_of_count
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_RATES = {"fertility_rate": ("fertility_rates", "rate"), "tfr": ("tfr", "tfr"), "e0": ("life_expectancy", "e0")}
_MOVES = ("in_moves", "out_moves", "net_moves")
KEYS = ("variant", "year", "origin", "destination", "region", "sex", "age")


def standard_tables(
    figures: pd.DataFrame, title: str, headings: str, fixed: Fixed, choice: Choice, account: Account
) -> dict[str, pd.DataFrame]:
    levels = figures.fertility + figures.mortality.map({"high": "-high-mortality", "low": "-low-mortality"}).fillna("")
    figures = figures.assign(variant=levels)
    projected = bool(levels.ne("").any() or re.search("将来|結果表|仮定", title)) and fixed.source is None
    if "origin" in figures:  # one table's in-moves by origin are the moves themselves
        figures = figures[~figures.measure.isin(["out_moves", "net_moves"]) | ~figures.measure.eq("in_moves").any()]
        counted = "migrants" if "5年前" in title else "commuters" if "従業" in title else "moves"
        figures = figures.assign(measure=fixed.counts if fixed.counts in ("moves", "migrants") else counted)

    context = f"{title} {headings} {' '.join(figures.area_name.unique()[:20])}"
    figures, regions = with_regions(figures, context, choice, account)
    reader = _Reader(account, title, fixed, projected, is_japanese(context), choice.needs_ages)
    tables: dict[str, pd.DataFrame] = {}
    for measure, rows in figures.groupby("measure", sort=False):
        name, table = reader.table(str(measure), rows)
        if table is not None:
            tables[name] = table if name not in tables else tables[name].merge(table, how="outer")
    if not tables:
        cause = Message("none of its figures can serve a projection")
        raise InputError(account.source, "", cause, Message("Download counts by sex and age"))
    if any({"region", "origin"} & set(table) for table in tables.values()):
        tables["regions"] = regions
    return tables


@dataclass(frozen=True)
class _Reader:
    account: Account
    title: str
    fixed: Fixed
    projected: bool
    is_japans: bool
    needs_ages: bool

    @property
    def notices(self) -> Notices:
        return self.account.notices

    def table(self, measure: str, rows: pd.DataFrame) -> tuple[str, pd.DataFrame | None]:
        if measure == "population":
            self._check_people(rows)
            rows = one_date_a_year(rows, self.account, is_japans=self.is_japans)
        elif measure != "migrants" and measure not in _RATES:
            rows = whole_years(rows, self.account)
        kept = rows[rows.region.notna()]
        keys = [key for key in ("variant", "year", "origin", "region") if key in kept]
        if kept.empty or kept.value.isna().all():
            return measure, None
        if blank := sorted(set(kept.year) - set(kept.year[kept.value.notna()])):
            self.notices.warn(Message("Left out {years}, for which the file has no figures.", years=listed(blank)))
            kept = self.account.without(kept, kept.year.isin(blank))
        places, kept = (
            ["area", *["origin_name"] * ("origin" in kept)],
            kept.sort_values("value", key=pd.isna, kind="stable"),
        )
        if (twice := kept.duplicated(subset := [*keys, *places, "sex", "age"]) & (kept.age != RECAP)).any():
            if (clash := twice & ~kept.duplicated([*subset, "value"]) & kept.value.notna()).any():
                cause = Message("it gives a second figure for the same area, date, sex and age")
                raise at_cell(
                    kept[clash].iloc[0], cause, Message("Download one category, or describe which figures to keep")
                )
            kept = kept[~twice]
        if measure in _RATES:
            return _RATES[measure][0], self._rates(measure, kept)

        kept_dates = kept.drop_duplicates("year")
        kept = kept.groupby([*keys, "sex", "age"], as_index=False).value.sum(min_count=1)
        slack = max(float(rows.slack.max()), 0.5 * self.projected)
        parts = finest_parts(kept, keys, self.account, whole_life=measure == "population", slack=slack)
        if measure != "net_moves":
            self._check(measure, parts, rows, slack)
        parts = parts[(parts.value != 0) | (parts.age != UNKNOWN)]
        if "origin" in parts:
            parts = parts[(parts.origin != parts.region) & (parts.value > 0)].rename(columns={"region": "destination"})
        if measure == "births":  # 14 and under
            following = parts.age[parts.age.map(lambda age: age not in (0, UNKNOWN, ALL_AGES))].min()
            parts = parts.assign(age=parts.age.replace({0: following - (5 if following % 5 == 0 else 1)}))
        table = _in_standard_form(parts, measure, keep_nation=measure == "population" and not self.projected)
        name = self._name(measure, table)
        return name, self._with_kinds(table, kept_dates) if name in ("population", "population_totals") else table

    def _check_people(self, rows: pd.DataFrame) -> None:
        """Shares and deaths have the layout of a population, and their titles may be in any language."""
        if self.fixed.counts:
            return
        remedy = Message('Give a table of persons; if it is one, describe it with counts = "population" under [fixed]')
        values, totals = rows.value.dropna(), rows.value[rows.age == ALL_AGES].dropna()
        is_fractional = bool((values % 1).any()) and rows.unit.max() == 1
        if (is_fractional and values.max() <= 100.5) or (len(totals) > 1 and (totals == 100).all()):
            raise at_cell(
                rows.loc[values.index[0]], Message("its figures look like shares or rates, not persons"), remedy
            )
        if (negative := rows.value < 0).any():
            raise at_cell(
                rows[negative].iloc[0], Message("a population cannot be negative"), Message("Give a table of persons")
            )
        firsts = pd.to_numeric(rows.age.map({age: age.partition(":")[0] for age in rows.age.unique()}), errors="coerce")
        is_named = words.MEASURES["population"].search(self.title)
        if (
            not is_named
            and firsts.nunique() > 12
            and rows.value[firsts < 50].sum() < 0.12 * rows.value[firsts >= 0].sum()
        ):
            raise InputError(
                self.account.source, "", Message("nearly all in it are old, as in a table of deaths"), remedy
            )

    def _with_kinds(self, table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
        """The columns `source`, `date` and `coverage`, as far as the table tells them."""
        told = {key: value for key in ("source", "coverage") if (value := getattr(self.fixed, key))}
        kinds = {}
        for row in rows.drop_duplicates("year").itertuples():
            stated = {"date": f"{row.year}-{row.month:02}-{row.day:02}"} if row.day else {}
            known = kind_of_count(self.title, row.chosen, row.year, row.month) if self.is_japans else {}
            kinds[row.year] = known | stated | told
        about = pd.DataFrame.from_dict(kinds, orient="index")
        columns = {key: table.year.map(about[key]).fillna("") for key in ABOUT_A_COUNT if key in about}
        return table.drop(columns="population").assign(**columns, population=table.population)

    def _rates(self, measure: str, rows: pd.DataFrame) -> pd.DataFrame | None:
        by_age = measure == "fertility_rate"
        rows = rows[rows.value.notna() & (rows.age.str.contains(":") if by_age else rows.age.isin([ALL_AGES, "0:0"]))]
        if rows.empty:
            self.notices.assume(Message("Left out as not a count that a projection uses: {items}.", items="出生率"))
            return None
        self.account.used += len(rows)
        ages = rows.age.str.partition(":")[0].astype(int) if by_age else ALL_AGES
        rows = rows.assign(age=ages)[rows.sex != TOTAL if (rows.sex != TOTAL).any() else slice(None)]
        return _in_standard_form(rows, _RATES[measure][1], keep_nation=False)

    def _check(self, measure: str, parts: pd.DataFrame, rows: pd.DataFrame, slack: float) -> None:
        """Set the sum of what is kept beside the file's own total for the nation, or else for its prefectures."""
        wholes = rows[(rows.region.isna() | (rows.extent == "nation")) & (rows.age == ALL_AGES)]
        wholes = wholes[(wholes.sex == TOTAL) | (wholes.groupby("year").sex.transform("min") != TOTAL)]
        covered = parts.region.str[:2].unique()
        by_prefecture = (wholes.extent == "prefecture") & wholes.area.str[:2].isin(covered) & ("origin" not in parts)
        wholes = wholes[by_prefecture] if by_prefecture.any() else wholes[wholes.extent == "nation"]
        wholes = wholes.drop_duplicates(["variant", "year", "area", "sex"])
        stated = wholes.groupby(["variant", "year"]).value.sum(min_count=1).dropna()
        sums = parts.groupby(["variant", "year"]).value.sum()
        gaps = (sums - stated).dropna()
        gaps = gaps[gaps.abs() > slack * len(parts) / len(sums) + 0.5]
        variant, year = max(sums.index, key=lambda key: (key[1], key[0] == "medium"))
        what = COUNT_NAMES.get(measure, measure)
        values = {"what": what, "year": int(year), "total": float(sums[variant, year])}
        if (doubled := gaps > 0.005 * stated[gaps.index]).any():
            (_, year), gap = gaps[doubled].index[0], gaps[doubled].iloc[0]
            cause = Message(
                "the areas kept add up to {gap:,.0f} more than its total, so some must lie within others", gap=gap
            )
            raise InputError(
                self.account.source,
                at.cell(year=year),
                cause,
                Message("Describe the table, and list those in leave_out"),
            )
        if len(gaps):
            years = listed(dict.fromkeys(gaps.index.get_level_values("year")), 6)
            self.notices.warn(
                Message(
                    "{what}: the areas kept differ from the file's own total in {years}, by up to {gap:,.0f}.",
                    what=what,
                    years=years,
                    gap=float(gaps.abs().max()),
                )
            )
        if (variant, year) in stated.index and (variant, year) not in gaps.index:
            self.notices.assume(
                Message("{what} in {year}: {total:,.0f}, which agrees with the file's own total.", **values),
                topic="total",
            )
        else:
            self.notices.assume(Message("{what} in {year}: {total:,.0f}.", **values), topic="total")

    def _name(self, measure: str, table: pd.DataFrame) -> str:
        if measure != "population":
            return (
                "moves_in_out"
                if measure in _MOVES
                else {"migrants": "transitions", "commuters": "commuting"}.get(measure, measure)
            )
        detailed = {"sex", "age"} <= set(table)
        if not detailed and self.needs_ages:
            self.notices.warn(
                Message("It is not by both sex and age, so it can be scored or compared, but not projected from.")
            )
        if self.projected:
            return "projection" if "region" in table else "control" if detailed else "national_projection"
        return "population" if detailed else "population_totals"


def _in_standard_form(rows: pd.DataFrame, column: str, *, keep_nation: bool) -> pd.DataFrame:
    """Without the keys that say nothing, and with whole numbers where they are whole."""
    nothing = {"variant": "", "sex": TOTAL, "age": ALL_AGES, "region": None if keep_nation else "00"}
    keys = [key for key in KEYS if key in rows and not (key in nothing and (rows[key] == nothing[key]).all())]
    table = rows[keys].assign(**{column: rows.value})
    if "sex" in table:
        table = table[table.sex != TOTAL].assign(sex=lambda t: t.sex.map(dict(enumerate(SEXES))))
    if "age" in table:
        table = table.assign(age=table.age.replace({ALL_AGES: UNKNOWN}).map(str))
    whole = np.allclose(table[column], table[column].round(), rtol=0, atol=1e-6)
    return (table.assign(**{column: table[column].round().astype("Int64")}) if whole else table).reset_index(drop=True)
