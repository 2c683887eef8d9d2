"""Every command of the window: its name, its shortcut, and when it is enabled."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from engine.data.snapshots import Snapshots
from engine.settings.settings import Zones
from gui.model.session import Session
from gui.support import theme
from gui.support.text import plain_tip
from io_formats.campaign.loading import ACTUATED_EXAMPLE, EXAMPLE, is_example

Key = QKeySequence.StandardKey

_REDO_KEYS = ("Ctrl+Y", "Ctrl+Shift+Z")  # users expect both, on every platform


class Commands:
    def __init__(self, session: Session, window: QWidget) -> None:
        self._session, self._document, self._window = session, session.document, window
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._add_opening()
        self._add_output()
        self._add_editing()
        self._add_design()
        self._add_design_files()
        self._add_targets()
        self._add_actuators()
        self._add_viewing()
        session.designer.changed.connect(self._enable)
        session.editor.selection_changed.connect(self._enable)
        self._enable()

    def _add_opening(self) -> None:
        add, work = self._add, self._has_work
        self.open_folder = add("Open &folder…", "Ctrl+Shift+O", icon="folder")
        self.open_files = add("&Open files…", Key.Open, icon="open")
        self.open_example = add("Open the e&xample", icon="example")
        tip = "A synthetic shear layer with a jet, and the jet's commands."
        self.open_actuated = add("Open the actua&ted example", tip=tip, icon="example")
        tip = "Add another flow condition on the same grid. One layout then serves every run."
        self.add_run_folder = add("Add a run from a &folder…", when=self._has_files, tip=tip)
        self.add_run_files = add("&Add runs from files…", when=self._has_files, tip=tip)
        self.import_options = add(
            "&Import options…",
            when=lambda: self._document.inputs,
            tip="Choose which variables, axes, mask and units to read.",
        )
        self.reload = add("&Read again", when=lambda: self._document.inputs)
        self.locate_folder = add("&Locate the data's folder…", when=work)
        self.locate_files = add("Locate the data's fil&es…", when=work)
        self.close = add("&Close", "Ctrl+W", work)
        self.quit = add("&Quit", "Ctrl+Q")
        self.quit.setMenuRole(QAction.MenuRole.QuitRole)

    def _add_output(self) -> None:
        add, current = self._add, self._has_layout
        self.save = add("&Save project", Key.Save, self._has_work, icon="save")
        self.save_as = add("Save project &as…", "Ctrl+Shift+S", self._has_work)
        self.export = add(
            "&Export layout…",
            "Ctrl+E",
            current,
            "Write the configuration, tables and pictures. A layout cannot be exported while it "
            "is stale, or before its cross-validation has ended.",
            "export",
        )
        self.export_comparison = add(
            "Export co&mparison…",
            when=lambda: (
                (analyses := self._session.analyses).comparison and not analyses.comparison_stale
            ),
        )
        self.copy_command = add(
            "Copy command &line",
            when=lambda: self._document.inputs,
            tip="Copy the command that repeats this design in a terminal or a script.",
        )
        tip = "Find this layout's error on snapshots that were not used for its design."
        self.check_folder = add("C&heck on another run's folder…", when=current, tip=tip)
        self.check_files = add("Check on another run's &files…", when=current, tip=tip)
        tip = "Find the error with readings from the open snapshots' images, as on the rig."
        self.check_image_folder = add("Check on &images…", when=self._can_check_images, tip=tip)
        self.check_image_files = add("Check on image fi&les…", when=self._can_check_images, tip=tip)
        self.replay = add(
            "Repla&y on images…",
            when=current,
            tip="Run the layout on recorded image pairs, as the rig will.",
        )

    def _add_editing(self) -> None:
        history = self._document.history
        self.undo = history.createUndoAction(self._window, "&Undo")
        self.redo = history.createRedoAction(self._window, "&Redo")
        self.undo.setShortcuts(Key.Undo)
        redo_keys = {*QKeySequence.keyBindings(Key.Redo), *map(QKeySequence, _REDO_KEYS)}
        self.redo.setShortcuts(sorted(redo_keys, key=QKeySequence.toString))
        self.undo.setIcon(theme.icon("undo"))
        self.redo.setIcon(theme.icon("redo"))
        self.pin = self._add("&Pin or unpin sensors\tP", when=self._has_selection, icon="pin")
        self.remove = self._add("Re&move sensors\tDel", when=self._has_selection, icon="remove")
        self.copy_sensors = self._add(
            "&Copy sensor table", "Ctrl+Shift+C", self._has_layout, icon="copy"
        )

    def _add_design(self) -> None:
        add, data = self._add, self._has_data
        self.run = add("&Design", "F5", data, "Design the layout now (F5).", "run")
        self.cancel = add("C&ancel", "Ctrl+.", lambda: self._session.jobs.busy, icon="cancel")
        self.recommend = add(
            "&Recommend",
            "Ctrl+R",
            data,
            "Search for the method, estimator, modes and other tuned values that validate best on "
            "this data. It often gives a much lower error than the defaults.",
            "recommend",
        )
        self.complete = add(
            "Design a&fresh",
            when=lambda: data() and self._document.settings.kept,
            tip="The pinned sensors stay, and the method selects all the others again.",
        )
        self.revert = add(
            "Re&vert to the last layout",
            when=lambda: self._document.stale and self._document.layout,
            tip="Return to the stale layout, with the settings that made it.",
        )
        self.store = add(
            "&Store layout",
            "Ctrl+K",
            self._has_layout,
            "Store this layout, to compare it with others.",
        )
        self.compare = add("Compare &methods", "Ctrl+M", data)

    def _add_design_files(self) -> None:
        add, data = self._add, self._has_data
        self.load_zones = add("&Load zones…", when=data)
        self.save_zones = add("&Save zones…", when=self._has_zones)
        self.clear_zones = add("&Clear zones", when=lambda: data() and self._has_zones())
        self.load_cost = add(
            "Load cost &map…", when=data, tip="A table of x, y and the cost of a sensor there."
        )
        self.clear_cost = add(
            "Cl&ear cost map", when=lambda: data() and self._document.settings.cost
        )
        self.edit_rate = add("Recording ra&te", when=data)
        self.edit_rig = add("&Edit rig", when=self._has_work)
        self.load_rig = add("&Load rig…", when=self._has_work)
        self.save_rig = add("&Save rig…", when=self._has_work)
        self.load_image = add(
            "Particle &image…",
            when=self._has_work,
            tip="Show the windows on a raw camera image, to check that they avoid glare.",
            icon="image",
        )
        tip = "Find the rig from the particle images that the open snapshots came from."
        self.calibrate_folder = add("&Calibrate from images…", when=data, tip=tip)
        self.calibrate_files = add("Calibrate from image &files…", when=data, tip=tip)
        self.calibrate_by_points = add(
            "Calibrate by &two points…",
            when=self._has_work,
            tip="Click two points of known position on a camera image, such as one of a ruler.",
        )
        self.clear_image = add("&Remove particle image", when=lambda: self._document.image_path)

    def _add_targets(self) -> None:
        add, data, document = self._add, self._has_data, self._document
        self.predict_own = add("The field &itself", when=lambda: document.target)
        self.predict_signals = add("&Signals from a table…", when=data)
        self.predict_field = add("&Another field…", when=data)
        self.predict_example = add(
            "The &example's lift", when=lambda: data() and document.inputs == (EXAMPLE,)
        )
        self.target_options = add(
            "Target's import &options…",
            when=lambda: document.data and isinstance(document.data.target_values, Snapshots),
        )
        self.locate_target = add("&Locate the target…", when=lambda: document.target and not data())

    def _add_actuators(self) -> None:
        add, data, document = self._add, self._has_data, self._document
        self.remove_commands = add("&No commands", when=lambda: document.commands)
        self.choose_commands = add("Commands from a &table…", when=data)
        self.example_commands = add(
            "The &example's commands",
            when=lambda: data() and document.inputs == (ACTUATED_EXAMPLE,),
        )
        self.locate_commands = add(
            "&Locate the commands…", when=lambda: document.commands and not data()
        )

    def _add_viewing(self) -> None:
        add, work = self._add, self._has_work
        titles = ("Data", "Modes", "Sensors", "Export")
        self.steps = [add(f"&{n} {title}", f"Ctrl+{n}", work) for n, title in enumerate(titles, 1)]
        self.quality = add("&Quality", "Ctrl+I", work)
        self.show_results = add("&Sensor table and charts", "Ctrl+T", work)
        self.show_results.setCheckable(True)
        self.show_results.setChecked(True)
        self.manual = add("&Manual", "F1", icon="help")
        self.show_log = add("Open the &log folder")
        self.about = add("&About Fewpoint")
        self.about.setMenuRole(QAction.MenuRole.AboutRole)

    def _add(
        self,
        text: str,
        shortcut: Key | str = "",
        when: Callable[[], object] | None = None,
        tip: str = "",
        icon: str = "",
    ) -> QAction:
        action = QAction(text, self._window)
        action.setShortcut(QKeySequence(shortcut))
        action.setToolTip(plain_tip(tip))
        if icon:
            action.setIcon(theme.icon(icon))
        if when:
            self._conditions[action] = when
        return action

    def _enable(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def _has_work(self) -> bool:
        return not self._document.empty

    def _has_data(self) -> bool:
        return self._document.data is not None

    def _has_files(self) -> bool:
        return self._has_data() and not is_example(self._document.inputs)

    def _has_layout(self) -> bool:
        return not self._document.stale

    def _can_check_images(self) -> bool:
        return self._has_data() and self._has_layout() and self._document.rig.places_windows

    def _has_zones(self) -> bool:
        return self._document.settings.zones != Zones()

    def _has_selection(self) -> bool:
        return self._has_data() and bool(self._session.editor.selection)
