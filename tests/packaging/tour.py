"""Runs the demo, the wizard and a report with whichever bcigui this Python finds.

It works in the current folder and needs no test library, so it also suits a clean environment.
The last line of its output lists, as JSON, every file that Python opened.
"""

import json
import os
import sys
import time
from pathlib import Path

opened = set()
sys.addaudithook(lambda event, details: event == "open" and opened.add(str(details[0])))


def bcigui(*arguments):
    from bcigui.cli import main

    assert not main([*map(str, arguments)], standalone_mode=False)


def simulated_file(session):
    from bcigui.experiment.demo import simulated_recording
    from bcigui.export.exporting import export_recording
    from bcigui.sources.simulated_subject import SimulatedSubject

    subject = SimulatedSubject(3, 0.9, session=session, rate=125, channels=("C3", "Cz", "C4", "Pz"))
    path = Path(f"simulated-{session}.edf").absolute()
    export_recording(simulated_recording(subject, ("left", "right"), 6, 5, session), path)
    return path


def in_the_window(recording):
    """Yields the conditions to wait for."""
    from PySide6.QtWidgets import QApplication, QWizard

    (window,) = (each for each in QApplication.topLevelWidgets() if hasattr(each, "bench"))
    bench = window.bench
    assert not window.windowIcon().pixmap(32).isNull()
    yield lambda: bench.model and bench.snapshot
    began = bench.snapshot.time
    yield lambda: bench.snapshot.time > began + 0.5
    window.grab().save("demo.png")

    window.operator.train([recording])
    wizard = window.operator.wizard
    while (page := wizard.currentPage()) is not wizard.save_page:
        if page is wizard.fit_page:
            yield lambda: wizard.currentPage() is wizard.results_page
        else:
            yield page.isComplete
            wizard.button(QWizard.WizardButton.NextButton).click()
    wizard.save_page.path.setText(str(Path("wizard.bcimodel").absolute()))
    wizard.button(QWizard.WizardButton.FinishButton).click()
    yield Path("wizard.bcimodel").exists


def demo_and_wizard(recording):
    from PySide6.QtWidgets import QApplication

    def work_the_window(*_):
        deadline = time.monotonic() + 180
        for condition in in_the_window(recording):
            while not condition():
                assert time.monotonic() < deadline, "The window did not get on."
                QApplication.processEvents()
                time.sleep(0.03)
        return 0

    QApplication.exec = work_the_window
    bcigui("demo")


if __name__ == "__main__":
    os.environ["BCIGUI_HOME"] = str(Path("home").absolute())
    bcigui("demo", "--headless", "--seconds", 20)
    demo_and_wizard(simulated_file(0))
    bcigui("evaluate", "wizard.bcimodel", simulated_file(1), "--report", "report.html")
    print(json.dumps(sorted(opened)))
