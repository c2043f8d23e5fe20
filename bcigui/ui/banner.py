"""Messages above the panels. They never block the window."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QWidget

from bcigui.ui.widgets import button, column, label, row
from bcigui.ui.workbench import Notice, Workbench

_MOST_SHOWN = 3


class Banner(QFrame):
    def __init__(self, notice: Notice) -> None:
        super().__init__()
        self.notice = notice
        self.setProperty("tone", notice.tone)
        text = label(notice.text, wrap=True)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = row(margin=4)
        layout.addWidget(text, 1)
        if notice.remedy:
            self.remedy = button(notice.remedy[0], self._apply_remedy, primary=True)
            layout.addWidget(self.remedy)
        layout.addWidget(button("Dismiss", self.dismiss))
        self.setLayout(layout)

    def dismiss(self) -> None:
        self.hide()
        self.deleteLater()

    def _apply_remedy(self) -> None:
        self.dismiss()
        if self.notice.remedy:
            self.notice.remedy[1]()


class Banners(QWidget):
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
        for banner in self.shown():
            if banner.notice.topic == topic if topic else not banner.notice.lasting:
                banner.dismiss()
