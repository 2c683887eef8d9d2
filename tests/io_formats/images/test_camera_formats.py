import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

from engine.data.rig import Rig
from io_formats.common.errors import FileError
from io_formats.common.overwriting import require_not_opened
from io_formats.images.image_files import measure, read_image, read_pages, stated_rate
from io_formats.images.image_pairs import find_pairs
from tests.camera_files import write_b16, write_cine, write_mraw, write_recording

FRAMES = np.random.default_rng(0).integers(0, 65536, (4, 6, 16), np.uint16)
ENDINGS = [".b16", ".cine", ".mraw", ".cihx", ".tif"]


def every_frame(path):
    return np.array(list(read_pages(path, range(measure(path)[1]))))


def test_b16_is_that_of_pco_tools(tmp_path):
    write_b16(path := tmp_path / "a.b16", FRAMES[0])
    np.testing.assert_array_equal(every_frame(path), FRAMES[:1])
    np.testing.assert_array_equal(pytest.importorskip("pco_tools.pco_reader").load(path), FRAMES[0])


@pytest.mark.parametrize("bits", [8, 12, 16])
def test_cine_is_that_of_pims(tmp_path, bits):
    write_cine(path := tmp_path / "a.cine", frames := FRAMES >> (16 - bits), bits)
    np.testing.assert_array_equal(every_frame(path), frames)
    with pytest.importorskip("pims").Cine(path) as peer:
        np.testing.assert_array_equal(list(peer), frames)
        assert stated_rate(path) == peer.frame_rate == 2000


def test_ten_bit_cine_is_made_linear(tmp_path):
    write_cine(path := tmp_path / "a.cine", codes := np.arange(1024).reshape(1, 16, 64), 10)
    levels = read_image(path).ravel().astype(int)
    # Samples of the maker's table.
    table = {0: 2, 64: 64, 128: 125, 256: 290, 512: 998, 768: 2267, 1014: 4064, 1015: 4095}
    np.testing.assert_allclose(levels[list(table)], list(table.values()), atol=2)
    assert (np.diff(levels) >= 0).all()
    with pytest.importorskip("pims").Cine(path) as peer:
        np.testing.assert_array_equal(list(peer), codes)


@pytest.mark.parametrize("bits", [8, 16])
def test_colour_cine_becomes_grey(tmp_path, bits):
    write_cine(path := tmp_path / "a.cine", [np.dstack(FRAMES[:3] >> (16 - bits))], bits)
    with pytest.importorskip("pims").Cine(path) as peer:
        np.testing.assert_allclose(read_image(path), peer[0] @ [0.299, 0.587, 0.114], atol=1)


def test_time_stamps_overrule_the_rate_that_was_set(tmp_path):
    write_cine(path := tmp_path / "a.cine", FRAMES, times=[0, 0.001, 0.01, 0.011])
    assert stated_rate(path) == pytest.approx(200)


@pytest.mark.parametrize("header", [".cih", ".cihx"])
@pytest.mark.parametrize("bits", [8, 12, 16])
def test_mraw_is_that_of_pymraw(tmp_path, bits, header):
    path = tmp_path / "a.1.mraw"
    write_mraw(path, frames := FRAMES >> (16 - bits), bits, header=header, step=4)
    np.testing.assert_array_equal(every_frame(path), frames)
    assert stated_rate(path) == 500
    peer, _ = pytest.importorskip("pyMRAW").load_video(str(path.with_suffix(header)))
    np.testing.assert_array_equal(peer, frames)


@pytest.mark.parametrize("given", [["."], ["*"], ["*.cih"], ["a.cih"], ["a.cih", "a.mraw"]])
def test_a_recording_and_its_header_are_one_input(tmp_path, given):
    write_mraw(tmp_path / "a", FRAMES)
    pairs = find_pairs([tmp_path / name for name in given], "pairs")
    np.testing.assert_array_equal(np.concatenate(list(pairs)), FRAMES)
    assert pairs.warnings == ()


def test_a_header_beside_other_images_is_ignored(tmp_path):
    write_recording(tmp_path, ".tif", FRAMES)
    (tmp_path / "frame.cih").touch()
    assert len(find_pairs(list(tmp_path.iterdir()), "pairs")) == 2
    assert find_pairs([tmp_path], "pairs").warnings == ()
    with pytest.raises(FileError, match=r"frame\.cih: has no \.mraw"):
        find_pairs([tmp_path / "frame.cih"])


@pytest.mark.parametrize("given", ["a.mraw", "a.cih"])
def test_both_files_are_protected(tmp_path, given):
    write_mraw(tmp_path / "a", FRAMES)
    read_image(tmp_path / given)
    for path in tmp_path.iterdir():
        with pytest.raises(FileError, match="one of the inputs"):
            require_not_opened(path)


@pytest.mark.parametrize(("separation", "count", "rate"), [(5e-4, 3, 2000), (1e-5, 2, 1000)])
def test_the_stated_rate_decides_the_pairing(tmp_path, separation, count, rate):
    write_cine(tmp_path / "a.cine", FRAMES)
    pairs = find_pairs([tmp_path], rig=Rig(pulse_separation=separation))
    assert (len(pairs), pairs.stated_rate, pairs.warnings) == (count, rate, ())
    np.testing.assert_array_equal(pairs[-1], FRAMES[2:])


@pytest.mark.parametrize("ending", [".cine", ".mraw"])
def test_a_recording_is_never_loaded_whole(tmp_path, ending):
    write_recording(tmp_path, ending, np.zeros((400, 100, 100), np.uint16))
    tracemalloc.start()
    count = sum(1 for _ in find_pairs([tmp_path], "pairs"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 200 and peak < 10**6


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("a.cine", lambda path: write_cine(path, FRAMES, compression=1), "compressed"),
        ("a.cine", lambda path: write_cine(path, FRAMES, compression=2), "colour sensor"),
        ("a.b16", lambda path: write_b16(path, FRAMES[0], colour=1), "colour sensor"),
        ("a.mraw", lambda path: write_mraw(path, FRAMES, colour="Color"), "Color, 16 bits"),
        ("a.mraw", lambda path: write_mraw(path, FRAMES >> 6, 10), "Mono, 10 bits"),
        ("a.mraw", lambda path: path.write_bytes(b"II*\0"), "no .cih or .cihx"),
    ],
)
def test_a_refusal_says_why_and_what_to_export(tmp_path, name, write, cause):
    write(tmp_path / name)
    with pytest.raises(FileError, match=f"{name}: .*{cause}.*xport .*TIFF"):
        measure(tmp_path / name)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("fraction", [0, 0.02, 0.3, 0.99])
def test_a_truncated_file_is_named(tmp_path, ending, fraction):
    write_recording(tmp_path, ending, FRAMES)
    path = min(tmp_path.glob(f"*{ending}"))
    path.write_bytes(path.read_bytes()[: int(fraction * path.stat().st_size)])
    with pytest.raises(FileError, match=f"{path.name}: .*xport it .*TIFF"):
        read_image(path)


@pytest.mark.parametrize("ending", [".b16", ".cine", ".tif"])
def test_no_wrong_byte_in_a_header_takes_much_memory(tmp_path, ending):
    write_recording(tmp_path, ending, FRAMES[:1])
    (path,) = tmp_path.iterdir()
    read_image(path)
    content = path.read_bytes()
    tracemalloc.start()
    for position in range(128):
        path.write_bytes(content[:position] + b"\x7f" + content[position + 1 :])
        with suppress(FileError):
            every_frame(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7
