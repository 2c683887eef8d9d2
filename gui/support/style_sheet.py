"""The Qt style sheet. Each `$name` is one of the theme's colours, or the folder of icons."""

STYLE_SHEET = """
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QToolTip { background: $base; color: $text; border: 1px solid $border; padding: 4px; }

QLabel[role="title"] { font-size: 20pt; font-weight: 600; }
QLabel[role="heading"] { font-weight: 600; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="good"] { color: $good; }
QLabel[role="warning"] { color: $warning; }
QLabel[role="error"] { color: $error; }
QFrame[role="card"] { background: $panel; border: 1px solid $border; border-radius: 6px; }
QFrame[role="banner"] { background: $warning_tint; border: none; border-radius: 4px; }

QPushButton {
    background: $panel; border: 1px solid $border; border-radius: 4px; padding: 4px 12px;
}
QPushButton:hover { background: $hover; }
QPushButton:pressed, QPushButton:checked { background: $accent_tint; }
QPushButton:focus { border-color: $accent; outline: none; }
QPushButton[role="primary"] {
    background: $accent_fill; border-color: $accent_fill; color: white; font-weight: 600;
}
QPushButton[role="primary"]:hover, QPushButton[role="primary"]:focus { border-color: $text; }
QPushButton:disabled, QPushButton[role="primary"]:disabled {
    background: $window; border-color: $border; color: $disabled;
}
QPushButton[role="link"] {
    background: transparent; border: none; color: $accent; padding: 3px 0; text-align: left;
}
QPushButton[role="link"]:hover, QPushButton[role="link"]:focus { text-decoration: underline; }
QPushButton[role="link"]:disabled { color: $disabled; }

QToolBar { border: none; spacing: 3px; padding: 3px; }
QToolBar::separator { background: $border; width: 1px; margin: 4px; }
QToolButton { border: 1px solid transparent; border-radius: 4px; padding: 3px; }
QToolButton:hover { background: $hover; }
QToolButton:checked, QToolButton:pressed { background: $accent_tint; }
QToolButton:checked:disabled { background: transparent; }
QToolButton:focus { border-color: $accent; }
QToolButton[popupMode="InstantPopup"], QToolButton[popupMode="2"] { padding-right: 12px; }
QToolButton::menu-indicator {
    image: url("$icons/down.svg"); width: 9px; height: 9px;
    subcontrol-position: right center; right: 2px;
}
QToolButton#qt_toolbar_ext_button { padding: 0; qproperty-icon: url("$icons/right.svg"); }

QLineEdit, QComboBox, QAbstractSpinBox {
    background: $base; border: 1px solid $border; border-radius: 4px; padding: 3px 5px;
    selection-background-color: $accent_fill; selection-color: white;
}
QLineEdit:focus, QComboBox:focus, QAbstractSpinBox:focus { border-color: $accent; }
QLineEdit:disabled, QComboBox:disabled, QAbstractSpinBox:disabled {
    background: $window; color: $disabled;
}
QComboBox { combobox-popup: 0; }
QComboBox::drop-down { border: none; width: 18px; }
QComboBox::down-arrow { image: url("$icons/down.svg"); width: 10px; height: 10px; }
QAbstractSpinBox { padding: 2px 3px; }
QAbstractSpinBox::up-button, QAbstractSpinBox::down-button { border: none; width: 16px; }
QAbstractSpinBox::up-arrow { image: url("$icons/up.svg"); width: 9px; height: 9px; }
QAbstractSpinBox::down-arrow { image: url("$icons/down.svg"); width: 9px; height: 9px; }

QCheckBox::indicator, QAbstractItemView::indicator {
    width: 13px; height: 13px; background: $base; border: 1px solid $disabled; border-radius: 3px;
}
QCheckBox::indicator:checked, QAbstractItemView::indicator:checked {
    background: $accent_fill; border-color: $accent_fill; image: url("$icons/tick.svg");
}
QCheckBox::indicator:disabled { background: $hover; border-color: $border; }
QCheckBox::indicator:checked:disabled { background: $disabled; }

QSlider:horizontal { min-height: 18px; }
QSlider::groove:horizontal { height: 4px; background: $border; border-radius: 2px; }
QSlider::sub-page:horizontal { background: $accent_fill; border-radius: 2px; }
QSlider::handle:horizontal {
    width: 12px; margin: -6px 0; border-radius: 8px;
    background: $base; border: 2px solid $accent_fill;
}
QSlider::handle:horizontal:focus, QSlider::handle:horizontal:hover { background: $accent_fill; }
QSlider::sub-page:horizontal:disabled { background: $border; }
QSlider::handle:horizontal:disabled { border-color: $disabled; }

QProgressBar { background: $hover; border: none; border-radius: 3px; text-align: center; }
QProgressBar::chunk { background: $accent_fill; border-radius: 3px; }

QTabWidget::pane { border: none; border-top: 1px solid $border; top: -1px; }
QTabBar { qproperty-drawBase: 0; }
QTabBar::tab {
    background: transparent; color: $muted; padding: 5px 12px;
    border-bottom: 2px solid transparent;
}
QTabBar::tab:hover { color: $text; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
QTabBar::tab:disabled { color: $disabled; }

QTableView, QTreeView, QListView, QTextEdit, QPlainTextEdit {
    background: $base; border: 1px solid $border; gridline-color: $hover;
    selection-background-color: $accent_tint; selection-color: $text;
}
QTreeView::item { padding: 1px 4px 1px 0; }
QHeaderView { background: $panel; }
QHeaderView::section, QTableCornerButton::section {
    background: $panel; color: $muted; padding: 3px 6px;
    border: none; border-bottom: 1px solid $border;
}

QScrollBar { background: transparent; }
QScrollBar:vertical { width: 11px; }
QScrollBar:horizontal { height: 11px; }
QScrollBar::handle { background: $border; border-radius: 3px; margin: 2px; }
QScrollBar::handle:vertical { min-height: 24px; }
QScrollBar::handle:horizontal { min-width: 24px; }
QScrollBar::handle:hover { background: $disabled; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: none; }

QSplitter::handle { background: $window; }
QSplitter::handle:hover { background: $accent_tint; }
QStatusBar { border-top: 1px solid $border; }
QStatusBar::item { border: none; }
"""
