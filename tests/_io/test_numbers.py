import pytest
from hypothesis import given
from hypothesis import strategies as st

from bem._io.numbers import parse_number


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from("eEdD"))
def test_any_number_is_read_back_with_any_letter_for_its_exponent(value, letter):
    assert parse_number(f"{value:.17e}".replace("e", letter)) == value


@pytest.mark.parametrize(("word", "value"), [("0.25-100", 0.25e-100), ("-.5+101", -0.5e101), ("1d3", 1e3), ("2.", 2)])
def test_fortrans_forms_are_read(word, value):
    assert parse_number(word) == value


@pytest.mark.parametrize("word", ["", "d3", "1d", "1,5", "1.5-2.5", "12-100", "1.5-10", "3 m", "*****"])
def test_anything_else_is_refused(word):
    with pytest.raises(ValueError, match="could not convert"):
        parse_number(word)
