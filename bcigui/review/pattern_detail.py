"""One pattern: the second of EEG behind it, and what pulled it away from its task."""

from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.features.spectra import normalise
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import WINDOW_SECONDS
from bcigui.review.review import Review
from bcigui.scoring.metrics import UNKNOWN


@dataclass(frozen=True, eq=False)
class PatternDetail:
    """Why one pattern lies where it does between two tasks.

    `pattern`, `pull` and each of `means` are (channels, frequencies) of the model's layout.
    """

    pattern: Floats
    home: int
    """The cued task; without a cue, the nearest."""
    rival: int
    """The decoded task; if that is the same or unknown, the nearest other."""
    means: Floats
    pull: Floats
    """How far each feature moves it from the centre of `home` towards that of `rival`, in SD.

    All zero for a ready-made model, whose spaces are not made of these features.
    """

    def strongest(self, count: int = 3) -> list[tuple[int, int]]:
        """The channels that pull most, each with the frequency at which it does."""
        totals = self.pull.sum(axis=1)
        order = [int(n) for n in np.argsort(-totals)[:count] if totals[n] > 0]
        return [(channel, int(self.pull[channel].argmax())) for channel in order]


def pattern_detail(review: Review, row: int) -> PatternDetail | None:
    """None for an artefact, which has no place in the spaces."""
    if not review.decoded.valid[row]:
        return None
    space, spectra = review.model.decoder.analysis_.spaces.intentional_, review.frames.spectra
    by_distance = space.dbda_.proximities(review.decoded.intentional[[row]])[0].argsort().tolist()
    cue, label = int(review.cues.task[row]), int(review.label[row])
    home = cue if cue >= 0 else by_distance[0]
    others = [task for task in by_distance if task != home]
    rival = others[0] if label in (home, UNKNOWN) else label

    pattern, means = normalise(spectra[[row]]).reshape(spectra.shape[1:]), _task_means(review)
    if review.model.is_ready_made:
        return PatternDetail(pattern, home, rival, means, np.zeros_like(pattern))
    way = space.dbda_.centres_[rival] - space.dbda_.centres_[home]
    weights = (space.cvt_.axes_ @ way / (np.linalg.norm(way) + 1e-12)).reshape(pattern.shape)
    # A channel's shares sum to one, so what its weights have in common moves nothing.
    weights = weights - (weights * means[home]).sum(axis=1, keepdims=True)
    return PatternDetail(pattern, home, rival, means, weights * (pattern - means[home]))


def raw_second(review: Review, row: int, channels: list[str]) -> tuple[Floats, Floats]:
    """Times, and the samples as they were recorded, before the spatial filter."""
    recording, end = review.recording, float(review.time[row])
    rate = recording.signal.rate
    stop = min(round(end * rate), recording.sample_count)
    start = max(0, stop - int(WINDOW_SECONDS * rate))
    columns = [n for n in find_channels(channels, recording.signal.channels) if n is not None]
    return np.arange(start, stop) / rate, recording.read(start, stop)[:, columns]


def _task_means(review: Review) -> Floats:
    """Those of training; for a model that does not carry them, those of this recording."""
    if review.model.task_patterns is not None:
        return review.model.task_patterns
    valid = review.decoded.valid
    patterns = normalise(review.frames.spectra[valid])
    tasks = np.where(review.usable, review.cues.task, review.label)[valid]
    means = [
        patterns[tasks == task].mean(axis=0) if task in tasks else patterns.mean(axis=0)
        for task in range(len(review.model.tasks))
    ]
    return np.reshape(means, (-1, *review.frames.spectra.shape[1:]))
