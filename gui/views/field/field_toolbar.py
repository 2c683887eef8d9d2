"""The toolbar of the field view, and the display settings that it holds."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QStandardItemModel
from PySide6.QtWidgets import QMenu, QSizePolicy, QSlider, QSpinBox, QToolBar, QToolButton, QWidget

from gui.support import theme
from gui.support.item_lists import combo_box, offer
from gui.support.text import named
from gui.views.field.editing.gestures import ADD, SELECT
from gui.views.field.picture.canvas import FieldCanvas
from gui.views.field.picture.fields import Fields
from gui.views.field.time_bar import DEFAULT_RATE, PLAYBACK_RATES
from resources.drawing.colour_scale import COLOUR_MAPS, DEFAULT_MAP
from resources.drawing.quantities import KINDS, Quantity, variable_title
from resources.drawing.styles import ZONE_KINDS

_SAVED_SWITCHES = ("compare", "arrows", "y_down", "stretch", "numbers", "windows", "camera")


class FieldToolbar(QToolBar):
    def __init__(self) -> None:
        super().__init__()
        self.setIconSize(QSize(17, 17))
        self.toggleViewAction().setVisible(False)
        self._add_quantity_choosers()
        self._make_view_actions()
        self._make_output_actions()
        self._make_tools()

        self._add_button(self.compare, labelled=True)
        self._add_button(self.arrows)
        tip = "The opacity of the field over the particle image"
        self.opacity = named(QSlider(Qt.Orientation.Horizontal), "Field opacity", tip)
        self.opacity.setRange(0, 100)
        self.opacity.setValue(35)
        self.opacity.setFixedWidth(64)
        self._opacity_slot = self.addWidget(self.opacity)
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(spacer)
        self._add_button(self.tools[SELECT])
        self._add_button(self.tools[ADD])
        zone_actions = [*(self.tools[kind] for kind in ZONE_KINDS), self.clear_zones]
        self.zone_button = self._add_menu("zone", "Zone", "Draw a zone on the field", zone_actions)
        self.zone_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addSeparator()
        self._add_button(self.fit)
        self._add_menu("options", "Display", "More display options", self.display_actions)
        self._add_menu("export", "Save", "Save the picture or the fields", self.output_actions)
        self.set_image_shown(False)

    @property
    def display_actions(self) -> list[QAction]:
        return [
            *(self.y_down, self.stretch, self.sensors, self.numbers, self.windows),
            *(self.camera, self.whole_camera, self.colour_maps, self.colour_range, self.rates),
            *(self.load_image, self.remove_image),
        ]

    @property
    def output_actions(self) -> list[QAction]:
        return [self.copy_picture, self.save_picture, self.export_fields]

    @property
    def colour_map(self) -> str:
        """The chosen key of `COLOUR_MAPS`."""
        return str(self.map_group.checkedAction().data())

    def control(self, canvas: FieldCanvas) -> None:
        """Connect the controls that change only how the canvas draws."""
        self.arrows.toggled.connect(canvas.set_arrows)
        self.fit.triggered.connect(canvas.fit)
        self.y_down.toggled.connect(canvas.set_y_down)
        self.stretch.toggled.connect(canvas.set_stretched)
        self.sensors.toggled.connect(lambda shown: canvas.mark(show_sensors=shown))
        self.numbers.toggled.connect(lambda shown: canvas.mark(show_numbers=shown))
        self.windows.toggled.connect(lambda shown: canvas.mark(show_windows=shown))
        self.camera.toggled.connect(lambda shown: canvas.mark(show_camera=shown))
        self.whole_camera.toggled.connect(canvas.set_whole_camera)
        self.opacity.valueChanged.connect(lambda percent: canvas.set_field_opacity(percent / 100))
        canvas.set_arrows(self.arrows.isChecked())
        canvas.set_field_opacity(self.opacity.value() / 100)

    def state(self) -> dict[str, Any]:
        """The display settings that a project stores."""
        switches = {name: getattr(self, name).isChecked() for name in _SAVED_SWITCHES}
        return {**switches, "colour_map": self.colour_map}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        """Restore an earlier `state`. Entries that are not valid are ignored."""
        self.whole_camera.setChecked(False)
        for name in _SAVED_SWITCHES:
            if isinstance(state.get(name), bool):
                getattr(self, name).setChecked(state[name])
        for action in self.map_group.actions():
            if action.data() == state.get("colour_map"):
                action.trigger()

    def show_choice(self, fields: Fields, quantity: Quantity | None, comparing: bool) -> None:
        """Offer what `fields` can show, with `quantity` chosen."""
        model = self.kind.model()
        assert isinstance(model, QStandardItemModel)
        for row, kind in enumerate(KINDS):
            model.item(row).setEnabled(kind in fields.kinds)
        self.setEnabled(quantity is not None)
        quantity = quantity or Quantity()
        self.kind.setCurrentIndex(list(KINDS).index(quantity.kind))
        names = fields.variables(quantity.kind, comparing)
        offer(self.variable, {name: variable_title(quantity.kind, name) for name in names})
        self.variable.setCurrentIndex(self.variable.findData(quantity.variable))
        self._variable_slot.setVisible(len(names) > 1)
        with QSignalBlocker(self.mode):
            self.mode.setRange(1, max(fields.mode_count, 1))
            self.mode.setValue(quantity.mode)
        self._mode_slot.setVisible(quantity.kind == "mode")
        self.compare.setEnabled(fields.frame_count > 0 and (comparing or fields.layout is not None))
        for action in (self.copy_picture, self.save_picture):
            action.setEnabled(bool(fields.kinds))

    def set_camera_known(self, known: bool) -> None:
        self.camera.setEnabled(known)
        self.whole_camera.setEnabled(known and self.camera.isChecked())

    def set_image_shown(self, shown: bool) -> None:
        self._opacity_slot.setVisible(shown)
        self.remove_image.setEnabled(shown)

    def show_tool(self, name: str) -> None:
        self.tools[name].setChecked(True)
        self.zone_button.setDown(name in ZONE_KINDS)

    def _add_quantity_choosers(self) -> None:
        self.kind = named(combo_box(KINDS), "Quantity", "What the field shows")
        self.mode = named(QSpinBox(), "Mode number", "Which POD mode")
        self.mode.setKeyboardTracking(False)
        tip = "A component or a derived quantity"
        self.variable = named(combo_box({}, max_width=170), "Component", tip)
        self.addWidget(self.kind)
        self._mode_slot = self.addWidget(self.mode)
        self._variable_slot = self.addWidget(self.variable)

    def _make_view_actions(self) -> None:
        self.compare = self._action("&Reconstruction", "compare", "R", checked=False)
        self.compare.setToolTip("Show measured, reconstructed and difference together (R)")
        self.arrows = self._action("&Arrows", "arrows", "W", checked=True)
        self.fit = self._action("&Fit the field", "fit", "F")
        self.y_down = self._action("&y increases downwards", checked=False)
        self.stretch = self._action("S&tretch a thin field to fill the view", checked=False)
        self.sensors = self._action("&Sensors", checked=True)
        self.numbers = self._action("Sensor &numbers", checked=True)
        self.windows = self._action("Interrogation &windows", checked=True)
        self.camera = self._action("Ca&mera outline", checked=True)
        self.whole_camera = self._action("Zoom &out to the whole camera outline", checked=False)
        titles = {name: colour_map.title for name, colour_map in COLOUR_MAPS.items()}
        self.map_group, self.colour_maps = self._choice("Co&lour map", titles, DEFAULT_MAP)
        self.colour_range = self._action("&Colour range…")
        self.load_image = self._action("Particle &image…", "image")
        self.remove_image = self._action("Remove the particle image")
        rates = {rate: f"{rate} snapshots per second" for rate in PLAYBACK_RATES}
        self.rate_group, self.rates = self._choice("Play&back speed", rates, DEFAULT_RATE)

    def _make_output_actions(self) -> None:
        self.copy_picture = self._action("Cop&y the picture", "copy")
        self.save_picture = self._action("Save the pict&ure…", "image")
        self.export_fields = self._action("Export the reconstructed f&ields…", "export")

    def _choice(
        self, title: str, choices: Mapping[Any, str], default: object
    ) -> tuple[QActionGroup, QAction]:
        """Actions of which one is checked, with their keys as data, and their submenu's action."""
        group, menu = QActionGroup(self), QMenu(title, self)
        for key, text in choices.items():
            action = self._action(text, checked=key == default)
            action.setData(key)
            menu.addAction(group.addAction(action))
        return group, menu.menuAction()

    def _make_tools(self) -> None:
        self.tools = {
            SELECT: self._action("&Select and move", "select", "V", checked=True),
            ADD: self._action("&Add sensors", "add", "A", checked=False),
        }
        for name, kind in ZONE_KINDS.items():
            self.tools[name] = self._action(f"Draw {kind.title.lower()}", checked=False)
            self.tools[name].setToolTip(kind.meaning)
        self.tool_group = QActionGroup(self)
        for name, action in self.tools.items():
            action.setData(name)
            self.tool_group.addAction(action)
        self.clear_zones = self._action("Delete all zones", "remove")

    def _action(
        self, text: str, icon: str = "", key: str = "", checked: bool | None = None
    ) -> QAction:
        action = QAction(text, self, checkable=checked is not None, checked=bool(checked))
        if icon:
            action.setIcon(theme.icon(icon))
            action.setIconVisibleInMenu(checked is None)
        if key:
            action.setShortcut(key)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.setToolTip(f"{action.toolTip()} ({key})")
        return action

    def _add_button(self, action: QAction, labelled: bool = False) -> QToolButton:
        self.addAction(action)
        button = self.widgetForAction(action)
        assert isinstance(button, QToolButton)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if labelled:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return button

    def _add_menu(self, icon: str, text: str, tip: str, actions: list[QAction]) -> QToolButton:
        menu = QMenu(text, self, icon=theme.icon(icon), toolTipsVisible=icon == "zone")
        menu.addActions(actions)
        menu.menuAction().setToolTip(tip)
        button = self._add_button(menu.menuAction())
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        # Qt leaves the button highlighted if the pointer went straight from it into the menu.
        menu.aboutToHide.connect(
            lambda: button.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False)
        )
        return button
