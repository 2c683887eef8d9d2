"""Writing a few small files and loading them, for the tests of the readers."""

from io_formats.campaign.loading import load
from io_formats.common.import_options import ImportOptions


def write(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def load_file(folder, content, name="table.csv", **options):
    write(folder, {name: content})
    return load([folder / name], ImportOptions(**options))


def load_series(folder, contents, name="B{}.txt", **options):
    write(folder, {name.format(k + 1): content for k, content in enumerate(contents)})
    return load([folder], ImportOptions(**options))


def warnings_of(snapshots):
    return " ".join(snapshots.source.warnings)
