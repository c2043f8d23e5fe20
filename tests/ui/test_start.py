import subprocess
import sys

from bcigui.ui.wizard.wizard import TrainingWizard
from tests import material


def test_the_first_window_waits_for_no_slow_library():
    slow = {"scipy", "sklearn", "mne", "pyqtgraph", "pydantic", "matplotlib"}
    program = (
        "import sys; from PySide6.QtWidgets import QApplication; app = QApplication([]); "
        "from bcigui.ui.main_window import MainWindow; window = MainWindow(); "
        f"print(sorted({slow} & set(sys.modules)), flush=True); import os; os._exit(0)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"


def test_the_rest_is_built_meanwhile_and_each_wizard_starts_afresh(operator, tmp_path):
    window, built = operator.window, []
    window.build_meanwhile(lambda: built.append(True))
    operator.wait(lambda: built)
    assert all(dock.widget() for dock in window.dock_area.docks.values())
    operator.wait(lambda: window.findChild(TrainingWizard))
    prepared = window.findChild(TrainingWizard)
    wizard = operator.start_wizard(
        material.save_as_fif(material.recording(2), tmp_path / "a_raw.fif")
    )
    assert wizard is prepared
    wizard.reject()
    operator.wait(lambda: window.findChild(TrainingWizard) not in (None, prepared))  # just begun
    assert operator.start_wizard().draft.recordings == []
    assert len(window.operator.wizard.pageIds()) == 9
