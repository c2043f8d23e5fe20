"""The one way to train. The window, the commands, the API and studies all make this request."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module

from bcigui.common.progress import Progress, portion, silent
from bcigui.decoders.by_name import check_name
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.model import Model
from bcigui.decoders.refit import settings_without, training_inputs
from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
from bcigui.decoders.supplement import supplemented
from bcigui.decoders.training import Training, prepare_training
from bcigui.evaluation.comparison import Comparison, compare_decoders, unvalidated
from bcigui.evaluation.task_selection import TaskSelection, select_tasks
from bcigui.recordings.edits import Edits


@dataclass(frozen=True, eq=False)
class TrainingRequest:
    """All that a model depends on. It pickles, so that a worker process can be given it."""

    inputs: Sequence[CuedRecording]
    settings: TrainingSettings
    decoders: Sequence[str] = (DEFAULT_DECODER,)
    ignore_edits: bool = False
    validate: bool = True
    """Without it the fit is several times as quick and decides alike, but drives no cursor."""
    start: Model | None = None
    """A model that can learn, to whose knowledge the inputs are added. See `adding_to`."""

    @contextmanager
    def prepared(self, progress: Progress = silent) -> Iterator[Training]:
        """The checked material. Inside, BLAS has one thread, as its rounding depends on that."""
        from threadpoolctl import threadpool_limits

        for name in self.decoders:
            check_name(name)
        inputs = [replace(e, edits=Edits()) if self.ignore_edits else e for e in self.inputs]
        import_module("sklearn.cluster")  # only libraries that are loaded can be limited
        with threadpool_limits(1):
            yield prepare_training(inputs, self.settings, progress, self.start)


def adding_to(
    model: Model, inputs: Sequence[CuedRecording], progress: Progress = silent
) -> TrainingRequest:
    """What the model knows and these too, with its settings.

    One that keeps no sums is trained again, so its own recordings must still be there.
    """
    settings = model.settings
    if any(each.at_rest for each in inputs):
        settings = replace(settings, rest_gate=True)
    if model.can_learn:
        return TrainingRequest(inputs, settings, [model.decoder_name], start=model)
    near = inputs[0].recording.path.parent if inputs else None
    earlier = training_inputs(model, progress, near)
    return TrainingRequest([*earlier, *inputs], settings, [model.decoder_name])


def train_models(request: TrainingRequest, progress: Progress = silent) -> Comparison:
    """A model of each decoder, with its cross-validated scores and all warnings."""
    with request.prepared(portion(progress, 0.0, 0.3)) as training:
        if not training.has_all_tasks:
            return unvalidated(training, supplemented(training))
        fitting = portion(progress, 0.3, 1.0)
        return compare_decoders(training, request.decoders, fitting, request.validate)


def train_model(request: TrainingRequest, progress: Progress = silent) -> Model:
    """The recommended one, which of a single decoder is that one."""
    comparison = train_models(request, progress)
    return comparison.models[comparison.recommended]


def refit_without(model: Model, channels: Sequence[str], progress: Progress = silent) -> Model:
    """The same training again, from the model's own recordings, less those channels."""
    inputs = training_inputs(model, progress)
    settings = settings_without(model, channels, inputs[0].recording.signal.channels)
    return train_model(TrainingRequest(inputs, settings, [model.decoder_name]), progress)


def rank_tasks(
    request: TrainingRequest, last_trial: bool, progress: Progress = silent
) -> tuple[TaskSelection, list[str]]:
    """How well its tasks can be told apart, and the warnings about its recordings."""
    with request.prepared(portion(progress, 0.0, 0.3)) as training:
        selection = select_tasks(training.data, last_trial, portion(progress, 0.3, 1.0))
    return selection, training.warnings
