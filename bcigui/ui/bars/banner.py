"""Messages above the panels. They never block the window."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QWidget

from bcigui.ui.notice import Notice
from bcigui.ui.widgets import Dialog, button, column, label, row
from bcigui.ui.window_words import for_the_window, shortened, with_field_names
from bcigui.ui.workbench import Workbench

_MOST_SHOWN = 3
_MOST_CHARACTERS = 360


class Banner(QFrame):
    """One notice, with a button for its remedy if it has one. A long text is shortened."""

    def __init__(self, notice: Notice) -> None:
        super().__init__()
        self.notice = notice
        self.setProperty("tone", notice.tone)
        whole = for_the_window(notice.text)
        text = self.text = label(shortened(" ".join(whole.split()), _MOST_CHARACTERS), wrap=True)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = row(margin=4)
        layout.addWidget(text, 1)
        if text.text().count("…") > notice.text.count("…"):
            layout.addWidget(button("Show all", self._show_all))
        if notice.remedy:
            self.remedy = button(notice.remedy[0], self._apply_remedy, primary=True)
            layout.addWidget(self.remedy)
        layout.addWidget(button("Dismiss", self.dismiss))
        self.setLayout(layout)

    def dismiss(self) -> None:
        self.hide()
        self.deleteLater()

    def _show_all(self) -> None:
        text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        text.setPlainText(with_field_names(self.notice.text))
        dialog = Dialog(self.window(), "Message")
        dialog.set_content(text, confirm=False)
        dialog.resize(640, 320)
        dialog.show()

    def _apply_remedy(self) -> None:
        self.dismiss()
        if self.notice.remedy:
            self.notice.remedy[1]()


class Banners(QWidget):
    """At most three notices. One replaces any other of its topic, and none shows twice."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._layout = column(spacing=3)
        self.setLayout(self._layout)
        bench.noticed.connect(self._add)
        bench.notices_cleared.connect(self._clear)

    def shown(self) -> list[Banner]:
        return [banner for banner in self.findChildren(Banner) if not banner.isHidden()]

    def _add(self, notice: Notice) -> None:
        if any(banner.notice.text == notice.text for banner in self.shown()):
            return
        if notice.topic:
            self._clear(notice.topic)
        # Errors outlast milder messages.
        expendable = sorted(
            self.shown(), key=lambda b: (b.notice.lasting, b.notice.tone == "danger")
        )
        for banner in expendable[: max(0, len(expendable) + 1 - _MOST_SHOWN)]:
            banner.dismiss()
        banner = Banner(notice)
        self._layout.addWidget(banner)
        banner.show()

    def _clear(self, topic: str) -> None:
        """Those of one topic, or without a topic all that are not lasting."""
        for banner in self.shown():
            if banner.notice.topic == topic if topic else not banner.notice.lasting:
                banner.dismiss()
