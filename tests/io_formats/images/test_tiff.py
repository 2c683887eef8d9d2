import numpy as np
import pytest
import tifffile
from PIL import Image

from io_formats.common.errors import FileError
from io_formats.images.image_files import measure, read_image, read_pages
from tests.camera_files import write_tiff

COLOUR = np.random.default_rng(0).integers(0, 65536, (21, 35, 3), np.uint16)
LEVELS = COLOUR[..., 0]
LUMA = COLOUR @ [0.299, 0.587, 0.114]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.tif"


def test_every_shared_file_holds_the_same_picture(shared):
    folder = shared / "cases" / "images"
    wanted, paths = np.asarray(Image.open(folder / "u16.tif")), list(folder.iterdir())
    assert len(paths) >= 8
    for path in paths:
        np.testing.assert_array_equal(
            read_image(path), wanted >> 2 * ("10" in path.name), path.name
        )
        assert measure(path) == ((64, 48), 1)


@pytest.mark.parametrize("compression", [None, "zlib", "lzma"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("big", [False, True])
@pytest.mark.parametrize("dtype", ["u1", "u2", "i2", "f4"])
def test_byte_orders_and_compressions(path, compression, order, big, dtype):
    image = LEVELS.astype(dtype)
    tifffile.imwrite(path, image, byteorder=order, bigtiff=big, compression=compression)
    np.testing.assert_array_equal(read_image(path), image)


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "packbits", "jpeg"])
@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
def test_eight_bits_are_read_as_pillow_reads_them(path, compression, mode):
    Image.fromarray(COLOUR.astype("u1")).convert(mode).save(path, compression=compression)
    np.testing.assert_array_equal(read_image(path), Image.open(path).convert("L"))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(
    ("mode", "compression"), [("I;16", "raw"), ("I;16", "tiff_lzw"), ("P", "raw")]
)
def test_the_orientation_tag_is_ignored(path, orientation, mode, compression):
    image = LEVELS if mode == "I;16" else LEVELS.astype("u1")
    page = Image.fromarray(image).convert(mode)
    tags = {274: orientation}
    page.save(path, compression=compression, tiffinfo=tags, save_all=True, append_images=[page])
    assert measure(path) == ((35, 21), 2)
    np.testing.assert_array_equal(list(read_pages(path, [0, 1])), [image, image])


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("parts", [{"rowsperstrip": 8}, {"tile": (16, 16)}])
@pytest.mark.parametrize("options", [{}, {"compression": "zlib", "predictor": 2, "byteorder": ">"}])
def test_colour_keeps_16_bits(path, planar, parts, options):
    pixels, config = (np.moveaxis(COLOUR, -1, 0), "separate") if planar else (COLOUR, "contig")
    tifffile.imwrite(path, pixels, photometric="rgb", planarconfig=config, **parts, **options)
    np.testing.assert_allclose(read_image(path), LUMA, atol=1)


@pytest.mark.parametrize("ending", [".tif", ".png", ".ppm"])
def test_colour_from_opencv_keeps_16_bits(path, ending):
    """Its TIFF has LZW, and its PNG has filters."""
    assert pytest.importorskip("cv2").imwrite(path.with_suffix(ending), COLOUR[..., ::-1])
    np.testing.assert_allclose(read_image(path.with_suffix(ending)), LUMA, atol=1)


@pytest.mark.parametrize("bits", [10, 12, 14])
@pytest.mark.parametrize(("order", "deflate"), [("<", False), (">", False), ("<", True)])
def test_packed_pixels_are_those_of_opencv(path, bits, order, deflate):
    write_tiff(path, image := LEVELS >> (16 - bits), bits, order, deflate)
    np.testing.assert_array_equal(read_image(path), image)
    cv2 = pytest.importorskip("cv2")
    np.testing.assert_array_equal(cv2.imread(path, cv2.IMREAD_UNCHANGED) >> (16 - bits), image)


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_thumbnails_are_not_frames(path, compression):
    with tifffile.TiffWriter(path) as file:
        for k in range(3):
            file.write(LEVELS[::4, ::4], subfiletype=1)
            file.write(LEVELS >> k, compression=compression)
    assert measure(path) == ((35, 21), 3)
    np.testing.assert_array_equal(list(read_pages(path, [2, 0])), [LEVELS >> 2, LEVELS])


def test_a_lone_page_is_a_frame_whatever_it_is_called(path):
    tifffile.imwrite(path, LEVELS, subfiletype=1)
    assert measure(path) == ((35, 21), 1)


def test_lost_pages_are_not_passed_over(path, capfd):
    for _ in range(4):
        tifffile.imwrite(path, LEVELS, append=True)
    with tifffile.TiffFile(path) as file:
        end = file.pages[2].offset
    path.write_bytes(path.read_bytes()[:end])
    with pytest.raises(FileError, match="page 3 is missing"):
        measure(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({259: 34712}, "compression JPEG2000"),
        ({256: 90000, 257: 90000}, "million pixels"),
        ({256: 9000, 257: 9000, 278: 9000}, "needs at least"),
        ({277: 60000}, "60000 channels"),
        ({278: 2}, "pixels are missing"),
    ],
)
def test_a_refusal_says_why_and_what_to_export(path, changes, cause):
    write_tiff(path, LEVELS, 16, changes=changes)
    with pytest.raises(FileError, match=rf"a\.tif: .*{cause}.*xport it"):
        read_image(path)
