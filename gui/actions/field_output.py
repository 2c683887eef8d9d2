"""Copying and saving the picture of the field, and exporting the reconstructed fields."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication

from engine.base.progress import Progress
from engine.design.estimates import snapshots_to_estimate
from engine.design.reconstruction import reconstruct
from gui.model.session import Session
from gui.support.file_choosers import choose_output, writer_filters
from gui.support.jobs import Jobs
from gui.support.messages import show_error
from gui.views.common.picture_files import PICTURE_FORMATS, image_of_plot, picture_file
from gui.views.field.field_view import FieldView
from io_formats.common.atomic import replacing


class FieldOutput(QObject):
    def __init__(self, view: FieldView, session: Session) -> None:
        super().__init__(view)
        self._view, self._session, self._document = view, session, session.document
        view.toolbar.copy_picture.triggered.connect(self._copy_picture)
        view.toolbar.save_picture.triggered.connect(self._save_picture)
        view.toolbar.export_fields.triggered.connect(self._export_fields)
        self._document.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        document = self._document
        self._view.toolbar.export_fields.setEnabled(bool(document.data) and not document.stale)

    def _copy_picture(self) -> None:
        QGuiApplication.clipboard().setImage(image_of_plot(self._view.canvas))
        self._session.status_message.emit("Copied the picture of the field.")

    def _save_picture(self) -> None:
        self._view.stop()
        filters = ";;".join(f"{each[1:].upper()} picture (*{each})" for each in PICTURE_FORMATS)
        if (path := self._choose("Save the picture", filters, "field")) is None:
            return
        if (ending := path.suffix.lower()) not in PICTURE_FORMATS:
            endings = " or ".join(PICTURE_FORMATS)
            show_error(self._view, "Save the picture", f"{path.name} must end in {endings}.")
            return
        content = picture_file(self._view.canvas, ending)

        def write(_: Progress) -> None:
            with replacing(path) as temporary:
                temporary.write_bytes(content)

        self._submit(self._session.files, "Saving the picture", path, write)

    def _export_fields(self) -> None:
        from io_formats.writers import write_fields
        from io_formats.writers.table import FIELD_WRITERS

        data, layout = self._document.data, self._document.layout
        assert data is not None and layout is not None, "the command should be disabled"
        if lack := self._document.lack_of_commands:
            show_error(self._view, "Cannot export the fields", lack)
            return
        filters = writer_filters(FIELD_WRITERS)
        if (path := self._choose("Export the reconstructed fields", filters, "fields")) is None:
            return

        def write(progress: Progress) -> None:
            subset = snapshots_to_estimate(layout, data.snapshots, data.memory)
            write_fields(reconstruct(layout, data.snapshots, subset), [path], progress)

        # In the engine's queue, which shows progress and can be cancelled.
        self._submit(self._session.jobs, "Exporting the fields", path, write)

    def _choose(self, title: str, filters: str, suffix: str) -> Path | None:
        name = f"{self._document.name}-{suffix}".replace(".", "-")
        return choose_output(self._view.window(), title, filters, name)

    def _submit(
        self, jobs: Jobs, title: str, path: Path, write: Callable[[Progress], None]
    ) -> None:
        message = f"Wrote {path.name} to {path.parent}."
        jobs.submit(
            f"write {path}", title, write, lambda _: self._session.status_message.emit(message)
        )
