"""Tables of signals in the forms that balances, spreadsheets and scripts write."""

import re

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from engine.data.signals import Signals
from engine.data.source import Signal
from io_formats.campaign.targets.loading import load_target
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.errors import FileError
from io_formats.common.import_errors import AmbiguousImport
from io_formats.common.import_options import ImportOptions
from tests.engine.flows import decaying, snapshots_of
from tests.messages import refused

ROWS = 80
FLOW = snapshots_of(decaying(ROWS, 30, 1, noise=0.3), 6)
LOADS = np.round(np.random.default_rng(0).normal((5, 0), (1, 0.01), (ROWS, 2)), 5)
NAMED = (Signal("lift", "N"), Signal("yaw", "deg"))
NUMBERED = (Signal("column 1"), Signal("column 2"))


def lines(pattern, loads=LOADS):
    return "".join(
        pattern.format(a=a, b=b, k=k, t=k / 100).replace("nan", "") + "\n"
        for k, (a, b) in enumerate(loads.tolist())
    )


def read(path, content=None, encoding="utf-8", **given):
    if content is not None:
        path.write_text(content, encoding)
    return load_target(TargetInput((str(path),), **given), FLOW)


@pytest.mark.parametrize(
    "text",
    [
        "lift [N],yaw (deg)\n" + lines("{a},{b}"),
        "time_s,lift_N,yaw/deg\n" + lines("{t},{a},{b}"),
        "Balance 3,Tuesday\n\nframe,lift,yaw\n-,N,deg\n" + lines("{k},{a},{b}") + "Mean,5,0\n",
        "Rate;100\nZeit;lift;yaw\n[s];[N];[deg]\n" + lines("{t};{a};{b}").replace(".", ","),
        "# t [s]  lift [N]  yaw [deg]\n" + lines("{t}  {a}  {b}"),
        ",lift [N],yaw [deg],Re\n" + lines("{k},{a},{b},1e5"),
        "Stamp\tlift [N]\tyaw [deg]\tRemark\n" + lines("2024-05-01 12:00:{t:05.2f}\t{a}\t{b}\tok"),
        '"lift [N]","yaw [deg]"\n' + lines('"{a}","{b}"\n'),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_named_columns(tmp_path, text, encoding):
    signals = read(tmp_path / "loads.csv", text, encoding)
    assert signals.columns == NAMED
    assert np.array_equal(signals.values, LOADS)


def test_tables_without_names(tmp_path):
    path = tmp_path / "loads.txt"
    assert read(path, lines("{a} {b}")).columns == NUMBERED
    timed = read(path, lines("{t},{a},{b}"))
    assert np.array_equal(timed.values, LOADS) and "not a signal" in timed.source.warnings[0]
    assert np.array_equal(read(path, variables=("3",)).values, LOADS[:, 1:])


def test_one_column_with_a_decimal_comma(tmp_path):
    path, body = tmp_path / "lift.csv", lines("{a}").replace(".", ",")
    assert np.array_equal(read(path, "C_m\n" + body).values, LOADS[:, :1])
    assert read(path).columns == (Signal("C_m"),)
    with refused(AmbiguousImport, match="--predict-options"):
        read(path, body)
    assert np.array_equal(read(path, options=ImportOptions(decimal="comma")).values, LOADS[:, :1])


@pytest.mark.parametrize(
    ("head", "row"), [("t,a,b", "{t},{a},{b}"), ("a,b", "{a},{b}"), ("a", "{a}")]
)
def test_missing_cells_and_fill_values_are_gaps(tmp_path, head, row):
    written = LOADS.copy()
    written[[0, 7, -1]], written[9, 1], written[20, 0] = np.nan, np.nan, -9999
    signals = read(tmp_path / "loads.csv", f"{head}\n{lines(row, written)}")
    expected = np.where(written == -9999, np.nan, written)[:, : len(signals.columns)]
    assert np.array_equal(signals.values, expected, equal_nan=True)
    assert "-9999 of 'a' in loads.csv" in signals.source.warnings[0]


def test_a_column_of_text_is_named_as_left_out(tmp_path):
    signals = read(tmp_path / "loads.csv", "a,b\n" + lines("{a},{b} N"))
    assert signals.source.warnings == ("'b' in loads.csv holds text, and is not a signal.",)


def test_signals_that_rise_in_a_sweep_are_no_counters(tmp_path):
    signals = read(tmp_path / "sweep.csv", "yaw [deg],N [N],Sample No\n" + lines("{k},{t},{k}"))
    assert signals.columns == (Signal("yaw", "deg"), Signal("N", "N"))


def test_a_gust_is_no_fill_value(tmp_path):
    loads = LOADS.copy()
    loads[30, 0] = 12
    assert np.array_equal(
        read(tmp_path / "loads.csv", "a,b\n" + lines("{a},{b}", loads)).values, loads
    )


def test_forces_called_x_and_y_are_signals(tmp_path):
    assert isinstance(read(tmp_path / "a.csv", "X [N],Y [N]\n" + lines("{a},{b}")), Signals)
    assert (
        len(read(tmp_path / "b.csv", "t [s],x [mm],y [mm]\n" + lines("{t},{a},{b}")).columns) == 2
    )
    with pytest.raises(FileError):
        read(tmp_path / "c.csv", "x,y,p\n" + lines("{a},{b},{t}"))


@pytest.mark.parametrize(
    ("text", "given", "cause"),
    [
        ("a,b\n" + lines("{a},{b}", LOADS[:-1]), {}, "has 79 rows, but the data has 80 snapshots"),
        ("a,b\n" + lines("{a},{b}"), {"variables": ("c",)}, "no signal 'c'. It has 'a', 'b'"),
        ("a,b\n1.5,over\n" + lines("{a},{b}", LOADS[1:]), {}, "line 2: 'over' is not a number"),
        ("a,b\nover,1.5\n" + lines("{a},{b}", LOADS[1:]), {}, "line 2: 'over' is not a number"),
        ("a,b\n" + re.sub(r"-(.*)", r"(\1)", lines("{a},{b}")), {}, "is not a number"),
        ("a b\n" + lines("{a} {b}", LOADS[1:]) + "1.5\n", {}, "line 81"),
        ("time,Re\n" + lines("{t},5"), {}, "no signal that varies"),
        ("only words\n", {}, "no table of numbers"),
        ("", {}, "is empty"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, given, cause):
    with pytest.raises(FileError, match=f"loads.csv.*{cause}"):
        read(tmp_path / "loads.csv", text, **given)


def test_arrays(tmp_path):
    for array in (LOADS, LOADS.T):
        np.save(tmp_path / "loads.npy", array)
        signals = read(tmp_path / "loads.npy")
        assert signals.columns == NUMBERED and np.array_equal(signals.values, LOADS)
    with h5py.File(tmp_path / "loads.h5", "w") as file:
        file["time"] = np.arange(ROWS) / 100
        for signal, values in zip(NAMED, LOADS.T, strict=True):
            file.create_dataset(f"balance/{signal.name}", data=values).attrs["units"] = signal.unit
    signals = read(tmp_path / "loads.h5")
    assert signals.columns == NAMED and np.array_equal(signals.values, LOADS)
    np.save(tmp_path / "short.npy", LOADS[:70, 0])
    with pytest.raises(FileError, match="has 70 rows, but the data has 80"):
        read(tmp_path / "short.npy")


def test_a_file_with_both_asks_and_each_answer_serves(tmp_path):
    field = np.random.default_rng(0).standard_normal((ROWS, 9, 10))
    savemat(path := tmp_path / "both.mat", {"p": field, "Y": LOADS[:, 1]})
    with refused(FileError, match="--predict-variables Y") as asked:
        read(path)
    answers = [answer.changes for answer in asked.value.answers]
    assert answers == [{"predict_variables": "Y"}, {"predict_as": "field"}]
    assert np.array_equal(read(path, variables=("Y",)).values, LOADS[:, 1:])
    pressure = read(path, variables=("p",), options=ImportOptions(axes=("t", "y", "x")))
    assert np.array_equal(pressure.values[:, :].reshape(field.shape), field)


def test_the_width_of_a_bare_matrix_decides(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "matrix.npy"
    np.save(path, random.standard_normal((ROWS, 200)))
    assert len(read(path).plane) == 200
    np.save(path, random.standard_normal((ROWS, 30)))
    with pytest.raises(FileError, match="30 columns"):
        read(path)
    assert len(read(path, kind="signals").columns) == len(read(path, kind="field").plane) == 30
    np.save(path, random.standard_normal((ROWS + 1, 200)))
    with pytest.raises(FileError, match=r"matrix.npy.*81 snapshots, but the data has 80"):
        read(path)
