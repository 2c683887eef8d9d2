"""The airfoil's real images, made dim by noise or given reflections, with and without the remedy.

python -m benchmarks.hard_images FOLDER
"""

import argparse
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from benchmarks.inputs import unpacked
from engine.data.rig import Rig
from engine.design.checking import check_images
from engine.settings.settings import Settings
from engine.sppiv.replay_options import ReplayOptions
from engine.study import Study
from io_formats.campaign.loading import load
from io_formats.common.import_options import ImportOptions
from io_formats.images.image_files import read_image

_RIG = Rig((800, 368), (-20.0, 35.0), (0.1, -0.1), (32, 32), 1e-3, 1000.0)
# In counts, RMS. The particles' own contrast is about 4,000.
_NOISE, _TEXTURE = 4200, 6000


class _ClearPeaksOnly(ReplayOptions):
    @property
    def takes_weak_peaks(self) -> bool:
        return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with airfoil-run, or its archive")
    folder = unpacked(parser.parse_args().data, "airfoil-run")
    data = load([folder / "vectors.npz"], ImportOptions(position_unit="mm", value_unit="m/s"))
    images = np.array([read_image(path) for path in sorted((folder / "images").glob("*.tif"))])
    noise = np.random.default_rng(0).standard_normal(images.shape, np.float32)
    plain, subtracted = ReplayOptions(), ReplayOptions(subtract_background=True)
    cases = {
        "As recorded": (images, _ClearPeaksOnly(), plain),
        "Dim": (images + _NOISE * noise, _ClearPeaksOnly(), plain),
        "Noise alone": (noise, _ClearPeaksOnly(), plain),
        "Reflections": (images + _TEXTURE * noise[0], plain, subtracted),
    }
    designs = {
        "`qd`, no gate": Settings(folds=0, rig=_RIG),
        "`qd`, gate": Settings(folds=0, rig=_RIG, gate=True),
        "`auto`": Settings(folds=0, rig=_RIG, method="auto"),
    }
    print(
        "| Images | Design | Windows | Failed, % | Error | Usable, % |\n|---|---|---|---|---|---|"
    )
    study = Study(data)
    for (design, settings), count in product(designs.items(), (10, 20)):
        layout = study.design(replace(settings, sensors=count))
        for name, (frames, *options) in cases.items():
            pairs = list(pairwise(frames))
            old, new = (check_images(layout, data, pairs, each).from_images for each in options)
            print(
                f"| {name} | {design} | {count} "
                f"| {100 * old.failed_readings:.1f} to {100 * new.failed_readings:.1f} "
                f"| {old.error:.3f} to {new.error:.3f} "
                f"| {100 * old.usable_frames:.0f} to {100 * new.usable_frames:.0f} |"
            )


if __name__ == "__main__":
    main()
