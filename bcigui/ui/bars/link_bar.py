"""The health of a live stream: delay, true rate and lost samples."""

from PySide6.QtWidgets import QWidget

from bcigui.ui.widgets import STRETCH, label, row, set_tone
from bcigui.ui.workbench import Workbench


class LinkBar(QWidget):
    """One line of figures, hidden unless an amplifier is connected."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.delay = label(tone="muted", tip="From a sample's time stamp to its arrival here.")
        self.rate = label(tone="muted", tip="Samples a second over the last 10 s.")
        self.lost = label(tip="Since connecting, judged from the time stamps and the rate.")
        self.setLayout(row(STRETCH, self.delay, self.rate, self.lost, margin=2, spacing=20))
        self.hide()
        bench.ticked.connect(self._follow)

    def _follow(self) -> None:
        link = self._bench.status and self._bench.status.link
        self.setVisible(bool(link))
        if link:
            health = link.health
            self.delay.setText(
                "delay unknown" if health.delay is None else f"delay {1000 * health.delay:.0f} ms"
            )
            self.rate.setText(
                f"true rate {health.true_rate:.1f} Hz" if health.true_rate else "measuring the rate"
            )
            self.lost.setText(f"{health.lost:,} samples lost")
            set_tone(self.lost, "warning" if health.lost else "muted")
