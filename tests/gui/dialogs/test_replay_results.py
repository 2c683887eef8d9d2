from dataclasses import replace

import numpy as np

from gui.dialogs.replay_results import ReplayResults
from tests.io_formats.writers.test_result_tables import REPLAY


def test_the_gate_is_shown_only_where_there_is_one(qtbot):
    results = ReplayResults()
    qtbot.addWidget(results)
    results.show_replay(REPLAY)
    assert results.table.isColumnHidden(5) and "gate" not in results.summary.text()
    windows = tuple(replace(window, rejected_share=0.5) for window in REPLAY.windows)
    gated = {"rejected": np.eye(2, dtype=bool), "novelty": np.array([1.0, 2.0])}
    results.show_replay(replace(REPLAY, windows=windows, **gated))
    assert not results.table.isColumnHidden(5) and results.table.topLevelItem(0).text(5) == "50 %"
    assert "another 50 %" in results.summary.text() and "is 1.5," in results.summary.text()
