"""A few samples that a table lacks are a gap, but break nothing."""

import numpy as np
import pytest

import bcigui
from tests import material


def table(path, samples, kept, *, wrap=256, rate=125, **columns):
    kept = np.asarray(kept)
    columns = {"time": kept / rate, "counter": kept % wrap} | columns
    columns = {name: values for name, values in columns.items() if values is not None}
    rows = np.column_stack([*columns.values(), samples[kept]])
    header = ",".join([*columns, *material.CHANNELS])
    np.savetxt(path, rows, "%.8g", ",", header=header, comments="")
    return bcigui.read_recording(path, unit="uV", rate=rate)


@pytest.fixture(scope="module")
def samples():
    return material.samples_of(material.recording())[:4000]


@pytest.mark.parametrize("without", [{}, {"time": None}, {"counter": None}], ids=str)
def test_only_a_loss_of_up_to_50_ms_is_a_slip(tmp_path, samples, without):
    lost = [*range(100, 106), *range(511, 513), *range(900, 907)]  # the second is at a wrap
    recording = table(tmp_path / "t.csv", samples, np.delete(np.arange(4000), lost), **without)
    assert recording.gaps == (100, 505, 892)
    assert recording.slips == {100, 505}


def test_a_loss_that_the_counter_takes_for_small_is_no_slip(tmp_path, samples):
    recording = table(tmp_path / "t.csv", samples, np.delete(np.arange(4000), range(100, 358)))
    assert (recording.gaps, recording.slips) == ((100,), set())


@pytest.mark.parametrize("column", ["time", "counter"])
def test_a_restart_is_no_slip(tmp_path, samples, column):
    counts = np.arange(4000) % 2500
    columns = {"time": None, "counter": None, column: counts / (125 if column == "time" else 1)}
    recording = table(tmp_path / "t.csv", samples, range(4000), **columns)
    assert (recording.gaps, recording.slips) == ((2500,), set())


def test_small_losses_do_not_mute_the_decoder(tmp_path, samples):
    recording = table(tmp_path / "t.csv", samples, np.delete(np.arange(4000), np.s_[50::100]))
    labels = bcigui.decode(material.unguarded_model("dbda"), recording)["label"]
    assert len(recording.gaps) == 40
    assert len(labels) > 50
    assert "unknown" not in labels
