"""Where sensors may go: zones, spacing, the camera's rows and cost."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from engine.base.options import options_of
from engine.settings.settings import Zones
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.widgets.controls import link, row
from gui.panels.widgets.form import Form
from gui.support.text import plain_tip


class ConstraintsForm(Form):
    zone_requested = Signal(str)

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self.draw = {kind: QPushButton(each.title) for kind, each in options_of(Zones).items()}
        for kind, button in self.draw.items():
            button.setToolTip(plain_tip(f"Draw a zone. {options_of(Zones)[kind].help}"))
            button.clicked.connect(lambda _=False, kind=kind: self.zone_requested.emit(kind))
        self.add(row(*self.draw.values()))
        self._zones = self.note()
        self.add_links(
            link(commands.load_zones, "Load zones…"),
            link(commands.save_zones, "Save…"),
            link(commands.clear_zones, "Clear"),
        )
        self.spacing, self.no_overlap = self.setting("min_spacing"), self.setting("no_overlap")
        self.readout_rows = self.setting("readout_rows")
        self.readout_bands = self.setting("readout_bands")
        self.readout_step = self.setting("readout_step")
        self.add_links(link(commands.load_cost), link(commands.clear_cost, "Clear"))
        self._cost = self.note()
        self.cost_weight = self.setting("cost_weight")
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
