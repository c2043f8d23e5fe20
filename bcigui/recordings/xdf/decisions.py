"""The decisions that a live run made, as its recording holds them."""

from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.recordings.run_log import DECISION_STREAM
from bcigui.recordings.xdf.clocks import load
from bcigui.recordings.xdf.samples import XdfBytes
from bcigui.recordings.xdf.survey import Survey


def live_decisions(path: Path) -> list[tuple[float, str]]:
    """Each one's time and label. Empty unless they all can be set against the cues."""
    survey = Survey(XdfBytes(path))
    stream = next((s for s in survey.streams.values() if s.header.name == DECISION_STREAM), None)
    # After damage, lost samples have moved the cues against the times that were logged.
    if not (stream and stream.count and stream.is_small) or any(
        place < each.count for each in survey.streams.values() for place in each.breaks
    ):
        return []
    rows = load(survey.xdf, [stream], synchronise=False)[stream].values
    try:
        return [(float(row[1]), str(row[0])) for row in rows]
    except (ValueError, IndexError) as error:
        raise BciguiError(f"The decisions in {path} are damaged. Use a copy of it.") from error
