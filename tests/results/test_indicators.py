"""Indicators against direct sums, and Ishikawa's conventions."""

import numpy as np
import pandas as pd
import pytest
from reference_data import builtin_table
from world import World

import regionpop
from regionpop.results.definitions import STANDARD

TOKYO_AREA = ["11", "12", "13", "14"]


def direct(result, regions, year):
    cells = result.sel(model="rogers", region=regions).sum("region")
    now, then = (cells.population.sel(year=y) for y in (year, 2025))
    ledger = cells.sel(year=year).sum()

    def band(first, last=200, people=now):
        return float(people.sel(age=slice(first, last)).sum())

    young, working, old, total = band(0, 14), band(15, 64), band(65), band(0)
    women = [band(20, 39, people.sel(sex="female")) for people in (now, then)]
    natural, social = ledger.births - ledger.deaths, ledger.in_migrants - ledger.out_migrants + ledger.international
    counts = {"0_14": young, "15_64": working, "65_plus": old, "75_plus": band(75)}
    by_age, period = now.sum("sex").values, cells.sel(year=year)
    ratios = (1 - period.deaths / (period.start + period.births)).values
    lived = ratios.cumprod(axis=1)
    newborn = period.sel(age=0).sum()
    mothers = builtin_table("fertility_rates").query("year == year.max()").set_index("age").rate
    exposure = cells.population.sel(year=[year - 5, year], sex="female").mean("year").to_series()
    return (
        {f"age_{name}": count for name, count in counts.items()}
        | {f"share_{name}": 100 * count / total for name, count in counts.items()}
        | {
            "population": total,
            "index": 100 * total / then.sum(),
            "change": 100 * total / then.sum() - 100,
            "women_20_39": women[0],
            "women_20_39_change": 100 * women[0] / women[1] - 100,
            "dependency": 100 * (young + old) / working,
            "child_dependency": 100 * young / working,
            "old_age_dependency": 100 * old / working,
            "ageing_index": 100 * old / young,
            "mean_age": np.average([*np.arange(2.5, 85, 5), 89.43], weights=by_age),
            "median_age": np.interp(total / 2, np.cumsum(by_age), np.arange(5, 91, 5)),
            "natural_change": natural,
            "social_change": social,
            "natural_change_rate": 1000 * natural / 5 / ((ledger.start + total) / 2),
            "social_change_rate": 1000 * social / 5 / ((ledger.start + total) / 2),
            "e0": 5 * (lived[:, :-1].sum(axis=1) + lived[:, -1] / (1 - ratios[:, -1])).mean(),
            "tfr": newborn.births
            * newborn.end
            / (newborn.end - newborn.adjustment)
            / (mothers / mothers.sum() * exposure).sum(),
            "peak_year": cells.population.sum(["sex", "age"]).idxmax(),
        }
    )


@pytest.mark.parametrize(
    ("groups", "area", "members"),
    [
        (False, "13", ["13"]),
        (True, "Tokyo area", TOKYO_AREA),
        (True, "total", slice(None)),
        ({"mine": ["Tokyo area", "秋田県", 1]}, "mine", [*TOKYO_AREA, "05", "01"]),
        (pd.DataFrame({"group": "pair", "region": ["01", "47"]}), "pair", ["01", "47"]),
    ],
)
def test_every_indicator_equals_direct_sums(japan, groups, area, members):
    computed = regionpop.indicators(japan, groups=groups).sel(model="rogers", year=2050, region=area)
    expected = {name: float(value) for name, value in direct(japan, members, 2050).items()}
    assert {name: computed[name].item() for name in STANDARD} == pytest.approx(expected)


def test_single_years_count_at_their_middle_and_the_open_group_at_ishikawas_age():
    world = World(step=1, open_age=100)
    world.population.loc[world.population.year == 2020, "population"] = world.population.age.map(
        {30: 3, 100: 1}
    ).fillna(0)
    ages = regionpop.indicators(regionpop.run(world.scenario())).sel(year=2020, region="01")
    assert ages.mean_age.item() == pytest.approx((3 * 30.5 + 101.90) / 4)
    assert ages.median_age.item() == pytest.approx(30 + 2 / 3)


def test_any_band_of_whole_groups(japan):
    men = regionpop.indicators(japan, ["men_20_24", "share_85_plus"]).men_20_24
    np.testing.assert_allclose(men, japan.population.sel(sex="male", age=20))
    for name, cause in (("age_18_64", "would cut an age group at 18"), ("aging_index", "nearest is 'ageing_index'")):
        with pytest.raises(regionpop.InputError, match=cause):
            regionpop.indicators(japan, [name])


def test_parents_are_groups_and_an_empty_region_has_no_shares():
    world = World()
    world.population.loc[world.population.region == "04", "population"] = 0
    regions = pd.DataFrame({"region": [*world.codes, "P"], "name": [*"abcd", "Pea"], "parent": [*"PPQQ", ""]})
    result = regionpop.run(world.scenario(population={"regions": regions}, migration={"transitions": None}))
    assert regionpop.indicators(result, groups=True)["name"].values.tolist() == ["All regions", "Pea", "Q"]
    empty = regionpop.indicators(result).sel(region="04", year=2020)
    assert np.isnan([empty.share_65_plus, empty.median_age, empty.mean_age, empty["index"]]).all()


@pytest.mark.parametrize(
    "selection", [{"year": [2025, 2050]}, {"year": slice(2035, None)}, {"age": slice(0, 60)}, {"sex": "male"}]
)
def test_a_selection_that_would_mislead_is_refused(japan, selection):
    assert regionpop.indicators(japan.sel(year=slice(2050), region=["13"], model="rogers")).sizes["year"] == 6
    with pytest.raises(regionpop.InputError, match="it lacks"):
        regionpop.indicators(japan.sel(selection))
