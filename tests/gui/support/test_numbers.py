from functools import partial

import pytest

from engine.base.errors import SettingsError
from gui.support.numbers import parse_hertz, parse_length, parse_scale, parse_seconds

IN_MM = partial(parse_scale, position_unit="mm")


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (parse_seconds, "1e-4", 1e-4),
        (parse_seconds, "100 µs", 1e-4),
        (parse_seconds, "0,1ms", 1e-4),
        (parse_seconds, "1e2 us", 1e-4),
        (parse_seconds, "soon", None),
        (parse_hertz, "2.5 kHz", 2500),
        (IN_MM, "12.5 px/mm", 0.08),
        (IN_MM, "-80 µm/pixel", -0.08),
        (partial(parse_scale, position_unit="m"), "10 px/mm", 1e-4),
        (partial(parse_scale, position_unit=None), "4 px/unit", 0.25),
        (partial(parse_length, position_unit="mm"), "1 in", 25.4),
    ],
)
def test_a_typed_unit_is_converted(parse, text, value):
    assert parse(text) == value


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (parse_seconds, "5 mm"),
        (IN_MM, "0 px/mm"),
        (IN_MM, "3 mm"),
        (partial(parse_scale, position_unit=None), "10 px/mm"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(parse, text):
    with pytest.raises(SettingsError, match="cannot be converted"):
        parse(text)
