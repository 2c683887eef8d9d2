"""The suite's own rule: a skip is listed, and with FEWPOINT_NO_SKIPS it fails."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("strict", "summary"), [("", "3 skipped"), ("1", "1 failed, 1 skipped, 1 error")]
)
def test_a_skip_is_listed_and_fails_only_if_forbidden(tmp_path, strict, summary):
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "test_module.py").write_text("import pytest\npytest.importorskip('absent')")
    (tmp_path / "test_functions.py").write_text(
        "import pytest\n"
        "def test_tool(): pytest.skip('the tool is absent')\n"
        "@pytest.mark.only_on('another system', reason='it needs that system')\n"
        "def test_system(): assert False\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "pytest", ".", "--continue-on-collection-errors"],
        cwd=tmp_path,
        env=os.environ | {"FEWPOINT_NO_SKIPS": strict},
        capture_output=True,
        text=True,
    )
    assert summary in done.stdout and "the tool is absent" in done.stdout
    assert "it needs that system" in done.stdout
    assert done.returncode == bool(strict)
