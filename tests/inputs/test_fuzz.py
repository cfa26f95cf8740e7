"""Readers give results or clean errors, whatever they are fed."""

import pytest
from fuzz import fuzz
from hypothesis import given, settings
from hypothesis import strategies as st

from regionpop.inputs.vocabulary import cells


@pytest.mark.parametrize("seed", range(3))
def test_damaged_files(seed, tmp_path):
    results, errors = fuzz(tmp_path, 25, seed)
    assert results + errors == 25
    assert errors


@settings(max_examples=300)
@given(
    st.text("0123456789０９²٣.,-+e%()~歳年令和元 x", max_size=8),
    st.sampled_from([cells.year, cells.age, cells.sex, cells.number]),
)
def test_a_cell_is_read_or_refused(text, parser):
    assert not cells.reads_as(parser, text) or abs(parser(text)) <= cells.LARGEST


@given(st.integers(0, 10**12), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ".")]))
def test_numbers_in_any_convention(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(dict(zip(",.", marks, strict=True))))
    assert cells.number(text, decimal_comma=bool(cells.uses_decimal_comma([text]))) == hundredths / 100
