"""Opening each kind of source for the window. These run as jobs, and give a running engine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bcigui.common.progress import Progress, portion
from bcigui.common.worker import run_aside
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import load_model
from bcigui.experiment.demo import DEMO_SKILL, demo_model, demo_start, demo_subject
from bcigui.experiment.engine.engine import Engine, ThreadEngine
from bcigui.experiment.engine.process_engine import ProcessEngine
from bcigui.experiment.engine.requests import Request, Seek
from bcigui.experiment.rigs.devices import REPLAY, SIMULATED, open_rig
from bcigui.recordings.summary import summarise
from bcigui.ui.recent_files import read_as_before, remember

_DEMO_HEAD_START_SECONDS = 30


@dataclass(frozen=True)
class Opened:
    """An engine that the window has yet to take over, and any model that comes with it."""

    engine: Engine
    warnings: Sequence[str] = ()
    model: Model | None = None


def connect(
    doing: str, device: str, options: Mapping[str, Any], advice: str, progress: Progress
) -> Opened:
    engine = ProcessEngine(device, options, progress=lambda *_: progress(0.0, doing))
    return Opened(engine, [advice] if advice and engine.rig.warnings else [])


def replay(path: Path, labels: Path | None, model: Path | None, progress: Progress) -> Opened:
    recording = read_as_before(path, labels)
    remember(path)
    warnings, chosen = summarise(recording).warnings, load_model(model) if model else None
    return Opened(ThreadEngine(open_rig(REPLAY, recording=recording)), warnings, chosen)


def demo(seed: int, skill: float | None, progress: Progress) -> Opened:
    skill = DEMO_SKILL if skill is None else skill
    model = run_aside(partial(demo_model, seed, skill), portion(progress, 0.0, 0.8))
    first: list[Request] = [*demo_start(model, seed), Seek(_DEMO_HEAD_START_SECONDS)]
    subject, rest = demo_subject(seed, skill), portion(progress, 0.8, 1.0)
    return Opened(ProcessEngine(SIMULATED, subject, first, rest), model=model)
