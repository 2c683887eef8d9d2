"""One CSV, saved in many ways, means the same as data, signals, costs, a mask and tap positions."""

import numpy as np
import pytest

from io_formats.campaign.loading import load
from io_formats.campaign.targets.loading import load_target
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from io_formats.documents.side_files import read_cost_map
from tests.engine.flows import decaying, snapshots_of
from tests.io_formats.readers.files import load_file, load_series, warnings_of
from tests.io_formats.readers.synthetic import text

X, Y = np.meshgrid(1.5 * np.arange(4) - 3, 1.25 * np.arange(3))
P = np.where(np.arange(12) % 5 == 3, 0, 0.25 + np.arange(12) ** 2)
TABLE = np.column_stack([X.ravel(), Y.ravel(), P])
HEADER = "x [mm],y [mm],p [Pa],tap"
ROWS = [f"{x},{y},{p},P{k + 1}" for k, (x, y, p) in enumerate(TABLE.tolist())]


def csv(*lines):
    return "\n".join(lines) + "\n"


def with_row(index, row):
    return csv(HEADER, *ROWS[:index], row, *ROWS[index + 1 :])


def as_data(path):
    data = load([path])
    return np.column_stack([data.plane.points, data.frame(0)]), data.plane.unit, warnings_of(data)


def as_signals(path):
    flow = snapshots_of(decaying(len(TABLE), 30, 1, noise=0.3), 6)
    signals = load_target(TargetInput((str(path),), kind="signals"), flow)
    assert [signal.name for signal in signals.columns] == ["x", "y", "p"]
    return signals.values, signals.columns[0].unit, warnings_of(signals)


def as_costs(path):
    costs = read_cost_map(path)
    return np.array(costs.samples), costs.unit, None


def as_mask(path):
    """The data is in metres, so the mask fits it only if its unit is read."""
    np.savez(field := path.with_name("p.npz"), x=X[0] / 1e3, y=Y[:, 0] / 1e3, p=np.ones((2, 3, 4)))
    data = load([field], ImportOptions(mask=str(path), position_unit="m"))
    kept = np.isfinite(data.frame(0)[:, 0])
    return np.column_stack([TABLE[:, :2], np.where(kept, P + (P == 0), 0)]), "mm", warnings_of(data)


def as_positions(path):
    header = ",".join(["t [s]", *(f"P{k + 1}" for k in range(len(P)))])
    log = load_file(path.parent, text([header], [(0, *P), (1, *-P)], ","), "log.csv")
    return np.column_stack([log.plane.points, log.frame(0)]), log.plane.unit, warnings_of(log)


USES = pytest.mark.parametrize("use", [as_data, as_signals, as_costs, as_mask, as_positions])
PLAIN = csv(HEADER, *ROWS)
FOOTERS = {
    "a closing remark": PLAIN + "\nEnd of the run\n",
    "a count of the rows": PLAIN + "12 rows\n",
    "totals as wide as a row": PLAIN + "Mean,1.25,38.5,all\nStd dev,1.0,40.5,all\n",
    "a rule": PLAIN + "----------\n",
}
VARIANTS = FOOTERS | {
    "plain": PLAIN,
    "UTF-16 with CRLF": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "commas and decimal commas": PLAIN.replace(",", ", ").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces under a comment": "# " + PLAIN.replace(",", "  "),
    "full-width commas": PLAIN.replace(",", "，"),
    "quotes": csv(*('"' + line.replace(",", '","') + '"' for line in (HEADER, *ROWS))),
    "trailing delimiters": PLAIN.replace("\n", ",\n"),
    "titles": "Run 12, Re = 5000\nChord,0.3\n\n" + PLAIN,
    "a row of units": csv("x,y,p,tap", "mm,mm,Pa,-", *ROWS),
    "a row of units in brackets": csv("x,y,p,tap", "[mm],[mm],[Pa],[-]", *ROWS),
    "blank rows": csv(HEADER, "", *ROWS[:5], ",,,", *ROWS[5:]),
    "a comment as wide as a row": csv(HEADER, *ROWS[:5], "# paused,for,a,while", *ROWS[5:]),
    "a repeated header": csv(HEADER, *ROWS[:5], HEADER, *ROWS[5:]),
    "a remark in one row": csv(f"{HEADER},remark", *ROWS[:5], f"{ROWS[5]},a gust", *ROWS[6:]),
    "dates beside decimal commas": csv(
        "x [mm];y [mm];p [Pa];tap;day",
        *(f"{r.replace(',', ';').replace('.', ',')};01.05.2024" for r in ROWS),
    ),
}


def saved(folder, content):
    (folder / "table.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "table.csv"


@USES
@pytest.mark.parametrize("variant", VARIANTS)
def test_every_use_reads_the_same_table(tmp_path, use, variant):
    values, unit, warnings = use(saved(tmp_path, VARIANTS[variant]))
    np.testing.assert_array_equal(values, TABLE)
    assert unit == "mm"
    assert warnings is None or ("below the table" in warnings) == (variant in FOOTERS)


@USES
@pytest.mark.parametrize("index", [0, 5, 11])
def test_every_use_refuses_a_damaged_number(tmp_path, use, index):
    x, _, rest = ROWS[index].split(",", 2)
    with pytest.raises(FileError, match=f"table.csv: is corrupt at line {index + 2}: '1.2 5' is"):
        use(saved(tmp_path, with_row(index, f"{x},1.2 5,{rest}")))


@pytest.mark.parametrize("use", [as_data, as_costs, as_mask])
def test_a_table_of_points_that_is_cut_short_is_refused(tmp_path, use):
    with pytest.raises(FileError, match="is truncated at line 13, which has 2 of the table's 4"):
        use(saved(tmp_path, with_row(11, "1.5,2.5")))


def test_a_signal_that_a_row_lacks_is_a_gap_with_a_warning(tmp_path):
    values, _, warnings = as_signals(saved(tmp_path, with_row(11, "1.5,2.5")))
    assert np.argwhere(np.isnan(values)).tolist() == [[11, 2]] and "line 13" in warnings


def test_a_first_row_of_whole_numbers_with_no_remark_is_not_a_title(tmp_path):
    costs = read_cost_map(saved(tmp_path, "x,y,cost,note\n1,2,3\n4,5,6,a\n7,8,9,b\n"))
    assert costs.samples[0] == (1, 2, 3)


def test_numbers_above_the_table_are_not_dropped_without_a_warning(tmp_path):
    joined = text([], [[*TABLE[0], *TABLE[1]], *TABLE[2:]], " ")
    assert "Numbers above the table" in warnings_of(load_file(tmp_path, joined))


def test_the_files_of_a_series_without_names_may_differ_in_their_form(tmp_path):
    plain = text([], TABLE, ",")
    spaced = text([], TABLE, " ").replace(".", ",")
    series = load_series(tmp_path, [plain, spaced, "x,y,value\n" + plain, plain + "End\n", plain])
    np.testing.assert_array_equal(series.values[..., 0], [P] * 5)
