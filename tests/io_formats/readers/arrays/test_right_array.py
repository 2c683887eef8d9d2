"""Flags, stages, peaks, links and packed integers in files of arrays."""

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file, savemat

from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import BAD, COUNT, NX, NY, X, Y, assert_is_field, expected
from tests.io_formats.readers.vendors.array_programs import U, V, soft_links

FIRST = BAD & (np.arange(NY) == 1)[:, None]
REST = np.broadcast_to(BAD ^ FIRST, U.shape)


def saved(tmp_path, **arrays):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"x": X, "y": Y, "u": U, "v": V} | arrays)
    return [tmp_path / "a.h5"]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Eval", np.where(REST, -1, U > 2)),
        ("Valid Flag", ~REST),
        ("valid_mask", ~REST),
        ("is_outlier", REST),
        ("badVectors", REST),
    ],
)
def test_flags_with_clear_names_all_apply_without_a_warning(tmp_path, name, values):
    snapshots = load(saved(tmp_path, isValid=~FIRST, **{name: values}))
    assert_is_field(snapshots)
    assert snapshots.source.warnings == ()


def test_each_unclear_flag_is_named_with_how_it_was_taken(tmp_path):
    inputs = saved(tmp_path, mask=~FIRST, piv_flags=REST, status=U / 7, land_mask=BAD[:3])
    snapshots = load(inputs)
    assert_is_field(snapshots)
    for name, taken in [
        ("'mask'", "above 0 is valid"),
        ("'piv_flags'", "where 0 is valid"),
        ("'status'", "ignored"),
        ("land_mask", "does not fit"),
    ]:
        assert any(name in text and taken in text for text in snapshots.source.warnings)
    assert_is_field(load(inputs, ImportOptions(flag_rule="ignore")), gaps=False)


def test_the_users_rule_is_for_the_unclear_flag(tmp_path):
    inputs = saved(tmp_path, valid=~FIRST, mask=REST, a=FIRST, b=REST)
    assert_is_field(load(inputs, ImportOptions(flag_rule="zero-valid")))
    assert_is_field(load(inputs, ImportOptions(flag_column="a,b", flag_rule="zero-valid")))


def test_zeros_can_be_invalid_in_arrays(tmp_path):
    u, v = (np.moveaxis(np.where(BAD, 0, one), 0, -1) for one in (U, V))
    savemat(tmp_path / "a.mat", {"x": X, "y": Y, "u": u, "v": v})
    assert_is_field(load([tmp_path], ImportOptions(zeros="invalid")))
    assert np.isfinite(load([tmp_path]).values).all()


@pytest.mark.parametrize(
    ("raw", "filtered"),
    [
        ("?", "?_filt"),
        ("?_raw", "?"),
        ("?", "?Filtered"),
        ("raw/?", "filtered/?"),
        ("raw_?", "validated_?"),
    ],
)
def test_filtered_vectors_come_before_raw_ones(tmp_path, raw, filtered):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(x=X, y=Y)
        for name, values in (("u", U), ("v", V)):
            file[raw.replace("?", name)], file[filtered.replace("?", name)] = values + 9, values
    snapshots = load([tmp_path])
    assert_is_field(snapshots, gaps=False)
    assert "filtered vectors were read" in snapshots.source.warnings[0]
    original = load([tmp_path], ImportOptions(stage="original"))
    np.testing.assert_allclose(original.values, expected(gaps=False) + 9)


def test_an_axis_named_for_peaks_is_not_time(tmp_path):
    inputs = saved(tmp_path)
    with h5py.File(inputs[0], "a") as file:
        for name in "uv":
            file[name].dims[0].label = "peak"
    assert_is_field(load(inputs), count=1, gaps=False)


def test_groups_named_by_time_order_by_value(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(x=X, y=Y)
        for index in range(COUNT):
            file.create_group(f"t={5e-05 * (index + 1):g}").update(u=U[index], v=V[index])
    assert_is_field(load([tmp_path]), gaps=False)


def test_soft_links_are_followed(tmp_path):
    soft_links(tmp_path / "a.h5")
    assert_is_field(load([tmp_path]), gaps=False)


def test_a_second_name_is_not_a_second_field(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_group("data").update(x=X, y=Y, u=U, v=V)
        for name, target in {
            "last": "data",
            "u": "last/u",
            "v": "/last/v",
            "a": "b",
            "b": "a",
        }.items():
            file[name] = h5py.SoftLink(target)
        file.update({"data/up": h5py.SoftLink("/"), "broken": h5py.SoftLink("/none")})
    assert_is_field(load([tmp_path]), gaps=False)


def test_links_never_lead_into_another_file(tmp_path):
    (other,) = saved(tmp_path)
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file.update(x=X, y=Y, far=h5py.ExternalLink(str(other), "/"), u=h5py.SoftLink("/far/u"))
    with pytest.raises(FileError, match="refers to other files, such as for 'far'"):
        load([tmp_path / "b.h5"])


@pytest.mark.parametrize(
    ("code", "name"), [(32001, "Blosc"), (32015, "Zstandard"), (40000, "number 40000")]
)
def test_a_missing_compression_filter_is_named(tmp_path, code, name):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(x=X, y=Y)
        u = file.create_dataset(
            "u", U.shape, "f4", chunks=U.shape, compression=code, allow_unknown_filter=True
        )
        u.id.write_direct_chunk((0, 0, 0), b"packed")
    with pytest.raises(FileError, match=f"compressed with the filter {name},"):
        load([tmp_path])


@pytest.mark.parametrize(
    ("attributes", "gaps"),
    [
        ({}, [65535]),
        ({"valid_range": np.array([5, 60000], "u2").view("i2")}, [0, 60001, 65535]),
        ({"valid_max": np.int32(60000)}, [60001, 65535]),
        ({"_FillValue": np.uint16(60000).view("i2")}, [60000]),
    ],
)
def test_unsigned_integers_have_unsigned_limits_and_fills(tmp_path, attributes, gaps):
    counts = np.random.default_rng(0).integers(10, 59000, U.shape).astype("u2")
    counts[0, 0, :5] = 0, 32769, 60000, 60001, 65535
    with netcdf_file(tmp_path / "a.nc", "w") as file:
        for name, size in (("time", COUNT), ("y", NY), ("x", NX)):
            file.createDimension(name, size)
        heat = file.createVariable("heat", "i2", ("time", "y", "x"))
        heat[:] = counts.view("i2")
        for name, value in {"_Unsigned": "true", "scale_factor": 0.5, **attributes}.items():
            setattr(heat, name, value)
    wanted = np.where(np.isin(counts, gaps), np.nan, counts * 0.5)
    np.testing.assert_array_equal(load([tmp_path]).values, wanted.reshape(COUNT, -1, 1))
