"""A made-up statistical office: three regions that live by known rates, and the tables that it would publish.

`python tests/support/office.py` writes the samples of docs/tutorial-counts.md again.
"""

from pathlib import Path

import numpy as np
import pandas as pd

SEXES, REGIONS, AGES = ["male", "female"], ["Capital", "Coast", "Hills"], np.arange(101)
SIZES, MORTALITY, TFR = np.array([60_000, 25_000, 4_000]), np.array([0.9, 1.05, 1.25]), np.array([1.45, 1.7, 1.95])
DESTINATIONS = [[0, 0.9, 0.1], [0.95, 0, 0.05], [0.6, 0.4, 0]]
KEYS = ["year", "region", "sex", "age"]


class Office:
    """Arrays are by (sex, age, region). Populations are at the end of the year. Without a `seed`, nothing is random.

    Death rates `fall`, and fertility rates `decline`, by so much a year. `moving` multiplies all migration.
    """

    def __init__(
        self, seed=None, scale=1.0, fall=0.015, decline=0.01, moving=1.0, first=2004, last=2024, infants=0.003
    ):
        rng = np.random.default_rng(seed)
        self.fall, self.decline, self.last, self.infants = fall, decline, last, infants

        def drawn(expected, most=np.inf):
            return np.minimum(expected if seed is None else rng.poisson(expected), most)

        shape = np.exp(-np.cumsum(self.death_rates(first), axis=1)) * (1 + 0.15 * np.sin(AGES / 4.5))[:, None]
        people = drawn(scale * SIZES * shape / shape.sum(axis=(0, 1))).astype(float)
        mobile = moving * (0.1 + 0.5 * np.exp(-AGES / 6) + np.exp(-(((AGES - 25) / 7) ** 2)))[:, None]
        mobile = mobile * (AGES < 85)[:, None] * np.ones((2, 1, 1))
        self.arrays = {"population": {first: people}}
        for year in range(first + 1, last + 1):
            start = np.roll(people, 1, axis=1)
            start[:, -1] += people[:, -1]
            start[:, 0] = 0.0
            births = drawn(self.fertility_rates(year) * (people[1] + start[1]) / 2)
            girls = (
                births.sum(axis=0) / 2.05 if seed is None else rng.binomial(births.sum(axis=0).astype(int), 1 / 2.05)
            )
            start[:, 0] = births.sum(axis=0) - girls, girls
            rates = self.death_rates(year)
            hazard = (rates + np.concatenate([0 * rates[:, :1], rates[:, :-1]], axis=1)) / 2
            deaths = drawn(start * -np.expm1(-hazard), start)
            emigrants = drawn(start * mobile * [0.02, 0.012, 0.008], start - deaths)
            leaving = drawn(start * mobile * [0.018, 0.055, 0.08], start - deaths - emigrants)
            arriving = sum(
                leaving[..., [origin]] * shares
                if seed is None
                else rng.multinomial(leaving[..., origin].astype(int), shares)
                for origin, shares in enumerate(DESTINATIONS)
            )
            immigrants = drawn(scale * mobile * np.exp(-AGES / 60)[:, None] * [15, 3, 0.3])
            people = start - deaths - emigrants - leaving + arriving + immigrants
            events = {"deaths": deaths, "immigrants": immigrants, "emigrants": emigrants}
            events |= {"in_moves": arriving, "out_moves": leaving}
            own = {name: _by_age_at_event(cohorts, None if seed is None else rng) for name, cohorts in events.items()}
            for name, values in (own | {"population": people, "births": np.array([0 * births, births])}).items():
                self.arrays.setdefault(name, {})[year] = values

    def death_rates(self, year):
        by_sex = np.array([1.3, 0.8])[:, None] * (0.0002 + 0.00002 * np.exp(0.1 * AGES) + self.infants * (AGES == 0))
        return by_sex[..., None] * MORTALITY * (1 - self.fall) ** (year - self.last)

    def fertility_rates(self, year):
        bell = np.exp(-(((AGES[:, None] - np.array([32, 29, 28])) / 5) ** 2) / 2) * (abs(AGES - 32) <= 17)[:, None]
        return TFR * bell / bell.sum(axis=0) * (1 - self.decline) ** (year - self.last)

    def table(self, *columns, by=("sex", "age"), width=1, open_age=100, years=None):
        """One of the tables, with the keys `by` besides year and region."""
        years = years or list(self.arrays[columns[0]])
        rows = pd.MultiIndex.from_product([years, SEXES, AGES, REGIONS], names=["year", "sex", "age", "region"])
        table = pd.DataFrame({name: np.ravel([self.arrays[name][year] for year in years]) for name in columns}, rows)
        table = table.reset_index()
        if columns == ("births",):
            table, by = table[table.age.between(15, 49)], [key for key in by if key != "sex"]
        table = table.assign(age=np.minimum(table.age // width * width, open_age))
        return table.groupby(["year", "region", *by], as_index=False)[list(columns)].sum()

    def scenario(self, width=1, base_year=2024, end_year=2034, by=("sex", "age")):
        """With every table, up to the base year. Five-year groups have a count every five years."""
        groups = {"width": width, "open_age": 100 if width == 1 else 90}

        def events(*columns):
            return self.table(*columns, by=by, **groups).query(f"year <= {base_year}")

        counts = [year for year in self.arrays["population"] if year <= base_year and not (base_year - year) % width]
        return {
            "base_year": base_year,
            "end_year": end_year,
            "population": {"file": self.table("population", years=counts, **groups)},
            "births": {"counts": events("births")},
            "survival": {"deaths": events("deaths")},
            "migration": {"abroad": events("immigrants", "emigrants"), "moves_by_age": events("in_moves", "out_moves")},
        }


def _by_age_at_event(cohorts, rng):
    """Half of a cohort's events come before its birthday."""
    before = cohorts / 2 if rng is None else rng.binomial(cohorts.astype(int), 0.5)
    before[:, 0] = 0
    return cohorts - before + np.roll(before, -1, axis=1)


def samples():
    """By the name of the file: five-year groups, and moves without sex or age."""
    office, years = Office(seed=1), list(range(2015, 2025))
    people = office.table("population", width=5, open_age=90, years=[2014, 2019, 2024])
    tables = {
        "population": people,
        "births": office.table("births", width=5, years=years),
        "deaths": office.table("deaths", width=5, open_age=90, years=years),
        "abroad": office.table("immigrants", "emigrants", by=(), years=years),
        "moves_in_out": office.table("in_moves", "out_moves", by=(), years=years),
    }
    return {f"{name}.csv": table.astype(dict.fromkeys(set(table) - set(KEYS), int)) for name, table in tables.items()}


if __name__ == "__main__":
    folder = Path(__file__).parents[2] / "docs/samples/island"
    folder.mkdir(exist_ok=True)
    for name, table in samples().items():
        table.to_csv(folder / name, index=False, lineterminator="\n")
