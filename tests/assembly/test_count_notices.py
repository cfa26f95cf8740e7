"""What a run says of the counts that it starts from."""

import pandas as pd
import pytest
from by_hand import AGES, assumed, closed, counts, flat, still, warned

import regionpop

PEOPLE = counts({2015: flat(1000), 2020: flat(1000)})


def run(people, **keys):
    return regionpop.run(still(1000, population={"file": people}, migration={"model": "pool"} | keys))


def by_year(earlier, later):
    return PEOPLE.year.map({2015: earlier, 2020: later})


@pytest.mark.parametrize(
    ("earlier", "later", "is_warned_of"),
    [("2015-10-01", "2020-08-01", False), ("2015-10-01", "2020-07-01", True), ("2015-01-31", "2020-04-01", True)],
)
def test_counts_whose_months_differ_by_more_than_half_a_month_for_each_year_between_them(earlier, later, is_warned_of):
    result = run(PEOPLE.assign(date=by_year(earlier, later)))
    assert bool(warned(result, "as if those dates were whole years apart")) == is_warned_of


def test_counts_of_different_kinds_are_named_in_their_order():
    result = run(PEOPLE.assign(source=by_year("census", "register")))
    assert warned(result, "comparing a census of 2015 with a register of 2020, which count different people")
    assert assumed(result, "starts from a register of 2020.")


@pytest.mark.parametrize(
    ("unknown", "words"),
    [({2020: 3.5}, None), ({2020: 3.7}, "0.01%"), ({2015: 4000}, "10.00%"), ({2015: 9, 2020: 90}, None)],
)
def test_unknown_ages_in_just_one_count_are_warned_of_above_one_in_ten_thousand(unknown, words):
    rows = pd.DataFrame({"year": list(unknown), "population": list(unknown.values())})
    result = run(pd.concat([PEOPLE, rows.assign(sex="male", age="unknown", region="A")]))
    assert [f"({words})" in warning for warning in warned(result, "unknown age")] == [True] * bool(words)


@pytest.mark.parametrize(("open_age", "told"), [(85, assumed), (80, warned)])
def test_closing_the_counts_at_the_lowest_open_age_is_a_warning_below_85(open_age, told):
    lower, higher = list(range(0, open_age + 1, 5)), [*AGES, 90]
    people = pd.concat([counts({2015: flat(1000, ages=lower)}, lower), counts({2020: flat(1000, ages=higher)}, higher)])
    result = regionpop.run(still(1000, ages=lower, population={"file": people}, migration={"model": "pool"}))
    assert told(result, f"everyone aged {open_age} and over is treated as one group")


def test_a_wide_age_group_is_said_to_be_split_in_the_years_that_have_it():
    people = PEOPLE.astype({"age": str}).query("not (year == 2015 and age == '30')").copy()
    people.loc[people.eval("year == 2015 and age == '25'"), ["age", "population"]] = ["25-34", 2000]
    assert warned(run(people), "In 2015, the population is given only in wider age groups (25-34)")


def test_counts_ten_years_apart_give_rates_that_are_estimates():
    result = run(counts({2010: flat(1000), 2020: flat(1000)}))
    assert warned(result, "of 2010 and 2020 are 10 years apart, but the projection advances 5 years at a time")


@pytest.mark.parametrize(("model", "told"), [("pool", assumed), ("auto", warned)])
def test_a_year_with_other_regions_is_warned_of_if_the_model_would_have_used_it(model, told):
    people = pd.concat([counts({2010: flat(500, 500)}), PEOPLE])
    words = "2010 is not used, because the regions then differ from those of the base year. For example, B is in only"
    assert told(run(people, model=model), words)


def test_many_years_with_other_regions_get_one_warning():
    earlier = counts(dict.fromkeys((2000, 2005, 2008, 2009, 2010), flat(500, 500)))
    (warning,) = warned(run(pd.concat([earlier, PEOPLE]), model="auto"), "is not used")
    assert warning.startswith("The population of 2000, 2005, 2008-2010 is not used")


def test_only_a_key_that_was_given_is_called_idle():
    result = regionpop.run(closed({2020: flat(1000)}, births={"sex_ratio": 1.05}, population={"level": "nation"}))
    assert sorted(warned(result)) == [
        "The key births.sex_ratio has no effect in this scenario.",
        "The key population.level has no effect in this scenario.",
    ]


def test_the_scenario_says_what_a_count_is_where_its_rows_do_not():
    assert assumed(regionpop.run(still(1000, population={"source": "register"})), "starts from a register of 2020")
