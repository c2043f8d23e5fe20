from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bcigui.experiment.demo import simulated_recording
from bcigui.review.episodes import Filter, Kind, find_episodes
from bcigui.review.findings import findings_of, verdict
from bcigui.review.pattern_detail import pattern_detail
from bcigui.review.review import review_recording
from bcigui.sources.simulated_subject import SimulatedSubject
from benchmarks.findings import outcomes, signal_faults
from tests import material
from tests.review.faults import drifting, loose_electrode, swapped_cues

SEEDS = pytest.mark.parametrize("seed", [21, 22, 23])


@cache
def run(seed, session, **skill):
    subject = SimulatedSubject(
        seed, session=session, rate=125, channels=material.CHANNELS, task_skill=skill
    )
    return simulated_recording(subject, rounds=8, seconds=5, seed=session)


@cache
def model(seed, decoder="bayes"):
    return material.training_on(run(seed, 0)).fit(decoder)


def titles(seed, recording):
    return [each.title for each in findings_of(review_recording(model(seed), recording))]


@SEEDS
def test_a_clean_recording_has_no_finding(seed):
    assert titles(seed, run(seed, 1)) == []


@SEEDS
def test_a_loose_electrode_is_named_with_its_time_and_its_errors(seed):
    review = review_recording(model(seed, "dbda"), loose_electrode(run(seed, 1), "C3", 40, 70))
    (finding,) = (each for each in findings_of(review) if each.cause == "Electrode")
    assert finding.title == review.decoded.verdict[review.row_at(50)].faults[0].text
    assert finding.title.startswith("C3 is ")
    assert "of the decisions were wrong or unknown then" in finding.text
    assert review.time[finding.rows][[0, -1]] == pytest.approx((41.5, 71.5), abs=0.6)


@pytest.mark.parametrize(("kind", "why"), [("Bursts", "in bursts"), ("Mains", "not stop for hum")])
def test_what_the_guard_lets_through_is_told_as_such(kind, why):
    cases = signal_faults(run(21, 1), "C3", np.random.default_rng(0))
    review = review_recording(model(21), next(r for name, r, _ in cases if name.startswith(kind)))
    assert not any(each.faults for each in review.decoded.verdict)
    (finding,) = (each for each in findings_of(review) if each.cause == "Electrode")
    assert (finding.channel, why in finding.text) == ("C3", True)


@SEEDS
def test_drift_is_named(seed):
    assert "The patterns drifted during the run" in titles(seed, drifting(run(seed, 1), ["C3"], 15))
    moved = drifting(run(seed, 1), ["C3"], 10, throughout=True)
    assert titles(seed, moved) == ["The whole cloud has moved since training"]


@SEEDS
def test_two_trials_with_the_wrong_task_are_named(seed):
    events = run(seed, 1).events
    other = next(n for n in range(12, 20) if events[n].name != events[4].name)
    expected = f"Trials 5 and {other + 1} look like another task"
    assert titles(seed, swapped_cues(run(seed, 1), 4, other)) == [expected]


def test_a_lapse_of_attention_is_not_named_beside_two_wrong_trials():
    clean, wrong = outcomes(103, 4)  # its trial 26 is mostly a lapse
    assert (clean[2], wrong[1:]) == ([], (True, []))


def test_wrong_trials_are_found_in_the_training_recording_too():
    events = run(22, 0).events
    other = next(n for n in range(12, 20) if events[n].name != events[4].name)
    wrong = swapped_cues(run(22, 0), 4, other)
    review = review_recording(material.training_on(wrong).fit("bayes"), wrong)
    assert [each.title for each in findings_of(review)] == [
        f"Trials 5 and {other + 1} look like another task"
    ]
    assert "inflated" in verdict(review, [])


def test_the_subject_is_told_from_the_decoder():
    idle = review_recording(model(21), run(21, 1, left=0, right=0))
    assert ("Subject", "'left' and 'right' overlap") in [
        (f.cause, f.title) for f in findings_of(idle)
    ]
    sides = {"left": "right", "right": "left"}
    events = tuple(replace(e, name=sides.get(e.name, e.name)) for e in run(21, 1).events)
    mirrored = replace(run(21, 1), events=events)
    assert "The model mixes up 'left' and 'right'" in titles(21, mirrored)


def test_without_cues_the_signal_is_still_judged():
    samples = material.samples_of(run(21, 1))
    samples[30 * 125 : 50 * 125, material.CHANNELS.index("Pz")] = 3.0
    samples[80 * 125 : 90 * 125] *= 40
    review = review_recording(model(21), material.with_samples(run(21, 1), samples, events=()))
    assert review.scores is None
    assert [each.title[:20] for each in findings_of(review)] == [
        "Pz is flat",
        "All channels are too",
    ]


def test_the_pull_of_a_pattern_adds_up_and_names_its_cause():
    samples, time = material.samples_of(run(21, 1)), np.arange(125) / 125
    samples[42 * 125 : 43 * 125, material.CHANNELS.index("C4")] += 25 * np.sin(
        2 * np.pi * 20 * time
    )
    review = review_recording(model(21), material.with_samples(run(21, 1), samples))
    row = review.row_at(43)
    detail = pattern_detail(review, row)
    centres = review.model.decoder.analysis_.spaces.intentional_.dbda_.centres_
    way = centres[detail.rival] - centres[detail.home]
    moved = (review.decoded.intentional[row] - centres[detail.home]) @ way / np.linalg.norm(way)
    assert detail.pull.sum() == pytest.approx(moved)
    assert review.model.layout.channels[np.abs(detail.pull).sum(axis=1).argmax()] == "C4"


def test_the_list_holds_every_error_and_transition_once():
    review = review_recording(model(21, "hr2"), run(21, 1))
    episodes = find_episodes(review)
    errors = Filter(kinds=(Kind.ERROR,))
    assert errors.episodes(episodes).seconds.sum() == review.wrong.sum() / 16 > 0
    assert (errors.patterns(review, episodes) == review.wrong).all()
    assert (episodes.seconds == 0).sum() == np.count_nonzero(review.decoded.transition)
    assert set(Filter(trial=3).episodes(episodes).trial) == {3}
