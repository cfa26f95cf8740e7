"""A table is read rightly or refused, whatever its layout; and no wrong description of it is confirmed."""

import numpy as np
import pytest
import tomli_w
from layouts import random_table

import regionpop
from regionpop.inputs.importing import read_files
from regionpop.inputs.select.choice import Choice


def check_read_rightly(table, written):
    """A withheld figure is recovered, or else the table says that it is missing and is not confirmed."""
    found = table.set_index(["year", "region", "sex", "age"]).population.to_dict()
    expected = dict(written.people)
    if written.withheld and found.get(written.withheld) == 0:
        hidden, expected[written.withheld] = expected[written.withheld], 0
        unknown = (*written.withheld[:3], "unknown")
        expected |= {unknown: hidden} if unknown in found else {}
        assert unknown in found or not table.attrs["confirmed"]
        assert any(written.withheld[1] in warning for warning in table.attrs["warnings"])
    assert found == expected, written.content.decode()


@pytest.mark.parametrize("seed", range(4))
def test_a_known_population_comes_back_or_is_refused(seed, tmp_path):
    rng, read = np.random.default_rng(seed), 0
    for _ in range(20):
        written = random_table(rng)
        (tmp_path / "table.csv").write_bytes(written.content)
        try:
            table = regionpop.import_tables(tmp_path / "table.csv")["population"]
        except regionpop.InputError:
            continue
        check_read_rightly(table, written)
        assert table.attrs["confirmed"] == bool(written.whole), written.content.decode()
        read += 1
    assert read >= 18


def with_roles_swapped(block, first, second):
    swapped = {first: second, second: first}
    sections = {
        key: {swapped.get(role, role): own for role, own in block.get(key, {}).items()} for key in ("columns", "rows")
    }
    fixed = {swapped.get(key, key): value for key, value in block.get("fixed", {}).items()}
    return (
        block | sections | {"outline": [swapped.get(role, role) for role in block.get("outline", ())], "fixed": fixed}
    )


def wrong_descriptions(right, written):
    """By what is wrong with each. None lets the guess put it right."""
    keys = right.stated() | {"blocks": [block.stated() for block in right.each_block()]}
    keys = {key: keys[key] for key in keys if key not in ("columns", "rows", "fixed", "outline")}
    blocks, totals = keys["blocks"], keys["totals"]
    yield (
        "the total taken for an area",
        keys | {"totals": {name: own for name, own in totals.items() if name != written.whole}},
    )
    if "North" in totals:
        yield "a subtotal taken for an area", keys | {"totals": {written.whole: ["*"]}}
    yield "an area taken for a total", keys | {"totals": totals | {written.regions[-1]: []}}
    if len(blocks) == 1:
        yield "a sex dropped", keys | {"leave_out": [written.sexes[1]]}
        yield "an area dropped", keys | {"leave_out": [written.regions[-1]], "totals": {written.whole: ["*"]} | totals}
    for i, block in enumerate(blocks if len(blocks) > 1 else ()):
        if block["fixed"].get("sex") in ("male", "female") or block["fixed"].get("region") == written.regions[-1]:
            yield "a block dropped", keys | {"blocks": blocks[:i] + blocks[i + 1 :]}
    as_areas = [with_roles_swapped(block, "year", "region") for block in blocks]
    yield "the years taken for areas", keys | {"blocks": as_areas, "totals": {}}
    if len({year for year, *_ in written.people}) == 1:
        return  # what follows would read the one year's total, and rightly
    as_categories = [with_roles_swapped(block, "year", "category") for block in as_areas]
    dated = [block | {"fixed": block["fixed"] | {"year": "2010"}} for block in as_categories]
    yield (
        "the years taken for areas, and the areas for categories",
        keys | {"blocks": dated, "totals": {}, "pick": [written.whole]},
    )


def is_confirmed(keys, folder):
    (folder / "told.toml").write_text(tomli_w.dumps(keys | {"file": "table.csv", "guess": False}), encoding="utf-8")
    try:
        return next(iter(regionpop.import_tables(folder / "told.toml").values())).attrs["confirmed"]
    except regionpop.InputError:
        return False


@pytest.mark.parametrize("seed", range(4))
def test_no_wrong_description_is_confirmed(seed, tmp_path):
    rng, tried = np.random.default_rng(seed), 0
    for _ in range(8):
        written = random_table(rng, with_total=True)
        (tmp_path / "table.csv").write_bytes(written.content)
        try:
            right = read_files([tmp_path / "table.csv"], Choice())[0].description
        except regionpop.InputError:
            continue
        assert is_confirmed(right.stated(), tmp_path), written.content.decode()
        for fault, keys in wrong_descriptions(right, written):
            assert not is_confirmed(keys, tmp_path), f"{fault}: {keys}"
            tried += 1
    assert tried >= 30
