"""Nobody is lost for want of an age: they are spread pro rata within region and sex."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from world import SEXES, World, as_array, frame, planned

import regionpop


def with_unknown(table, column, keys, part):
    """The table with rows of unknown age, up to that `part` of the known; and the table as it should be read."""
    unknown = table.groupby(keys, as_index=False)[column].sum()
    unknown["part"] = np.linspace(0, part, len(unknown))
    spread = table.merge(unknown[[*keys, "part"]], on=keys)
    spread[column] *= 1 + spread.pop("part")
    unknown[column] *= unknown.pop("part")
    return pd.concat([table, unknown.assign(age="unknown")], ignore_index=True), spread


def test_people_of_unknown_age_are_spread_pro_rata_within_region_and_sex():
    world = World(regions=2, censuses=2)
    table, spread = with_unknown(world.population, "population", ["year", "region", "sex"], 0.2)
    found, expected = (regionpop.run(world.scenario(population={"file": one})) for one in (table, spread))
    base = as_array(spread, "population").sel(year=2020)
    assert_allclose(found.population.sel(year=2020).squeeze("model").transpose(*base.dims), base)
    assert_allclose(found.population, expected.population)


def test_where_no_age_is_known_people_take_the_ages_of_their_sex_in_all_regions():
    world = World(regions=3, censuses=2)
    people = world.population
    people.loc[(people.year == 2020) & (people.region == "03"), "population"] = 0
    unknown = frame(year=[2020], region=["03"], sex=SEXES, age=["unknown"]).assign(population=[300, 500])
    scenario = world.scenario(population={"file": pd.concat([people, unknown], ignore_index=True)})
    others = as_array(people, "population").sel(year=2020).sum("region").transpose("sex", "age").to_numpy()
    assert_allclose(planned(scenario)[0].base[..., 2], others / others.sum(axis=1, keepdims=True) * [[300], [500]])


@pytest.mark.parametrize(("key", "column"), [("transitions", "migrants"), ("moves", "moves")])
def test_migrants_of_unknown_age_are_spread_pro_rata_within_their_pair_and_sex(key, column):
    world = World(regions=2, censuses=2)
    tables = with_unknown(getattr(world, key), column, ["year", "origin", "destination", "sex"], 0.5)
    settings = [{"transitions": None, key: table, "reconcile": False} for table in tables]
    found, expected = (regionpop.run(world.scenario(migration=one), model="rogers") for one in settings)
    assert_allclose(found.out_migrants, expected.out_migrants)


def test_a_pair_with_no_known_age_takes_the_ages_of_all_migrants_of_its_sex():
    world = World(regions=2, censuses=2)
    known = world.transitions.query("origin == '01'")
    unknown = frame(year=[2020], origin=["02"], destination=["01"], sex=SEXES, age=["unknown"]).assign(
        migrants=[30, 50]
    )
    scenario = world.scenario(migration={"transitions": pd.concat([known, unknown], ignore_index=True)})
    there, back = np.moveaxis(planned(scenario)[0].data.transitions[2020].values, -1, 0)
    assert_allclose(back, there / there.sum(axis=1, keepdims=True) * [[30], [50]])


GROUPS = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]


def imported(folder, *, unknown=0, beyond=0, of_no_sex=0):
    """By sex and age, from a table of two towns whose first has those people besides 1,800 men and 5,400 women."""
    rows = []
    for region, extra, size in (("Northtown", 1, 100), ("Southtown", 0, 171)):
        men, women = ([people] * 18 + [extra * unknown] for people in (size, 3 * size))
        men, women = ([*ages, sum(ages) + extra * beyond] for ages in (men, women))
        both = np.add(men, women) + np.array([0] * 18 + [1, 1]) * extra * of_no_sex
        rows += [[2020, region, sex, *ages] for sex, ages in (("Male", men), ("Female", women), ("Total", both))]
    table = pd.DataFrame(rows, columns=["Year", "Region", "Sex", *GROUPS, "Unknown", "Total"])
    table.drop(columns=[] if unknown or of_no_sex else ["Unknown"]).to_csv(folder / "towns.csv", index=False)
    people = regionpop.import_tables(folder / "towns.csv")["population"].query("region == 'Northtown'")
    return people.groupby(["sex", people.age.astype(str) == "unknown"]).population.sum().to_dict()


@pytest.mark.parametrize(
    ("extra", "men", "women"),
    [
        ({"unknown": 40}, 40, 40),
        ({"beyond": 25}, 25, 25),
        ({"unknown": 40, "beyond": 25}, 65, 65),
        ({"of_no_sex": 80}, 20, 60),
    ],
    ids=["a column of their own", "only in the total", "both", "only in the total of both sexes"],
)
def test_the_importer_keeps_people_of_unknown_age(extra, men, women, tmp_path):
    expected = {("male", False): 1800, ("female", False): 5400, ("male", True): men, ("female", True): women}
    assert imported(tmp_path, **extra) == expected
