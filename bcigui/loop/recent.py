"""What the present model has decoded lately, and how it has scored."""

import numpy as np

from bcigui.common.arrays import Ints
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.decoders.sessions import cues_at
from bcigui.loop.cue_track import CueTrack
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.scoring.metrics import confusion

LONGEST_SPAN = 30
"""The seconds that can be shown of a running signal."""


class Recent:
    """Its arrays are replaced and never written to, so others may keep them."""

    def __init__(self) -> None:
        self.decoded: Decoded | None = None
        self.confusion: Ints | None = None
        """Of all decisions since the model started, against their cues."""

    def push(self, decoded: Decoded, model: Model, track: CueTrack) -> None:
        self.decoded = latest(self.decoded, decoded)
        times = decoded.time[decoded.is_decision]
        if len(times) and (trials := track.trials_between(times[0] - 1, times[-1])):
            cues = cues_at(times, trials, model.tasks, model.skip)
            if np.any(cues.counts):
                labels = decoded.label[decoded.is_decision][cues.counts]
                counts = confusion(cues.task[cues.counts], labels, len(model.tasks))
                self.confusion = counts if self.confusion is None else self.confusion + counts


def latest(earlier: Decoded | None, new: Decoded) -> Decoded:
    """Both joined, and cut to what can be shown."""
    most = (LONGEST_SPAN + 1) * PATTERN_RATE
    return (Decoded.join([earlier, new[-most:]]) if earlier else new)[-most:]
