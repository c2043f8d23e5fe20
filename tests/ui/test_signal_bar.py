"""How the window tells of a faulty signal."""

from dataclasses import replace

from bcigui.experiment.engine.requests import Play, Seek, SetSpeed
from bcigui.features.quality import ADVICE, Quality
from tests import material
from tests.live.sender import Sender


def test_a_passing_fault_moves_nothing_and_stays_told(operator, tmp_path):
    bench, window, bar = operator.bench, operator.window, operator.window.signal_bar
    recording = material.recording(session=1)
    samples = material.samples_of(recording)
    samples[10 * 125 : 20 * 125, material.CHANNELS.index("C3")] = 0
    path = material.save_as_fif(material.with_samples(recording, samples), tmp_path / "a_raw.fif")
    operator.open(path)
    bench.send(Play(False))
    bench.use_model(material.model("bayes"))
    operator.wait(bar.isVisible)
    operator.settle()
    place = window.dock_area.mapTo(window, window.dock_area.pos()), window.dock_area.size()

    def unmoved():
        operator.settle()
        area = window.dock_area
        return (area.mapTo(window, area.pos()), area.size()) == place

    bench.send(Seek(15))
    operator.wait(lambda: "C3 is flat" in bar.text.text())
    operator.look("fault in a replay")
    assert ADVICE[Quality.FLAT] not in bar.text.text()
    assert bar.refit_button.isVisible()
    assert unmoved()

    bench.send(SetSpeed(4))
    bench.send(Play(True))
    operator.wait(lambda: bar.text.text().startswith("Last fault, until 0:2"))
    bench.send(Play(False))
    operator.look("fault that has passed")
    assert "C3" in bar.text.text()
    assert not bar.refit_button.isVisible()
    assert unmoved()

    bench.send(Seek(5))
    operator.wait(lambda: not bar.text.text())


def test_a_live_fault_comes_with_advice(operator):
    bar = operator.window.signal_bar
    with Sender() as sender:  # whose noise is no EEG
        operator.connect(sender.name)
        operator.bench.use_model(material.model("bayes"))
        operator.wait(lambda: any(advice in bar.text.text() for advice in ADVICE.values()))
        operator.look("live fault")


def test_the_mark_beside_a_trace_follows_the_guard(operator, tmp_path):
    """A gain of a third is a fault only to the guard, so nothing else in the margin changes."""
    bench, view = operator.bench, operator.window.panels["traces"].view
    recording = material.recording(session=1)
    samples = material.samples_of(recording)
    samples[:, material.CHANNELS.index("C3")] /= 3
    path = material.save_as_fif(material.with_samples(recording, samples), tmp_path / "a_raw.fif")
    operator.open(path)
    bench.send(Play(False))
    bench.use_model(material.model("bayes"))
    bench.send(Seek(15))
    operator.wait(lambda: bench.snapshot.verdict.faults)
    faulty = bench.snapshot

    def margin(snapshot):
        view.show_snapshot(snapshot, list(range(len(material.CHANNELS))), 10, 50)
        return view.grab().toImage().copy(0, 0, 14, view.height())

    assert margin(replace(faulty, decoded=None)) != margin(faulty)
