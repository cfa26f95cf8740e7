"""What a folder of format 1 did not record, or recorded for other regions than its tables have."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import regionpop

RELEASES = Path(__file__).parents[1] / "promises" / "releases"
MEASURES = RELEASES / "0.2.0/results/measures"


def test_a_result_of_the_first_release_has_no_deaths_of_the_newborn_outside_its_ledger():
    result = regionpop.open_result(RELEASES / "0.1.0/results/run")
    assert_allclose(result.newborn_survival.sel(year=result.year[1:]), 1.0)


def test_two_regions_saved_in_the_other_order_than_their_record_keep_their_own_rates(tmp_path):
    saved = shutil.copytree(MEASURES, tmp_path / "saved")
    manifest = json.loads((saved / "run.json").read_text(encoding="utf-8"))
    for label in ("region", "name", "name_ja", "parent"):
        manifest["labels"][label] = manifest["labels"][label][:2]
    rates = np.ones((1, 3, 2, 2, 15)) * np.reshape([0.2, 0.1], (2, 1, 1))
    visits = manifest["details"]["measures"][""][1] | {
        "weights": {"shape": rates.shape, "values": " ".join(map(str, rates.ravel()))},
        "factors": {"shape": [1, 1], "values": "1"},
    }
    manifest["details"] |= {"regions": ["02", "01"], "measures": {"": [visits]}, "observed": {}}
    (saved / "run.json").write_text(json.dumps(manifest), encoding="utf-8")
    for path in (saved / "population.csv", saved / "components.csv"):
        pd.read_csv(path, dtype={"region": str}).query("region != '03'").to_csv(path, index=False)

    found = regionpop.indicators(regionpop.open_result(saved), ["visits", "population"])
    assert_allclose((found.visits / found.population).sel(model="rogers", year=2030), [0.1, 0.2])


def test_a_region_that_the_record_does_not_know_leaves_only_its_own_groups_blank(tmp_path):
    saved = shutil.copytree(MEASURES, tmp_path / "saved")
    manifest = json.loads((saved / "run.json").read_text(encoding="utf-8"))
    manifest["details"]["regions"][2], manifest["details"]["observed"]["2020"] = "99", "112539 76499 0"
    (saved / "run.json").write_text(json.dumps(manifest), encoding="utf-8")

    groups = {"Known": ["01", "02"], "Partly known": ["02", "03"]}
    found, whole = (
        regionpop.indicators(regionpop.open_result(folder), ["visits"], groups=groups).visits
        for folder in (saved, MEASURES)
    )
    assert_allclose(found.sel(region="Known"), whole.sel(region="Known"), equal_nan=False)
    assert found.sel(region="Partly known").isnull().all()
