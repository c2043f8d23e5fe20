from functools import cache
from typing import Any

import numpy as np
import pytest

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.sources.simulated_subject import DEFAULT_CHANNELS, SimulatedSubject

RATE = 256
MU = (8, 13)
BETA = (17, 26)
column = DEFAULT_CHANNELS.index


def simulate(task: str | None, seconds: float = 2, **settings: Any) -> Floats:
    subject = SimulatedSubject(**settings)
    subject.intend(task)
    return subject.read(round(seconds * subject.rate))


def spectra(samples: Floats, rate: int = RATE) -> Floats:
    """(seconds, hertz, channels) power."""
    seconds = samples.reshape(-1, rate, samples.shape[1])
    seconds = seconds - seconds.mean(axis=1, keepdims=True)
    return np.abs(np.fft.rfft(seconds * np.hanning(rate)[:, None], axis=1) / rate) ** 2


def power(samples: Floats, band: tuple[int, int], rate: int = RATE) -> Floats:
    return spectra(samples, rate)[:, band[0] : band[1] + 1].mean(axis=(0, 1))


@cache
def resting() -> Floats:
    return simulate(None, 30)


def test_the_stream_is_the_same_however_it_is_cut() -> None:
    def stream(cuts: list[int]) -> Floats:
        subject = SimulatedSubject(3, rate=250)
        parts = []
        for task in ("left", "song", None, "feet"):
            subject.intend(task)
            parts += [subject.read(count) for count in cuts]
        return np.vstack(parts)

    whole = stream([403])
    assert whole.shape == (4 * 403, 32)
    assert whole.dtype == np.float32
    np.testing.assert_array_equal(stream([1] * 403), whole)
    np.testing.assert_array_equal(stream([0, 16, 7, 300, 0, 80]), whole)


def test_seed_and_session_each_change_the_signal() -> None:
    for settings in ({"seed": 1}, {"session": 1}):
        other = simulate(None, 30, **settings)[:, column("Cz")]
        assert abs(np.corrcoef(np.diff(resting()[:, column("Cz")]), np.diff(other))[0, 1]) < 0.2


def test_without_skill_the_intention_leaves_no_trace() -> None:
    np.testing.assert_array_equal(simulate("left", skill=0), simulate(None, skill=0))


def test_task_skill_affects_only_the_named_task() -> None:
    factors = {"Left hand": 0.0}
    np.testing.assert_array_equal(simulate("left", task_skill=factors), simulate(None))
    np.testing.assert_array_equal(simulate("right", task_skill=factors), simulate("right"))


def test_skill_may_change_while_running() -> None:
    subject = SimulatedSubject(skill=0)
    subject.intend("left")
    np.testing.assert_array_equal(subject.read(5 * RATE), resting()[: 5 * RATE])
    subject.skill = 1
    kept = power(subject.read(25 * RATE), MU) / power(resting()[5 * RATE :], MU)
    assert kept[column("C4")] < 0.3


@pytest.mark.parametrize(
    ("task", "involved", "spared"),
    [
        ("left", ["C4"], ["C3", "Oz"]),
        ("right", ["C3"], ["C4", "Oz"]),
        ("feet", ["Cz"], ["C5", "C6"]),
        ("fists", ["C3", "C4"], ["Oz"]),
        ("word", ["F3"], ["F4", "C4"]),
        ("tongue", ["C5", "C6"], ["Cz"]),
    ],
)
def test_rhythms_drop_over_the_cortex_of_the_task(
    task: str, involved: list[str], spared: list[str]
) -> None:
    samples = simulate(task, 30)
    for band, limit in ((MU, 0.65), (BETA, 0.8)):
        kept = power(samples, band) / power(resting(), band)
        assert max(kept[column(name)] for name in involved) < limit
        assert min(kept[column(name)] for name in spared) > max(limit, 0.75)


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("LEFT hand", "left"),
        ("left_fist", "left"),
        ("imagineRight", "right"),
        ("both fists", "fists"),
        ("Words", "word"),
        ("Rest", None),
        ("Song", "song"),
    ],
)
def test_tasks_are_known_by_a_word_in_their_name(name: str, meaning: str | None) -> None:
    np.testing.assert_array_equal(simulate(name), simulate(meaning))


def test_other_tasks_get_places_of_their_own() -> None:
    names = ["song", "subtraction", "bright light", "right", "T1", "T2", None]
    assert len({simulate(name).tobytes() for name in names}) == len(names)


def test_a_task_begins_after_a_reaction_time() -> None:
    changed = (simulate("left", skill=1) != simulate(None, skill=1)).any(axis=1)
    assert 0.15 < changed.argmax() / RATE < 0.45


def test_attention_lapses_more_at_low_skill() -> None:
    def share_lapsed(skill: float) -> float:
        settings = {"seconds": 60, "skill": skill, "rate": 100, "channels": ["C4"]}
        effect = np.abs(simulate("left", **settings) - simulate(None, **settings))
        size = effect.reshape(-1, 25).mean(axis=1)[4:]
        return float(np.mean(size < 0.1 * np.median(size)))

    assert share_lapsed(1.0) < share_lapsed(0.1)
    assert 0.02 < share_lapsed(0.1) < 0.25


def test_the_signal_resembles_eeg() -> None:
    samples = resting()
    assert 10 < np.median(samples.std(axis=0)) < 25

    spectrum = spectra(samples).mean(axis=0)
    assert (spectrum[2] > 10 * spectrum[40]).all()
    assert 9 <= 5 + spectrum[5:, column("Oz")].argmax() <= 11
    assert spectrum[10, column("Oz")] > 5 * spectrum[10, column("Fz")]

    correlation = np.corrcoef(np.diff(samples, axis=0).T)[column("C3")]
    assert correlation[column("C1")] > correlation[column("C4")] + 0.3

    peaks = (samples - np.median(samples, axis=0)).max(axis=0)
    assert 80 < peaks[column("Fp1")] < 180
    assert peaks[column("Pz")] < 70


@pytest.mark.parametrize(("mains_hz", "other_hz"), [(50, 60), (60, 50)])
def test_mains_is_at_the_chosen_frequency(mains_hz: int, other_hz: int) -> None:
    spectrum = spectra(simulate(None, 8, mains_hz=mains_hz)).mean(axis=(0, 2))
    assert spectrum[mains_hz] > 4 * spectrum[other_hz]


def test_mains_that_cannot_be_sampled_does_not_alias() -> None:
    spectrum = spectra(simulate(None, 8, mains_hz=60, rate=100), 100).mean(axis=(0, 2))
    assert spectrum[40] < 2 * spectrum[36]


def test_a_decoder_carries_over_to_another_session() -> None:
    tasks = ["left", "right", "feet"]
    watched = [column(name) for name in ("C3", "Cz", "C4")]

    def patterns(session: int) -> Floats:
        signals = [simulate(task, 15, session=session)[:, watched] for task in tasks]
        return np.log([spectra(signal)[:, 8:27].mean(axis=1) for signal in signals])

    centres = patterns(0).mean(axis=1)
    decisions = np.linalg.norm(patterns(1)[:, :, None] - centres, axis=-1).argmin(axis=-1)
    assert np.mean(decisions == np.arange(len(tasks))[:, None]) > 0.8


@pytest.mark.parametrize(
    ("rate", "channels"),
    [
        (100, ["EEG C3-REF"]),
        (999.5, ["C3", "Aux", "Nz"]),
        (16_000, [f"E{number}" for number in range(256)]),
    ],
)
def test_any_rate_and_channels(rate: float, channels: list[str]) -> None:
    samples = simulate("left", 1, rate=rate, channels=channels)
    assert samples.shape == (round(rate), len(channels))
    assert 5 < np.median(samples.std(axis=0)) < 30
    assert len(np.unique(samples[-1])) == len(channels)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"skill": 1.1}, "skill"),
        ({"skill": float("nan")}, "skill"),
        ({"seed": -1}, "seed"),
        ({"rate": 50}, "rate"),
        ({"channels": []}, "channels"),
        ({"task_skill": {"left": -1}}, "left"),
    ],
)
def test_bad_settings_are_refused(settings: dict[str, Any], named: str) -> None:
    with pytest.raises(BciguiError, match=named):
        SimulatedSubject(**settings)


def test_a_refused_skill_leaves_the_old_one() -> None:
    subject = SimulatedSubject(skill=0.5)
    with pytest.raises(BciguiError, match="from 0 to 1"):
        subject.skill = -0.1
    assert subject.skill == 0.5
