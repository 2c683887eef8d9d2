"""Settings and real data that the whole suite shares."""

import os

# Two BLAS threads on busy cores are many times slower than one. Set before numpy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import json
import sys
import tarfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def _is_for_another_system(item):
    marker = item.get_closest_marker("only_on")
    return marker is not None and sys.platform not in marker.args


def _fail_if_skipped(report):
    """With FEWPOINT_NO_SKIPS set, as in .ci/run, a missing tool or file cannot hide a test."""
    if os.environ.get("FEWPOINT_NO_SKIPS") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"{report.longrepr[2]} (FEWPOINT_NO_SKIPS forbids skips)"
    return report


def pytest_collection_modifyitems(items):
    for item in filter(_is_for_another_system, items):
        item.add_marker(pytest.mark.skip(item.get_closest_marker("only_on").kwargs["reason"]))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    report = yield
    return report if _is_for_another_system(item) else _fail_if_skipped(report)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Keep caches, logs and preferences out of the user's own folders."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FEWPOINT_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def no_opened_files():
    """Each test starts with an empty record of inputs, as each process does."""
    if record := sys.modules.get("io_formats.common.overwriting"):
        record.forget_opened()


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("FEWPOINT_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference.json").is_file():
        pytest.skip("the reference data is absent: point FEWPOINT_SHARED at its folder")
    return folder


@pytest.fixture(scope="session")
def reference(shared):
    return json.loads((shared / "reference.json").read_text(encoding="utf-8"))


def _unpacked(shared, name, tmp_path_factory):
    folder = tmp_path_factory.mktemp(name)
    with tarfile.open(shared / "data" / f"{name}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / name


@pytest.fixture(scope="session")
def jet_folder(shared, tmp_path_factory):
    return _unpacked(shared, "jet-piv", tmp_path_factory)


@pytest.fixture(scope="session")
def vortex_folder(shared, tmp_path_factory):
    return _unpacked(shared, "vortex-stereo", tmp_path_factory)
