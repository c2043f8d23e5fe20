"""The simulated subject at the cursor. As a module it prints the figures of docs/cursor.md."""

import tempfile
from functools import cache
from pathlib import Path

from bcigui.common.files import resource_path
from bcigui.control.cursor_rule import Scheme
from bcigui.evaluation.comparison import compare_decoders
from bcigui.experiment.demo import simulated_recording
from bcigui.experiment.feedback.cursor_feedback import set_cursor
from bcigui.experiment.feedback.cursor_settings import CursorSettings
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.experiment.runs.protocol import load_protocol
from bcigui.loop.changes import SetFeedback, SetModel, SetSecondModel
from bcigui.recordings.readers import read_recording
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material

WEAK, STRONG = 0.1, 0.9
WRONG_STEPS = resource_path("protocols", "5-cursor-wrong-steps.toml")


def subject(skill, session=0, seed=3):
    return SimulatedSubject(seed, skill, session=session, rate=128.0, channels=material.CHANNELS)


def validated(recording):
    return compare_decoders(material.training_on(recording), ["bayes"]).models["bayes"]


@cache
def model(skill=STRONG, seed=3):
    rounds = 6 if skill == STRONG else 20
    return validated(simulated_recording(subject(skill, 0, seed), ("left", "right"), rounds, 6))


def record_wrong_steps(path, skill=STRONG, seed=3, **changes):
    rig = SimulatedRig(subject(skill, 2, seed))
    rig.start_run(path, load_protocol(WRONG_STEPS).model_copy(update=changes))
    while rig.conductor.recorder:
        rig.play(128)
    return read_recording(path)


@cache
def second_model(seed=3):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        return validated(record_wrong_steps(Path(folder) / "wrong steps.xdf", seed=seed))


def rig_for(skill=STRONG, person=3, **settings):
    rig = SimulatedRig(subject(skill, 1, person))
    rig.apply(SetModel(model(skill, person)))
    rig.apply(SetFeedback("cursor"))
    rig.apply(set_cursor(CursorSettings(**settings)))
    if settings.get("scheme") == Scheme.HYBRID:
        rig.apply(SetSecondModel(second_model(person)))
    return rig


def cursor(rig):
    return material.scene(rig, "cursor")


def play(rig, trials):
    assert not cursor(rig).problem, cursor(rig).problem
    while len(cursor(rig).score.trials) < trials:
        rig.play(128)
    return cursor(rig).score


def print_figures(trials=100):
    print(f"d′ {model(WEAK).contrast('left', 'right').d_prime:.2f}")
    for shift in (0.5, -0.5):
        for scheme, wait in (("right_left", 0.5), ("continue_change", 0.5), ("continue_change", 0)):
            score = play(rig_for(WEAK, scheme=scheme, shift=shift, reaction_seconds=wait), trials)
            print(shift, scheme, wait, score.hits, score.mean_steps, f"{score.bits_per_second:.3f}")


if __name__ == "__main__":
    print_figures()
