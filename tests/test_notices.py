"""Notices keep their codes through every file, and each interface names a remedy in its way."""

import json
import pickle
import re
from dataclasses import replace

import h5py
import numpy as np
import pytest

import fewpoint
from engine.base.notices import Notice, Remedy, Severity
from engine.data.rig import Rig
from engine.design.new_rig import with_rig
from fewpoint.remedies import as_flags, as_keywords
from io_formats.campaign.loading import load
from io_formats.documents.layout_file import layout_from_document, layout_to_document, read_layout
from tests.conftest import ROOT
from tests.fewpoint.cli.running import run_command
from tests.made_layouts import made_layout


@pytest.fixture
def square(tmp_path, monkeypatch):
    """A run whose axes must be assumed."""
    monkeypatch.chdir(tmp_path)
    with h5py.File("run.h5", "w") as file:
        file["p"] = np.random.default_rng(0).random((30, 5, 5))
        file["x"] = file["y"] = np.arange(5.0)
    return "run.h5"


def objects_with_warnings(value):
    if isinstance(value, dict):
        yield from [value] * ("warnings" in value)
        for item in value.values():
            yield from objects_with_warnings(item)


@pytest.mark.parametrize(
    ("remedy", "flags", "keywords"),
    [
        (Remedy.giving("frame_rate"), "--frame-rate", "frame_rate=..."),
        (Remedy.setting("", gate=False), "--no-gate", "gate=False"),
        (Remedy.setting("", axes=("t", "p")), "--axes t,p", "axes=('t', 'p')"),
        (Remedy.setting("", files="-a*"), '--files="-a*"', "files='-a*'"),
        (
            Remedy.setting("", variables="U [m/s]").within("predict_options"),
            "--predict-options=\"--variables 'U [m/s]'\"",
            "predict_options={'variables': 'U [m/s]'}",
        ),
        (Remedy(command="check"), "fewpoint check", "fewpoint.check"),
    ],
)
def test_a_remedy_as_flags_and_as_keywords(remedy, flags, keywords):
    assert (as_flags(remedy), as_keywords(remedy)) == (flags, keywords)


def test_each_interface_names_the_remedy_of_a_warning(capsys, square):
    assert "changes that (--axes)." in run_command(capsys, "info", square).err
    with pytest.warns(fewpoint.FewpointWarning, match=r"changes that \(axes=\.\.\.\)") as caught:
        fewpoint.load(square)
    assert caught[0].filename == __file__


def test_python_lists_the_answers_to_a_question_as_keywords(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.random.default_rng(0).random((30, 16)), delimiter=",")
    with pytest.raises(fewpoint.FewpointError, match=r"\n  axes=\('t', 'p'\)") as caught:
        fewpoint.load(tmp_path / "a.csv")
    assert "--" not in str(caught.value)


def test_json_lists_every_warning_and_obstacle_with_its_code(capsys, square):
    run_command(capsys, "design", square, "--sensors", 3, "--modes", 2, "-o", "a.json")
    commands = ["info"], ["compare", "--sensors", 2, "--modes", 2], ["check", "a.json"]
    documents = [run_command(capsys, *words, square, "--json").json for words in commands]
    documents.append(layout_to_document(read_layout("a.json")))
    found = [each for document in documents for each in objects_with_warnings(document)]
    assert len(found) == 5
    for each in json.loads(json.dumps(found)):
        assert [n["text"] for n in each["notices"]] == each["warnings"] + each.get("obstacles", [])
        assert all(n.keys() == {"code", "text"} and n["code"] != "other" for n in each["notices"])


def test_codes_and_remedies_survive_a_conversion_and_a_worker_process(capsys, square):
    run_command(capsys, "convert", square, "-o", "a.h5")
    (warning,) = load(["a.h5"]).source.warnings
    assert (warning.code, warning.remedy) == ("assumed-axes", Remedy.giving("axes"))
    notice = Notice("gaps", "Text.", Remedy.giving("mask"), Severity.ADVICE)
    copy = pickle.loads(pickle.dumps(notice))
    assert (copy, vars(copy)) == (notice, vars(notice))


@pytest.mark.parametrize(
    "text",
    [
        "The rig's image covers only 12 % of the field.",
        "Only 12 % is in the image. Check the rig's origin and the signs of its scale.",
    ],
)
def test_a_released_warning_about_the_rig_goes_with_that_rig(text):
    document = layout_to_document(made_layout()) | {"warnings": [text, "Something else."]}
    del document["notices"]
    layout = layout_from_document(document, "a.json")
    assert [each.code for each in layout.warnings] == ["rig-coverage", "other"]
    assert text not in with_rig(layout, Rig(window=(8, 8))).warnings


def test_a_released_signal_error_that_is_too_low_is_doubted_and_not_built_on():
    values = np.random.default_rng(0).standard_normal((60, 4, 5))
    data, lift = (
        fewpoint.from_arrays(p=values),
        {"lift": values[:, 1, 1] + values[:, 2, 2] + values[:, 0, 3]},
    )
    layout = fewpoint.design(data, 2, predict=lift)._layout

    def released(error):
        document = layout_to_document(
            replace(layout, quality=replace(layout.quality, cv_error=error))
        )
        del document["notices"]
        return layout_from_document(document, "a.json")

    assert released(layout.quality.cv_error).warnings == layout.warnings
    doubted = released(layout.quality.cv_error / 2)
    assert doubted.warnings[0].code == "outdated-error" and doubted.as_predecessor is None
    checked = fewpoint.check(fewpoint.Layout(doubted), data, predict=lift)
    assert any(each.startswith("The stored error") for each in checked.warnings)


def test_the_manual_lists_every_code():
    sources = (path for name in ("engine", "io_formats") for path in (ROOT / name).rglob("*.py"))
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    codes = set(re.findall(r'(?:Notice|obstacle|notes\.add|warnings\.add)\(\s*"([\w-]+)"', text))
    manual = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert len(codes) > 40
    assert {code for code in codes if f"`{code}`" not in manual and "assumed-" not in code} == set()
