"""Asks how files are to be read, and shows what each answer gives."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QComboBox, QPushButton, QVBoxLayout, QWidget

from engine.base.errors import FewpointError, SettingsError
from gui.dialogs.import_form import ImportForm
from gui.dialogs.import_preview import ImportPreview
from gui.support import theme
from gui.support.dialog import Dialog
from gui.support.jobs import Jobs
from gui.support.layouts import SPACE, Grow, horizontal, scrolling, vertical
from gui.support.text import named, plain_label, plain_tip
from io_formats.campaign.preview import Preview, preview
from io_formats.common.import_errors import AmbiguousImport, Question
from io_formats.common.import_options import ImportOptions

_JOB = "preview"
_TYPING_PAUSE = 350  # milliseconds


class ImportDialog(Dialog):
    """The dialog can be accepted only after its options have read the first snapshot."""

    def __init__(
        self,
        inputs: Sequence[str | Path],
        options: ImportOptions,
        jobs: Jobs,
        problem: FewpointError | None = None,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(f"Import {Path(inputs[0]).name}", parent, cancel=True)
        self._inputs, self._options, self._jobs = inputs, options, jobs
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE)

        self.answers: dict[str, QComboBox] = {}
        self._questions = QVBoxLayout()
        self.more = QPushButton("&More options")
        self.more.setCheckable(True)
        self.more.setAutoDefault(False)
        theme.set_role(self.more, "link")
        self.form = ImportForm()
        self.form.show_options(options)
        self.preview = ImportPreview()
        self.message = plain_label(selectable=True)
        self.open_button = self.add_main_button("&Open")
        self._lay_out()
        self.open_button.setDefault(True)

        self.more.toggled.connect(self._expand)
        self.form.edited.connect(self._take_form)
        self._pause.timeout.connect(self._start_preview)
        self.finished.connect(self._stop)

        # Questions from the whole series. The first file alone may not raise them.
        self._raised = problem.questions if isinstance(problem, AmbiguousImport) else ()
        self._ask(self._raised)
        self.more.setChecked(not self._raised)
        self._expand(not self._raised)
        self._start_preview()

    def options(self) -> ImportOptions:
        return self._options

    def _lay_out(self) -> None:
        side = scrolling(
            vertical(self._questions, self.more, self.form, SPACE, margins=(0, 0, 6, 0))
        )
        side.setFixedWidth(max(350, self.form.minimumSizeHint().width() + 24))
        foot = horizontal(Grow(self.message))
        foot.addWidget(self.buttons, alignment=Qt.AlignmentFlag.AlignBottom)
        self.setLayout(vertical(Grow(horizontal(side, Grow(self.preview))), foot))
        self.resize(980, 620)

    def _expand(self, shown: bool) -> None:
        self.more.setIcon(theme.icon("down" if shown else "right"))
        self.form.setVisible(shown)

    def _ask(self, questions: Sequence[Question]) -> None:
        focused = next((key for key, box in self.answers.items() if box.hasFocus()), None)
        while (item := self._questions.takeAt(0)) is not None:
            if (widget := item.widget()) is not None:
                widget.hide()
                widget.deleteLater()
        self.answers = {question.key: self._add_question(question) for question in questions}
        if focused in self.answers:
            self.answers[focused].setFocus()

    def _add_question(self, question: Question) -> QComboBox:
        box = named(QComboBox(), question.prompt)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setPlaceholderText("Choose…")
        for row, choice in enumerate(question.choices):
            box.addItem(choice.label)
            box.setItemData(row, plain_tip(choice.label), Qt.ItemDataRole.ToolTipRole)
        box.setCurrentIndex(-1 if question.taken is None else question.taken)
        box.activated.connect(partial(self._answer, question))
        role = "heading" if question.taken is None else None
        self._questions.addWidget(plain_label(question.prompt, role))
        self._questions.addWidget(box)
        self._questions.addSpacing(6)
        box.show()
        return box

    def _answer(self, question: Question, row: int) -> None:
        self._options = replace(self._options, **question.choices[row].changes)
        self._raised = ()
        self.form.show_options(self._options)
        self._start_preview()

    def _take_form(self) -> None:
        self._stop()
        try:
            self._options = self.form.options()
        except SettingsError as error:
            self._show_message(str(error), "error")
        else:
            self._raised = ()
            self._show_message("Reading…", "muted")
            self._pause.start()

    def _start_preview(self) -> None:
        self._pause.stop()
        self._show_message("Reading…", "muted")
        inputs, options = self._inputs, self._options
        self._jobs.submit(
            _JOB,
            "Reading a preview",
            lambda progress: preview(inputs, options),
            self._show,
            failed=lambda error: self._show_message(str(error), "error"),
            cancelled=lambda: self._show_message("The preview was stopped.", "muted"),
        )

    def _show(self, result: Preview) -> None:
        questions = {question.key: question for question in (*result.questions, *self._raised)}
        # A failed preview has no questions. The last ones stay, so that an answer can be changed.
        if questions or result.problem is None:
            self._ask(list(questions.values()))
        self.preview.show_preview(result)
        if result.problem is not None:
            self._show_message(result.problem, "error")
        elif result.first is None or self._raised:
            self._show_message(
                "The files can be read in more than one way. Answer on the left.", "muted"
            )
        else:
            self._show_message(_first_warnings(result.first.source.warnings), "warning", ready=True)

    def _show_message(self, text: str, role: str, ready: bool = False) -> None:
        self.message.show_text(text, role)
        self.open_button.setEnabled(ready)

    def _stop(self) -> None:
        self._pause.stop()
        self._jobs.withdraw(_JOB)


def _first_warnings(warnings: Sequence[str], limit: int = 3) -> str:
    rest = [f"And {len(warnings) - limit} more."] if len(warnings) > limit else []
    return "\n".join([*warnings[:limit], *rest])
