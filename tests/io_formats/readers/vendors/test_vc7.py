import struct
import sys

import numpy as np
import pytest

from engine.data.rig import Rig
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from tests.io_formats.readers.synthetic import COUNT, assert_is_field, vc7


@pytest.mark.parametrize("packing", [0, 2])
@pytest.mark.parametrize("components", [2, 3])
@pytest.mark.parametrize("candidates", [True, False])
def test_a_set_gives_the_chosen_vectors_calibrated(tmp_path, packing, components, candidates):
    (tmp_path / "run0.5").mkdir()
    (tmp_path / "run0.5.set").write_text("#GROUP Sets\n", encoding="ascii")
    for index in range(COUNT):
        (tmp_path / "run0.5" / f"B{index}.VC7").write_bytes(
            vc7(index, packing, components, candidates)
        )
    snapshots = load([tmp_path / "run0.5.set"])
    assert_is_field(snapshots, components=components)
    assert snapshots.values.dtype == np.float32
    assert snapshots.rig == Rig(None, (-3.75, 15.625), (0.125, -1.25 / 12), (24, 24), 62.5e-6)


@pytest.mark.parametrize(
    ("offset", "change", "cause"),
    [
        (8, struct.pack("<ii", 2**30, 2**30), "claims .* points"),
        (8, struct.pack("<ii", 4000, 4000), "past the limit"),
        (16, struct.pack("<i", 9), "only planes"),
        (2, struct.pack("<h", 3), "lvpyio"),
        (4, struct.pack("<h", -4), "a DaVis image"),
    ],
)
def test_a_header_that_is_not_supported_is_explained(tmp_path, monkeypatch, offset, change, cause):
    monkeypatch.setitem(sys.modules, "lvpyio", None)
    data = bytearray(vc7(packing=2))
    data[offset : offset + len(change)] = change
    (tmp_path / "B1.vc7").write_bytes(data)
    with pytest.raises(FileError, match=cause):
        load([tmp_path / "B1.vc7"])


@pytest.mark.parametrize("packing", [0, 2])
def test_every_truncation_is_detected(tmp_path, packing):
    data = vc7(packing=packing)
    for size in range(0, len(data), 7):
        (tmp_path / "B1.vc7").write_bytes(data[:size])
        with pytest.raises(FileError):
            load([tmp_path / "B1.vc7"])


@pytest.mark.parametrize("sample", ["davis-vc7-stereo", "davis-vc7-canopy"])
def test_files_that_lavisions_library_packs(shared, tmp_path, sample):
    lvpyio = pytest.importorskip("lvpyio", reason="LaVision's library is not installed")
    original = shared / "data" / "samples" / sample / "B00001.vc7"
    buffer = lvpyio.read_buffer(str(original))
    lvpyio.write_buffer(buffer, str(tmp_path / "packed.vc7"))
    lvpyio.write_set([buffer, buffer], str(tmp_path / "stream.set"))
    ours = load([original])
    for name in ("packed.vc7", "stream.set"):
        theirs = load([tmp_path / name])
        assert theirs.plane.matches(ours.plane)
        np.testing.assert_allclose(theirs.frame(0), ours.frame(0), rtol=1e-6)
