"""With the labels of whole trials shuffled there is nothing to learn, and scores must say so."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bcigui.decoders.presets import PRESETS
from bcigui.evaluation.comparison import validated_model
from tests import material


@cache
def shuffled_training(seed, small):
    """The slow decoders get less material; the heuristic rules need trials of some length."""
    seconds, channels = (2.5, ("C3", "C4")) if small else (4, ("C3", "Cz", "C4", "Pz"))
    random, recordings = np.random.default_rng(seed), []
    for session in (0, 1):
        source = material.recording_with_rest(session=session, rounds=10, seconds=seconds)
        names = random.permutation([event.name for event in source.events]).tolist()
        events = (
            replace(event, name=name) for event, name in zip(source.events, names, strict=True)
        )
        recordings.append(replace(source, events=tuple(events)))
    return material.training_on(*recordings, channels=channels)


@pytest.mark.parametrize("slow", [False, True])
def test_every_decoder_scores_chance(slow):
    for name in (name for name, preset in PRESETS.items() if preset.slow == slow):
        scores = [validated_model(shuffled_training(seed, slow), name)[1] for seed in range(10)]
        mean = np.mean([each.balanced_accuracy for each in scores])
        assert mean == pytest.approx(1 / 3, abs=0.05), name
        assert sum(each.above_chance for each in scores) <= 2, name
