import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from io_formats.readers.text.numbers import Cells, ColumnText, NotANumber


def parse(words, mark="."):
    return Cells.split(" ".join(words).encode(), b"").numbers(mark)


@pytest.mark.parametrize(
    "form", ["{:.5g}", "{:+.4E}", "{:.15g}", "{:.18e}", "{:.6f}", "{!r}", "{:.0f}"]
)
@pytest.mark.parametrize("mark", ".,")
def test_every_bit_equals_pythons_float(form, mark):
    random = np.random.default_rng(0)
    numbers = random.normal(size=5000) * 10.0 ** random.integers(-30, 30, 5000)
    words = [form.format(number) for number in [*numbers.tolist(), 0.0, -0.0]]
    parsed = parse([word.replace(".", mark) for word in words], mark)
    assert parsed.tobytes() == np.array([float(word) for word in words]).tobytes()


@given(st.lists(st.text("0123456789+-.eE", min_size=1, max_size=26), min_size=1, max_size=6))
def test_a_word_is_a_number_exactly_if_python_accepts_it(words):
    for word in words:
        try:
            value = float(word)
        except ValueError:
            if word.strip("-"):
                with pytest.raises(NotANumber):
                    parse([word] * 200)
        else:
            assert (parse([word] * 200) == value).all()


@pytest.mark.parametrize("repeats", [1, 200])
def test_spellings_of_other_programs(repeats):
    spelt = {"1.5D+02": 150, "2e-005": 2e-5, "−3.5": -3.5, "1,234.5": 1234.5, ".5": 0.5, "5.": 5}
    spelt |= dict.fromkeys(["NaN", "-nan(ind)", "1.#QNAN", "#N/A", "NA", "*****"], np.nan)
    np.testing.assert_array_equal(parse(list(spelt) * repeats), list(spelt.values()) * repeats)


def test_columns_that_differ_in_one_late_digit_do_not_match():
    first, second = (Cells.split(text, b"") for text in (b"1 0.123456789012", b"1 0.123456789013"))
    assert not ColumnText(first).matches(second)
    assert ColumnText(first).matches(Cells.split(b"1\t\t0.123456789012\n", b""))
