"""The light and the dark theme."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    """Colours as #rrggbb, by their role. `surface` lies behind plots, and `window` around them."""

    name: str
    window: str
    surface: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    trace: str
    good: str
    warning: str
    danger: str


LIGHT = Theme(
    "light", "#eef0f3", "#ffffff", "#d0d5dd", "#1b2430", "#5d6877",
    "#2456c4", "#ffffff", "#2b3a52", "#1a7f4b", "#a15c00", "#c22a2a",
)  # fmt: skip
DARK = Theme(
    "dark", "#22262d", "#15181d", "#3b424d", "#e6e9ee", "#9ba5b3",
    "#7aa7ff", "#10141b", "#c3cfe0", "#4cc38a", "#f0b049", "#ff7b72",
)  # fmt: skip
THEMES = {each.name: each for each in (LIGHT, DARK)}
_current = LIGHT


def theme() -> Theme:
    """The one in force. Ask when painting, as the operator can change it at any time."""
    return _current


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def apply_theme(chosen: Theme) -> None:
    """Restyles Qt's own widgets. Plots and other painted views must be redrawn by their owners."""
    global _current
    _current = chosen
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    application.setPalette(_palette(chosen))
    application.setStyleSheet(_style_sheet(chosen))


def _palette(t: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(t.window), QColor(t.window))
    colours = {
        t.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        t.surface: (role.Base, role.ToolTipBase),
        t.window: (role.AlternateBase,),
        t.accent: (role.Highlight, role.Link, role.Accent),
        t.muted: (role.PlaceholderText,),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.HighlightedText, QColor(t.on_accent))
    if t is DARK:
        palette.setColor(role.Button, QColor("#333944"))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(t.muted, 0.7))
    return palette


def _style_sheet(t: Theme) -> str:
    def tint(colour: str) -> str:
        return faded(colour, 0.16).name(QColor.NameFormat.HexArgb)

    # Fusion outlines controls in a shade of the window, which vanishes on a dark one.
    outlines = f"""
        QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{
            border: 1px solid {t.muted}; border-radius: 2px; width: 12px; height: 12px;
        }}
        QLineEdit, QAbstractItemView, QMenu {{ border: 1px solid {t.line}; }}
    """
    return f"""
        {outlines if t is DARK else ""}
        QToolTip {{ color: {t.text}; background: {t.surface}; border: 1px solid {t.line}; }}
        QMainWindow::separator {{ background: {t.window}; width: 5px; height: 5px; }}
        QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
        Panel {{ background: {t.surface}; border: 1px solid {t.line}; }}
        QTableView::item {{ padding: 0 8px; }}
        QHeaderView::section {{
            background: {t.window}; color: {t.muted}; padding: 3px 10px; border: none;
        }}
        QGroupBox {{ font-weight: 600; border: none; margin-top: 20px; }}
        QGroupBox::title {{ subcontrol-origin: margin; left: 0; }}
        QLabel[tone="muted"] {{ color: {t.muted}; }}
        QLabel[tone="strong"] {{ font-weight: 600; }}
        QLabel[tone="heading"] {{ font-size: 13pt; font-weight: 600; }}
        QLabel[tone="good"] {{ color: {t.good}; }}
        QLabel[tone="warning"] {{ color: {t.warning}; }}
        QLabel[tone="danger"] {{ color: {t.danger}; }}
        QLabel[tone="badge"] {{
            color: {t.warning}; background: {tint(t.warning)};
            font-weight: 600; border-radius: 4px; padding: 2px 8px;
        }}
        QLabel[tone="alarm"] {{
            color: {t.surface}; background: {t.danger};
            font-weight: 600; border-radius: 4px; padding: 2px 8px;
        }}
        QPushButton[danger="true"] {{ color: {t.danger}; font-weight: 600; }}
        QPushButton[primary="true"] {{
            color: {t.on_accent}; background: {t.accent}; font-weight: 600;
            border: 1px solid {t.accent}; border-radius: 3px; padding: 4px 14px;
        }}
        QPushButton[primary="true"]:disabled {{
            color: {t.muted}; background: {t.window}; border-color: {t.line};
        }}
        QPushButton[primary="true"]:focus {{ border-color: {t.text}; }}
        Banner {{ border-radius: 4px; background: {tint(t.accent)}; }}
        Banner[tone="warning"] {{ background: {tint(t.warning)}; }}
        Banner[tone="danger"] {{ background: {tint(t.danger)}; border: 1px solid {t.danger}; }}
        StepList {{ background: transparent; border: none; outline: none; }}
        StepList::item {{ padding: 0 6px; border-radius: 4px; color: {t.text}; }}
        StepList::item:selected {{ background: {tint(t.accent)}; color: {t.text}; }}
        StepList::item:focus {{ border: 1px solid {t.accent}; }}
    """
