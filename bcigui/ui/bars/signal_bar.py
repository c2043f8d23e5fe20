"""What the signal guard finds or last found, and why decisions are unknown."""

from collections.abc import Callable

from PySide6.QtWidgets import QSizePolicy, QWidget

from bcigui.decoders.unknowns import ARTEFACTS, present_trouble
from bcigui.evaluation.wording import clock_text
from bcigui.experiment.snapshot import Snapshot
from bcigui.features.quality import ADVICE
from bcigui.ui.widgets import button, label, row, set_tip, set_tone
from bcigui.ui.workbench import Workbench

_LINGER_SECONDS = 3.0  # of signal, so that a fault which comes and goes does not flicker
_ADVICE_FOR_A_CAP = (*ADVICE.values(), ARTEFACTS.partition(". ")[2])


class SignalBar(QWidget):
    """It keeps its room while a model decodes, so that a fault moves no panel and no button.

    It follows the snapshot, so a replay tells what the run told.
    """

    def __init__(self, bench: Workbench, refit: Callable[[tuple[str, ...]], object]) -> None:
        super().__init__()
        self._bench = bench
        self._seen: object = None
        self._channels: tuple[str, ...] = ()
        self._causes, self._last_held = "", 0.0
        self.text = label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.refit_button = button("", lambda: refit(self._channels))
        layout = row(margin=2)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.refit_button)
        self.setLayout(layout)
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 8)
        bench.ticked.connect(self._follow)
        bench.changed.connect(self._forget)
        self._forget()
        self.hide()

    def _forget(self) -> None:
        self._causes, self._last_held = "", 0.0
        self._show("", "muted")

    def _follow(self) -> None:
        snapshot = self._bench.snapshot
        self.setVisible(bool(snapshot and snapshot.model))
        if snapshot is None or snapshot.decoded is self._seen:
            return
        self._seen = snapshot.decoded
        if snapshot.time < self._last_held:  # a new run, or a seek
            self._forget()
        if trouble := present_trouble(snapshot.since_centring):
            self._show_present(trouble, snapshot)
        elif self._causes and snapshot.time - self._last_held >= _LINGER_SECONDS:
            self._show(f"Last fault, until {clock_text(self._last_held)}: {self._causes}.", "muted")

    def _show_present(self, trouble: str, snapshot: Snapshot) -> None:
        verdict = snapshot.verdict
        self._causes, self._last_held = trouble.partition(". ")[0], snapshot.time
        if self._bench.recording:  # there is no cap to mend
            for advice in _ADVICE_FOR_A_CAP:
                trouble = trouble.replace(f" {advice}", "")
        self._show(trouble, "alarm" if verdict.withheld else "badge", verdict.channels)

    def _show(self, text: str, tone: str, channels: tuple[str, ...] = ()) -> None:
        self._channels = channels
        self.text.setText(text)
        set_tip(self.text, text)
        set_tone(self.text, tone)
        self.refit_button.setText(f"Refit without {'them' if channels[1:] else 'it'}")
        self.refit_button.setVisible(bool(channels))
