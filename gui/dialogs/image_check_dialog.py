"""Shows a layout's error with readings from particle images, beside that from the vectors."""

from dataclasses import replace

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from engine.base.notices import Notice
from engine.design.results import ImageCheck
from engine.layout import Layout
from gui.dialogs.check_dialog import CheckDialog
from gui.support.background_box import background_box

_LISTED_WINDOWS = 4


class ImageCheckDialog(CheckDialog):
    def __init__(
        self,
        layout: Layout,
        check: ImageCheck,
        name: str,
        subtracted: bool,
        parent: QWidget | None = None,
    ) -> None:
        remarks = [f"Window {w.rank}: {w.remark}" for w in check.replay.windows if w.remark]
        if (more := len(remarks) - _LISTED_WINDOWS) > 0:
            remarks[_LISTED_WINDOWS:] = [f"Replay on images lists {more} more windows."]
        warnings = (
            *check.from_images.warnings,
            *filter(None, [Notice("windows", "\n".join(remarks))]),
        )
        super().__init__(layout, replace(check.from_images, warnings=warnings), name, parent)
        self.setWindowTitle("Check on images")
        self.subtract_background = background_box(subtracted)
        self.buttons.addButton(self.subtract_background, QDialogButtonBox.ButtonRole.ResetRole)
        self.verdict.setText(
            f"{self.verdict.text()} The error is {check.from_images.error:.3f} from the images, "
            f"and {check.from_vectors.error:.3f} from their vectors."
        )
