"""Loading and warming up try a model on noise, which the guard would withhold."""

from dataclasses import replace

import pytest

from bcigui import BciguiError
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.loop.warm_up import warm_up
from tests import material


@pytest.mark.parametrize("with_norms", [True, False])
@pytest.mark.parametrize("use", [warm_up, lambda m: model_from_bytes(model_to_bytes(m), "m")])
def test_the_trial_reaches_the_decoder(use, with_norms, monkeypatch):
    model = material.model("bayes")
    model = model if with_norms else replace(model, norms=None)
    supervisor, seen = type(model.decoder.supervisor), []
    start = supervisor.start

    def watched(*arguments):
        supervise = start(*arguments)
        return lambda observations: seen.append(observations) or supervise(observations)

    monkeypatch.setattr(supervisor, "start", watched)
    use(model)
    assert seen


def test_the_trial_still_finds_damaged_norms():
    model = material.model("bayes")
    damaged = replace(model, norms=replace(model.norms, levels=model.norms.levels[:, :2]))
    with pytest.raises(BciguiError, match="damaged"):
        model_from_bytes(model_to_bytes(damaged), "m")
