"""Numbers as people see them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzenv.base.figures import figure_text, number_text


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0, "0"),
        (3.27e-13, "below 0.000001"),
        (3.1e-5, "0.0000310"),
        (0.5, "0.500"),
        (99.99, "100"),
        (1000, "1,000"),
        (9403.2, "9,400"),
        (1e18, "above 1,000,000,000,000"),
    ],
)
def test_a_score_has_three_digits_and_no_exponent(number, text):
    assert figure_text(number) == text


@settings(derandomize=True, max_examples=200)
@given(st.floats(1e-6, 1e12))
def test_a_number_reads_back_to_its_digits(number):
    for text in (figure_text(number), number_text(number)):
        assert "e" not in text
        assert float(text.replace(",", "")) == pytest.approx(number, rel=0.00501)
