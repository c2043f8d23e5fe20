"""The line above the panels: what is connected, and which model is in use."""

from PySide6.QtWidgets import QWidget

from bcigui.ui.widgets import STRETCH, ShortLabel, label, row, set_tip
from bcigui.ui.workbench import Workbench


class Header(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.source = ShortLabel("strong")
        self.simulated = label("SIMULATED EEG", "badge", tip="No person is connected.")
        self.model = ShortLabel()
        self.setLayout(row(self.source, self.simulated, self.model, STRETCH, spacing=18))
        self.setMinimumHeight(26)
        self.setContentsMargins(6, 0, 0, 0)
        bench.changed.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        rig, model = self._bench.rig, self._bench.model
        self.simulated.setVisible(bool(rig and rig.loop.signal.simulated))
        if rig:
            signal = rig.loop.signal
            rate = "pattern table" if signal.is_table else f"{signal.rate:g} Hz"
            self.source.setText(f"{rig.name} · {len(signal.channels)} channels · {rate}")
        else:
            self.source.setText("No source")
        text = f"Model {model.decoder_name}" if model else "No model"
        if self._bench.misfit:
            text += " · does not fit this source"
        elif model and model.validated_accuracy is not None:
            text += f" · {100 * model.validated_accuracy:.0f} % cross-validated"
        self.model.setText(text)
        meaning = "Balanced accuracy of the accepted decisions on held-out training trials."
        set_tip(self.model, self._bench.misfit or (meaning if model else ""))
