import numpy as np
import pytest

from resources.drawing.axis_scales import ErrorScale, LogScale, Scale, tick_text


@pytest.mark.parametrize(
    ("scale", "low", "high", "texts"),
    [
        (Scale(), -0.31, 0.31, "−0.3 −0.2 −0.1 0 0.1 0.2 0.3"),
        (Scale(integer=True), 0.5, 2.5, "1 2"),
        (LogScale(), -4.2, 0.1, "1e−4 0.001 0.01 0.1 1"),
        (ErrorScale(maximum=1000), 0, 1.7, "0 0.5 1 2 10 100"),
    ],
)
def test_ticks_are_round_numbers_at_their_own_coordinates(scale, low, high, texts):
    ticks = scale.ticks(low, high, 4)
    values = [scale.inverse(tick) for tick in ticks]
    assert list(map(tick_text, values)) == texts.split()
    np.testing.assert_allclose(scale.forward(np.array(values)), ticks)
