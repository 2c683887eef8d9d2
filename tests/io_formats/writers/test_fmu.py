"""The FMI unit as a file: its names, its description, and its place among the data."""

import zipfile
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.data.plane import Plane
from engine.data.rig import Rig
from io_formats.writers import write_layout
from io_formats.writers.fmu import is_fmu
from io_formats.writers.fmu_variables import fmu_variables
from tests.made_layouts import made_layout
from tests.resources.c_runtime.fmi_host import unpacked
from tests.resources.c_runtime.test_fmu import designed

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")


def names_of(layout):
    return [variable.name for variable in fmu_variables(layout)]


def test_the_variables_have_the_documented_names_with_units_and_descriptions(tmp_path):
    description = unpacked(tmp_path, made_layout(sensors=2, modes=2))
    variables = description.modelVariables
    assert [v.name for v in variables] == ["u1", "v1", "u2", "v2", "a1", "a2", "novelty", "usable"]
    assert [v.unit for v in variables] == ["m/s"] * 6 + [None] * 2
    assert all(v.description for v in variables) and ") mm" in variables[0].description
    assert float(description.defaultExperiment.stepSize) == 1 / 2000
    assert not description.coSimulation.canHandleVariableCommunicationStepSize


def test_users_names_give_way_to_the_units_own_and_stay_text(tmp_path):
    layout = designed("history", commands=True, target="signals")[0]
    layout = replace(layout, components=("c", "a"))
    variables = {v.name: v for v in unpacked(tmp_path, layout).modelVariables}
    names = list(variables)
    assert names[:2] + names[6:11] == ["c_1", "a_1", "c_4", "a_4", "c1", "c2", "a1"]
    signals = ["novelty__", "novelty_", "a1_", "time_", "揚力 <&>", '*/ "); x??/ \\%s']
    assert names[-8:] == [*signals, "novelty", "usable"]
    assert variables["揚力 <&>"].unit == "揚力 <&>" and variables["c1"].unit == "V"
    assert "jet" in variables["c1"].description and variables["a1"].unit is None


@given(st.lists(st.text("au1_ \n", max_size=3), min_size=1, max_size=3, unique=True))
def test_no_components_give_two_variables_one_name(components):
    names = names_of(made_layout(tuple(components), sensors=12))
    assert len(set(names)) == len(names) and all(name.isprintable() for name in names)


def test_a_named_tap_is_described_by_its_channel(tmp_path):
    plane = made_layout().plane
    plane = Plane(plane.points, channels=tuple(f"tap <{n}>" for n in range(len(plane))))
    layout = made_layout(("p",), plane=plane, rig=Rig())
    first = unpacked(tmp_path, layout).modelVariables[0]
    assert first.name == "p1" and f"tap <{layout.sensors[0]}>" in first.description


def test_the_unit_holds_the_c_header_and_no_date(tmp_path):
    write_layout(made_layout(), [tmp_path / "a.fmu", tmp_path / "a.h"])
    with zipfile.ZipFile(tmp_path / "a.fmu") as archive:
        (header,) = (name for name in archive.namelist() if name.endswith(".h"))
        assert archive.read(header) == (tmp_path / "a.h").read_bytes()
        assert {member.date_time[0] for member in archive.infolist()} == {1980}


def test_our_unit_is_recognised_also_after_repacking_but_no_other_archive(tmp_path):
    write_layout(made_layout(), [ours := tmp_path / "a.fmu"])
    with zipfile.ZipFile(ours) as source, zipfile.ZipFile(tmp_path / "built.fmu", "w") as built:
        built.writestr("binaries/linux64/a.so", b"")
        for name in source.namelist():
            built.writestr(name, source.read(name))
    with zipfile.ZipFile(tmp_path / "other.fmu", "w") as other:
        other.writestr("modelDescription.xml", b"")
    (tmp_path / "cut.fmu").write_bytes(ours.read_bytes()[:200])
    assert {path.stem for path in tmp_path.iterdir() if is_fmu(path)} == {"a", "built"}
