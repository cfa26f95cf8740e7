"""Bad input: exit status 2, and one message with the file, the place, the cause and the remedy."""

import pandas as pd
import pytest
from world import World, write_scenario


def with_cell(table, row, column, value):
    table = table.astype({column: object})
    table.loc[row, column] = value
    return table


W = World()
CROWD = with_cell(W.transitions, W.transitions.query("year == 2020 and age == 20").index[0], "migrants", 1e6)
CASES = {
    "missing cell": (
        {"population": {"file": W.population.drop(index=17)}},
        "population.csv, year 2010, region 01, sex female, age 10: this cell is missing",
    ),
    "missing age group": ({"population": {"file": W.population.query("age != 15")}}, "age 15: this cell is missing"),
    "missing rate": (
        {"survival": {"file": W.survival.drop(index=3)}},
        "survival.csv, year 2015, region 01, sex male, age 15",
    ),
    "duplicate": (
        {"population": {"file": pd.concat([W.population, W.population.iloc[[3]]])}},
        "population.csv, row 362: this row is a duplicate of row 5 (year 2010, region 01, sex male, age 15)",
    ),
    "duplicate flow": (
        {"migration": {"transitions": pd.concat([W.transitions.iloc[[0]], W.transitions])}},
        "transitions.csv, row 3: this row is a duplicate of row 2",
    ),
    "negative count": (
        {"population": {"file": with_cell(W.population, 5, "population", -3)}},
        "population.csv, row 7, column population: -3 is negative",
    ),
    "empty count": (
        {"population": {"file": with_cell(W.population, 5, "population", "")}},
        "row 7, column population: it is empty",
    ),
    "nan": ({"population": {"file": with_cell(W.population, 5, "population", "nan")}}, "'nan' is not a number"),
    "another sex": ({"population": {"file": with_cell(W.population, 0, "sex", "other")}}, "'other' is not a sex"),
    "a date for an age": ({"population": {"file": with_cell(W.population, 1, "age", "9-May")}}, "'9-May' is a date"),
    "a stray age": ({"population": {"file": with_cell(W.population, 1, "age", 7)}}, "row 3, column age: the age 7"),
    "no column": ({"population": {"file": W.population.drop(columns="sex")}}, "header: there is no column 'sex'"),
    "unknown region": (
        {"migration": {"transitions": with_cell(W.transitions, 8, "destination", "99")}},
        "transitions.csv, row 10, column destination: '99' is an unknown region",
    ),
    "region without a name": (
        {"population": {"regions": pd.DataFrame({"region": W.codes[:3], "name": list("abc")})}},
        "population.csv, row 92, column region: '04' is an unknown region",
    ),
    "base year": ({"base_year": 2025}, "population.csv, column year: the base year 2025 is not in the data"),
    "one census": ({"base_year": 2010}, "need the population of 2005"),
    "too many periods": ({"migration": {"periods": 3}}, "need the population of 2005"),
    "control stops early": (
        {"control": {"file": W.control.query("year < 2035")}},
        "control.csv, year 2035: the control totals stop in 2030",
    ),
    "no base to rebase": (
        {"control": {"file": W.control.query("year > 2020"), "rebase": True}},
        "control.csv, year 2020",
    ),
    "unknown variant": (
        {"control": {"file": W.control.assign(variant="a"), "variant": "b"}},
        "there is no variant 'b'",
    ),
    "more out-migrants than people": (
        {"migration": {"transitions": CROWD}},
        "transitions.csv, year 2020, origin 01, male, age 20: more out-migrants",
    ),
    "more moves than people": (
        {"migration": {"transitions": None, "moves": W.total_moves().assign(moves=1e6)}},
        "more out-migrants",
    ),
    "transitions of other years": ({"migration": {"transitions": W.transitions.query("year < 2020")}}, "ends in 2020"),
    "percentages": ({"survival": {"file": W.survival.assign(ratio=99)}}, "row 2, column ratio: 99 is above 1"),
    "a control in thousands": ({"control": {"file": W.control.eval("population = population / 1000")}}, "in persons"),
    "a missing age of mothers": ({"births": {"rates": W.fertility.query("age != 35")}}, "rates.csv, age 35"),
    "weights for other periods": ({"migration": {"periods": 1, "weights": [2, 1]}}, "2 weights for 1 periods"),
    "damping of one sex": ({"migration": {"damping": {"male": 0.9}}}, "one for each sex"),
    "no file": ({"population": {"file": "nowhere.csv"}}, "nowhere.csv: there is no such file"),
    "misspelt key": (
        {"migration": {"modle": "pool"}},
        "key migration.modle: there is no such key. The nearest is 'model'",
    ),
    "misplaced key": ({"rebase": True}, "It belongs under [control]"),
    "misspelt model": ({"migration": {"model": "roger"}}, "The nearest is 'rogers'"),
    "wrong type": ({"end_year": "soon"}, "scenario.toml, key end_year: 'soon' is not a valid value"),
    "too far": ({"end_year": 9000}, "at most 300 years"),
    "rivals": ({"migration": {"moves": W.moves}}, "both `transitions` and `moves`"),
    "no rates": ({"births": {"method": "fertility_rates"}}, "there are no fertility rates"),
    "not boundaries": ({"population": {"boundaries": "survival.csv"}}, "no readable boundaries"),
}


@pytest.mark.parametrize("case", CASES)
def test_one_clear_error(case, cli, tmp_path):
    changes, expected = CASES[case]
    status, printed, error = cli("run", write_scenario(W.scenario(**changes), tmp_path), "--out", tmp_path / "out")
    assert (status, printed) == (2, "")
    assert expected in error
    assert error.count("\n") == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("base_year = \n", "line 1"),
        ("base_year = 2020\nend_year = 2025", "key population.file: it is missing"),
        ("base_year = 2020\nend_year = 2025\npopulation = 'p.csv'", "a [section] of keys"),
        ("extends = 's.toml'", "extends itself"),
        ("extends = 'japn'", "'japn' is neither a file nor"),
    ],
)
def test_a_broken_scenario_file(text, expected, cli, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    status, _, error = cli("run", tmp_path / "s.toml", "--out", tmp_path / "out")
    assert status == 2
    assert "s.toml" in error
    assert expected in error
