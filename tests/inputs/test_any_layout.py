"""A table is read rightly or refused, whatever its layout."""

import numpy as np
import pytest
from layouts import random_table

import regionpop


@pytest.mark.parametrize("seed", range(4))
def test_a_known_population_comes_back_or_is_refused(seed, tmp_path):
    rng, read = np.random.default_rng(seed), 0
    for _ in range(20):
        content, people = random_table(rng)
        (tmp_path / "table.csv").write_bytes(content)
        try:
            tables = regionpop.import_tables(tmp_path / "table.csv")
        except regionpop.InputError:
            continue
        found = tables["population"].set_index(["year", "region", "sex", "age"]).population
        assert found.to_dict() == people, content.decode()
        read += 1
    assert read >= 18
