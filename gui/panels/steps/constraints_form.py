"""Where sensors may go: zones, spacing and cost."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from engine.settings.settings import Settings
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.widgets.controls import ActionButton, links, row
from gui.panels.widgets.form import Form
from gui.support.text import plain_tip

_ZONES = {
    "forbidden": (
        "Forbid",
        "Draw a zone where no sensor may go, such as on glare, a shadow or the model.",
    ),
    "allowed": ("Allow", "Draw a zone that the sensors must stay inside."),
    "interest": ("Interest", "Draw the region to be estimated. Sensors may lie outside it."),
}


class ConstraintsForm(Form):
    zone_requested = Signal(str)

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self.draw = {kind: QPushButton(title) for kind, (title, _) in _ZONES.items()}
        for kind, button in self.draw.items():
            button.setToolTip(plain_tip(_ZONES[kind][1]))
            button.clicked.connect(lambda _=False, kind=kind: self.zone_requested.emit(kind))
        self.add(row(*self.draw.values()))
        self._zones = self.note()
        self.add(
            links(
                ActionButton(commands.load_zones, "Load zones…", "link"),
                ActionButton(commands.save_zones, "Save…", "link"),
                ActionButton(commands.clear_zones, "Clear", "link"),
            )
        )
        self.spacing = self.number(
            "min_spacing",
            "Minimum spacing",
            "The minimum distance between two sensors, in the data's position unit.",
            0.0,
            "none",
        )
        self.no_overlap = self.flag(
            "no_overlap",
            "Windows must not overlap",
            "No two interrogation windows overlap. This needs the rig, in the Export step.",
        )
        self.add(
            links(
                ActionButton(commands.load_cost, role="link"),
                ActionButton(commands.clear_cost, "Clear", "link"),
            )
        )
        self._cost = self.note()
        self.cost_weight = self.number(
            "cost_weight",
            "Cost weight",
            "How strongly the greedy methods avoid costly points: a point's gain is "
            "multiplied by exp(−weight × cost).",
            Settings.cost_weight,
            f"{Settings.cost_weight:g}",
        )
        session.document.settings_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        document = self.session.document
        zones, cost = document.settings.zones, document.settings.cost
        counts = (
            (len(zones.forbidden), "forbidden"),
            (len(zones.allowed), "allowed"),
            (len(zones.interest), "of interest"),
        )
        drawn = ", ".join(f"{count} {kind}" for count, kind in counts if count)
        self._zones.show_text(drawn and f"Zones: {drawn}.")
        unit = document.plane.unit if document.plane else None
        self.spacing.setPlaceholderText(f"none ({unit})" if unit else "none")
        self._cost.show_text(
            f"{Path(cost.path).name}: {len(cost.samples):,} samples" if cost else ""
        )
        self.cost_weight.setEnabled(cost is not None)
