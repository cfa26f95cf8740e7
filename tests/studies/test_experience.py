"""Warnings of national paths that are unlike the fitted years."""

import numpy as np
import pytest

from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.studies.experience import check_gain, check_high_variant, check_jump, check_tfr

ADVICE = Message("Give more years")


def warnings_of(check, *arguments):
    check(*arguments, ADVICE, notices := Notices())
    return [str(notice).removesuffix(f" {ADVICE}") for notice in notices.warnings]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ([1.5, 1.99, 1.36], []),
        ([1.5, 2.1, 1.6], ["rises from 1.50 in 2020 to 2.10 in 2021. That is a change of +0.60."]),
        (
            [1.5, 3.0, 1.3],
            [
                "rises from 1.50 in 2020 to 3.00 in 2021. That is a change of +1.50 and above the highest of the "
                "fitted years (2.50 in 2018).",
                "falls from 1.50 in 2020 to 1.30 in 2022. That is below the lowest of the fitted years (1.40 in 2019).",
            ],
        ),
    ],
)
def test_a_tfr_that_moves_far_or_sets_a_record_is_told_with_its_direction(path, expected):
    check_tfr(np.array([2.5, 1.4, 1.5]), np.array(path), 2020, "low", None, notices := Notices())
    advice = "If that is not plausible, set the reference cohort's fertility with `--reference-tfr`."
    assert list(map(str, notices.warnings)) == [f"The TFR (low variant) {text} {advice}" for text in expected]


def test_the_reference_tfr_is_blamed_only_for_a_move_towards_it():
    check_tfr(np.array([1.0, 0.8]), np.array([0.8, 0.7, 1.4]), 2020, "medium", 1.4, notices := Notices())
    rise, dip = map(str, notices.warnings)
    assert rise.endswith("Check that the reference TFR of 1.40 is what you intended.")
    assert dip.endswith("the recent trend continues until the reference TFR takes effect.")


def test_high_mortality_that_undoes_more_than_the_fitted_years_gained_is_told():
    past = np.array([85.0, 86.0, 87.0])
    assert warnings_of(check_high_variant, past, np.array([87.0, 84.1]), 2020, "female") == []
    (warning,) = warnings_of(check_high_variant, past, np.array([87.0, 85.0, 83.9]), 2020, "female")
    assert "falls to 83.9 in 2022" in warning


@pytest.mark.parametrize(
    ("past", "pace", "years", "words"),
    [
        (
            0.2,
            0.05,
            40,
            "or +0.5 years a decade. That is far less than in any 15 years of the fitted period, when the pace was "
            "from +2.0 to +2.0",
        ),
        (0.2, 0.32, 40, "goes from 80.0 in 2020 to 92.8 in 2060, or +3.2 years a decade. That is far more"),
        (-0.1, -0.2, 40, "far less"),
        (0.2, 0.08, 40, None),
        (0.2, 0.28, 40, None),
        (0.2, 0.0, 4, None),
        (0.0, 0.02, 40, None),
    ],
)
def test_a_gain_far_outside_the_fitted_ones_is_told(past, pace, years, words):
    found = warnings_of(check_gain, 80 + past * np.arange(-29, 1), 80 + pace * np.arange(years + 1), 2020, "male")
    assert [words in text for text in found] == ([True] if words else [])


def test_a_jump_is_told_with_its_sign():
    assert not warnings_of(check_jump, np.array([80, 80.7]), "male")
    assert warnings_of(check_jump, np.array([80, 79.0]), "male") == [
        "Life expectancy (male) jumps by -1.0 years in the first year, from 80.0 to 79.0."
    ]
