"""The studies of docs/accuracy.md on rates from counts, on totals and on single years."""

import counts
import numpy as np
import pandas as pd
import pytest
from world import FIVE, assert_sound

import regionpop


@pytest.mark.parametrize("model", ["auto", *FIVE])
def test_swedens_deaths_and_births_after_2005(reference, model):
    errors = counts.errors_of_events(
        *(table[table.year >= 1995] for table in counts.swedish_tables(reference)), 2005, model
    )
    assert abs(errors.deaths) < 4
    assert max(errors["shares of deaths"], errors["shares of births"]) < 3


def test_greenland_from_its_files_has_smooth_rates_and_a_balanced_ledger(reference, tmp_path):
    regionpop.init(tmp_path, downloads=sorted((reference / "abroad/events").glob("greenland_*")))
    result = regionpop.run(tmp_path / "scenario.toml")
    assert_sound(result)
    assert result.in_migrants.sum() == pytest.approx(result.out_migrants.sum())
    assert not [warning for warning in result.warnings if "join" in warning]
    regionpop.save(result, tmp_path / "out", report=False)
    rates = pd.read_csv(tmp_path / "out/rates/death_rates.csv").query("year == 2020 and 20 <= age < 100")
    assert np.log(rates.mx).groupby([rates.region, rates.sex]).diff().abs().max() < 0.25


def test_towns_held_to_ipsss_totals_meet_them(reference):
    ours, theirs = counts.towns_held(reference)
    assert (ours.population - theirs.population).abs().max() < 1
    assert (ours / theirs - 1).abs().mean().max() < 0.05


def test_ipsss_prefectures_hold_together_with_its_nation(reference):
    totals = reference / "downloads/kekkahyo1.xlsx"
    result = regionpop.run({"extends": "japan-2020", "end_year": 2060, "control": {"totals": totals}})
    assert result.population.sel(year=2050).sum() == pytest.approx(104_686_386, abs=1)
    assert result.population.sel(year=2050, region="05").sum() == pytest.approx(560_429, abs=1)


def test_yokohamas_children_are_nearer_along_the_cohorts_than_by_straight_lines(reference):
    assert (counts.single_years(reference).idxmin() == "along the cohorts").all()
