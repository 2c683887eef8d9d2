"""The readout as a GenICam feature file (.pfs), which Basler's pylon loads into a camera."""

from pathlib import Path

from engine.base.errors import SettingsError
from engine.base.notices import Remedy
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from resources.about import NAME, VERSION
from resources.wording import band_table

FIRST_LINE = "# {05D8C294-F295-4dfb-9D01-096BD04049F4}"


def write_camera_file(layout: Layout, path: Path) -> None:
    camera, rig = interrogation(layout), layout.rig
    # A stereo rig's camera has a readout too.
    faults = [each for each in camera.image_obstacles if each.code != "components"]
    if faults or camera.readout is None:
        raise SettingsError(" ".join(faults), faults[0].remedy)
    readout = camera.readout
    if len(readout.bands) > 1:
        table = "\n".join("".join(f"{cell:>8}" for cell in row) for row in band_table(readout))
        raise SettingsError(
            f"The readout has {len(readout.bands)} bands, and each maker sets several bands by "
            f"other features. Enter these pixels in the camera's software:\n{table}\n",
            Remedy.setting("Use one band", readout_bands=1),
        )
    (band,) = readout.bands
    # In this order: with the full size still set, a camera refuses any offset.
    features = {
        "Width": readout.width,
        "Height": band.height,
        "OffsetX": readout.left,
        "OffsetY": band.top,
    }
    # A camera checks a decimal by its exact text, so the times can only be comments.
    times = {"Image pairs per second": rig.frame_rate, "Pulse separation, s": rig.pulse_separation}
    lines = [
        FIRST_LINE,
        f"# The readout of {len(layout.sensors)} windows, from {NAME} {VERSION}.",
        "# For a sensor of {} x {} pixels.".format(*rig.image_size or ()),
        *(f"# {name}: {value:g}" for name, value in times.items() if value),
        *(f"{name}\t{value}" for name, value in features.items()),
    ]
    path.write_bytes("".join(f"{line}\n" for line in lines).encode("ascii"))
