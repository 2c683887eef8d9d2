"""The readout, against a count of the rows themselves."""

from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.data.readout import Band, Readout, covering, rows_needed, spans_of


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(1, 6)), min_size=1, max_size=6),
    st.integers(1, 4),
)
def test_no_other_bands_hold_the_spans_in_fewer_rows(starts, bands):
    spans = np.cumsum(starts, axis=1)
    used = sorted({row for top, bottom in spans for row in range(top, bottom)})
    fewest = min(
        sum(part[-1] - part[0] + 1 for part in np.split(used, cuts))
        for count in range(bands)
        for cuts in combinations(range(1, len(used)), count)
    )
    found = covering(spans, bands)
    assert rows_needed(spans, bands) == np.diff(found).sum() == fewest
    assert len(found) <= bands and (np.diff(found.ravel()) > 0).all()
    assert all(((found[:, 0] <= top) & (bottom <= found[:, 1])).any() for top, bottom in spans)


def test_it_holds_a_window_that_leaves_its_search_area_and_keeps_to_the_steps():
    windows = np.array([[40, 10, 16, 16], [70, 90, 16, 16]])
    areas = np.array([[45, 3, 30, 20], [60, 95, 20, 22]])
    spans = spans_of(windows, areas, (32, 4))
    assert Readout.holding(spans, 1, (128, 128)) == Readout(32, 64, (Band(0, 120),))
    assert Readout.holding(spans, 3, (128, 128)).bands == (Band(0, 28), Band(88, 32))
