from dataclasses import replace

import numpy as np
import pytest

from bcigui.evaluation.day_check import Advice
from benchmarks.returning import advice_on
from tests import material

TODAY = material.recording(session=1)


def changed(matrix):
    return material.with_samples(TODAY, material.samples_of(TODAY) @ matrix)


def test_the_same_signal_goes_on_and_a_dead_electrode_is_mended():
    model = material.model("bayes")
    assert advice_on(model, TODAY) == Advice.GO_ON
    assert advice_on(model, changed(np.diag(np.arange(10) != 3))) == Advice.MEND


@pytest.mark.parametrize(("gain", "advice"), [(1.6, Advice.RECENTRE), (3, Advice.CALIBRATE)])
def test_the_more_unlike_the_signal_the_more_is_asked(gain, advice):
    model = replace(material.model("bayes"), norms=None, task_spectra=None)
    assert advice_on(model, changed(np.diag(gain ** (np.arange(10) % 2)))) == advice


def test_after_a_fault_the_check_starts_again():
    samples = material.samples_of(TODAY)
    samples[500:1500, 3] = 0
    run = material.model("bayes").start(TODAY.signal)
    run.push(samples[: 25 * 125])
    assert run.following.first_look.unlikeness is None
    run.push(samples[25 * 125 : 35 * 125])
    assert run.following.first_look.unlikeness < 0.5
