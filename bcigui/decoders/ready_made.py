"""A model for a cap, with no calibration: the population's discriminant, centred as it runs."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.decoders.bi_dbda import CanonicalAnalysis
from bcigui.decoders.cvt import CVT
from bcigui.decoders.decoder import Decoder
from bcigui.decoders.model import Model
from bcigui.decoders.recentred.evidence import RecentredDiscriminant
from bcigui.decoders.recentred.knowledge import Discriminants, Knowledge
from bcigui.decoders.recentred.population import Population, role_of, shipped_population
from bcigui.decoders.recentred.task_filter import TaskFilter
from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
from bcigui.decoders.training_channels import sensorimotor
from bcigui.features.frames import BEAT
from bcigui.features.layout import make_layout, with_sites
from bcigui.features.sites import WHOLE_HEAD, among
from bcigui.recordings.channels import find_channels, position
from bcigui.recordings.recording import Signal

DEFAULT_TASKS = ("left", "right")
_HAND_AREAS = {
    "left": ("C3", "C1", "C5", "FC3", "CP3", "FC1", "CP1", "FC5", "CP5"),
    "right": ("C4", "C2", "C6", "FC4", "CP4", "FC2", "CP2", "FC6", "CP6"),
}
_GROSS_SIZES = np.array([1500.0, 100.0])  # µV of swing, and of amplitude within the band
_SKIP_SECONDS = 1.0
_DRAWS_A_TASK = 100


def ready_made_model(
    signal: Signal,
    tasks: Sequence[str] = DEFAULT_TASKS,
    exclude: Sequence[str] = (),
    sensorimotor_only: bool = False,
    population: Population | None = None,
    name: str = "The signal",
) -> Model:
    """Of the signal it uses only the channels and the rate. `name` is for messages."""
    tasks = _checked(tasks)
    available = _serving_channels(signal, exclude, name)
    layout = make_layout(signal, sensorimotor(available) if sensorimotor_only else available)
    layout = with_sites(replace(layout, artefact_limits=_GROSS_SIZES), chosen=False)
    layout.columns_in(signal, name)
    people = shipped_population() if population is None else population
    knowledge = Knowledge.beforehand(tasks, layout.decoded, layout.frequencies, people)
    stage = RecentredDiscriminant.of(knowledge, layout.frequencies)
    decoder = Decoder(stage, TaskFilter())
    decoder.task_count_, decoder.analysis_ = len(tasks), _spaces_of(stage.discriminants_)
    settings = TrainingSettings.of_options(exclude=exclude, sensorimotor_only=sensorimotor_only)
    return Model(
        DEFAULT_DECODER, tasks, signal.rate, settings, layout, decoder, (), _SKIP_SECONDS, None
    )


def _checked(tasks: Sequence[str]) -> tuple[str, ...]:
    roles = [role_of(task) for task in tasks]
    if None in roles or len(set(roles)) < max(2, len(roles)):
        raise BciguiError(
            f"There is no ready-made model for {listed(list(tasks)) or 'no task'}. It knows the "
            "imagined left and right hand, and rest: give left,right or rest,left,right. Other "
            "tasks need a calibration."
        )
    return tuple(sorted(tasks))


def _serving_channels(signal: Signal, exclude: Sequence[str], name: str) -> list[str]:
    """Those that the population has. Raises unless they cover both hand areas."""
    if signal.is_table:
        raise BciguiError(
            f"{name} is a pattern table, and a ready-made model needs raw EEG. Train on it instead."
        )
    if None in (found := find_channels(exclude, signal.channels)):
        raise BciguiError(
            f"{name} has no channel {exclude[found.index(None)]} to exclude. "
            f"Its channels are {listed(signal.channels, 64)}."
        )
    working = [each for column, each in enumerate(signal.channels) if column not in found]
    if all(position(each) is None for each in working):
        raise BciguiError(
            f"{name} does not say where its electrodes sit ({listed(working, 4)}), and a "
            "ready-made model must know. Give them their 10-20 names, such as C3 and C4, or "
            "calibrate."
        )
    if bare := [side for side, area in _HAND_AREAS.items() if not among(area, working)]:
        wanted = " and ".join(_HAND_AREAS[side][0] for side in bare)
        raise BciguiError(
            f"{name} has no electrode over the {' or '.join(bare)} motor cortex; it has "
            f"{listed(working, 16)}. A ready-made model needs {wanted}, or a neighbour. Move an "
            "electrode there, or calibrate."
        )
    return among(WHOLE_HEAD, working)


def _spaces_of(fitted: Discriminants) -> CanonicalAnalysis:
    """Fitted on the evidence that the model expects. Only the centres are kept to be drawn."""
    count = len(fitted.constants)
    values, vectors = np.linalg.eigh(fitted.expected)  # which is also the evidence's covariance
    noise = np.random.default_rng(0).normal(size=(count * _DRAWS_A_TASK, count))
    labels = np.repeat(np.arange(count), _DRAWS_A_TASK)
    noise -= noise.reshape(count, -1, count).mean(axis=1)[labels]
    spread = noise * np.sqrt(np.maximum(values, 1e-4 * values.max())) @ vectors.T
    evidence = (fitted.expected[labels] + fitted.constants + spread).repeat(BEAT, axis=0)
    # What all tasks' evidence shares means nothing, and grows as the model learns.
    evidence -= evidence.mean(axis=1, keepdims=True)
    analysis = CanonicalAnalysis.fitted(evidence, labels.repeat(BEAT), [evidence])
    for space in (analysis.spaces.intentional_, analysis.spaces.measured_):
        space.cvt_.axes_ = space.cvt_.axes_ - space.cvt_.axes_.mean(axis=0)
        space.cloud_, space.cloud_labels_ = space.dbda_.centres_, np.arange(count)
    return replace(analysis, of_evidence=True)


def spaces_refitted(analysis: CanonicalAnalysis, fitted: Discriminants) -> CanonicalAnalysis:
    """The same pictures, onto whose centres the evidence of other discriminants now falls."""
    expected = fitted.expected + fitted.constants
    spread = expected - expected.mean(axis=0)
    inverse = np.linalg.pinv(spread - spread.mean(axis=1, keepdims=True), rtol=1e-6)
    spaces = copy(analysis.spaces)
    spaces.intentional_, spaces.measured_ = copy(spaces.intentional_), copy(spaces.measured_)
    for space in (spaces.intentional_, spaces.measured_):
        space.cvt_ = CVT()
        space.cvt_.mean_, space.cvt_.axes_ = expected.mean(axis=0), inverse @ space.dbda_.centres_
    return replace(analysis, spaces=spaces)
