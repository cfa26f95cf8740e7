"""From a download's figures to the standard tables."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regionpop.errors import InputError, listed
from regionpop.grid import SEXES
from regionpop.inputs import cells
from regionpop.inputs.official.labels import ALL_AGES, RECAP, TOTAL, UNKNOWN
from regionpop.inputs.official.parts import finest_parts
from regionpop.japan import areas
from regionpop.notices import Notices
from regionpop.text import plain

CENSUS_MONTH = 10
_RATES = {"fertility_rate": ("fertility_rates", "rate"), "tfr": ("tfr", "tfr"), "e0": ("life_expectancy", "e0")}
_MOVES = ("in_moves", "out_moves", "net_moves")
KEYS = ("variant", "year", "origin", "destination", "region", "sex", "age")


def standard_tables(
    figures: pd.DataFrame, source: str, title: str, level: str | None, within: str | None, notices: Notices
) -> dict[str, pd.DataFrame]:
    if figures.empty:
        cause = "it has no dated figures of population, migration, births, deaths or a projection"
        raise InputError(source, "", cause, "Download a table of counts, not of rates or shares")
    figures = _with_values(figures)
    levels = figures.fertility + figures.mortality.map({"high": "-high-mortality", "low": "-low-mortality"}).fillna("")
    figures = figures.assign(variant=levels)
    projected = bool(levels.ne("").any() or re.search("将来|結果表", title))
    if "origin" in figures:  # one table's in-moves by origin are the moves themselves
        figures = figures[~figures.measure.isin(["out_moves", "net_moves"]) | ~figures.measure.eq("in_moves").any()]
        counted = "migrants" if re.search("[5５]年前", title) else "commuters" if "従業" in title else "moves"
        figures = figures.assign(measure=counted)

    reader = _Reader(source, notices, projected, within)
    figures = reader.at_level(figures, level)
    tables: dict[str, pd.DataFrame] = {}
    for measure, rows in figures.groupby("measure", sort=False):
        name, table = reader.table(str(measure), rows)
        if table is not None:
            tables[name] = table if name not in tables else tables[name].merge(table, how="outer")
    if not tables:
        raise InputError(source, "", "none of its figures can serve a projection", "Download counts by sex and age")
    named = figures[figures.region.notna() & ~figures.region.isin(areas.OUTSIDE.values())].sort_values("year")
    if any({"region", "origin"} & set(table) for table in tables.values()):
        tables["regions"] = areas.regions_table(named.groupby("region").area_name.last())
    return tables


def _with_values(figures: pd.DataFrame) -> pd.DataFrame:
    """`value` is in persons, NaN where a figure is withheld; `slack` is half of its last printed digit."""
    positions, texts = pd.factorize(figures.text)
    values, decimals = np.full(len(texts), np.nan), 0
    for i, text in enumerate(texts):
        if text and plain(text) not in cells.WITHHELD:
            try:
                values[i] = cells.number(text)
            except cells.BadCell as bad:
                cell = figures.iloc[int(np.argmax(positions == i))]
                raise InputError(cell.sheet, f"row {cell.row}, column {cell.column}", *bad.args) from None
            decimals = max(decimals, len(text.partition(".")[2]))
    value = np.round(values[positions] * figures.unit, 9)
    return figures.assign(value=value, slack=figures.unit * 10.0 ** -min(decimals, 3) / 2)


@dataclass(frozen=True)
class _Reader:
    source: str
    notices: Notices
    projected: bool
    within: str | None

    def at_level(self, figures: pd.DataFrame, level: str | None) -> pd.DataFrame:
        """Add `region`, and put `origin` in the same codes. The other areas stay, without one, to check against."""
        kinds = areas.kinds(figures.area, figures.area_name)
        available = areas.levels_in(kinds)
        chosen = level or next((one for one in ("prefecture", "municipality", "nation") if one in available), None)
        if chosen is None or chosen not in available:
            cause = f"it has no figures by {level or 'area that can be told by its code'}"
            raise InputError(self.source, "", cause, f"Its levels are: {listed(available) or 'none'}")
        regions = areas.at_level(figures.area, kinds, chosen)
        if self.within and chosen != "nation":
            regions = regions.where(regions.str[:2] == self.within)
            if regions.isna().all():
                raise InputError(self.source, "", f"it has no area in the prefecture {self.within}", "Choose another")
        elif chosen != "nation":
            vital = figures.measure.isin(["births", "deaths"]) & (kinds == "other areas")
            regions = regions.fillna(figures.area_name[vital].map(areas.OUTSIDE))
        self.notices.assume("Kept {count:,} area(s) at the level {level}.", count=regions.nunique(), level=chosen)
        if others := figures.area[regions.isna()].groupby(kinds).nunique().to_dict():
            self.notices.assume(
                "Left out other areas: {kinds}.", kinds=listed(f"{k} ({n:,})" for k, n in others.items())
            )
        figures = figures.assign(region=regions, kind=kinds)
        if "origin" not in figures:
            return figures

        kinds = areas.kinds(figures.origin, figures.origin_name)
        if chosen not in areas.levels_in(kinds) or chosen == "nation":
            self.notices.warn(
                "Its origins are not at the level of its destinations, so it cannot serve as flows between regions. "
                "Only each destination's total is kept."
            )
            return figures[kinds == "nation"].drop(columns="origin").assign(measure="in_moves")
        origins = areas.at_level(figures.origin, kinds, chosen)
        origins = origins.where(origins.str[:2] == self.within) if self.within else origins
        whole = figures[(kinds == "nation") & figures.measure.eq("moves")].assign(origin=None, region=None)
        return pd.concat([figures.assign(origin=origins)[origins.notna() & regions.notna()], whole])

    def table(self, measure: str, rows: pd.DataFrame) -> tuple[str, pd.DataFrame | None]:
        rows = self._one_date_a_year(rows, stock=measure == "population")
        kept = rows[rows.region.notna()]
        keys = [key for key in ("variant", "year", "origin", "region") if key in kept]
        if kept.empty or kept.value.isna().all():
            return measure, None
        if blank := sorted(set(kept.year) - set(kept.year[kept.value.notna()])):
            self.notices.warn("Left out {years}, for which the file has no figures.", years=listed(blank))
            kept = kept[~kept.year.isin(blank)]
        if (twice := kept.duplicated(subset := [*keys, "area", "sex", "age"]) & (kept.age != RECAP)).any():
            if (clash := twice & ~kept.duplicated([*subset, "value"])).any():
                cell = kept[clash].iloc[0]
                cause = "it gives a second figure for the same area, date, sex and age"
                raise InputError(cell.sheet, f"row {cell.row}, column {cell.column}", cause, "Download one category")
            kept = kept[~twice]
        if measure in _RATES:
            return _RATES[measure][0], self._rates(measure, kept)

        kept = kept.groupby([*keys, "sex", "age"], as_index=False).value.sum(min_count=1)
        slack = float(rows.slack.max()) if self.projected or rows.unit.max() > 1 else 0.0
        parts = finest_parts(kept, keys, self.source, self.notices, whole_life=measure == "population", slack=slack)
        if measure != "net_moves":
            self._check(measure, parts, rows, slack)
        parts = parts[(parts.value != 0) | (parts.age != UNKNOWN)]
        if "origin" in parts:
            parts = parts[(parts.origin != parts.region) & (parts.value > 0)].rename(columns={"region": "destination"})
        if measure == "births":  # 14 and under
            following = parts.age[parts.age.map(lambda age: age not in (0, UNKNOWN, ALL_AGES))].min()
            parts = parts.assign(age=parts.age.replace({0: following - (5 if following % 5 == 0 else 1)}))
        table = _in_standard_form(parts, measure, keep_nation=measure == "population" and not self.projected)
        return self._name(measure, table), table

    def _one_date_a_year(self, rows: pd.DataFrame, *, stock: bool) -> pd.DataFrame:
        months = set(rows.month.unique())
        if len(months) == 1 and (stock or months == {0}):
            return rows
        if 0 in months and not stock:
            return rows[rows.month == 0]
        if stock:
            month = CENSUS_MONTH if CENSUS_MONTH in months else int(rows.month.mode().iloc[0])
            self.notices.assume("Kept month {month} of each year.", month=month)
            return rows[rows.month == month]
        complete = rows[rows.groupby("year").month.transform("nunique") == 12]
        if complete.empty:
            raise InputError(self.source, "", "it is monthly, and has no whole year", "Download the yearly table")
        self.notices.assume("Months are summed to years, and a year without all twelve is left out.")
        keys = [key for key in ("variant", "year", "origin", "area", "sex", "age") if key in rows]
        sums = complete.groupby(keys, dropna=False).value.transform(lambda values: values.sum(min_count=1))
        return complete.assign(value=sums)[complete.month == 12]

    def _rates(self, measure: str, rows: pd.DataFrame) -> pd.DataFrame | None:
        by_age = measure == "fertility_rate"
        rows = rows[rows.value.notna() & (rows.age.str.contains(":") if by_age else rows.age.isin([ALL_AGES, "0:0"]))]
        if rows.empty:
            self.notices.assume("Left out as not a count that a projection uses: {items}.", items="出生率")
            return None
        ages = rows.age.str.partition(":")[0].astype(int) if by_age else ALL_AGES
        rows = rows.assign(age=ages)[rows.sex != TOTAL if (rows.sex != TOTAL).any() else slice(None)]
        return _in_standard_form(rows, _RATES[measure][1], keep_nation=False)

    def _check(self, measure: str, parts: pd.DataFrame, rows: pd.DataFrame, slack: float) -> None:
        """Set the sum of what is kept beside the file's own total for the nation, or else for its prefectures."""
        wholes = rows[
            (rows.region.isna() | (rows.kind == "nation")) & (rows.age == ALL_AGES) & (rows.sex == rows.sex.min())
        ]
        covered = parts.region.str[:2].unique()
        by_prefecture = (wholes.kind == "prefecture") & wholes.area.str[:2].isin(covered) & ("origin" not in parts)
        wholes = wholes[by_prefecture] if by_prefecture.any() else wholes[(wholes.kind == "nation") & (not self.within)]
        wholes = wholes.drop_duplicates(["variant", "year", "area", "sex"])
        stated = wholes.groupby(["variant", "year"]).value.sum(min_count=1).dropna()
        sums = parts.groupby(["variant", "year"]).value.sum()
        gaps = (sums - stated).dropna()
        gaps = gaps[gaps.abs() > slack * len(parts) / len(sums) + 0.5]
        variant, year = max(sums.index, key=lambda key: (key[1], key[0] == "medium"))
        values = {"what": measure, "year": int(year), "total": float(sums[variant, year])}
        if (doubled := gaps > 0.005 * stated[gaps.index]).any():
            (_, year), gap = gaps[doubled].index[0], gaps[doubled].iloc[0]
            cause = f"the areas kept add up to {gap:,.0f} more than its total, so some must lie within others"
            raise InputError(self.source, f"year {year}", cause, "Choose another level, or download with area codes")
        if len(gaps):
            template = "{what}: the areas kept differ from the file's own total in {years}, by up to {gap:,.0f}."
            years = listed(dict.fromkeys(gaps.index.get_level_values("year")), 6)
            self.notices.warn(template, what=measure, years=years, gap=float(gaps.abs().max()))
        if (variant, year) in stated.index and (variant, year) not in gaps.index:
            self.notices.assume("{what} in {year}: {total:,.0f}, which agrees with the file's own total.", **values)
        else:
            self.notices.assume("{what} in {year}: {total:,.0f}.", **values)

    def _name(self, measure: str, table: pd.DataFrame) -> str:
        if measure != "population":
            return (
                "moves_in_out"
                if measure in _MOVES
                else {"migrants": "transitions", "commuters": "commuting"}.get(measure, measure)
            )
        detailed = {"sex", "age"} <= set(table)
        if not detailed:
            self.notices.warn("It is not by both sex and age, so it can be scored or compared, but not projected from.")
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
