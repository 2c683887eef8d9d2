"""The bar at the top of the window, which says how good the layout is."""

from dataclasses import dataclass, replace

from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from engine.base.notices import Remedy
from engine.design.warnings import recommendation_hint
from engine.evaluation.quality import Grade, caveat, grade, verdict
from engine.layout import Layout
from gui.commands import Commands
from gui.model.contents import Status
from gui.model.design_work import Designed
from gui.model.session import Session
from gui.panels.widgets.controls import ActionButton
from gui.panels.widgets.descriptions import describe_layout
from gui.support import theme
from gui.support.layouts import Grow, horizontal, vertical
from gui.support.text import SteadyLabel, plain_tip
from resources.wording import counted, error_meaning, imperfect_errors, signal_facts

_NAMED_SIGNALS = 2  # more would crowd the line; the Quality tab has them all


@dataclass(frozen=True)
class Verdict:
    headline: str
    detail: str = ""
    role: str = "muted"


def current_verdict(session: Session) -> Verdict:
    """What the bar says: the error of the layout, or why there is no current layout."""
    document, designer = session.document, session.designer
    layout = document.layout
    if designer.first:
        return _first_verdict(designer.first, session)
    if designer.problem:
        cause, stop, rest = designer.problem.partition(". ")
        return Verdict(cause + stop.strip(), f"{rest} {_advice(session)}".strip(), "error")
    if layout is not None and not document.stale:
        return _layout_verdict(layout, session)
    advice = "Press Design (F5)." if document.data else "Without the data, it cannot be designed."
    next_step = "Designing…" if designer.working else advice
    if predicted := _predicted(session):
        return Verdict(predicted, f"{counted(document.settings.sensors, 'sensor')}. {next_step}")
    if layout is None:
        return Verdict(next_step) if designer.working else Verdict("No layout yet.", next_step)
    last = f"The last layout had an error of {layout.quality.error:.3f}."
    if designer.working:
        return Verdict(next_step, f"{last} It is stale.")
    cause = "data" if document.status is Status.DATA_CHANGED else "settings"
    return Verdict(
        f"Stale: the layout no longer matches the {cause}.", f"{last} {advice}", "warning"
    )


def _first_verdict(first: Designed, session: Session) -> Verdict:
    """It gives no training error, which would be taken for the verdict."""
    designer = session.designer
    remarks = (first.moves, *designer.rig_doubts, f"{describe_layout(first.estimate.layout)}.")
    if designer.working:
        headline, role = "The sensors are chosen. Their cross-validated error is pending…", "muted"
        advice = "Export and Store need it."
    else:
        headline = "The sensors are chosen, but their cross-validated error was not computed."
        role = "error" if designer.problem else "warning"
        advice = f"{designer.problem or ''} Export and Store need it: press Cross-validate (F5)."
    return Verdict(headline, " ".join(filter(None, (advice.strip(), *remarks))), role)


def _layout_verdict(layout: Layout, session: Session) -> Verdict:
    quality, estimate = layout.quality, session.designer.estimate
    error, latency = quality.error, layout.estimator.latency
    headline = verdict(error, quality.cv_error is not None, latency, bool(layout.signals))
    headline += caveat(quality.scores)
    doubts, moves = session.designer.rig_doubts, session.document.moves
    remarks = [f"{describe_layout(layout)}."]
    checked = estimate.check if estimate else None
    signals = signal_facts((checked or quality).signal_errors)
    remarks[:0] = [f"{name}: {text}." for name, text in signals if len(signals) <= _NAMED_SIGNALS]
    if imperfect := imperfect_errors(quality):
        remarks.append(f"Error {imperfect}.")
    if session.document.plan.search:
        remarks.append("Refitted with the recommended tuned values.")
    if _sweep_remedy(session):
        headline += " Is this a sweep?"
    elif recommendation_hint(layout, error) and not (doubts or session.document.plan.search):
        headline += " Try Recommend."
    if estimate and estimate.check:
        remarks.insert(0, f"Designed on other data, where its error was {error:.3f}.")
        error = estimate.check.error
        seen = [each for each in estimate.check.warnings if each.code == "seen-snapshots"]
        remarks[:0] = seen
        headline = verdict(error, not seen, latency, bool(layout.signals))
        headline += caveat(estimate.check.scores)
    if quality.paper_cv_error is not None:
        remarks.append(f"The error of QD (Saito et al.) is {quality.paper_cv_error:.3f}.")
    role = {Grade.USELESS: "error", Grade.POOR: "warning"}.get(grade(error), "")
    if doubts:
        headline += " Check the rig."
    news = [] if moves is None else [moves or "Every sensor still fits, and stays."]
    return Verdict(headline, " ".join([*news, *doubts, *remarks]), role or "warning" * bool(doubts))


def _sweep_remedy(session: Session) -> Remedy | None:
    """The way to fold as a sweep, if the layout's error may be too high for lack of that."""
    layout = session.document.current_layout if session.document.data else None
    warnings = layout.warnings if layout else ()
    return next((each.remedy for each in warnings if each.code == "try-sweep"), None)


def _predicted(session: Session) -> str:
    """The verdict that the running design will reach, from a longer layout's error curve."""
    longer, count = session.designer.ahead.longer, session.document.settings.sensors
    if longer is None or longer.curve is None or count not in longer.curve.sensors:
        return ""
    index = longer.curve.sensors.index(count)
    held_out, training = longer.curve.cv_error[index], longer.curve.training_error[index]
    error = training if held_out is None else held_out
    if error is None:
        return ""
    return verdict(error, held_out is not None, longer.estimator.latency, bool(longer.signals))


def _advice(session: Session) -> str:
    if session.document.settings.kept:
        return "Change the settings, undo, or design afresh."
    return "Change the settings, or undo." if session.document.history.canUndo() else ""


class VerdictBar(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self.headline = SteadyLabel()
        self.headline.setStyleSheet(
            f"font-size: {self.font().pointSizeF() * 1.2}pt; font-weight: 600"
        )
        self.detail = SteadyLabel()
        self.warnings = QPushButton(theme.icon("warning"), "")
        self.sweep = QPushButton()
        self.sweep.clicked.connect(self._fold_as_sweep)
        theme.set_role(self.sweep, "primary")
        self.afresh = ActionButton(commands.complete)
        self.go_on = ActionButton(commands.run, "Cross-validate", "primary")
        self.go_on.setToolTip(plain_tip("Go on with these sensors, and find their error (F5)."))
        self.revert = ActionButton(commands.revert, "Revert")
        self.store = ActionButton(commands.store, "Store")
        self.export = ActionButton(commands.export, "Export…", "primary")
        lines = vertical(self.headline, self.detail, spacing=2)
        buttons = self.afresh, self.warnings, self.go_on, self.revert, self.store, self.export
        self.setLayout(horizontal(Grow(lines), self.sweep, *buttons, margins=(12, 7, 12, 7)))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        session.designer.changed.connect(self._show)
        self._show()

    def _fold_as_sweep(self) -> None:
        document = self._session.document
        if remedy := _sweep_remedy(self._session):
            document.edit(remedy.label, replace(document.settings, **remedy.changes))

    def _show(self) -> None:
        designer, shown = self._session.designer, current_verdict(self._session)
        self.headline.show_text(shown.headline, shown.role or None)
        meaning = error_meaning(designer.shown_layout)
        self.headline.setToolTip(plain_tip(f"{shown.headline}\n\n{meaning}"))
        self.detail.show_text(shown.detail, "muted")
        remedy = _sweep_remedy(self._session)
        self.sweep.setText(remedy.label if remedy else "")
        self.sweep.setVisible(remedy is not None)
        offered = self._session.document.moves is not None or bool(designer.problem)
        self.afresh.setVisible(offered and self.afresh.isEnabled())
        self.go_on.setVisible(designer.first is not None and not designer.working)
        self.revert.setVisible(self.revert.isEnabled() and not designer.working)
        warnings = designer.warnings
        self.warnings.setVisible(bool(warnings))
        self.warnings.setText(counted(len(warnings), "warning"))
        self.warnings.setToolTip(plain_tip("\n\n".join(warnings)))
