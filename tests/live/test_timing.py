"""Untidy stamps and arrivals, made up so that no test has to wait for them."""

import numpy as np
import pytest

from bcigui.sources.lsl.receiver import Samples
from bcigui.sources.lsl.timing import StreamTiming, rate_is_off

RATE, SIZE, START = 250.0, 10, 1000.0


def measured(seconds=20, rate=RATE):
    """When each sample was measured, one chunk a row."""
    return (START + np.arange(round(seconds * rate / SIZE) * SIZE) / rate).reshape(-1, SIZE)


def pushed(arrivals):
    """The stamps that liblsl gives a chunk when it is pushed."""
    return arrivals[:, None] - np.arange(SIZE)[::-1] / RATE


def follow(stamps, arrivals):
    """The timing, the gaps and each health. Chunks that arrive together are one delivery."""
    timing, gaps, healths, last = StreamTiming(RATE), [], [], arrivals[0]
    for arrival in np.unique(arrivals):
        part, count = np.concatenate(stamps[arrivals == arrival]), timing.count
        samples = Samples(None, None, part, float(arrival), float(arrival - last), False)
        gaps += [count + index for index in timing.push(samples)]
        healths.append(timing.health)
        last = arrival
    return timing, gaps, healths


def assert_no_complaint(gaps, healths):
    assert gaps == []
    assert not any(rate_is_off(each, RATE) or each.lost or each.longest_chunk for each in healths)


@pytest.mark.parametrize("stamping", ["exact", "pushed", "alike"])
@pytest.mark.parametrize("seed", range(5))
def test_a_jittery_sender_on_a_busy_computer_gives_no_false_alarm(stamping, seed):
    random, times = np.random.default_rng(seed), measured(40)
    delays = random.exponential(0.01, len(times))
    delays[random.random(len(times)) < 0.02] = 0.2
    delays[[90, 400, 700]] = (0.4, 0.7, 2.0)
    arrivals = np.maximum.accumulate(times[:, -1] + delays)
    stamps = {"exact": times, "pushed": pushed(arrivals), "alike": arrivals[:, None] + 0 * times}
    timing, gaps, healths = follow(stamps[stamping], arrivals)
    assert_no_complaint(gaps, healths)
    assert timing.sample_at(times[-1, 0]) == pytest.approx(times.size - SIZE, abs=3)


def test_a_chunk_stamped_alike_is_spread_and_a_loss_still_shows():
    times = np.delete(measured(), slice(200, 215), axis=0)
    timing, gaps, _ = follow(times[:, -1:] + 0 * times, times[:, -1])
    assert gaps == [200 * SIZE]
    assert timing.health.lost == 15 * SIZE


@pytest.mark.parametrize("shift", [1.7e9, -900])
def test_stamps_from_the_senders_own_clock(shift):
    times = measured()
    timing, gaps, healths = follow(times + shift, times[:, -1] + 0.002)
    assert_no_complaint(gaps, healths)
    assert timing.health.delay is None
    assert timing.sample_at(times[-1, 0]) == pytest.approx(times.size - SIZE, abs=1)


@pytest.mark.parametrize("step", [0.5, 100])
def test_stamps_that_step_back_do_not_move_the_cues(step):
    times = measured()
    stamps = times - step * (np.arange(len(times)) >= len(times) - 5)[:, None]
    timing, gaps, healths = follow(stamps, times[:, -1] + 0.002)
    assert_no_complaint(gaps, healths)
    assert timing.sample_at(times[-1, 0]) == pytest.approx(times.size - SIZE, abs=1)


@pytest.mark.parametrize("step", [3600, 1e308])
def test_a_clock_that_jumps_ahead_loses_no_samples(step):
    times = measured()
    timing, _, _ = follow(times + step * (times > START + 9.999), times[:, -1])
    assert timing.health.lost == 0


def test_one_missing_sample_shows_where_stamps_are_exact():
    times = measured()
    times += (times > START + 4.01) / RATE
    timing, gaps, _ = follow(times, times[:, -1] + 0.006)
    assert (gaps, timing.health.lost) == ([1003], 1)
    assert timing.health.delay == pytest.approx(0.006)


def test_a_stall_shows_although_the_stamps_merely_count():
    times = measured()
    timing, gaps, _ = follow(times, times[:, -1] + 3 * (np.arange(len(times)) >= 200))
    assert (gaps, timing.health.lost) == ([200 * SIZE], 3 * RATE)


@pytest.mark.parametrize("stamping", ["true", "pushed", "counted"])
def test_half_the_declared_samples_arrive(stamping):
    times = measured(60, RATE / 2)
    counted = measured(60)[: len(times)]
    stamps = {"true": times, "pushed": pushed(times[:, -1]), "counted": counted}[stamping]
    timing, _, _ = follow(stamps, times[:, -1])
    assert timing.health.true_rate == pytest.approx(RATE / 2, rel=0.001)
    assert rate_is_off(timing.health, RATE)
    assert timing.health.lost == pytest.approx(times.size, rel=0.1)


@pytest.mark.parametrize("rate", [247.5, 249.99, 251])
def test_a_rate_that_is_a_little_off_is_measured_and_followed(rate):
    times = measured(60, rate)
    timing, gaps, healths = follow(times, times[:, -1] + 0.005)
    assert_no_complaint(gaps, healths)
    assert timing.health.true_rate == pytest.approx(rate)
    assert timing.sample_at(times[-1, 0]) == pytest.approx(times.size - SIZE, abs=0.1)


def test_long_chunks_are_reported_only_while_they_last():
    times = measured(30)
    blocks = START + 4 * np.ceil((times[:, -1] - START) / 4)
    timing, gaps, healths = follow(times, np.where(blocks <= START + 20, blocks, times[:, -1]))
    assert gaps == []
    assert [each.longest_chunk for each in healths[:5]] == [4] * 5
    assert timing.health.longest_chunk == 0


def ages(stamps, arrivals):
    """Of each chunk's last sample on its arrival, as the timing judges it."""
    timing, last, judged = StreamTiming(RATE), arrivals[0], []
    for part, arrival in zip(stamps, arrivals, strict=True):
        timing.push(Samples(None, None, part, float(arrival), float(arrival - last), False))
        judged.append(arrival - timing.measured_by(timing.count))
        last = arrival
    return np.array(judged)


@pytest.mark.parametrize("stamping", ["exact", "pushed", "another clock"])
def test_a_backlog_that_trickles_in_is_known_to_be_old(stamping):
    true = measured(40)
    ends = true[:, -1]
    # Nothing from 5 s to 20 s, and then at five times the pace until it has caught up.
    arrivals = np.where(ends < START + 5, ends, np.maximum(ends, START + 19 + (ends - START) / 5))
    stamps = {"exact": true, "pushed": pushed(arrivals), "another clock": true + 1e6}[stamping]
    np.testing.assert_allclose(ages(stamps, arrivals), arrivals - ends, atol=0.01)


@pytest.mark.parametrize("shift", [0, -3600, 1e9])
@pytest.mark.parametrize("true_rate", [0.9 * RATE, RATE, 1.1 * RATE])
def test_jitter_another_clock_and_a_rate_that_is_off_make_nothing_old(shift, true_rate):
    true = measured(60, true_rate)
    delays = np.random.default_rng(0).uniform(0, 0.3, len(true))
    assert ages(true + shift, np.maximum.accumulate(true[:, -1] + delays)).max() < 0.5


def test_lost_samples_soon_cease_to_count_as_late():
    true = measured()
    kept = true[(true[:, 0] < START + 5) | (true[:, 0] > START + 10)]
    assert kept[ages(kept, kept[:, -1]) > 0.1].max() < START + 11.2


def test_a_delay_that_grows_slowly_and_stays_is_known_by_the_stamps():
    true = measured(60)
    delays = np.minimum(4, 0.1 * (true[:, -1] - START))
    np.testing.assert_allclose(ages(true, true[:, -1] + delays), delays, atol=0.01)
