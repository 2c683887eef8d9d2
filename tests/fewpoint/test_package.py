import argparse
import importlib
import inspect
import pickle
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import engine
import fewpoint
import io_formats
from engine.base.notices import Remedy
from fewpoint.api.keyword_types import CommandKeywords, DesignKeywords, ImportKeywords
from fewpoint.cli.commands import convert, design
from io_formats.common.import_errors import Question
from tests.conftest import ROOT


def public(kind):
    return " ".join(name for name in dir(kind) if not name.startswith("_"))


def python(folder, code):
    """Run code as a user's script in `folder` would, also in a Python that ignores PYTHONPATH."""
    start = f"import runpy, sys; sys.path[:0] = {[str(folder), str(ROOT)]!r}"
    command = [sys.executable, "-c", f"{start}; {code}"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=100)


def test_the_public_names_are_exactly_these():
    assert " ".join(fewpoint.__all__) == (
        "Check Data FewpointError FewpointWarning Layout MethodErrors Replay Selection Step "
        "calibrate check compare design from_arrays load read_layout replay select_sensors"
    )
    assert dir(fewpoint) == fewpoint.__all__ and not hasattr(fewpoint, "Study")
    assert public(fewpoint.Data) == "components points warnings"
    assert public(fewpoint.Layout) == (
        "arrays commands components cv_error cv_error_by_area cv_error_late cv_error_spurious "
        "cv_error_within_runs estimate estimated gated hyperparameters plant_errors points "
        "positions readings readout refit run_errors save signal_errors training_error usable "
        "warnings with_rig"
    )
    assert " ".join(fewpoint.Check.__annotations__) == (
        "error snapshots projection_error failed_readings warnings signal_errors usable_frames "
        "error_by_area error_within_runs"
    )
    assert all(getattr(fewpoint, name) is getattr(engine, name) for name in engine.__all__)


def test_every_parameter_is_documented():
    members = [getattr(fewpoint, name) for name in fewpoint.__all__]
    members += [getattr(fewpoint.Layout, name) for name in public(fewpoint.Layout).split()]
    tables = {fewpoint.load: ImportKeywords, fewpoint.design: DesignKeywords}
    tables[fewpoint.replay] = CommandKeywords
    for function in filter(inspect.isfunction, members):
        names = inspect.signature(function).parameters.keys() - {"self"}
        if function in tables:
            names = names - {"options"} | tables[function].__annotations__.keys()
        arguments = inspect.getdoc(function).partition("Args:")[2]
        assert set(re.findall(r"^ {4}([a-z_]+): ", arguments, re.MULTILINE)) == names


def test_every_flag_is_a_keyword():
    def flags(command):
        command.add_arguments(parser := argparse.ArgumentParser(add_help=False))
        names = {action.option_strings[0] for action in parser._actions if action.option_strings}
        return {name[2:].replace("-", "_") for name in names - {"-o"}}

    assert flags(convert) == ImportKeywords.__annotations__.keys()
    assert flags(design) - flags(convert) - {"sensors"} == (
        DesignKeywords.__annotations__.keys() - {"memory", "curve"}
    )


def test_large_libraries_load_only_when_needed(tmp_path):
    loaded = "print(*sorted({'numpy', 'PySide6', 'matplotlib'} & {*sys.modules}))"
    done = python(tmp_path, f"import fewpoint; {loaded}; fewpoint.design; {loaded}")
    assert done.stdout.splitlines() == ["", "numpy"], done.stderr


@pytest.mark.parametrize("name", ["engine", "io_formats", "resources", "gui"])
def test_a_users_file_that_hides_a_package_is_named(tmp_path, name):
    theirs = tmp_path / f"{name}.py"
    theirs.write_text("import fewpoint\nfewpoint.load\n")
    message = f"{name}.py hides Fewpoint's own package"
    program = python(tmp_path, "runpy.run_module('fewpoint', run_name='__main__')")
    assert program.returncode == 2 and message in program.stderr
    assert "Traceback" not in program.stderr
    for code in (f"runpy.run_path('{theirs.name}')", f"import {name}"):
        script = python(tmp_path, code)
        # Only the window needs gui.
        assert script.returncode == 0 if name == "gui" else message in script.stderr


def test_every_error_survives_pickling():
    for package in (engine, io_formats):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    kinds = [fewpoint.FewpointError]
    for kind in kinds:
        kinds += kind.__subclasses__()
    assert len(kinds) > 6
    question = Question("axes", "Which axes?", (Remedy.setting("Time first", axes=("t", "p")),))
    samples = {"path": Path("run 1"), "fitted": 3, "questions": question}
    for kind in kinds:
        names = list(inspect.signature(kind.__init__).parameters)[1:]
        error = kind(*(samples.get(name, f"some {name}") for name in names))
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), vars(copy)) == (kind, str(error), vars(error))
