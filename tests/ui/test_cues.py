"""A protocol's own words, pictures and sounds on the subject's screen."""

import wave

import pytest
from PySide6.QtGui import QColor, QImage

from bcigui.common.folders import data_folder
from bcigui.control.commands import default_commands
from bcigui.experiment.runs.protocol import load_protocol
from bcigui.ui.dialogs.protocol_editor import ProtocolEditor
from bcigui.ui.drawing.cue_signs import WAYS, cue_styles
from bcigui.ui.widgets import select
from tests import material


@pytest.mark.parametrize(
    ("tasks", "shapes"),
    [
        (("left", "right", "feet", "rest"), ["left", "right", "up", "square"]),
        (("left hand", "right hand"), ["left", "right"]),
        (("feet", "hands"), ["circle", "square"]),  # the feet turn the robot to the left
    ],
)
def test_a_cue_never_points_against_its_command(tasks, shapes):
    ways = {task: WAYS.get(command) for task, command in default_commands(tasks).items()}
    assert [style.shape for style in cue_styles(tasks, ways).values()] == shapes
    assert cue_styles(("left", "right"), {"left": "right"})["left"].shape == "circle"


def test_words_pictures_and_sounds(operator, monkeypatch):
    window, bench, folder = operator.window, operator.bench, data_folder() / "protocols"
    folder.mkdir(parents=True)
    text = (material.STORED / "v2/french.toml").read_text("utf-8")
    (folder / "p.toml").write_text(
        f'{text}left.picture = "a.png"\nright.sound = "a.wav"\n', "utf-8"
    )
    (folder / "a.png").write_text("no picture")
    with wave.open(str(folder / "a.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(800))
    played, seen = [], {}
    monkeypatch.setattr(window.control.speaker, "play", played.append)
    bench.connect_device("Connecting", "simulated", rate=125, channels=material.CHANNELS)
    operator.wait(lambda: bench.snapshot)
    operator.step("Record")
    setup, cue = window.panels["record"].setup, window.subject_screen.preview.cue
    window.subject_screen.choose("preview")
    setup.protocol.setCurrentText("Mains")
    operator.wait(lambda: cue.words == "Détendez-vous")
    operator.click(setup.start_button)
    operator.wait(lambda: "a.png cannot be read" in operator.messages())

    picture = QImage(40, 30, QImage.Format.Format_RGB32)
    picture.fill(QColor("#123456"))
    picture.save(str(folder / "a.png"))
    operator.click(setup.edit_button)
    editor = setup.findChild(ProtocolEditor)
    select(editor.order, "shuffled")
    editor.times["task_seconds"].setValue(1.5)
    operator.look("cues editor", editor)
    editor.accept()
    assert load_protocol(folder / "p.toml").pictures == {"left": folder / "a.png"}
    operator.click(setup.start_button)
    operator.wait(lambda: bench.run)

    def over():
        if cue.words not in seen:
            image = cue.grab().toImage()
            seen[cue.words] = image.pixelColor(image.width() // 2, image.height() * 2 // 5).name()
        return not bench.run

    operator.wait(over)
    assert set(seen) <= {"Détendez-vous", "Préparez-vous", "Repos", "main gauche", "main droite"}
    assert seen["main gauche"] == "#123456" != seen["main droite"]
    assert set(played) == {folder / "a.wav"}
