"""Step 3: how many sensors, and how they are chosen."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QPushButton, QSlider

from engine.data.subsets import choose_components
from engine.design.warnings import gate_hint
from engine.estimation import ESTIMATORS
from engine.selection import METHODS, objection
from engine.settings.settings import AUTO
from gui.commands import Commands
from gui.model import edits
from gui.model.look_ahead import look_ahead_count
from gui.model.session import Session
from gui.panels.steps.constraints_form import ConstraintsForm
from gui.panels.steps.tuned_values_form import TunedValuesForm
from gui.panels.widgets.controls import ActionButton, Dropdown, Number, WholeNumber, link, row
from gui.panels.widgets.descriptions import is_customised
from gui.panels.widgets.form import Form, StepForm
from resources.drawing.curves import estimator_title, method_title
from resources.wording import ERROR_SCALE, counted

_KEPT_NOTE = "The sensors stay where they are, until you design afresh."
_RECOMMEND_NOTE = "It takes longer, and often gives a much lower error than these defaults."
_REUSED_NOTE = "The recommended tuned values are reused. Recommend searches again."
_NO_TARGET = "It can estimate only the field that the sensors read, and not a target."
_NO_COMMANDS = "It cannot take the actuators' commands, because it has no memory of earlier frames."
_MAX_SENSORS = 99_999


class SensorsStep(StepForm):
    title = "Sensors"

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self._drag: object = None
        self._add_count()
        self._add_method()
        self.recommend = self.add(ActionButton(commands.recommend))
        self._recommend_note = self.note()
        self._by_hand = self.note()
        self.complete = self.add(link(commands.complete))
        self.constraints = ConstraintsForm(session, commands)
        self.constraints_section = self.section("Zones, spacing, rows and cost", self.constraints)
        self.readings_section = self.section("Latency and gate")
        self.latency, self.gate = map(self.readings_section.form.setting, ("latency", "gate"))
        self.gate_note = self.note()
        self._add_target(self.section("Reach a target error").form)
        self.tuned_values = TunedValuesForm(session)
        self.tuned_values_section = self.section("Tuned values", self.tuned_values)
        session.document.changed.connect(self._show)
        session.designer.changed.connect(self._show_gate_hint)
        self._show()
        self._show_gate_hint()

    def _add_count(self) -> None:
        tip = "The number of interrogation windows that the rig will correlate in each frame."
        self.count = self.add(WholeNumber(1, _MAX_SENSORS), "Sensors", tip)
        self.slider = self.add(QSlider(Qt.Orientation.Horizontal), tip=tip)
        self.slider.setMinimum(1)
        self.slider.setPageStep(5)
        self.slider.setAccessibleName("Number of sensors")
        self.count.edited.connect(self._set_count)
        self.slider.valueChanged.connect(self._set_count)
        self.slider.sliderPressed.connect(self._start_drag)
        self.slider.sliderReleased.connect(self._end_drag)

    def _add_method(self) -> None:
        methods: dict[str | None, tuple[str, str]] = {
            name: (f"{name}: {method.title}", method.summary) for name, method in METHODS.items()
        }
        methods[AUTO] = (
            f"{AUTO}: {method_title(AUTO)}",
            "Search for the tuned values with the lowest validation error.",
        )
        self.method = self.add_for(Dropdown(methods), "method")
        estimators: dict[str | None, tuple[str, str]] = {
            None: ("", "The default estimator of the method.")
        }
        estimators |= {name: (kind.title, kind.summary) for name, kind in ESTIMATORS.items()}
        self.estimator = self.add_for(Dropdown(estimators), "estimator")
        self.method.edited.connect(self._set_method)
        self.estimator.edited.connect(lambda name: self.change("estimator", estimator=name))

    def _add_target(self, form: Form) -> None:
        self.target = Number("such as 0.5")
        self.find_fewest = QPushButton("Find")
        form.add(
            row(self.target, self.find_fewest),
            "Target error",
            f"Find the fewest sensors that reach this cross-validated error. {ERROR_SCALE}",
        )
        self.find_fewest.clicked.connect(self._find_fewest)
        self.target.returnPressed.connect(self._find_fewest, Qt.ConnectionType.QueuedConnection)

    def summary(self) -> str:
        settings = self.session.document.settings
        return f"{counted(settings.sensors, 'sensor')}, {method_title(settings.method)}"

    def _show(self) -> None:
        settings = self.session.document.settings
        self.count.show_value(settings.sensors)
        with QSignalBlocker(self.slider):
            if self._drag is None:
                self.slider.setMaximum(look_ahead_count(settings.sensors))
            self.slider.setValue(settings.sensors)
        self.method.show_value(settings.method)
        self.method.set_objections(self._objections())
        self.estimator.setItemText(0, self._default_estimator())
        self.estimator.set_objections(self._estimator_objections())
        self.estimator.show_value(settings.estimator)
        untried = not is_customised(settings, "method", "estimator", "kept")
        reused = self.session.document.plan.search
        self._recommend_note.show_text(
            _REUSED_NOTE if reused else _RECOMMEND_NOTE if untried else ""
        )
        pinned = f"{counted(len(settings.pins), 'sensor')} pinned. " * bool(settings.pins)
        self._by_hand.show_text(pinned + _KEPT_NOTE * bool(settings.kept))
        self.complete.setVisible(bool(settings.kept))
        self.constraints_section.mark(
            is_customised(settings, "zones", "cost", *self.constraints.controls)
        )
        self.readings_section.mark(self.readings_section.form.in_use)
        self.tuned_values_section.mark(self.tuned_values.in_use)

    def _show_gate_hint(self) -> None:
        layout = self.session.designer.shown_layout
        self.gate_note.show_text((layout and gate_hint(layout)) or "")

    def _objections(self) -> dict[str, str | None]:
        """For each method, why it cannot serve this design."""
        document = self.session.document
        settings, known = document.settings, document.snapshots or document.layout
        if known is None:
            return {}
        count = len(settings.components or choose_components(known.components, None))
        return {name: objection(name, count, settings.cost is not None) for name in METHODS}

    def _estimator_objections(self) -> dict[str, str]:
        document, objections = self.session.document, {}
        for name, kind in ESTIMATORS.items():
            if document.target and not kind.serves_targets:
                objections[name] = _NO_TARGET
            elif document.commands and not kind.needs_time:
                objections[name] = _NO_COMMANDS
        return objections

    def _default_estimator(self) -> str:
        document = self.session.document
        if (method := METHODS.get(document.settings.method)) is None:
            return "Recommended"
        return f"Default: {estimator_title(document.default_estimator or method.default_estimator)}"

    def _start_drag(self) -> None:
        self._drag = object()

    def _end_drag(self) -> None:
        self._drag = None
        self._show()

    def _set_count(self, count: int) -> None:
        self.session.editor.set_count(count, self._drag)
        if count < self.session.document.settings.sensors:
            self.session.status_message.emit(
                "The count cannot be below the number of pinned sensors."
            )
            self._show()

    def _set_method(self, method: str) -> None:
        document = self.session.document
        document.edit("Change method", edits.with_method(document.settings, method))

    def _find_fewest(self) -> None:
        if self.target.value is None or self.target.value <= 0:
            self.target.refuse("Enter an error above 0, such as 0.5.")
        else:
            self.session.analyses.find_fewest(self.target.value)
