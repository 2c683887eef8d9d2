import numpy as np
import pytest

from engine.base.errors import DataError
from engine.sppiv.replay import replay
from tests.resources.c_runtime.scenes import BANDED_SIZE, banded, hard_pairs, read_out

PAIRS = hard_pairs(BANDED_SIZE)


@pytest.mark.parametrize("bands", [1, 2, 3])
def test_readout_images_give_exactly_the_results_of_whole_ones(bands):
    layout = banded(bands)
    whole, sent = replay(layout, PAIRS), replay(layout, read_out(PAIRS, layout))
    for name in ("shifts", "peak_heights", "peak_ratios", "readings", "amplitudes", "usable"):
        np.testing.assert_array_equal(getattr(sent, name), getattr(whole, name))


def test_another_size_is_refused_with_the_sizes_that_would_do():
    sent = read_out(PAIRS, banded())
    height, width = sent[0][0].shape
    with pytest.raises(DataError, match=f"are 170 x 220, or {width} x {height} for the layout's"):
        replay(banded(), [(image[1:], image[1:]) for image, _ in sent])
    with pytest.raises(DataError, match=f"Pair 2 .* before it are {width} x {height}"):
        replay(banded(), [sent[0], PAIRS[1]])
