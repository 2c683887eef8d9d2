"""The tick box that the dialogs on images share."""

from PySide6.QtWidgets import QCheckBox

from engine.base.options import options_of
from engine.sppiv.replay_options import ReplayOptions
from gui.support.text import named


def background_box(checked: bool = False) -> QCheckBox:
    option = options_of(ReplayOptions)["subtract_background"]
    box = QCheckBox(option.title)
    box.setChecked(checked)
    return named(box, option.title, option.help)
