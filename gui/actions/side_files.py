"""The small files beside the data: zones, a rig, a cost map and a particle image."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtWidgets import QWidget

from engine.base.arrays import Floats
from engine.base.errors import FewpointError
from engine.settings.settings import Zones
from gui.model.session import Session
from gui.support.file_choosers import IMAGE_FILTERS, choose_file, choose_output
from io_formats.documents.side_files import (
    read_cost_map,
    read_rig,
    read_zones,
    write_rig,
    write_zones,
)
from io_formats.images.image_files import read_image

Content = TypeVar("Content")

_JSON = "JSON (*.json);;All files (*)"


class SideFileActions:
    def __init__(self, session: Session, window: QWidget) -> None:
        self._session, self._document, self._window = session, session.document, window
        self._document.opened.connect(self._restore_image)

    def load_zones(self) -> None:
        take = partial(self._session.editor.set_zones, text="Load zones")
        self._load("zones", _JSON, read_zones, take)

    def save_zones(self) -> None:
        self._save("zones", partial(write_zones, self._document.settings.zones))

    def clear_zones(self) -> None:
        self._session.editor.set_zones(Zones(), "Clear zones")

    def load_rig(self) -> None:
        self._load("rig", _JSON, read_rig, lambda rig: self._edit("Load rig", rig=rig))

    def save_rig(self) -> None:
        """Save the rig with the headers' values, so that the file also serves data without them."""
        self._save("rig", partial(write_rig, self._document.rig))

    def load_cost(self) -> None:
        filters = "Tables of x, y and cost (*.csv *.txt *.dat *.json);;All files (*)"
        self._load("cost map", filters, read_cost_map, lambda c: self._edit("Load cost", cost=c))

    def clear_cost(self) -> None:
        self._edit("Clear cost map", cost=None)

    def load_image(self) -> None:
        self.choose_image(self._take_image_size)

    def choose_image(self, then: Callable[[], None]) -> None:
        """Ask for a camera image, and call `then` once it is the document's."""

        def take(image: Floats) -> None:
            self._document.set_image(str(path), image)
            then()

        if path := choose_file(self._window, "Open a camera image", IMAGE_FILTERS, "images"):
            self._read_image(path, take)

    def _take_image_size(self) -> None:
        document = self._document
        if document.image is not None and document.rig.image_size is None:
            height, width = document.image.shape
            self._edit(
                "Take image size", rig=replace(document.settings.rig, image_size=(width, height))
            )
            self._session.status_message.emit(
                f"The rig's image size is now {width} x {height} pixels."
            )

    def clear_image(self) -> None:
        self._document.set_image(None, None)

    def _restore_image(self) -> None:
        self._session.files.withdraw("side file", "image")
        if path := self._document.image_path:
            take = partial(self._document.set_image, path)
            self._read_image(
                Path(path), take, lambda error: self._session.status_message.emit(str(error))
            )

    def _read_image(
        self,
        path: Path,
        take: Callable[[Floats], None],
        failed: Callable[[FewpointError], None] | None = None,
    ) -> None:
        self._session.files.submit(
            "image", "Opening the image", lambda _: read_image(path), take, failed=failed
        )

    def _edit(self, text: str, **changes: Any) -> None:
        self._document.edit(text, replace(self._document.settings, **changes))

    def _load(
        self,
        what: str,
        filters: str,
        read: Callable[[Path], Content],
        take: Callable[[Content], None],
    ) -> None:
        if path := choose_file(self._window, f"Load the {what}", filters, what):
            self._session.files.submit(
                "side file", f"Loading the {what}", lambda _: read(path), take
            )

    def _save(self, what: str, write: Callable[[Path], None]) -> None:
        if path := choose_output(self._window, f"Save the {what}", _JSON, f"{what}.json", what):
            self._session.files.submit(
                f"save {path}",
                f"Saving the {what}",
                lambda _: write(path),
                lambda _: self._session.status_message.emit(f"Saved {path}."),
            )
