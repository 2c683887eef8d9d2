import numpy as np
import pytest
from PIL import Image

from io_formats.common.errors import FileError
from io_formats.images.image_files import measure, read_image
from tests.camera_files import write_deep_png

LEVELS = np.random.default_rng(0).integers(0, 65536, (12, 20))


@pytest.mark.parametrize(
    ("name", "dtype", "options"),
    [
        ("a.tif", "u1", {}),
        ("a.tif", "<u2", {}),
        ("a.tif", ">u2", {}),
        ("a.tif", "<u2", {"compression": "tiff_lzw"}),
        ("a.tif", "f4", {}),
        ("å 風.png", "<u2", {}),
        ("a.png", "u1", {}),
        ("a.bmp", "u1", {}),
    ],
)
def test_grey_levels_are_kept(tmp_path, name, dtype, options):
    Image.fromarray(LEVELS.astype(dtype)).save(tmp_path / name, **options)
    np.testing.assert_array_equal(read_image(tmp_path / name), LEVELS.astype(dtype))
    assert measure(tmp_path / name) == ((20, 12), 1)


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_colour_becomes_grey(tmp_path, mode):
    Image.fromarray(LEVELS.astype("u1")).convert(mode).save(tmp_path / "a.png")
    np.testing.assert_array_equal(read_image(tmp_path / "a.png"), LEVELS.astype("u1"))


@pytest.mark.parametrize("name", ["a.tif", "a.png", "a.bmp"])
@pytest.mark.parametrize("fraction", [0, 0.02, 0.3, 0.8])
def test_a_truncated_image_is_named(tmp_path, name, fraction):
    path = tmp_path / name
    Image.fromarray(np.tile(LEVELS, (4, 1)).astype("u1")).save(path)
    content = path.read_bytes()
    path.write_bytes(content[: int(fraction * len(content))])
    with pytest.raises(FileError, match=name):
        read_image(path)


def test_an_absurd_size_is_refused_from_the_header(tmp_path):
    (tmp_path / "a.pgm").write_bytes(b"P5 90000 90000 255\n")
    with pytest.raises(FileError, match="million pixels"):
        read_image(tmp_path / "a.pgm")


def test_a_missing_image_is_named(tmp_path):
    with pytest.raises(FileError, match="does not exist"):
        read_image(tmp_path / "a.tif")


@pytest.mark.parametrize("channels", [2, 3, 4])
def test_png_keeps_16_bits_with_colour_or_alpha(tmp_path, channels):
    alpha = [LEVELS[::-1]] * (channels != 3)
    write_deep_png(tmp_path / "a.png", np.dstack([LEVELS] * (channels - len(alpha)) + alpha))
    np.testing.assert_array_equal(read_image(tmp_path / "a.png"), LEVELS)


@pytest.mark.parametrize("kind", [b"P3", b"P6"])
def test_ppm_keeps_12_bits(tmp_path, kind):
    values = np.repeat(LEVELS >> 4, 3).astype(">u2")
    data = values.tobytes() if kind == b"P6" else " ".join(map(str, values)).encode()
    (tmp_path / "a.ppm").write_bytes(kind + b" 20 12 4095\n" + data)
    np.testing.assert_array_equal(read_image(tmp_path / "a.ppm"), LEVELS >> 4)
