"""Finding the rig from camera images, and checking a layout on them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.base.progress import Progress
from engine.data.rig import Rig
from engine.design.checking import check_images
from engine.design.results import ImageCheck
from engine.layout import Layout
from engine.sppiv.calibration.calibrate import Calibration
from engine.sppiv.interrogation import interrogation
from engine.sppiv.replay_options import ReplayOptions
from gui.actions.side_files import SideFileActions
from gui.model.session import Session
from gui.support.file_choosers import choose_images
from gui.support.messages import ask, show_dialog, show_error
from io_formats.campaign.loading import EXAMPLE
from io_formats.images.calibrating import calibrate_by_any, pairings_to_try
from io_formats.images.image_pairs import find_pairs

_JOB = "images"
# Images confirm a rig if they lose less than this fraction of the energy that vectors recover.
_TOLERATED_LOSS = 0.25


class Calibrating:
    def __init__(self, session: Session, window: QWidget, side_files: SideFileActions) -> None:
        self._session, self._document, self._window = session, session.document, window
        self._side_files = side_files
        self._document.data_changed.connect(partial(session.jobs.withdraw, _JOB))

    def calibrate(self, folder: bool) -> None:
        data, stated = self._document.data, self._document.settings.rig
        if data is None or not (images := self._images(folder)):
            return

        def work(progress: Progress) -> Calibration:
            pairings = pairings_to_try(images, progress=progress)
            return calibrate_by_any(
                data.snapshots, pairings, stated, progress=progress, memory=data.memory
            )[1]

        self._session.jobs.submit(_JOB, "Calibrating from images", work, self._offer)

    def calibrate_by_points(self) -> None:
        self._side_files.choose_image(self._ask_for_points)

    def check(self, folder: bool) -> None:
        layout = self._document.layout
        assert layout is not None, "the command should be disabled"
        obstacles = self._document.lack_of_commands, *interrogation(layout).image_obstacles
        if text := " ".join(filter(None, obstacles)):
            show_error(self._window, "Cannot check on images", text)
            return
        if images := self._images(folder):
            self._check(images, subtract=False)

    def _check(self, images: Sequence[Path | str], subtract: bool) -> None:
        data, layout = self._document.data, self._document.layout
        if data is None or layout is None:
            return

        def work(progress: Progress) -> ImageCheck:
            readout = interrogation(layout).readout
            pairs = find_pairs(images, "auto", layout.rig, progress, len(data.snapshots), readout)
            check = check_images(
                layout,
                data.snapshots,
                pairs,
                ReplayOptions(subtract_background=subtract),
                progress=progress,
                memory=data.memory,
                target=data.target_values,
            )
            warnings = (*pairs.warnings, *check.from_images.warnings)
            return replace(check, from_images=replace(check.from_images, warnings=warnings))

        report = partial(self._report, layout, images, subtract)
        self._session.jobs.submit(_JOB, "Checking on images", work, report)

    def _images(self, folder: bool) -> Sequence[Path | str]:
        """The images that the user chooses. The example has its own, which are synthetic."""
        if self._document.inputs == (EXAMPLE,):
            return [EXAMPLE]
        return choose_images(self._window, folder)

    def _offer(self, calibration: Calibration) -> None:
        found = Rig(**{name: getattr(calibration.rig, name) for name in calibration.found})

        def use() -> None:
            self._use("Calibrate from images", found)
            self._document.confirm_rig(found)

        text = _describe(calibration)
        ask(self._window, "Calibrate from images", text, {"Use this rig": use})

    def _ask_for_points(self) -> None:
        from gui.dialogs.two_point_dialog import TwoPointDialog

        image, plane = self._document.image, self._document.plane
        if image is None or plane is None:
            return
        if self._document.rig.image_size == (image.shape[1], len(image) / 2):
            image = image[: len(image) // 2]  # the first of a double frame
        dialog = TwoPointDialog(image, plane, self._window)
        dialog.accepted.connect(lambda: self._use("Calibrate by two points", dialog.rig))
        show_dialog(dialog)

    def _use(self, text: str, rig: Rig) -> None:
        settings = self._document.settings
        self._document.edit(text, replace(settings, rig=rig.over(settings.rig)))
        if self._document.rig.window is None:
            self._session.status_message.emit("The rig still needs the size of a window.")

    def _report(
        self, layout: Layout, images: Sequence[Path | str], subtracted: bool, check: ImageCheck
    ) -> None:
        from gui.dialogs.image_check_dialog import ImageCheckDialog

        from_images, from_vectors = check.from_images.error, check.from_vectors.error
        if from_images - from_vectors < _TOLERATED_LOSS * (1 - from_vectors) > 0:
            self._document.confirm_rig(layout.rig)
        dialog = ImageCheckDialog(layout, check, Path(images[0]).name, subtracted, self._window)
        dialog.subtract_background.toggled.connect(dialog.reject)
        dialog.subtract_background.toggled.connect(lambda on: self._check(images, on))
        show_dialog(dialog)


def _describe(calibration: Calibration) -> str:
    remarks = {each.name: each.remark for each in calibration.differences if not each.agrees}
    lines = [
        f"{calibration.windows:,} windows in {calibration.pairs} image pairs match the vectors "
        f"with a correlation of {calibration.correlation:.2f}. The field's corners are placed to "
        f"about {calibration.uncertainty:.1f} pixels.",
        "",
    ]
    for name in calibration.found:
        numbers = ", ".join(f"{x:.5g}" for x in np.atleast_1d(getattr(calibration.rig, name)))
        remark = f" (the present one {remarks[name]})" if name in remarks else ""
        unit = {"image_size": " px", "pulse_separation": " s", "frame_rate": " Hz"}.get(name, "")
        lines.append(f"{name.replace('_', ' ').capitalize()}: {numbers}{unit}{remark}")
    warnings = (f"\n{text}" for text in calibration.warnings)
    return "\n".join([*lines, *warnings])
