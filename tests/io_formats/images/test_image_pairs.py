import numpy as np
import pytest
from PIL import Image

from engine.data.readout import Band, Readout
from engine.data.rig import Rig
from io_formats.common.errors import FileError
from io_formats.images.image_pairs import find_pairs

STRADDLED = Rig((6, 4), pulse_separation=1e-5, frame_rate=1000.0)
CONTINUOUS = Rig((6, 4), pulse_separation=1e-3, frame_rate=1000.0)
TWO_PAIRS = [(0, 1), (2, 3)]


def frame(level, shape=(4, 6)):
    return Image.fromarray(np.full(shape, level, np.uint8))


def save(folder, names):
    """Each frame's grey level is its place in `names`."""
    for level, name in enumerate(names):
        (folder / name).parent.mkdir(exist_ok=True)
        frame(level).save(folder / name)


def levels(pairs):
    read = [(first.item(0), second.item(0)) for first, second in pairs]
    assert read == [tuple(image.item(0) for image in pairs[k]) for k in range(len(pairs))]
    assert len(pairs.names) == len(read)
    return read


@pytest.mark.parametrize(
    "pattern",
    [
        ("exp_{}_a.bmp", "exp_{}_b.bmp"),
        ("A{}a.tif", "A{}b.tif"),
        ("frame_A_{}.png", "frame_B_{}.png"),
        ("run{}.T000.D000.LA.TIF", "run{}.T000.D000.LB.TIF"),
        ("B{}_1.tif", "B{}_2.tif"),
        ("img{}_0.png", "img{}_1.png"),
        ("a/{}.png", "b/{}.png"),
    ],
)
def test_names_mark_the_frames_of_a_pair(tmp_path, pattern):
    save(tmp_path, [name.format(number) for number in (9, 10) for name in pattern])
    pairs = find_pairs([tmp_path / "*"], rig=CONTINUOUS)
    assert levels(pairs) == TWO_PAIRS
    assert (pairs.description, pairs.warnings) == ("2 pairs of A and B files", ())


def test_the_rig_distinguishes_a_sequence_from_pairs_and_a_guess_is_reported(tmp_path):
    save(tmp_path, [f"f{number}.png" for number in (8, 9, 10, 11)])
    as_a_shell_lists = sorted(tmp_path.iterdir())
    assert levels(find_pairs(as_a_shell_lists, rig=CONTINUOUS)) == [(0, 1), (1, 2), (2, 3)]
    assert levels(find_pairs([tmp_path], rig=STRADDLED)) == TWO_PAIRS
    assert levels(find_pairs([tmp_path], "pairs", CONTINUOUS)) == TWO_PAIRS
    assert find_pairs([tmp_path], rig=STRADDLED).warnings == ()
    assert "1-2, 3-4" in find_pairs([tmp_path]).warnings[0]


def test_two_files_are_a_pair_in_the_order_given(tmp_path):
    save(tmp_path, ["first.png", "after.png"])
    assert levels(find_pairs([tmp_path / "first.png", tmp_path / "after.png"])) == [(0, 1)]


def test_pages(tmp_path):
    frame(0).save(tmp_path / "all.tif", save_all=True, append_images=[frame(1), frame(2), frame(3)])
    assert levels(find_pairs([tmp_path / "all.tif"], rig=STRADDLED)) == TWO_PAIRS
    assert len(find_pairs([tmp_path / "all.tif"], rig=CONTINUOUS)) == 3
    for k in (0, 2):
        frame(k).save(tmp_path / f"pair{k}.tif", save_all=True, append_images=[frame(k + 1)])
    assert levels(find_pairs([tmp_path / "pair*.tif"], rig=CONTINUOUS)) == TWO_PAIRS


def test_double_frames_are_recognised_by_their_height(tmp_path):
    for k in (0, 2):
        Image.fromarray(np.vstack([frame(k), frame(k + 1)])).save(tmp_path / f"d{k}.tif")
    pairs = find_pairs([tmp_path], rig=STRADDLED)
    assert levels(pairs) == TWO_PAIRS
    assert pairs[0][0].shape == (4, 6)


def test_frames_may_have_the_size_of_the_readout(tmp_path):
    rig, readout = Rig((9, 30)), Readout(2, 6, (Band(3, 1), Band(20, 3)))
    save(tmp_path, ["a/1.png", "a/2.png"])
    assert levels(find_pairs([tmp_path / "a"], rig=rig, readout=readout)) == [(0, 1)]
    Image.fromarray(np.vstack([frame(2), frame(3)])).save(tmp_path / "double.png")
    assert levels(find_pairs([tmp_path / "double.png"], rig=rig, readout=readout)) == [(2, 3)]
    with pytest.raises(FileError, match=r"6 x 4 pixels, but the rig's are 9 x 30, or 6 x 3 for"):
        find_pairs([tmp_path / "a"], rig=rig, readout=Readout(2, 6, (Band(3, 3),)))


def test_a_whole_frame_that_could_be_a_double_frame_of_the_readout(tmp_path):
    save(tmp_path, ["1.png", "2.png"])
    half = {"rig": STRADDLED, "readout": Readout(0, 6, (Band(1, 2),))}
    guessed = find_pairs([tmp_path], **half)
    assert levels(guessed) == [(0, 1)] and "taken as whole frames" in guessed.warnings[0]
    assert not find_pairs([tmp_path], "pairs", **half).warnings
    for told in ({"pairing": "double-frame"}, {"expected": 2}):
        assert levels(find_pairs([tmp_path], **told, **half)) == [(0, 0), (1, 1)]


def test_other_files_in_the_folder_are_skipped(tmp_path):
    save(tmp_path, ["p1a.png", "p1b.png", "p2a.png", "p2b.png", "background.png", "._p1a.png"])
    (tmp_path / "log.txt").write_text("notes", encoding="utf-8")
    pairs = find_pairs([tmp_path])
    assert levels(pairs) == TWO_PAIRS
    assert "background.png" in pairs.warnings[0]


@pytest.mark.parametrize(
    ("names", "pairing", "rig", "cause"),
    [
        ([], "auto", None, "no TIFF"),
        (["one1.png", "one2.png", "two1.png", "two2.png"], "auto", None, "two series"),
        (["1.png"], "auto", None, "single frame"),
        (
            ["1a.png", "1b.png", "2a.png", "3a.png", "3b.png"],
            "auto",
            None,
            "2a.png: has no partner",
        ),
        (["1.png", "2.png", "3.png"], "pairs", None, "do not divide"),
        (["1.png", "2.png"], "auto", Rig((4, 6)), "6 x 4 pixels, but the rig's are 4 x 6"),
    ],
)
def test_errors_name_their_cause(tmp_path, names, pairing, rig, cause):
    save(tmp_path, names)
    with pytest.raises(FileError, match=cause):
        find_pairs([tmp_path], pairing, rig)


def test_a_frame_of_another_size_is_named(tmp_path):
    save(tmp_path, ["1.png"])
    frame(0, (5, 6)).save(tmp_path / "2.png")
    with pytest.raises(FileError, match=r"2\.png: is 6 x 5"):
        find_pairs([tmp_path])


def test_a_wildcard_in_a_folder_named_with_brackets(tmp_path):
    save(tmp_path, ["run [2]/1.png", "run [2]/2.png"])
    assert levels(find_pairs([tmp_path / "run [2]" / "*.png"])) == [(0, 1)]
